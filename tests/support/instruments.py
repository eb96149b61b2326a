"""The instruments of the `market` fixture."""

from decimal import Decimal

from spreadpit import Order, Stock, call

A, B = call("XYZ", "2027-01-15", 100), call("XYZ", "2027-01-15", 105)
BUY_WRITE = 100 * Stock("XYZ") - A


def fills(order: Order) -> list[tuple[int, Decimal]]:
    return [(fill.quantity, fill.price) for fill in order.fills]


def at(quantity: int, price: str) -> tuple[int, Decimal]:
    return quantity, Decimal(price)

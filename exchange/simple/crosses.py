"""The price test of two simple orders that trade with each other, as a QCC or on the floor."""

from exchange.model.prices import SIDES, dollars
from exchange.venue.books import SimpleBook


def price_fault(book: SimpleBook, price: int) -> str | None:
    """5.6(c) and 5.85(a): a cross is within the NBBO, and not at a resting Priority Customer's price."""
    for side in SIDES:
        national, resting = book.national_bid(side), book.sides[side].best
        if national is not None and national > side * price:
            return f"the price is outside the NBBO, at {dollars(abs(national))}"
        if resting is not None and resting.bid == side * price and resting.customer_quantity:
            return "a Priority Customer rests at this price"
    return None

"""Holds the market, as it now stands, against one `expect` line."""

from typing import Final

from exchange.model.prices import dollars
from gateway.harness.scenarios.cast import Entry
from gateway.harness.scenarios.check import is_within
from gateway.harness.scenarios.driver import Driver, Failure, Unsupported
from gateway.harness.scenarios.script import ExpectState

_PLACES: Final = {
    "book": "resting",
    "queue": "queued",
    "auction": "auctioning",
    "floor": "floor",
    "broker": "pending",
    "done": "done",
}


async def check_order(expectation: ExpectState, entry: Entry, driver: Driver) -> None:
    if entry.rejection is not None:
        if expectation.kind != "done" or expectation.wanted.get("filled"):
            raise Failure(f"it was rejected: {entry.rejection}")
        return
    order = await driver.order(entry.order_id) if entry.order_id else None
    if order is None:
        raise (Failure if entry.order_id else Unsupported)(f"the exchange has given no order id for {entry.name}")
    price = None if order.price is None else entry.sign * order.price
    found = {"quantity": order.leaves, "price": price, "filled": order.filled}
    wanted = dict(expectation.wanted)
    for_that_reason = is_within(order.waiting_rule, wanted.pop("rule", order.waiting_rule))
    if _PLACES[order.place] != expectation.kind or not wanted.items() <= found.items() or not for_that_reason:
        parts = [
            _PLACES[order.place],
            entry.name,
            str(order.leaves or ""),
            "" if price is None else f"@ {dollars(price)}",
        ]
        parts += [f"filled {order.filled}", order.waiting_rule and f"rule {order.waiting_rule}"]
        raise Failure(f"found: {' '.join(filter(None, parts))}")


async def check_early_ends(expectation: ExpectState, driver: Driver) -> None:
    if (count := await driver.early_ends(expectation.name)) != expectation.wanted["count"]:
        raise Failure(f"found: early-ends {expectation.name} {count}")


async def check_market(expectation: ExpectState, symbol: str, sign: int, driver: Driver) -> None:
    """`sign` is -1 if the line's legs are the mirror image of the strategy's, so that bids and offers change places."""
    kind, wanted = expectation.kind, expectation.wanted
    if kind in ("sbbo", "snbbo"):
        if (quoted := await driver.synthetic(symbol, national=kind == "snbbo")) is None:
            raise Failure(f"{expectation.instrument} is not a strategy")
        marked = kind == "sbbo"
        sides = [(quoted.bid, marked and quoted.bid_customer), (quoted.offer, marked and quoted.offer_customer)]
        sides = [(price and sign * price, customer) for price, customer in sides[::sign]]
        matches = sides == [wanted["bid"], wanted["offer"]]
        found = " x ".join(("-" if price is None else dollars(price)) + " customer" * flag for price, flag in sides)
    elif (book := await driver.book(symbol)) is None:
        raise Failure(f"{expectation.instrument} has no book")
    elif kind == "status":
        matches, found = book.status == wanted["status"], book.status
    else:
        bids, offers = ([(size, sign * price) for size, price in side] for side in (book.bid, book.offer)[::sign])
        matches = (bids, offers) == (wanted["bid"], wanted["offer"])
        found = (_levels("bid", bids) + _levels("offer", offers)).strip() or "empty"
    if not matches:
        raise Failure(f"found: {kind} {expectation.instrument} {found}")


def _levels(side: str, levels: list[tuple[int, int]]) -> str:
    return f" {side} " + ", ".join(f"{size} @ {dollars(price)}" for size, price in levels) if levels else ""

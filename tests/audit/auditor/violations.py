"""What the auditor checks, by name. test_checks.py makes each of them fail."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

CHECKS = {
    # Orders
    "sequence": "times never go back, and ids only rise",
    "answer": "every request gets its one answer",
    "rejection": "a request is turned away only on a ground that the rules give",
    "admission": "a request that the rules bar is turned away",
    "cancel": "an order is cancelled only on a ground that the rules give",
    "conservation": "what an order filled, lost and has left adds up to its quantity",
    "ownership": "only its owner cancels or replaces an order, and never a paired order in its auction",
    "limit": "no order trades or rests beyond its limit or its drill-through price",
    "increment": "prices are in the class's increments",
    "reasonability": "a market order trades or rests only at a price that a limit order could have",
    "lifetime": "an order waits only where, and for as long as, its terms allow",
    "all-or-none": "an AON or FOK order trades in full or not at all",
    "risk": "a firm trips the risk monitor at its limit, and then has no interest left",
    # Trades
    "sides": "the reports and the print of a trade agree",
    "venue": "orders meet only where they may: a response, for one, in its own auction",
    "halt": "nothing trades while it is halted or closed",
    "self-match": "match trade prevention keeps orders apart, and cancels the right one",
    "post-only": "a Post Only order takes nothing and locks nothing",
    "liquidity": "the order that makes a trade happen is reported as its taker",
    "mass-quote": "a mass quote is one event, and nothing complex meets half of it",
    "trade-through": "a simple order does not trade through the NBBO",
    "ratio": "legs trade in the strategy's ratio",
    "net-price": "legs add up to the net price",
    "leg-at-zero": "no leg trades at zero",
    "leg-market": "each leg trades in whole cents within its market",
    "leg-customer": "leg prices leave Priority Customers on the legs their priority",
    "legging": "only orders that 5.33(g) allows leg",
    "price-priority": "the best price trades first, at the resting order's price",
    "customer-priority": "no Priority Customer is bypassed at a price",
    "allocation": "each price is shared by the class's algorithm",
    "opening": "an opening trades all that meets at its one price, in priority",
    "cross": "an immediate cross, a QCC or a floor trade respects the books",
    "stock-price": "stock trades within its NBBO, the bands and Regulation SHO",
    "broker": "a stock-option trade is reported as its broker answers, and no later than the time-out",
    "variance": "a variance trade's series give back its price and size",
    "hedge": "an order in the stock alone trades at the national quote, when it may and as soon as it may",
    "house": "the house takes the orders that its new quote reaches, at its own price",
    # Books
    "crossed": "no book is left locked or crossed",
    "executable": "no order rests that could trade",
    "booked-price": "an order rests at the best price at which it could trade",
    # Auctions
    "auction-start": "an auction starts only at a price and size that its rule allows",
    "auction-time": "an auction lasts its period, unless there is cause to end it",
    "early-end": "an order that should end an auction does",
    "auction-sequence": "auctions that end together are settled in the order that their rules give",
    "stop-price": "an Agency Order never does worse than its stop, and is filled if the stop can trade",
    "response-cap": "a response trades at its own price, held to the cap in a C-AIM or C-SAM alone",
    "initiator-share": "the initiator's share is within its cap",
    "auction-allocation": "a C-AIM or C-SAM is shared out as its paragraph (e) says",
    "response-end": "every response ends filled or cancelled, with its auction",
    # Feeds
    "hidden": "nothing hidden reaches a feed",
    "feed": "the feeds show every change to the books, as it is",
}


class Violation(AssertionError):
    def __init__(self, check: str, fault: str, evidence: tuple[object, ...], where: str) -> None:
        super().__init__("\n  ".join([f"{check}: {fault} (but {CHECKS[check]})", *map(str, evidence)]))
        self.check, self.fault, self.evidence, self.where = check, fault, evidence, where


def _raise(violation: Violation) -> None:
    raise violation


_reporters: list[Callable[[Violation], None]] = [_raise]


@contextmanager
def reported_to(reporter: Callable[[Violation], None]) -> Iterator[None]:
    """For a core with many faults: the audit goes on after each, so that the common ones do not hide the rare."""
    _reporters.append(reporter)
    try:
        yield
    finally:
        _reporters.pop()


def require(holds: object, check: str, fault: str, *evidence: object) -> None:
    if not holds:
        caller = sys._getframe(1)
        _reporters[-1](Violation(check, fault, evidence, f"{Path(caller.f_code.co_filename).name}:{caller.f_lineno}"))

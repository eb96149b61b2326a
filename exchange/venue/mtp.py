"""5.6(c): match trade prevention."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from exchange.model import rules
from exchange.model.reasons import Reason
from exchange.model.settings import Algorithm
from exchange.venue.allocation import Claim, Shares, allocate
from exchange.venue.order import Order
from exchange.venue.state import State

SIMPLE_SELF_MATCH: Final = Reason("V", "it would trade with the same firm's order", rules.INSTRUCTIONS)
COMPLEX_SELF_MATCH: Final = Reason("V", "it would trade with the same firm's order", rules.COMPLEX_INSTRUCTIONS)


class Outcome(NamedTuple):
    shares: Shares
    cancelled: list[Order]
    taker_cancelled: bool


def is_self_match(state: State, one: Order, other: Order) -> bool:
    """Both carry a modifier at the same level, with the same identity there and no two different groups."""
    mine, theirs = one.terms.mtp, other.terms.mtp
    if mine is None or theirs is None or mine.level != theirs.level:
        return False
    if mine.group and theirs.group and mine.group != theirs.group:
        return False
    if mine.level == "efid":
        return one.terms.efid == other.terms.efid
    return state.firm_of(one.terms.efid) == state.firm_of(other.terms.efid)


def meets_itself(state: State, taker: Order, shares: Shares) -> bool:
    return taker.terms.mtp is not None and any(is_self_match(state, taker, order) for order, _ in shares)


def strangers(state: State, taker: Order, claims: Sequence[Claim]) -> list[Claim]:
    return [claim for claim in claims if not is_self_match(state, taker, claim.order)]


def prevent(
    state: State, taker: Order, quantity: int, claims: Sequence[Claim], algorithm: Algorithm, customers_first: bool
) -> Outcome:
    """Share out a level at which the taker meets its own orders. The newer order's modifier decides each meeting.

    Orders with priority over its own trade first. Under pro-rata none has, but for customers under the overlay.
    """
    own = {claim.order.id for claim in claims if is_self_match(state, taker, claim.order)}
    others = strangers(state, taker, claims)
    shares = {order.id: share for order, share in allocate(quantity, others, algorithm, customers_first)}

    def rank(claim: Claim) -> int:
        if customers_first and claim.order.customer:
            return 0
        return 1 if algorithm == "price-time" or claim.order.id in own else 2

    traded: Shares = []
    cancelled: list[Order] = []
    for order, _, _ in sorted(claims, key=rank):
        if quantity == 0:
            break
        if order.id in shares:
            traded.append((order, shares[order.id]))
            quantity -= shares[order.id]
        elif order.id in own:
            losers = _losers(taker, order)
            if order in losers:
                cancelled.append(order)
            if taker in losers:
                return Outcome(traded, cancelled, True)
    return Outcome(traded, cancelled, False)


def _losers(one: Order, other: Order) -> list[Order]:
    newer, older = (one, other) if one.entered > other.entered else (other, one)
    assert newer.terms.mtp is not None
    return {"newest": [newer], "oldest": [older], "both": [newer, older]}[newer.terms.mtp.cancel]

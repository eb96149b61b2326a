"""5.6(c): match trade prevention."""

from collections.abc import Sequence
from typing import Final, NamedTuple

from msgspec.structs import replace

from exchange.model import rules
from exchange.model.events import Replaced, SelfMatched
from exchange.model.reasons import Reason
from exchange.model.settings import Algorithm
from exchange.venue import ledger
from exchange.venue.allocation import Claim, Shares, allocate
from exchange.venue.order import Order
from exchange.venue.state import State

SIMPLE_SELF_MATCH: Final = Reason("V", "it would trade with the same firm's order", rules.INSTRUCTIONS)
COMPLEX_SELF_MATCH: Final = Reason("V", "it would trade with the same firm's order", rules.COMPLEX_INSTRUCTIONS)


class Meeting(NamedTuple):
    """A taker meets one of its own. If the one is to be cut by the size of the other, `larger` is which."""

    own: Order
    larger: Order | None
    cut: int
    keeps_total: bool


class Outcome(NamedTuple):
    shares: Shares
    cancelled: list[Order]
    taker_cancelled: bool
    meetings: tuple[Meeting, ...] = ()
    cut: int = 0
    """What the meetings take from the taker."""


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
    whole, cut = quantity, 0

    def share_out() -> dict[int, int]:
        return {order.id: share for order, share in allocate(whole - cut, others, algorithm, customers_first)}

    def rank(claim: Claim) -> int:
        if customers_first and claim.order.customer:
            return 0
        return 1 if algorithm == "price-time" or claim.order.id in own else 2

    shares = share_out()
    traded: Shares = []
    meetings: list[Meeting] = []
    cancelled: list[Order] = []
    for order, _, _ in sorted(claims, key=rank):
        if quantity == 0:
            break
        if order.id in shares:
            traded.append((order, shares[order.id]))
            quantity -= shares[order.id]
        elif order.id in own:
            losers, meeting = _meet(taker, quantity, order)
            meetings.append(meeting)
            if order in losers:
                cancelled.append(order)
            if taker in losers:
                return Outcome(traded, cancelled, True, tuple(meetings), cut)
            if meeting.larger is taker:
                quantity, cut = quantity - meeting.cut, cut + meeting.cut
                shares = share_out()
    return Outcome(traded, cancelled, False, tuple(meetings), cut)


def hold_meetings(state: State, taker: Order, meetings: Sequence[Meeting]) -> None:
    """Before the taker's trades: say who met whom, and make the cuts. The cancels come after the trades."""
    for own, larger, cut, keeps_total in meetings:
        state.events.append(SelfMatched(state.now_ns, taker.id, own.id))
        if larger is not None:
            ledger.shrink(state, larger, cut, "cut by match trade prevention")
            if not keeps_total:
                larger.terms = replace(larger.terms, quantity=larger.terms.quantity - cut)
            state.events.append(Replaced(*ledger.standing(state, larger), larger.terms.client_id))


def _meet(taker: Order, left: int, own: Order) -> tuple[list[Order], Meeting]:
    """Who is cancelled, when the taker has this much `left`."""
    newer, older = (taker, own) if taker.entered > own.entered else (own, taker)
    assert newer.terms.mtp is not None
    cancel, no_cut = newer.terms.mtp.cancel, Meeting(own, None, 0, False)
    if cancel in ("newest", "oldest"):
        return [newer if cancel == "newest" else older], no_cut
    if cancel == "both" or left == own.leaves:
        return [newer, older], no_cut
    smaller, larger = (taker, own) if left < own.leaves else (own, taker)
    if cancel == "smallest":
        return [smaller], no_cut
    return [smaller], Meeting(own, larger, min(left, own.leaves), cancel == "decrement-leaves")

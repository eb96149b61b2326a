"""5.32: an order against the Simple Book. `plan` touches nothing; `execute` carries a plan out."""

from collections.abc import Container
from typing import Final

from exchange.model import rules
from exchange.model.events import LegFill, Traded, Venue
from exchange.model.prices import dollars, round_down
from exchange.model.reasons import Reason, Refusal
from exchange.simple import bulk_ports, price_adjust
from exchange.variance.portfolio import deconstruct, mid_quotes
from exchange.venue import ledger, mtp, stepping
from exchange.venue.allocation import Allocation, Shares, allocate, claims_of, total
from exchange.venue.books import SimpleBook, VarianceBook
from exchange.venue.levels import Level
from exchange.venue.order import Order
from exchange.venue.state import State

WOULD_TAKE: Final = Reason("W", "Post Only order would take liquidity", rules.INSTRUCTIONS)
_NOT_IN_FULL: Final = Reason("N", "it cannot be filled in full at once", rules.TIME_IN_FORCE)
_IMMEDIATE: Final = Reason("N", "nothing more could trade at once", rules.TIME_IN_FORCE)
_NO_MARKET: Final = Reason("N", "nothing more is offered to a market order within the NBBO", rules.SIMPLE_BOOK)
WOULD_LOCK: Final = Reason("L", "it would lock the away market, and no lower price exists", rules.SIMPLE_BOOK)
_RESTING: Final = ("day", "gtc", "gtd")


class Plan:
    """What an order would trade, level by level, and what would become of the rest of it."""

    __slots__ = ("bid", "cancelled", "ending", "left", "levels", "meetings")

    def __init__(self, quantity: int, bid: int) -> None:
        self.levels: list[tuple[Level, int, Shares]] = []
        """Each with the size there that the order may trade with."""
        self.cancelled: tuple[Order, ...] = ()
        """Resting orders that match trade prevention removes."""
        self.meetings: tuple[mtp.Meeting, ...] = ()
        self.left = quantity
        self.bid = bid
        """Where the rest would be booked, unless there is an `ending`."""
        self.ending: Reason | None = None

    @property
    def posts(self) -> bool:
        return self.left > 0 and self.ending is None


def match(state: State, book: SimpleBook, order: Order) -> None:
    """Plan and execute. A limit order that may rest, and that reaches no market, needs no plan."""
    terms, limit = order.terms, order.limit
    best, away = book.sides[-order.side].best, book.away[-order.side]
    if (
        (best is None or best.bid + limit < 0)
        and (away is None or away + limit < 0)
        and terms.time_in_force in _RESTING
        and terms.price is not None
        and order.steps is None
        and not terms.all_or_none
        and order.leaves
    ):
        ledger.rest(state, order, book, limit, rules.SIMPLE_BOOK, rules.SIMPLE_BOOK)
    else:
        execute(state, book, order, plan(state, book, order))


def plan(
    state: State, book: SimpleBook, order: Order, leaving: Order | None = None, unpriced: Container[Level] = ()
) -> Plan:
    """`leaving` is a resting order to leave out of account: the other side of a quote that is being replaced.

    The `unpriced` levels, of a variance book, are passed over.
    """
    result, reach = Plan(order.leaves, order.limit), order.limit
    away, contra = book.away[-order.side], book.sides[-order.side]
    if away is not None and reach + away >= 0:
        reach, result.bid = -away, _short_of(book, away)
    level = contra.best
    while level is not None and level.bid + reach >= 0:
        if level not in unpriced:
            _take(state, book, order, level, result, leaving)
        if result.left == 0 or result.ending is not None:
            break
        level = contra.below(level.bid)
    terms = order.terms
    if terms.handling == "post-only" and (result.levels or result.cancelled or result.ending):
        return _nothing(order, WOULD_TAKE)
    if result.left == 0:
        return result
    if terms.time_in_force == "fok" or terms.all_or_none:
        return _nothing(order, result.ending or _NOT_IN_FULL)
    if result.ending is None:
        if terms.time_in_force == "ioc":
            result.ending = _IMMEDIATE
        elif terms.price is None and order.steps is None:
            result.ending = _NO_MARKET
        elif result.bid < order.limit:
            result.ending = _why_not_short(book, order, result.bid)
    return result


def _why_not_short(book: SimpleBook, order: Order, bid: int) -> Reason | None:
    """Why it may not rest short of the away market, if it may not."""
    if order.side * bid <= 0:
        return WOULD_LOCK
    is_refused = order.place != "book" and price_adjust.instruction(book, order) == "reject"
    return price_adjust.REFUSED if is_refused else None


def gains(planned: Plan, order: Order) -> bool:
    """Whether a resting order has cause to move. One that the away market only locks stays where it is."""
    if planned.levels or planned.cancelled:
        return True
    return planned.bid > order.bid if planned.ending is None else planned.ending is not WOULD_LOCK


def _short_of(book: SimpleBook, away: int) -> int:
    """The highest bid that does not lock the other side of the away market."""
    short = -away - 1
    return round_down(short, book.increment_at(abs(short)))


def _nothing(order: Order, reason: Reason) -> Plan:
    result = Plan(order.leaves, order.limit)
    result.ending = reason
    return result


def _take(state: State, book: SimpleBook, order: Order, level: Level, result: Plan, leaving: Order | None) -> None:
    algorithm, overlay = book.algorithm(), book.underlying.settings.customer_overlay
    size, shares = level.quantity, level.shares(result.left, algorithm, overlay)
    is_limited = state.guards_simple_books and bulk_ports.is_limited(state, order)
    if is_limited or (leaving is not None and leaving.id in level.orders) or mtp.meets_itself(state, order, shares):
        contras, barred = [resting for resting in level.orders.values() if resting is not leaving], None
        if is_limited:
            contras, barred = bulk_ports.open_to(state, book, order, contras)
        claims = claims_of(contras)
        outcome = mtp.Outcome(allocate(result.left, claims, algorithm, overlay), [], False)
        if mtp.meets_itself(state, order, outcome.shares):
            outcome = mtp.prevent(state, order, result.left, claims, algorithm, overlay)
            claims = mtp.strangers(state, order, claims)
        size, shares = sum([claim.size for claim in claims]), outcome.shares
        result.cancelled += tuple(outcome.cancelled)
        result.meetings += outcome.meetings
        result.left -= outcome.cut
        if outcome.taker_cancelled:
            result.ending = mtp.SIMPLE_SELF_MATCH
        elif total(shares) < result.left:
            result.ending = barred
    if shares:
        result.levels.append((level, size, shares))
        for _, quantity in shares:
            result.left -= quantity


def execute(state: State, book: SimpleBook, order: Order, planned: Plan) -> None:
    if type(book) is VarianceBook:
        planned = _trade_variance(state, book, order, planned)
    else:
        if planned.meetings:
            mtp.hold_meetings(state, order, planned.meetings)
        for level, size, shares in planned.levels:
            take_level(state, book, order, level, size, shares, -level.bid)
    for resting in planned.cancelled:
        ledger.cancel(state, resting, mtp.SIMPLE_SELF_MATCH)
    if planned.ending is not None:
        ledger.cancel(state, order, planned.ending)
    elif planned.left:
        if planned.bid < order.limit:
            if order.place != "book":
                price_adjust.cut(state, book, order)
        elif order.steps is not None:
            stepping.schedule(state, order, order.steps.period_ms)
            ledger.rest(state, order, book, planned.bid, rules.SIMPLE_BOOK, rules.SIMPLE_PROTECTIONS)
            return
        ledger.rest(state, order, book, planned.bid, rules.SIMPLE_BOOK, rules.SIMPLE_BOOK)


def take_level(state: State, book: SimpleBook, order: Order, level: Level, size: int, shares: Shares, bid: int) -> None:
    """Trade one level of a plan, at the taker's `bid`."""
    if len(level.orders) > 1 and (book.algorithm() == "pro-rata" or _has_overlay(book, level)):
        _show_allocation(state, book, order, level, size, shares, bid)
    for resting, quantity in shares:
        trade(state, order, resting, quantity, bid, "book", rules.SIMPLE_BOOK)


def _has_overlay(book: SimpleBook, level: Level) -> bool:
    return level.customer_quantity > 0 and book.underlying.settings.customer_overlay


def _show_allocation(
    state: State, book: SimpleBook, order: Order, level: Level, size: int, shares: Shares, bid: int
) -> None:
    claims = claims_of([resting for resting, _ in shares])
    made = Allocation(size, claims, shares, book.algorithm(), _has_overlay(book, level))
    rule = rules.VARIANCE_RANKING if isinstance(book, VarianceBook) else rules.SIMPLE_BOOK
    ledger.show_allocation(state, order, bid, made, rule)


def trade(
    state: State,
    taker: Order,
    maker: Order,
    quantity: int,
    bid: int,
    venue: Venue,
    rule: str,
    legs: tuple[LegFill, ...] = (),
) -> None:
    """One execution in a single instrument, at the taker's `bid`. `legs` are a variance buyer's."""
    trade_id = state.last_trade_id = state.last_trade_id + 1
    taker_legs = maker_legs = legs
    if legs:
        taker_legs, maker_legs = ledger.scaled(legs, 1, taker.side), ledger.scaled(legs, 1, maker.side)
    ledger.fill(state, taker, trade_id, quantity, bid, False, venue, rule, taker_legs)
    ledger.fill(state, maker, trade_id, quantity, -bid, True, venue, rule, maker_legs)
    state.events.append(Traded(state.now_ns, trade_id, taker.symbol, quantity, taker.side * bid, venue, legs))


def _trade_variance(state: State, book: VarianceBook, order: Order, planned: Plan) -> Plan:
    """5.41(c): take every match apart before any is reported, and pass over a price that the model cannot give.

    Returns the plan that was carried out.
    """
    try:
        if planned.levels:
            mid_quotes(state, book)
    except Refusal as refusal:
        return _nothing(order, refusal.reason)
    parts: dict[Level, list[tuple[LegFill, ...]]] = {}
    unpriced: dict[Level, Reason] = {}
    while pending := [entry for entry in planned.levels if entry[0] not in parts]:
        level, _, shares = pending[0]
        try:
            parts[level] = [deconstruct(state, book, quantity, abs(level.bid)) for _, quantity in shares]
        except Refusal as refusal:
            unpriced[level] = refusal.reason
            state.note(order, f"It passes over {dollars(abs(level.bid))}: {refusal.reason.text}", refusal.reason.rule)
            planned = plan(state, book, order, unpriced=unpriced)
    mtp.hold_meetings(state, order, planned.meetings)
    for level, size, shares in planned.levels:
        _show_allocation(state, book, order, level, size, shares, -level.bid)
    for level, _, shares in planned.levels:
        for (resting, quantity), legs in zip(shares, parts[level], strict=True):
            trade_variance(state, book, order, resting, quantity, -level.bid, legs)
    if unpriced and planned.posts:
        planned.ending = _uncross_variance(state, book, planned, unpriced)
    return planned


def _uncross_variance(state: State, book: VarianceBook, planned: Plan, unpriced: dict[Level, Reason]) -> Reason | None:
    """What is left may not cross the orders that it passed over, so they go. If it has no price either, it goes."""
    try:
        deconstruct(state, book, planned.left, abs(planned.bid))
    except Refusal as refusal:
        return refusal.reason
    for level, reason in unpriced.items():
        for resting in list(level.orders.values()):
            ledger.cancel(state, resting, reason)
    return None


def trade_variance(
    state: State, book: VarianceBook, taker: Order, maker: Order, quantity: int, bid: int, legs: tuple[LegFill, ...]
) -> None:
    """5.41(c)(4): the series trade at the model's prices, whatever their books hold."""
    contracts = sum(leg.quantity for leg in legs)
    points = dollars(abs(bid))
    for order in (taker, maker):
        state.note(order, f"Each contract is ${book.portfolio.multiplier:,} a volatility point", rules.VARIANCE_TERMS)
        state.note(
            order, f"{quantity} at {points} is {contracts} options in {len(legs)} series", rules.VARIANCE_CONTRACTS
        )
        state.note(order, "Each series' volatility is implied by the middle of its NBBO", rules.VARIANCE_BASELINE)
        state.note(order, f"All are shifted alike until the VIX formula gives {points}", rules.VARIANCE_SHIFT)
    trade(state, taker, maker, quantity, bid, "variance", rules.VARIANCE_REPORTS, legs)

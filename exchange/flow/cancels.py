"""Cancelling orders wherever they are: one by request, many at once, or when their time is up."""

from collections.abc import Callable, Sequence
from typing import Final

from exchange.auctions import ending, responses
from exchange.auctions.early import End
from exchange.auctions.running import paragraph
from exchange.model import rules
from exchange.model.commands import Cancel, MassCancel, Replace
from exchange.model.events import CancelRejected, MassCancelled
from exchange.model.reasons import Reason, Refusal
from exchange.venue import ledger, timers
from exchange.venue.books import Book, SeriesBook, StrategyBook
from exchange.venue.order import HOUSE_IDS, Order
from exchange.venue.records import Auction
from exchange.venue.state import State
from exchange.venue.work import FEW_ORDERS, Finding, Work, glancing_at, select_in, slices

REQUESTED: Final = Reason("U", "cancelled on request")
_OVER_RATE: Final = Reason("K", "a replace over the rate limit acts as a cancel")
_DISCONNECTED: Final = Reason("U", "the session disconnected")
_TIME_IS_UP: Final = {
    timers.ORDER_EXPIRES: Reason("X", "its expiry time has come", rules.TIME_IN_FORCE),
    timers.DRILL_THROUGH_ENDS: Reason("N", "its time at the drill-through price is up", rules.COMPLEX_PROTECTIONS),
    timers.MARKET_MAKER_LEAVES: Reason("X", "its time on the COB is up", rules.MARKET_MAKER_TIME_LIMIT),
}


def cancel(state: State, command: Cancel) -> None:
    order = find(state, command)
    state.note_request(command.session, command.client_id)
    try:
        order = check_open(state, order)
    except Refusal as refusal:
        refuse(state, command, order, refusal.reason)
        return
    if order.place == "auction" and order.terms.auction_id is not None:
        state.note(order, "A response may be withdrawn", responses.rule_on_changes(state.auctions[order.auction_id]))
    end_order(state, order, _OVER_RATE if command.over_rate else REQUESTED, command.client_id)


def find(state: State, command: Cancel | Replace) -> Order | None:
    if command.original_client_id:
        return state.order_named(command.session, command.original_client_id)
    order = state.order_numbered(command.order_id)
    return order if order and order.terms.session == command.session and not order.terms.quote else None


def check_open(state: State, order: Order | None) -> Order:
    """Raises unless the order can still be cancelled or replaced."""
    if order is None:
        raise Refusal("O", "no such order")
    if order.place == "broker" and not order.leaves:
        raise Refusal("Z", "too late: all that is left of it is with the stock broker", rules.OPTION_COMPONENT)
    if order.place == "done":
        outcome = "filled" if order.filled == order.terms.quantity else "cancelled"
        raise Refusal("O", f"too late: the order is {outcome}")
    if auction := _paired_auction(state, order):
        text = "the orders of a cross are firm until its auction ends"
        raise Refusal("Z", text, paragraph(auction.kind, rules.CROSS_IS_FIRM))
    return order


def refuse(state: State, command: Cancel | Replace, order: Order | None, reason: Reason) -> None:
    refusal = CancelRejected(
        time_ns=state.now_ns,
        session=command.session,
        client_id=command.client_id,
        original_client_id=command.original_client_id or (order.terms.client_id if order else ""),
        replace=isinstance(command, Replace),
        order_id=order.id if order else 0,
        reason=reason,
    )
    state.events.append(refusal)


def _paired_auction(state: State, order: Order) -> Auction | None:
    """The C-AIM or C-SAM to which this order is a party."""
    if order.place != "auction" or order.terms.auction_id is not None:
        return None
    auction = state.auctions[order.auction_id]
    return None if auction.is_coa else auction


def end_order(state: State, order: Order, reason: Reason, request_id: str = "") -> None:
    """Cancelling the order in a COA ends the auction without a trade."""
    if order.place == "auction" and order.terms.auction_id is None:
        end = End(state.auctions[order.auction_id], "its order was cancelled", reason.rule or rules.COA_PERIOD)
        ending.abandon(state, end, reason)
    ledger.cancel(state, order, reason, request_id)


def end_orders(state: State, orders: list[Order], reason: Reason) -> Finding[int]:
    """Cancel these, in their order, but for the parties to a running cross. Gives how many, and empties the list."""
    count = 0
    for part in slices(orders):
        for order in part:
            if _can_end(state, order):
                end_order(state, order, reason)
                count += 1
                yield 0
    return count


def _can_end(state: State, order: Order) -> bool:
    return order.leaves > 0 and _paired_auction(state, order) is None


def live_orders(state: State, is_chosen: Callable[[Order], bool]) -> Finding[list[Order]]:
    """Oldest first."""
    return select_in(state.orders_in_parts(), lambda order: order.leaves and is_chosen(order))


def orders_in(state: State, books: Sequence[Book]) -> list[Order]:
    """Those of a few books that rest, queue or are on the floor, oldest first."""
    symbols = {book.symbol for book in books}
    orders = [order for book in books for order in book.orders() if order.id < HOUSE_IDS]
    orders += [order for order in state.floor.values() if order.symbol in symbols]
    return sorted(orders, key=lambda order: order.id)


def mass_cancel(state: State, command: MassCancel) -> Work:
    covers = _filter(state, command.symbol)
    state.note_request(command.session, command.client_id)
    spare_gtc = command.disconnect if command.spare_gtc is None else command.spare_gtc
    named = None if command.order_ids is None else set(command.order_ids)

    def is_chosen(order: Order) -> bool:
        terms, book = order.terms, state.books.get(order.symbol)
        return (
            order.leaves > 0
            and (state.firm_of(terms.efid) == command.firm if command.firm else terms.session == command.session)
            and command.efid in ("", terms.efid)
            and (command.symbol in ("", order.symbol) if book is None else covers(book))
            and not (spare_gtc and terms.time_in_force in ("gtc", "gtd"))
            and command.side in (0, terms.side)
            and _is_of_kind(state, order, command.kind)
            and (named is None or order.id in named)
        )

    reason, counts = _DISCONNECTED if command.disconnect else REQUESTED, []

    def end(orders: list[Order]) -> Work:
        counts.append((yield from end_orders(state, orders, reason)))

    state.progress.begin_step(state.underlyings, lambda books: end(list(filter(is_chosen, orders_in(state, books)))))
    own = state.session_orders.get(command.session, {})
    if command.firm or len(own) + len(state.quotes) > FEW_ORDERS:
        chosen = yield from select_in(state.orders_in_parts(), is_chosen, glances=4)
    else:
        chosen = sorted(filter(is_chosen, [*own.values(), *state.quotes.values()]), key=lambda order: order.id)
    state.progress.classes = yield from _classes_of(state, chosen)
    yield from end(chosen)
    state.events.append(MassCancelled(state.now_ns, command.session, command.client_id, sum(counts), command.echo))


def _classes_of(state: State, orders: list[Order]) -> Finding[set[str]]:
    symbols: set[str] = set()
    for first in range(0, len(orders), FEW_ORDERS):
        part = orders[first : first + FEW_ORDERS]
        symbols.update([order.symbol for order in part])
        yield glancing_at(len(part))
    return {state.books[each].underlying.symbol if each in state.books else each for each in symbols}


def _is_of_kind(state: State, order: Order, kind: str) -> bool:
    if kind == "quotes":
        return order.terms.quote
    return kind in ("all", "complex" if isinstance(state.books.get(order.symbol), StrategyBook) else "simple")


def _filter(state: State, symbol: str) -> Callable[[Book], bool]:
    """Which books a mass cancel's symbol covers."""
    if not symbol or symbol in state.underlyings or symbol in state.books:
        return lambda book: symbol in ("", book.underlying.symbol, book.symbol)
    if all(root.symbol != symbol for settings in state.settings.classes for root in settings.roots):
        raise Refusal("Y", f"{symbol} is not a listed underlying, root or instrument")

    def has_root(book: Book) -> bool:
        legs = [leg.book for leg in book.options] if isinstance(book, StrategyBook) else [book]
        return any(isinstance(leg, SeriesBook) and leg.series.root == symbol for leg in legs)

    return has_root


def time_out(state: State, order: Order, kind: int) -> None:
    ledger.stop_timer(state, order, kind)
    if (kind == timers.ORDER_EXPIRES or order.place != "floor") and _can_end(state, order):
        end_order(state, order, _TIME_IS_UP[kind])

"""The life of an order: every change to where it is and how much of it is left, with the event that reports it."""

from exchange.model import rules
from exchange.model.events import (
    Accepted,
    Allocated,
    Cancelled,
    CancelPending,
    Filled,
    FloorChanged,
    LegFill,
    Placed,
    Rejected,
    Repriced,
    Share,
    Venue,
)
from exchange.model.prices import BUY, MILLISECOND
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from exchange.model.views import Displayed, Removed
from exchange.venue import risk, timers
from exchange.venue.allocation import Allocation, describe, total, weights_of
from exchange.venue.books import Book, StrategyBook, Underlying
from exchange.venue.order import HOUSE_IDS, Order
from exchange.venue.records import Closing
from exchange.venue.state import State


def draft(state: State, terms: NewOrder, book: Book, orientation: int = 1) -> Order:
    """An order that can be checked and planned for, but that nobody knows of yet."""
    return Order(terms, book.symbol, orientation, state.last_stamp + 1)


def redraft(state: State, order: Order, terms: NewOrder, leaves: int) -> Order:
    """A live order as it would be if it arrived now, on these terms."""
    probe = draft(state, terms, state.books[order.symbol], order.side * order.terms.side)
    probe.id, probe.leaves = order.id, leaves
    return probe


def accept(state: State, order: Order, book: Book | Underlying) -> None:
    terms = order.terms
    order.id = state.last_order_id = state.last_order_id + 1
    order.entered = order.stamp = state.last_stamp = state.last_stamp + 1
    order.symbol = book.symbol
    state.orders[order.id] = order
    index(state, order)
    if terms.expire_ns is not None:
        start_timer(state, order, terms.expire_ns, timers.ORDER_EXPIRES)
    exec_id = state.last_exec_id = state.last_exec_id + 1
    state.events.append(Accepted(state.now_ns, order.id, exec_id, terms, book.symbol, order.leaves, 0, 0))


def reject(state: State, terms: NewOrder, reason: Reason) -> None:
    state.last_order_id += 1
    exec_id = state.next_exec_id()
    state.events.append(Rejected(state.now_ns, state.last_order_id, exec_id, terms, terms.symbol, 0, 0, 0, reason))


def index(state: State, order: Order) -> None:
    """Make a live order findable by its owner's name for it."""
    terms = order.terms
    if terms.quote:
        state.quotes[terms.efid, order.symbol, order.side] = order
    elif terms.session in state.session_orders:
        state.session_orders[terms.session][terms.client_id] = order
    else:
        state.session_orders[terms.session] = {terms.client_id: order}


def unindex(state: State, order: Order) -> None:
    terms = order.terms
    if terms.quote:
        key = terms.efid, order.symbol, order.side
        if state.quotes.get(key) is order:  # Its successor may be there already.
            del state.quotes[key]
    else:
        del state.session_orders[terms.session][terms.client_id]


def start_timer(state: State, order: Order, time_ns: int, kind: int) -> None:
    """Does nothing if the order already has a timer of this kind."""
    if all(timer[1] != kind for timer in order.timers):
        order.timers += (state.timers.start(time_ns, kind, order.id),)


def stop_timer(state: State, order: Order, kind: int) -> None:
    for timer in order.timers:
        if timer[1] == kind:
            state.timers.stop(timer)
    order.timers = tuple(timer for timer in order.timers if timer[1] != kind)


def standing(state: State, order: Order) -> tuple[int, int, int, NewOrder, str, int, int, int]:
    """The fields that open every report."""
    exec_id = state.last_exec_id = state.last_exec_id + 1
    leaves = order.unreported if order.held or order.closing else order.leaves
    return state.now_ns, order.id, exec_id, order.terms, order.symbol, leaves, order.filled, order.notional


# Where it waits


def rest(state: State, order: Order, book: Book, bid: int, rule: str, repricing_rule: str) -> None:
    """Put an order at the back of a level, and tell its owner if that is a new price."""
    if order.place != "nowhere":
        withdraw(state, order)
    if bid != order.bid:
        order.bid = bid
        state.events.append(Repriced(*standing(state, order), order.own_price(bid), repricing_rule))
    order.stamp = state.last_stamp = state.last_stamp + 1
    order.place = "book"
    book.sides[order.side].add(order)
    state.touch(book)
    if state.book_changes is not None:
        state.book_changes.append(displayed(state, order))
    state.events.append(Placed(state.now_ns, order.id, "book", order.symbol, order.side, order.side * bid, rule))


def enqueue(state: State, order: Order, book: Book, rule: str) -> None:
    """Keep an order for the next opening that it may join; or cancel it, if it cannot wait."""
    terms = order.terms
    halted = book.status == "halted"
    if terms.time_in_force in ("ioc", "fok") or (halted and terms.cancel_on_halt):
        text = "trading is halted" if halted else "the market is not open to this order"
        cancel(state, order, Reason("H" if halted else "N", text, rule))
        return
    withdraw(state, order)
    order.place = "queue"
    book.queue[order.id] = order
    state.touch(book)
    state.events.append(Placed(state.now_ns, order.id, "queue", order.symbol, order.side, None, rule))


def join_auction(state: State, order: Order, auction_id: int, rule: str) -> None:
    order.place = "auction"
    order.auction_id = auction_id
    state.events.append(Placed(state.now_ns, order.id, "auction", order.symbol, order.side, None, rule, auction_id))


def displayed(state: State, order: Order) -> Displayed:
    side, after = order.side, len(state.events)
    return Displayed(state.now_ns, after, order.id, order.symbol, side, side * order.bid, order.leaves, order.terms)


def _removed(state: State, order: Order, quantity: int, trade_id: int) -> Removed:
    return Removed(state.now_ns, len(state.events), order.id, order.symbol, quantity, trade_id)


def withdraw(state: State, order: Order, text: str = "", trade_id: int = 0) -> None:
    """Take an order from wherever it waits. `text` is for its workstation, if it is on the floor."""
    place = order.place
    order.place = "nowhere"
    if place == "book":
        book = state.books[order.symbol]
        book.sides[order.side].remove(order)
        state.touch(book)
        if state.book_changes is not None:
            state.book_changes.append(_removed(state, order, order.leaves, trade_id))
    elif place == "queue":
        book = state.books[order.symbol]
        del book.queue[order.id]
        state.touch(book)
    elif place == "auction":
        if auction := state.auctions.get(order.auction_id):
            auction.responses.pop(order.id, None)
    elif place == "floor":
        del state.floor[order.id]
        tell_floor(state, order, 0, text)
    elif place == "broker":
        del state.underlyings[order.symbol].hedges[order.id]


def tell_floor(state: State, order: Order, leaves: int, text: str, arrived: bool = False) -> None:
    book = state.books[order.symbol]
    strategy = book.strategy if isinstance(book, StrategyBook) else None
    workstation = workstation_of(state, order.terms)
    state.events.append(FloorChanged(state.now_ns, workstation, order.id, order.terms, strategy, leaves, arrived, text))


def workstation_of(state: State, terms: NewOrder) -> str:
    return terms.workstation or next(iter(state.settings.workstations), "")


# How much is left


def shrink(state: State, order: Order, quantity: int, text: str = "traded", trade_id: int = 0) -> None:
    """Take quantity from an order, which keeps its priority."""
    if quantity == order.leaves:
        withdraw(state, order, text, trade_id)
    elif order.place == "book":
        book = state.books[order.symbol]
        book.sides[order.side].shrink(order, quantity)
        state.touch(book)
        if state.book_changes is not None:
            state.book_changes.append(_removed(state, order, quantity, trade_id))
    elif order.place == "queue":
        state.touch(state.books[order.symbol])
    elif order.place == "floor":
        tell_floor(state, order, order.leaves - quantity, text)
    order.leaves -= quantity


def fill(
    state: State,
    order: Order,
    trade_id: int,
    quantity: int,
    bid: int,
    added: bool,
    venue: Venue,
    rule: str,
    legs: tuple[LegFill, ...] = (),
) -> None:
    if order.place == "nowhere":
        order.leaves -= quantity
    else:
        shrink(state, order, quantity, "traded", trade_id)
    if state.risk_limits:
        count_risk(state, order, quantity)
    report_fill(state, order, trade_id, quantity, bid, added, venue, rule, legs)


def count_risk(state: State, order: Order, quantity: int) -> None:
    book = state.books[order.symbol]
    contracts = quantity * sum([leg.ratio for leg in book.options]) if isinstance(book, StrategyBook) else quantity
    risk.count_execution(state, order.terms.efid, book.underlying.symbol, contracts)


def report_fill(
    state: State,
    order: Order,
    trade_id: int,
    quantity: int,
    bid: int,
    added: bool,
    venue: Venue,
    rule: str,
    legs: tuple[LegFill, ...],
) -> None:
    price = order.terms.side * bid
    order.filled += quantity
    order.notional += price * quantity
    exec_id = state.last_exec_id = state.last_exec_id + 1
    leaves = order.unreported if order.held or order.closing else order.leaves
    state.events.append(
        Filled(
            state.now_ns, order.id, exec_id, order.terms, order.symbol, leaves, order.filled, order.notional,
            trade_id, quantity, price, added, venue, rule, legs,
        )
    )  # fmt: skip
    if order.id > HOUSE_IDS:
        _house_traded(state, order, quantity)
    if not order.leaves:
        finish(state, order)


def _house_traded(state: State, order: Order, quantity: int) -> None:
    """The house shows that much less, at whatever price, until its time to return."""
    house, settings = state.series_book(order.symbol).house, state.settings.house
    bought, sold = house.traded
    house.traded = (bought + quantity, sold) if order.side == BUY else (bought, sold + quantity)
    if house.returns is None and settings is not None:
        returns_ns = state.now_ns + settings.return_ms * MILLISECOND
        house.returns = state.timers.start(returns_ns, timers.HOUSE_RETURNS, symbol=order.symbol)


def cancel(state: State, order: Order, reason: Reason, request_id: str = "") -> None:
    """End an order, if any of it is left. If fills are held for their stock, the report waits for them."""
    if not order.leaves:
        return
    withdraw(state, order, reason.text)
    order.closing = Closing(reason, order.leaves, request_id)
    order.leaves = 0
    if order.held and request_id:
        state.events.append(CancelPending(*standing(state, order), request_id))
    elif order.held:
        text = f"The rest is cancelled, and reported once the broker has answered: {reason.text}"
        state.note(order, text, rules.OPTION_COMPONENT)
    finish(state, order)


def finish(state: State, order: Order) -> None:
    """Forget an order that can trade no more, as soon as none of its fills is held."""
    if order.held:
        order.place = "broker"
        return
    closing, order.closing = order.closing, None
    if closing is not None:
        order.ending = closing.reason
        state.events.append(Cancelled(*standing(state, order), closing.reason, closing.quantity, closing.request_id))
    order.place = "done"
    if order.id > HOUSE_IDS:
        del state.series_book(order.symbol).house.orders[order.side]
        return
    del state.orders[order.id]
    unindex(state, order)
    for timer in order.timers:
        state.timers.stop(timer)
    if not order.terms.quote:
        state.remember(order)


# What the operator sees


def show_allocation(state: State, order: Order, bid: int, made: Allocation, rule: str, auction_id: int = 0) -> None:
    size, claims, shares, algorithm, customers_first = made
    given = {contra.id: quantity for contra, quantity in shares}
    weights: dict[int, int] = {}
    if algorithm == "pro-rata":
        weights = weights_of([claim for claim in claims if not (customers_first and claim.order.customer)])
    rows = [
        Share(o.id, o.terms.efid, o.leaves, n, given.get(o.id, 0), rule, weights.get(o.id, 0)) for o, n, _ in claims
    ]
    in_all = size - sum([claim.size for claim in claims if claim.order.id not in weights]) if weights else 0
    price, method = order.own_price(bid), describe(algorithm, customers_first)
    state.events.append(
        Allocated(state.now_ns, order.id, auction_id, price, total(shares), size, method, tuple(rows), in_all)
    )


def unit_legs(order: Order, legs: tuple[LegFill, ...], quantity: int, direction: int) -> tuple[LegFill, ...]:
    """The legs of one unit as fills of `order`: in its sequence, with its refs, and reversed if `direction` is -1."""
    if not order.terms.legs:
        return scaled(legs, quantity, direction)
    return tuple(
        [
            LegFill(leg.symbol, leg.side * direction, leg.quantity * quantity, leg.price, written.ref)
            for written in order.terms.legs
            for leg in legs
            if leg.symbol == written.symbol
        ]
    )


def scaled(legs: tuple[LegFill, ...], quantity: int, direction: int) -> tuple[LegFill, ...]:
    return tuple([LegFill(leg.symbol, leg.side * direction, leg.quantity * quantity, leg.price) for leg in legs])

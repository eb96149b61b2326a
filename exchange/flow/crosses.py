"""An Agency Order with its contra orders: all are rejected, or all acknowledged and then auctioned or crossed."""

from collections.abc import Sequence
from typing import Final

from exchange.auctions import immediate, paired, stop_price
from exchange.auctions.running import increment_of, paragraph
from exchange.complex.market import Market
from exchange.flow import checks, complex, orders
from exchange.model import rules
from exchange.model.commands import NewCross
from exchange.model.prices import MAX_PRICE, UNLIMITED, dollars
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.venue import ledger
from exchange.venue.books import Book, SeriesBook, StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State

MAX_CONTRAS: Final = 10


def enter(state: State, cross: NewCross) -> None:
    try:
        book, agency, contras = _draft(state, cross)
        _check_pairing(cross, agency, contras)
        _check_kind(cross, book, agency, contras)
        match_from = _match_from(cross, book, agency)
    except Refusal as refusal:
        for terms in (cross.agency, *cross.contras):
            ledger.reject(state, terms, refusal.reason)
        return
    for order in (agency, *contras):
        orders.accept(state, book, order)
    if cross.kind == "qcc" or _is_customer_cross(cross):
        _cross_at_once(state, cross, book, agency, contras)
        return
    assert isinstance(book, StrategyBook)
    auction = paired.start(state, Market(book, agency.side), cross.kind, agency, contras)
    auction.match_from, auction.last_priority = match_from, cross.last_priority
    if cross.kind == "caim":
        _show_election(state, cross, contras[0])


def _rule(cross: NewCross, suffix: str) -> str:
    return rules.INSTRUCTIONS if cross.kind == "qcc" else paragraph(cross.kind, suffix)


def _is_customer_cross(cross: NewCross) -> bool:
    return cross.kind == "caim" and all(terms.capacity == "C" for terms in (cross.agency, *cross.contras))


def _draft(state: State, cross: NewCross) -> tuple[Book, Order, list[Order]]:
    if not 1 <= len(cross.contras) <= MAX_CONTRAS:
        raise Refusal("Z", f"a cross has 1 to {MAX_CONTRAS} contra orders", _rule(cross, rules.CROSS_SIZE))
    parties = (cross.agency, *cross.contras)
    if len({(terms.session, terms.client_id) for terms in parties}) < len(parties):
        raise Refusal("D", "two orders of the cross have the same ClOrdID")
    book, _ = agency_found = checks.find_book(state, cross.agency)
    drafts = []
    for terms in parties:
        is_spelt_alike = terms.symbol == cross.agency.symbol and terms.legs == cross.agency.legs
        own_book, orientation = agency_found if is_spelt_alike else checks.find_book(state, terms)
        if own_book is not book and _identity(own_book) != _identity(book):
            raise Refusal("Z", "all orders of a cross must be in one instrument", _rule(cross, rules.CROSS_MARKING))
        _check_party(state, cross, book, terms)
        drafts.append(ledger.draft(state, terms, book, orientation))
    return book, drafts[0], drafts[1:]


def _identity(book: Book) -> object:
    """A new strategy has no symbol yet."""
    return book.strategy.legs if isinstance(book, StrategyBook) else book.symbol


def _check_party(state: State, cross: NewCross, book: Book, terms: NewOrder) -> None:
    checks.check_new(state, book, terms)
    if isinstance(book, StrategyBook):
        checks.check_complex(state, book, terms, rules.QCC_STOCK_ENTRY if cross.kind == "qcc" else rules.BROKER)
    elif cross.kind != "qcc":
        raise Refusal("Z", "this auction is for complex orders", _rule(cross, rules.CROSS_CLASS))
    if terms.handling == "post-only":
        rule = rules.CUSTOMER_CROSS if _is_customer_cross(cross) else _rule(cross, rules.CROSS_POST_ONLY)
        raise Refusal("Z", "no order of a cross may be Post Only", rule)
    if terms.price is None:
        raise Refusal("Z", "a cross needs a price", _rule(cross, rules.STOP_PRICE))
    if terms.routing == "floor":
        with_stock = cross.kind == "qcc" and isinstance(book, StrategyBook) and book.stock is not None
        rule = rules.COMPLEX_INSTRUCTIONS if with_stock else _rule(cross, rules.CROSS_MARKING)
        raise Refusal("Z", "no order of a cross may go direct to PAR", rule)
    if terms.auction_id is not None:
        raise Refusal("Z", "no order of a cross may be a response", _rule(cross, rules.CROSS_MARKING))
    if terms.all_or_none and cross.kind == "caim":
        raise Refusal("Z", "no order of a C-AIM may be AON", _rule(cross, rules.CROSS_MARKING))
    if isinstance(book, StrategyBook) or terms.not_held:
        checks.check_electronic(book, terms)


def _check_pairing(cross: NewCross, agency: Order, contras: Sequence[Order]) -> None:
    if any(contra.side == agency.side or contra.limit != -agency.limit for contra in contras):
        text = "each contra order must take the other side, at the same price"
        raise Refusal("Z", text, _rule(cross, rules.STOP_PRICE))
    if sum(contra.leaves for contra in contras) != agency.leaves:
        raise Refusal("Z", "the contra orders must add up to the Agency Order", _rule(cross, rules.CROSS_SIZE))


def _check_kind(cross: NewCross, book: Book, agency: Order, contras: Sequence[Order]) -> None:
    if cross.kind == "qcc":
        immediate.check_qcc(book, agency, contras)
        orders.check_increment(book, agency)
        return
    assert isinstance(book, StrategyBook)
    stop_price.check_eligible(book, cross.kind, agency, contras)
    complex.check_stock_quote(book)
    if not _is_customer_cross(cross):
        stop_price.check_stop(Market(book, agency.side), cross.kind, agency, contras)
        if cross.kind == "caim":
            stop_price.check_concurrency(book, agency)


def _match_from(cross: NewCross, book: Book, agency: Order) -> int | None:
    """5.38(b)(4): the lowest price that the initiator matches, as the Agency Order buys."""
    limit = cross.auto_match_limit
    if cross.kind != "caim" and (cross.auto_match or cross.last_priority or limit is not None):
        raise Refusal("Z", "auto-match and last priority are for C-AIM", _rule(cross, rules.STOP_PRICE))
    if cross.auto_match and cross.last_priority:
        raise Refusal("Z", "last priority goes with a single price, not with auto-match", rules.CAIM_SINGLE_PRICE)
    if limit is None:
        return -UNLIMITED if cross.auto_match else None
    assert isinstance(book, StrategyBook)
    lowest, increment = -cross.contras[0].side * limit, increment_of(book, "caim")
    if not cross.auto_match or not -MAX_PRICE <= lowest <= agency.limit or lowest % increment:
        text = f"an auto-match limit needs auto-match, the stop price or better, and steps of {dollars(increment)}"
        raise Refusal("Z", text, rules.CAIM_AUTO_MATCH_TERMS)
    if lowest < Market(book, agency.side).bid <= -lowest <= agency.limit:
        text = f"the auto-match limit is outside the SBBO, and looks like {dollars(-limit)} with the wrong sign"
        raise Refusal("Z", text, rules.CAIM_AUTO_MATCH_TERMS)
    return lowest


def _show_election(state: State, cross: NewCross, initiator: Order) -> None:
    if not cross.auto_match:
        state.note(initiator, "It stops the Agency Order at a single price", rules.CAIM_SINGLE_PRICE)
        return
    reach = "at every price" if cross.auto_match_limit is None else f"as far as {dollars(cross.auto_match_limit)}"
    state.note(initiator, f"It matches better prices {reach}", rules.CAIM_AUTO_MATCH_TERMS)


def _cross_at_once(state: State, cross: NewCross, book: Book, agency: Order, contras: Sequence[Order]) -> None:
    try:
        if isinstance(book, SeriesBook):
            immediate.cross_simple_qcc(state, book, agency, contras)
        elif isinstance(book, StrategyBook):
            trade = immediate.cross_complex_qcc if cross.kind == "qcc" else immediate.cross_customers
            trade(state, book, agency, contras)
    except Refusal as refusal:
        for order in (agency, *contras):
            ledger.cancel(state, order, refusal.reason)

"""Bulk quotes. Each side of a quote is a Day order, which the EFID's next quote in that series replaces."""

from msgspec.structs import replace as with_fields

from exchange.flow import replaces, simple
from exchange.model import rules
from exchange.model.commands import MassQuote, QuoteEntry
from exchange.model.events import QuotesAcknowledged
from exchange.model.prices import BUY, MAX_PRICE, MAX_QUANTITY, SELL, SIDES
from exchange.model.reasons import SUPERSEDED, Refusal
from exchange.model.terms import NewOrder
from exchange.simple import protections
from exchange.venue import ledger, risk
from exchange.venue.books import SeriesBook
from exchange.venue.order import Order
from exchange.venue.state import State


def enter(state: State, command: MassQuote) -> None:
    """Complex orders are evaluated only after the last entry, so none legs against a half-updated set of quotes."""
    taken, refused = [], []
    for position, entry in enumerate(command.entries):
        try:
            taken.append(_draft(state, command, entry))
        except Refusal as refusal:
            refused.append((position, entry.symbol, refusal.reason))
    count = len(command.entries)
    state.events.append(
        QuotesAcknowledged(state.now_ns, command.session, command.client_id, tuple(refused), count, command.echo)
    )
    for book, sides in taken:
        _quote(state, book, command.efid, sides)


def _draft(state: State, command: MassQuote, entry: QuoteEntry) -> tuple[SeriesBook, dict[int, Order]]:
    book = state.books.get(entry.symbol)
    if not isinstance(book, SeriesBook):
        raise Refusal("Y", f"{entry.symbol} is not a listed series")
    if command.handling == "complex-only":
        raise Refusal("Z", "a quote may not be Complex Only", rules.INSTRUCTIONS)
    if entry.bid_size and entry.offer_size and entry.bid >= entry.offer:
        raise Refusal("Z", "the bid must be below the offer", rules.SIMPLE_BOOK)
    sides = {}
    for side, price, size in ((BUY, entry.bid, entry.bid_size), (SELL, entry.offer, entry.offer_size)):
        if size == 0:
            continue
        if not 0 < size <= MAX_QUANTITY or price > MAX_PRICE:
            raise Refusal("M", f"the size must be 0 to {MAX_QUANTITY:,}, and the price at most a million")
        if state.tripped:
            risk.check_not_tripped(state, command.efid, book.underlying.symbol)
        sides[side] = ledger.draft(state, _terms(command, entry.symbol, side, size, price), book)
        protections.check_price(book, sides[side], state.quotes.get((command.efid, book.symbol, -side)))
    return book, sides


def _terms(command: MassQuote, symbol: str, side: int, size: int, price: int) -> NewOrder:
    return NewOrder(
        command.session,
        command.client_id,
        command.efid,
        command.capacity,
        side,
        size,
        price,
        symbol,
        echo=command.echo,
        handling=command.handling,
        mtp=command.mtp,
        sessions=command.sessions,
        cancel_on_halt=command.cancel_on_halt,
        quote=True,
    )


def _quote(state: State, book: SeriesBook, efid: str, fresh: dict[int, Order]) -> None:
    """Auctions that the new quote ends go first. Then the old quote leaves, so that the new one cannot meet it."""
    old = {side: quote for side in SIDES if (quote := state.quotes.get((efid, book.symbol, side)))}
    for side, quote in fresh.items() if book.auctions else ():
        if book.admits(quote.terms) and not _keeps_priority(old.get(side), quote):
            ledger.accept(state, quote, book)
            simple.make_way(state, book, quote, leaving=old.get(-side))
    for side, resting in old.items():
        if side in fresh and not fresh[side].id and _keeps_priority(resting, fresh[side]):
            quote = fresh.pop(side)
            terms = with_fields(quote.terms, quantity=resting.filled + quote.leaves)
            replaces.reduce(state, resting, terms, quote.leaves)
        else:
            ledger.cancel(state, resting, SUPERSEDED)
    for quote in fresh.values():
        if not quote.id:
            ledger.accept(state, quote, book)
        simple.arrive(state, book, quote, way_is_made=True)


def _keeps_priority(old: Order | None, new: Order) -> bool:
    if old is None or old.limit != new.limit or old.leaves < new.leaves:
        return False
    return _instructions(old.terms) == _instructions(new.terms)


def _instructions(terms: NewOrder) -> object:
    return terms.session, terms.capacity, terms.handling, terms.sessions, terms.mtp, terms.cancel_on_halt

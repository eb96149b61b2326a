"""Bulk quotes. Each side of a quote is a Day order, which the EFID's next quote in that series replaces."""

from msgspec.structs import replace as with_fields

from exchange.auctions import early, ending
from exchange.auctions.early import Arrival
from exchange.flow import admission, replaces, simple
from exchange.model import rules
from exchange.model.commands import MassQuote, QuoteEntry
from exchange.model.events import QuotesAcknowledged
from exchange.model.prices import BUY, MAX_PRICE, MAX_QUANTITY, SELL, SIDES
from exchange.model.reasons import SUPERSEDED, Refusal
from exchange.model.terms import NewOrder
from exchange.simple import matching, protections
from exchange.venue import ledger, risk
from exchange.venue.allocation import total
from exchange.venue.books import SeriesBook
from exchange.venue.order import Order
from exchange.venue.state import State

Sides = dict[int, Order]


def enter(state: State, command: MassQuote) -> None:
    """A mass quote is one event: auctions end before its first entry, and the COB is evaluated after its last."""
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
    standing = _make_way(state, command.efid, taken) if state.auctions and early.are_in_reach(state, taken) else {}
    for book, fresh in taken:
        if state.to_pull:
            ending.pull_tripped(state)
        old = standing.pop(book.symbol) if book.symbol in standing else _standing(state, command.efid, book)
        _quote(state, book, old, fresh)


def _draft(state: State, command: MassQuote, entry: QuoteEntry) -> tuple[SeriesBook, Sides]:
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
        if state.tripped or state.lockouts:
            risk.check_not_tripped(state, command.efid, book.underlying.symbol)
        quote = sides[side] = ledger.draft(state, _terms(command, entry.symbol, side, size, price), book)
        if state.limits_admission:
            admission.check(state, book, quote.terms)
        protections.check_price(state, book, quote, state.quotes.get((command.efid, book.symbol, -side)))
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
        price_adjust=command.price_adjust,
    )


def _standing(state: State, efid: str, book: SeriesBook) -> Sides:
    sides = {}
    for side in SIDES:
        if quote := state.quotes.get((efid, book.symbol, side)):
            sides[side] = quote
    return sides


def _make_way(state: State, efid: str, entries: list[tuple[SeriesBook, Sides]]) -> dict[str, Sides]:
    """5.33(d)(3): settle the auctions that the whole quote ends, on the market as it stood.

    A side that ends one is accepted first, and so takes its predecessor's name. Returns the predecessors, by series.
    """
    named: dict[str, list[Sides]] = {}
    standing = {}
    for book, fresh in entries:
        if book.auctions:
            named.setdefault(book.symbol, []).append(fresh)
            standing[book.symbol] = _standing(state, efid, book)
    while named:
        arrivals: list[Arrival] = []
        leaving = []
        for symbol, in_turn in named.items():
            book, old = state.series_book(symbol), _live(standing[symbol])
            for side in SIDES:
                quote, taken = in_turn[-1].get(side), 0
                for earlier in in_turn[:-1]:  # What such an entry trades is gone, but the last takes its place.
                    if side in earlier and book.admits(earlier[side].terms):
                        plan = _plan(state, book, earlier[side], taken, old.get(-side))
                        taken, plan.left = max(taken, sum([total(shares) for _, _, shares in plan.levels])), 0
                        arrivals.append((book, earlier[side], plan))
                if quote is not None and not quote.id and _keeps_priority(old.get(side), quote):
                    continue
                if side in old:
                    leaving.append(old[side])
                if quote is not None and quote.leaves and book.admits(quote.terms):
                    arrivals.append((book, quote, _plan(state, book, quote, taken, old.get(-side))))
        ends = early.by_leg_orders(state, arrivals, leaving)
        if not ends or (state.tripped and risk.has_stopped(state, arrivals[0][1])):
            break
        for end in ends:
            if end.cause is not None and not end.cause.id:
                ledger.accept(state, end.cause, state.books[end.cause.symbol])
        ending.end_early(state, ends)
    return standing


def _plan(state: State, book: SeriesBook, quote: Order, taken: int, leaving: Order | None) -> matching.Plan:
    """Once earlier entries for its series have `taken` so much of the best of the other side."""
    probe = ledger.redraft(state, quote, quote.terms, quote.leaves + taken) if taken else quote
    return matching.plan(state, book, probe, leaving)


def _live(sides: Sides) -> Sides:
    return {side: quote for side, quote in sides.items() if quote.leaves}


def _quote(state: State, book: SeriesBook, old: Sides, fresh: Sides) -> None:
    """The old quote leaves first, so that the new one cannot meet it."""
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
        elif quote.leaves:
            ledger.index(state, quote)  # An earlier entry for this series may have taken the name since.
        if quote.leaves:
            simple.arrive(state, book, quote, way_is_made=True)


def _keeps_priority(old: Order | None, new: Order) -> bool:
    if old is None or old.limit != new.limit or old.terms.price != new.terms.price or old.leaves < new.leaves:
        return False
    return _instructions(old.terms) == _instructions(new.terms)


def _instructions(terms: NewOrder) -> object:
    return (
        terms.session,
        terms.capacity,
        terms.handling,
        terms.sessions,
        terms.mtp,
        terms.cancel_on_halt,
        terms.price_adjust,
    )

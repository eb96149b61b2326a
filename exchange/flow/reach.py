"""What a command can meet: the instruments that it names, and the books that strategies link to those."""

from collections.abc import Iterable

from msgspec.structs import replace as with_fields

from exchange.auctions import coa
from exchange.complex.market import Market
from exchange.flow import cancels, checks
from exchange.model.commands import AwayQuote, Cancel, Command, MassQuote, Move, RejectOrder, Replace
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.venue import ledger
from exchange.venue.books import Book, SeriesBook, StrategyBook
from exchange.venue.state import State


def named_by(state: State, command: Command) -> list[str] | None:
    """An underlying stands for all of its class. None if the command may depend on any class."""
    if isinstance(command, NewOrder):
        return _named_by_order(state, command)
    if isinstance(command, Cancel | Replace):
        order = cancels.find(state, command)
        own = [order.symbol] if order is not None and order.place != "done" else []
        return own + _namesake(state, command.session, command.client_id)
    if isinstance(command, MassQuote):
        return [entry.symbol for entry in command.entries]
    if isinstance(command, AwayQuote):
        return [command.symbol]
    if isinstance(command, Move):
        if command.quote is not None or command.course is not None or command.unpins:
            return [command.symbol]
        return [f"{prefix}{quote.strike:08d}" for prefix, quotes in command.series for quote in quotes]
    return [] if isinstance(command, RejectOrder) else None


def _named_by_order(state: State, terms: NewOrder) -> list[str] | None:
    """Work in any class can make room under a limit."""
    if len(state.session_orders.get(terms.session, ())) >= state.settings.max_open_orders:
        return None
    if terms.legs and len(state.strategies) >= state.settings.max_strategies:
        return None
    auction = state.auctions.get(terms.auction_id or 0)
    symbols = [terms.symbol, "" if auction is None else auction.symbol] + [leg.symbol for leg in terms.legs]
    return [symbol for symbol in symbols if symbol] + _namesake(state, terms.session, terms.client_id)


def _namesake(state: State, session: str, client_id: str) -> list[str]:
    """A client id is free again once the order that has it ends."""
    order = state.order_named(session, client_id)
    return [] if order is None or order.place == "done" else [order.symbol]


def linked(books: Iterable[Book], most: int) -> list[Book] | None:
    """These, the strategies on them, their legs, and so on. None if the books and their orders number over `most`."""
    found = {book.symbol: book for book in books}
    unseen, size = list(found.values()), 0
    while unseen:
        book = unseen.pop()
        others: list[Book] = []
        if isinstance(book, StrategyBook):
            others += [leg.book for leg in book.options]
        elif isinstance(book, SeriesBook):
            others += book.strategies.values()
        size += 1 + len(book.queue)
        for side in book.sides.values():
            for level in side.levels():
                size += len(level.orders)
                if size > most:
                    return None
        for other in others:
            if other.symbol not in found:
                found[other.symbol] = other
                unseen.append(other)
        if size + len(unseen) > most:
            return None
    return list(found.values())


def may_start_auction(state: State, command: Command) -> bool:
    """Whether an order, or the order that a replace makes, is COA-eligible in the market as it stands."""
    if isinstance(command, Replace):
        order = cancels.find(state, command)
        if order is None or order.terms.auction_id is not None:
            return False
        book, side = state.books.get(order.symbol), order.side * order.terms.side
        terms = with_fields(order.terms, price=command.price)
    elif isinstance(command, NewOrder) and command.auction_id is None:
        try:
            book, side = checks.find_book(state, command)
        except Refusal:
            return False
        terms = command
    else:
        return False
    if not isinstance(book, StrategyBook) or not book.admits(terms):
        return False
    probe = ledger.draft(state, terms, book, side)
    return coa.obstacle(Market(book, probe.side), probe) is None

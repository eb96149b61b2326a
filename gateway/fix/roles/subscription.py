"""One request for market data: what it covers, and the snapshots and increments that it is still owed."""

from typing import Final

from exchange import Engine
from exchange.model.instruments import Portfolio, Series, Strategy
from gateway.fix.dialects.instruments import option_of
from gateway.fix.dialects.spreadpit.market_data import NATIONAL_TYPES, SYNTHETIC_BID, SYNTHETIC_OFFER
from gateway.fix.roles.handlers import Party
from gateway.fix.roles.subscribed_book import SubscribedBook

EVERYTHING: Final = "*"
MAX_INCREMENT_ENTRIES: Final = 200
"""In one message."""

Instrument = Series | Strategy | Portfolio


class Subscription:
    def __init__(
        self, engine: Engine, party: Party, request_id: str, names: list[str], depth: int, kinds: frozenset[str]
    ) -> None:
        """With national entry types alone, an underlying's name stands for itself and not for its options."""
        self.party, self.session, self.dialect = party, party.session, party.dialect
        self.request_id = request_id
        self.names = frozenset(names)
        self.depth = depth
        self.kinds = kinds
        self.wants_sbbo = SYNTHETIC_BID in kinds or SYNTHETIC_OFFER in kinds
        self.wants_national = not kinds.isdisjoint(NATIONAL_TYPES)
        self.unsent: list[str] = []
        self._subscribed_books: dict[str, SubscribedBook] = {}
        view, classes = engine.view, engine.settings.classes
        underlyings = [each.symbol for each in classes]
        self.covers = self.names.difference(underlyings) if kinds <= NATIONAL_TYPES else self.names
        """The names under which it takes in instruments."""
        wide = {name for name in self.covers if view.instrument(name) is None}
        self.classes = [c.symbol for c in classes if wide & {EVERYTHING, c.symbol, *(root.symbol for root in c.roots)}]
        """Those that it follows more widely than by single instruments."""
        self.underlyings = [each for each in underlyings if self.wants_national and self.names & {EVERYTHING, each}]
        everything: list[Instrument] = [*view.all_series(), *view.portfolios(), *view.all_strategies()] if wide else []
        unnamed = [each.symbol for each in everything if EVERYTHING in wide or not wide.isdisjoint(names_of(each))]
        owed = [each for each in (*self.underlyings, *unnamed) if each not in self.names]
        self.owed = dict.fromkeys(reversed([*owed, *dict.fromkeys(names)]))
        """The symbols whose snapshot has yet to go, the last first."""

    def book_of(self, symbol: str) -> SubscribedBook:
        if symbol not in self._subscribed_books:
            self._subscribed_books[symbol] = SubscribedBook(
                symbol, self.depth, self.kinds, self.unsent, self.dialect.market_data
            )
        return self._subscribed_books[symbol]

    def erase(self, symbol: str) -> None:
        if symbol in self._subscribed_books:
            self._subscribed_books.pop(symbol).erase()

    def send_increments(self) -> None:
        for start in range(0, len(self.unsent), MAX_INCREMENT_ENTRIES):
            entries = self.unsent[start : start + MAX_INCREMENT_ENTRIES]
            self.session.send("X", f"262={self.request_id}\x01268={len(entries)}\x01{''.join(entries)}", False)
        self.unsent.clear()


def names_of(instrument: Instrument) -> set[str]:
    """Every name under which an instrument can be subscribed to."""
    if isinstance(instrument, Strategy):
        roots = [option.root for leg in instrument.legs if (option := option_of(leg.symbol))]
    else:
        roots = [instrument.root]
    return {EVERYTHING, instrument.symbol, instrument.underlying, *roots}

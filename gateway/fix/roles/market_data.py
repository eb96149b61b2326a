"""The market-data role: subscriptions, snapshots, and increments that are conflated over each batch."""

from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import Final

from exchange import Engine
from exchange.book_reader import BookReader
from exchange.model.events import Delisted, Indication, Status, StatusChanged, StrategyCreated, Traded
from exchange.model.instruments import Portfolio, Strategy
from exchange.model.reasons import Reason, Refusal
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import MAX_TEXT, refusal
from gateway.fix.dialects.spreadpit.market_data import MarketDataWriter
from gateway.fix.protocol import Message, encode_fields
from gateway.fix.roles.handlers import Execute, Party, RoleHandler
from gateway.fix.roles.subscribed_book import SubscribedBook
from gateway.fix.roles.subscription import EVERYTHING, Subscription, names_of
from gateway.market.market import Market

_FIRST_PIECE: Final = 200
_PIECE: Final = 50
"""How many snapshots are sent before other sessions get their turn."""
_EMPTY_FOR_ONE: Final = 20
"""So many instruments with nothing to show count as one snapshot."""

Soon = Callable[[Callable[[], None]], None]
"""Has work done in a batch of its own, once whatever else is waiting has been served."""


class _RequestRefused(Refusal):
    """A refusal with its MDReqRejReason (281)."""

    def __init__(self, code: str, tag: int, problem: str) -> None:
        super().__init__("Y" if code == "0" else "Z", f"{tags.label(tag)} {problem}")
        self.request_code = code


class _Watched:
    """An instrument with its reader, or an underlying, and each subscription's book of it."""

    __slots__ = ("books", "leg_market", "reader")

    def __init__(self, reader: BookReader | None, books: list[SubscribedBook]) -> None:
        self.reader, self.books = reader, books
        self.leg_market: object = None
        """All that the SBBOs of its strategies were last worked out from."""


class MarketData(RoleHandler):
    def __init__(
        self, engine: Engine, parties: Mapping[str, Party], execute: Execute, market: Market, soon: Soon, limit: int
    ) -> None:
        """`limit` is the number of subscriptions that each session may have."""
        super().__init__(engine, parties, execute)
        self._market, self._soon, self._limit = market, soon, limit
        self._filling: list[Subscription] = []
        """The requests whose snapshots did not fit in one piece."""
        self._subscriptions: dict[tuple[str, str], Subscription] = {}
        self._wants_sbbo = self._wants_national = False
        # Each of these has at most one entry for each instrument.
        self._stale_sbbos: dict[str, object] = {}
        self._indications: dict[str, Indication] = {}
        self._watching: dict[str, _Watched] = {}

    # Messages

    def request(self, party: Party, message: Message) -> None:
        try:
            self._take_request(party, message)
        except _RequestRefused as refused:
            self.refuse(party, message, refused.reason, refused.request_code)

    def refuse(self, party: Party, message: Message, reason: Reason, code: str | None = None) -> None:
        fields = [(262, message.fields[tags.MDReqID][:MAX_TEXT]), (281, code), (58, str(reason))]
        party.session.send("Y", encode_fields(fields), False)

    def forget(self, comp_id: str) -> None:
        """Subscriptions end with the connection."""
        for each in self._filling:
            if each.party.profile.comp_id == comp_id:
                each.owed.clear()
        for key in [key for key in self._subscriptions if key[0] == comp_id]:
            del self._subscriptions[key]
            self._subscriptions_changed()

    # Events

    def traded(self, event: Traded) -> None:
        if self._subscriptions:
            for subscribed in self._watched(event.symbol).books:
                subscribed.show_trade(event)

    def indicated(self, event: Indication) -> None:
        self._indications[event.symbol] = event
        for subscribed in self._watched(event.symbol).books:
            subscribed.show_indication(event)

    def status_changed(self, event: StatusChanged) -> None:
        for symbol in event.symbols:
            if self._indications.pop(symbol, None):
                for subscribed in self._watched(symbol).books:
                    subscribed.erase_indication()

    def strategy_created(self, event: StrategyCreated) -> None:
        if self._wants_sbbo:
            self._stale_sbbos[event.strategy.symbol] = None
            self._forget_leg_markets(event.strategy)

    def delisted(self, event: Delisted) -> None:
        for symbol in event.symbols:
            for subscription in self._subscriptions.values():
                subscription.erase(symbol)
            for table in (self._indications, self._watching):
                table.pop(symbol, None)

    def flush(self, changed: Iterable[str]) -> None:
        if not self._subscriptions:
            return
        watching = self._watching
        for symbol in changed:
            self._show_change(symbol, watching.get(symbol) or self._watched(symbol))
        for symbol in self._stale_sbbos:
            watched = watching.get(symbol) or self._watched(symbol)
            if watched.books and watched.reader is not None:
                bid, offer = watched.reader.sbbo()
                for subscribed in watched.books:
                    subscribed.show_sbbo(bid, offer)
        self._stale_sbbos.clear()
        for subscription in self._subscriptions.values():
            if subscription.unsent:
                subscription.send_increments()

    def _show_change(self, symbol: str, watched: _Watched) -> None:
        """Show a book. If it is a leg's, and the top of its market has moved, its strategies' SBBOs are stale."""
        reader = watched.reader
        if reader is None:
            self._show_underlying(symbol, watched)
            return
        bids, offers = best = reader.best()
        for subscribed in watched.books:
            if subscribed.depth == 1:
                subscribed.show_book(bids, offers)
            else:
                subscribed.show_book(*reader.levels(subscribed.depth))
            if self._wants_national:
                subscribed.show_national(*self._national(symbol))
        if not (self._wants_sbbo and reader.strategies):
            watched.leg_market = None
            return
        market = best if bids and offers else (best, self._engine.view.away(symbol))  # Away stands in for a side.
        if market != watched.leg_market:
            watched.leg_market = market
            self._stale_sbbos.update(reader.strategies)

    def _forget_leg_markets(self, strategy: Strategy) -> None:
        """Its SBBO is to be read from legs whose changes may be unflushed, and may yet be undone."""
        for leg in strategy.legs:
            if watched := self._watching.get(leg.symbol):
                watched.leg_market = None

    def _show_underlying(self, symbol: str, watched: _Watched) -> None:
        """Whatever its quote, a stock may have new bands."""
        for subscribed in watched.books:
            subscribed.show_national(*self._national(symbol))
        if self._wants_sbbo:
            self._stale_sbbos.update(dict.fromkeys(self._engine.view.strategies_holding(symbol)))

    # Subscriptions

    def _take_request(self, party: Party, message: Message) -> None:
        fields, profile, dialect = message.fields, party.profile, party.dialect
        request_id, kind = read.text(fields, tags.MDReqID), fields[tags.SubscriptionRequestType]
        key = (profile.comp_id, request_id)
        if kind == "2":
            if key not in self._subscriptions:
                raise refusal(tags.MDReqID, "names no subscription of this session")
            self._subscriptions[key].owed.clear()
            self._subscriptions.pop(key).send_increments()
            self._subscriptions_changed()
            return
        if key in self._subscriptions:
            raise _RequestRefused("1", tags.MDReqID, "is in use")
        names = [dialect.names.symbol(entry.fields) for entry in message.group(tags.NoRelatedSym)]
        depth, kinds = _read_depth(message), _read_kinds(message, dialect.market_data)
        self._check_names(names)
        held = self._subscriptions.values() if kind == "1" else self._filling
        if sum(each.party is party for each in held) >= self._limit:
            raise _RequestRefused("2", tags.MDReqID, f"is over the limit of {self._limit} subscriptions")
        subscription = Subscription(self._engine, party, request_id, names, depth, kinds)
        self._market.refresh(names)
        if kind == "1":
            self._subscriptions[key] = subscription
            self._subscriptions_changed()
        is_large = len(subscription.owed) > _FIRST_PIECE * _EMPTY_FOR_ONE
        self._send_snapshots(subscription, 0 if is_large else _FIRST_PIECE)
        if subscription.owed:
            if not self._filling:
                self._soon(self._send_more_snapshots)
            self._filling.append(subscription)

    def _subscriptions_changed(self) -> None:
        live = self._subscriptions.values()
        self._wants_sbbo = any(each.wants_sbbo for each in live)
        self._wants_national = any(each.wants_national for each in live)
        symbols = [symbol for each in live for symbol in (*sorted(each.names), *each.underlyings)]
        self._market.watch(self, symbols, {symbol for each in live for symbol in each.classes})
        self._watching.clear()

    def _check_names(self, names: list[str]) -> None:
        if not names:
            raise _RequestRefused("0", tags.NoRelatedSym, "must name a series, a strategy, a root or *")
        classes = self._engine.settings.classes
        groups = {EVERYTHING, *(each.symbol for each in classes), *(r.symbol for each in classes for r in each.roots)}
        for name in names:
            if name not in groups and self._engine.view.instrument(name) is None:
                raise _RequestRefused("0", tags.Symbol, f"{name} is not listed")

    def _send_snapshots(self, subscription: Subscription, count: int) -> None:
        """One for each instrument that is named. A wider name has one for each with something to show, then its own."""
        budget = count * _EMPTY_FOR_ONE
        while subscription.owed and budget > 0:
            symbols = list(islice(reversed(subscription.owed), _PIECE))
            self._market.refresh(symbols)
            for symbol in symbols:
                is_sent = symbol in subscription.owed and self._send_snapshot(subscription, symbol)
                budget -= _EMPTY_FOR_ONE if is_sent else 4 if self._market.moves else 1

    def _send_more_snapshots(self) -> None:
        self._filling = [each for each in self._filling if each.owed]
        if self._filling:
            self._send_snapshots(self._filling[0], _PIECE)
            self._soon(self._send_more_snapshots)

    def _send_snapshot(self, subscription: Subscription, symbol: str) -> bool:
        del subscription.owed[symbol]
        instrument, session, dialect = self._engine.view.instrument(symbol), subscription.session, subscription.dialect
        named, last = symbol in subscription.names, not subscription.owed
        if isinstance(instrument, Strategy):
            self._forget_leg_markets(instrument)
            if not named:
                session.send("d", dialect.notices.definition(instrument), False)
        elif isinstance(instrument, Portfolio):
            msg_type, body = dialect.notices.portfolio(instrument)
            session.send(msg_type, body, False)
        subscribed, earlier = subscription.book_of(symbol), len(subscription.unsent)
        status = self._draw(subscribed, symbol)
        if subscription.wants_national:
            subscribed.show_national(*self._national(symbol))
        del subscription.unsent[earlier:]  # The snapshot says the same.
        if not (named or last) and subscribed.is_empty:
            subscription.erase(symbol)
            return False
        entries = subscribed.snapshot_entries()
        session.send("W", dialect.market_data.snapshot(subscription.request_id, symbol, status, last, entries), False)
        return True

    def _national(self, symbol: str) -> tuple[int | None, int | None, int | None]:
        """The bid, the offer and, for an index, its value."""
        bid, offer = self._engine.away_view.national(symbol) or (None, None)
        is_index = any(each.symbol == symbol and each.kind == "index" for each in self._engine.settings.classes)
        return bid, offer, self._market.price(symbol) if is_index else None

    def _draw(self, subscribed: SubscribedBook, symbol: str) -> Status | None:
        """Show all of an instrument, and return its trading status."""
        view = self._engine.view
        book, reader = view.book(symbol, subscribed.depth), view.reader(symbol)
        if book is None or reader is None:
            return None
        subscribed.show_book(book.bids, book.offers)
        subscribed.show_sbbo(*reader.sbbo())
        if indication := self._indications.get(symbol):
            subscribed.show_indication(indication)
        return book.status

    def _watched(self, symbol: str) -> _Watched:
        """By each subscription that covers an instrument or an underlying. A snapshot that is owed goes first."""
        watched = self._watching.get(symbol)
        if watched is None:
            if (instrument := self._engine.view.instrument(symbol)) is None:
                covering = [each for each in self._subscriptions.values() if symbol in each.underlyings]
            else:
                names = names_of(instrument)
                covering = [each for each in self._subscriptions.values() if not names.isdisjoint(each.covers)]
            for each in covering:
                if symbol in each.owed:
                    self._send_snapshot(each, symbol)
            watched = _Watched(self._engine.view.reader(symbol), [each.book_of(symbol) for each in covering])
            if instrument is not None or covering:  # One that has just been delisted must not be entered again.
                self._watching[symbol] = watched
        return watched


def _read_depth(message: Message) -> int:
    if message.get(tags.MDUpdateType) == "0" and message.get(tags.SubscriptionRequestType) == "1":
        raise _RequestRefused("6", tags.MDUpdateType, "must be 1: updates are incremental")
    if message.get(tags.AggregatedBook) == "N":
        raise _RequestRefused("7", tags.AggregatedBook, "must be Y: books are shown by price level")
    depth = int(message.fields.get(tags.MarketDepth, "0"))
    if depth < 0:
        raise _RequestRefused("5", tags.MarketDepth, "must be 0 for the whole book, or a number of levels")
    return depth


def _read_kinds(message: Message, writer: MarketDataWriter) -> frozenset[str]:
    kinds = frozenset(entry.fields[tags.MDEntryType] for entry in message.group(tags.NoMDEntryTypes))
    if not kinds <= writer.entry_types:
        raise _RequestRefused("8", tags.MDEntryType, f"must be one of {', '.join(sorted(writer.entry_types))}")
    return kinds or writer.default_entry_types

"""The market-data role: subscriptions, snapshots, and increments that are conflated over each batch."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Final

from exchange.model.events import Delisted, Indication, StatusChanged, StrategyCreated, Traded
from exchange.model.instruments import Portfolio, Series, Strategy
from exchange.model.prices import dollars
from exchange.model.reasons import Reason, Refusal
from gateway.fix import Message, Session, encode_fields
from gateway.ports import fields as read
from gateway.ports import pictures
from gateway.ports.fields import MAX_TEXT, refusal
from gateway.ports.instruments import option_of, read_symbol
from gateway.ports.notices import STATUS_CODES, send_definition, send_portfolio
from gateway.ports.pictures import ENTRY_TYPES, SYNTHETIC_BID, SYNTHETIC_OFFER, TRADE, Picture
from gateway.ports.port import Execute, Port
from gateway.ports.tags import Tag
from gateway.settings import SessionSettings

if TYPE_CHECKING:
    from exchange import Engine

EVERYTHING: Final = "*"
MAX_INCREMENT_ENTRIES: Final = 200
"""In one message."""

Instrument = Series | Strategy | Portfolio


class _RequestRefused(Refusal):
    """A refusal with its MDReqRejReason (281)."""

    def __init__(self, code: str, tag: Tag, problem: str) -> None:
        super().__init__("Y" if code == "0" else "Z", f"{tag.label} {problem}")
        self.request_code = code


class _Subscription:
    def __init__(self, session: Session, request_id: str, names: list[str], depth: int, kinds: frozenset[str]) -> None:
        self.session = session
        self.request_id = request_id
        self.names = frozenset(names)
        self.depth = depth
        self.kinds = kinds
        self.wants_sbbo = SYNTHETIC_BID in kinds or SYNTHETIC_OFFER in kinds
        self.known: dict[str, Picture] = {}
        """What the subscriber has been told of each instrument, where that is anything."""
        self.unsent: list[str] = []

    def send_increments(self) -> None:
        for start in range(0, len(self.unsent), MAX_INCREMENT_ENTRIES):
            entries = self.unsent[start : start + MAX_INCREMENT_ENTRIES]
            self.session.send("X", f"262={self.request_id}\x01268={len(entries)}\x01{''.join(entries)}", False)
        self.unsent.clear()


class MarketData(Port):
    def __init__(self, engine: "Engine", sessions: Mapping[str, Session], execute: Execute, limit: int) -> None:
        """`limit` is the number of subscriptions that each session may have."""
        super().__init__(engine, sessions, execute)
        self._limit = limit
        self._subscriptions: dict[tuple[str, str], _Subscription] = {}
        self._stale: dict[str, None] = {}
        # Each of these has at most one entry for each instrument.
        self._indications: dict[str, Indication] = {}
        self._names: dict[str, frozenset[str]] = {}
        self._leg_markets: dict[str, object] = {}

    # Messages

    def request(self, session: Session, profile: SessionSettings, message: Message) -> None:
        try:
            self._take_request(session, profile, message)
        except _RequestRefused as refused:
            self.refuse(session, message, refused.reason, refused.request_code)

    def refuse(self, session: Session, message: Message, reason: Reason, code: str | None = None) -> None:
        fields = [(262, message.fields[Tag.MDReqID][:MAX_TEXT]), (281, code), (58, str(reason))]
        session.send("Y", encode_fields(fields), False)

    def forget(self, comp_id: str) -> None:
        """Subscriptions end with the connection."""
        self._subscriptions = {key: each for key, each in self._subscriptions.items() if key[0] != comp_id}

    # Events

    def traded(self, event: Traded) -> None:
        if not self._subscriptions:
            return
        entry = (
            f"279=0\x01269=2\x0155={event.symbol}\x01270={dollars(event.price)}\x01271={event.quantity}\x01"
            f"880={event.trade_id}\x019375={event.venue}\x01"
        )
        for subscription in self._watchers(event.symbol):
            if TRADE in subscription.kinds:
                subscription.unsent.append(entry)

    def indicated(self, event: Indication) -> None:
        """Each indication is published, even one that repeats the last."""
        self._indications[event.symbol] = event
        for subscription in self._watchers(event.symbol):
            for key, values in pictures.indication_entries(event).items():
                if key[0] in subscription.kinds:
                    known = subscription.known.setdefault(event.symbol, {})
                    subscription.unsent.append(pictures.update(event.symbol, key[0], values, key in known))
                    known[key] = values

    def status_changed(self, event: StatusChanged) -> None:
        for symbol in event.symbols:
            self._indications.pop(symbol, None)
        self._mark(event.symbols)

    def strategy_created(self, event: StrategyCreated) -> None:
        self._mark([event.strategy.symbol])

    def delisted(self, event: Delisted) -> None:
        for subscription in self._subscriptions.values():
            for symbol in event.symbols:
                subscription.unsent += pictures.increments(symbol, subscription.known.pop(symbol, {}), {})
        for table in (self._indications, self._names, self._leg_markets):
            for symbol in event.symbols:
                table.pop(symbol, None)

    def flush(self, changed: Iterable[str]) -> None:
        if not self._subscriptions:
            return
        stale, self._stale = self._stale, {}
        wants_sbbo = any(each.wants_sbbo for each in self._subscriptions.values())
        for symbol in changed:
            stale[symbol] = None
            if wants_sbbo:
                stale.update(dict.fromkeys(self._strategies_moved_by(symbol)))
        for symbol in stale:
            for subscription in self._watchers(symbol):
                before = subscription.known.pop(symbol, {})
                after = self._picture(subscription, symbol)[1]
                subscription.unsent += pictures.increments(symbol, before, after)
                if after:
                    subscription.known[symbol] = after
        for subscription in self._subscriptions.values():
            subscription.send_increments()

    def _take_request(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields = message.fields
        request_id, kind = read.text(fields, Tag.MDReqID), fields[Tag.SubscriptionRequestType]
        key = (profile.comp_id, request_id)
        if kind == "2":
            if key not in self._subscriptions:
                raise refusal(Tag.MDReqID, "names no subscription of this session")
            self._subscriptions.pop(key).send_increments()
            return
        if key in self._subscriptions:
            raise _RequestRefused("1", Tag.MDReqID, "is in use")
        names = [read_symbol(entry.fields) for entry in message.group(Tag.NoRelatedSym)]
        subscription = _Subscription(session, request_id, names, _read_depth(message), _read_kinds(message))
        self._check_names(names)
        if kind == "1":
            if sum(comp_id == profile.comp_id for comp_id, _ in self._subscriptions) >= self._limit:
                raise _RequestRefused("2", Tag.MDReqID, f"is over the limit of {self._limit} subscriptions")
            self._subscriptions[key] = subscription
            self._leg_markets.clear()
        self._send_snapshots(subscription, list(dict.fromkeys(names)))

    def _check_names(self, names: list[str]) -> None:
        if not names:
            raise _RequestRefused("0", Tag.NoRelatedSym, "must name a series, a strategy, a root or *")
        classes = self._engine.settings.classes
        groups = {EVERYTHING, *(each.symbol for each in classes), *(r.symbol for each in classes for r in each.roots)}
        for name in names:
            if name not in groups and self._engine.view.instrument(name) is None:
                raise _RequestRefused("0", Tag.Symbol, f"{name} is not listed")

    def _send_snapshots(self, subscription: _Subscription, names: list[str]) -> None:
        """One for each instrument that is named. A wider name has one for each with something to show, then its own."""
        view = self._engine.view
        wide = {name for name in names if view.instrument(name) is None}
        if wide:
            everything: list[Instrument] = [*view.all_series(), *view.portfolios(), *view.all_strategies()]
            for each in everything:
                if not wide.isdisjoint(self._names_of(each.symbol)) and each.symbol not in subscription.names:
                    self._send_snapshot(subscription, each.symbol, named=False, last=False)
        for name in names:
            self._send_snapshot(subscription, name, named=True, last=name == names[-1])

    def _send_snapshot(self, subscription: _Subscription, symbol: str, named: bool, last: bool) -> None:
        instrument = self._engine.view.instrument(symbol)
        if isinstance(instrument, Strategy) and not named:
            send_definition(subscription.session, instrument)
        elif isinstance(instrument, Portfolio):
            send_portfolio(subscription.session, instrument)
        status, picture = self._picture(subscription, symbol)
        if picture:
            subscription.known[symbol] = picture
        if picture or named:
            start = encode_fields([(262, subscription.request_id), (55, symbol), (326, status), (912, "Y" * last)])
            subscription.session.send("W", start + pictures.snapshot_group(picture), False)

    def _picture(self, subscription: _Subscription, symbol: str) -> tuple[int | None, Picture]:
        """An instrument's trading status and entries, as they stand."""
        view = self._engine.view
        book = view.book(symbol, subscription.depth)
        if book is None:
            return None, {}
        synthetic = view.synthetic(symbol) if subscription.wants_sbbo else None
        picture = pictures.draw(book, synthetic, self._indications.get(symbol))
        if subscription.kinds != ENTRY_TYPES:
            picture = {key: values for key, values in picture.items() if key[0] in subscription.kinds}
        return STATUS_CODES[book.status], picture

    def _strategies_moved_by(self, symbol: str) -> list[str]:
        """Those whose SBBO may have changed: none, unless the top of this leg's market did."""
        view = self._engine.view
        strategies = view.strategies_holding(symbol)
        if not strategies:
            self._leg_markets.pop(symbol, None)
            return []
        market = (view.book(symbol, 1), view.away(symbol))
        if self._leg_markets.get(symbol) == market:
            return []
        self._leg_markets[symbol] = market
        return strategies

    def _mark(self, symbols: Iterable[str]) -> None:
        if self._subscriptions:
            self._stale.update(dict.fromkeys(symbols))

    def _watchers(self, symbol: str) -> list[_Subscription]:
        names = self._names_of(symbol)
        return [each for each in self._subscriptions.values() if not names.isdisjoint(each.names)]

    def _names_of(self, symbol: str) -> frozenset[str]:
        """Every name under which an instrument can be subscribed to."""
        names = self._names.get(symbol)
        if names is None:
            instrument = self._engine.view.instrument(symbol)
            if instrument is None:
                return frozenset()
            if isinstance(instrument, Strategy):
                roots = [option.root for leg in instrument.legs if (option := option_of(leg.symbol))]
            else:
                roots = [instrument.root]
            names = self._names[symbol] = frozenset({EVERYTHING, symbol, instrument.underlying, *roots})
        return names


def _read_depth(message: Message) -> int:
    if message.get(Tag.MDUpdateType) == "0" and message.get(Tag.SubscriptionRequestType) == "1":
        raise _RequestRefused("6", Tag.MDUpdateType, "must be 1: updates are incremental")
    if message.get(Tag.AggregatedBook) == "N":
        raise _RequestRefused("7", Tag.AggregatedBook, "must be Y: books are shown by price level")
    depth = int(message.fields.get(Tag.MarketDepth, "0"))
    if depth < 0:
        raise _RequestRefused("5", Tag.MarketDepth, "must be 0 for the whole book, or a number of levels")
    return depth


def _read_kinds(message: Message) -> frozenset[str]:
    kinds = frozenset(entry.fields[Tag.MDEntryType] for entry in message.group(Tag.NoMDEntryTypes))
    if not kinds <= ENTRY_TYPES:
        raise _RequestRefused("8", Tag.MDEntryType, f"must be one of {', '.join(sorted(ENTRY_TYPES))}")
    return kinds or ENTRY_TYPES

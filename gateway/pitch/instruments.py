"""What the feeds list, and the messages that say so: mappings, definitions and trading status."""

from collections.abc import Container, Mapping, Sequence
from typing import Final

from exchange import Engine
from exchange.model.events import Session, Status
from exchange.model.instruments import Portfolio, Series, Strategy
from gateway.cboe_ids import short_symbol
from gateway.pitch import messages
from gateway.pitch.unit import Unit

_OSI_TAIL: Final = len("270115C00100000")


class Units:
    """A feed's units. An underlying that is assigned to none is on unit 1."""

    def __init__(self, units: Mapping[int, Unit], assigned: Mapping[str, int]) -> None:
        self.by_number = units
        self._assigned = assigned

    def of(self, underlying: str) -> Unit:
        return self.by_number[self._assigned.get(underlying, 1)]


class Listing:
    """A series, portfolio or strategy on its feed."""

    __slots__ = ("name", "opening", "session", "status", "symbol", "underlying", "unit", "was_halted")

    def __init__(self, name: str, symbol: bytes, underlying: str, unit: Unit) -> None:
        self.name = name
        """Our symbol."""
        self.symbol = symbol
        self.underlying = underlying
        self.unit = unit
        self.status: Status = "queuing"
        self.session: Session | None = None
        self.was_halted = False
        self.opening = b"O"
        """The kind of its last opening."""

    def opening_in(self, session: Session | None) -> bytes:
        return b"H" if self.was_halted else b"G" if session == "gth" else b"O"


class Instruments:
    def __init__(self, engine: Engine, simple: Units | None, complex: Units | None) -> None:
        self.listings: dict[str, Listing] = {}
        """By our symbol. Those of a feed that is off are left out."""
        self.sessions: dict[str, Session | None] = {}
        """The one that is running in each underlying."""
        self._underlyings: dict[str, str] = {}
        """Of each series, whichever feeds are on."""
        self._engine = engine
        self._simple = simple
        self._complex = complex
        self._feeds = [units for units in (simple, complex) if units is not None]

    def list_series(self, series: Series | Portfolio) -> None:
        """Both feeds map it, so that a strategy's legs can be resolved on the complex feed alone."""
        symbol = self._symbol(series.symbol).encode()
        mapping = messages.symbol_mapping(symbol, _osi_symbol(series), series.underlying)
        self._underlyings[series.symbol] = series.underlying
        for units in self._feeds:
            unit = units.of(series.underlying)
            unit.mappings[series.symbol] = mapping
            unit.unsequenced.append(mapping)
        if self._simple is not None:
            unit = self._simple.of(series.underlying)
            self.listings[series.symbol] = Listing(series.symbol, symbol, series.underlying, unit)

    def list_strategy(self, strategy: Strategy, time_ns: int) -> None:
        if self._complex is None:
            return
        underlying, symbol = strategy.underlying, self._symbol(strategy.symbol).encode()
        legs = [(self._symbol(leg.symbol), leg.side * leg.ratio) for leg in strategy.legs]
        unit = self._complex.of(underlying)
        offset = unit.offset(time_ns)
        unit.pending.append(messages.definition(offset, symbol, underlying, legs))
        unit.definitions[strategy.symbol] = messages.definition(0, symbol, underlying, legs)
        self.listings[strategy.symbol] = Listing(strategy.symbol, symbol, underlying, unit)

    def delist(self, names: Sequence[str], time_ns: int) -> None:
        """PITCH cannot withdraw an instrument, so its last word is a halt."""
        for name in names:
            self._underlyings.pop(name, None)
            if listing := self.listings.pop(name, None):
                _send_status(listing, b"HH", time_ns)
                del listing.unit.statuses[name]
                listing.unit.definitions.pop(name, None)
            for units in self._feeds:
                for unit in units.by_number.values():
                    unit.mappings.pop(name, None)

    def note_session(self, name: str, session: Session | None) -> None:
        """Of the underlying of this instrument. A close is not noted, as some books may have opened again already."""
        if session is not None and (underlying := self._underlyings.get(name)):
            self.sessions[underlying] = session

    def set_status(
        self,
        names: Sequence[str],
        status: Status,
        session: Session | None,
        time_ns: int,
        in_rotation: Container[str] | None = None,
    ) -> None:
        """Of one underlying's instruments. With `in_rotation` a series opens through R, and those in it stay there."""
        listings = [self.listings[name] for name in names if name in self.listings]
        if not listings:
            return
        unit, overnight = listings[0].unit, self._trades_overnight(listings[0].underlying)
        is_bracketed = not unit.is_complex and len(listings) > 1
        if is_bracketed:
            unit.mark(messages.TRANSACTION_BEGIN, time_ns)
        letters = _letters(status, session, overnight)
        for listing in listings:
            listing.status, listing.session = status, session
            if status == "open":
                listing.opening = listing.opening_in(session)
            listing.was_halted = status == "halted" or (listing.was_halted and status == "queuing" and bool(session))
            if status == "open" and in_rotation is not None and not listing.unit.is_complex:
                _send_status(listing, b"QR" if session == "gth" else b"RH", time_ns)
                if listing.name in in_rotation:
                    continue
            _send_status(listing, letters, time_ns)
        if is_bracketed:
            unit.mark(messages.TRANSACTION_END, time_ns)

    def end_rotation(self, listing: Listing, time_ns: int) -> None:
        overnight = self._trades_overnight(listing.underlying)
        _send_status(listing, _letters(listing.status, listing.session, overnight), time_ns)

    def _symbol(self, name: str) -> str:
        return short_symbol(self._engine.view, name) or name

    def _trades_overnight(self, underlying: str) -> bool:
        venue = self._engine.settings
        return venue.hours is not None and any(each.all_sessions for each in venue.classes if each.symbol == underlying)


def _send_status(listing: Listing, letters: bytes, time_ns: int) -> None:
    unit = listing.unit
    offset = unit.offset(time_ns)
    unit.pending.append(messages.trading_status(offset, listing.symbol, letters))
    unit.statuses[listing.name] = listing.symbol, letters


def _letters(status: Status, session: Session | None, overnight: bool) -> bytes:
    """The status of the regular session, then that of the overnight one, which is H whenever there is none to join."""
    if status == "halted":
        return b"HH"
    if status == "queuing":
        return b"QQ" if overnight and session in (None, "gth") else b"QH"
    return b"QT" if session == "gth" else b"LH" if session == "curb" else b"TH"


def _osi_symbol(series: Series | Portfolio) -> str:
    """A variance portfolio has none, so it takes the shape of one: SPXVAR270104C00000000."""
    name = series.symbol
    if isinstance(series, Portfolio):
        return f"{series.underlying[:3] + 'VAR':6}{name[-6:]}C00000000"
    return f"{name[:-_OSI_TAIL]:6}{name[-_OSI_TAIL:]}"

"""Tells a session with `overnight_reports` of its GTC and GTD orders: after the close, and again the next day."""

from collections.abc import Mapping
from datetime import time
from typing import Final

from exchange import Engine
from exchange.model import rules
from exchange.model.events import StatusChanged
from exchange.model.terms import NewOrder
from exchange.venue.calendar import eastern_date, eastern_ns, next_window
from exchange.venue.work import Work
from gateway.fix.roles.handlers import Do, Party
from gateway.sequencer.participant import NEVER

_NEXT_DAY_BEGINS: Final = time(20)
"""Eastern, on the day of the close: before Global Trading Hours."""


class Overnight:
    def __init__(self, engine: Engine, parties: Mapping[str, Party], do: Do) -> None:
        self._engine, self._do = engine, do
        self.parties = [party for party in parties.values() if party.profile.overnight_reports]
        self._next_day_ns = NEVER
        self._owed: list[Party] = []
        """Those that have yet to hear that their orders are back."""
        self._closed_ns: dict[str, int] = {}

    def wake_ns(self) -> int:
        """Each close needs a batch of its own, so that the orders are reported as they then stood."""
        return min(self._next_day_ns, self._engine.next_timer_ns)

    def resume(self) -> None:
        """A start after the close cannot know who has been told, and tells again."""
        engine, now_ns = self._engine, self._engine.now_ns
        if not any(engine.view.session(each) for each in engine.view.underlyings()):
            is_evening = self._day_to_come(engine.view.underlyings()[0], now_ns)
            self._next_day_ns = eastern_ns(eastern_date(now_ns), _NEXT_DAY_BEGINS) if is_evening else now_ns

    def status_changed(self, event: StatusChanged) -> None:
        if not self.parties or event.session is not None or event.rule != rules.HOURS:
            return
        instrument = self._engine.view.instrument(event.symbols[0])
        if instrument is None or self._closed_ns.get(instrument.underlying) == event.time_ns:
            return
        if self._day_to_come(instrument.underlying, event.time_ns):
            self._closed_ns[instrument.underlying] = event.time_ns
            self._next_day_ns = eastern_ns(eastern_date(event.time_ns), _NEXT_DAY_BEGINS)
            for party in self.parties:
                self._do(self._reporting(party, instrument.underlying))

    def begin(self, now_ns: int) -> None:
        if now_ns >= self._next_day_ns:
            self._next_day_ns, self._owed = NEVER, list(self.parties)
            for party in self.parties:
                if party.session.logged_on:
                    self.logged_on(party)

    def logged_on(self, party: Party) -> None:
        if party in self._owed:
            self._owed.remove(party)
            self._do(self._reporting(party, ""))

    def _day_to_come(self, underlying: str, time_ns: int) -> bool:
        """Whether the class trades next on a later day."""
        venue = self._engine.settings
        settings = next(each for each in venue.classes if each.symbol == underlying)
        return next_window(settings, venue, time_ns).day > eastern_date(time_ns)

    def _reporting(self, party: Party, underlying: str) -> Work:
        """The orders in a class that has closed; or, with no class, all of them as the next day's."""

        def is_carried(terms: NewOrder, symbol: str) -> bool:
            return terms.time_in_force in ("gtc", "gtd") and underlying in ("", party.dialect.names.underlying(symbol))

        carried = yield from self._engine.view.orders_of(party.profile.comp_id, is_carried)
        for order in carried.orders:
            if order.place != "done":
                party.session.send("8", party.dialect.reports.overnight(order, next_day=not underlying))
            yield 1

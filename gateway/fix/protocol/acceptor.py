"""The accepting side of FIX: its sessions, and what their connections share."""

from collections.abc import Iterable

from gateway.fix.protocol.application import Application
from gateway.fix.protocol.dictionary import Dictionary
from gateway.fix.protocol.limits import Limits
from gateway.fix.protocol.parser import Parser
from gateway.fix.protocol.sender import Store
from gateway.fix.protocol.session import Session, Shared
from gateway.fix.protocol.timestamps import Clock


class Acceptor:
    """Speaks each FIX version that it has a dictionary for. It knows the time only from `set_time`."""

    def __init__(
        self,
        comp_id: str,
        dictionaries: Iterable[Dictionary],
        application: Application,
        limits: Limits | None = None,
        now_ns: int = 0,
    ) -> None:
        self.comp_id = comp_id
        self.dictionaries = {each.version: each for each in dictionaries}
        self.application = application
        self.limits = limits or Limits()
        self.clock = Clock(now_ns, self.limits.clock_skew_s)
        self.sessions: dict[str, Session] = {}
        self._shared = Shared(comp_id, self.clock, self.limits, application.on_problem, application.convert, [])
        self._parsers: dict[tuple[Dictionary, bool], Parser] = {}

    def set_time(self, now_ns: int) -> None:
        """Give the wall-clock time, in nanoseconds since 1970."""
        self.clock.set(now_ns)

    def add_session(
        self, comp_id: str, store: Store, strict: bool = False, dictionaries: Iterable[Dictionary] = ()
    ) -> Session:
        """Its messages are checked against its own dictionaries, if it has any. Its Logon never is."""
        session = self.sessions[comp_id] = Session(self._shared, comp_id, store, strict)
        session.dictionaries = {each.version: each for each in dictionaries} or self.dictionaries
        return session

    def take_touched(self) -> list[Session]:
        """The sessions whose numbers or output have changed since the last call."""
        touched = self._shared.touched.copy()
        self._shared.touched.clear()
        for session in touched:
            session.touched = False
        return touched

    def parser(self, dictionary: Dictionary, strict: bool) -> Parser:
        if (dictionary, strict) not in self._parsers:
            self._parsers[dictionary, strict] = Parser(dictionary, strict, self.limits)
        return self._parsers[dictionary, strict]

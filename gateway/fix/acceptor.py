"""The accepting side of FIX: its sessions, and what their connections share."""

from collections.abc import Iterable

from gateway.fix.application import Application
from gateway.fix.connection import Connection
from gateway.fix.dictionary import Dictionary
from gateway.fix.limits import Limits
from gateway.fix.parser import Parser
from gateway.fix.session import Session
from gateway.fix.store import Store
from gateway.fix.timestamps import Clock
from gateway.fix.wire import FIX44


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
        self.touched: list[Session] = []
        self._parsers = {
            (version, strict): Parser(dictionary, strict, self.limits)
            for version, dictionary in self.dictionaries.items()
            for strict in (False, True)
        }

    def set_time(self, now_ns: int) -> None:
        """Give the wall-clock time, in nanoseconds since 1970."""
        self.clock.set(now_ns)

    def add_session(
        self,
        comp_id: str,
        store: Store,
        strict: bool = False,
        next_in: int = 1,
        next_out: int = 1,
        version: str = FIX44,
    ) -> Session:
        """Add a session, new or restored. `version` holds until a Logon says otherwise."""
        session = self.sessions[comp_id] = Session(self, comp_id, store, strict, next_in, next_out, version)
        return session

    def connect(self) -> Connection:
        return Connection(self)

    def take_touched(self) -> list[Session]:
        """The sessions whose numbers or output have changed since the last call."""
        touched, self.touched = self.touched, []
        for session in touched:
            session.touched = False
        return touched

    def parser(self, version: str, strict: bool) -> Parser:
        return self._parsers[version, strict]

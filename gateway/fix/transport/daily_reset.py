"""`reset_at`: sequence numbers that start again each day, by the wall clock."""

from collections.abc import Iterable
from datetime import time, timedelta

from exchange.venue.calendar import eastern_date, eastern_ns
from gateway.fix.protocol.session import Channel
from gateway.fix.transport.managed_session import ManagedSession
from gateway.sequencer.participant import NEVER


class DailyReset:
    def __init__(self, sessions: Iterable[ManagedSession]) -> None:
        self._times = {each: each.settings.reset_at for each in sessions if each.settings.reset_at is not None}
        self.due_ns = 0 if self._times else NEVER

    def reset(self, wall_ns: int) -> list[Channel]:
        """Reset each session whose time has come since it was last used. Gives the connections that this closed."""
        closed = []
        for managed, reset_at in self._times.items():
            session = managed.session
            if (session.next_in, session.next_out) != (1, 1) and _after(managed.active_ns, reset_at) <= wall_ns:
                if (connection := session.connection) is not None:
                    connection.hang_up(f"The session's day ends at {reset_at} Eastern; log on again with MsgSeqNum 1")
                    closed.append(connection)
                session.reset()
        self.due_ns = min(_after(wall_ns, reset_at) for reset_at in self._times.values())
        return closed


def _after(wall_ns: int, clock: time) -> int:
    today = eastern_date(wall_ns)
    time_ns = eastern_ns(today, clock)
    return time_ns if time_ns > wall_ns else eastern_ns(today + timedelta(days=1), clock)

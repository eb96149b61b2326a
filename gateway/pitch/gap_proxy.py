"""The Gap Request Proxy: a listener asks over TCP for what it lost, which is sent again to the gap destination."""

import struct
from collections.abc import Callable, Mapping
from time import time_ns
from typing import Final

from exchange.model.prices import MINUTE, SECOND
from exchange.venue.calendar import eastern_date
from gateway.pitch import messages
from gateway.pitch.channel import Channel
from gateway.pitch.service import Connection, Logins, Rubbish, Service, Session
from gateway.settings import Limits

MOST_MESSAGES: Final = 100
ALLOWANCES: Final = {b"D": 100_000, b"M": 1_500, b"S": 320}
"""Requests in a day, a minute and a second of the wall clock, by the status that refuses one more."""

_REQUEST: Final = struct.Struct("<BBBIH")
_MOST_SESSIONS: Final = 10_000


class Allowance:
    """What one session has used. A refused request uses nothing."""

    def __init__(self) -> None:
        self._used = dict.fromkeys(ALLOWANCES, (0, 0))

    def spend(self, wall_ns: int) -> bytes:
        periods = {b"D": eastern_date(wall_ns).toordinal(), b"M": wall_ns // MINUTE, b"S": wall_ns // SECOND}
        counts = {status: count if period == periods[status] else 0 for status, (period, count) in self._used.items()}
        for status, most in ALLOWANCES.items():
            if counts[status] >= most:
                return status
        self._used = {status: (periods[status], count + 1) for status, count in counts.items()}
        return b"A"


class GapProxy(Service):
    def __init__(self, name: str, logins: Logins, limits: Limits, channels: Mapping[int, Channel]) -> None:
        super().__init__(name, logins, limits)
        self.wall_clock: Callable[[], int] = time_ns
        self._channels = channels
        self._allowances: dict[Session, Allowance] = {}

    def accept(self) -> Connection:
        return _Client(self)

    def allowance_of(self, session: Session) -> Allowance:
        """It outlasts a connection. Where any login is accepted, only the latest sessions are remembered."""
        allowance = self._allowances[session] = self._allowances.pop(session, Allowance())
        if len(self._allowances) > _MOST_SESSIONS:
            del self._allowances[next(iter(self._allowances))]
        return allowance

    def request(self, allowance: Allowance, unit_number: int, sequence: int, count: int) -> bytes:
        """The status of the response."""
        channel = self._channels.get(unit_number)
        if channel is None:
            return b"I"
        if count > MOST_MESSAGES:
            return b"C"
        unit = channel.unit
        first, following = unit.counted(sequence), unit.sent + 1
        if not (sequence and unit.retention.oldest(following) <= first < first + count <= following):
            return b"O"
        status = allowance.spend(self.wall_clock())
        if status == b"A":
            channel.replay(first, count)
        return status


class _Client(Connection):
    _allowance: Allowance

    def __init__(self, proxy: GapProxy) -> None:
        super().__init__(proxy)
        self._proxy = proxy

    def logged_in(self, session: Session) -> None:
        self._allowance = self._proxy.allowance_of(session)

    def handle(self, message: bytes) -> None:
        if message[1] != 0x03:
            raise Rubbish(f"a message of type 0x{message[1]:02X} is not a GapRequest")
        _, _, unit, sequence, count = _REQUEST.unpack_from(message)
        status = self._proxy.request(self._allowance, unit, sequence, count)
        self.send(messages.gap_response(unit, sequence, count, status))

    def tick(self) -> None:
        super().tick()
        if self.session is not None and self._proxy.now_s - self.sent_s >= 1:
            self.write(messages.heartbeat(0))

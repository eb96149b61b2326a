"""One unit of one feed: its numbered messages, its clock, and the image of what a listener should now hold."""

from collections.abc import Callable, Iterator
from datetime import date, time, timedelta
from typing import NamedTuple

from exchange.model.prices import HOUR, SECOND
from exchange.model.views import Displayed
from exchange.venue.calendar import eastern_date, eastern_ns
from gateway.pitch import messages
from gateway.pitch.retention import Retention


class Image(NamedTuple):
    """A unit as it stood after one message. Its tables are by our symbols and ids."""

    sequence: int
    clock: tuple[bytes, ...]
    """The last TimeReference and Time."""
    definitions: dict[str, bytes]
    statuses: dict[str, tuple[bytes, bytes]]
    orders: dict[int, Displayed]
    short: range

    def messages(self) -> Iterator[bytes]:
        """Orders come in the order of their priority, so a listener that adds each at the back has the queues."""
        yield from self.clock
        yield from self.definitions.values()
        for symbol, letters in self.statuses.values():
            yield messages.trading_status(0, symbol, letters)
        for order in self.orders.values():
            yield messages.add_order(0, self.statuses[order.symbol][0], order, self.short)


class Unit:
    def __init__(self, number: int, is_complex: bool, trade_date: Callable[[int], date]) -> None:
        self.number = number
        self.is_complex = is_complex
        self.short = messages.SIGNED_CENTS if is_complex else messages.UNSIGNED_CENTS
        self.sent = 0
        """The number of the last message that has left."""
        self.retention = Retention(1)
        self.pending: list[bytes] = []
        """The messages of the open batch, which wait for the journal."""
        self.unsequenced: list[bytes] = []
        self.second_ns = -SECOND
        """The second that the last Time message named."""

        self.mappings: dict[str, bytes] = {}
        self.definitions: dict[str, bytes] = {}
        self.statuses: dict[str, tuple[bytes, bytes]] = {}
        """Each instrument's feed symbol, and its two letters."""
        self.orders: dict[int, Displayed] = {}
        """In the order in which they came to their prices."""

        self._trade_date = trade_date
        self._day_ends_ns = 0
        self._day = date.min
        self._reference = self._time = b""

    def go_on_from(self, sent: int) -> None:
        """The messages of an earlier run cannot be asked for."""
        self.sent, self.retention = sent, Retention(sent + 1)

    def offset(self, time_ns: int) -> int:
        """The time offset for a message that is about to be added, after a Time message if one is due."""
        offset = time_ns - self.second_ns
        if offset < SECOND:
            return offset if offset > 0 else 0
        second, offset = divmod(time_ns, SECOND)
        self.second_ns = time_ns - offset
        is_new_day = time_ns >= self._day_ends_ns
        if is_new_day:
            self._day = eastern_date(time_ns)
            self._day_ends_ns = eastern_ns(self._day + timedelta(days=1), time())
        second_of_day = _second_of_day(self._day, self.second_ns)
        if is_new_day:
            midnight, trade_date = eastern_ns(self._day, time()) // SECOND, int(f"{self._trade_date(time_ns):%Y%m%d}")
            self._reference = messages.time_reference(midnight, second_of_day, offset, trade_date)
            self.pending.append(self._reference)
        self._time = messages.time(second_of_day, second)
        self.pending.append(self._time)
        return offset

    def mark(self, kind: int, time_ns: int) -> None:
        """Add a message that holds only its time."""
        offset = self.offset(time_ns)
        self.pending.append(messages.numbered(kind, offset))

    def clear(self, time_ns: int) -> None:
        self.mark(messages.UNIT_CLEAR, time_ns)
        for table in (self.mappings, self.definitions, self.statuses, self.orders):
            table.clear()

    def take_datagrams(self) -> list[bytes]:
        """Number the pending messages, and keep them for gap requests."""
        pending, first = self.pending, self.sent + 1
        payload, count = b"".join(pending), len(pending)
        self.sent += count
        if len(payload) <= messages.ROOM and count <= messages.MOST_MESSAGES:
            self.retention.add(payload, first + count)
            datagrams = [messages.block(payload, count, self.number, first)]
        else:
            datagrams = list(messages.blocks(pending, self.number, first))
            for datagram in datagrams:
                first += datagram[2]
                self.retention.add(datagram[messages.HEADER.size :], first)
        pending.clear()
        return datagrams

    def image(self) -> Image:
        """Take it between batches."""
        tables = self.definitions.copy(), self.statuses.copy(), self.orders.copy()
        return Image(self.sent, (self._reference, self._time), *tables, self.short)

    def reference_data(self) -> list[bytes]:
        return [*self.mappings.values(), *self.definitions.values()]

    def counted(self, on_wire: int) -> int:
        """Our count for a number on the wire: the one nearest to the live sequence."""
        half = messages.LAST_SEQUENCE // 2
        nearest = self.sent + (on_wire - self.sent + half) % messages.LAST_SEQUENCE - half
        return nearest if nearest > 0 else on_wire


def _second_of_day(day: date, time_ns: int) -> int:
    """What Eastern clocks show, which on the two days that they change is not the time since midnight."""
    noon_ns, midnight_ns = eastern_ns(day, time(12)), eastern_ns(day, time())
    has_changed = time_ns - midnight_ns >= 2 * HOUR
    return (time_ns - (noon_ns - 12 * HOUR if has_changed else midnight_ns)) // SECOND

"""Listens to a feed, and recovers what the network loses."""

import asyncio
import os
import socket
import ssl
from collections import Counter
from collections.abc import Callable, Coroutine, Mapping
from contextlib import AsyncExitStack, suppress
from typing import Any, NamedTuple, Self

from spreadpit.controls import Controls
from spreadpit.errors import ConnectError, Disconnected, SpreadpitError
from spreadpit.pitch import messages as on
from spreadpit.pitch.books import Books
from spreadpit.pitch.codec import Block, DecodeError, FeedName, decode_block
from spreadpit.pitch.messages import Message
from spreadpit.pitch.sequencing import Sequence, on_wire
from spreadpit.pitch.services import Access, LoginRefused, Session
from spreadpit.pitch.udp import join
from spreadpit.stream import Stream

_MOST_IN_A_REQUEST = 100
_MOST_BY_REQUEST = 5_000
"""A larger gap is mended by a spin, which spares the session's allowance."""
_TRIES = 4
_PATIENCE_S = 0.1
"""How long a replay may take, times the number of the try."""
_RETRY_S = 0.2


class Addresses(NamedTuple):
    """Where one unit is. The destinations are HOST:PORT."""

    destination: str
    gap_destination: str = ""
    spin_port: int = 0


class Listener:
    """`async with Listener("complex") as feed`, then `async for message in feed`: each once, in its unit's order.

    `feed.books` is kept up whether or not the messages are read. A lost datagram is asked for again. Where that fails
    the unit is spun, which reads as a `UnitClear` followed by the image.
    """

    def __init__(
        self,
        feed: FeedName = "complex",
        controls: Controls | None = None,
        *,
        units: Mapping[int, Addresses] | None = None,
        host: str = "127.0.0.1",
        grp_port: int = 0,
        interface: str = "127.0.0.1",
        username: str | None = None,
        password: str | None = None,
        session_sub_id: str = "",
        tls: ssl.SSLContext | bool = False,
    ) -> None:
        """The addresses are asked of the HTTP API at `controls`, unless `units`, `host` and `grp_port` give them.

        The login defaults to $SPREADPIT_PITCH_USERNAME and $SPREADPIT_PITCH_PASSWORD.
        """
        self.books = Books(feed)
        self.counts: Counter[str] = Counter()
        """Of `gap_requests`, `spins`, `bad_datagrams`, and messages `lost` for good for want of a Spin Server."""
        self._controls = None if units else controls or Controls()
        self._units = dict(units or {})
        self._grp_port = grp_port
        self._interface = interface
        self._access = Access(
            feed,
            self._controls.host if self._controls else host,
            os.environ.get("SPREADPIT_PITCH_USERNAME", "") if username is None else username,
            os.environ.get("SPREADPIT_PITCH_PASSWORD", "") if password is None else password,
            session_sub_id,
            tls,
        )
        self._sequences: dict[int, Sequence] = {}
        self._seconds: dict[int, int] = {}
        self._stream: Stream[tuple[int, int, Message]] = Stream()
        self._proxy: Session | None = None
        self._refusals = 0
        self._restarts = 0
        self._news = asyncio.Event()
        self._failure: BaseException | None = None
        self.unit = 0
        """That of the message last read."""
        self.time_ns = 0
        """Its exchange time, in nanoseconds since 1970."""

    async def __aenter__(self) -> Self:
        """Returns with the books up to date. The first images are not among the messages. Raises `ConnectError`."""
        async with AsyncExitStack() as stack:
            await self._discover()
            self._sequences = {unit: Sequence() for unit in self._units}
            for destination in {each.destination for each in self._units.values()}:
                self._bind(stack, destination, is_live=True)
            for destination in self._gap_destinations():
                self._bind(stack, destination, is_live=False)
            if self._grp_port:
                self._proxy = await Session(self._access, self._grp_port).__aenter__()
                self._start(stack, self._keep_proxy(self._proxy))
            for unit, addresses in self._units.items():
                if addresses.spin_port:
                    await self._spin(unit, is_told=False)
                self._start(stack, self._recover(unit))
            stack.callback(self._stream.end, Disconnected("the listener is closed"))
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Message:
        self.unit, self.time_ns, message = await anext(self._stream)
        return message

    def drain(self) -> list[Message]:
        """The unread messages, without waiting."""
        return [message for _, _, message in self._stream.drain()]

    async def catch_up(self, sequences: Mapping[int, int] | None = None) -> None:
        """Wait until the books hold all that the exchange has sent by now, or each unit up to the given number."""
        if sequences is None:
            sequences = {each["unit"]: each["sequence"] for each in (await self._describe())["units"]}
        for unit, number in sequences.items():
            sequence = self._sequences[unit]
            if number:
                self._take(Block(unit, on_wire(number + 1)), is_live=False)
            wanted = sequence.counted(number)
            await self._until(lambda: (sequence.next or 0) > wanted)  # noqa: B023

    # Datagrams

    def _gap_destinations(self) -> set[str]:
        units = self._units.values()
        return {each.gap_destination for each in units} - {"", *(each.destination for each in units)}

    def _bind(self, stack: AsyncExitStack, destination: str, is_live: bool) -> None:
        udp = stack.enter_context(join(destination, self._interface))
        loop = asyncio.get_running_loop()
        loop.add_reader(udp, self._read, udp, is_live)
        stack.callback(loop.remove_reader, udp)

    def _read(self, udp: socket.socket, is_live: bool) -> None:
        with suppress(BlockingIOError):
            for _ in range(64):
                try:
                    self._take(decode_block(udp.recv(65_535), self._access.feed), is_live)
                except DecodeError:
                    self.counts["bad_datagrams"] += 1

    def _take(self, block: Block, is_live: bool) -> None:
        sequence, addresses = self._sequences.get(block.unit), self._units.get(block.unit)
        if sequence is None or addresses is None:
            return
        if not block.sequence:
            awaits_spin = sequence.next is None and addresses.spin_port
            for message in block.messages:
                self._deliver(block.unit, message, is_told=not awaits_spin and self._is_news(message))
            return
        if is_live and addresses.destination != addresses.gap_destination and sequence.starts_again(block):
            self._distrust(block.unit)
        sequence.take(block, is_live)
        self._release(block.unit)

    def _is_news(self, message: Message) -> bool:
        """The loops say the same all day."""
        if isinstance(message, on.SymbolMapping):
            return self.books.mappings.get(message.symbol) != message
        if isinstance(message, on.ComplexInstrumentDefinitionExpanded):
            return message.symbol not in self.books.definitions
        return True

    def _release(self, unit: int) -> None:
        for message in self._sequences[unit].release():
            self._deliver(unit, message)
        self._wake()

    def _deliver(self, unit: int, message: Message, is_told: bool = True) -> None:
        self.books.apply(message, unit)
        if isinstance(message, on.Time):
            self._seconds[unit] = message.epoch_time or 0
        elif isinstance(message, on.TimeReference):
            self._seconds[unit] = message.midnight_reference + message.time
        if is_told:
            time_ns = self._seconds.get(unit, 0) * 10**9 + getattr(message, "time_offset", 0)
            self._stream.put((unit, time_ns, message))

    def _distrust(self, unit: int) -> None:
        """The exchange may be another than it was, so the numbers say nothing of the books."""
        self._restarts += 1
        self._sequences[unit].reset()
        self._deliver(unit, on.UnitClear(0))
        self._wake()

    # Recovery

    async def _recover(self, unit: int) -> None:
        sequence = self._sequences[unit]
        while True:
            await self._until(lambda: sequence.has_gap or (sequence.next is None and sequence.live > 0))
            if sequence.has_gap and await self._fill_gap(unit):
                continue
            if not self._units[unit].spin_port:
                self.counts["lost"] += sequence.first_held() - (sequence.next or 1)
                sequence.go_on_from(sequence.first_held())
                self._release(unit)
                continue
            try:
                await self._spin(unit)
            except LoginRefused:
                raise
            except SpreadpitError:
                await asyncio.sleep(_RETRY_S)
                with suppress(SpreadpitError):
                    await self._discover()

    async def _fill_gap(self, unit: int) -> bool:
        """Whether all that is missing now has come."""
        sequence, refusals = self._sequences[unit], self._refusals
        end = sequence.live
        for attempt in range(1, _TRIES + 1):
            missing = [(first, count) for first, count in sequence.missing() if first < end]
            if self._proxy is None or self._refusals > refusals or sum(n for _, n in missing) > _MOST_BY_REQUEST:
                break
            for first, count in missing:
                for start in range(first, first + count, _MOST_IN_A_REQUEST):
                    self.counts["gap_requests"] += 1
                    size = min(_MOST_IN_A_REQUEST, first + count - start)
                    self._proxy.send(on.GapRequest(unit, on_wire(start), size))
            with suppress(TimeoutError):
                async with asyncio.timeout(_PATIENCE_S * attempt):
                    await self._until(lambda: (sequence.next or end) >= end or self._refusals > refusals)
            if (sequence.next or end) >= end:
                return True
        return False

    async def _spin(self, unit: int, is_told: bool = True) -> None:
        sequence, restarts = self._sequences[unit], self._restarts
        heard = sequence.live
        async with Session(self._access, self._units[unit].spin_port) as server:
            number, image = await server.spin()
        following = sequence.counted(number) + 1
        if restarts != self._restarts:
            return
        if following < heard:  # What was heard came from an earlier run.
            sequence.reset()
        elif following <= (sequence.next or 0):
            return
        self.counts["spins"] += 1
        for message in (on.UnitClear(0), *image):
            self._deliver(unit, message, is_told)
        sequence.go_on_from(following)
        self._release(unit)

    async def _keep_proxy(self, proxy: Session) -> None:
        """When the proxy hangs up the exchange may have restarted, on other ports and with other numbers."""
        while True:
            try:
                with suppress(Disconnected):
                    while True:
                        if (await proxy.expect(on.GapResponse)).status != "A":
                            self._refusals += 1
                            self._wake()
            finally:
                self._proxy = None
                await proxy.__aexit__()
            for unit, addresses in self._units.items():
                if addresses.spin_port:
                    self._distrust(unit)
            self._proxy = proxy = await self._reconnect()

    async def _reconnect(self) -> Session:
        while True:
            await asyncio.sleep(_RETRY_S)
            try:
                await self._discover()
                return await Session(self._access, self._grp_port).__aenter__()
            except LoginRefused:
                raise
            except SpreadpitError:
                continue

    async def _discover(self) -> None:
        if self._controls is None:
            return
        feed = await self._describe()
        units = {
            each["unit"]: Addresses(each["destination"], each["gap_destination"], each["spin_port"])
            for each in feed["units"]
        }
        if self._units and {n: each[:2] for n, each in units.items()} != {n: e[:2] for n, e in self._units.items()}:
            self._fail(Disconnected("the exchange has restarted with other destinations; open a new listener"))
        else:
            self._units, self._grp_port = units, feed["grp_port"]

    async def _describe(self) -> Any:
        name = self._access.feed
        if self._controls is None:
            raise SpreadpitError("this listener was given no HTTP API to ask; pass the sequences")
        feeds = await self._controls.get("/api/feeds")
        if name not in feeds:
            raise ConnectError(f"the {name} feed is off; start the exchange with --pitch")
        return feeds[name]

    # Waiting

    def _start(self, stack: AsyncExitStack, work: Coroutine[None, None, None]) -> None:
        task = asyncio.create_task(work)
        task.add_done_callback(lambda done: None if done.cancelled() else self._fail(done.exception()))
        stack.push_async_callback(asyncio.wait, [task])
        stack.callback(task.cancel)

    def _fail(self, cause: BaseException | None) -> None:
        self._failure = cause
        self._stream.end(cause if isinstance(cause, SpreadpitError) else SpreadpitError(f"it failed: {cause!r}"))
        self._wake()

    def _wake(self) -> None:
        self._news.set()
        self._news.clear()

    async def _until(self, is_so: Callable[[], bool]) -> None:
        while not is_so():
            if self._failure is not None:
                raise self._failure
            await self._news.wait()

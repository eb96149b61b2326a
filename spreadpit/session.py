"""The initiator's side of a FIX session: logon, heartbeats, sequence numbers, resends and reconnecting."""

import asyncio
import contextlib
import os
import ssl
import time
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime
from typing import Literal, Self, TypedDict, Unpack

from sortedcontainers import SortedDict

from spreadpit.errors import ConnectError, Disconnected, SpreadpitError
from spreadpit.loops import LoopOwner, until_idle
from spreadpit.message import Field, Message, decode, encode, read_frame
from spreadpit.standing import StandingRequests, end_of_subscription, is_subscription
from spreadpit.stream import Stream

Version = Literal["4.2", "4.4"]
Direction = Literal["sent", "received"]

MAX_UNCONFIRMED = 100_000
"""Messages kept for resending, which the exchange is not yet known to have."""
MAX_AHEAD = 10_000
"""Messages held while a gap before them is filled. Later ones are dropped, and asked for again."""
_CONFIRM_EVERY = 1_000
_LOGON_TIMEOUT_S = 10
_LOGOUT_TIMEOUT_S = 2
_ADMIN_TYPES = frozenset("01245A")
_HEADER_TAGS = frozenset({50, 57, 97, 115, 116, 128, 129})
_LINK_ERRORS = (OSError, EOFError, ValueError)


class SessionOptions(TypedDict, total=False):
    host: str
    """By default $SPREADPIT_HOST, or 127.0.0.1."""
    port: int
    """By default $SPREADPIT_FIX_PORT, or 9878."""
    version: Version
    target: str
    password: str | None
    """By default $SPREADPIT_PASSWORD."""
    tls: ssl.SSLContext | bool
    heartbeat_s: int
    reconnect_s: float
    """For how long to try after the connection is lost; 0 never reconnects."""
    on_traffic: Callable[[str, Direction, Message], None]
    """Called with the CompID and each message either way. It never sees a password."""


class Session:
    """One CompID's session. The first Logon resets the sequence numbers; later ones carry on and recover the gap.

    Application messages and Rejects go to `on_message`, in order and once each, or else wait for `receive`.
    A subscription to market data is made again whenever any of it may have been missed.
    """

    def __init__(
        self,
        comp_id: str,
        *,
        on_message: Callable[[Message], None] | None = None,
        on_end: Callable[[SpreadpitError], None] | None = None,
        **options: Unpack[SessionOptions],
    ) -> None:
        self.comp_id = comp_id
        self.host = options.get("host") or os.environ.get("SPREADPIT_HOST", "127.0.0.1")
        self.port = options.get("port") or int(os.environ.get("SPREADPIT_FIX_PORT", "9878"))
        self.target = options.get("target", "SPREADPIT")
        self.version: Version = options.get("version", "4.4")
        if self.version not in ("4.2", "4.4"):
            raise ValueError(f'version must be "4.2" or "4.4", not {self.version!r}')
        self.next_out = self.next_in = 1
        self.owner = LoopOwner(comp_id)
        self.standing = StandingRequests()
        self.renewals = 0
        """How often the standing requests have had to be made again."""
        self._options = options
        self._heartbeat_s = options.get("heartbeat_s", 30)
        self._inbox: Stream[Message] = Stream(check_loop=self.owner.check)
        self._on_message = on_message or self._inbox.put
        self._on_end = on_end
        self._writer: asyncio.StreamWriter | None = None
        self._task: asyncio.Task[None] | None = None
        self._has_logged_on = self._is_closing = False
        self._end: SpreadpitError = Disconnected(f"{comp_id} is not logged on")
        self._unconfirmed: deque[tuple[int, datetime, Message]] = deque()
        self._barriers: dict[str, asyncio.Future[int]] = {}
        self._ahead: SortedDict[int, Message] = SortedDict()
        self._resend_until = self._logon_number = 0
        self._tests_due: list[str] = []
        self._logout_text = ""
        self._sent_at_s = self._received_at_s = 0.0

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    @property
    def connected(self) -> bool:
        """False while it reconnects, and in any event loop but its own."""
        return self._task is not None and self._writer is not None and not self.owner.is_elsewhere

    @property
    def running(self) -> bool:
        """Whether it is logged on, or reconnecting."""
        return self._task is not None

    @property
    def starts_afresh(self) -> bool:
        """Whether the next Logon resets the sequence numbers."""
        return not self._has_logged_on

    def check_usable(self) -> None:
        if self._task is None:
            raise self._end
        self.owner.check()

    async def connect(self) -> None:
        """Log on, or raise ConnectError. After `close` or the session's end, carry on with the same numbers.

        If it ended because the exchange had reset them, start afresh.
        """
        if self._task is not None:
            self.owner.check()
            raise ConnectError(f"{self.comp_id} is logged on already")
        self._is_closing = False
        reader = await self._log_on()
        self._inbox.end(None)
        self.owner.loop = asyncio.get_running_loop()
        self._task = asyncio.create_task(self._run(reader), name=f"FIX session {self.comp_id}")

    async def close(self) -> None:
        """Log out, waiting briefly for the exchange's answer."""
        if (task := self._task) is None:
            return
        self.owner.check()
        self._is_closing = True
        try:
            if self._writer is not None:
                self._send_admin("5")
                await asyncio.wait([task], timeout=_LOGOUT_TIMEOUT_S)
        finally:
            task.cancel()
            self._finish(Disconnected(f"{self.comp_id} has logged out"))
        await asyncio.wait([task])

    def abort(self) -> None:
        """Cut the connection without a Logout, as a network would."""
        if self._writer is not None:
            self._writer.transport.abort()
            self._writer = None

    def send(self, message: Message, *, until_answered: str = "") -> int:
        """Send a message and return its MsgSeqNum. While reconnecting, it is kept and goes out by resend.

        A question whose answer is never resent stands under the id `until_answered`, until that is forgotten.
        """
        self.check_usable()
        if len(self._unconfirmed) >= MAX_UNCONFIRMED:
            raise SpreadpitError(f"{MAX_UNCONFIRMED:,} messages are in flight: await sync() before sending more")
        if self.standing.was_renewed(message):
            self._send(end_of_subscription(message))
        return self._send(message, until_answered)

    def _send(self, message: Message, until_answered: str = "") -> int:
        number, now = self.next_out, datetime.now(UTC)
        self._write(message, number, (52, now))
        self.next_out += 1
        self.standing.note_sent(message, number, until_answered)
        if message.type not in _ADMIN_TYPES:
            self._unconfirmed.append((number, now, message))
            if len(self._unconfirmed) % _CONFIRM_EVERY == 0:
                self._test()
        return number

    async def receive(self) -> Message:
        """The next message. Raises Disconnected once the session has ended and none is left."""
        return await anext(self._inbox)

    def drain(self) -> list[Message]:
        """Take the messages that have arrived."""
        return self._inbox.drain()

    async def sync(self) -> int:
        """Return when the exchange has handled all that was sent, and all that it sent until then has arrived.

        The result is the MsgSeqNum of its answer.
        """
        self.check_usable()
        answered: asyncio.Future[int] = asyncio.get_running_loop().create_future()
        self._barriers[self._test()] = answered
        return await answered

    # The connection

    async def _log_on(self) -> asyncio.StreamReader:
        place = f"{self.host}:{self.port}"
        try:
            async with asyncio.timeout(_LOGON_TIMEOUT_S):
                reader, answer = await self._exchange_logons(place)
        except BaseException as error:
            self.abort()
            if isinstance(error, TimeoutError):
                raise ConnectError(f"no answer to {self.comp_id}'s Logon from {place}") from None
            raise
        self._has_logged_on, self._logout_text, self._resend_until = True, "", 0
        self._ahead.clear()
        self._tests_due.clear()
        self._logon_number = answer.integer(34)
        self._renew_requests(still_held=False)
        self._sequence(answer)
        self._renew_barriers()
        return reader

    async def _exchange_logons(self, place: str) -> tuple[asyncio.StreamReader, Message]:
        try:
            reader, writer = await asyncio.open_connection(self.host, self.port, ssl=self._options.get("tls") or None)
        except ConnectionRefusedError:
            raise ConnectError(f"no exchange is listening at {place}; `spreadpit serve` starts one") from None
        except (OSError, ValueError, OverflowError) as error:
            cause = str(error) or "it hung up on the TLS handshake"
            raise ConnectError(f"cannot connect to {place}: {cause}") from None
        self._writer = writer
        is_first = not self._has_logged_on
        if is_first:
            self.next_out = self.next_in = 1
            self._unconfirmed.clear()
        password = self._options.get("password", os.environ.get("SPREADPIT_PASSWORD")) or None
        credentials: list[Field] = [(553, self.comp_id), (554, password)] if password else []
        self._send_admin("A", (98, 0), (108, self._heartbeat_s), (141, "Y" if is_first else None), *credentials)
        try:
            answer = await self._read(reader)
        except (OSError, EOFError):
            hint = "check both CompIDs, the port and TLS, and that the session is not logged on elsewhere"
            raise ConnectError(f"{place} hung up on {self.comp_id}'s Logon to {self.target}: {hint}") from None
        except ValueError as error:
            raise ConnectError(f"{place} is not a FIX port: {error}") from None
        if answer.type != "A":
            raise ConnectError(f"{place} refused {self.comp_id}'s Logon: {answer.get(58, 'no reason given')}")
        if answer.integer(34) < self.next_in:
            self._has_logged_on = False
            raise Disconnected(f"the exchange has reset {self.comp_id}'s sequence numbers, so reports may be lost")
        return reader, answer

    async def _run(self, reader: asyncio.StreamReader) -> None:
        end: SpreadpitError = Disconnected(f"{self.comp_id} has logged out")
        try:
            while True:
                cause = await self._serve(reader)
                if self._is_closing:
                    break
                reader = await self._reconnect(cause)
        except SpreadpitError as error:
            end = error
        except Exception as error:
            end = Disconnected(f"{self.comp_id} failed to handle a message: {error!r}")
            end.__cause__ = error
        finally:
            if self._task is asyncio.current_task():
                self._finish(end)

    async def _serve(self, reader: asyncio.StreamReader) -> str:
        """Handle messages until the connection ends, and say why it did."""
        heart = asyncio.create_task(self._keep_alive())
        try:
            while True:
                try:
                    message = await self._read(reader)
                except _LINK_ERRORS as error:
                    return self._logout_text or (str(error) if isinstance(error, ValueError) else "connection lost")
                self._sequence(message)
                if message.type == "5":
                    return self._logout_text
                if self._tests_due:
                    await self._answer_tests()
        finally:
            heart.cancel()
            if self._writer is not None:
                self._writer.close()
                self._writer = None

    async def _answer_tests(self) -> None:
        """Only once the program has acted on all that came before, so an exchange can keep in step with it."""
        await until_idle()
        tests, self._tests_due = self._tests_due, []
        for test_id in tests:
            self._send_admin("0", (112, test_id or None))

    async def _reconnect(self, cause: str) -> asyncio.StreamReader:
        deadline_s, pause_s = time.monotonic() + self._options.get("reconnect_s", 30), 0.02
        last_try = ""
        while time.monotonic() < deadline_s:
            await asyncio.sleep(pause_s)
            pause_s = min(2 * pause_s, 1)
            try:
                return await self._log_on()
            except ConnectError as error:
                last_try = f"; {error}"
        raise Disconnected(f"{self.comp_id} was disconnected ({cause}){last_try}")

    def _finish(self, end: SpreadpitError) -> None:
        if self._task is None:
            return
        self.abort()
        self._task, self._end, self.owner.loop = None, end, None
        self.standing = StandingRequests()
        self._inbox.end(end)
        for barrier in self._barriers.values():
            if not barrier.done():
                barrier.set_exception(end)
        self._barriers.clear()
        if self._on_end:
            self._on_end(end)

    async def _keep_alive(self) -> None:
        interval_s, probed_at_s = self._heartbeat_s, 0.0
        while interval_s:
            await asyncio.sleep(interval_s / 10)
            now_s = time.monotonic()
            if probed_at_s > self._received_at_s:
                if now_s - probed_at_s > interval_s:
                    self.abort()
            elif now_s - self._received_at_s > 1.5 * interval_s:
                probed_at_s = now_s
                self._test()
            if now_s - self._sent_at_s >= 0.9 * interval_s:
                self._send_admin("0")

    # Outbound

    def _write(self, message: Message, number: int, *stamps: Field) -> None:
        if self._writer is None or self._writer.is_closing():
            return
        route: list[Field] = [(49, self.comp_id), (56, self.target), (34, number)]
        header_first = sorted(message.fields, key=lambda field: field[0] not in _HEADER_TAGS)
        whole = Message(message.type, [*route, *stamps, *header_first])
        self._writer.write(encode(self.version, whole))
        self._sent_at_s = time.monotonic()
        if 554 in whole:
            whole = Message(whole.type, [(tag, "***" if tag == 554 else value) for tag, value in whole.fields])
        self._observe("sent", whole)

    def _send_admin(self, type: str, *fields: Field) -> None:
        self._write(Message(type, fields), self.next_out, (52, datetime.now(UTC)))
        self.next_out += 1

    def _test(self) -> str:
        """Send a TestRequest. Its id is its own MsgSeqNum, so the answer confirms everything before it."""
        test_id = str(self.next_out)
        self._send_admin("1", (112, test_id))
        return test_id

    def _renew_barriers(self) -> None:
        """Ask again for each barrier: a gap fill, either way, may have swallowed its TestRequest or its answer."""
        self._barriers = {self._test(): barrier for barrier in self._barriers.values() if not barrier.done()}

    def _renew_requests(self, still_held: bool) -> None:
        """Market data is never resent. If the exchange has `still_held` the subscriptions, it must drop them."""
        self.renewals += 1
        requests = self.standing.take()
        if not still_held:
            numbers = {number for _, number, _ in requests}
            self._unconfirmed = deque(each for each in self._unconfirmed if each[0] not in numbers)
        for request_id, _, message in requests:
            if still_held and is_subscription(message):
                self._send(end_of_subscription(message))
            self._send(message, request_id)
            self.standing.note_renewed(request_id)

    def _resend(self, first: int, last: int) -> None:
        last = min(last or self.next_out, self.next_out - 1)
        now = datetime.now(UTC)
        for number, sent_at, message in self._unconfirmed:
            if first <= number <= last:
                self._fill_gap(first, number, now)
                self._write(message, number, (43, "Y"), (52, now), (122, sent_at))
                first = number + 1
        self._fill_gap(first, last + 1, now)
        self._renew_barriers()

    def _fill_gap(self, first: int, following: int, now: datetime) -> None:
        if first < following:
            self._write(Message("4", [(123, "Y"), (36, following)]), first, (43, "Y"), (52, now), (122, now))

    # Inbound

    async def _read(self, reader: asyncio.StreamReader) -> Message:
        message = decode(await read_frame(reader))
        self._received_at_s = time.monotonic()
        self._observe("received", message)
        return message

    def _observe(self, direction: Direction, message: Message) -> None:
        if on_traffic := self._options.get("on_traffic"):
            on_traffic(self.comp_id, direction, message)

    def _sequence(self, message: Message) -> None:
        """Put a message in its place: handle it, hold it until a gap is filled, or drop it as a duplicate."""
        number = message.integer(34)
        if message.type == "4" and message.get(123) != "Y":
            self.next_in = max(self.next_in, message.integer(36))
        elif number < self.next_in and message.get(43) != "Y" and message.type != "5":
            raise Disconnected(f"{self.comp_id} expected MsgSeqNum {self.next_in} but received {number}")
        else:
            self._handle_at_once(message)
            if number == self.next_in or (number > self.next_in and len(self._ahead) < MAX_AHEAD):
                self._ahead.setdefault(number, message)
            elif message.type == "4" and number < self.next_in:
                self.next_in = max(self.next_in, message.integer(36))
        self._catch_up()
        if self._ahead and self.next_in > self._resend_until and message.type != "5":
            self._resend_until = max(self._ahead)
            self._send_admin("2", (7, self.next_in), (16, 0))

    def _catch_up(self) -> None:
        """Handle the held messages whose turn has come, with those that a gap fill has jumped over."""
        while self._ahead and self._ahead.peekitem(0)[0] <= self.next_in:
            number, message = self._ahead.popitem(0)
            self.next_in = max(self.next_in, number + 1)
            self._handle_in_turn(message)

    def _handle_at_once(self, message: Message) -> None:
        """A ResendRequest and a Logout cannot wait for a gap to be filled."""
        if message.type == "2":
            self._resend(message.integer(7), message.integer(16))
        elif message.type == "5":
            self._logout_text = f"logged out by the exchange: {message.get(58, 'no reason given')}"
            if not self._is_closing:
                self._send_admin("5")

    def _handle_in_turn(self, message: Message) -> None:
        if message.type not in _ADMIN_TYPES:
            self._on_message(message)
            self.standing.note_received(message)
        elif message.type == "1":
            self._tests_due.append(message.get(112))
        elif message.type == "4":
            self.next_in = max(self.next_in, message.integer(36))
            if message.integer(34) > self._logon_number:
                self._renew_requests(still_held=True)
            if self.next_in > self._resend_until:
                self._renew_barriers()
        elif message.type == "0" and message.get(112).isdigit():
            self._confirm(message[112], message.integer(34))

    def _confirm(self, test_id: str, number: int) -> None:
        while self._unconfirmed and self._unconfirmed[0][0] < int(test_id):
            self._unconfirmed.popleft()
        with contextlib.suppress(KeyError, asyncio.InvalidStateError):
            self._barriers.pop(test_id).set_result(number)

"""The initiator's side of a FIX session: logon, heartbeats, sequence numbers, resends and reconnecting."""

import asyncio
import os
import ssl
import time
from collections.abc import Callable
from typing import Literal, Self, TypedDict, Unpack

from spreadpit.errors import ConnectError, Disconnected, SpreadpitError
from spreadpit.loops import LoopOwner, until_idle
from spreadpit.message import Field, Message, decode, encode, read_frame
from spreadpit.sequencing import Sequencing
from spreadpit.standing import StandingRequests, end_of_subscription
from spreadpit.stream import Stream

Version = Literal["4.2", "4.4"]
Direction = Literal["sent", "received"]

MAX_UNCONFIRMED = 100_000
"""Messages kept for resending, which the exchange is not yet known to have."""
FIRST_PAUSE_S = 0.02
"""Before logging on again. Each later pause is twice as long, up to a second."""
_LOGON_TIMEOUT_S = 10
_LOGOUT_TIMEOUT_S = 2
_PASSWORD_TAGS = (554, 925)
_HEADER_TAGS = frozenset({50, 57, 97, 115, 116, 128, 129})
_LINK_ERRORS = (OSError, EOFError, ValueError)


class SessionOptions(TypedDict, total=False):
    host: str
    """By default $SPREADPIT_HOST, or 127.0.0.1."""
    port: int
    """By default $SPREADPIT_FIX_PORT, or 9878."""
    version: Version
    target: str
    """The exchange's CompID. By default $SPREADPIT_TARGET, or SPREADPIT."""
    password: str | None
    """By default $SPREADPIT_PASSWORD."""
    tls: ssl.SSLContext | bool
    heartbeat_s: int
    reconnect_s: float
    """For how long to try after the connection is lost; 0 never reconnects."""
    on_traffic: Callable[[str, Direction, Message], None]
    """Called with the CompID and each message either way. It never sees a password."""


class Session(Sequencing):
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
        self.host = options.get("host") or os.environ.get("SPREADPIT_HOST", "127.0.0.1")
        self.port = options.get("port") or int(os.environ.get("SPREADPIT_FIX_PORT", "9878"))
        self.target = options.get("target") or os.environ.get("SPREADPIT_TARGET", "SPREADPIT")
        self.version: Version = options.get("version", "4.4")
        if self.version not in ("4.2", "4.4"):
            raise ValueError(f'version must be "4.2" or "4.4", not {self.version!r}')
        self.owner = LoopOwner(comp_id)
        self._options = options
        self._heartbeat_s = options.get("heartbeat_s", 30)
        self._inbox: Stream[Message] = Stream(check_loop=self.owner.check)
        super().__init__(comp_id, on_message or self._inbox.put)
        self._on_end = on_end
        self._writer: asyncio.StreamWriter | None = None
        self._task: asyncio.Task[None] | None = None
        self._has_logged_on = False
        self._end: SpreadpitError = Disconnected(f"{comp_id} is not logged on")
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
        self._has_logged_on = True
        self._carry_on(answer)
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
            if self.target == "SPREADPIT":
                hint += '; `--config cboe` needs target="CBOE"'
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
        except asyncio.CancelledError:  # After `close`, the end is already set.
            end = Disconnected(
                f"the event loop in which {self.comp_id} logged on has ended; log on in the new event loop"
            )
            raise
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
        deadline_s, pause_s = time.monotonic() + self._options.get("reconnect_s", 30), FIRST_PAUSE_S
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
        """The wait for an answer is counted in rounds, so that a pause of this process is not the server's silence."""
        interval_s, probed_at_s, rounds = self._heartbeat_s, 0.0, 0
        while interval_s:
            await asyncio.sleep(interval_s / 10)
            now_s = time.monotonic()
            if probed_at_s > self._received_at_s:
                rounds += 1
                if rounds >= 10:
                    self.abort()
            elif now_s - self._received_at_s > 1.5 * interval_s:
                probed_at_s, rounds = now_s, 0
                self._test()
            if now_s - self._sent_at_s >= 0.9 * interval_s:
                self._send_admin("0")

    # The wire

    def _write(self, message: Message, number: int, *stamps: Field) -> None:
        if self._writer is None or self._writer.is_closing():
            return
        route: list[Field] = [(49, self.comp_id), (56, self.target), (34, number)]
        header_first = sorted(message.fields, key=lambda field: field[0] not in _HEADER_TAGS)
        whole = Message(message.type, [*route, *stamps, *header_first])
        self._writer.write(encode(self.version, whole))
        self._sent_at_s = time.monotonic()
        if any(tag in whole for tag in _PASSWORD_TAGS):
            shown = [(tag, "***" if tag in _PASSWORD_TAGS else value) for tag, value in whole.fields]
            whole = Message(whole.type, shown)
        self._observe("sent", whole)

    async def _read(self, reader: asyncio.StreamReader) -> Message:
        message = decode(await read_frame(reader))
        self._received_at_s = time.monotonic()
        self._observe("received", message)
        return message

    def _observe(self, direction: Direction, message: Message) -> None:
        if on_traffic := self._options.get("on_traffic"):
            on_traffic(self.comp_id, direction, message)

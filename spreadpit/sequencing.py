"""The numbering of a FIX session's messages: gaps, resends, and knowing what the exchange has. It does no I/O."""

import asyncio
import contextlib
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from datetime import UTC, datetime

from sortedcontainers import SortedDict

from spreadpit.errors import Disconnected
from spreadpit.message import Field, Message
from spreadpit.standing import StandingRequests, end_of_subscription, is_subscription

MAX_AHEAD = 10_000
"""Messages held while a gap before them is filled. Later ones are dropped, and asked for again."""
_CONFIRM_EVERY = 1_000
_ADMIN_TYPES = frozenset("01245A")


class Sequencing(ABC):
    """The part of a `Session` that outlasts its connections."""

    def __init__(self, comp_id: str, on_message: Callable[[Message], None]) -> None:
        self.comp_id = comp_id
        self.next_out = self.next_in = 1
        self.standing = StandingRequests()
        self.renewals = 0
        """How often the standing requests have had to be made again."""
        self._on_message = on_message
        self._is_closing = False
        self._unconfirmed: deque[tuple[int, datetime, Message]] = deque()
        self._barriers: dict[str, asyncio.Future[int]] = {}
        self._ahead: SortedDict[int, Message] = SortedDict()
        self._resend_until = self._logon_number = 0
        self._tests_due: list[str] = []
        self._logout_text = ""

    @abstractmethod
    def _write(self, message: Message, number: int, *stamps: Field) -> None:
        """Put it on the wire, if there is a connection."""

    def _carry_on(self, logon: Message) -> None:
        """Take up a new connection, on which the exchange has answered with this Logon."""
        self._logout_text, self._resend_until, self._logon_number = "", 0, logon.integer(34)
        self._ahead.clear()
        self._tests_due.clear()
        self._renew_requests(still_held=False)
        self._sequence(logon)
        self._renew_barriers()

    # Outbound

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

"""One connection's side of the session protocol: logon, sequence checks, heartbeats, resends and logout."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Final

from gateway.fix.application import LogonRefused
from gateway.fix.framer import Framer, TooLarge
from gateway.fix.gaps import GapQueue
from gateway.fix.logon import admit, check_terms, read_logon, refusal
from gateway.fix.message import ADMIN_TYPES, Garbled, Message, RejectReason
from gateway.fix.outbox import Outbox
from gateway.fix.parser import Parser
from gateway.fix.session import Session
from gateway.fix.timestamps import SECOND_NS
from gateway.fix.wire import encode_fields

if TYPE_CHECKING:
    from gateway.fix.acceptor import Acceptor

_TEST_AFTER: Final = 1.2  # heartbeat intervals of silence before a TestRequest
_DROP_AFTER: Final = 2.4


class Connection:
    """Made by `Acceptor.connect`. Feed it bytes, read its `messages`, `tick` it, and write its `take_output`."""

    def __init__(self, acceptor: "Acceptor") -> None:
        self.context: Any = None  # the caller's own
        self.session: Session | None = None  # set by a successful Logon, and kept after closing
        self.backlog = False
        self.closed = False
        self.close_reason = ""
        self.outbox = Outbox(acceptor.limits.resend_piece)
        self._acceptor = acceptor
        self._clock = acceptor.clock
        self._limits = acceptor.limits
        self._framer = Framer(acceptor.limits.message_bytes)
        self._gaps = GapQueue(acceptor.limits)
        self._parser: Parser | None = None
        self._received_ns = self._sent_ns = self._clock.now_ns
        self._deadline_ns = self._after(self._limits.logon_timeout_s)  # for the Logon, later for the Logout
        self._test_request_sent = False
        self._logout_reason = ""
        self._peer_logged_out = False
        self._logon_sub_ids: tuple[str | None, str | None] = (None, None)
        self._peer_sub_id: str | None = None  # 50 and 57 of the latest message
        self._our_sub_id: str | None = None

    def receive(self, data: bytes) -> None:
        if not self.closed:
            self._framer.feed(data)

    def messages(self, limit: int = 256) -> Iterator[Message]:
        """Handle up to `limit` frames, and yield the valid application messages among them, in sequence.

        `backlog` stays true until the input is used up, so a caller may stop early and come back.
        """
        self.backlog = True
        for _ in range(limit):
            if self.closed:
                break
            session = self.session
            try:
                if session is not None and self._gaps.held and session.logged_on and session.next_in in self._gaps.held:
                    message = self._release(session)
                else:
                    raw = self._framer.next_frame()
                    if raw is None:
                        break
                    message = self._log_on(raw) if session is None else self._arrive(session, raw)
            except Garbled as garbled:
                self._ignore(str(garbled))
                continue
            except TooLarge as excess:
                self._hang_up(str(excess))
                break
            if message is not None:
                yield message
        else:
            self.backlog = not self.closed
            return
        self.backlog = False

    def tick(self) -> None:
        """Act on the passing of time."""
        session, now_ns = self.session, self._clock.now_ns
        if self.closed:
            return
        if session is None or not session.logged_on:
            if now_ns >= self._deadline_ns:
                self.close(self._logout_reason or f"No Logon within the limit of {self._limits.logon_timeout_s:g} s")
        elif session.heartbeat_s:
            self._keep_alive(session, now_ns)

    def take_output(self) -> bytes:
        """The bytes to write now, with at most one piece of a resend."""
        data = self.outbox.take()
        if data:
            self._sent_ns = self._clock.now_ns
        if self._peer_logged_out and not self.closed:
            self._deadline_ns = self._after(self._limits.logout_timeout_s)
            self._close_unless_resending()
        return data

    @property
    def resending(self) -> bool:
        """Whether `take_output` has more to give without any new message."""
        return bool(self.outbox.resends)

    @property
    def held_bytes(self) -> int:
        return self.outbox.held_bytes()

    def logout(self, text: str) -> None:
        session = self.session
        if session is not None and session.logged_on and not self.closed:
            session.send("5", encode_fields([(58, text)]), resend=False)
            self._deadline_ns = self._after(self._limits.logout_timeout_s)
            self._leave(session, text or "The client logged out")

    def close(self, reason: str) -> None:
        """End the connection at once. Output already produced can still be taken."""
        if self.closed:
            return
        self.closed = True
        self.close_reason = self._logout_reason or reason
        self.outbox.abandon_resends()
        session = self.session
        if session is not None:
            session.connection = None
            if session.logged_on:
                self._leave(session, reason)

    # Logging on and off

    def _log_on(self, raw: bytes) -> Message | None:
        acceptor, logon = self._acceptor, None
        try:
            logon = read_logon(acceptor, raw)
            session = admit(acceptor, logon)
            if logon.seq < session.next_in and logon.get(141) != "Y":
                raise LogonRefused(_too_low(session, logon), tell=True)
        except LogonRefused as refused:
            if refused.tell and logon is not None:
                self.outbox.tail.append(refusal(acceptor, logon, refused.text))
            self._refuse(refused.text)
            return None
        if session.connection is not None:
            session.connection.close("Replaced by a new connection")  # it was only waiting for a Logout
        self.session, session.connection = session, self
        session.logged_on = True
        session.version = logon.fields[8]
        self._parser = acceptor.parser(session.version, session.strict)
        self._note_arrival(session, raw)
        self._answer_logon(session, logon)
        if session.logged_on:
            acceptor.application.on_logon(session)
        return None

    def _answer_logon(self, session: Session, logon: Message) -> None:
        reset = logon.get(141) == "Y"
        if reset:
            self.outbox.abandon_resends()
            self._gaps = GapQueue(self._limits)
            session.restart_numbers()
        session.heartbeat_s = int(logon.fields[108])
        self._logon_sub_ids = (logon.get(50), logon.get(57))
        self._echo_sub_ids(session, logon)
        session.send("A", encode_fields([(98, 0), (108, session.heartbeat_s), (141, "Y" if reset else None)]), False)
        self._use_number(session, logon.seq)

    def _refuse(self, text: str) -> None:
        self._acceptor.application.on_problem(None, "refused", text)
        self.close(text)

    def _ignore(self, problem: str) -> None:
        if self.session is None:
            self._refuse(f"Garbled Logon: {problem}")
        else:
            self._acceptor.application.on_problem(self.session, "garbled", problem)

    def _leave(self, session: Session, reason: str) -> None:
        session.logged_on = False
        self._logout_reason = reason
        self._acceptor.application.on_logout(session, reason)

    def _hang_up(self, text: str) -> None:
        """Log out without waiting for the reply."""
        if self.session is None:
            self._refuse(text)
        else:
            self.logout(text)
            self.close(text)

    def _on_logout(self, session: Session, message: Message) -> None:
        if message.seq == session.next_in:
            session.next_in += 1
        self._peer_logged_out = True
        self.logout("")
        self._close_unless_resending()

    def _close_unless_resending(self) -> None:
        if not self.outbox.resends:
            self.close(self._logout_reason)

    def _keep_alive(self, session: Session, now_ns: int) -> None:
        interval_ns = session.heartbeat_s * SECOND_NS
        self._received_ns = min(self._received_ns, now_ns)  # in case the clock was set back
        self._sent_ns = min(self._sent_ns, now_ns)
        silence_ns = now_ns - self._received_ns
        if silence_ns >= interval_ns * _DROP_AFTER:
            self.close(f"No reply to a TestRequest: silent for {silence_ns / SECOND_NS:.1f} s")
        elif self._test_request_sent:
            return
        elif silence_ns >= interval_ns * _TEST_AFTER:
            self._test_request_sent = True
            session.send("1", "112=TEST\x01", resend=False)
        elif now_ns - self._sent_ns >= interval_ns:
            self._sent_ns = now_ns
            session.send("0", "", resend=False)

    def _after(self, seconds: float) -> int:
        return self._clock.now_ns + int(seconds * SECOND_NS)

    # Checking each message

    def _arrive(self, session: Session, raw: bytes) -> Message | None:
        assert self._parser is not None
        message = self._parser.parse(raw)
        self._note_arrival(session, raw)
        fields, clock = message.fields, self._clock
        if fields.get(50) != self._peer_sub_id or fields.get(57) != self._our_sub_id:
            self._echo_sub_ids(session, message)
        if (
            message.fault is None
            and session.logged_on
            and int(fields[34]) == session.next_in
            and fields[8] == session.version
            and fields[49] == session.comp_id
            and fields[56] == self._acceptor.comp_id
            and clock.earliest <= fields[52] <= clock.latest
            and message.msg_type not in ADMIN_TYPES
            and 43 not in fields
            and not self._gaps.held
        ):  # the usual case, for which the steps below come to just this
            session.next_in += 1
            return message
        if not session.logged_on:
            self._while_logging_out(session, message)
        elif self._header_is_sound(session, message):
            return self._sequence(session, message)
        return None

    def _note_arrival(self, session: Session, raw: bytes) -> None:
        self._received_ns = self._clock.now_ns
        self._test_request_sent = False
        session.traffic.append(raw)
        session.messages_in += 1
        if not session.touched:
            session.touch()

    def _echo_sub_ids(self, session: Session, message: Message) -> None:
        """Replies carry the sub-IDs of the latest message, or failing that those of the Logon."""
        self._peer_sub_id, self._our_sub_id = message.get(50), message.get(57)
        peer, ours = self._logon_sub_ids
        session.sub_ids = encode_fields([(50, self._our_sub_id or ours), (57, self._peer_sub_id or peer)])

    def _while_logging_out(self, session: Session, message: Message) -> None:
        """Nothing new is taken in after our Logout; the client resends it after its next Logon."""
        if message.msg_type == "5":
            self._on_logout(session, message)
        elif message.fault is None and message.msg_type in ("0", "2"):
            if message.msg_type == "2":
                self._on_resend_request(session, message)
            if message.seq == session.next_in:
                session.next_in += 1

    def _header_is_sound(self, session: Session, message: Message) -> bool:
        """End the session over a header that is not this client's. A missing or malformed field is only a fault."""
        fields, clock = message.fields, self._clock
        sender, target, sent = fields.get(49), fields.get(56), fields.get(52, "")
        if message.seq < 0:
            self._hang_up(message.fault.text if message.fault else "MsgSeqNum (34) is not a sequence number")
        elif fields[8] != session.version:
            self._reject_and_log_out(session, message, None, f"Incorrect BeginString: expected {session.version}")
        elif (sender and sender != session.comp_id) or (target and target != self._acceptor.comp_id):
            problem = f"CompID problem: expected 49={session.comp_id} and 56={self._acceptor.comp_id}"
            self._reject_and_log_out(session, message, RejectReason.COMP_ID, problem)
        elif message.fault is None and not clock.earliest <= sent <= clock.latest:
            problem = f"SendingTime accuracy problem: over {self._limits.clock_skew_s} s from {clock.sending_time}"
            self._reject_and_log_out(session, message, RejectReason.SENDING_TIME, problem)
        return session.logged_on

    def _reject_and_log_out(self, session: Session, message: Message, reason: RejectReason | None, text: str) -> None:
        if message.seq == session.next_in:
            session.next_in += 1
        if reason is not None:
            session.reject(message, reason, text)
        self.logout(text)

    def _sequence(self, session: Session, message: Message) -> Message | None:
        """Deal with a message according to its number."""
        if message.fault is None and self._acts_out_of_turn(session, message):
            return None
        if message.seq > session.next_in:
            self._hold(session, message.seq, message.raw)
        elif message.seq == session.next_in:
            return self._in_turn(session, message)
        elif message.get(43) != "Y":
            self._hang_up(_too_low(session, message))
        elif message.fault is None:
            self._duplicate_is_sound(session, message)
        return None

    def _acts_out_of_turn(self, session: Session, message: Message) -> bool:
        """Handle the messages that take effect whatever their number."""
        msg_type = message.msg_type
        if msg_type == "5":
            self._on_logout(session, message)
        elif msg_type == "2":
            if message.seq >= session.next_in or message.get(43) != "Y":
                self._on_resend_request(session, message)
            self._use_number(session, message.seq)
        elif msg_type == "4" and message.get(123) != "Y":
            self._move_next_in(session, message)
        elif msg_type == "A" and message.get(141) == "Y":
            self._on_reset_logon(session, message)
        else:
            return False
        return True

    def _in_turn(self, session: Session, message: Message) -> Message | None:
        session.next_in += 1
        deliver, fault = None, message.fault
        if fault is not None:
            session.reject(message, fault.reason, fault.text, fault.tag)
        elif message.get(43) != "Y" or self._duplicate_is_sound(session, message):
            if message.msg_type in ADMIN_TYPES:
                self._on_admin(session, message)
            else:
                deliver = message
        self._ask_for_gap(session)
        return deliver

    def _duplicate_is_sound(self, session: Session, message: Message) -> bool:
        first_sent = message.get(122)
        if message.msg_type == "4":
            return True
        if first_sent is None:
            session.reject(message, RejectReason.REQUIRED_TAG_MISSING, "Required tag missing: OrigSendingTime", 122)
            return False
        if first_sent[: len(message.fields[52])] > message.fields[52]:  # compared at the coarser precision
            problem = "SendingTime accuracy problem: OrigSendingTime (122) is after SendingTime (52)"
            session.reject(message, RejectReason.SENDING_TIME, problem)
            self.logout(problem)
            return False
        return True

    # Gaps in what we receive

    def _use_number(self, session: Session, seq: int) -> None:
        """Account for the number of a message that has already had its effect."""
        if seq == session.next_in:
            session.next_in += 1
            self._ask_for_gap(session)
        elif seq > session.next_in:
            self._hold(session, seq, b"")

    def _hold(self, session: Session, seq: int, raw: bytes) -> None:
        limit = self._gaps.hold(seq, raw)
        if limit is None:
            self._ask_for_gap(session)
        else:
            self._hang_up(f"Out-of-order queue is over the limit of {limit}, waiting for MsgSeqNum {session.next_in}")

    def _ask_for_gap(self, session: Session) -> None:
        if session.logged_on and self._gaps.should_ask(session.next_in):
            session.send("2", f"7={session.next_in}\x0116=0\x01", resend=False)
            self._acceptor.application.on_problem(session, "gap", f"asked for a resend from {session.next_in}")

    def _release(self, session: Session) -> Message | None:
        """Take up the held message whose turn has come."""
        assert self._parser is not None
        raw = self._gaps.pop(session.next_in)
        session.touch()
        if raw:
            return self._in_turn(session, self._parser.parse(raw))
        self._use_number(session, session.next_in)
        return None

    # Administrative messages

    def _on_admin(self, session: Session, message: Message) -> None:
        if message.msg_type == "1":
            session.send("0", encode_fields([(112, message.get(112))]), resend=False)
        elif message.msg_type == "4":
            self._move_next_in(session, message)
        elif message.msg_type == "3":
            problem = f"the client rejected our message {message.get(45)}: {message.fields.get(58, '')[:200]!r}"
            self._acceptor.application.on_problem(session, "peer_reject", problem)
        elif message.msg_type == "A":
            self._hang_up("Logon received while logged on")

    def _on_reset_logon(self, session: Session, logon: Message) -> None:
        """A Logon with ResetSeqNumFlag in mid-session needs the same credentials as the first."""
        try:
            check_terms(logon)
            self._acceptor.application.authenticate(logon)
        except LogonRefused as refused:
            self._hang_up(refused.text)
        else:
            self._answer_logon(session, logon)

    def _move_next_in(self, session: Session, message: Message) -> None:
        new_seq = int(message.fields[36])
        if new_seq < session.next_in:
            problem = f"Value is incorrect (out of range): NewSeqNo (36) is below {session.next_in}"
            session.reject(message, RejectReason.VALUE_OUT_OF_RANGE, problem)
            return
        session.next_in = new_seq
        self._gaps.drop_below(new_seq)
        self._ask_for_gap(session)

    def _on_resend_request(self, session: Session, message: Message) -> None:
        first, last = int(message.fields[7]), int(message.fields[16])
        newest = session.next_out - 1
        if first < 1 or last < 0 or 0 < last < first:
            problem = "Value is incorrect (out of range): BeginSeqNo (7) must be from 1 to EndSeqNo (16)"
            session.reject(message, RejectReason.VALUE_OUT_OF_RANGE, problem, 7)
        elif len(self.outbox.resends) >= self._limits.pending_resends:
            self._hang_up(f"Over the limit of {self._limits.pending_resends} unfinished ResendRequests")
        elif first <= newest:
            self.outbox.add_resend(session, first, min(last or newest, newest))


def _too_low(session: Session, message: Message) -> str:
    return f"MsgSeqNum too low, expecting {session.next_in} but received {message.seq}"

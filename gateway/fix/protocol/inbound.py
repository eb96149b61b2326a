"""What a logged-on connection does with each message: header and sequence checks, gaps, and administration."""

from collections import deque
from operator import attrgetter
from typing import Final

from gateway.fix.protocol.acceptor import Acceptor
from gateway.fix.protocol.application import LogonRefused
from gateway.fix.protocol.framer import Framer
from gateway.fix.protocol.gaps import GapQueue
from gateway.fix.protocol.logon import check_expected, check_terms, too_low
from gateway.fix.protocol.message import ADMIN_TYPES, Header, Message, RejectReason
from gateway.fix.protocol.session import Channel, Session
from gateway.fix.protocol.wire import encode_fields

_raw: Final = attrgetter("raw")


class Inbound:
    """`arrive` and `release` return a message only if it is for the application, valid and next in sequence."""

    def __init__(self, acceptor: Acceptor, connection: Channel, session: Session) -> None:
        self.gaps = GapQueue(acceptor.limits)
        self.checked: deque[Message] = deque()
        """Read ahead of their turn. Their numbers are not yet counted."""
        self.received_ns = acceptor.clock.now_ns
        self.test_request_sent = False
        self._acceptor = acceptor
        self._connection = connection
        self._session = session
        self._clock = acceptor.clock
        self._limits = acceptor.limits
        parser = acceptor.parser(session.dictionaries[session.version], session.strict)
        self._parse, self._read_run = parser.parse, parser.read_run
        self._logon_sub_ids: tuple[str | None, str | None] = (None, None)
        self._usual_header: Header = ()
        self._released = range(0)  # the latest run of numbers that came ahead of their turn

    def answer_logon(self, logon: Message) -> None:
        session = self._session
        reset = logon.get(141) == "Y"
        if reset:
            self._connection.outbox.abandon_resends()
            self.gaps, self._released = GapQueue(self._limits), range(0)
            session.restart_numbers()
        session.heartbeat_s = int(logon.fields[108])
        self._logon_sub_ids = (logon.get(50), logon.get(57))
        self._echo_sub_ids(logon)
        number, expected = session.next_out, int(logon.fields.get(789, "0"))
        ours = session.next_in + (logon.seq == session.next_in) if expected else None
        session.send("A", encode_fields([(98, 0), (108, session.heartbeat_s), (141, "Y" * reset), (789, ours)]), False)
        if 0 < expected < number:
            self._connection.outbox.add_resend(session.resend_piece, expected, number)
        self._use_number(logon.seq)

    # Checking each message

    def read_ahead(self, framer: Framer) -> None:
        """Add to `checked` the usual messages that come next, for which `arrive` would only count their numbers."""
        session, clock = self._session, self._clock
        if session.outbox is not None and not self.gaps.held:
            header, limit = self._usual_header, self._limits.message_bytes
            run = self._read_run(
                framer.buffer, framer.position, limit, header, session.next_in, clock.earliest, clock.latest
            )
            if run:
                raws = [*map(_raw, run)]
                framer.pass_over(sum(map(len, raws)))
                self.note_arrival(raws)
                self.checked += run

    def arrive(self, raw: bytes) -> Message | None:
        message = self._parse(raw)
        self.note_arrival([raw])
        self._echo_sub_ids(message)
        if not self._session.logged_on:
            self._while_logging_out(message)
        elif self._header_is_sound(message):
            return self._sequence(message)
        return None

    def note_arrival(self, raws: list[bytes]) -> None:
        session = self._session
        self.received_ns = self._clock.now_ns
        self.test_request_sent = False
        session.traffic.extend(raws)
        session.messages_in += len(raws)
        session.touch()

    def _echo_sub_ids(self, message: Message) -> None:
        """Replies carry the sub-IDs of the latest message, or failing that those of the Logon."""
        session, (logon_peer, logon_ours) = self._session, self._logon_sub_ids
        peer, ours = message.get(50), message.get(57)
        session.sub_ids = encode_fields([(50, ours or logon_ours), (57, peer or logon_peer)])
        addresses = (8, session.version), (49, session.comp_id), (56, self._acceptor.comp_id)
        self._usual_header = (*addresses, (50, peer or ""), (57, ours or ""), (43, ""))  # With no PossDupFlag.

    def _while_logging_out(self, message: Message) -> None:
        """Nothing new is taken in after our Logout; the client resends it after its next Logon."""
        if message.msg_type == "5":
            self._on_logout(message)
        elif message.fault is None and message.msg_type in ("0", "2"):
            if message.msg_type == "2":
                self._on_resend_request(message)
            if message.seq == self._session.next_in:
                self._session.next_in += 1

    def _header_is_sound(self, message: Message) -> bool:
        """End the session over a header that is not this client's. A missing or malformed field is only a fault."""
        session = self._session
        fields, clock = message.fields, self._clock
        sender, target, sent = fields.get(49), fields.get(56), fields.get(52, "")
        if message.seq < 0:
            self._connection.hang_up(message.fault.text if message.fault else "MsgSeqNum (34) is not a sequence number")
        elif fields[8] != session.version:
            self._reject_and_log_out(message, None, f"Incorrect BeginString: expected {session.version}")
        elif (sender and sender != session.comp_id) or (target and target != self._acceptor.comp_id):
            problem = f"CompID problem: expected 49={session.comp_id} and 56={self._acceptor.comp_id}"
            self._reject_and_log_out(message, RejectReason.COMP_ID, problem)
        elif message.fault is None and not clock.earliest <= sent <= clock.latest:
            problem = f"SendingTime accuracy problem: over {self._limits.clock_skew_s} s from {clock.sending_time}"
            self._reject_and_log_out(message, RejectReason.SENDING_TIME, problem)
        return session.logged_on

    def _reject_and_log_out(self, message: Message, reason: RejectReason | None, text: str) -> None:
        session = self._session
        if message.seq == session.next_in:
            session.next_in += 1
        if reason is not None:
            session.reject(message, reason, text)
        self._connection.logout(text)

    def _sequence(self, message: Message) -> Message | None:
        """Deal with a message according to its number."""
        session = self._session
        if message.fault is None and self._acts_out_of_turn(message):
            return None
        if message.seq > session.next_in:
            self._hold(message.seq, message.raw)
        elif message.seq == session.next_in:
            return self._in_turn(message)
        elif message.get(43) != "Y":
            self._connection.hang_up(too_low(session, message))
        elif message.fault is None and self._fills_over_released(message):
            self._move_next_in(message)
        elif message.fault is None:
            self._duplicate_is_sound(message)
        return None

    def _fills_over_released(self, message: Message) -> bool:
        """A resend may end with a gap fill that starts at a message which we had kept, such as the Logon."""
        next_in = self._session.next_in
        is_over = message.seq in self._released and self._released.stop == next_in
        return is_over and message.msg_type == "4" and int(message.fields[36]) > next_in

    def _acts_out_of_turn(self, message: Message) -> bool:
        """Handle the messages that take effect whatever their number."""
        msg_type = message.msg_type
        if msg_type == "5":
            self._on_logout(message)
        elif msg_type == "2":
            if message.seq >= self._session.next_in or message.get(43) != "Y":
                self._on_resend_request(message)
            self._use_number(message.seq)
        elif msg_type == "4" and message.get(123) != "Y":
            self._move_next_in(message)
        elif msg_type == "A" and message.get(141) == "Y":
            self._on_reset_logon(message)
        else:
            return False
        return True

    def _in_turn(self, message: Message) -> Message | None:
        self._session.next_in += 1
        deliver, fault = None, message.fault
        if fault is not None:
            advice = (
                "" if message.msg_type in ADMIN_TYPES else self._acceptor.application.advise(self._session, message)
            )
            self._session.reject(message, fault.reason, fault.text + advice, fault.tag)
        elif message.get(43) != "Y" or self._duplicate_is_sound(message):
            if message.msg_type in ADMIN_TYPES:
                self._on_admin(message)
            else:
                deliver = message
        self._ask_for_gap()
        return deliver

    def _duplicate_is_sound(self, message: Message) -> bool:
        first_sent = message.get(122)
        if message.msg_type == "4":
            return True
        if first_sent is None:
            self._session.reject(
                message, RejectReason.REQUIRED_TAG_MISSING, "Required tag missing: OrigSendingTime", 122
            )
            return False
        if first_sent[: len(message.fields[52])] > message.fields[52]:  # compared at the coarser precision
            problem = "SendingTime accuracy problem: OrigSendingTime (122) is after SendingTime (52)"
            self._session.reject(message, RejectReason.SENDING_TIME, problem)
            self._connection.logout(problem)
            return False
        return True

    # Gaps in what we receive

    def _use_number(self, seq: int) -> None:
        """Account for the number of a message that has already had its effect."""
        session = self._session
        if seq == session.next_in:
            session.next_in += 1
            self._ask_for_gap()
        elif seq > session.next_in:
            self._hold(seq, b"")

    def _hold(self, seq: int, raw: bytes) -> None:
        limit = self.gaps.hold(seq, raw)
        if limit is None:
            self._ask_for_gap()
        else:
            self._connection.hang_up(
                f"Out-of-order queue is over the limit of {limit}, waiting for MsgSeqNum {self._session.next_in}"
            )

    def _ask_for_gap(self) -> None:
        session = self._session
        if session.logged_on and self.gaps.should_ask(session.next_in):
            session.send("2", f"7={session.next_in}\x0116=0\x01", resend=False)
            self._acceptor.application.on_problem(session, "gap", f"asked for a resend from {session.next_in}")

    def can_release(self) -> bool:
        return self._session.logged_on and self._session.next_in in self.gaps.held

    def release(self) -> Message | None:
        """Take up the held message whose turn has come."""
        session = self._session
        raw = self.gaps.pop(session.next_in)
        first = self._released.start if self._released.stop == session.next_in else session.next_in
        self._released = range(first, session.next_in + 1)
        session.touch()
        if raw:
            return self._in_turn(self._parse(raw))
        self._use_number(session.next_in)
        return None

    # Administrative messages

    def _on_admin(self, message: Message) -> None:
        if message.msg_type == "1":
            self._session.send("0", encode_fields([(112, message.get(112))]), resend=False)
        elif message.msg_type == "4":
            self._move_next_in(message)
        elif message.msg_type == "3":
            problem = f"the client rejected our message {message.get(45)}: {message.fields.get(58, '')[:200]!r}"
            self._acceptor.application.on_problem(self._session, "peer_reject", problem)
        elif message.msg_type == "A":
            self._connection.hang_up("Logon received while logged on")

    def _on_logout(self, message: Message) -> None:
        if message.seq == self._session.next_in:
            self._session.next_in += 1
        self._connection.answer_logout()

    def _on_reset_logon(self, logon: Message) -> None:
        """A Logon with ResetSeqNumFlag in mid-session needs the same credentials as the first."""
        try:
            check_terms(logon)
            check_expected(self._session, logon)
            self._acceptor.application.authenticate(logon)
        except LogonRefused as refused:
            self._connection.hang_up(refused.text)
        else:
            self.answer_logon(logon)

    def _move_next_in(self, message: Message) -> None:
        session = self._session
        new_seq = int(message.fields[36])
        if new_seq < session.next_in:
            problem = f"Value is incorrect (out of range): NewSeqNo (36) is below {session.next_in}"
            session.reject(message, RejectReason.VALUE_OUT_OF_RANGE, problem)
            return
        session.next_in = new_seq
        self.gaps.drop_below(new_seq)
        self._ask_for_gap()

    def _on_resend_request(self, message: Message) -> None:
        session = self._session
        first, last = int(message.fields[7]), int(message.fields[16])
        newest = session.next_out - 1
        if first < 1 or last < 0 or 0 < last < first:
            problem = "Value is incorrect (out of range): BeginSeqNo (7) must be from 1 to EndSeqNo (16)"
            session.reject(message, RejectReason.VALUE_OUT_OF_RANGE, problem, 7)
        elif len(self._connection.outbox.resends) >= self._limits.pending_resends:
            self._connection.hang_up(f"Over the limit of {self._limits.pending_resends} unfinished ResendRequests")
        elif first <= newest:
            self._connection.outbox.add_resend(session.resend_piece, first, min(last or newest, newest))

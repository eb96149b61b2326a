"""A FIX session: the numbered stream to one counterparty, which outlives any connection."""

from collections.abc import Callable
from typing import Any, Final, NamedTuple, Protocol

from gateway.fix.protocol.dictionary import Dictionary
from gateway.fix.protocol.display import masked
from gateway.fix.protocol.limits import Limits
from gateway.fix.protocol.message import Message, RejectReason
from gateway.fix.protocol.native import IS_NATIVE
from gateway.fix.protocol.outbox import Outbox
from gateway.fix.protocol.sender import Store
from gateway.fix.protocol.timestamps import Clock
from gateway.fix.protocol.wire import FIX42, FIX44, encode_fields, frame

if IS_NATIVE:
    from gateway.fix.protocol._native import Sender
else:
    from gateway.fix.protocol.sender import Sender  # type: ignore[assignment]

# A reply goes back the way its message came: each OnBehalfOf field returns as DeliverTo, and the reverse.
_REVERSE_ROUTE: Final = ((115, 128), (116, 129), (144, 145), (128, 115), (129, 116), (145, 144))
_MAX_ECHO: Final = 64  # characters of a peer's value that a Reject repeats


class Channel(Protocol):
    """What a session needs of the connection that carries it."""

    context: Any
    outbox: Outbox

    def logout(self, text: str) -> None: ...
    def answer_logout(self) -> None: ...
    def hang_up(self, text: str) -> None: ...
    def close(self, reason: str) -> None: ...


class Shared(NamedTuple):
    """What all the sessions of an acceptor have in common."""

    comp_id: str
    clock: Clock
    limits: Limits
    on_problem: Callable[["Session", str, str], None]
    convert: Callable[["Session", str, str, str], str]
    touched: list["Session"]


class Session(Sender):
    """Numbers, stores and sends messages. `next_in`, `next_out`, `version` and the store are all that must be saved."""

    def __init__(self, shared: Shared, comp_id: str, store: Store, strict: bool) -> None:
        comp_ids = encode_fields([(49, shared.comp_id), (56, comp_id)])
        super().__init__(FIX44, comp_ids, shared.clock, store, shared.limits.recent_messages, shared.touched)
        self.comp_id = comp_id
        self.strict = strict
        self.dictionaries: dict[str, Dictionary] = {}
        self.next_in = 1
        self.connection: Channel | None = None
        self.heartbeat_s = 0
        self.messages_in = 0
        self._shared = shared

    @property
    def logged_on(self) -> bool:
        return self.outbox is not None

    def reject(self, message: Message, reason: RejectReason, text: str, tag: int | None = None) -> None:
        """Send a session-level Reject."""
        code = None if self.version == FIX42 and reason > RejectReason.INVALID_MSG_TYPE else int(reason)
        body = encode_fields(
            [(45, message.seq), (371, tag), (372, message.msg_type[:_MAX_ECHO]), (373, code), (58, text)]
        )
        self.send("3", _reverse_route(message) + body, resend=False)
        self._shared.on_problem(self, "reject", f"message {message.seq}: {text}")

    def business_reject(self, message: Message, reason: int, text: str, ref_id: str | None = None) -> None:
        """Send a BusinessMessageReject; `reason` is tag 380."""
        body = encode_fields([(45, message.seq), (372, message.msg_type), (379, ref_id), (380, reason), (58, text)])
        self.send("j", _reverse_route(message) + body)

    def logout(self, text: str) -> None:
        """Send a Logout. The connection closes on the reply, or when the wait for it runs out."""
        if self.connection is not None:
            self.connection.logout(text)

    def skip_number(self, count: int = 1) -> None:
        """Leave a gap before the next message, to exercise the client's recovery."""
        if count < 1:
            raise ValueError(f"cannot skip {count} sequence numbers")
        self.next_out += count
        self.touch()

    def reset(self) -> None:
        """Disconnect, set both numbers to 1 and forget what was sent."""
        if self.connection is not None:
            self.connection.close("The session was reset")
        self.restart_numbers()

    def recent(self) -> list[tuple[str, bytes]]:
        """The latest messages, oldest first, each with "in" or "out". Passwords are masked."""
        ours = f"\x01{self.comp_ids}".encode("latin-1")
        return [("out" if ours in raw[: 64 + len(ours)] else "in", masked(raw)) for raw in self.traffic]

    # The rest is for the other modules of this package.

    def restart_numbers(self) -> None:
        self.next_in = self.next_out = 1
        self.store.clear()
        self.touch()

    def resend_piece(self, first: int, last: int, limit: int) -> tuple[list[bytes], int]:
        """Up to `limit` stored messages again, with gap fills between them, and the number that follows."""
        piece: list[bytes] = []
        for seq, raw in self.store.read(first, last, limit):
            if seq > first:
                piece.append(self._gap_fill(first, seq))
            piece.append(self._duplicate(seq, raw))
            first = seq + 1
        return (piece, first) if piece else ([self._gap_fill(first, last + 1)], last + 1)

    def _duplicate(self, seq: int, stored: bytes) -> bytes:
        """A stored message as it is resent: a new header before the same body."""
        begin, _, msg_type, _, _, _, sent, rest = stored[:-7].decode("latin-1").split("\x01", 7)
        sub_ids = ""
        while rest.startswith(("50=", "57=")):
            field, _, rest = rest.partition("\x01")
            sub_ids += field + "\x01"
        if begin[2:] != self.version:
            rest = self._shared.convert(self, msg_type[3:], rest, begin[2:])
        return self._possible_duplicate(msg_type[3:], seq, sent[3:], (sub_ids or self.sub_ids) + rest)

    def _gap_fill(self, seq: int, new_seq: int) -> bytes:
        return self._possible_duplicate("4", seq, self.clock.sending_time, f"{self.sub_ids}36={new_seq}\x01123=Y\x01")

    def _possible_duplicate(self, msg_type: str, seq: int, first_sent: str, rest: str) -> bytes:
        now = self.clock.sending_time
        first_sent = min(first_sent, now)  # the clock may have been set back, and clients refuse 122 after 52
        header = f"35={msg_type}\x0134={seq}\x01{self.comp_ids}52={now}\x0143=Y\x01122={first_sent}\x01"
        raw = frame(self.version, header + rest)
        self.traffic.append(raw)
        self.messages_out += 1
        return raw


def _reverse_route(message: Message) -> str:
    return encode_fields([(back, message.get(tag)) for tag, back in _REVERSE_ROUTE])

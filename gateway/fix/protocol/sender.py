"""The sending half of a session, in plain Python. `native_sender.pxi` is its twin."""

from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, Protocol

from gateway.fix.protocol.message import ADMIN_TYPES
from gateway.fix.protocol.outbox import Outbox
from gateway.fix.protocol.plain import frame
from gateway.fix.protocol.timestamps import Clock


class Store(Protocol):
    """One session's resendable messages. Any number that is absent is gap-filled."""

    sent: dict[int, bytes]
    """Where the session puts each message to be kept. Numbers rise, with gaps."""

    def read(self, first: int, last: int, limit: int) -> list[tuple[int, bytes]]:
        """The first `limit` messages numbered from `first` to `last`, in order."""

    def clear(self) -> None:
        """Forget every message: the numbers start again at 1."""


class Sender:
    def __init__(
        self, version: str, comp_ids: str, clock: Clock, store: Store, recent: int, touched: list[Any]
    ) -> None:
        self.version, self.clock, self.store = version, clock, store
        self.comp_ids = comp_ids  # 49 and 56, encoded
        self.sub_ids = ""  # 50 and 57 as we echo them, encoded
        self.next_out = 1
        self.messages_out = 0
        self.outbox: Outbox | None = None  # that of its connection, while it is logged on
        self.divert: Callable[[str, str, bool], None] | None = None  # if set, takes application messages unnumbered
        self.traffic: deque[bytes] = deque(maxlen=recent)
        self.touched = False
        self._all_touched = touched

    def send(self, msg_type: str, body: str, resend: bool = True) -> None:
        """Number and send an encoded body, which may start with further header fields.

        While the session is logged off the message is only stored, and reaches the client by resend. With
        `resend=False` it is never stored: a resend gap-fills it, and a session that is logged off drops it.
        """
        if self.divert is not None and msg_type not in ADMIN_TYPES:
            self.divert(msg_type, body, resend)
        elif self.outbox is not None or resend:
            header = f"35={msg_type}\x0134={self.next_out}\x01{self.comp_ids}52={self.clock.sending_time}\x01"
            raw = frame(self.version, header + self.sub_ids + body)
            if resend:
                self.store.sent[self.next_out] = raw
            if self.outbox is not None:
                self.outbox.tail.append(raw)
                self.traffic.append(raw)
                self.messages_out += 1
            self.next_out += 1
            self.touch()

    def send_each(self, msg_type: str, bodies: Iterable[str], opening: str = "") -> None:
        for body in bodies:
            self.send(msg_type, opening + body)

    def touch(self) -> None:
        """Its numbers or its output have changed in this batch."""
        if not self.touched:
            self.touched = True
            self._all_touched.append(self)

"""A FIX client that recovers as the standard says, and objects if the exchange does not."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import time_ns

from gateway.fix.protocol import format_timestamp, frame
from spreadpit.message import read_frame
from tests.support.peer import TIMEOUT_S

Fields = list[tuple[str, str]]
Listener = Callable[[dict[str, str], Fields], None]

_NOT_RESENT = ("A", "1", "2", "5", "V")


class Party:
    """Hands each application message to `listener` exactly once, in order, across connections."""

    def __init__(self, comp_id: str, listener: Listener, version: str = "FIX.4.4") -> None:
        self.comp_id = comp_id
        self.next_in = 1
        self.resent_in = self.resent_out = 0
        self._awaited = 0
        self._listener = listener
        self._version = version
        self._sent: list[tuple[str, str, str]] = []

    async def connect(self, port: int) -> None:
        reader, self._writer = await asyncio.open_connection("127.0.0.1", port)
        self._has_asked = False
        self._answered = asyncio.Event()
        self.send("A", "98=0|108=0")
        self._reading = asyncio.create_task(self._read(reader))
        await self._until_answered()

    async def disconnected(self) -> None:
        await self._reading
        self._writer.close()

    async def sync(self) -> None:
        """Wait until each side has had all that the other sent. A TestRequest may be gap-filled, so it is repeated."""
        async with asyncio.timeout(TIMEOUT_S):
            self._answered.clear()
            self._awaited = len(self._sent)
            while not self._answered.is_set():
                self.send("1", f"112={len(self._sent)}")
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._until_answered(), 0.1)

    def send(self, msg_type: str, body: str) -> None:
        self._sent.append((msg_type, body, format_timestamp(time_ns())))
        self._write(msg_type, len(self._sent), body)

    async def _until_answered(self) -> None:
        answered = asyncio.create_task(self._answered.wait())
        try:
            await asyncio.wait([answered, self._reading], return_when=asyncio.FIRST_COMPLETED, timeout=TIMEOUT_S)
        finally:
            answered.cancel()
        if self._reading.done():
            self._reading.result()
        assert self._answered.is_set(), f"{self.comp_id} got no answer"

    def _write(self, msg_type: str, seq: int, body: str) -> None:
        header = f"35={msg_type}|34={seq}|49={self.comp_id}|56=SPREADPIT|52={format_timestamp(time_ns())}|"
        if not self._writer.is_closing():
            self._writer.write(frame(self._version, f"{header}{body.rstrip('|')}|".replace("|", "\x01")))

    async def _read(self, reader: asyncio.StreamReader) -> None:
        with suppress(EOFError, ConnectionError):
            while True:
                text = (await read_frame(reader)).decode()
                fields = [tuple(field.split("=", 1)) for field in text[:-1].split("\x01")]
                self._receive(dict(reversed(fields)), fields)

    def _receive(self, message: dict[str, str], fields: Fields) -> None:
        seq, msg_type = int(message["34"]), message["35"]
        assert seq >= self.next_in, f"{self.comp_id} expected number {self.next_in} and got {message}"
        assert msg_type not in ("3", "5"), f"{self.comp_id} got {message}"
        if msg_type == "A":
            self._answered.set()
        elif msg_type == "2":
            self._resend(int(message["7"]))
        if seq > self.next_in:
            if not self._has_asked:
                self._has_asked = True
                self.send("2", f"7={self.next_in}|16=0")
            return
        self.next_in = int(message["36"]) if msg_type == "4" else seq + 1
        if msg_type == "0":
            if int(message["112"]) >= self._awaited:
                self._answered.set()
        elif msg_type not in ("A", "2", "4"):
            self.resent_in += "43" in message
            self._listener(message, fields)

    def _resend(self, first: int) -> None:
        for seq, (msg_type, body, sent) in enumerate(self._sent[first - 1 :], first):
            if msg_type in _NOT_RESENT:
                self._write("4", seq, f"43=Y|122={sent}|123=Y|36={seq + 1}")
            else:
                self.resent_out += 1
                self._write(msg_type, seq, f"43=Y|122={sent}|{body}")

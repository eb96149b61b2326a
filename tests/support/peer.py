"""A FIX counterparty that does nothing by itself, so that a test decides every message and number."""

import asyncio
import ssl
from datetime import UTC, datetime

from spreadpit.message import Message, decode, encode, read_frame

TIMEOUT_S = 30


def fields(text: str) -> list[tuple[int, str]]:
    """Read "11=a|55=XYZ"."""
    return [(int(tag), value) for tag, _, value in (each.partition("=") for each in text.split("|") if each)]


class Peer:
    def __init__(self, comp_id: str, version: str = "4.4", target: str = "SPREADPIT") -> None:
        self.comp_id, self.version, self.target = comp_id, version, target
        self.next_out = 1
        self.received: list[Message] = []
        """Every message read so far, over all its connections."""

    async def connect(self, port: int, tls: ssl.SSLContext | None = None) -> "Peer":
        self.reader, self.writer = await asyncio.open_connection("127.0.0.1", port, ssl=tls)
        return self

    async def log_on(self, port: int, extra: str = "", tls: ssl.SSLContext | None = None) -> Message:
        """Connect, carrying on with its numbers, and return the answer: a Logon or a Logout."""
        await self.connect(port, tls)
        self.send("A", f"98=0|108=0|{extra}")
        return await self.receive()

    def encode(self, msg_type: str, body: str = "") -> bytes:
        """The next message in sequence."""
        header = [(49, self.comp_id), (56, self.target), (34, self.next_out), (52, datetime.now(UTC))]
        self.next_out += 1
        return encode(self.version, Message(msg_type, [*header, *fields(body)]))

    def send(self, msg_type: str, body: str = "") -> None:
        self.writer.write(self.encode(msg_type, body))

    async def receive(self) -> Message:
        """Raises EOFError or ConnectionError if the exchange has hung up."""
        async with asyncio.timeout(TIMEOUT_S):
            self.received.append(decode(await read_frame(self.reader)))
        return self.received[-1]

    async def sync(self) -> list[Message]:
        """All that the exchange has sent until now: the messages before its answer to a TestRequest."""
        test_id = f"sync-{self.next_out}"
        self.send("1", f"112={test_id}")
        messages = []
        while (message := await self.receive()).get(112) != test_id:
            messages.append(message)
        return messages

    async def ask(self, msg_type: str, body: str = "") -> list[Message]:
        self.send(msg_type, body)
        return await self.sync()

    async def resend(self, first: int = 1) -> list[Message]:
        """Ask for everything from a number on, and return what comes other than gap fills."""
        return [message for message in await self.ask("2", f"7={first}|16=0") if message.type != "4"]

    async def until_closed(self) -> list[Message]:
        messages = []
        try:
            while True:
                messages.append(await self.receive())
        except (EOFError, ConnectionError):
            self.close()
            return messages

    async def log_out(self) -> None:
        self.send("5")
        await self.until_closed()

    def close(self) -> None:
        """Cut the connection, with no Logout."""
        self.writer.transport.abort()

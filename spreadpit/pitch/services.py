"""The TCP side of a feed: a session with the Gap Request Proxy or a Spin Server."""

import asyncio
import secrets
import ssl
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Self, TypeVar

from spreadpit.errors import ConnectError, Disconnected, Rejected
from spreadpit.pitch import messages as on
from spreadpit.pitch.codec import HEADER, Block, DecodeError, FeedName, decode_block, encode_block
from spreadpit.pitch.messages import Message

M = TypeVar("M", bound=Message)

_HEARTBEAT_S = 2
_SILENCE_S = 10
_REFUSALS = {"N": "the username or password is wrong", "B": "the session is in use", "S": "the session is unknown"}


class LoginRefused(ConnectError):
    """Trying again will not help."""


@dataclass(frozen=True)
class Access:
    """How to reach a feed's services."""

    feed: FeedName
    host: str
    username: str = ""
    password: str = field(default="", repr=False)
    session_sub_id: str = ""
    """Without one, each connection makes its own up."""
    tls: ssl.SSLContext | bool = False


class Session:
    """`async with Session(access, port)` is logged in, and sends heartbeats. Raises `ConnectError`."""

    def __init__(self, access: Access, port: int) -> None:
        self._access = access
        self._port = port
        self._place = f"{access.host}:{port}"
        self._received: deque[Message] = deque()

    async def __aenter__(self) -> Self:
        access = self._access
        sub_id = access.session_sub_id or secrets.token_urlsafe(3)
        try:
            login = encode_block(Block(0, 0, [on.Login(sub_id, access.username, "", access.password)]))
        except ValueError as error:
            raise LoginRefused(str(error)) from None
        try:
            async with asyncio.timeout(_SILENCE_S):
                self._reader, self._writer = await asyncio.open_connection(
                    access.host, self._port, ssl=access.tls or None
                )
        except OSError as error:
            raise ConnectError(f"no PITCH service answers at {self._place}: {error!r}") from None
        self._beating = asyncio.create_task(self._beat())
        try:
            self._writer.write(login)
            status = (await self.expect(on.LoginResponse)).status
            if status != "A":
                refusal = ConnectError if status == "B" else LoginRefused
                raise refusal(f"{self._place} refused the Login: {_REFUSALS.get(status, status)}")
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        self._beating.cancel()
        self._writer.close()

    def send(self, *messages: Message) -> None:
        if not self._writer.is_closing():
            self._writer.write(encode_block(Block(0, 0, messages)))

    async def receive(self) -> Message:
        """Raises `Disconnected`."""
        while not self._received:
            try:
                header = await self._read(HEADER.size)
                rest = await self._read(max(HEADER.unpack(header)[0] - HEADER.size, 0))
                self._received += decode_block(header + rest, self._access.feed).messages
            except (OSError, EOFError, DecodeError) as error:
                raise Disconnected(f"the PITCH service at {self._place} is gone: {error!r}") from None
        return self._received.popleft()

    async def _read(self, size: int) -> bytes:
        """It waits a second at a time, so that a pause of this process is not the server's silence."""
        for _ in range(_SILENCE_S):
            with suppress(TimeoutError):
                async with asyncio.timeout(1):
                    return await self._reader.readexactly(size)
        raise TimeoutError(f"silent for {_SILENCE_S} s")

    async def expect(self, kind: type[M]) -> M:
        while not isinstance(message := await self.receive(), kind):
            pass
        return message

    async def spin(self) -> tuple[int, list[Message]]:
        """Of a Spin Server: the number of its newest image, and the mappings followed by that image."""
        sequence = (await self.expect(on.SpinImageAvailable)).sequence
        self.send(on.InstrumentDefinitionRequest(0))
        data = await self._gather(await self.expect(on.InstrumentDefinitionResponse), on.InstrumentDefinitionFinished)
        mappings = [each for each in data if isinstance(each, on.SymbolMapping)]
        self.send(on.SpinRequest(sequence))
        response = await self.expect(on.SpinResponse)
        return response.sequence, [*mappings, *await self._gather(response, on.SpinFinished)]

    async def _gather(
        self, response: on.SpinResponse | on.InstrumentDefinitionResponse, last: type[Message]
    ) -> list[Message]:
        if response.status != "A":
            raise Rejected(f"the Spin Server at {self._place} refused with status {response.status}")
        found = []
        while not isinstance(message := await self.receive(), last):
            if not isinstance(message, on.SpinImageAvailable):
                found.append(message)
        return found

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(_HEARTBEAT_S)
            self.send()

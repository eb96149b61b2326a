"""The feeds' sockets with no recovery in between, for tests of what is really sent."""

import asyncio
import socket
from collections import deque

from spreadpit.pitch import Block, decode_block, encode_block
from spreadpit.pitch import messages as on
from tests.support.peer import TIMEOUT_S


class Receiver:
    def __init__(self, destination, name):
        host, _, port = destination.rpartition(":")
        self.name, self.socket = name, socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.setblocking(False)
        self.socket.bind((host, int(port)))

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.socket.close()

    def waiting(self):
        """On loopback a datagram has arrived once it is sent."""
        blocks = []
        while True:
            try:
                blocks.append(decode_block(self.socket.recv(65_535), self.name))
            except BlockingIOError:
                return blocks

    async def next_with_messages(self):
        while True:
            data = await asyncio.wait_for(asyncio.get_running_loop().sock_recv(self.socket, 65_535), TIMEOUT_S)
            if (block := decode_block(data, self.name)).messages:
                return block


class ServiceClient:
    def __init__(self, name):
        self.name, self._received = name, deque()

    async def connect(self, port, **options):
        place = {} if "sock" in options else {"host": "127.0.0.1", "port": port}
        self.reader, self.writer = await asyncio.open_connection(**place, **options)
        return self

    async def log_in(self, *fields):
        return (await self.ask(on.Login(*fields))).status

    def send(self, *messages):
        self.writer.write(encode_block(Block(0, 0, messages)))

    async def ask(self, message):
        self.send(message)
        return await self.receive()

    async def block(self):
        async with asyncio.timeout(TIMEOUT_S):
            head = await self.reader.readexactly(2)
            return decode_block(head + await self.reader.readexactly(int.from_bytes(head, "little") - 2), self.name)

    async def receive(self):
        while not self._received:
            block = await self.block()
            assert (block.unit, block.sequence) == (0, 0)
            self._received += block.messages
        return self._received.popleft()

    async def until(self, kind):
        """The messages up to one of this kind, which is the last."""
        found = [await self.receive()]
        while not isinstance(found[-1], kind):
            found.append(await self.receive())
        return found

    async def is_dropped(self):
        try:
            await asyncio.wait_for(self.reader.read(), TIMEOUT_S)
        except ConnectionError:
            pass
        except TimeoutError:
            return False
        return True

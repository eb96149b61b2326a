"""The console's WebSocket. The page pulls: each `Watch` that it sends earns it one frame, of whatever has changed.

So nothing is ever queued for a browser, and one that is slow or hidden simply sees fewer frames.
"""

import asyncio
from contextlib import suppress
from typing import Final

import msgspec
from aiohttp import WSCloseCode, WSMsgType, web

from gateway.logs import log
from gateway.web.console.frames import Frames
from gateway.web.console.trading import Trading
from gateway.web.console.watch import Watch
from gateway.web.context import Context

MAX_VIEWERS: Final = 16
PROTOCOL: Final = "spreadpit"

_FRAME_S: Final = 0.1
_REST_FOR_EACH_BUSY_S: Final = 10
"""Where a frame takes long to make, as it does on a busy exchange, frames come less often."""
_HEARTBEAT_S: Final = 30
_CLOSE_WAIT_S: Final = 0.2
_MAX_WATCH_BYTES: Final = 4096


class Viewers:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._trading = Trading(context)
        self._sockets: set[web.WebSocketResponse] = set()

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._sockets) >= MAX_VIEWERS:
            raise web.HTTPTooManyRequests(text=f"over the limit of {MAX_VIEWERS} open consoles; close one")
        socket = web.WebSocketResponse(
            protocols=(PROTOCOL,),
            heartbeat=_HEARTBEAT_S,
            timeout=_CLOSE_WAIT_S,
            compress=False,
            max_msg_size=_MAX_WATCH_BYTES,
        )
        self._sockets.add(socket)
        try:
            await socket.prepare(request)
            await _Viewer(socket, Frames(self._context, self._trading)).run()
        finally:
            self._sockets.discard(socket)
        return socket

    async def dismiss(self, _: web.Application) -> None:
        closings = [each.close(code=WSCloseCode.GOING_AWAY, drain=False) for each in self._sockets if each.prepared]
        await asyncio.gather(*closings)


class _Viewer:
    def __init__(self, socket: web.WebSocketResponse, frames: Frames) -> None:
        self._socket = socket
        self._frames = frames
        self._watch = Watch()
        self._wanted = asyncio.Event()
        self._shown: dict[str, bytes] = {}

    async def run(self) -> None:
        sender = asyncio.create_task(self._send_frames())
        try:
            async for message in self._socket:
                if message.type is WSMsgType.TEXT:
                    self._watch = msgspec.json.decode(message.data, type=Watch)
                    self._wanted.set()
        except msgspec.DecodeError as error:
            await self._socket.close(code=WSCloseCode.INVALID_TEXT, message=f"{error!a:.100}".encode())
        finally:
            sender.cancel()

    async def _send_frames(self) -> None:
        clock = asyncio.get_running_loop().time
        try:
            with suppress(ConnectionError):
                while await self._wanted.wait():
                    began_s = clock()
                    await self._send_changes()
                    await asyncio.sleep(max(_FRAME_S, min(1, (clock() - began_s) * _REST_FOR_EACH_BUSY_S)))
        except Exception:
            log.exception("a console's frame could not be made")
            await self._socket.close(code=WSCloseCode.INTERNAL_ERROR)

    async def _send_changes(self) -> None:
        self._wanted.clear()
        parts = {name: msgspec.json.encode(part) for name, part in (await self._frames.take(self._watch)).items()}
        changed = {name: part for name, part in parts.items() if part != self._shown.get(name)}
        if changed:
            self._shown |= changed
            frame = msgspec.json.encode({name: msgspec.Raw(part) for name, part in changed.items()})
            await self._socket.send_frame(frame, WSMsgType.TEXT)
        else:
            self._wanted.set()

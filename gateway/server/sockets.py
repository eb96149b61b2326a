"""Opening the FIX and HTTP ports."""

import asyncio
import errno
import socket
import ssl
from collections.abc import Callable
from typing import Final

from gateway.errors import UserError
from gateway.settings import Limits

_BACKLOG: Final = 1024


def bind(host: str, port: int, option: str) -> socket.socket:
    """Claim the port before the data folder is touched, so that a start which cannot listen changes nothing."""
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listening = socket.create_server((host, port), family=family, backlog=_BACKLOG)
    except (OSError, TypeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise UserError(
                f"port {port} on {host} is in use; stop what holds it, or choose another {option}"
            ) from error
        raise UserError(f"cannot listen on {host}:{port}: {error}") from error
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # Accepted sockets inherit it.
    return listening


async def listen(
    accept: Callable[[], asyncio.Protocol], bound: socket.socket, tls: ssl.SSLContext | None, limits: Limits
) -> asyncio.Server:
    handshake_s = limits.logon_timeout_ms / 1000 if tls else None
    return await asyncio.get_running_loop().create_server(
        accept, sock=bound, backlog=_BACKLOG, ssl=tls, ssl_handshake_timeout=handshake_s
    )

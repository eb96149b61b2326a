"""What every port shares: binding, listening, TLS, and what counts as loopback."""

import asyncio
import errno
import ipaddress
import socket
import ssl
from collections.abc import Callable
from time import monotonic
from typing import Final

from gateway.errors import UserError
from gateway.settings import Config, Limits

_BACKLOG: Final = 1024
LONGEST_TICK_S: Final = 0.25


class ListeningTime:
    """Seconds in which the server could hear its clients. Call it at each tick: a longer gap was a pause of ours."""

    def __init__(self) -> None:
        self._now_s = self._read_s = monotonic()

    def __call__(self) -> float:
        before_s, self._read_s = self._read_s, monotonic()
        self._now_s += min(self._read_s - before_s, LONGEST_TICK_S)
        return self._now_s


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


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def tls_context(config: Config) -> ssl.SSLContext | None:
    access = config.access
    if not access.tls_certificate:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(access.tls_certificate, access.tls_key or None, password="")
    except OSError as error:
        raise UserError(
            f"access.tls_certificate: cannot load {access.tls_certificate} and its key ({error.strerror}); "
            "both must be PEM files, the key without a passphrase"
        ) from error
    return context

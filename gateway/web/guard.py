"""Who may call the HTTP port. A web page elsewhere must not be able to drive an exchange on the user's machine."""

import hmac
from base64 import urlsafe_b64encode
from collections.abc import Iterable
from contextlib import suppress
from typing import Final

from aiohttp import web
from yarl import URL

from gateway.network import is_loopback
from gateway.settings.model import Access

_WITHOUT_TOKEN: Final = ("/", "/healthz")
_CONSOLE_FILES: Final = "/console/"


class Guard:
    def __init__(self, access: Access, names: Iterable[str]) -> None:
        self._names = {name.lower() for name in (*names, *access.allowed_hosts)}
        self._variable = access.token_env
        self._token = _bytes(access.token)

    def check(self, request: web.Request) -> None:
        """Raises a 403 or a 401."""
        host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
        if not self._is_our_name(host, request):
            raise web.HTTPForbidden(text=f"Host {host[:80]!r} is not a name of this exchange; add it with --allow-host")
        if origin is not None and origin.lower().partition("://")[2] != host.lower():
            raise web.HTTPForbidden(text=f"Origin {origin[:80]!r} is not this exchange's own page")
        is_public = request.path in _WITHOUT_TOKEN or request.path.startswith(_CONSOLE_FILES)
        if self._token and not is_public and not self._has_token(request):
            raise web.HTTPUnauthorized(
                text=f"send the exchange's {self._variable} in the header `Authorization: Bearer TOKEN`",
                headers={"WWW-Authenticate": "Bearer"},
            )

    def _is_our_name(self, host: str, request: web.Request) -> bool:
        """Any port will do, since a container's or a tunnel's differs from ours. The name is what a rebinding fakes."""
        with suppress(ValueError):
            if name := URL.build(scheme="http", authority=host).host:
                reached_at = request.get_extra_info("sockname", ("",))[0]
                return is_loopback(name) or name == reached_at or name in self._names
        return False

    def _has_token(self, request: web.Request) -> bool:
        """A browser can set no header on a WebSocket, so there the token comes as a subprotocol."""
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return hmac.compare_digest(_bytes(token.strip()), self._token)
        wanted = b"bearer." + urlsafe_b64encode(self._token).rstrip(b"=")
        offered = request.headers.get("Sec-WebSocket-Protocol", "").split(",")
        return any(hmac.compare_digest(_bytes(each.strip()), wanted) for each in offered)


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogateescape")

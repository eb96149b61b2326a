"""Serves the console's page and its files."""

from functools import cache
from pathlib import Path
from typing import Final

from aiohttp import web

from gateway.web.console.live import Viewers
from gateway.web.context import Context
from gateway.web.routes import Missing

_STATIC: Final = Path(__file__).with_name("static")
_MEDIA_TYPES: Final = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS: Final = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-cache",
}


def install(app: web.Application, context: Context) -> None:
    viewers = Viewers(context)
    app.router.add_get("/", _file)
    app.router.add_get("/console/{file}", _file)
    app.router.add_get("/api/live", viewers.serve)
    app.on_shutdown.append(viewers.dismiss)


async def _file(request: web.Request) -> web.Response:
    name = request.match_info.get("file", "index.html")
    if (path := _files().get(name)) is None:
        raise Missing(f"the console has no file {name[:80]!r}")
    return web.Response(
        body=path.read_bytes(), content_type=_MEDIA_TYPES[path.suffix], charset="utf-8", headers=_HEADERS
    )


@cache
def _files() -> dict[str, Path]:
    return {path.name: path for path in _STATIC.iterdir() if path.suffix in _MEDIA_TYPES}

"""Puts the HTTP port together: the guard, the routes, errors as JSON, and the bound on connections."""

import asyncio
import logging
import socket
import ssl
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from importlib import import_module
from typing import Final

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from gateway.errors import UserError
from gateway.logs import log
from gateway.network import listen
from gateway.sequencer.sequencer import Stopped
from gateway.sequencer.stats import Stats
from gateway.web import explain, faults, feeds, floor, market, openapi, paragraphs, state, ticket  # noqa: F401 (for ROUTES)
from gateway.web.console import page
from gateway.web.context import Context
from gateway.web.guard import Guard
from gateway.web.routes import ROUTES, Missing, json_response

_SHUTDOWN_WAIT_S: Final = 0.5
_UNLOGGED: Final = logging.Logger("aiohttp", logging.CRITICAL)
"""aiohttp would log what it cannot parse, which may be a token, or a Logon sent to the wrong port."""
_KEPT_HEADERS: Final = ("Allow", "WWW-Authenticate")


def make_app(context: Context, guard: Guard) -> web.Application:
    app = web.Application(middlewares=[_front(context, guard)], client_max_size=context.config.limits.http_body_bytes)
    for each in ROUTES:
        add = app.router.add_get if each.method == "GET" else app.router.add_post
        add(each.path, partial(each.answer, context))
    app.router.add_get("/metrics", partial(_metrics, context))
    page.install(app, context)
    return app


async def _metrics(context: Context, _: web.Request) -> web.Response:
    """Their library is slow to load, and neither a start nor an order should wait for it."""
    await asyncio.to_thread(import_module, "prometheus_client")
    from gateway.web import metrics

    return web.Response(body=metrics.exposition(context), headers={"Content-Type": metrics.CONTENT_TYPE})


@asynccontextmanager
async def serve_http(
    context: Context, guard: Guard, listening: socket.socket, tls: ssl.SSLContext | None
) -> AsyncIterator[None]:
    runner = web.AppRunner(
        make_app(context, guard),
        access_log=None,
        logger=_UNLOGGED,
        shutdown_timeout=_SHUTDOWN_WAIT_S,
        auto_decompress=False,
    )
    await runner.setup()
    try:
        assert runner.server is not None
        limits = context.config.limits
        connections = _ConnectionLimit(runner.server, limits.connections, context.sequencer.stats)
        port = await listen(connections.accept, listening, tls, limits)
        try:
            yield
        finally:
            port.close()
    finally:
        await runner.cleanup()


def _front(context: Context, guard: Guard) -> Middleware:
    limit = context.config.limits.http_body_bytes

    @web.middleware
    async def front(request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            guard.check(request)
            if (request.content_length or 0) > limit:
                raise web.HTTPRequestEntityTooLarge(limit, limit)
            return await handler(request)
        except web.HTTPRequestEntityTooLarge:
            return _error(413, f"the body is over the limit of {limit} bytes")
        except web.HTTPError as error:
            response = _error(error.status, _explain(request, error))
            response.headers.update({name: error.headers[name] for name in _KEPT_HEADERS if name in error.headers})
            return response
        except UserError as error:
            return _error(503 if isinstance(error, Stopped) else 404 if isinstance(error, Missing) else 400, str(error))
        except (web.HTTPException, ConnectionError):
            raise
        except Exception:
            log.exception("an HTTP request failed", method=request.method, path=request.path[:200])
            return _error(500, "the exchange failed on this request; see its log")

    return front


def _explain(request: web.Request, error: web.HTTPError) -> str:
    if error is not request.match_info.http_exception:
        return error.text or error.reason
    if isinstance(error, web.HTTPMethodNotAllowed):
        return f"{request.path[:80]!r} takes {' or '.join(sorted(error.allowed_methods))}, not {request.method}"
    return f"there is no route {request.path[:80]!r}; /api/openapi.json lists them"


def _error(status: int, text: str) -> web.Response:
    return json_response({"error": text}, status)


class _ConnectionLimit:
    """At the limit the oldest connection makes room, so idle ones can neither lock users out nor use up descriptors."""

    def __init__(self, http: web.Server, limit: int, stats: Stats) -> None:
        self._http = http
        self._limit = limit
        self._stats = stats

    def accept(self) -> asyncio.Protocol:
        loop = asyncio.get_running_loop()
        loop.call_soon(loop.call_soon, self._trim)  # The connection is made in the loop's next turn; count it after.
        return self._http()

    def _trim(self) -> None:
        connections = self._http.connections
        if len(connections) <= self._limit:
            return
        transports = [each.transport for each in connections]
        still_open = [each for each in transports if each is not None and not each.is_closing()]
        for transport in still_open[: -self._limit]:
            self._stats.problem("connections", f"Over the limit of {self._limit} HTTP connections")
            transport.abort()

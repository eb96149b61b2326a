"""Seeing the market and asking why: the console, explain, the metrics and the API's description."""

from functools import partial

from aiohttp import web

from gateway.admin import console, explain, openapi, ticket  # noqa: F401 (importing them fills ROUTES)
from gateway.admin.activity import activity_of
from gateway.server import Server


def install(app: web.Application, server: Server) -> None:
    """Start following the market, and add the routes that are not JSON."""
    activity = activity_of(server)

    async def close(_: web.Application) -> None:
        activity.close()

    app.on_cleanup.append(close)
    app.router.add_get("/metrics", partial(_metrics, server))
    console.install(app, server)


async def _metrics(server: Server, _: web.Request) -> web.Response:
    from gateway.admin import metrics  # Its library is slow to load, and a start should not wait for it.

    return web.Response(body=metrics.exposition(server), headers={"Content-Type": metrics.CONTENT_TYPE})

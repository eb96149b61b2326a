"""The routes for seeing the market and asking why: the console, explain, the metrics and the API's description."""

from aiohttp import web

from gateway.server import Server


def install(app: web.Application, server: Server) -> None:
    pass

"""The bound on connections to the HTTP port."""

import asyncio

from aiohttp import web

from gateway.sequencer.stats import Stats


class Connections:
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

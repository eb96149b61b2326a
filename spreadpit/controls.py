"""The exchange's HTTP API: its clock, away market, halts and faults, and what it has on its books."""

import asyncio
import http.client
import json
import os
import ssl
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal
from urllib.parse import quote, urlencode

from spreadpit.errors import ConnectError, Rejected
from spreadpit.instruments import Price, Series, Stock, to_decimal

Symbol = Series | Stock | str

_TIMEOUT_S = 30


class Controls:
    """Each call returns once its effects have been handed to the FIX connections. A refusal raises Rejected.

    The defaults are $SPREADPIT_HOST, $SPREADPIT_HTTP_PORT and $SPREADPIT_TOKEN, or else 127.0.0.1:8078.
    """

    def __init__(
        self,
        host: str | None = None,
        port: int | None = None,
        *,
        token: str | None = None,
        tls: ssl.SSLContext | bool = False,
    ) -> None:
        self.host = host or os.environ.get("SPREADPIT_HOST", "127.0.0.1")
        self.port = port or int(os.environ.get("SPREADPIT_HTTP_PORT", "8078"))
        self._token = token or os.environ.get("SPREADPIT_TOKEN")
        self._tls = ssl.create_default_context() if tls is True else tls

    async def advance(self, ms: int) -> None:
        """Move the manual clock forward."""
        await self.post("/api/clock", advance_ms=ms)

    async def set_clock(self, to: datetime | str) -> None:
        await self.post("/api/clock", to=to.isoformat() if isinstance(to, datetime) else to)

    async def nbbo(self, symbol: Symbol, bid: Price | None, ask: Price | None) -> None:
        """Set the away quote of a series, or the NBBO of a stock."""
        await self.post("/api/nbbo", symbol=_symbol(symbol), bid=_dollars(bid), ask=_dollars(ask))

    async def move(self, symbol: Symbol, price: Price | None = None, *, volatility_points: float | None = None) -> None:
        """Move a stock or an index, or shift its options' volatility, and reprice them."""
        await self.post(
            "/api/market", symbol=_symbol(symbol), price=_dollars(price), volatility_points=volatility_points
        )

    async def set_motion(self, motion: Literal["still", "random", "replay"], *, seed: int | None = None) -> None:
        await self.post("/api/market", motion=motion, seed=seed)

    async def market(self) -> Any:
        """The motion, the seed, and each underlying's price, source and count of series."""
        return await self.get("/api/market")

    async def price(self, symbol: Symbol) -> Decimal | None:
        """Of a stock, or the value of an index."""
        for underlying in (await self.market())["underlyings"]:
            if underlying["symbol"] == _symbol(symbol):
                return _decimal(underlying["price"])
        raise Rejected(f"there is no underlying {_symbol(symbol)!r}")

    async def national(self, symbol: Symbol) -> tuple[Decimal | None, Decimal | None]:
        """The best bid and offer in a series, here or away; or the NBBO of a stock."""
        quote = (await self.book(symbol))["national"] or {}
        return _decimal(quote.get("bid")), _decimal(quote.get("ask"))

    async def halt(self, symbol: Symbol) -> None:
        await self.post("/api/halt", symbol=_symbol(symbol))

    async def resume(self, symbol: Symbol) -> None:
        await self.post("/api/resume", symbol=_symbol(symbol))

    async def luld(self, symbol: Symbol, state: str, lower: Price | None = None, upper: Price | None = None) -> None:
        await self.post("/api/luld", symbol=_symbol(symbol), state=state, lower=_dollars(lower), upper=_dollars(upper))

    async def regsho(self, symbol: Symbol, active: bool) -> None:
        await self.post("/api/regsho", symbol=_symbol(symbol), active=active)

    async def reset_session(self, comp_id: str) -> None:
        await self.post(f"/api/sessions/{quote(comp_id, safe='')}/reset")

    async def book(self, symbol: Symbol) -> Any:
        return await self.get(f"/api/books/{quote(_symbol(symbol), safe='')}")

    async def explain(self, order_id: str) -> Any:
        return await self.get(f"/api/orders/{quote(order_id, safe='')}/explain")

    async def get(self, path: str, /, **query: object) -> Any:
        """The JSON of any route."""
        return await asyncio.to_thread(self.request, "GET", f"{path}?{urlencode(query)}" if query else path)

    async def post(self, path: str, /, **body: object) -> Any:
        return await asyncio.to_thread(self.request, "POST", path, body)

    def request(self, method: str, path: str, body: object = None) -> Any:
        """The blocking call under all the others, for tests that are not async."""
        status, answer = self._call(method, path, body)
        if status >= 400:
            cause = answer.get("error") if isinstance(answer, dict) else None
            raise Rejected(cause or f"{self.host}:{self.port} answered {method} {path} with status {status}")
        return answer

    def _call(self, method: str, path: str, body: object) -> tuple[int, Any]:
        headers = {"Content-Type": "application/json"}
        if self._token:
            headers["Authorization"] = f"Bearer {self._token}"
        place = f"{self.host}:{self.port}"
        connection = (
            http.client.HTTPSConnection(self.host, self.port, timeout=_TIMEOUT_S, context=self._tls)
            if self._tls
            else http.client.HTTPConnection(self.host, self.port, timeout=_TIMEOUT_S)
        )
        try:
            connection.request(method, path, None if body is None else json.dumps(body, default=str), headers)
            response = connection.getresponse()
            content = response.read()
        except ConnectionRefusedError:
            raise ConnectError(f"no exchange is listening at {place}; `spreadpit serve` starts one") from None
        except (OSError, http.client.HTTPException) as error:
            raise ConnectError(f"no HTTP answer from {place}: {error!r}") from None
        finally:
            connection.close()
        is_json = "json" in response.getheader("Content-Type", "")
        return response.status, json.loads(content) if is_json else content.decode(errors="replace")


async def find_http_port(host: str, fix_port: int) -> int:
    """Ask a FIX port, which answers an HTTP request with the port that it should have gone to. Not under TLS."""
    _, answer = await asyncio.to_thread(Controls(host, fix_port)._call, "GET", "/healthz", None)
    if not isinstance(answer, dict) or not isinstance(port := answer.get("http_port"), int):
        raise ConnectError(f"{host}:{fix_port} does not say where its HTTP API is")
    return port


def _symbol(symbol: Symbol) -> str:
    return symbol if isinstance(symbol, str) else symbol.symbol


def _dollars(price: Price | None) -> str | None:
    return None if price is None else format(to_decimal(price), "f")


def _decimal(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)

"""The server's HTTP API, in the core's terms."""

from datetime import date
from typing import Any

from exchange.model import commands
from exchange.model.events import Quoted
from exchange.model.instruments import Leg, Series, Strategy
from exchange.model.prices import BUY, SELL, dollars, parse_price
from gateway.harness.scenarios.driver import BookState, OrderState
from spreadpit import Controls, Rejected

MarketCommand = commands.AwayQuote | commands.Halt | commands.Resume | commands.LimitUpLimitDown | commands.RegSho


class Api:
    def __init__(self, controls: Controls) -> None:
        self.controls = controls
        self._early_ends_before: dict[str, int] = {}

    async def change_market(self, command: MarketCommand) -> None:
        match command:
            case commands.AwayQuote():
                await self.controls.nbbo(command.symbol, dollars(command.bid), dollars(command.offer))
            case commands.Halt():
                await self.controls.halt(command.symbol)
            case commands.Resume():
                await self.controls.resume(command.symbol)
            case commands.LimitUpLimitDown():
                await self.controls.luld(command.symbol, command.state, dollars(command.lower), dollars(command.upper))
            case commands.RegSho():
                await self.controls.regsho(command.symbol, command.active)

    async def amend_trade(self, exec_id: int, price: int | None, symbol: str) -> None:
        if price is None:
            await self.controls.post(f"/api/trades/{exec_id}/bust")
        else:
            await self.controls.post(f"/api/trades/{exec_id}/correct", price=dollars(price), symbol=symbol)

    async def series(self, root: str) -> list[Series]:
        return [
            Series(
                *(each["symbol"], each["underlying"], each["root"], date.fromisoformat(each["expiry"])),
                *(each["right"], parse_price(each["strike"]), each["multiplier"]),
            )
            for each in await self._find("/api/series", root=root) or ()
        ]

    async def portfolios(self) -> dict[str, str]:
        return {each["underlying"]: each["symbol"] for each in await self.controls.get("/api/portfolios")}

    async def strategies(self) -> list[Strategy]:
        found = await self.controls.get("/api/strategies")
        return [Strategy(each["id"], each["underlying"], tuple(map(_leg, each["legs"]))) for each in found]

    async def order(self, order_id: int) -> OrderState | None:
        if (order := await self._find(f"/api/orders/{order_id}")) is None:
            return None
        rule = order["waiting"]["rule"] if order["waiting"] else ""
        return OrderState(order["place"], order["leaves"], order["filled"], _price(order["resting_price"]), rule)

    async def book(self, symbol: str) -> BookState | None:
        if (book := await self._find(f"/api/books/{symbol}")) is None:
            return None
        sides = ([(each["quantity"], parse_price(each["price"])) for each in book[side]] for side in ("bids", "offers"))
        return BookState(book["status"], *sides)

    async def synthetic(self, symbol: str, national: bool) -> Quoted | None:
        return await self.market(symbol, "snbbo" if national else "sbbo")

    async def market(self, symbol: str, which: str) -> Quoted | None:
        if (market := (await self._find(f"/api/books/{symbol}") or {}).get(which)) is None:
            return None
        return Quoted(
            symbol, _price(market["bid"]), _price(market["ask"]), market["bid_customer"], market["ask_customer"]
        )

    async def early_ends(self, efid: str) -> int:
        count: int = (await self.controls.get("/api/early-ends")).get(efid, 0)
        return count - self._early_ends_before.get(efid, 0)

    async def count_early_ends_from_now(self) -> None:
        self._early_ends_before = await self.controls.get("/api/early-ends")

    async def connected(self) -> dict[str, bool]:
        return {each["comp_id"]: each["connected"] for each in await self.controls.get("/api/sessions")}

    async def _find(self, path: str, **query: str) -> Any:
        try:
            return await self.controls.get(path, **query)
        except Rejected:
            return None


def _leg(leg: dict[str, Any]) -> Leg:
    return Leg(leg["symbol"], BUY if leg["side"] == "buy" else SELL, leg["ratio"])


def _price(text: str | None) -> int | None:
    return None if text is None else parse_price(text)

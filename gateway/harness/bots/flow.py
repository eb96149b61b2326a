"""An order router with customers: the usual strategies, sent to COA, C-AIM, C-SAM and the books."""

import asyncio
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from random import Random
from typing import Literal, NamedTuple

from gateway.harness.bots.bot import Bot, log
from gateway.harness.bots.market import STRIKES_EACH_SIDE, Chain, Market, Right, synthetic_market
from spreadpit import Order, Rejected, Series, Spread, Stock
from spreadpit.requests import Capacity, Side, sign_of

Kind = Literal["coa", "caim", "csam", "rest", "take"]


class _Route(NamedTuple):
    kind: Kind
    weight: int
    reach: tuple[float, float]
    """Where its price lies, from -1 at its own side of the market to 1 at the far side."""
    in_favourites: float
    """How often it is in one of the few strategies that make up a book."""


_COA = _Route("coa", 34, (0.4, 1), 0.3)
_CAIM = _Route("caim", 30, (0.15, 0.55), 0.2)
_REST = _Route("rest", 22, (-0.9, -0.2), 0.9)
_ROUTES = (_COA, _CAIM, _REST, _Route("csam", 6, (0.05, 0.4), 0), _Route("take", 8, (1, 1), 0.2))

_SHAPES = {"vertical": 24, "calendar": 13, "straddle": 14, "butterfly": 14, "condor": 12, "ratio": 11, "buy-write": 12}
_SIZES = (5, 10, 10, 20, 20, 25, 40, 50, 100)
_BLOCK_SIZES = (500, 600, 750, 1000)
_CAPACITIES: tuple[Capacity, ...] = ("C", "C", "C", "U", "B", "F")
_FAVOURITES = 3
_MAX_RESTING = 24
_ORDERS_PER_CHAIN = 200
_RETRY_S = 0.1
_STOCK_OPTION_RULE = "5.33(b)(5)"


class _Ticket(NamedTuple):
    kind: Kind
    side: Side
    spread: Spread
    quantity: int
    price: Decimal


async def send_flow(bot: Bot, root: str, rate: float) -> None:
    """Send about `rate` orders a second. Each auction is awaited, so a manual clock holds the flow back."""
    await bot.client.cancel_all()  # What an earlier run left resting.
    flow = _Flow(bot)
    while True:
        await flow.read_chain(root)
        for route in _draw_routes(bot.random):
            await flow.send(route)
            if route is not _REST:
                await asyncio.sleep(bot.random.uniform(0.4, 1.6) / rate)


def _draw_routes(random: Random) -> Iterator[_Route]:
    """It begins with a book to look at, and then one auction of each of the two usual kinds."""
    yield from [_REST] * _MAX_RESTING
    yield from (_COA, _CAIM)
    yield from random.choices(_ROUTES, [route.weight for route in _ROUTES], k=_ORDERS_PER_CHAIN)


class _Flow:
    def __init__(self, bot: Bot) -> None:
        self._client, self._controls, self._random = bot.client, bot.controls, bot.random
        self._resting: deque[Order] = deque()
        self._with_stock = True

    async def read_chain(self, root: str) -> None:
        self._chain = await Chain.read(self._controls, root)
        self._favourites = [make_spread(self._random, self._chain, with_stock=False) for _ in range(_FAVOURITES)]

    async def send(self, route: _Route) -> None:
        ticket = self._write_ticket(route, *await self._pick(route))
        await self._make_room(ticket)
        order = self._enter(ticket)
        try:
            if route is _REST:
                self._resting.append(await order.accepted())
            else:
                await order.outcome()
        except Rejected as refusal:
            if order.rule == _STOCK_OPTION_RULE:  # An index has no stock, and only this refusal tells.
                self._with_stock = False
            else:
                log.info("an order was refused: %s", refusal)

    async def _pick(self, route: _Route) -> tuple[Spread, Market]:
        """A strategy that has a market, waiting for one while the class is closed, halted or unquoted."""
        while True:
            if self._random.random() < route.in_favourites:
                spread = self._random.choice(self._favourites)
            else:
                spread = make_spread(self._random, self._chain, with_stock=self._with_stock)
            try:
                if market := await synthetic_market(self._controls, spread):
                    return spread, market
            except Rejected:  # A series has expired.
                await self.read_chain(self._chain.root)
            await asyncio.sleep(_RETRY_S)

    def _write_ticket(self, route: _Route, spread: Spread, market: Market) -> _Ticket:
        side: Side = "buy" if self._random.random() < 0.55 else "sell"
        price = market.price(self._random.uniform(*route.reach) * sign_of(side), market.increment)
        if market.middle > 0:  # What costs money is never given away.
            price = max(price, market.increment)
        quantity = self._random.choice(_BLOCK_SIZES if route.kind == "csam" else _SIZES)
        return _Ticket(route.kind, side, spread, quantity, price)

    async def _make_room(self, ticket: _Ticket) -> None:
        """Cancel the oldest resting order if there are too many, and any that would spoil a stop price."""
        for order in list(self._resting):
            if order.done or len(self._resting) > _MAX_RESTING or _spoils(order, ticket):
                self._resting.remove(order)
                with suppress(Rejected):
                    if not order.done:
                        await self._client.cancel(order)

    def _enter(self, ticket: _Ticket) -> Order:
        client, (kind, side, spread, quantity, price) = self._client, ticket
        if kind == "caim":
            return client.cross(kind, side, spread, quantity, price, auto_match=self._random.random() < 0.4).agency
        if kind == "csam":
            return client.cross(kind, side, spread, quantity, price, contras=[(quantity, "B")]).agency
        return (client.buy if side == "buy" else client.sell)(
            *(spread, quantity, price),
            capacity=self._random.choice(_CAPACITIES),
            time_in_force="day" if kind == "rest" else "ioc",
            coa=kind == "coa",
        )


def _spoils(resting: Order, ticket: _Ticket) -> bool:
    """A stop price must better its own side of the COB, 5.38(b)(2), and in a C-SAM lie inside the other as well."""
    if resting.instrument != ticket.spread or resting.price is None:
        return False
    matters = ticket.kind == "csam" or (ticket.kind == "caim" and resting.side == ticket.side)
    return matters and sign_of(resting.side) * (resting.price - ticket.price) >= 0


def make_spread(random: Random, chain: Chain, *, with_stock: bool) -> Spread:
    """A strategy near the money, written the way that it is usually bought."""
    lacking = {
        "buy-write": not with_stock or "C" not in chain.rights,
        "calendar": len(chain.expiries) < 2,
        "straddle": len(chain.rights) < 2,
        "condor": len(chain.rights) < 2 or len(chain.strikes) <= 2 * STRIKES_EACH_SIDE,
        "butterfly": len(chain.strikes) < 5,
        "ratio": len(chain.strikes) <= 2 * STRIKES_EACH_SIDE,
    }
    shapes = {shape: weight for shape, weight in _SHAPES.items() if not lacking.get(shape)}
    (shape,) = random.choices(list(shapes), list(shapes.values()))
    near = random.randrange(len(chain.expiries) - (shape == "calendar"))
    centre = min(len(chain.strikes) // 2 + random.randint(-1, 1), len(chain.strikes) - 1)
    right: Right = chain.rights[0 if random.random() < 0.6 else -1]
    outward = 1 if right == "C" else -1
    if not 0 <= centre + outward < len(chain.strikes):
        outward = -outward

    def option(step: int = 0, right: Right = right, later: int = 0) -> Series:
        return Series(chain.root, chain.expiries[near + later], right, chain.strikes[centre + step])

    match shape:
        case "vertical":
            return option() - option(outward)
        case "calendar":
            return option(later=1) - option()
        case "straddle":
            return option(right="C") + option(right="P")
        case "butterfly":
            return option(-1) - 2 * option() + option(1)
        case "condor":
            return option(-1, "P") - option(-2, "P") + option(1, "C") - option(2, "C")
        case "ratio":
            return option() - 2 * option(2 * outward)
        case _:
            return 100 * Stock(chain.underlying) - option(right="C")

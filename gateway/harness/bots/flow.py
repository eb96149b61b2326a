"""An order router with customers: the usual strategies, sent to COA, C-AIM and C-SAM."""

import asyncio
from collections import deque
from contextlib import suppress
from decimal import Decimal
from itertools import chain as concatenate
from itertools import count
from random import Random
from typing import Literal

from gateway.client import Order, Rejected, Series, Spread, Stock
from gateway.client.requests import Capacity, Side
from gateway.harness.bots.bot import Bot, log
from gateway.harness.bots.market import STRIKES_EACH_SIDE, Chain, Market, synthetic_market

Route = Literal["coa", "caim", "csam", "rest"]

_SHAPES = {"vertical": 30, "calendar": 12, "straddle": 14, "butterfly": 12, "condor": 10, "ratio": 10, "buy-write": 12}
_ROUTES: dict[Route, int] = {"coa": 42, "caim": 36, "csam": 8, "rest": 14}
_OPENING: tuple[Route, ...] = ("coa", "caim")
_SIZES = (5, 10, 10, 20, 20, 25, 40, 50, 100)
_BLOCK_SIZES = (500, 600, 750, 1000)
_CAPACITIES: tuple[Capacity, ...] = ("C", "C", "C", "U", "B", "F")
_MAX_RESTING = 6
_ORDERS_PER_CHAIN = 100
_RETRY_S = 0.1


async def send_flow(bot: Bot, root: str, rate: float) -> None:
    """Send about `rate` orders a second. Each auction is awaited, so a manual clock holds the flow back."""
    resting: deque[Order] = deque()
    drawn = (bot.random.choices(list(_ROUTES), list(_ROUTES.values()))[0] for _ in count())
    for number, route in enumerate(concatenate(_OPENING, drawn)):
        if number % _ORDERS_PER_CHAIN == 0:
            chain = await Chain.read(bot.controls, root)
        spread, market = await _pick(bot, chain)
        await _make_room(bot, resting, spread)
        try:
            order = _send(bot, route, spread, market)
            if route == "rest":
                resting.append(await order.accepted())
            else:
                await order.outcome()
        except Rejected as refusal:
            log.info("an order was refused: %s", refusal)
        await asyncio.sleep(bot.random.uniform(0.4, 1.6) / rate)


def make_spread(random: Random, chain: Chain) -> Spread:
    """A strategy near the money, written the way that it is usually bought."""
    (shape,) = random.choices(list(_SHAPES), list(_SHAPES.values()))
    near = random.randrange(len(chain.expiries) - (shape == "calendar"))
    centre = STRIKES_EACH_SIDE + random.randint(-1, 1)
    right: Literal["C", "P"] = "C" if random.random() < 0.6 else "P"
    outward = 1 if right == "C" else -1

    def option(step: int = 0, right: Literal["C", "P"] = right, later: int = 0) -> Series:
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


async def _pick(bot: Bot, chain: Chain) -> tuple[Spread, Market]:
    """A strategy that has a market, waiting for one while the class is closed, halted or unquoted."""
    while True:
        spread = make_spread(bot.random, chain)
        with suppress(Rejected):  # The series may have expired since the chain was read.
            if market := await synthetic_market(bot.controls, spread):
                return spread, market
        await asyncio.sleep(_RETRY_S)


async def _make_room(bot: Bot, resting: deque[Order], spread: Spread) -> None:
    """Cancel the oldest resting order, and any in this strategy, which a stop price would have to beat."""
    for order in list(resting):
        if order.done or order.instrument == spread or len(resting) > _MAX_RESTING:
            resting.remove(order)
            if not order.done:
                with suppress(Rejected):
                    await bot.client.cancel(order)


def _send(bot: Bot, route: Route, spread: Spread, market: Market) -> Order:
    client, random = bot.client, bot.random
    side: Side = "buy" if random.random() < 0.55 else "sell"
    enter = client.buy if side == "buy" else client.sell
    size, capacity = random.choice(_SIZES), random.choice(_CAPACITIES)

    def price(low: float, high: float) -> Decimal:
        """Between two reaches toward the far side of the market. What costs money is never given away."""
        limit = market.price(random.uniform(low, high) * (1 if side == "buy" else -1), market.increment)
        return max(limit, market.increment) if market.middle > market.increment else limit

    match route:
        case "coa":
            return enter(spread, size, price(0.5, 1), capacity=capacity, time_in_force="ioc", coa=True)
        case "rest":
            return enter(spread, size, price(-0.7, -0.2), capacity=capacity, coa=False)
        case "caim":
            return client.cross("caim", side, spread, size, price(0.1, 0.5), auto_match=random.random() < 0.4).agency
        case "csam":
            size = random.choice(_BLOCK_SIZES)
            return client.cross("csam", side, spread, size, price(0, 0.3), contras=[(size, "B")]).agency

"""A Market-Maker that keeps two-sided quotes in the series near the money."""

import asyncio
from decimal import Decimal
from itertools import count
from math import ceil, floor

from exchange.variance.black import black_price
from gateway.client import Quote, Rejected, Series
from gateway.harness.bots.bot import Bot, log
from gateway.harness.bots.market import NICKEL, PENNY, Chain, away_market

_PAUSE_S = 0.5
_SERIES_PER_UPDATE = 3
_UPDATES_PER_SWEEP = 60
_VOLATILITY = 0.30
_HALF_WIDTH = Decimal("0.015")
_DIME = Decimal("0.10")
"""A step that every class allows."""
_SIZES = (20, 30, 50, 80, 100, 150)


async def quote(bot: Bot, root: str) -> None:
    """Quote the whole chain, then keep changing a few series at a time. Each sweep reads the chain afresh."""
    for update in count():
        if update % _UPDATES_PER_SWEEP == 0:
            chain = await Chain.read(bot.controls, root)
            chosen = chain.series()
        else:
            chosen = bot.random.sample(chain.series(), _SERIES_PER_UPDATE)
        try:
            await bot.client.quote([await _make_quote(bot, chain, series) for series in chosen])
        except Rejected as refusal:
            log.info("a quote was refused: %s", refusal)
        await asyncio.sleep(_PAUSE_S)


async def _make_quote(bot: Bot, chain: Chain, series: Series) -> Quote:
    """A market about 3% wide around the away market's middle, or without one around the Black-Scholes value."""
    away = await away_market(bot.controls, series.symbol)
    value = away.middle if away else _model_value(chain, series)
    step = PENNY if away and away.increment == PENNY else _DIME
    below, above = (max(value * _HALF_WIDTH, NICKEL) + PENNY * bot.random.randint(0, 1) for _ in range(2))
    bid = max(floor((value - below) / step), 1) * step
    offer = max(ceil((value + above) / step) * step, bid + step)
    if away:
        bid, offer = away if bid >= away.offer else (max(bid, away.bid), min(offer, away.offer))
    return Quote(series, bid, offer, bot.random.choice(_SIZES), bot.random.choice(_SIZES))


def _model_value(chain: Chain, series: Series) -> Decimal:
    years = (series.expiry - chain.today).days / 365
    return Decimal(black_price(series.right, float(chain.spot), float(series.strike), years, _VOLATILITY, 0.0))

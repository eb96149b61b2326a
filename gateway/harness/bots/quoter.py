"""A Market-Maker that keeps two-sided quotes in the series near the money."""

import asyncio
from decimal import Decimal
from math import ceil, floor

from exchange.variance.black import black_price
from gateway.harness.bots.bot import Bot, log
from gateway.harness.bots.market import NICKEL, PENNY, Chain, away_market
from spreadpit import Quote, Rejected, Series

_PAUSE_S = 0.5
_SERIES_PER_UPDATE = 3
_UPDATES_PER_SWEEP = 60
_VOLATILITY = 0.30
_HALF_WIDTH = Decimal("0.015")
_MAX_HALF_WIDTH = Decimal("0.25")
_DIME = Decimal("0.10")
"""A step that every class allows."""
_SIZES = (20, 30, 50, 80, 100, 150)


async def quote_chain(bot: Bot, root: str) -> Chain:
    """Quote every series near the money."""
    chain = await Chain.read(bot.controls, root)
    await _send_quotes(bot, chain, chain.series())
    return chain


async def keep_quoting(bot: Bot, chain: Chain) -> None:
    """Change a few quotes at a time, and now and then read the chain afresh and quote all of it."""
    while True:
        for _ in range(_UPDATES_PER_SWEEP):
            await asyncio.sleep(_PAUSE_S)
            await _send_quotes(
                bot, chain, bot.random.sample(chain.series(), min(_SERIES_PER_UPDATE, len(chain.series())))
            )
        chain = await quote_chain(bot, chain.root)


async def _send_quotes(bot: Bot, chain: Chain, chosen: list[Series]) -> None:
    try:
        await bot.client.quote([await _make_quote(bot, chain, series) for series in chosen])
    except Rejected as refusal:
        log.info("a quote was refused: %s", refusal)


async def _make_quote(bot: Bot, chain: Chain, series: Series) -> Quote:
    """A market about 3% wide around the away market's middle, or without one around the Black-Scholes value."""
    away = await away_market(bot.controls, series.symbol)
    value = away.middle if away else _model_value(chain, series)
    step = PENNY if away and away.increment == PENNY else _DIME
    half_width = min(max(value * _HALF_WIDTH, NICKEL), _MAX_HALF_WIDTH)
    below, above = (half_width + PENNY * bot.random.randint(0, 1) for _ in range(2))
    bid = max(floor((value - below) / step), 1) * step
    offer = max(ceil((value + above) / step) * step, bid + step)
    if away:
        bid, offer = away if bid >= away.offer else (max(bid, away.bid), min(offer, away.offer))
    return Quote(series, bid, offer, bot.random.choice(_SIZES), bot.random.choice(_SIZES))


def _model_value(chain: Chain, series: Series) -> Decimal:
    years = (series.expiry - chain.today).days / 365
    return Decimal(black_price(series.right, float(chain.spot), float(series.strike), years, _VOLATILITY, 0.0))

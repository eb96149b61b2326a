"""The parts of a frame that a trader works with, and what all pages share of them."""

from functools import lru_cache, partial
from typing import Final

from gateway.web.console import blotter_rows, chain, preview
from gateway.web.console.blotter import Blotter
from gateway.web.console.chart import Charts
from gateway.web.console.watch import Watch
from gateway.web.context import Context

_BLOTTERS: Final = 16


class Trading:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._listing = chain.Listing(context)
        self._charts = Charts(context)
        self._blotter_of = lru_cache(_BLOTTERS)(partial(Blotter, context))

    async def parts(self, watch: Watch) -> dict[str, object]:
        context, view = self._context, self._context.sequencer.engine.view
        parts: dict[str, object] = {}
        if watch.view == "trade":
            if watch.underlying in view.underlyings():
                expiries = await self._listing.of(watch.underlying)
                parts["chain"] = chain.chain(context, watch.underlying, expiries, watch.expiry, watch.first, watch.rows)
                parts["chart"] = await self._charts.of(watch.underlying)
            parts["series"] = chain.series_book(context, watch.series)
            parts["preview"] = preview.preview(context, watch.legs)
        parts["progress"] = [found for each in watch.orders if (found := preview.progress(view, each))]
        if watch.view in ("trade", "blotter"):
            parts["blotter"] = await blotter_rows.table(context, self._blotter_of(watch.owner), watch.table)
        return parts

"""A market on a bare engine, with no server."""

import pytest

from exchange.model import events
from exchange.model.prices import DOLLAR, MILLISECOND
from gateway.harness.scenarios.in_process import InProcessDriver
from gateway.settings import load_config
from gateway.times import parse_time

HEADER = "underlying,underlying_price,quote_time,option_symbol,bid,ask\n"


class Bench(InProcessDriver):
    def model(self, underlying):
        return self.market.model(underlying)

    def series_of(self, symbol):
        return self.engine.view.instrument(symbol)

    def value(self, symbol, time=None):
        series = self.series_of(symbol)
        return self.model(series.underlying).value(series, parse_time(time) if time else self.now_ns) / DOLLAR

    def quote(self, symbol):
        self.market.refresh([symbol])
        away = self.engine.view.away(symbol)
        return tuple(price and price / DOLLAR for price in (away.bid, away.offer))

    def quotes(self, underlying):
        symbols = [underlying, *(series.symbol for series in self.engine.away_view.series_on(underlying))]
        self.market.refresh(symbols)
        return {symbol: self.engine.view.away(symbol) for symbol in symbols}

    async def advance(self, ms):
        await self.advance_to(self.now_ns + ms * MILLISECOND)

    async def to(self, time):
        await self.advance_to(parse_time(time))

    def events(self, *kinds):
        return [event for record in self.records for event in record.events if isinstance(event, kinds)]

    def fills(self):
        """Of everybody but the house, whose ids depend on how often it has quoted."""
        return [fill for fill in self.events(events.Filled) if fill.terms.efid != "HOUSE"]


@pytest.fixture
def bench(tmp_path):
    """`bench(rows, motion=...)` lists a chain of those CSV rows; by default the sample, and with "" none."""

    def make(rows=None, *, start=None, config=None, **market):
        file = tmp_path / "chain.csv"
        file.write_text(HEADER + (rows or ""))
        chains = {"chains": str(file) if rows else "sample"} if rows != "" else {}
        others = dict.fromkeys(("XYZ", "ABC", "SPX") if chains else ("ABC", "SPX"), False)
        loaded = load_config(config, {"market": chains | market, "classes": others})
        return Bench(loaded, parse_time(start or "2027-01-04T10:00") if start or not chains else None)

    return make

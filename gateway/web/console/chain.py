"""The option chain. Only the strikes that a page has on screen are priced."""

from collections import defaultdict
from datetime import date
from itertools import count
from typing import Final, NamedTuple

from exchange.model.instruments import Series
from exchange.model.prices import dollars, dollars_or_none
from exchange.venue.calendar import eastern_date
from gateway import wording
from gateway.history.archive import Pacer
from gateway.web.console import market
from gateway.web.console.market import Part
from gateway.web.context import Context

MAX_ROWS: Final = 80


class Strike(NamedTuple):
    price: int
    call: Series | None
    put: Series | None


Expiries = dict[tuple[date, str], list[Strike]]
"""By date and root, in order. Each has its strikes from the lowest."""


class Listing:
    """The listed series, arranged once for all pages and again only when they change."""

    def __init__(self, context: Context) -> None:
        self._engine = context.sequencer.engine
        self._classes: dict[str, Expiries] = {}
        self._settings: object = None
        self._next_number = 1

    async def of(self, underlying: str) -> Expiries:
        view = self._engine.view
        firsts = [strikes[0].call or strikes[0].put for strikes in self._classes.get(underlying, {}).values()]
        has_expired = any(each and view.instrument(each.symbol) is None for each in firsts)
        if has_expired or self._settings is not self._engine.settings or view.listed_as(self._next_number):
            await self._arrange()
        return self._classes.get(underlying, {})

    async def _arrange(self) -> None:
        view, settings, pacer = self._engine.view, self._engine.settings, Pacer()
        found: defaultdict[tuple[date, str, str], dict[int, Strike]] = defaultdict(dict)
        for number in count(1):
            if (symbol := view.listed_as(number)) is None:
                break
            if isinstance(series := view.instrument(symbol), Series):
                strikes = found[series.expiry, series.root, series.underlying]
                price, call, put = strikes.get(series.strike) or (series.strike, None, None)
                strikes[price] = Strike(price, series, put) if series.right == "C" else Strike(price, call, series)
            await pacer.pause()
        classes: dict[str, Expiries] = {}
        for expiry, root, underlying in sorted(found):
            by_price = found[expiry, root, underlying]
            classes.setdefault(underlying, {})[expiry, root] = [by_price[price] for price in sorted(by_price)]
            await pacer.pause()
        self._classes, self._settings, self._next_number = classes, settings, number


def chain(context: Context, underlying: str, expiries: Expiries, wanted: str, first: int | None, rows: int) -> Part:
    """`rows` strikes of one expiry, from number `first` or else around the money."""
    today = eastern_date(context.sequencer.now_ns())
    keys = {f"{root} {expiry}": (expiry, root) for expiry, root in expiries}
    if wanted not in keys:
        wanted, first = next((key for key, (day, _) in keys.items() if day > today), next(iter(keys), "")), None
    strikes, price = expiries[keys[wanted]] if keys else [], context.market.price(underlying) or 0
    below = sum(each.price <= price for each in strikes)
    first = max(0, min(below - rows // 2 if first is None else first, len(strikes) - rows))
    shown = strikes[first : first + rows]
    context.refresh([series.symbol for each in shown for series in (each.call, each.put) if series])
    return {
        "underlying": underlying,
        "expiry": wanted,
        "expiries": [
            {"key": key, "date": day, "root": root, "days": (day - today).days} for key, (day, root) in keys.items()
        ],
        "strikes": len(strikes),
        "below": below,
        "first": first,
        "rows": [
            {"strike": dollars(each.price), "call": _top(context, each.call), "put": _top(context, each.put)}
            for each in shown
        ],
    }


def series_book(context: Context, symbol: str) -> Part | None:
    view = context.sequencer.engine.view
    context.refresh([symbol])
    book = view.book(symbol, market.DEPTH)
    if book is None or not isinstance(view.instrument(symbol), Series):
        return None
    return {
        "symbol": symbol,
        "name": wording.symbol_name(symbol),
        "status": book.status,
        "halted": view.is_halted(symbol),
        "away": market.quote(view.away(symbol)),
        "bids": [market.level(each, 1) for each in book.bids],
        "asks": [market.level(each, 1) for each in book.offers],
    }


def _top(context: Context, series: Series | None) -> Part | None:
    """The NBBO. A side has a size only where this exchange is at that price."""
    engine = context.sequencer.engine
    if series is None or (book := engine.view.book(series.symbol, 1)) is None:
        return None
    model, national = context.market.model(series.underlying), engine.away_view.national(series.symbol)
    top: Part = {
        "symbol": series.symbol,
        "status": book.status,
        "delta": model and round(model.delta(series, context.sequencer.now_ns()), 2),
    }
    for name, price, levels in zip(("bid", "ask"), national or (None, None), (book.bids, book.offers), strict=True):
        here = levels[0] if levels and levels[0].price == price else None
        top[name], top[f"{name}_size"] = dollars_or_none(price), here and here.quantity
        top[f"{name}_customer"] = bool(here and here.customer_quantity)
    return top

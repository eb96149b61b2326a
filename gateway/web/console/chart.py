"""An underlying's recent prices. Nothing is kept while no page looks: the model gives what was missed."""

from collections import defaultdict, deque
from typing import Final

from exchange.model.prices import SECOND, dollars, dollars_or_none
from gateway.history.archive import Pacer
from gateway.web.console.market import Part
from gateway.web.console.tape import epoch_ms
from gateway.web.context import Context

_POINTS: Final = 120


class Charts:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._points: defaultdict[str, deque[tuple[int, int]]] = defaultdict(lambda: deque(maxlen=_POINTS))

    async def of(self, underlying: str) -> Part:
        """A point for each second in which the price changed, or fewer over a long gap, and then the present."""
        context, points, pacer = self._context, self._points[underlying], Pacer()
        now_ns, model = context.sequencer.now_ns(), context.market.model(underlying)
        price = context.market.price(underlying)
        if model and model.course and underlying not in context.sequencer.engine.away_view.pinned(underlying):
            since_ns = max(model.course.since_ns, points[-1][0] + SECOND if points else 0)
            for time_ns in range(since_ns, now_ns, max(SECOND, (now_ns - since_ns) // _POINTS)):
                _add(points, time_ns, model.price(time_ns))
                await pacer.pause()
        if price and not (points and model and model.is_random and 0 < now_ns - points[-1][0] < SECOND):
            _add(points, now_ns, price)
        return {
            "symbol": underlying,
            "price": dollars_or_none(price),
            "since_ms": epoch_ms(points[0][0] if points else now_ns),
            "prices": [dollars(each) for _, each in points],
        }


def _add(points: deque[tuple[int, int]], time_ns: int, price: int) -> None:
    if not points or (time_ns >= points[-1][0] and price != points[-1][1]):
        points.append((time_ns, price))

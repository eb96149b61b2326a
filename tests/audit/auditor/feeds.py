"""What the public is shown: the resting orders and nothing else, and of an auction only what its rule allows."""

from collections.abc import Mapping, Sequence

from exchange.model import events
from exchange.model.views import BookView, LevelView
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Auction
from tests.audit.auditor.violations import require


class Feeds:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._shown: dict[str, BookView] = {}

    def check(self, batch: Sequence[events.Event], feed: Mapping[str, BookView]) -> None:
        for event in batch:
            if isinstance(event, events.Traded):
                require(not any(leg.ref for leg in event.legs), "hidden", "a print has a sender's leg names", event)
        self._shown.update(feed)
        for symbol in (self.mirror.touched | feed.keys()) & self.mirror.instruments.keys():
            shown = self._shown.get(symbol) or BookView(symbol, self.mirror.status[symbol], (), ())
            require(shown.status == self.mirror.status[symbol], "feed", "the wrong status", shown)
            for side, levels in ((1, shown.bids), (-1, shown.offers)):
                if levels != (resting := self._levels(symbol, side)):
                    more = symbol in feed and _size(levels) > _size(resting)
                    require(False, "hidden" if more else "feed", f"{resting} rests", shown)

    def _levels(self, symbol: str, side: int) -> tuple[LevelView, ...]:
        totals: dict[int, tuple[int, int, int]] = {}
        for order in self.mirror.book(symbol, side):
            size, customers, count = totals.get(order.bid, (0, 0, 0))
            totals[order.bid] = size + order.leaves, customers + order.leaves * order.customer, count + 1
        return tuple(LevelView(side * bid, *totals[bid]) for bid in sorted(totals, reverse=True))


def _size(levels: Sequence[LevelView]) -> int:
    return sum(level.quantity for level in levels)


def check_notice(mirror: Mirror, auction: Auction) -> None:
    """5.33(b)(3) and (d)(1), 5.38(c)(2) and 5.40(c)(2)."""
    notice, order, coa = auction.notice, auction.order, mirror.class_of(auction.order.symbol).coa
    solicited = notice.kind == "csam"
    for shown, value, public in (
        (notice.price, order.side * auction.bid, solicited or (coa.show_price and not auction.paired)),
        (notice.capacity, order.terms.capacity, solicited or (coa.show_capacity and not auction.paired)),
        (notice.efid, order.terms.efid, order.terms.attributable),
    ):
        require(public or shown is None, "hidden", f"the notice shows {shown}", notice)
        require(not public or shown == value, "feed", f"the notice should show {value}", notice)
    described = (notice.strategy.symbol, notice.side, notice.quantity) == (order.symbol, order.side, order.leaves)
    require(described, "feed", "the notice is not of this order", notice, order)

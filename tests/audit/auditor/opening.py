"""5.31 and 5.33(c)(2): the trades of one opening, against the orders that were queued for it."""

from collections import Counter
from itertools import groupby

from tests.audit.auditor import sharing
from tests.audit.auditor.market import Market
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import Offer, Trade
from tests.audit.auditor.violations import require


class Opening:
    def __init__(self, mirror: Mirror, symbol: str) -> None:
        queued = [
            o for o in mirror.orders.values() if o.symbol == symbol and o.place == "queue" and mirror.is_open_to(o)
        ]
        queued.sort(key=lambda order: (-order.limit, order.stamp))
        self._queued = [Offer(-order.limit, order, order.leaves, True) for order in queued]
        self._algorithm, self._overlay = mirror.algorithm(symbol), mirror.class_of(symbol).customer_overlay
        self._national = Market(mirror, symbol, 1, national=True) if mirror.is_complex(symbol) else None
        self._trades: list[Trade] = []

    def add(self, trade: Trade) -> None:
        self._trades.append(trade)

    def check(self) -> None:
        """With stock, or a variance model, one pair may fail to trade while the others do."""
        first, national = self._trades[0], self._national
        if first.venue == "variance" or (national and national.shares):
            return
        price = first.taker.side * first.bid
        for trade in self._trades:
            require(trade.taker.side * trade.bid == price, "opening", f"it also opens at {price}", trade)
        require(not national or national.bid <= price <= national.offer, "opening", f"{price} is outside", national)
        sides = [[o for o in self._queued if o.order.side == side and o.price <= -side * price] for side in (1, -1)]
        volume = min(sum(offer.size for offer in offers) for offers in sides)
        due = self._shares(volume, sides[0]) + self._shares(volume, sides[1])
        given = sum((Counter({t.taker.id: t.quantity, t.makers[0][0].id: t.quantity}) for t in self._trades), Counter())
        require(given == due, "opening", f"{due} was due, and {given} traded", *self._queued)

    def _shares(self, volume: int, offers: list[Offer]) -> Counter[int]:
        shares: Counter[int] = Counter()
        for _, level in groupby(offers, key=lambda offer: offer.price):
            shares += sharing.share_level(volume - shares.total(), list(level), self._algorithm, self._overlay)
        return shares

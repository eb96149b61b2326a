"""5.34(c): the risk monitor trips when a firm reaches a limit, and not before; and then the firm trades no more."""

from collections import defaultdict
from collections.abc import Sequence

from exchange.model import commands, events
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import MILLISECOND, Order
from tests.audit.auditor.violations import require


class Risk:
    SEES = (events.StockOrdered, events.Filled, events.MarketSeen)

    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._executions: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
        """By firm and underlying: the time and the contracts of each, since the last reset."""
        self._tripped: set[tuple[str, str]] = set()

    def begin(self, batch: Sequence[events.Event]) -> None:
        command, self._match, self._trade_id = self.mirror.command, None, 0
        if isinstance(command, commands.ResetRisk):
            for underlying in [command.underlying] if command.underlying else self.mirror.classes:
                self._executions.pop((self.mirror.firm_of(command.efid), underlying), None)
                self._tripped.discard((self.mirror.firm_of(command.efid), underlying))

    def see(self, event: events.Event) -> None:
        mirror = self.mirror
        if not mirror.settings.risk_limits:
            return
        if isinstance(event, events.MarketSeen):
            self._match = None
        elif isinstance(event, events.StockOrdered):
            for order_id in (event.order_id, event.contra_order_id):
                self._count(mirror.orders[order_id], event)
        elif event.trade_id not in mirror.held:
            self._count(mirror.orders[event.order_id], event)

    def end(self) -> None:
        require(self._tripped == self.mirror.tripped, "risk", f"{self._tripped} should be tripped", self.mirror.tripped)

    def _count(self, order: Order, event: events.Filled | events.StockOrdered) -> None:
        """What one order, auction or opening has matched is completed before the monitor acts."""
        if event.trade_id != self._trade_id:
            match = order.symbol if order.place == "queue" or getattr(event, "venue", "") == "opening" else order.id
            if match != self._match:
                self._match, self._stopped = match, set(self._tripped)
            self._trade_id = event.trade_id
        quantity, now_ns = event.quantity, event.time_ns
        instrument = self.mirror.instruments[order.symbol]
        key = firm, underlying = self.mirror.firm_of(order.terms.efid), instrument.underlying
        is_agency = self.mirror.is_paired(order) and self.mirror.auctions[order.auction_id].order is order
        require(key not in self._stopped or is_agency, "risk", "it trades after its firm was stopped", order)
        if all(limit.firm != firm for limit in self.mirror.settings.risk_limits):
            return
        ratios = [leg.ratio for leg in getattr(instrument, "legs", ()) if leg.symbol != underlying]
        self._executions[key].append((now_ns, quantity * sum(ratios or [1])))
        for limit in self.mirror.settings.risk_limits:
            if limit.firm == firm and limit.underlying in (None, underlying):
                recent = [n for time_ns, n in self._executions[key] if now_ns - time_ns < limit.window_ms * MILLISECOND]
                counts = (sum(recent), limit.contracts), (len(recent), limit.executions)
                if any(most and count >= most for count, most in counts):
                    self._tripped.add(key)

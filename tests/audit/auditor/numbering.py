"""Times never go back, and ids only rise."""

from collections.abc import Sequence

from exchange.model import events
from tests.audit.auditor.violations import require


class Numbering:
    def __init__(self) -> None:
        self._order_id = self._exec_id = 0

    def check(self, time_ns: int, batch: Sequence[events.Event]) -> None:
        for event in batch:
            require(event.time_ns >= time_ns, "sequence", "time goes back", event)
            time_ns = event.time_ns
            if isinstance(event, events.OrderEvent):
                require(event.exec_id > self._exec_id, "sequence", "the execution id is not new", event)
                self._exec_id = event.exec_id
                if type(event) in (events.Accepted, events.Rejected):
                    require(event.order_id > self._order_id, "sequence", "the order id is not new", event)
                    self._order_id = event.order_id

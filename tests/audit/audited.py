"""An engine with the auditor at its side."""

from exchange import Engine
from exchange.model.commands import Tick
from tests.audit.auditor import Auditor


class Audited:
    def __init__(self):
        self.engine, self.auditor = Engine(), Auditor()

    def apply(self, command, now_ns):
        """Timers that are due get a `Tick` of their own, so that the auditor knows which events the command caused."""
        due = self._apply(Tick(), now_ns) if self.engine.next_timer_ns <= now_ns else []
        return due + self._apply(command, now_ns)

    def _apply(self, command, now_ns):
        batch = self.engine.apply(command, now_ns)
        books = [self.engine.view.book(symbol) for symbol in self.engine.take_changed()]
        self.check(command, now_ns, batch, {book.symbol: book for book in books if book})
        return batch

    def check(self, command, now_ns, batch, feed):
        self.auditor.check(command, now_ns, batch, feed)

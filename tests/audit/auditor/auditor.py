"""One command at a time: each event is checked against the market as it stood, and then the market at rest."""

from collections.abc import Mapping, Sequence

from exchange.model import commands, events
from exchange.model.views import BookView
from tests.audit.auditor import books
from tests.audit.auditor.auctions import Auctions
from tests.audit.auditor.drill_through import DrillThrough
from tests.audit.auditor.feeds import Feeds
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.orders import Orders
from tests.audit.auditor.risk import Risk
from tests.audit.auditor.trades import Trades


class Auditor:
    def __init__(self) -> None:
        self.mirror = mirror = Mirror()
        self._watchers = (Trades(mirror), Orders(mirror), DrillThrough(mirror), Auctions(mirror), Risk(mirror))
        self._feeds = Feeds(mirror)

    def check(
        self, command: commands.Command, now_ns: int, batch: Sequence[events.Event], feed: Mapping[str, BookView]
    ) -> None:
        """Raises `Violation`. Timers that were due before the command must have had a `Tick` of their own.

        `feed` holds each book that the exchange says has changed.
        """
        mirror = self.mirror
        mirror.begin(command, refused=any(isinstance(event, events.Refused) for event in batch))
        for watcher in self._watchers:
            watcher.begin(batch)
        for event in batch:
            for watcher in self._watchers:
                watcher.see(event)
            mirror.follow(event)
        mirror.now_ns = now_ns
        for watcher in self._watchers:
            watcher.end()
        books.check(mirror)
        self._feeds.check(batch, feed)

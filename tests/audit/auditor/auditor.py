"""One command at a time: each event is checked against the market as it stood, and then the market at rest."""

from collections.abc import Mapping, Sequence
from typing import get_args

from exchange.model import commands, events
from exchange.model.views import BookView
from tests.audit.auditor import answers, books
from tests.audit.auditor.admission import PROPOSED
from tests.audit.auditor.auctions import Auctions
from tests.audit.auditor.cancels import Cancels
from tests.audit.auditor.drill_through import DrillThrough
from tests.audit.auditor.early import EarlyEnds
from tests.audit.auditor.feeds import Feeds
from tests.audit.auditor.following import FollowingMirror
from tests.audit.auditor.hedges import Hedges
from tests.audit.auditor.house import House
from tests.audit.auditor.moves import Moves
from tests.audit.auditor.numbering import Numbering
from tests.audit.auditor.orders import Orders
from tests.audit.auditor.risk import Risk
from tests.audit.auditor.trades import Trades


class Auditor:
    def __init__(self) -> None:
        self.mirror = mirror = FollowingMirror()
        holds, orders = DrillThrough(mirror), Orders(mirror)
        self._numbering, self._hedges, self._house = Numbering(), Hedges(mirror), House(mirror)
        self._moves = Moves(mirror, self._house)
        self._watchers = [
            holds,
            Trades(mirror),
            orders,
            *(each(mirror) for each in (Cancels, EarlyEnds, Auctions, Risk)),
        ]
        self._readers = {
            kind: [each.see for each in (*self._watchers, self._house) if issubclass(kind, each.SEES)] + [mirror.follow]
            for kind in get_args(events.AnyEvent)
        }
        for kind in events.OrderEvent.__subclasses__():
            self._readers[kind].append(orders.check_standing)
        for kind in (events.Accepted, events.Replaced, events.Placed):
            self._readers[kind].append(holds.follow)
        self._readers[events.StatusChanged] += [self._house.follow, self._hedges.see_close]
        self._feeds = Feeds(mirror)

    def check(
        self, command: commands.Command, now_ns: int, batch: Sequence[events.Event], feed: Mapping[str, BookView]
    ) -> None:
        """Raises `Violation`. Timers that were due before the command must have had a `Tick` of their own.

        `feed` holds each book that the exchange says has changed.
        """
        mirror, hedges = self.mirror, self._hedges
        self._numbering.check(mirror.now_ns, batch)
        mirror.begin(command, now_ns, batch)
        if hedges.is_about_one(command):
            hedges.answer(batch)
            mirror.now_ns = now_ns
        else:
            self._check_options(self._house.renumbered(batch))
        hedges.end()
        books.check(mirror)
        self._feeds.check(batch, feed)

    def _check_options(self, whole: Sequence[events.Event]) -> None:
        """The events of hedges may come among them."""
        mirror, moves, hedges = self.mirror, self._moves, self._hedges
        batch = hedges.without_theirs(whole)
        answers.check(mirror, batch)
        mirror.instruments.pop(PROPOSED, None)
        moves.begin(batch)
        for watcher in self._watchers:
            watcher.begin(batch)
        for event in whole:
            if moves.is_due:
                moves.come_to(event)
            if len(batch) < len(whole) and hedges.is_of_one(event):
                hedges.see(event)
            else:
                for read in self._readers[type(event)]:
                    read(event)
        if moves.is_due:
            moves.end()
        mirror.now_ns = mirror.command_ns
        for watcher in self._watchers:
            watcher.end()

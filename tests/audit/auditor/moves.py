"""The away market changes, or the house's size comes back. However many series it concerns, it is one event.

The quotes that are leaving go first. Then the auctions that it ends are settled, and then it takes effect.
"""

from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any, NamedTuple

from exchange.model import commands, events
from tests.audit.auditor import early
from tests.audit.auditor.admission import HIGHEST_PRICE, MOST_CONTRACTS
from tests.audit.auditor.following import FollowingMirror
from tests.audit.auditor.house import Away, House, Quotes
from tests.audit.auditor.market import Market, market_of
from tests.audit.auditor.records import CENT, Auction, Stock
from tests.audit.auditor.violations import require

_MOVE = getattr(commands, "Move", ())
"""The first release has none."""


class Change(NamedTuple):
    time_ns: int
    quotes: Quotes
    stocks: dict[str, Stock]


class Moves:
    def __init__(self, mirror: FollowingMirror, house: House) -> None:
        self.mirror, self.house = mirror, house
        self._waiting: Change | None = None
        """For the auctions that it ends."""
        self._ending: list[Auction] = []
        self._trade_id = 0

    @property
    def is_due(self) -> bool:
        """Whether anything may happen between the events of the command at hand."""
        return bool(self._waiting or (self.mirror.is_tick and self.house.returns_ns))

    def begin(self, batch: Sequence[events.Event]) -> None:
        mirror, command, self._batch = self.mirror, self.mirror.command, batch
        if isinstance(command, _MOVE):
            ground = next(self._against(command), "")
            require(ground or not mirror.refused, "rejection", "nothing is wrong with it", command)
            require(mirror.refused or not ground, "admission", f"it is taken despite {ground}", command)
        if not mirror.refused and (change := self._change_of(command)):
            self._start(change)

    def come_to(self, event: events.Event) -> None:
        """Whatever has happened, unreported, before this event."""
        self._pass_time(event.time_ns)
        if self._waiting and not self._is_settling(event):
            self._take_effect()
        self._trade_id = getattr(event, "trade_id", self._trade_id)

    def end(self) -> None:
        self._pass_time(self.mirror.command_ns)
        self._take_effect()

    def _against(self, move: Any) -> Iterator[str]:
        quotes = [quote for _, group in move.series for quote in group]
        if move.symbol not in self.mirror.classes:
            yield "an unknown underlying"
        for bid, offer in [move.quote or (0, 0), *((quote.bid * CENT, quote.offer * CENT) for quote in quotes)]:
            if not 0 <= bid <= (offer or HIGHEST_PRICE) <= HIGHEST_PRICE:
                yield "a quote that is crossed, or out of range"
        if not all(0 <= size <= MOST_CONTRACTS for quote in quotes for size in (quote.bid_size, quote.offer_size)):
            yield "a size out of range"

    def _change_of(self, command: Any) -> Change | None:
        mirror, quotes, stock = self.mirror, {}, None
        if isinstance(command, commands.Configure):
            quotes = self.house.standing(mirror.instruments)
        elif isinstance(command, commands.AwayQuote) and command.symbol in mirror.classes:
            stock = command.bid, command.offer
        elif isinstance(command, commands.AwayQuote):
            for side, price in ((1, command.bid), (-1, command.offer)):
                quotes[command.symbol, side] = Away(price, self.house.sizes[command.symbol, side])
        elif isinstance(command, _MOVE):
            stock = command.quote
            for symbol, quote in [(f"{prefix}{q.strike:08}", q) for prefix, group in command.series for q in group]:
                if getattr(mirror.instruments.get(symbol), "underlying", "") == command.symbol:
                    quotes[symbol, 1] = Away(quote.bid * CENT, quote.bid_size)
                    quotes[symbol, -1] = Away(quote.offer * CENT, quote.offer_size)
        else:
            return None
        stocks = {command.symbol: mirror.stocks[command.symbol]._replace(bid=stock[0], offer=stock[1])} if stock else {}
        return Change(mirror.command_ns, quotes, stocks)

    def _pass_time(self, time_ns: int) -> None:
        """The house's size comes back at once in all the series in which it is due."""
        house = self.house
        while True:
            if self._waiting and self._waiting.time_ns < time_ns:
                self._take_effect()
            due_ns = min(house.returns_ns.values(), default=time_ns + 1)
            if due_ns > time_ns:
                return
            symbols = [symbol for symbol, returns_ns in house.returns_ns.items() if returns_ns == due_ns]
            for symbol in symbols:
                house.restore(symbol)
            self._start(Change(due_ns, house.standing(symbols), {}))

    def _start(self, change: Change) -> None:
        running = self.mirror.auctions.values() if self.house.is_on else ()
        self._waiting, self._ending = change, [auction for auction in running if self._ends(auction, change)]
        leaving = self.house.withdraw_outdated(change.quotes)
        if not self._ending:
            return self._take_effect()
        self.mirror.let_stand(leaving)
        ended = [e.auction_id for e in self._batch if type(e) is events.AuctionEnded and e.time_ns == change.time_ns]
        for auction in self._ending:
            require(auction.notice.auction_id in ended, "early-end", "it runs on behind the house's quotes", auction)
            auction.is_moved_past = True
        in_turn = [a for id_ in ended for a in self._ending if a.notice.auction_id == id_]
        return early.check_sequence(in_turn, by_complex_order=False)

    def _ends(self, auction: Auction, change: Change) -> bool:
        """5.33(d)(3)(B), and 5.38(d)(1)(d) and (f): by the SBBO that all of it leaves. The stock alone ends nothing."""
        mirror, agency = self.mirror, auction.order
        legs = [leg.symbol for leg in auction.notice.strategy.legs if (leg.symbol, 1) in change.quotes]
        if not legs:
            return False
        tops = {key: top for symbol in legs for key, top in self.house.tops_after(symbol, change.quotes).items()}
        moved = copy(mirror)
        moved.away = mirror.away | {key: away.price for key, away in change.quotes.items()}
        moved.stocks = mirror.stocks | change.stocks
        before, after = (
            market_of(mirror, agency.symbol, agency.side),
            Market(moved, agency.symbol, agency.side, tops=tops),
        )
        return early.lifts_the_bid_through(auction, before, after) or early.takes_the_offer_through(
            auction, before, after
        )

    def _is_settling(self, event: events.Event) -> bool:
        """To the last report of the last auction, of what a COA leaves, and of the cancels that their trades cause."""
        mirror = self.mirror
        if any(a.notice.auction_id in mirror.auctions or a.order.place == "auction" for a in self._ending):
            return True
        if isinstance(event, events.Cancelled):
            return event.reason.code == "V" and mirror.is_complex(event.symbol)
        return isinstance(event, events.RiskChanged) or getattr(event, "trade_id", None) == self._trade_id

    def _take_effect(self) -> None:
        change, self._waiting = self._waiting, None
        if change is None:
            return
        self.mirror.let_stand({})
        self.mirror.quote_away({key: away.price for key, away in change.quotes.items()}, change.stocks)
        for key, away in change.quotes.items():
            self.house.sizes[key] = away.size
        self.house.withdraw_outdated(change.quotes)
        self.house.post(change.quotes)

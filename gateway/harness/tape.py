"""The demo's tape: auctions and trades, put together from a drop copy and written for a trader to read."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from rich.console import Console
from rich.text import Text

from exchange.model.prices import DOLLAR, SECOND, dollars
from exchange.venue.calendar import eastern_ns
from gateway.wording import series_name, speak_as_of, strategy_name
from spreadpit import Auction, Message, Report, Session
from spreadpit.reports import AuctionEnd
from spreadpit.requests import is_strategy, sign_of

_KINDS = {
    "coa": ("COA", "bold cyan"),
    "aon-coa": ("COA", "bold cyan"),
    "caim": ("C-AIM", "bold magenta"),
    "csam": ("C-SAM", "bold yellow"),
}
_SIDES = {1: ("buy", "green"), -1: ("sell", "red")}
_MARGIN = " " * len("10:00:00.000  ")
_WIDTH = 79
_MULTIPLIER = 100
_MAX_PER_BURST = 20
"""Auctions and trades. Under a load test the rest are only counted."""


@dataclass(frozen=True)
class _Fill:
    """One party's side of a trade, free of the form that its order was sent in."""

    report: Report
    legs: Counter[str] = field(default_factory=Counter)
    """Contracts or shares by symbol, with sales negative."""

    def __getitem__(self, tag: int) -> str:
        return self.report.message.get(tag)

    @property
    def paid(self) -> Decimal:
        return sign_of(self.report.side) * Decimal(self[31])


_Trade = list[_Fill]


class _Share(NamedTuple):
    """What one party got of an auction, at a price in the terms of the headline."""

    report: Report
    price: Decimal
    who: str
    role: str


class Tape:
    """A strategy is shown the way round in which it costs money, which is how traders name its sides and prices."""

    def __init__(self, console: Console, *, announces: bool) -> None:
        """`announces` adds a line when an auction starts, for a clock that may then stand still."""
        self._console = console
        self._announces = announces
        self._branch, self._foot = ("|", "`") if console.options.ascii_only else ("├", "└")
        self._running: dict[str, Auction] = {}
        self._ended: Counter[str] = Counter()
        self._improvement = 0
        self._prices: dict[str, tuple[Decimal, Decimal]] = {}

    async def follow(self, session: Session) -> None:
        """An auction's fills and its end are separate messages, so each burst is read whole."""
        unread: list[Message] = []
        while True:
            unread = unread or [await session.receive()]
            whole_until = await session.sync()
            unread += session.drain()
            count = sum(message.integer(34) < whole_until for message in unread)
            self.show(unread[:count])
            del unread[:count]

    def show(self, messages: Sequence[Message]) -> None:
        if stamp := next((message.time(60) for message in messages if message.get(60)), None):
            speak_as_of(int(stamp.timestamp()) * SECOND)
        trades = _read_trades(messages)
        ends = {place: _take_trades(trades, place, end) for place, end in enumerate(messages) if end.type == "UAE"}
        entries: list[list[Text]] = []
        for place, message in enumerate(messages):
            if message.type == "R":
                auction = self._running[message[9370]] = Auction.parse(message)
                if self._announces:
                    entries.append([_headline(auction), self._indented(self._foot, Text("is running", "dim"))])
            elif place in trades:
                entries.append(self._trade_lines(trades[place]))
            elif place in ends and message[9370] in self._running:
                entries.append(self._auction_lines(self._running.pop(message[9370]), message, ends[place]))
        if len(entries) > _MAX_PER_BURST + 1:
            entries[_MAX_PER_BURST:] = [[Text(f"{_MARGIN}and {len(entries) - _MAX_PER_BURST:,} more", "dim")]]
        for lines in entries:
            self._console.print(Text("\n").join(lines), end="\n\n", soft_wrap=True)

    def show_prices(self, time_ns: int, prices: Mapping[str, Decimal]) -> None:
        """Each underlying that has moved, with its change since the tape began."""
        for symbol, price in prices.items():
            first, last = self._prices.get(symbol, (price, None))
            self._prices[symbol] = first, price
            if price != last:
                time, change = _eastern(datetime.fromtimestamp(time_ns / SECOND, UTC)), price - first
                line = Text.assemble((time, "dim"), (f"  {symbol:<5}  ", "bold"), f"{price:,}")
                line.append(f"  {change:+,}" if change else "", _SIDES[1 if change > 0 else -1][1])
                self._console.print(line, end="\n\n", soft_wrap=True)

    def summary(self) -> Text:
        counts = ", ".join(f"{count} {kind}" for kind, count in self._ended.most_common())
        if not counts:
            return Text("No auction ended.")
        return Text(f"Auctions: {counts}. Price improvement on the SBBO: ${self._improvement:,}.", "bold")

    def _auction_lines(self, auction: Auction, end: Message, trades: Iterable[_Trade]) -> list[Text]:
        shares = [share for trade in trades for share in _shares(auction, trade)]
        self._ended[_KINDS[auction.kind][0]] += 1
        result = self._result(auction, AuctionEnd.parse(end), shares)
        if auction.ends and _time_of(end) < auction.ends:
            result.append(f"; {end.get(58)}", "yellow")
        branches = [_justified(self._indented(self._branch, _share_line(each)), each.report.rule) for each in shares]
        return [_headline(auction), *branches, self._indented(self._foot, result)]

    def _result(self, auction: Auction, end: AuctionEnd, shares: Sequence[_Share]) -> Text:
        if end.average_price is None:
            return Text.assemble(("no trade", "dim"))
        verb, far_name = ("bought", "offer") if _side(auction) > 0 else ("sold", "bid")
        far_side = _turn(auction) * (auction.offer if auction.side == "buy" else auction.bid)
        average = _turn(auction) * end.average_price
        # The average is rounded, so it stands in only for fills that a stock broker still holds back.
        unseen = end.quantity - sum(each.report.quantity for each in shares)
        total = unseen * average + sum(each.report.quantity * each.price for each in shares)
        gain = round(_side(auction) * (far_side * end.quantity - total) * _MULTIPLIER)
        self._improvement += gain
        amount = f"{end.quantity:,}" + ("" if end.quantity == auction.quantity else f" of {auction.quantity:,}")
        result = Text(f"{verb} {amount} at {_dollars(average)}")
        return result.append(f", ${gain:,} better than the {far_name}" if gain > 0 else "", "green")

    def _trade_lines(self, trade: _Trade) -> list[Text]:
        """A trade outside an auction, from the side of the order that took liquidity."""
        taker = max(trade, key=lambda fill: (bool(fill.legs), fill[9730].startswith("R")))
        quantity = taker.report.quantity
        if is_strategy(taker[48]):
            name = strategy_name((symbol, total // quantity) for symbol, total in taker.legs.items())
            side = 1 if taker.paid >= 0 else -1
        else:
            name, side = series_name(taker[48]), sign_of(taker.report.side)
        makers = ", ".join(dict.fromkeys(fill[128] for fill in trade if fill is not taker)) or "the floor"
        verb, preposition = ("bought", "from") if side > 0 else ("sold", "to")
        result = Text(f"{taker[128]} {verb} at {_dollars(side * taker.paid)} {preposition} {makers}")
        kind = "QCC" if taker[9730].endswith("Q") else "trade"
        headline = _line(taker.report.message, (kind, "bold"), side, quantity, name)
        return [headline, _justified(self._indented(self._foot, result), taker.report.rule)]

    def _indented(self, mark: str, line: Text) -> Text:
        return Text.assemble(_MARGIN, (f"{mark} ", "dim"), line)


def _read_trades(messages: Sequence[Message]) -> dict[int, _Trade]:
    """The trades in a burst, each under the place of its first report."""
    trades: dict[str, tuple[int, _Trade]] = {}
    fills: dict[str, _Fill] = {}
    for place, message in enumerate(messages):
        if message.type != "8" or (report := Report.parse(message)).kind != "fill":
            continue
        if not report.is_leg:
            fill = fills[report.exec_id] = _Fill(report)
            trades.setdefault(fill[880], (place, []))[1].append(fill)
        elif package := fills.get(message[527]):
            package.legs[message[48]] += sign_of(report.side) * report.quantity
    return dict(trades.values())


def _take_trades(trades: dict[int, _Trade], end_place: int, end: Message) -> list[_Trade]:
    """Remove an auction's trades. They come just before its end, or after it where they waited for a stock broker."""
    left, taken = end.integer(14), {}
    for place in sorted(trades, key=lambda place: (place > end_place, abs(place - end_place))):
        own = next((fill for fill in trades[place] if fill[48] == end[55] and fill[60] == end[60]), None)
        if own and left > 0:
            left -= own.report.quantity
            taken[place] = trades.pop(place)
    return [taken[place] for place in sorted(taken)]


def _turn(auction: Auction) -> int:
    """-1 if it is the mirror image of the notice's strategy that costs money."""
    return 1 if auction.bid + auction.offer >= 0 else -1


def _side(auction: Auction) -> int:
    return _turn(auction) * sign_of(auction.side)


def _shares(auction: Auction, trade: _Trade) -> list[_Share]:
    side, first_leg = _side(auction), auction.spread.legs[0].instrument.symbol
    if contras := [fill for fill in trade if fill.legs[first_leg] * sign_of(auction.side) < 0]:
        return [_Share(fill.report, -side * fill.paid, fill[128], _role(fill)) for fill in contras]
    return [_Share(own.report, side * own.paid, "Simple Book", "legging") for own in trade if own.legs]


def _role(fill: _Fill) -> str:
    if fill[9370]:
        return "response"
    if fill[548]:
        return "solicited" if fill[9730].endswith("s") else "initiator"
    return "customer" if fill[47] == "C" else "on the COB"


def _headline(auction: Auction) -> Text:
    bid, offer = sorted(_turn(auction) * price for price in (auction.bid, auction.offer))
    name = strategy_name((leg.instrument.symbol, leg.ratio) for leg in auction.spread.legs)
    line = _line(auction.message, _KINDS[auction.kind], _side(auction), auction.quantity, name)
    return _justified(line, f"{_dollars(bid)} x {_dollars(offer)}")


def _justified(line: Text, note: str) -> Text:
    """Put a note at the right edge."""
    return line.append(f"  {note}".rjust(_WIDTH - len(line)), "dim")


def _line(message: Message, kind: tuple[str, str], side: int, quantity: int, name: str) -> Text:
    verb, colour = _SIDES[side]
    time = _eastern(_time_of(message))
    return Text.assemble(
        (time, "dim"), (f"  {kind[0]:<5}  ", kind[1]), (f"{verb} {quantity:,} ", colour), (name, "bold")
    )


def _share_line(share: _Share) -> Text:
    amount = f"{share.report.quantity:>5,} at {_dollars(share.price)}"
    return Text.assemble(f"{amount:<16} {share.who:<12} ", (share.role, "dim"))


def _time_of(message: Message) -> datetime:
    return message.time(60) or datetime.now(UTC)


def _eastern(at: datetime) -> str:
    summer = at - timedelta(hours=4)
    is_summer = eastern_ns(summer.date(), summer.time().replace(microsecond=0)) == int(at.timestamp()) * SECOND
    return f"{summer if is_summer else at - timedelta(hours=5):%H:%M:%S.%f}"[:-3]


def _dollars(price: Decimal) -> str:
    return dollars(round(price * DOLLAR))

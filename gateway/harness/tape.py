"""The demo's tape: auctions and trades, put together from a drop copy and written for a trader to read."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from rich.console import Console
from rich.text import Text

from exchange.model.prices import DOLLAR, SECOND, dollars
from exchange.venue.calendar import eastern_ns
from gateway.client import Auction, Message, Report, Session
from gateway.client.reports import AuctionEnd
from gateway.client.requests import is_strategy
from gateway.naming import series_name, strategy_name

_KINDS = {
    "coa": ("COA", "bold cyan"),
    "aon-coa": ("COA", "bold cyan"),
    "caim": ("C-AIM", "bold magenta"),
    "csam": ("C-SAM", "bold yellow"),
}
_SIDES = {1: ("buy", "green"), -1: ("sell", "red")}
_MARGIN = " " * len("10:00:00.000  C-AIM  ")
_MULTIPLIER = 100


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
        return _sign(self.report.side) * Decimal(self[31])


_Trade = list[_Fill]


class Tape:
    """A strategy is shown the way round in which it costs money, which is how traders name its sides and prices."""

    def __init__(self, console: Console, *, announces: bool) -> None:
        """`announces` adds a line when an auction starts, for a clock that may then stand still."""
        self._console = console
        self._announces = announces
        self._branch, self._foot = ("|", "`") if console.options.ascii_only else ("├", "└")
        self._running: dict[str, Auction] = {}
        self._ended: Counter[str] = Counter()
        self._improvement = Decimal(0)

    async def follow(self, session: Session) -> None:
        """An auction's fills and its end are separate messages, so each burst is read whole."""
        while True:
            first = await session.receive()
            await session.sync()
            self.show([first, *session.drain()])

    def show(self, messages: Sequence[Message]) -> None:
        trades = _read_trades(messages)
        ends = {place: _take_trades(trades, place, end) for place, end in enumerate(messages) if end.type == "UAE"}
        for place, message in enumerate(messages):
            if message.type == "R":
                self._start(Auction.parse(message))
            elif place in trades:
                self._show_trade(trades[place])
            elif place in ends and (auction := self._running.pop(message[9370], None)):
                self._show_auction(auction, message, ends[place])

    def summary(self) -> Text:
        counts = ", ".join(f"{count} {kind}" for kind, count in self._ended.most_common())
        if not counts:
            return Text("No auction ended.")
        return Text(f"Auctions: {counts}. Price improvement on the SBBO: ${self._improvement:,.0f}.", "bold")

    def _start(self, auction: Auction) -> None:
        self._running[auction.id] = auction
        if self._announces:
            self._print(_headline(auction), self._indented(self._foot, Text("is running", "dim")))

    def _show_auction(self, auction: Auction, end: Message, trades: Iterable[_Trade]) -> None:
        side, first_leg = _side(auction), auction.spread.legs[0].instrument.symbol
        lines = []
        for trade in trades:
            contras = [fill for fill in trade if fill.legs[first_leg] * _sign(auction.side) < 0]
            lines += [_fill_line(fill, -side * fill.paid, fill[128], _role(fill)) for fill in contras]
            if not contras:
                own = next(fill for fill in trade if fill.legs)
                lines.append(_fill_line(own, side * own.paid, "Simple Book", "legging"))
        self._ended[_KINDS[auction.kind][0]] += 1
        result = self._result(auction, AuctionEnd.parse(end))
        if auction.ends and _time_of(end) < auction.ends:
            result.append(f"; {end.get(58)}", "yellow")
        branches = [self._indented(self._branch, line) for line in lines]
        self._print(_headline(auction), *branches, self._indented(self._foot, result))

    def _result(self, auction: Auction, end: AuctionEnd) -> Text:
        if end.average_price is None:
            return Text.assemble(("no trade", "dim"))
        verb, far_name = ("bought", "offer") if _side(auction) > 0 else ("sold", "bid")
        far_side = auction.offer if auction.side == "buy" else auction.bid
        gain = _sign(auction.side) * (far_side - end.average_price)
        self._improvement += gain * end.quantity * _MULTIPLIER
        amount = f"{end.quantity:,}" + ("" if end.quantity == auction.quantity else f" of {auction.quantity:,}")
        result = Text(f"{verb} {amount} at {_dollars(_turn(auction) * end.average_price)}")
        return result.append(f", {_dollars(gain)} better than the {far_name}" if gain > 0 else "", "green")

    def _show_trade(self, trade: _Trade) -> None:
        """A trade outside an auction, from the side of the order that took liquidity."""
        taker = max(trade, key=lambda fill: (bool(fill.legs), fill[9730].startswith("R")))
        quantity = taker.report.quantity
        if is_strategy(taker[48]):
            name = strategy_name((symbol, total // quantity) for symbol, total in taker.legs.items())
            side = 1 if taker.paid >= 0 else -1
        else:
            name, side = series_name(taker[48]), _sign(taker.report.side)
        makers = ", ".join(dict.fromkeys(fill[128] for fill in trade if fill is not taker)) or "the floor"
        parties = f"{taker[128]} {'from' if side > 0 else 'to'} {makers}"
        line = _line(taker.report.message, ("trade", "bold"), side, quantity, name)
        self._print(line.append(f" at {_dollars(side * taker.paid)}").append(f"   {parties}", "dim"))

    def _indented(self, mark: str, line: Text) -> Text:
        return Text.assemble(_MARGIN, (f"{mark} ", "dim"), line)

    def _print(self, *lines: Text) -> None:
        self._console.print(Text("\n").join(lines), end="\n\n", soft_wrap=True)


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
            package.legs[message[48]] += _sign(report.side) * report.quantity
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
    return _turn(auction) * _sign(auction.side)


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
    return line.append(f"   {_dollars(bid)} x {_dollars(offer)}", "dim")


def _line(message: Message, kind: tuple[str, str], side: int, quantity: int, name: str) -> Text:
    verb, colour = _SIDES[side]
    time = _eastern(_time_of(message))
    return Text.assemble(
        (time, "dim"), (f"  {kind[0]:<5}  ", kind[1]), (f"{verb} {quantity:,} ", colour), (name, "bold")
    )


def _fill_line(fill: _Fill, price: Decimal, who: str, role: str) -> Text:
    amount = f"{fill.report.quantity:>3,} at {_dollars(price)}"
    return Text.assemble(f"{amount:<13} {who:<11} ", (f"{role:<10}  {fill.report.rule}", "dim"))


def _time_of(message: Message) -> datetime:
    return message.time(60) or datetime.now(UTC)


def _eastern(at: datetime) -> str:
    summer = at - timedelta(hours=4)
    is_summer = eastern_ns(summer.date(), summer.time().replace(microsecond=0)) == int(at.timestamp()) * SECOND
    return f"{summer if is_summer else at - timedelta(hours=5):%H:%M:%S.%f}"[:-3]


def _dollars(price: Decimal) -> str:
    return dollars(round(price * DOLLAR))


def _sign(side: str) -> int:
    return 1 if side == "buy" else -1

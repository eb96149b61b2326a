"""The demo's tape: auctions and trades, put together from a drop copy and written for a trader to read."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from rich.console import Console
from rich.text import Text

from exchange.model.prices import DOLLAR, SECOND, dollars
from exchange.venue.calendar import eastern_ns
from gateway.client import Auction, Message, Report, Session, Spread
from gateway.client.reports import AuctionEnd, spread_of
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
class _View:
    """A strategy turned so that it costs money, which is how traders name its sides and prices."""

    spread: Spread
    sign: int
    """-1 if that is the mirror image of `spread`."""

    @property
    def name(self) -> str:
        return strategy_name((leg.instrument.symbol, leg.ratio) for leg in self.spread.legs)

    def turn(self, fill: Report) -> int:
        """-1 if a fill is in the terms of this view's mirror image."""
        first = self.spread.legs[0]
        own = next((leg for leg in spread_of(fill.message).legs if leg.instrument == first.instrument), first)
        return self.sign * (1 if own.ratio * first.ratio > 0 else -1)

    def side(self, fill: Report) -> int:
        return self.turn(fill) * _sign(fill.side)

    def price(self, fill: Report) -> Decimal:
        return self.turn(fill) * Decimal(fill.message[31])


class Tape:
    def __init__(self, console: Console, *, announces: bool) -> None:
        """`announces` adds a line when an auction starts, for a clock that may then stand still."""
        self._console = console
        self._announces = announces
        self._running: dict[str, Auction] = {}
        self._ended: Counter[str] = Counter()
        self._improvement = Decimal(0)

    async def follow(self, session: Session) -> None:
        """An auction's fills come before its end, so each burst of messages is read whole."""
        while True:
            first = await session.receive()
            await session.sync()
            self.show([first, *session.drain()])

    def show(self, messages: Iterable[Message]) -> None:
        fills: list[Report] = []
        for message in messages:
            if message.type == "R":
                self._start(Auction.parse(message))
            elif message.type == "8" and (report := Report.parse(message)).kind == "fill" and not report.is_leg:
                fills.append(report)
            elif message.type == "UAE" and (auction := self._running.pop(message[9370], None)):
                own = [fill for fill in fills if _is_of(fill, message)]
                shown = {fill.message.get(880) for fill in own}
                fills = [fill for fill in fills if fill.message.get(880) not in shown]
                self._show_auction(auction, AuctionEnd.parse(message), own, message.time(60))
        self._show_trades(fills)

    def summary(self) -> Text:
        counts = ", ".join(f"{count} {kind}" for kind, count in sorted(self._ended.items()))
        if not counts:
            return Text("No auction ended.")
        return Text(f"Auctions: {counts}. Price improvement on the SBBO: ${self._improvement:,.0f}.", "bold")

    def _start(self, auction: Auction) -> None:
        self._running[auction.id] = auction
        if self._announces:
            self._print(_headline(auction, auction.message.time(60)), Text(_MARGIN + "is running\n", "dim"))

    def _show_auction(self, auction: Auction, end: AuctionEnd, fills: Sequence[Report], at: datetime | None) -> None:
        view = _view_of(auction)
        side = view.sign * _sign(auction.side)
        lines = [_headline(auction, at)]
        for trade in _by_trade(fills):
            contras = [fill for fill in trade if view.side(fill) != side]
            lines += [_fill_line(fill, view.price(fill), *_party(fill)) for fill in contras]
            if not contras:
                lines.append(_fill_line(trade[0], view.price(trade[0]), "Simple Book", "legging"))
        self._ended[_KINDS[auction.kind][0]] += 1
        self._print(*lines, Text.assemble(_MARGIN, self._result(auction, end, at), "\n"))

    def _result(self, auction: Auction, end: AuctionEnd, at: datetime | None) -> Text:
        view = _view_of(auction)
        is_buy = view.sign * _sign(auction.side) > 0
        early = f"; {end.text}" if at and auction.ends and at < auction.ends else ""
        if end.average_price is None:
            return Text(f"no trade{early}", "dim")
        far_side = auction.offer if auction.side == "buy" else auction.bid
        gain = _sign(auction.side) * (far_side - end.average_price)
        self._improvement += gain * end.quantity * _MULTIPLIER
        amount = f"{end.quantity:,}" + ("" if end.quantity == auction.quantity else f" of {auction.quantity:,}")
        result = Text(f"{'bought' if is_buy else 'sold'} {amount} at {_dollars(view.sign * end.average_price)}")
        if gain > 0:
            result.append(f", {_dollars(gain)} better than the {'offer' if is_buy else 'bid'}", "green")
        return result.append(early, "yellow")

    def _show_trades(self, fills: Sequence[Report]) -> None:
        """Trades outside an auction, each from the side of the order that took liquidity."""
        for trade in _by_trade(fills):
            taker = max(trade, key=lambda fill: (fill.message.get(442) == "3", fill.message.get(9730).startswith("R")))
            price, side = Decimal(taker.message[31]), _sign(taker.side)
            if (spread := spread_of(taker.message)).legs:
                view = _View(spread, 1 if price >= 0 else -1)
                name, price, side = view.name, view.price(taker), view.side(taker)
            else:
                name = series_name(taker.message.get(48))
            makers = ", ".join(dict.fromkeys(fill.message.get(128) for fill in trade if fill is not taker))
            note = f"at {_dollars(price)}, {taker.message.get(128)} {'from' if side > 0 else 'to'} {makers or 'the floor'}\n"
            self._print(_line(taker.message.time(60), ("trade", "bold"), side, taker.quantity, name, note))

    def _print(self, *lines: Text) -> None:
        self._console.print(Text("\n").join(lines), soft_wrap=True)


def _is_of(fill: Report, end: Message) -> bool:
    return fill.message.get(48) == end[55] and fill.message.get(60) == end.get(60)


def _by_trade(fills: Iterable[Report]) -> Iterable[list[Report]]:
    trades: dict[str, list[Report]] = {}
    for fill in fills:
        trades.setdefault(fill.message.get(880), []).append(fill)
    return trades.values()


def _view_of(auction: Auction) -> _View:
    return _View(auction.spread, 1 if auction.bid + auction.offer >= 0 else -1)


def _party(fill: Report) -> tuple[str, str]:
    message = fill.message
    if 9370 in message:
        role = "response"
    elif 548 in message:
        role = "initiator"
    else:
        role = "customer" if message.get(47) == "C" else "on the COB"
    return message.get(128), role


def _headline(auction: Auction, at: datetime | None) -> Text:
    view = _view_of(auction)
    bid, offer = sorted((view.sign * auction.bid, view.sign * auction.offer))
    side = view.sign * _sign(auction.side)
    return _line(at, _KINDS[auction.kind], side, auction.quantity, view.name, f"{_dollars(bid)} x {_dollars(offer)}")


def _line(at: datetime | None, kind: tuple[str, str], side: int, quantity: int, name: str, note: str) -> Text:
    verb, colour = _SIDES[side]
    return Text.assemble(
        (_eastern(at or datetime.now(UTC)), "dim"),
        (f"  {kind[0]:<5}  ", kind[1]),
        (f"{verb} {quantity:,} ", colour),
        (name, "bold"),
        (f"  {note}", "dim"),
    )


def _fill_line(fill: Report, price: Decimal, who: str, role: str) -> Text:
    return Text.assemble(
        _MARGIN, f"{fill.quantity:>5,} at {_dollars(price):<6} {who:<11} ", (f"{role:<10}  {fill.rule}".rstrip(), "dim")
    )


def _eastern(at: datetime) -> str:
    summer = at - timedelta(hours=4)
    is_summer = eastern_ns(summer.date(), summer.time()) == int(at.timestamp()) * SECOND
    return f"{summer if is_summer else at - timedelta(hours=5):%H:%M:%S.%f}"[:-3]


def _dollars(price: Decimal) -> str:
    return dollars(round(price * DOLLAR))


def _sign(side: str) -> int:
    return 1 if side == "buy" else -1

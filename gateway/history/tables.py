"""Reads a journal into the rows of the export's tables, keeping only live orders and running auctions in memory."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

from exchange.model import events as on
from exchange.model.instruments import Strategy
from exchange.model.prices import HOUR, dollars
from exchange.venue.order import HOUSE_IDS
from gateway import wording
from gateway.history import shares
from gateway.history.archive import holding
from gateway.history.auctions import AuctionRecord, record_of
from gateway.history.rows import AuctionRow, LegRow, OrderRow, ResponseRow, Row, TradeRow
from gateway.sequencer.journal import Entry, read_entries
from gateway.sequencer.journal.reader import BATCH, journal_records
from gateway.times import format_time


@dataclass(slots=True)
class _Auction:
    record: AuctionRecord
    arrivals_ns: list[int] = field(default_factory=list)
    """Of the responses that it took."""


@dataclass(slots=True)
class _Order:
    arrived_ns: int
    last: on.OrderEvent
    strategy: Strategy | None
    auction: AuctionRecord | None
    """The one that it began, backed or answered."""
    sbbo: on.Quoted = wording.NO_MARKET
    """As it arrived, or was last replaced."""
    cancelled: int = 0
    nullified: int = 0


def read_rows(folder: Path) -> Iterator[Row]:
    """The rows of all tables, each as soon as it is final; those of live orders and running auctions come last."""
    reader = _Reader(_amendments(folder))
    for entry in read_entries(folder):
        yield from reader.read(entry)
    yield from reader.unfinished()


def _amendments(folder: Path) -> dict[int, list[on.TradeAmended]]:
    """By the ExecID of the fill."""
    found: dict[int, list[on.TradeAmended]] = {}
    sieve = holding(on.TradeAmended)
    batches = (record.decode(BATCH) for record in journal_records(folder) if sieve(record.payload))
    for event in (event for batch in batches for entry in batch.entries for event in entry.events):
        if isinstance(event, on.TradeAmended):
            found.setdefault(event.fill.exec_id, []).append(event)
    return found


class _Reader:
    def __init__(self, amendments: dict[int, list[on.TradeAmended]]) -> None:
        self._amendments = amendments
        self._strategies: dict[str, Strategy] = {}
        self._orders: dict[int, _Order] = {}
        self._running: dict[int, _Auction] = {}
        self._notices_ns: dict[int, int] = {}
        """Of every auction, as a response may come at any time after its end."""
        self._named_until_ns = 0
        self._trade_id = 0
        self._trade_auction_id: int | None = None

    def read(self, entry: Entry) -> Iterator[Row]:
        if entry.time_ns >= self._named_until_ns:
            wording.speak_as_of(entry.time_ns)
            self._named_until_ns = entry.time_ns + HOUR
        for event in entry.events:
            match event:
                case on.OrderEvent():
                    yield from self._report(event)
                case on.StrategyCreated():
                    self._strategies[event.strategy.symbol] = event.strategy
                case on.MarketSeen() if order := self._orders.get(event.order_id):
                    if order.auction is None or order.auction.end is not None:
                        order.sbbo = event.sbbo
                case on.Placed() if event.auction_id:
                    self._orders[event.order_id].auction = self._running[event.auction_id].record
                case on.AuctionStarted():
                    self._running[event.auction_id] = _Auction(record_of(event, entry.events))
                    self._notices_ns[event.auction_id] = event.time_ns
                case on.AuctionEnded():
                    auction = self._running.pop(event.auction_id)
                    auction.record.end = event
                    yield _auction_row(auction)

    def unfinished(self) -> Iterator[Row]:
        for order in self._orders.values():
            yield from self._order_rows(order)
        yield from map(_auction_row, self._running.values())

    def _report(self, event: on.OrderEvent) -> Iterator[Row]:
        if event.order_id not in self._orders:
            self._orders[event.order_id] = _Order(event.time_ns, event, self._strategies.get(event.symbol), None)
        order = self._orders[event.order_id]
        order.last = event
        match event:
            case on.Accepted() if auction := self._running.get(event.terms.auction_id or 0):
                auction.arrivals_ns.append(event.time_ns)
            case on.Cancelled():
                order.cancelled += event.quantity
            case on.Nullified():
                order.nullified += event.quantity
            case on.Filled():
                yield from self._fill_rows(order, event)
        if event.order_id > HOUSE_IDS:  # Only the fills of the house's quotes are recorded.
            del self._orders[event.order_id]
        elif not event.leaves:
            yield from self._order_rows(self._orders.pop(event.order_id))

    def _fill_rows(self, order: _Order, fill: on.Filled) -> Iterator[Row]:
        if fill.trade_id != self._trade_id:  # A trade's first fill is that of the auctioned order, if it has one.
            auction = order.auction if fill.venue in wording.AUCTION_NAMES else None
            self._trade_id, self._trade_auction_id = fill.trade_id, auction.notice.auction_id if auction else None
        amendments = self._amendments.get(fill.exec_id, ())
        yield _trade_row(order, fill, self._trade_auction_id, amendments)
        for leg in fill.legs:
            own = [each for each in amendments if each.price is None or each.leg_symbol == leg.symbol]
            yield _leg_row(fill, leg, own)

    def _order_rows(self, order: _Order) -> Iterator[Row]:
        yield _order_row(order)
        if (auction_id := order.last.terms.auction_id) is not None:
            yield _response_row(order, auction_id, self._notices_ns.get(auction_id), auction_id not in self._running)


def _order_row(order: _Order) -> OrderRow:
    last, terms = order.last, order.last.terms
    average = wording.average(last.notional, last.filled)
    return OrderRow(
        **_owner(last),
        **_against_sbbo(order, average),
        **_last_word(last),
        time=format_time(order.arrived_ns),
        kind=wording.kind_of(terms),
        capacity=terms.capacity,
        time_in_force=terms.time_in_force,
        symbol=last.symbol,
        name=wording.instrument_name(terms, order.strategy),
        legs=wording.legs_text(wording.legs_of(terms, order.strategy), terms.side),
        quantity=terms.quantity,
        price=_amount(terms.price),
        status=_status(last),
        filled=last.filled,
        cancelled=order.cancelled,
        nullified=order.nullified,
        leaves=last.leaves,
        average_price=_amount(average),
        auction_id=order.auction.notice.auction_id if order.auction else terms.auction_id,
    )


def _status(last: on.OrderEvent) -> str:
    if isinstance(last, on.Rejected):
        return "rejected"
    return "open" if last.leaves else "filled" if last.filled == last.terms.quantity else "cancelled"


def _trade_row(order: _Order, fill: on.Filled, auction_id: int | None, changes: Sequence[on.TradeAmended]) -> TradeRow:
    return TradeRow(
        **_owner(fill),
        **_against_sbbo(order, fill.price),
        **_standing(changes),
        trade_id=fill.trade_id,
        exec_id=fill.exec_id,
        time=format_time(fill.time_ns),
        symbol=fill.symbol,
        name=wording.instrument_name(fill.terms, order.strategy),
        quantity=fill.quantity,
        price=Decimal(dollars(fill.price)),
        liquidity="added" if fill.added else "removed",
        venue=fill.venue,
        auction_id=auction_id,
        rule=fill.rule,
        corrected_price=_amount(changes[-1].net_price if fill.legs else changes[-1].price) if changes else None,
    )


def _leg_row(fill: on.Filled, leg: on.LegFill, changes: Sequence[on.TradeAmended]) -> LegRow:
    return LegRow(
        **_standing(changes),
        trade_id=fill.trade_id,
        exec_id=fill.exec_id,
        order_id=fill.order_id,
        symbol=leg.symbol,
        name=wording.symbol_name(leg.symbol),
        side=wording.side_name(leg.side),
        quantity=leg.quantity,
        price=Decimal(dollars(leg.price)),
        corrected_price=_amount(changes[-1].price) if changes else None,
    )


def _auction_row(auction: _Auction) -> AuctionRow:
    record, arrivals_ns = auction.record, auction.arrivals_ns
    notice, terms, end = record.notice, record.terms, record.end
    return AuctionRow(
        auction_id=notice.auction_id,
        time=format_time(notice.time_ns),
        kind=notice.kind,
        order_id=record.order_id,
        efid=terms.efid,
        client_id=terms.client_id,
        symbol=notice.strategy.symbol,
        name=wording.legs_name(notice.strategy.legs),
        side=wording.side_name(terms.side),
        quantity=notice.quantity,
        price=_amount(terms.price),
        sbb=_amount(record.sbbo.bid),
        sbo=_amount(record.sbbo.offer),
        responses=len(arrivals_ns),
        first_reaction_ms=wording.milliseconds(arrivals_ns[0] - notice.time_ns) if arrivals_ns else None,
        lasted_ms=record.lasted_ms,
        traded=record.traded,
        average_price=_amount(record.average_price),
        improvement=_amount(record.improvement),
        improvement_dollars=_amount(record.improvement_value),
        ended_by=end.text if end else "",
        rule=end.rule if end else "",
    )


def _response_row(order: _Order, auction_id: int, notice_ns: int | None, is_over: bool) -> ResponseRow:
    last, terms, record = order.last, order.last.terms, order.auction
    offered = None
    if record is not None and terms.price is not None:
        turn = wording.orientation(terms, order.strategy) * record.orientation
        offered = wording.improvement(record.terms.side, turn * terms.price, record.sbbo)
    return ResponseRow(
        **_owner(last),
        **_last_word(last),
        auction_id=auction_id,
        time=format_time(order.arrived_ns),
        reaction_ms=None if notice_ns is None else wording.milliseconds(order.arrived_ns - notice_ns),
        quantity=terms.quantity,
        price=_amount(terms.price),
        improvement=_amount(offered),
        filled=last.filled,
        average_price=_amount(wording.average(last.notional, last.filled)),
        outcome=shares.outcome(last, is_over and notice_ns is not None),
    )


# Columns that several tables have


def _owner(report: on.OrderEvent) -> dict[str, Any]:
    terms = report.terms
    names = {"session": terms.session, "efid": terms.efid, "client_id": terms.client_id}
    return {"order_id": report.order_id, "side": wording.side_name(terms.side), **names}


def _against_sbbo(order: _Order, price: int | None) -> dict[str, Any]:
    sbbo = order.sbbo
    gain = None if price is None else wording.improvement(order.last.terms.side, price, sbbo)
    return {"sbb": _amount(sbbo.bid), "sbo": _amount(sbbo.offer), "improvement": _amount(gain)}


def _last_word(last: on.OrderEvent) -> dict[str, Any]:
    if isinstance(last, (on.Rejected, on.Cancelled, on.Nullified)):
        return {"reason": last.reason.text, "rule": last.reason.rule}
    return {"reason": "", "rule": ""}


def _standing(changes: Sequence[on.TradeAmended]) -> dict[str, Any]:
    return {"status": "stands" if not changes else "busted" if changes[-1].price is None else "corrected"}


def _amount(price: int | None) -> Decimal | None:
    return None if price is None else Decimal(dollars(price))

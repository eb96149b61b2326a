"""Auctions and trades for the console. One at a credit is shown as its mirror image, at a debit."""

from collections.abc import Sequence
from typing import Final

from exchange.model.events import Event, Filled, Traded
from exchange.model.instruments import Strategy
from exchange.model.prices import BUY, MILLISECOND, SELL, dollars, dollars_or_none
from exchange.view import View
from gateway import wording
from gateway.history.auctions import AuctionRecord
from gateway.web.console.market import Part, name_of

_MAX_PARTIES: Final = 8


def epoch_ms(time_ns: int) -> int:
    return time_ns // MILLISECOND


def auction_row(record: AuctionRecord, version: int) -> Part:
    """`turn` takes the order's own terms to those shown. `version` tells the page when to read its story again."""
    notice, terms, sbbo = record.notice, record.terms, record.sbbo
    turn = wording.as_traded(1, terms.price if terms.price is not None else sbbo.offer)[0]
    return {
        "auction_id": notice.auction_id,
        "ms": epoch_ms(notice.time_ns),
        "kind": notice.kind,
        "symbol": notice.strategy.symbol,
        "name": name_of(notice.strategy),
        "turn": turn,
        "legs": [
            {"symbol": leg.symbol, "side": wording.side_name(leg.side * turn * record.orientation), "ratio": leg.ratio}
            for leg in notice.strategy.legs
        ],
        "side": wording.side_name(turn * terms.side),
        "quantity": notice.quantity,
        "price": dollars_or_none(terms.price and turn * terms.price),
        "running": record.end is None,
        "early": record.ended_early,
        "traded": record.traded,
        "average_price": dollars_or_none(record.average_price and turn * record.average_price),
        "improvement": dollars_or_none(record.improvement),
        "version": version % 2**32,
    }


def print_row(view: View, traded: Traded, events: Sequence[Event]) -> Part:
    listed = view.instrument(traded.symbol)
    strategy = listed if isinstance(listed, Strategy) else None
    turn = wording.as_traded(1, traded.price)[0]
    fills = [each for each in events if isinstance(each, Filled) and each.trade_id == traded.trade_id]
    sides = [turn * each.terms.side * wording.orientation(each.terms, strategy) for each in fills]
    legged = [each.symbol != traded.symbol for each in fills]
    parties: dict[int, list[Part]] = {BUY: [], SELL: []}
    for fill, side, is_a_leg in zip(fills, sides, legged, strict=True):
        parties[-sides[0] if is_a_leg else side].append(_party(fill))
    return {
        "trade_id": traded.trade_id,
        "ms": epoch_ms(traded.time_ns),
        "name": name_of(strategy) if strategy else wording.symbol_name(traded.symbol),
        "quantity": traded.quantity,
        "price": dollars(turn * traded.price),
        "venue": traded.venue,
        "legged": any(legged),
        "buyers": parties[BUY][:_MAX_PARTIES],
        "sellers": parties[SELL][:_MAX_PARTIES],
    }


def _party(fill: Filled) -> Part:
    terms = fill.terms
    return {
        "order_id": fill.order_id,
        "exec_id": fill.exec_id,
        "efid": terms.efid,
        "client_id": terms.client_id,
        "customer": terms.capacity == "C",
    }

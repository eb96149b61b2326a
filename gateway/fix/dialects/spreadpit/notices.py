"""Writes what needs no subscription: auction notices, new strategies and portfolios, and trading status."""

from typing import Final

from exchange.model.events import AuctionEnded, AuctionStarted, Status, StatusChanged
from exchange.model.instruments import Portfolio, Strategy, series_symbol
from exchange.model.prices import dollars
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.instruments import SIDE_CODES
from gateway.fix.dialects.progress import average_price, price_field, time_field
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.protocol import Layout, clean, encode_fields, format_timestamp

STATUS_CODES: Final[dict[Status, int]] = {"open": 17, "queuing": 21, "halted": 2}

_KIND_CODES: Final = {"coa": "C", "aon-coa": "O", "caim": "B", "csam": "S"}
_SBBO: Final = Layout("132={0:price}|133={1:price}|")


class NoticeWriter:
    def __init__(self, context: Context, version: str, names: Names) -> None:
        self._context, self._version, self._names = context, version, names

    def auction_started(self, event: AuctionStarted) -> str:
        """The body of an R."""
        strategy, names = event.strategy, self._names
        auction_id = names.auction_id(event.auction_id)
        notice = (
            f"131={auction_id}\x019370={auction_id}\x019371={_KIND_CODES[event.kind]}\x01{self._rule(event.rule)}"
            f"{time_field(event.time_ns)}146=1\x0155={names.public_symbol(strategy.symbol)}\x01167=MLEG\x01"
            f"54={SIDE_CODES[event.side]}\x0138={event.quantity}\x01{price_field(44, event.price)}"
            f"{self._owner(event)}126={format_timestamp(event.ends_ns)}\x01"
        )
        if reader := self._context.view.reader(strategy.symbol):
            notice += _SBBO.write(*[side and side.price for side in reader.sbbo()])
        return notice + names.legs_group(strategy.legs)

    def auction_ended(self, event: AuctionEnded) -> tuple[str, str] | None:
        """The MsgType and body, if the dialect has such a message."""
        return "UAE", f"{self._outcome(event)}9372={event.rule}\x01{time_field(event.time_ns)}"

    def definition(self, strategy: Strategy) -> str:
        """The body of a d that nobody asked for."""
        symbol, legs = strategy.symbol, self._names.legs_group(strategy.legs)
        return f"322={symbol}\x01323=4\x0155={symbol}\x0148={symbol}\x01167=MLEG\x01{legs}"

    def portfolio(self, portfolio: Portfolio) -> tuple[str, str]:
        """The MsgType and body."""
        entries = [f"55={symbol}\x01" for symbol in constituents(portfolio)]
        return "UVP", (
            f"48={portfolio.symbol}\x01311={portfolio.underlying}\x01541={portfolio.expiry:%Y%m%d}\x01"
            f"202={dollars(portfolio.centre_strike)}\x01231={portfolio.multiplier}\x01"
            f"146={len(entries)}\x01{''.join(entries)}"
        )

    def statuses(self, event: StatusChanged) -> list[str]:
        """The body of an f for each instrument."""
        state = encode_fields([(326, STATUS_CODES[event.status]), (336, event.session and event.session.upper())])
        status = f"{state}{self._rule(event.rule)}{time_field(event.time_ns)}"
        return [f"55={self._names.public_symbol(symbol)}\x01{status}" for symbol in event.symbols]

    def _rule(self, rule: str) -> str:
        return f"9372={rule}\x01" if rule else ""

    def _owner(self, event: AuctionStarted) -> str:
        return encode_fields([(47, event.capacity), (9946, event.efid)])

    def _outcome(self, event: AuctionEnded) -> str:
        return (
            f"9370={self._names.auction_id(event.auction_id)}\x019371={_KIND_CODES[event.kind]}\x01"
            f"55={self._names.public_symbol(event.symbol)}\x0114={event.quantity}\x01"
            f"6={average_price(event.notional, event.quantity)}\x0158={clean(event.text)} [{event.rule}]\x01"
        )


def constituents(portfolio: Portfolio) -> list[str]:
    """5.41(a): puts up to the centre strike and calls from it."""
    centre = portfolio.centre_strike
    held = [(strike, "P") for strike in portfolio.strikes if strike <= centre]
    held += [(strike, "C") for strike in portfolio.strikes if strike >= centre]
    return [series_symbol(portfolio.root, portfolio.expiry, right, strike) for strike, right in held]

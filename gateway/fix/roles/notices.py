"""What needs no subscription: auction notices, new strategies and portfolios, and trading status. Never resent."""

from typing import Final

from exchange import Engine
from exchange.model.events import AuctionEnded, AuctionStarted, Listed, Status, StatusChanged, StrategyCreated
from exchange.model.instruments import Portfolio, Strategy, series_symbol
from exchange.model.prices import dollars
from gateway.fix.dialects.instruments import SIDE_CODES, legs_group, strategy_fields
from gateway.fix.protocol import Session, clean, encode_fields, format_timestamp
from gateway.fix.roles.reports import average_price, time_field

STATUS_CODES: Final[dict[Status, int]] = {"open": 17, "queuing": 21, "halted": 2}

_KIND_CODES: Final = {"coa": "C", "aon-coa": "O", "caim": "B", "csam": "S"}


class Notices:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self.auction_readers: list[Session] = []
        self.market_readers: list[Session] = []

    def auction_started(self, event: AuctionStarted) -> None:
        if not self.auction_readers:
            return
        strategy, auction_id = event.strategy, event.auction_id
        notice = (
            f"131={auction_id}\x019370={auction_id}\x019371={_KIND_CODES[event.kind]}\x019372={event.rule}\x01"
            f"{time_field(event.time_ns)}146=1\x0155={strategy.symbol}\x01167=MLEG\x0154={SIDE_CODES[event.side]}\x01"
            f"38={event.quantity}\x01{_price_field(44, event.price)}"
            f"{encode_fields([(47, event.capacity), (9946, event.efid)])}126={format_timestamp(event.ends_ns)}\x01"
        )
        if market := self._engine.view.sbbo(strategy.symbol):
            notice += _price_field(132, market[0].bid) + _price_field(133, market[0].offer)
        for session in self.auction_readers:
            session.send("R", notice + legs_group(strategy.legs, session.version), False)

    def auction_ended(self, event: AuctionEnded) -> None:
        if not self.auction_readers:
            return
        body = (
            f"9370={event.auction_id}\x019371={_KIND_CODES[event.kind]}\x0155={event.symbol}\x0114={event.quantity}\x01"
            f"6={average_price(event.notional, event.quantity)}\x0158={clean(event.text)} [{event.rule}]\x01"
            f"9372={event.rule}\x01{time_field(event.time_ns)}"
        )
        for session in self.auction_readers:
            session.send("UAE", body, False)

    def strategy_created(self, event: StrategyCreated) -> None:
        for session in self.market_readers:
            send_definition(session, event.strategy)

    def listed(self, event: Listed) -> None:
        if event.portfolio is not None:
            for session in self.market_readers:
                send_portfolio(session, event.portfolio)

    def status_changed(self, event: StatusChanged) -> None:
        if not self.market_readers:
            return
        status = encode_fields(
            [
                (326, STATUS_CODES[event.status]),
                (336, event.session and event.session.upper()),
                (9372, event.rule),
                (60, format_timestamp(event.time_ns)),
            ]
        )
        for session in self.market_readers:
            for symbol in event.symbols:
                session.send("f", f"55={symbol}\x01{status}", False)


def send_definition(session: Session, strategy: Strategy) -> None:
    session.send("d", f"322={strategy.symbol}\x01323=4\x01{strategy_fields(strategy, session.version)}", False)


def send_portfolio(session: Session, portfolio: Portfolio) -> None:
    """5.41(a): the day's variance portfolio, with puts up to the centre strike and calls from it."""
    root, expiry, centre = portfolio.root, portfolio.expiry, portfolio.centre_strike
    constituents = [(strike, "P") for strike in portfolio.strikes if strike <= centre]
    constituents += [(strike, "C") for strike in portfolio.strikes if strike >= centre]
    entries = [f"55={series_symbol(root, expiry, right, strike)}\x01" for strike, right in constituents]
    terms = (
        f"311={portfolio.underlying}\x01541={expiry:%Y%m%d}\x01202={dollars(centre)}\x01231={portfolio.multiplier}\x01"
    )
    session.send("UVP", f"48={portfolio.symbol}\x01{terms}146={len(entries)}\x01{''.join(entries)}", False)


def _price_field(tag: int, price: int | None) -> str:
    return "" if price is None else f"{tag}={dollars(price)}\x01"

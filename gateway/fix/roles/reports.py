"""Execution reports, busts and corrections: to an order's owner in the terms it was sent in, and to drop copy."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Final

from exchange.model import rules
from exchange.model.events import (
    Accepted,
    Cancelled,
    CancelPending,
    Filled,
    LegFill,
    Nullified,
    OrderEvent,
    Rejected,
    Replaced,
    Repriced,
    TradeAmended,
)
from exchange.model.prices import divide_symmetric, dollars
from exchange.model.reasons import SUPERSEDED, Reason
from exchange.model.terms import NewOrder
from exchange.model.views import OrderView
from gateway.fix.dialects.echo import echo_of, owner_fields
from gateway.fix.dialects.instruments import SIDE_CODES, instrument_fields, legs_group, side_code
from gateway.fix.dialects.versions import amendment_fields, state_fields
from gateway.fix.protocol import FIX42, FIX44, Session, clean, encode_fields, format_timestamp
from gateway.fix.roles.drop_copy import DropCopy

_VENUE_FLAGS: Final = {"caim": "b", "cross": "b", "csam": "s", "qcc": "Q"}
_REJECT_REASONS: Final = {"Y": 1, "H": 2, "M": 3, "O": 5, "D": 6}
_CLOSE_RULES: Final = (rules.HOURS, rules.TIME_IN_FORCE)
_STATES: Final = {
    version: {
        exec_type + status: state_fields(exec_type, status, version) for exec_type in "034568DF" for status in "0123468"
    }
    for version in (FIX42, FIX44)
}


def order_status(order: OrderEvent | OrderView) -> str:
    """OrdStatus (39)."""
    if order.leaves:
        return "1" if order.filled else "0"
    if isinstance(order, OrderView) and order.ending is not None and _is_done_for_day(order.terms, order.ending):
        return "3"
    return "2" if order.filled and order.filled >= order.terms.quantity else "4"


def _is_done_for_day(terms: NewOrder, reason: Reason) -> bool:
    return reason.code == "X" and terms.time_in_force == "day" and reason.rule in _CLOSE_RULES


@lru_cache(maxsize=16)
def time_field(time_ns: int) -> str:
    """TransactTime, which follows the exchange's clock. A batch has one time."""
    return f"60={format_timestamp(time_ns)}\x01"


@lru_cache(maxsize=16_384)
def average_price(notional: int, quantity: int) -> str:
    return dollars(divide_symmetric(notional, quantity)) if quantity else "0"


@lru_cache(maxsize=16_384)
def price_fields(price: int | None) -> str:
    return "40=1\x01" if price is None else f"40=2\x0144={dollars(price)}\x01"


def order_fields(order: OrderEvent | OrderView, client_id: str) -> str:
    """What every report says of its order."""
    terms, filled = order.terms, order.filled
    fields = (
        f"37={order.order_id}\x0111={client_id}\x0138={terms.quantity}\x01151={order.leaves}\x01"
        f"14={filled}\x016={average_price(order.notional, filled) if filled else '0'}\x01"
    )
    return fields if terms.auction_id is None else f"{fields}9370={terms.auction_id}\x01"


def legs_as_sent(terms: NewOrder, version: str) -> str:
    return legs_group(terms.legs, version, terms.marking) if terms.legs else ""


class Reports:
    """One method for each event about an order."""

    def __init__(self, sessions: Mapping[str, Session], drop_copy: DropCopy) -> None:
        self._sessions = sessions
        self._drop_copy = drop_copy
        self.summary_only = False
        """Set during a mass cancel whose sender wants no report for each order. Drop copy still gets them."""

    def accepted(self, event: Accepted) -> None:
        if not event.terms.quote:
            self._report(event, "00", price_fields(event.terms.price))

    def rejected(self, event: Rejected) -> None:
        price, reason = event.terms.price, event.reason
        details = f"103={_REJECT_REASONS.get(reason.code, 0)}\x0158={clean(str(reason))}\x01"
        self._report(event, "88", details if price is None else price_fields(price) + details)

    def filled(self, event: Filled) -> None:
        state = "F1" if event.leaves else "F" + order_status(event)
        liquidity = "C" if event.venue == "opening" else "A" if event.added else "R"
        trade = f"880={event.trade_id}\x019730={liquidity}{_VENUE_FLAGS.get(event.venue, '')}\x019372={event.rule}\x01"
        kind = f"442=3\x019373={len(event.legs)}\x01" if event.legs else "442=1\x01"
        details = f"{price_fields(event.terms.price)}31={dollars(event.price)}\x0132={event.quantity}\x01{trade}{kind}"
        self._report(event, state, details)
        if event.legs:
            self._report_legs(event, state, trade)

    def cancelled(self, event: Cancelled) -> None:
        terms, reason = event.terms, event.reason
        if terms.quote and reason == SUPERSEDED:
            return  # the acknowledgement of the MassQuote says so
        details = f"{price_fields(terms.price)}84={event.quantity}\x0158={clean(str(reason))}\x01"
        to_owner = not (self.summary_only and reason.code == "U")
        self._report(event, "33" if _is_done_for_day(terms, reason) else "44", details, event.request_id, to_owner)

    def cancel_pending(self, event: CancelPending) -> None:
        self._report(event, "66", price_fields(event.terms.price), event.request_id)

    def replaced(self, event: Replaced) -> None:
        if not event.terms.quote:
            details = f"{price_fields(event.terms.price)}41={clean(event.previous_client_id)}\x01"
            self._report(event, "5" + order_status(event), details)

    def repriced(self, event: Repriced) -> None:
        text = f"Z: repriced to {dollars(event.price)} [{event.rule}]"
        details = f"{price_fields(event.price)}378=3\x019372={event.rule}\x0158={text}\x01"
        self._report(event, "D" + order_status(event), details)

    def nullified(self, event: Nullified) -> None:
        details = [
            (378, 5 if event.leaves else None),
            (84, event.quantity),
            (880, event.trade_id),
            (58, str(event.reason)),
        ]
        state = "D" + order_status(event) if event.leaves else "44"
        self._report(event, state, price_fields(event.terms.price) + encode_fields(details))

    def amended(self, event: TradeAmended) -> None:
        """A UCC for each report that a bust or a correction touches. The order stays as it is, so none speaks of it."""
        fill, terms = event.fill, event.fill.terms
        session = self._sessions.get(terms.session)
        version = FIX44 if session is None else session.version
        common = (
            f"37={fill.order_id}\x0111={clean(terms.client_id)}\x01{amendment_fields(event.price is None, version)}"
            f"880={fill.trade_id}\x01{time_field(event.time_ns)}"
        )
        echo = echo_of(terms)
        price = event.net_price if fill.legs else event.price
        trade = (
            f"48={fill.symbol}\x0131={dollars(fill.price if price is None else price)}\x01"
            f"32={fill.quantity}\x01442={3 if fill.legs else 1}\x01"
        )
        self._deliver(
            session, terms, "UCC", f"{echo}17={event.exec_id}\x0119={fill.exec_id}\x01{trade}{common}", version
        )
        for number, leg, ref in _numbered_legs(fill):
            if event.price is None or leg.symbol == event.leg_symbol:
                trade = _leg_fields(fill, leg, ref, leg.price if event.price is None else event.price)
                body = f"{owner_fields(echo)}17={event.exec_id}-{number}\x0119={fill.exec_id}-{number}\x01"
                self._deliver(session, terms, "UCC", body + trade + common, version)

    def _report(self, event: OrderEvent, state: str, details: str, request_id: str = "", to_owner: bool = True) -> None:
        """`state` is ExecType as 4.4 has it, then OrdStatus."""
        terms = event.terms
        client_id, symbol = terms.client_id, event.symbol
        session = self._sessions.get(terms.session)
        if session is None or not terms.echo:  # text that did not come over FIX may hold anything
            client_id, symbol, request_id = clean(client_id), clean(symbol), clean(request_id)
        version = FIX44 if session is None else session.version
        if request_id:
            details += f"41={client_id}\x01"
            client_id = request_id
        security_id = f"48={symbol}\x01" if symbol else ""
        body = (
            f"{echo_of(terms)}{security_id}17={event.exec_id}\x01{_STATES[version][state]}"
            f"{order_fields(event, client_id)}{details}{time_field(event.time_ns)}"
        )
        if terms.legs:
            body += legs_as_sent(terms, version)
        if session is not None and to_owner:
            session.send("8", body)
        if self._drop_copy.readers:
            self._drop_copy.copy(terms, "8", body, version, state[0] == "F")

    def _report_legs(self, event: Filled, state: str, trade: str) -> None:
        terms = event.terms
        session = self._sessions.get(terms.session)
        version = FIX44 if session is None else session.version
        owner = owner_fields(echo_of(terms))
        common = (
            f"{_STATES[version][state]}{order_fields(event, clean(terms.client_id))}{trade}{time_field(event.time_ns)}"
        )
        for number, leg, ref in _numbered_legs(event):
            body = f"{owner}17={event.exec_id}-{number}\x01{_leg_fields(event, leg, ref, leg.price)}{common}"
            self._deliver(session, terms, "8", body, version)

    def _deliver(self, session: Session | None, terms: NewOrder, msg_type: str, body: str, version: str) -> None:
        """Send a message about a trade."""
        if session is not None:
            session.send(msg_type, body)
        if self._drop_copy.readers:
            self._drop_copy.copy(terms, msg_type, body, version, True)


def _numbered_legs(fill: Filled) -> Iterator[tuple[int, LegFill, str]]:
    """Each leg fill with its number and its leg's id, which by default is the leg's position."""
    positions = {leg.symbol: position for position, leg in enumerate(fill.terms.legs, 1)}
    for number, leg in enumerate(fill.legs, 1):
        position = positions.setdefault(leg.symbol, len(positions) + 1)
        yield number, leg, clean(leg.ref) if leg.ref else str(position)


def _leg_fields(fill: Filled, leg: LegFill, ref: str, price: int) -> str:
    marking = fill.terms.marking
    side = SIDE_CODES[leg.side] if marking == "long" else side_code(leg.symbol, leg.side, marking)
    return (
        f"54={side}\x01{instrument_fields(leg.symbol)}48={leg.symbol}\x01654={ref}\x01527={fill.exec_id}\x01"
        f"31={dollars(price)}\x0132={leg.quantity}\x01442=2\x01"
    )

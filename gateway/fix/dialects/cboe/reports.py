"""Cboe's execution reports, busts and corrections."""

from datetime import timedelta
from typing import Final

from exchange.model import events as on
from exchange.model import rules
from exchange.model.events import Event, Filled
from exchange.model.prices import dollars
from exchange.model.reasons import LOCKED_OUT, Reason
from exchange.model.settings import VenueSettings
from exchange.model.views import OrderView
from exchange.venue.calendar import eastern_date, eastern_ns, is_trading_day
from gateway.cboe_ids import auction_text, execution_text, order_text
from gateway.fix.dialects.cboe.instructions import GROUP_LOCKED_OUT
from gateway.fix.dialects.cboe.names import CboeNames
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.echo import owner_fields
from gateway.fix.dialects.progress import (
    numbered_legs,
    order_status,
    price_fields,
    time_field,
)
from gateway.fix.dialects.report_layouts import ReportLayouts, Spelling
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.reports import LIQUIDITY, ReportWriter, repricing_text
from gateway.fix.dialects.versions import amendment_fields
from gateway.fix.protocol import Layout, clean, format_timestamp

NO_FILL: Final = "31=0\x0132=0\x01"

_SPELLING: Final = Spelling(
    identity="17={exec_id:base36_7}00|",  # As `execution_text` has it,
    order_id="37=1D{order_id:base36_10}|",  # and `order_text`.
    auction="9370={terms.auction_id:auction}|",
    trade="{time_ns:trade_date}{more}58=[{rule}]|",
    leg="54={side}|{leg.symbol:instrument}654={ref}|527={exec_id:base36_7}00|",
    origin="128={efid:clean}|9688={session:clean}|",
    acceptance="9730={more}|",
    no_fill=NO_FILL,
)
_CONTRA: Final = Layout("382=1|375={1}|337={terms.efid:clean}|")
_DRILL_THROUGH: Final = (rules.SIMPLE_PROTECTIONS, rules.COMPLEX_PROTECTIONS)


class CboeReportWriter(ReportWriter):
    def __init__(self, context: Context, version: str, names: Names, echoes: Echoes) -> None:
        super().__init__(context, version, names, echoes)
        self._feed_symbol = CboeNames(context, version).feed_symbol
        self._indexed: list[Event] = []
        self._fills: dict[int, list[Filled]] = {}
        self._leg_average = "0"
        self.write = ReportLayouts(
            _SPELLING,
            self._states["00"],
            auction=auction_text,
            trade_date=self._trade_date_field,
            instrument=self._leg_instrument,
        )

    def accepted(self, event: on.Accepted, more: str = "") -> list[str]:
        """But for a cross, it says whether the order is about to take liquidity."""
        if b"\x01548=" in event.terms.echo:
            return super().accepted(event)
        events = self._context.events
        return super().accepted(event, "R" if len(events) > 1 and _takes(events, event.order_id) else "A")

    def filled(self, event: Filled) -> list[str]:
        echo = self._echoes.of(event.terms)
        if event.terms.legs:
            echo = echo[: echo.index("\x0155=") + 1] + self._names.instrument_fields(event.symbol)
        kind = f"442=3\x01527={execution_text(event.exec_id)}\x01" if event.legs else "442=1\x01"
        of_trade = f"{self._contra(event)}9730={LIQUIDITY[event.added][event.venue]}\x01"
        return self._fill_reports(event, echo, of_trade, kind)

    def cancelled(self, event: on.Cancelled) -> list[str]:
        details = f"{price_fields(event.terms.price)}58={self._text(event.reason)}\x01"
        if event.reason.code == "V":
            details += self._own_order_met(event.order_id)
        return [self._report(event, "44", details, event.request_id)]

    def repriced(self, event: on.Repriced) -> list[str]:
        why = 3 if event.rule in _DRILL_THROUGH else 6
        details = f"{price_fields(event.terms.price)}378={why}\x01{repricing_text(event)}"
        return [self._report(event, "D" + order_status(event), details)]

    def amended(self, event: on.TradeAmended) -> list[str]:
        """One for each leg that it touches, and none for the package. Each repeats the trade as first reported."""
        fill = event.traded or event.fill
        terms, latest = fill.terms, dict(event.corrections)
        common = (
            f"37={order_text(fill.order_id)}\x0111={clean(terms.client_id)}\x01"
            f"{amendment_fields(event.price is None, self._version)}42={format_timestamp(fill.time_ns)}\x01"
            f"9730={LIQUIDITY[fill.added][fill.venue]}\x01{time_field(event.time_ns)}"
        )

        def body(start: str, number: int, symbol: str, quantity: int) -> str:
            refers_to = execution_text(latest.get(symbol, fill.exec_id), number)
            ids = f"17={execution_text(event.exec_id, number)}\x0119={refers_to}\x01"
            change = "" if event.price is None else f"9620={dollars(event.price)}\x016655={quantity}\x01"
            return start + ids + change + common

        echo = self._echoes.of(terms)
        if not fill.legs:
            return [body(f"{echo}31={dollars(fill.price)}\x0132={fill.quantity}\x01442=1\x01", 0, "", fill.quantity)]
        return [
            body(owner_fields(echo) + self._leg_fields(fill, leg, ref, leg.price), number, leg.symbol, leg.quantity)
            for number, leg, ref in numbered_legs(fill)
            if event.price is None or leg.symbol == event.leg_symbol
        ]

    def status(self, order: OrderView, request: str = "", state: str = "") -> str:
        return super().status(order, NO_FILL + request, state)

    def order_status(self, order: OrderView) -> str:
        """A Day order is cancelled at the close."""
        status = order_status(order)
        return "4" if status == "3" else status

    def _text(self, reason: Reason) -> str:
        return clean(reason_text(reason))

    def _nullity(self, event: on.Nullified) -> str:
        return "378=8\x01" if event.leaves else ""

    def _leg_instrument(self, symbol: str) -> str:
        return self._names.instrument_fields(symbol, self._feed_symbol(symbol))

    def _contra(self, fill: Filled) -> str:
        """A package that legged, or that traded on the floor, has none."""
        events = self._context.events
        if events is not self._indexed:
            self._indexed, self._fills = events, {}
            for event in events:
                if type(event) is Filled:
                    self._fills.setdefault(event.trade_id, []).append(event)
        for contra in self._fills.get(fill.trade_id, ()):
            if contra is not fill:
                if fill.legs and (fill.venue == "floor" or not contra.legs):
                    break
                return _CONTRA.write(contra, self._context.view.occ_number(contra.terms.efid))
        return ""

    def _own_order_met(self, order_id: int) -> str:
        for event in reversed(self._context.events):
            if isinstance(event, on.SelfMatched) and order_id in (event.order_id, event.other_id):
                return f"198={order_text(event.order_id + event.other_id - order_id)}\x01"
        return ""

    def _trade_date_field(self, time_ns: int) -> str:
        return f"75={_trade_date(self._context.engine.settings, time_ns)}\x01"


def reason_text(reason: Reason, too_late: bool = False) -> str:
    """Tag 58, under Cboe's own letter where it has one."""
    letter: str = reason.code
    if too_late or reason.text.startswith("too late"):
        letter = "J"
    elif reason.text.startswith((LOCKED_OUT, GROUP_LOCKED_OUT)):
        letter = "f"
    elif reason.code == "A" and reason.rule == rules.RISK_MONITOR:
        letter = "s"
    return letter + str(reason)[1:]


def _takes(events: list[Event], order_id: int) -> bool:
    for event in events:
        if type(event) is Filled:
            if event.order_id == order_id and not event.added:
                return True
        elif type(event) is on.StockOrdered and event.order_id == order_id:
            return True
    return False


def _trade_date(venue: VenueSettings, time_ns: int) -> str:
    """The evening's Global Trading Hours belong to the next trading day."""
    day, hours = eastern_date(time_ns), venue.hours
    if hours is not None and hours.gth_open > hours.gth_close and time_ns >= eastern_ns(day, hours.gth_open):
        day += timedelta(days=1)
        while not is_trading_day(venue, day):
            day += timedelta(days=1)
    return f"{day:%Y%m%d}"

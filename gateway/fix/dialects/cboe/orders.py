"""What Cboe demands of an order beyond its terms."""

import re
from functools import lru_cache
from typing import Final

from msgspec.structs import force_setattr, replace

from exchange.model.prices import MILLISECOND, SECOND
from exchange.model.reasons import Refusal
from exchange.model.settings import ClassSettings
from exchange.model.terms import NewOrder
from exchange.venue.calendar import next_window
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.fields import Fields, Sent, fields_of, refusal
from gateway.fix.dialects.instruments import Instrument, option_of
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.instructions import Instructions
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.orders import POSITION_EFFECTS, OrderReader, check_position_effects
from gateway.fix.protocol import parse_timestamp
from gateway.settings import SessionSettings

_FORBIDDEN_IN_ID: Final = re.compile(r"\A~|[,;|]")
_WHOLE_SECONDS: Final = len("20270104-15:00:00")
_sent_ns: Final = lru_cache(maxsize=64)(parse_timestamp)


class CboeOrderReader(OrderReader):
    def __init__(self, context: Context, names: Names, instructions: Instructions, echoes: Echoes) -> None:
        super().__init__(context, names, instructions, echoes)
        self._barred_in_id = "~,;|"
        self._timely = ("", 0, 0)
        """The last SendingTime to pass, with the wall-clock time and the limit that it was held against."""

    def client_id(self, fields: Fields, profile: SessionSettings, tag: int = tags.ClOrdID) -> str:
        client_id = super().client_id(fields, profile, tag)
        if _FORBIDDEN_IN_ID.search(client_id):
            raise refusal(tag, "may not start with ~, nor hold a comma, a semicolon or a pipe")
        return client_id

    def _finish(self, order: NewOrder, sent: Sent, profile: SessionSettings, instrument: Instrument) -> NewOrder:
        for tag in (tags.PossDupFlag, tags.PossResend):
            if sent.get(tag) == "Y":
                raise Refusal("D", f"{tags.label(tag)} may not be Y on an order")
        timing = sent.get(tags.SendingTime) or "", self._context.clock.now_ns, profile.max_sending_lag_ms
        if timing != self._timely:
            self._check_sending_time(*timing)
            self._timely = timing
        if profile.strict:
            read.required(fields_of(sent), tags.TransactTime)
        if profile.strict or sent.get(tags.OpenClose) not in POSITION_EFFECTS:
            check_position_effects(fields_of(sent), order, instrument)
        if order.routing == "floor" and sent.get(tags.FloorDestination) is None:
            raise refusal(tags.FloorDestination, "is required on an order that goes direct to the floor")
        reported = order
        if order.price is None and self._meets_open_book(order):
            # A simple market order is IOC by default. One that cannot rest is reported as such, whatever it says.
            if not self._class_of(order).protections.day_market_orders:
                reported = replace(order, time_in_force="ioc")
            elif sent.get(tags.TimeInForce) is None:
                reported = order = replace(order, time_in_force="ioc")
        echoed = self._echoed(fields_of(sent), profile) if sent.get(tags.ClearingOptionalData) else sent
        force_setattr(order, "echo", self._echoes.make(reported, echoed, instrument.reported_as))
        return order

    def _echoed(self, fields: Fields, profile: SessionSettings) -> Fields:
        if profile.echo_clearing_data:
            return fields
        return {tag: value for tag, value in fields.items() if tag != tags.ClearingOptionalData}

    def _check_sending_time(self, text: str, now_ns: int, limit_ms: int) -> None:
        """A stamp in whole seconds may stand for any time within its second. A wait for us does not count."""
        try:
            sent_ns, limit_ns = _sent_ns(text), limit_ms * MILLISECOND
        except ValueError:
            raise refusal(tags.SendingTime, "gives a date that does not exist") from None
        latest_ns = sent_ns + SECOND if len(text) == _WHOLE_SECONDS else sent_ns
        is_late = latest_ns <= now_ns - limit_ns and latest_ns <= self._context.clock.reading_since_ns(limit_ns)
        if is_late or sent_ns >= now_ns + limit_ns:
            problem = f"is {limit_ms} ms or more from the exchange's wall clock; see `max_sending_lag_ms`"
            raise refusal(tags.SendingTime, problem)

    def _meets_open_book(self, order: NewOrder) -> bool:
        """Whether this is a simple Day order that need not wait for an opening, or for the floor."""
        if order.time_in_force != "day" or order.routing != "electronic" or not option_of(order.symbol):
            return False
        engine = self._context.engine
        book = engine.view.book(order.symbol, 1)
        if book is None or book.status != "open":
            return False
        # By the calendar, since a book may take up a session ahead of its class.
        window = next_window(self._class_of(order), engine.settings, engine.now_ns)
        return order.sessions == "all" or window.session == "rth"

    def _class_of(self, order: NewOrder) -> ClassSettings:
        underlying = self.names.underlying(order.symbol)
        return next(each for each in self._context.engine.settings.classes if each.symbol == underlying)

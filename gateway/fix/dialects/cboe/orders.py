"""What Cboe demands of an order beyond its terms."""

import re
from functools import lru_cache
from typing import Final

from msgspec.structs import replace

from exchange.model.prices import MILLISECOND, SECOND
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instruments import option_of
from gateway.fix.dialects.spreadpit.orders import POSITION_EFFECTS, Instrument, OrderReader, check_position_effects
from gateway.fix.protocol import parse_timestamp
from gateway.settings import SessionSettings

_FORBIDDEN_IN_ID: Final = re.compile(r"\A~|[,;|]")
_WHOLE_SECONDS: Final = len("20270104-15:00:00")
_sent_ns: Final = lru_cache(maxsize=64)(parse_timestamp)


class CboeOrderReader(OrderReader):
    def client_id(self, fields: Fields, profile: SessionSettings, tag: int = tags.ClOrdID) -> str:
        client_id = super().client_id(fields, profile, tag)
        if _FORBIDDEN_IN_ID.search(client_id):
            raise refusal(tag, "may not start with ~, nor hold a comma, a semicolon or a pipe")
        return client_id

    def _finish(self, order: NewOrder, fields: Fields, profile: SessionSettings, instrument: Instrument) -> NewOrder:
        for tag in (tags.PossDupFlag, tags.PossResend):
            if fields.get(tag) == "Y":
                raise Refusal("D", f"{tags.label(tag)} may not be Y on an order")
        self._check_sending_time(fields[tags.SendingTime], profile.max_sending_lag_ms)
        order = super()._finish(order, fields, profile, instrument)
        if fields.get(tags.OpenClose) not in POSITION_EFFECTS:
            check_position_effects(fields, order, instrument)
        if order.routing == "floor" and tags.FloorDestination not in fields:
            raise refusal(tags.FloorDestination, "is required on an order that goes direct to the floor")
        if (
            order.price is None
            and tags.TimeInForce not in fields
            and self._meets_open_book(order)
            and self._may_rest(order)
        ):
            return replace(order, time_in_force="ioc")
        return order

    def _echo(self, order: NewOrder, fields: Fields, profile: SessionSettings) -> bytes:
        """A simple market order that cannot rest is reported as what it is: IOC."""
        if order.price is None and self._meets_open_book(order) and not self._may_rest(order):
            order = replace(order, time_in_force="ioc")
        return self._echoes.make(order, fields, profile)

    def _check_sending_time(self, text: str, limit_ms: int) -> None:
        """A stamp in whole seconds may stand for any time within its second."""
        clock = self._context.clock
        try:
            lag_ns = clock.now_ns - _sent_ns(text)
        except ValueError:
            raise refusal(tags.SendingTime, "gives a date that does not exist") from None
        if lag_ns > 0 and len(text) == _WHOLE_SECONDS:
            lag_ns = max(lag_ns - SECOND, 0)
        if abs(lag_ns) >= limit_ms * MILLISECOND:
            problem = f"is {limit_ms} ms or more from the exchange's wall clock; see `max_sending_lag_ms`"
            raise refusal(tags.SendingTime, problem)

    def _meets_open_book(self, order: NewOrder) -> bool:
        """Whether this is a simple Day order that need not wait for an opening, or for the floor."""
        if order.time_in_force != "day" or order.routing != "electronic" or not option_of(order.symbol):
            return False
        view = self._context.view
        book = view.book(order.symbol, 1)
        if book is None or book.status != "open":
            return False
        return order.sessions == "all" or view.session(self.names.underlying(order.symbol)) == "rth"

    def _may_rest(self, order: NewOrder) -> bool:
        underlying, classes = self.names.underlying(order.symbol), self._context.engine.settings.classes
        return any(each.symbol == underlying and each.protections.day_market_orders for each in classes)

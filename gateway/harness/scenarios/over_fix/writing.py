"""The core's commands as the FIX messages that would cause them."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any, Final

from msgspec.structs import replace

from exchange.model import commands
from exchange.model.instruments import Leg
from exchange.model.prices import dollars
from exchange.model.terms import NewOrder
from gateway.harness.scenarios.driver import Unsupported
from gateway.harness.scenarios.syntax.instructions import mtp_code
from gateway.settings import SessionSettings
from gateway.wording import side_name
from spreadpit import Message, instruments, requests
from spreadpit.message import Field
from spreadpit.session import Version

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_SHORT_SALES: Final = {"short": 5, "exempt": 6}
_SAME_NAME: Final = (
    *("time_in_force", "handling", "coa", "all_or_none", "not_held", "attributable"),
    *("sessions", "routing", "workstation", "broker", "price_adjust"),
)
_PLAIN: Final = NewOrder("", "", "", "F", 0, 0, None)


class Writer:
    """Writes for one session, and remembers its orders, whose fields a cancel or a replace repeats."""

    def __init__(self, settings: SessionSettings, version: Version, stocks: Collection[str]) -> None:
        self._settings, self._version, self._stocks = settings, version, stocks
        self._orders: dict[str, Message] = {}

    def message(self, command: commands.Command) -> Message:
        match command:
            case NewOrder():
                message = self._orders[command.client_id] = self._order(command)
                return message
            case commands.NewCross():
                return self._cross(command)
            case commands.Cancel():
                return requests.cancel(self._original(command), command.original_client_id, command.client_id)
            case commands.Replace():
                original = self._orders[command.client_id] = self._original(command)
                price = _price(command.price)
                return requests.replace(
                    original, command.original_client_id, command.client_id, command.quantity, price
                )
            case commands.MassCancel():
                message = requests.mass_cancel(
                    command.client_id, command.symbol or None, "FM" if command.efid else "AM"
                )
                return _with_first(message, (115, command.efid or None))
            case commands.MassQuote():
                return self._quote(command)
            case commands.DefineStrategy():
                return requests.define(self._version, command.client_id, _spread(command.legs))
            case commands.ResetRisk():
                return Message("URR", [(11, "reset"), (55, command.underlying or None)])
            case commands.StockReport():
                status = 2 if command.filled else 8
                return self._report(
                    command.trade_id, "F" if command.filled else "8", status, (58, command.text or None)
                )
            case commands.FloorExecute():
                return self._execution(command)
            case commands.FloorToBook():
                return self._report(command.order_id, "D", 0)
            case commands.FloorCancel():
                return self._report(command.order_id, "4", 4)
        raise TypeError(f"no FIX message causes {command}")

    def _original(self, command: commands.Cancel | commands.Replace) -> Message:
        return self._orders.get(command.original_client_id, Message("D"))

    def _order(self, order: NewOrder) -> Message:
        terms = self._terms(order)
        tradable = instruments.Stock(order.symbol) if order.symbol in self._stocks else _tradable(order)
        terms.update(client_id=order.client_id, capacity=order.capacity)
        if isinstance(tradable, instruments.Stock):
            terms["marking"] = order.marking
        else:
            terms["tags"] = [(22624, _SHORT_SALES.get(order.marking))]
        if order.auction_id is not None:
            terms["auction_id"] = str(order.auction_id)
        if order.rth_only:
            terms["sessions"] = "rth"
        return requests.order(
            self._version, side_name(order.side), tradable, order.quantity, _price(order.price), **terms
        )

    def _cross(self, cross: commands.NewCross) -> Message:
        agency, orders = cross.agency, (cross.agency, *cross.contras)
        terms = self._terms(replace(agency, efid=""))
        if any(self._terms(replace(contra, efid="")) != terms for contra in cross.contras):
            raise Unsupported("over FIX the orders of a cross share their instructions")
        if agency.price is None:
            raise Unsupported("over FIX a cross has a limit price")
        first, *contras = (requests.Party(o.client_id, o.quantity, o.capacity, self._efid(o.efid)) for o in orders)
        message = requests.cross(
            self._version,
            cross.kind,
            agency.client_id,
            side_name(agency.side),
            _tradable(agency),
            dollars(agency.price),
            first,
            contras,
            auto_match=cross.auto_match,
            auto_match_limit=_price(cross.auto_match_limit),
            last_priority=cross.last_priority,
            **terms,
        )
        markings = {(11, order.client_id): _SHORT_SALES.get(order.marking) for order in orders}
        fields: list[Field] = [each for field in message.fields for each in (field, (22624, markings.get(field)))]
        return Message(message.type, fields)

    def _quote(self, quote: commands.MassQuote) -> Message:
        if not all(isinstance(_instrument(entry.symbol), instruments.Series) for entry in quote.entries):
            raise Unsupported("over FIX only a series can be quoted")
        quotes = [
            requests.Quote(
                instruments.Series.parse(e.symbol), dollars(e.bid), dollars(e.offer), e.bid_size, e.offer_size
            )
            for e in quote.entries
        ]
        shared = {name: getattr(quote, name) for name in ("efid", "handling", "mtp", "sessions", "price_adjust")}
        as_order = self._order(replace(_PLAIN, symbol=quote.entries[0].symbol, **shared))
        instructions = [(tag, as_order.get(tag) or None) for tag in (115, 9303, 7928, 22017, 9479)]
        message = requests.mass_quote(quote.client_id, quotes[0].series.root, quotes)
        return _with_first(message, (47, quote.capacity), *instructions)

    def _execution(self, execution: commands.FloorExecute) -> Message:
        fields: list[Field] = [(32, execution.quantity), (31, dollars(execution.price))]
        fields += [(9379, execution.contra_order_id or None), (555, len(execution.leg_prices) or None)]
        for place, (symbol, price) in enumerate(execution.leg_prices, 1):
            fields += [(654, place if self._version == "4.2" else None), (600, symbol), (566, dollars(price))]
        return self._report(execution.order_id, "F", 1, *fields)

    def _report(self, order_id: int, exec_type: str, status: int, *fields: Field) -> Message:
        """The ExecutionReport with which a broker or a workstation answers."""
        exec_type = str(status) if exec_type == "F" and self._version == "4.2" else exec_type
        return Message("8", [(11, order_id), (150, exec_type), (39, status), *fields])

    def _efid(self, efid: str) -> str | None:
        """The default is left unsaid, so that it is whatever the server has for this session."""
        return efid if efid not in ("", *self._settings.efids[:1]) else None

    def _terms(self, order: NewOrder) -> Any:
        """The instructions that differ from the defaults, as `requests.Terms`."""
        if order.routing == "floor" and order.coa is not None and order.handling is None:
            raise Unsupported("over FIX `coa` and `no-coa` also say Book Only, which may not go direct to PAR")
        terms = {name: getattr(order, name) for name in _SAME_NAME if getattr(order, name) != getattr(_PLAIN, name)}
        expires = None if order.expire_ns is None else _EPOCH + timedelta(microseconds=order.expire_ns // 1000)
        mtp = mtp_code(order.mtp) if order.mtp else None
        others = {
            "efid": self._efid(order.efid),
            "mtp": mtp,
            "expires": expires,
            "drill_through": _price(order.drill_through),
        }
        return terms | {name: value for name, value in others.items() if value is not None}


def _with_first(message: Message, *fields: Field) -> Message:
    return Message(message.type, [*fields, *message.fields])


def _price(price: int | None) -> Decimal | None:
    return None if price is None else Decimal(dollars(price))


def _instrument(symbol: str) -> instruments.Series | instruments.Stock:
    try:
        return instruments.Series.parse(symbol)
    except ValueError:
        return instruments.Stock(symbol)


def _spread(legs: Sequence[Leg]) -> instruments.Spread:
    return instruments.Spread(tuple(instruments.Leg(_instrument(leg.symbol), leg.side * leg.ratio) for leg in legs))


def _tradable(order: NewOrder) -> requests.Tradable:
    if order.legs:
        return _spread(order.legs)
    series = _instrument(order.symbol)
    return series if isinstance(series, instruments.Series) else order.symbol

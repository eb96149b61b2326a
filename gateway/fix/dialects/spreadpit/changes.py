"""Reads cancels and replaces. A replace changes quantity and price; whatever else it repeats must be as it was."""

from typing import Final, NamedTuple

from exchange.model.commands import Cancel, LockOut, MassCancel, Replace
from exchange.model.instruments import Strategy
from exchange.model.reasons import Refusal
from exchange.model.terms import NewOrder
from exchange.model.views import OrderView
from gateway.cboe_ids import short_symbol
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.echo import routing_field, sent_fields
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instruments import NO_SYMBOL, SHORT_SALES, option_of, side_code
from gateway.fix.dialects.spreadpit.instructions import TERMS_BY_TAG, TIMES_IN_FORCE, read_efid, read_limit
from gateway.fix.dialects.spreadpit.orders import MULTILEG_SIDES, OrderReader
from gateway.fix.protocol import Message, encode_fields, format_timestamp
from gateway.settings import SessionSettings

NO_SUCH_ORDER: Final = "this session has no such order"

_MASS_CANCELS: Final = {scope + answer: (scope == "F", answer or "M") for scope in "AF" for answer in ("", *"MSB")}


class MassCancelRequest(NamedTuple):
    command: MassCancel
    """Its echo is the start of the summary, if one is wanted."""
    reports: bool
    """Whether the sender wants a report for each order."""
    lockouts: tuple[LockOut, ...] = ()


class ChangeReader:
    def __init__(self, context: Context, orders: OrderReader) -> None:
        self._context, self._view = context, context.view
        self._orders, self._names = orders, orders.names
        self._capacity_tags: tuple[int, ...] = (tags.OrderCapacity,)

    def cancel(self, message: Message, profile: SessionSettings) -> Cancel | MassCancelRequest:
        fields = message.fields
        client_id, efid = self._request(fields, profile)
        if tags.MassCancelInst in fields:
            return self._mass_cancel(message, profile, client_id, efid)
        if profile.role == "purge":
            read.required(fields, tags.MassCancelInst)
        if tags.OrigClOrdID in fields:
            return Cancel(profile.comp_id, client_id, read.text(fields, tags.OrigClOrdID))
        return Cancel(profile.comp_id, client_id, "", self._own_order(profile, fields).order_id)

    def replace(self, message: Message, profile: SessionSettings) -> Replace:
        fields = message.fields
        client_id, _ = self._request(fields, profile)
        order = self._own_order(profile, fields)
        terms = order.terms
        if order.leaves:
            self._check_unchanged(message, fields, profile, order)
        quantity = read.quantity(fields, tags.OrderQty) if tags.OrderQty in fields else terms.quantity
        if tags.OrdType in fields:
            price = read_limit(fields)
        else:
            price = read.price(fields, tags.Price) if tags.Price in fields else terms.price
        return Replace(profile.comp_id, client_id, fields.get(tags.OrigClOrdID, ""), quantity, price, order.order_id)

    def is_repeat(self, fields: Fields, profile: SessionSettings) -> bool:
        """Whether a cancel or a replace is to be ignored, as one that has been seen before."""
        return False

    def cancels_on_failure(self, fields: Fields) -> bool:
        """Whether the order is to be cancelled if this replace fails."""
        return False

    def purged_firm(self, profile: SessionSettings, efid: str) -> str:
        """A purge session's mass cancel reaches every session of the firm."""
        return self._view.firm_of(efid) if profile.role == "purge" else ""

    def find(self, profile: SessionSettings, fields: Fields, tag: int) -> OrderView | None:
        """By the client id in `tag` or else by OrderID. Another session's order is as good as unknown."""
        if tag in fields:
            return self._view.find_order(profile.comp_id, fields[tag])
        try:
            order = self._view.order(self._names.read_order_id(fields, tags.OrderID))
        except Refusal:
            return None
        return order if order is not None and order.terms.session == profile.comp_id else None

    def _request(self, fields: Fields, profile: SessionSettings) -> tuple[str, str]:
        """The client id and EFID of a cancel or a replace."""
        if profile.strict:
            read.required(fields, tags.TransactTime)
        return self._orders.client_id(fields, profile), read_efid(fields, profile)

    def _own_order(self, profile: SessionSettings, fields: Fields) -> OrderView:
        if tags.OrderID not in fields:
            read.required(fields, tags.OrigClOrdID)
        order = self.find(profile, fields, tags.OrigClOrdID)
        if order is None:
            raise Refusal("O", NO_SUCH_ORDER)
        return order

    def _mass_cancel(self, message: Message, profile: SessionSettings, client_id: str, efid: str) -> MassCancelRequest:
        fields = message.fields
        one_efid, answer = read.choice(fields, tags.MassCancelInst, _MASS_CANCELS)
        symbol = self._names.symbol(fields) if tags.Symbol in fields else ""
        summary = [(54, "7"), (55, symbol or NO_SYMBOL), (7695, read.text(fields, tags.MassCancelID, client_id))]
        echo = b"" if answer == "M" else (routing_field(fields) + encode_fields(summary)).encode("latin-1")
        symbol = "" if symbol in ("*", NO_SYMBOL) else symbol
        firm = self.purged_firm(profile, efid)
        command = MassCancel(profile.comp_id, client_id, efid if one_efid else "", symbol, echo=echo, firm=firm)
        return MassCancelRequest(command, answer != "S")

    def _check_unchanged(self, message: Message, fields: Fields, profile: SessionSettings, order: OrderView) -> None:
        terms, instrument = order.terms, self._view.instrument(order.symbol)
        _keep(tags.OnBehalfOfCompID, tags.OnBehalfOfCompID not in fields or read_efid(fields, profile) == terms.efid)
        _keep(tags.Side, tags.Side not in fields or fields[tags.Side] in _side_codes(order, instrument))
        if tags.Symbol in fields or tags.SecurityID in fields:
            _keep(tags.Symbol, self._is_name_of(fields, order, instrument))
        self._check_legs(message, terms, instrument)
        for tag in (tags.Account, tags.OpenClose):
            _keep(tag, tag not in fields or sent_fields(terms).get(tag) == fields[tag])
        for tag in self._capacity_tags:
            _keep(tag, tag not in fields or self._orders.capacity(fields, profile) == terms.capacity)
        asked = self._orders.instructions.apply(terms, _time_in_force_fields(terms, fields) | fields, profile)
        if tags.RoutingInst in fields:
            same_handling = (asked.handling or "book-only") == (terms.handling or "book-only")
            _keep(tags.RoutingInst, same_handling and asked.coa in (None, terms.coa))
        for tag, names in TERMS_BY_TAG.items():
            if tag in fields:
                _keep(tag, all(getattr(asked, name) == getattr(terms, name) for name in names))
        for tag in self._names.auction_tags:
            _keep(tag, tag not in fields or asked.auction_id == terms.auction_id)

    def _is_name_of(self, fields: Fields, order: OrderView, instrument: object) -> bool:
        """Tag 55 may be the order's instrument or, as FIX allows here, just a root."""
        symbols = [leg.symbol for leg in instrument.legs] if isinstance(instrument, Strategy) else [order.symbol]
        roots = [option.root for symbol in symbols if (option := option_of(symbol))]
        name = self._names.symbol({tags.Symbol: NO_SYMBOL} | fields)
        return name in (order.symbol, NO_SYMBOL) or name in roots or name == short_symbol(self._view, order.symbol)

    def _check_legs(self, message: Message, terms: NewOrder, instrument: object) -> None:
        """The legs, in any order, and the marking of a sale of stock."""
        entries = [entry for entry in self._names.leg_entries(message) if tags.LegSymbol in entry]
        legs = [self._names.leg(entry) for entry in entries]
        if legs:
            held = terms.legs or (instrument.legs if isinstance(instrument, Strategy) else ())
            now, before = ({(leg.symbol, leg.side, leg.ratio) for leg in each} for each in (legs, held))
            _keep(tags.NoLegs, now == before)
        if tags.StockLegShortSale in message.fields:
            _keep(tags.StockLegShortSale, SHORT_SALES.get(message.fields[tags.StockLegShortSale]) == terms.marking)
            return
        for leg, entry in zip(legs, entries, strict=True):
            _keep(tags.LegSide, entry[tags.LegSide] == side_code(leg.symbol, leg.side, terms.marking))


def _side_codes(order: OrderView, instrument: object) -> list[str]:
    """An order in a stock, which is no instrument of the exchange's, has its marking in its side."""
    terms = order.terms
    if instrument is None:
        return [side_code(order.symbol, terms.side, terms.marking)]
    return [code for code, side in MULTILEG_SIDES.items() if side == terms.side]


def _time_in_force_fields(terms: NewOrder, fields: Fields) -> Fields:
    """Tags 59 and 126 are read together, and a replace of a GTD order may repeat just one of them."""
    if terms.expire_ns is None or TIMES_IN_FORCE.get(fields.get(tags.TimeInForce, "6")) != "gtd":
        return {}
    return {tags.TimeInForce: "6", tags.ExpireTime: format_timestamp(terms.expire_ns, 9)}


def _keep(tag: int, unchanged: bool) -> None:
    if not unchanged:
        raise refusal(tag, "cannot be changed by a replace")

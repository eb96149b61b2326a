"""What a replace may say. It changes quantity and price; whatever else it repeats must be as it was."""

from exchange.model.instruments import Strategy
from exchange.model.terms import NewOrder
from exchange.model.views import OrderView
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import was_sent
from gateway.fix.dialects.fields import Fields, refusal
from gateway.fix.dialects.instructions import (
    CAPACITY_CODES,
    TERMS_BY_TAG,
    TIMES_IN_FORCE,
    read_efid,
    read_limit,
    with_instructions,
)
from gateway.fix.dialects.instruments import SHORT_SALES, leg_entries, option_of, read_leg, read_symbol, side_code
from gateway.fix.dialects.orders import MULTILEG_SIDES
from gateway.fix.protocol import Message, format_timestamp
from gateway.settings import SessionSettings


def read_new_limit(fields: Fields, terms: NewOrder) -> int | None:
    if tags.OrdType in fields:
        return read_limit(fields)
    return read.price(fields, tags.Price) if tags.Price in fields else terms.price


def check_unchanged(message: Message, profile: SessionSettings, order: OrderView, instrument: object) -> None:
    fields, terms = message.fields, order.terms
    _keep(tags.OnBehalfOfCompID, tags.OnBehalfOfCompID not in fields or read_efid(fields, profile) == terms.efid)
    _keep(tags.Side, tags.Side not in fields or MULTILEG_SIDES.get(fields[tags.Side]) == terms.side)
    _keep(tags.Symbol, tags.Symbol not in fields or read_symbol(fields) in _names(order, instrument))
    _check_legs(message, terms, instrument)
    for tag in (tags.Account, tags.OpenClose):
        _keep(tag, tag not in fields or was_sent(terms, tag, fields[tag]))
    if tags.OrderCapacity in fields:
        _keep(tags.OrderCapacity, read.choice(fields, tags.OrderCapacity, CAPACITY_CODES) == terms.capacity)
    asked = with_instructions(terms, _time_in_force_fields(terms, fields) | fields, profile)
    if tags.RoutingInst in fields:
        _keep(tags.RoutingInst, asked.handling == (terms.handling or "book-only") and asked.coa in (None, terms.coa))
    for tag, names in TERMS_BY_TAG.items():
        if tag in fields:
            _keep(tag, all(getattr(asked, name) == getattr(terms, name) for name in names))


def _check_legs(message: Message, terms: NewOrder, instrument: object) -> None:
    """The legs, in any order, and the marking of a sale of stock."""
    entries = [entry for entry in leg_entries(message) if tags.LegSymbol in entry]
    legs = [read_leg(entry) for entry in entries]
    if legs:
        held = terms.legs or (instrument.legs if isinstance(instrument, Strategy) else ())
        now, before = ({(leg.symbol, leg.side, leg.ratio) for leg in each} for each in (legs, held))
        _keep(tags.NoLegs, now == before)
    if tags.StockLegShortSale in message.fields:
        _keep(tags.StockLegShortSale, SHORT_SALES.get(message.fields[tags.StockLegShortSale]) == terms.marking)
        return
    for leg, entry in zip(legs, entries, strict=True):
        _keep(tags.LegSide, entry[tags.LegSide] == side_code(leg.symbol, leg.side, terms.marking))


def _time_in_force_fields(terms: NewOrder, fields: Fields) -> Fields:
    """Tags 59 and 126 are read together, and a replace of a GTD order may repeat just one of them."""
    if terms.expire_ns is None or TIMES_IN_FORCE.get(fields.get(tags.TimeInForce, "6")) != "gtd":
        return {}
    return {tags.TimeInForce: "6", tags.ExpireTime: format_timestamp(terms.expire_ns, 9)}


def _names(order: OrderView, instrument: object) -> set[str]:
    """What tag 55 may be: the order's instrument or, as FIX allows here, just a root."""
    symbols = [leg.symbol for leg in instrument.legs] if isinstance(instrument, Strategy) else [order.symbol]
    return {order.symbol, "[N/A]", *[option.root for symbol in symbols if (option := option_of(symbol))]}


def _keep(tag: int, unchanged: bool) -> None:
    if not unchanged:
        raise refusal(tag, "cannot be changed by a replace")

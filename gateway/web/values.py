"""Prices, symbols, ids and times as requests give them."""

from decimal import Decimal
from typing import Annotated, Final

from msgspec import Meta, Struct

from exchange.model.prices import MAX_PRICE, dollars, parse_price
from gateway import cboe_ids
from gateway.errors import UserError
from gateway.web.context import Context
from gateway.web.routes import Missing

MAX_PAGE: Final = 10_000

Symbol = Annotated[str, Meta(max_length=64, description="A stock, an index or an OSI symbol, padded or not")]
Text = Annotated[str, Meta(pattern=r"^[ -~]*$(?!\n)", max_length=200, description="Printable ASCII")]
Offset = Annotated[int, Meta(ge=0, le=2**31)]
Page = Annotated[int, Meta(ge=1, le=MAX_PAGE)]


class Body(Struct, frozen=True, forbid_unknown_fields=True):
    """The JSON of a request. A price is a decimal string or a number, and is read exactly either way."""


class Done(Struct, frozen=True):
    ok: bool


DONE: Final = Done(True)


def read_price(amount: Decimal | None, name: str) -> int:
    """Null is 0, which the core takes for no price."""
    if amount is None:
        return 0
    try:
        if amount.is_finite() and abs(amount.adjusted()) < 20 and abs(price := parse_price(f"{amount:f}")) <= MAX_PRICE:
            return price
    except ValueError:
        pass
    raise UserError(f"{name}: {amount!s:.40} is not a price up to {dollars(MAX_PRICE)} with at most four decimals")


def read_symbol(context: Context, text: str) -> str:
    """Ours, padded or not, or the six characters of Cboe's form."""
    view = context.sequencer.engine.view
    symbol = cboe_ids.read_symbol(view, text)
    return symbol if symbol and view.instrument(symbol) else text.replace(" ", "")


def read_id(text: str, what: str) -> int:
    """In decimal, or in Cboe's form."""
    if number := cboe_ids.read_auction(text) if what == "auction" else cboe_ids.read_order(text):
        return number
    if not (text.isascii() and text.isdigit() and len(text) <= 18):
        raise Missing(f"there is no {what} {text[:40]!r}")
    return int(text)

"""What a subscriber knows of one instrument, as market data entries, and the increments between two such pictures."""

from typing import Final

from exchange.model.events import Indication
from exchange.model.prices import dollars
from exchange.model.views import BookView, SyntheticView

BID: Final = "0"
OFFER: Final = "1"
TRADE: Final = "2"
OPENING_PRICE: Final = "4"
IMBALANCE: Final = "A"
SYNTHETIC_BID: Final = "S"
SYNTHETIC_OFFER: Final = "T"
ENTRY_TYPES: Final = frozenset({BID, OFFER, TRADE, OPENING_PRICE, IMBALANCE, SYNTHETIC_BID, SYNTHETIC_OFFER})

Picture = dict[tuple[str, int | None], tuple[int | None, int, int | None, int | None]]
"""By entry type, and for a book level its price: price, size, number of orders and Priority Customer size."""


def draw(book: BookView, synthetic: SyntheticView | None, indication: Indication | None) -> Picture:
    picture: Picture = {}
    for kind, levels in ((BID, book.bids), (OFFER, book.offers)):
        for level in levels:
            picture[kind, level.price] = (level.price, level.quantity, level.orders, level.customer_quantity)
    if synthetic is not None:
        sbbo = synthetic.sbbo
        if sbbo.bid is not None:
            picture[SYNTHETIC_BID, None] = (sbbo.bid, synthetic.bid_size, None, int(sbbo.bid_customer))
        if sbbo.offer is not None:
            picture[SYNTHETIC_OFFER, None] = (sbbo.offer, synthetic.offer_size, None, int(sbbo.offer_customer))
    if indication is not None:
        picture |= indication_entries(indication)
    return picture


def indication_entries(indication: Indication) -> Picture:
    return {
        (OPENING_PRICE, None): (indication.price, indication.quantity, None, None),
        (IMBALANCE, None): (None, indication.imbalance, None, None),
    }


def snapshot_group(picture: Picture) -> str:
    entries = [f"269={kind}\x01{_values(*values)}" for (kind, _), values in picture.items()]
    return f"268={len(entries)}\x01{''.join(entries)}"


def increments(symbol: str, before: Picture, after: Picture) -> list[str]:
    """Deletions come first, so that a book of limited depth never holds too many levels."""
    entries = [
        f"279=2\x01269={kind}\x0155={symbol}\x01{'' if price is None else _price(price)}"
        for kind, price in before
        if (kind, price) not in after
    ]
    for key, values in after.items():
        if before.get(key) != values:
            entries.append(update(symbol, key[0], values, key in before))
    return entries


def update(symbol: str, kind: str, values: tuple[int | None, int, int | None, int | None], known: bool) -> str:
    return f"279={int(known)}\x01269={kind}\x0155={symbol}\x01{_values(*values)}"


def _price(price: int) -> str:
    return f"270={dollars(price)}\x01"


def _values(price: int | None, size: int, orders: int | None, customer_size: int | None) -> str:
    text = f"271={size}\x01" if price is None else f"{_price(price)}271={size}\x01"
    if orders is not None:
        text += f"346={orders}\x01"
    return text if customer_size is None else f"{text}9374={customer_size}\x01"

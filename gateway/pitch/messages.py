"""The messages that the server sends, as bytes. `offset` is nanoseconds past the unit's last Time message.

Prices are the core's, which like PITCH counts ten-thousandths of a dollar. Ids are the feed's.
"""

from collections.abc import Iterable, Iterator, Sequence
from struct import Struct
from typing import Final

from exchange.model.prices import BUY, CENT, SELL
from exchange.model.views import Displayed
from gateway.cboe_ids import FIRST_ORDER, FIRST_UNDISPLAYED

HEADER: Final = Struct("<HBBI")
"""A block's length, count of messages, unit and sequence."""
ROOM: Final = 1472 - HEADER.size
"""What a datagram holds under an MTU of 1500."""
MOST_MESSAGES: Final = 255
LAST_SEQUENCE: Final = 2**32 - 1

UNIT_CLEAR: Final = 0x97
TRANSACTION_BEGIN: Final = 0xBC
TRANSACTION_END: Final = 0xBD
END_OF_SESSION: Final = 0x2D
DELETE_ORDER: Final = 0x29
TRADE_BREAK: Final = 0x2C
AUCTION_CANCEL: Final = 0xAE
SPIN_IMAGE_AVAILABLE: Final = 0x80
SPIN_RESPONSE: Final = 0x82
SPIN_FINISHED: Final = 0x83
DEFINITION_RESPONSE: Final = 0x85
DEFINITION_FINISHED: Final = b"\x02\x86"

SIGNED_CENTS: Final = range(-32_768 * CENT, 32_768 * CENT, CENT)
UNSIGNED_CENTS: Final = range(0, 65_536 * CENT, CENT)
"""The prices that a short form can hold, on the complex feed and on the simple one."""

_SIDES: Final = {BUY: b"B", SELL: b"S"}
_MOST_SHORT: Final = 0xFFFF
_MOST_LONG: Final = 0xFFFF_FFFF
_DISPLAYED: Final = 0x01
_ALL_OR_NONE: Final = 0x08

_NUMBER: Final = Struct("<BBI").pack
_NUMBER_AND_ID: Final = Struct("<BBIQ").pack
_TIME: Final = Struct("<BBII").pack
_TIME_REFERENCE: Final = Struct("<BBIIII").pack
_MAPPING: Final = Struct("<BB6s21sc8s").pack
_DEFINITION: Final = Struct("<BBI6s8s4sB").pack
_LEG: Final = Struct("<8sic").pack
_STATUS: Final = Struct("<BBI6s2sccc1s").pack
_ADD_SHORT: Final = Struct("<BBIQcH6sHB").pack
_ADD_LONG: Final = Struct("<BBIQcI6sqB").pack
_ADD_EXPANDED: Final = Struct("<BBIQcI8sqB4sc4s5x").pack
_EXECUTED: Final = Struct("<BBIQIQc").pack
_EXECUTED_AT: Final = Struct("<BBIQIIQqc").pack
_REDUCE_SHORT: Final = Struct("<BBIQH").pack
_REDUCE_LONG: Final = Struct("<BBIQI").pack
_MODIFY_SHORT: Final = Struct("<BBIQHHB").pack
_MODIFY_LONG: Final = Struct("<BBIQIqB").pack
_TRADE_SHORT: Final = Struct("<BBIQcH6sHQc").pack
_TRADE_LONG: Final = Struct("<BBIQcI6sqQc").pack
_NOTIFICATION: Final = Struct("<BBI6sQccqIc4sI4s").pack
_AUCTION_TRADE: Final = Struct("<BBIQQqI").pack
_UPDATE: Final = Struct("<BBI8scqIIqqcqq").pack
_SUMMARY: Final = Struct("<BBI8scqI").pack
_GAP_RESPONSE: Final = Struct("<BBBIHc").pack
_RESPONSE: Final = Struct("<BBIIc").pack


# Blocks


def on_wire(sequence: int) -> int:
    """We count without end; on the wire the last 32-bit number is followed by 1."""
    return (sequence - 1) % LAST_SEQUENCE + 1 if sequence else 0


def heartbeat(unit: int, sequence: int = 0) -> bytes:
    return HEADER.pack(HEADER.size, 0, unit, on_wire(sequence))


def blocks(messages: Iterable[bytes], unit: int = 0, sequence: int = 0) -> Iterator[bytes]:
    """As few datagrams as hold the messages, numbered from `sequence` unless that is 0."""
    held: list[bytes] = []
    size = 0
    for message in messages:
        if size + len(message) > ROOM or len(held) == MOST_MESSAGES:
            yield block(b"".join(held), len(held), unit, sequence)
            sequence = sequence and sequence + len(held)
            held, size = [], 0
        held.append(message)
        size += len(message)
    if held:
        yield block(b"".join(held), len(held), unit, sequence)


def block(payload: bytes, count: int, unit: int, sequence: int) -> bytes:
    return HEADER.pack(HEADER.size + len(payload), count, unit, on_wire(sequence)) + payload


def numbered(kind: int, number: int) -> bytes:
    """A message that holds only a time offset or a sequence."""
    return _NUMBER(6, kind, number)


def naming(kind: int, offset: int, identifier: int) -> bytes:
    """A message that holds only the id of an order, an execution or an auction."""
    return _NUMBER_AND_ID(14, kind, offset, identifier)


# Time and reference data


def time(second_of_day: int, epoch_second: int) -> bytes:
    return _TIME(10, 0x20, second_of_day, epoch_second)


def time_reference(midnight: int, second_of_day: int, offset: int, trade_date: int) -> bytes:
    return _TIME_REFERENCE(18, 0xB1, midnight, second_of_day, offset, trade_date)


def symbol_mapping(symbol: bytes, osi_symbol: str, underlying: str) -> bytes:
    return _MAPPING(38, 0x2E, symbol, _text(osi_symbol, 21), b"N", _text(underlying, 8))


def definition(offset: int, symbol: bytes, underlying: str, legs: Sequence[tuple[str, int]]) -> bytes:
    """Each leg is a feed symbol, or the underlying for stock, with its signed ratio."""
    kinds = [b"E" if name == underlying else b"O" for name, _ in legs]
    kind = b"E   " if b"E" in kinds else b"O   "
    head = _DEFINITION(25 + 13 * len(legs), 0x9A, offset, symbol, _text(underlying, 8), kind, len(legs))
    return head + b"".join([_LEG(_text(name, 8), ratio, each) for (name, ratio), each in zip(legs, kinds, strict=True)])


def trading_status(offset: int, symbol: bytes, letters: bytes) -> bytes:
    """The letters are those of the regular and of the overnight session."""
    return _STATUS(18, 0x31, offset, symbol, b"  ", letters[:1], b" ", letters[1:], b" ")


# The book


def add_order(offset: int, symbol: bytes, order: Displayed, short: range) -> bytes:
    """Only the expanded form can show a Priority Customer, or the EFID of an Attributable order."""
    terms, quantity, price = order.terms, order.quantity, order.price
    order_id, side = FIRST_ORDER + order.order_id, _SIDES[order.side]
    flags = _DISPLAYED | _ALL_OR_NONE if terms.all_or_none and short is UNSIGNED_CENTS else _DISPLAYED
    if terms.attributable or terms.capacity == "C":
        efid, customer = _text(terms.efid if terms.attributable else "", 4), _customer(terms.capacity)
        return _ADD_EXPANDED(
            50, 0x2F, offset, order_id, side, quantity, symbol + b"  ", price, flags, efid, customer, b"    "
        )
    if quantity <= _MOST_SHORT and price in short:
        return _ADD_SHORT(26, 0x22, offset, order_id, side, quantity, symbol, price // CENT & 0xFFFF, flags)
    return _ADD_LONG(34, 0x21, offset, order_id, side, quantity, symbol, price, flags)


def modify_order(offset: int, order: Displayed, short: range) -> bytes:
    """The order goes to the back of its level."""
    order_id, quantity, price = FIRST_ORDER + order.order_id, order.quantity, order.price
    if quantity <= _MOST_SHORT and price in short:
        return _MODIFY_SHORT(19, 0x28, offset, order_id, quantity, price // CENT & 0xFFFF, _DISPLAYED)
    return _MODIFY_LONG(27, 0x27, offset, order_id, quantity, price, _DISPLAYED)


def reduce_size(offset: int, order_id: int, quantity: int) -> bytes:
    if quantity <= _MOST_SHORT:
        return _REDUCE_SHORT(16, 0x26, offset, order_id, quantity)
    return _REDUCE_LONG(18, 0x25, offset, order_id, quantity)


def order_executed(offset: int, order_id: int, quantity: int, execution_id: int, condition: bytes) -> bytes:
    return _EXECUTED(27, 0x23, offset, order_id, quantity, execution_id, condition)


def order_executed_at(
    offset: int, order_id: int, quantity: int, remaining: int, execution_id: int, price: int, condition: bytes
) -> bytes:
    return _EXECUTED_AT(39, 0x24, offset, order_id, quantity, remaining, execution_id, price, condition)


def trade(
    offset: int, symbol: bytes, quantity: int, price: int, execution_id: int, condition: bytes, short: range
) -> bytes:
    nobody = FIRST_UNDISPLAYED + execution_id
    if quantity <= _MOST_SHORT and price in short:
        cents = price // CENT & 0xFFFF
        return _TRADE_SHORT(34, 0x2B, offset, nobody, b"B", quantity, symbol, cents, execution_id, condition)
    return _TRADE_LONG(42, 0x2A, offset, nobody, b"B", quantity, symbol, price, execution_id, condition)


# Auctions and openings


def auction_notification(
    offset: int,
    symbol: bytes,
    auction_id: int,
    kind: bytes,
    side: int,
    price: int,
    quantity: int,
    capacity: str | None,
    efid: str,
    end_offset: int,
) -> bytes:
    whose = _customer(capacity), _text(efid, 4)
    return _NOTIFICATION(
        47, 0xAD, offset, symbol, auction_id, kind, _SIDES[side], price, quantity, *whose, end_offset, b"    "
    )


def auction_trade(offset: int, auction_id: int, execution_id: int, price: int, quantity: int) -> bytes:
    return _AUCTION_TRADE(34, 0xAF, offset, auction_id, execution_id, price, quantity)


def auction_update(
    offset: int,
    symbol: bytes,
    kind: bytes,
    buying: int,
    selling: int,
    indicative: int,
    reference: int = 0,
    auction_only: int = 0,
    condition: bytes = b" ",
    bid: int = 0,
    offer: int = 0,
) -> bytes:
    sizes = min(buying, _MOST_LONG), min(selling, _MOST_LONG)
    return _UPDATE(
        64, 0xD1, offset, symbol + b"  ", kind, reference, *sizes, indicative, auction_only, condition, bid, offer
    )


def auction_summary(offset: int, symbol: bytes, kind: bytes, price: int, quantity: int) -> bytes:
    return _SUMMARY(27, 0x96, offset, symbol + b"  ", kind, price, min(quantity, _MOST_LONG))


# The TCP services


def login_response(status: bytes) -> bytes:
    return b"\x03\x02" + status


def gap_response(unit: int, sequence: int, count: int, status: bytes) -> bytes:
    return _GAP_RESPONSE(10, 0x04, unit, sequence, count, status)


def response(kind: int, sequence: int, count: int, status: bytes) -> bytes:
    """To a request for a spin, or for the definitions."""
    return _RESPONSE(11, kind, sequence, count, status)


def _customer(capacity: str | None) -> bytes:
    return b"C" if capacity == "C" else b"N"


def _text(text: str, width: int) -> bytes:
    return text.encode("ascii", "replace")[:width].ljust(width)

"""Every PITCH message, with its layout. Names are the specification's.

Prices are dollars. The ids of orders, auctions and executions are base-36 text, as FIX carries them. `time_offset` is
nanoseconds past the second of the unit's last `Time`.
"""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import Annotated, ClassVar, dataclass_transform

from spreadpit.pitch import fields

U8 = Annotated[int, fields.Number("B")]
U16 = Annotated[int, fields.Number("H")]
U32 = Annotated[int, fields.Number("I")]
I32 = Annotated[int, fields.Number("i")]
Letter = Annotated[str, fields.Letter()]
Text4 = Annotated[str, fields.Text(4)]
Text6 = Annotated[str, fields.Text(6)]
Text8 = Annotated[str, fields.Text(8)]
Text20 = Annotated[str, fields.Text(20)]
Text21 = Annotated[str, fields.Text(21)]
Id = Annotated[str, fields.Base36(12)]
ExecutionId = Annotated[str, fields.Base36(9)]
ShortPrice = Annotated[Decimal, fields.Price("h", 2)]
Price = Annotated[Decimal, fields.Price("q", 4)]

BY_TYPE: dict[int, type["Message"]] = {}


@dataclass_transform(frozen_default=True)
class Record:
    """Fields in the order of their bytes."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)


class Message(Record):
    TYPE: ClassVar[int]

    def __init_subclass__(cls, type: int | None = None) -> None:
        super().__init_subclass__()
        if type is not None:
            cls.TYPE = type
            BY_TYPE[type] = cls


class Unknown(Message):
    """A type that this decoder does not know, whole."""

    data: bytes


# Clock and session


class TimeReference(Message, type=0xB1):
    midnight_reference: U32
    time: U32
    time_offset: U32
    trade_date: U32


class Time(Message, type=0x20):
    time: U32
    epoch_time: Annotated[int | None, fields.Number("I")] = None
    """The older form, of six bytes, has none."""


class UnitClear(Message, type=0x97):
    time_offset: U32


class TransactionBegin(Message, type=0xBC):
    time_offset: U32


class TransactionEnd(Message, type=0xBD):
    time_offset: U32


class EndOfSession(Message, type=0x2D):
    time_offset: U32


# Reference data


class SymbolMapping(Message, type=0x2E):
    symbol: Text6
    osi_symbol: Text21
    symbol_condition: Letter
    underlying: Text8


class ConstituentSymbolMapping(SymbolMapping, type=0x9E):
    soq_id: Text20


class Leg(Record):
    symbol: Text8
    ratio: I32
    """Negative to sell. Stock is counted in shares."""
    security_type: Letter


class ComplexInstrumentDefinitionExpanded(Message, type=0x9A):
    time_offset: U32
    symbol: Text6
    underlying: Text8
    instrument_type: Text4
    leg_count: U8
    legs: tuple[Leg, ...]


class DesignatedLeg(Record):
    symbol: Text6
    ratio: I32


class ExchangeDesignatedComplexInstrumentDefinition(Message, type=0x9F):
    time_offset: U32
    symbol: Text6
    underlying: Text8
    edci_type: Text20
    edci_subtype: Annotated[str, fields.Text(20), fields.Reserved(bytes(2))]
    leg_count: U8
    legs: tuple[DesignatedLeg, ...]


class TradingStatus(Message, type=0x31):
    time_offset: U32
    symbol: Annotated[str, fields.Text(6), fields.Reserved(b"  ")]
    trading_status: Annotated[str, fields.Letter(), fields.Reserved(b" ")]
    gth_trading_status: Annotated[str, fields.Letter(), fields.Reserved(b" ")]


class WidthUpdate(Message, type=0xD2):
    time_offset: U32
    underlying: Text8
    width_type: Letter
    multiplier: U32


class SoqStrikeRangeUpdate(Message, type=0x9D):
    time_offset: U32
    soq_id: Text20
    lower_strike: Price
    upper_strike: Price


# The book. A message with several forms has a class for them all, to match on.


class AddOrder(Message):
    time_offset: U32
    order_id: Id
    side: Letter
    quantity: U32
    symbol: Text6
    price: Price
    flags: U8


class AddOrderLong(AddOrder, type=0x21):
    pass


class AddOrderShort(AddOrder, type=0x22):
    quantity: U16
    price: ShortPrice


class AddOrderExpanded(AddOrder, type=0x2F):
    symbol: Text8
    participant_id: Text4
    customer: Letter
    client_id: Annotated[str, fields.Text(4), fields.Reserved(bytes(5))]


class OrderExecuted(Message, type=0x23):
    time_offset: U32
    order_id: Id
    executed_quantity: U32
    execution_id: ExecutionId
    trade_condition: Letter


class OrderExecutedAtPriceSize(Message, type=0x24):
    time_offset: U32
    order_id: Id
    executed_quantity: U32
    remaining_quantity: U32
    execution_id: ExecutionId
    price: Price
    trade_condition: Letter


class ReduceSize(Message):
    time_offset: U32
    order_id: Id
    canceled_quantity: U32


class ReduceSizeLong(ReduceSize, type=0x25):
    pass


class ReduceSizeShort(ReduceSize, type=0x26):
    canceled_quantity: U16


class ModifyOrder(Message):
    time_offset: U32
    order_id: Id
    quantity: U32
    price: Price
    flags: U8


class ModifyOrderLong(ModifyOrder, type=0x27):
    pass


class ModifyOrderShort(ModifyOrder, type=0x28):
    quantity: U16
    price: ShortPrice


class DeleteOrder(Message, type=0x29):
    time_offset: U32
    order_id: Id


class Trade(Message):
    time_offset: U32
    order_id: Id
    side: Letter
    quantity: U32
    symbol: Text6
    price: Price
    execution_id: ExecutionId
    trade_condition: Letter


class TradeLong(Trade, type=0x2A):
    pass


class TradeShort(Trade, type=0x2B):
    quantity: U16
    price: ShortPrice


class TradeExpanded(Trade, type=0x30):
    symbol: Text8


class TradeBreak(Message, type=0x2C):
    time_offset: U32
    execution_id: ExecutionId


# Auctions and openings


class AuctionNotification(Message, type=0xAD):
    time_offset: U32
    symbol: Text6
    auction_id: Id
    auction_type: Letter
    """C is a COA, O an all-or-none COA, B a C-AIM and S a C-SAM."""
    side: Letter
    price: Price
    """Zero where it is withheld."""
    quantity: U32
    customer: Letter
    participant_id: Text4
    auction_end_offset: U32
    client_id: Text4


class AuctionCancel(Message, type=0xAE):
    time_offset: U32
    auction_id: Id


class AuctionTrade(Message, type=0xAF):
    time_offset: U32
    auction_id: Id
    execution_id: ExecutionId
    price: Price
    quantity: U32


class OptionsAuctionUpdate(Message, type=0xD1):
    time_offset: U32
    symbol: Text8
    auction_type: Letter
    reference_price: Price
    buy_contracts: U32
    sell_contracts: U32
    indicative_price: Price
    auction_only_price: Price
    opening_condition: Letter
    composite_bid: Price
    composite_offer: Price


class AuctionSummary(Message, type=0x96):
    time_offset: U32
    symbol: Text8
    auction_type: Letter
    price: Price
    quantity: U32


# The Gap Request Proxy and the Spin Server


class Login(Message, type=0x01):
    session_sub_id: Text4
    username: Text4
    filler: Annotated[str, fields.Text(2)]
    password: Annotated[str, fields.Text(10)] = field(repr=False)


class LoginResponse(Message, type=0x02):
    status: Letter


class GapRequest(Message, type=0x03):
    unit: U8
    sequence: U32
    count: U16


class GapResponse(Message, type=0x04):
    unit: U8
    sequence: U32
    count: U16
    status: Letter


class SpinImageAvailable(Message, type=0x80):
    sequence: U32


class SpinRequest(Message, type=0x81):
    sequence: U32


class SpinResponse(Message, type=0x82):
    sequence: U32
    order_count: U32
    status: Letter


class SpinFinished(Message, type=0x83):
    sequence: U32


class InstrumentDefinitionRequest(Message, type=0x84):
    sequence: U32


class InstrumentDefinitionResponse(Message, type=0x85):
    sequence: U32
    instrument_count: U32
    status: Letter


class InstrumentDefinitionFinished(Message, type=0x86):
    pass

"""What the exchange sends, read into values: execution reports, auction notices and auction ends."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Literal

from spreadpit.errors import Disconnected
from spreadpit.instruments import Leg, Series, Spread, Stock, call, put
from spreadpit.message import Message
from spreadpit.requests import Side

AuctionKind = Literal["coa", "aon-coa", "caim", "csam"]

OTHER_DIALECT = 'the session speaks another FIX dialect; give it dialect = "spreadpit" in the configuration'

_REPORT_KINDS = {
    **dict.fromkeys("12F", "fill"),
    "0": "accepted",
    "3": "done-for-day",
    "4": "cancelled",
    "5": "replaced",
    "8": "rejected",
    "C": "cancelled",
    "D": "restated",
    "G": "corrected",
    "H": "busted",
    "I": "status",
    "6": "pending-cancel",
    "M": "mass-cancelled",
}
_TRANSACTION_KINDS = {"1": "busted", "2": "corrected", "3": "status"}
_AUCTION_KINDS: dict[str, AuctionKind] = {"C": "coa", "O": "aon-coa", "B": "caim", "S": "csam"}
_RULE = re.compile(r"\[([0-9][^\[\]]*)\]\Z")


@dataclass(frozen=True)
class Report:
    """An ExecutionReport, or a trade bust or correction."""

    kind: str
    """accepted, rejected, fill, cancelled, replaced, restated, done-for-day, busted, corrected and so on."""
    client_id: str
    order_id: str
    exec_id: str
    instrument: Series | Stock | str
    """A string is a strategy id or a variance symbol."""
    is_leg: bool
    side: Side
    quantity: int
    """Of this fill."""
    price: Decimal | None
    """Of this fill."""
    filled: int
    leaves: int
    text: str
    message: Message = field(repr=False)

    @classmethod
    def parse(cls, message: Message) -> "Report":
        kind = _TRANSACTION_KINDS.get(message.get(20)) or _REPORT_KINDS.get(message.get(150), message.get(150))
        return cls(
            kind=kind,
            client_id=message.get(11),
            order_id=message.get(37),
            exec_id=message.get(17),
            instrument=instrument_of(message),
            is_leg=message.get(442) == "2",
            side=side_of(message),
            quantity=message.integer(32),
            price=message.decimal(31),
            filled=message.integer(14),
            leaves=message.integer(151),
            text=message.get(58),
            message=message,
        )

    @property
    def rule(self) -> str:
        """The paragraph behind it, such as 5.33(h)(2), or nothing."""
        return self.message.get(9372) or rule_of(self.text)


@dataclass(frozen=True)
class Auction:
    """An auction notice. Sides and prices are for the strategy in canonical form, as `spread` has it."""

    id: str
    kind: AuctionKind
    strategy: str
    spread: Spread
    side: Side
    """Of the order being auctioned. A response takes the other."""
    quantity: int
    bid: Decimal
    offer: Decimal
    """The SBBO when the auction began."""
    price: Decimal | None
    """None where the rules keep it back."""
    ends: datetime | None
    message: Message = field(repr=False)

    @classmethod
    def parse(cls, message: Message) -> "Auction":
        if 9370 not in message:
            raise Disconnected(f"cannot read an auction notice: {OTHER_DIALECT}")
        return cls(
            id=message[9370],
            kind=_AUCTION_KINDS[message[9371]],
            strategy=message[55],
            spread=spread_of(message),
            side=side_of(message),
            quantity=message.integer(38),
            bid=Decimal(message[132]),
            offer=Decimal(message[133]),
            price=message.decimal(44),
            ends=message.time(126),
            message=message,
        )


@dataclass(frozen=True)
class AuctionEnd:
    id: str
    strategy: str
    quantity: int
    average_price: Decimal | None
    text: str

    @classmethod
    def parse(cls, message: Message) -> "AuctionEnd":
        quantity = message.integer(14)
        return cls(message[9370], message[55], quantity, message.decimal(6) if quantity else None, message.get(58))


def rule_of(text: str) -> str:
    return match[1] if (match := _RULE.search(text)) else ""


def refusal_text(reject: Message) -> str:
    return reject.get(58, "the message was rejected") + (f" (tag {reject[371]})" if 371 in reject else "")


def side_of(message: Message) -> Side:
    return "sell" if message.get(54) in ("2", "5", "6", "C") else "buy"


def instrument_of(message: Message) -> Series | Stock | str:
    symbol = message.get(55)
    if message.get(167) in ("EQ", "CS"):
        return Stock(symbol)
    if message.get(167) == "MLEG":
        return message.get(48, symbol)
    try:
        if 202 not in message:
            return Series.parse(symbol)
        expiry = message.get(541) or message.get(200) + message.get(205).zfill(2)
        return (call if message.get(201) == "1" else put)(symbol, expiry, message[202])
    except ValueError:
        return symbol


def spread_of(message: Message) -> Spread:
    """The legs in group 555."""
    return Spread(tuple(_leg_of(entry) for entry in message.group(555)))


def _leg_of(entry: Message) -> Leg:
    ratio = entry.integer(623) * (1 if entry[624] == "1" else -1)
    if entry[608].startswith("E"):
        return Leg(Stock(entry[600]), ratio)
    return Leg((call if entry[608].startswith("OC") else put)(entry[600], entry[611], entry[612]), ratio)

"""The feed role: what other markets say. Away quotes, halts, Limit Up-Limit Down and Regulation SHO."""

from typing import Final, Literal

from exchange.model.commands import AwayQuote, Command, Halt, LimitUpLimitDown, RegSho, Resume
from gateway.fix import Message, Session
from gateway.ports import fields as read
from gateway.ports.fields import refusal
from gateway.ports.instruments import read_symbol
from gateway.ports.port import Port
from gateway.ports.tags import Tag
from gateway.settings import SessionSettings

_HALTS: Final = {"2": True, "3": False, "17": False}
_STATES: Final[dict[str, Literal["normal", "limit", "straddle"]]] = {"N": "normal", "L": "limit", "S": "straddle"}
_LIMIT_TAGS: Final = (Tag.LimitUpLimitDownState, Tag.LowLimitPrice, Tag.HighLimitPrice)


class Feed(Port):
    def quote(self, session: Session, profile: SessionSettings, message: Message) -> None:
        fields = message.fields
        bid, offer = read.optional_price(fields, Tag.BidPx), read.optional_price(fields, Tag.OfferPx)
        self._demand(AwayQuote(read_symbol(fields), bid or 0, offer or 0))

    def status(self, session: Session, profile: SessionSettings, message: Message) -> None:
        """Of several changes in one message, a halt takes effect first and a resumption last."""
        fields = message.fields
        symbol = read_symbol(fields)
        commands: list[Command] = []
        if not fields.keys().isdisjoint(_LIMIT_TAGS):
            state = read.choice(fields, Tag.LimitUpLimitDownState, _STATES)
            lower, upper = (read.optional_price(fields, tag) or 0 for tag in _LIMIT_TAGS[1:])
            commands.append(LimitUpLimitDown(symbol, state, lower, upper))
        if Tag.RegShoActive in fields:
            commands.append(RegSho(symbol, fields[Tag.RegShoActive] == "Y"))
        if Tag.SecurityTradingStatus in fields:
            halt = read.choice(fields, Tag.SecurityTradingStatus, _HALTS)
            commands = [Halt(symbol), *commands] if halt else [*commands, Resume(symbol)]
        if not commands:
            raise refusal(Tag.SecurityTradingStatus, "is required unless 9376 or 9377 is sent")
        for command in commands:
            self._demand(command)

"""The feed role: what other markets say. Away quotes, halts, Limit Up-Limit Down and Regulation SHO."""

from typing import Final, Literal

from exchange.model.commands import AwayQuote, Command, Halt, LimitUpLimitDown, RegSho, Resume
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import refusal
from gateway.fix.protocol import Message
from gateway.fix.roles.handlers import Party, RoleHandler

_HALTS: Final = {"2": True, "3": False, "17": False}
_STATES: Final[dict[str, Literal["normal", "limit", "straddle"]]] = {"N": "normal", "L": "limit", "S": "straddle"}
_LIMIT_TAGS: Final = (tags.LimitUpLimitDownState, tags.LowLimitPrice, tags.HighLimitPrice)


def away_quote(party: Party, message: Message) -> AwayQuote:
    fields = message.fields
    bid, offer = read.optional_price(fields, tags.BidPx), read.optional_price(fields, tags.OfferPx)
    return AwayQuote(party.dialect.names.symbol(fields), bid or 0, offer or 0)


class Feed(RoleHandler):
    def quote(self, party: Party, message: Message) -> None:
        self._demand(away_quote(party, message))

    def status(self, party: Party, message: Message) -> None:
        """Of several changes in one message, a halt takes effect first and a resumption last."""
        fields = message.fields
        symbol = party.dialect.names.symbol(fields)
        commands: list[Command] = []
        if not fields.keys().isdisjoint(_LIMIT_TAGS):
            state = read.choice(fields, tags.LimitUpLimitDownState, _STATES)
            lower, upper = (read.optional_price(fields, tag) or 0 for tag in _LIMIT_TAGS[1:])
            commands.append(LimitUpLimitDown(symbol, state, lower, upper))
        if tags.RegShoActive in fields:
            commands.append(RegSho(symbol, fields[tags.RegShoActive] == "Y"))
        if tags.SecurityTradingStatus in fields:
            halt = read.choice(fields, tags.SecurityTradingStatus, _HALTS)
            commands = [Halt(symbol), *commands] if halt else [*commands, Resume(symbol)]
        if not commands:
            raise refusal(tags.SecurityTradingStatus, "is required unless 9376 or 9377 is sent")
        for command in commands:
            self._demand(command)

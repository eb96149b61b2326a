"""Tells the sender of a refused message that another dialect would have taken it."""

from collections.abc import Callable, Mapping
from typing import Final

from exchange.model.commands import NewCross
from exchange.model.reasons import Reason, Refusal
from exchange.model.terms import NewOrder
from gateway.fix.dialects.dialect import Dialect
from gateway.fix.dialects.dictionaries import dictionary
from gateway.fix.protocol import Acceptor, Message
from gateway.fix.roles.handlers import Party
from gateway.settings import Role, SessionSettings

_READERS: Final[dict[str, Callable[[Dialect, Message, SessionSettings], object]]] = {
    **dict.fromkeys(("D", "AB"), lambda dialect, message, profile: dialect.orders.order(message, profile)),
    **dict.fromkeys(("As", "s"), lambda dialect, message, profile: dialect.crosses.cross(message, profile)),
    **dict.fromkeys(("G", "AC"), lambda dialect, message, profile: dialect.changes.replace(message, profile)),
    "F": lambda dialect, message, profile: dialect.changes.cancel(message, profile),
    "c": lambda dialect, message, profile: (
        dialect.answers.descriptions(message)
        or (dialect.orders.definition(message, profile) if profile.efids else None)
    ),
    "i": lambda dialect, message, profile: dialect.quotes.mass_quote(message, profile),
}
_READ_DIFFERENTLY: Final = ("with the wrong sign", "is not a stock broker of this exchange")
"""How the core's refusal ends, where the cause may be a value that dialects read differently."""


class Advice:
    """It has the other dialects read the message, which changes nothing."""

    def __init__(
        self,
        acceptor: Acceptor,
        dialect: Callable[[str, str], Dialect],
        types_by_role: Mapping[Role, Mapping[str, object]],
    ) -> None:
        self._acceptor, self._dialect, self._types_by_role = acceptor, dialect, types_by_role

    def on_message(self, party: Party, message: Message) -> str:
        """Words to end a refusal with, or none."""
        role, msg_type = party.profile.role, message.msg_type
        if msg_type not in self._types_by_role[role]:
            return ""
        if msg_type not in _READERS and party.dialect.takes(role, msg_type) and message.fault is None:
            return ""
        return self._advise(party, lambda name: self._read(name, party, message) is not None)

    def on_rejection(self, party: Party, message: Message, reason: Reason) -> str:
        """For an order that was read, and that the core then rejected."""
        if not reason.text.endswith(_READ_DIFFERENTLY):
            return ""
        ours = _ambiguous_terms(self._read(party.dialect.name, party, message))
        return self._advise(party, lambda name: _ambiguous_terms(self._read(name, party, message)) not in (None, ours))

    def _advise(self, party: Party, suits: Callable[[str], bool]) -> str:
        """The standard dialect reads the tags of the other two, so it is named only where neither will do."""
        for choice in (("spreadpit", "cboe"), ("standard",)):
            if names := [name for name in choice if name != party.dialect.name and suits(name)]:
                settings = " or ".join([f'dialect = "{name}"' for name in names])
                return f"; the {' or the '.join(names)} dialect takes this message: set {settings}"
        return ""

    def _read(self, name: str, party: Party, message: Message) -> object:
        """What a dialect makes of the message, or None if it refuses it."""
        version, profile = party.session.version, party.profile
        dialect = self._dialect(name, version)
        if not dialect.takes(profile.role, message.msg_type):
            return None
        message = self._acceptor.parser(dictionary(name, version), profile.strict).parse(message.raw)
        if message.fault is not None:
            return None
        try:
            return _READERS[message.msg_type](dialect, message, profile) if message.msg_type in _READERS else message
        except Refusal:
            return None


def _ambiguous_terms(command: object) -> object:
    if isinstance(command, NewCross):
        return command.agency.broker, command.auto_match_limit
    return command.broker if isinstance(command, NewOrder) else None

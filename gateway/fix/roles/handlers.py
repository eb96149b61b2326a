"""What every role's handler is given, and the ways to answer that they share."""

from collections.abc import Callable, Mapping
from typing import Final

from exchange import Engine
from exchange.model.commands import Command
from exchange.model.events import Event, Refused
from exchange.model.reasons import Reason, Refusal
from gateway.fix.dialects import tags
from gateway.fix.dialects.fields import MAX_TEXT
from gateway.fix.protocol import Message, Session
from gateway.settings import SessionSettings

Execute = Callable[[Command], list[Event]]
"""Applies and journals a command, has the roles publish its events, and returns them."""

Handler = Callable[[Session, SessionSettings, Message], None]
"""Acts on one message, or raises Refusal before it has done anything."""

_BUSINESS_REASONS: Final = {"O": 1, "Y": 2}
_REFERENCES: Final = (
    tags.ClOrdID,
    tags.OrderID,
    tags.CrossID,
    tags.QuoteID,
    tags.SecurityReqID,
    tags.MDReqID,
    tags.Symbol,
)


class RoleHandler:
    """One role's side of the dialect. It keeps nothing that recovery would need."""

    def __init__(self, engine: Engine, sessions: Mapping[str, Session], execute: Execute) -> None:
        self._engine = engine
        self._sessions = sessions
        self._execute = execute

    def _demand(self, command: Command) -> None:
        """Execute a command that has no answer of its own, and raise if the core refuses it."""
        for event in self._execute(command):
            if isinstance(event, Refused):
                raise Refusal(event.reason.code, event.reason.text, event.reason.rule)


def business_reject(session: Session, message: Message, reason: Reason, code: int | None = None) -> None:
    """`code` is BusinessRejectReason (380), where the reason's letter does not imply it."""
    reference = next((message.fields[tag][:MAX_TEXT] for tag in _REFERENCES if tag in message.fields), None)
    session.business_reject(message, code or _BUSINESS_REASONS.get(reason.code, 0), str(reason), reference)

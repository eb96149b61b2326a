"""What every role's handler is given, and the ways to answer that they share."""

from collections.abc import Callable, Mapping
from typing import Final

from exchange import Engine
from exchange.model.commands import Command
from exchange.model.events import Event, Refused
from exchange.model.reasons import Reason, Refusal
from exchange.venue.work import Work
from gateway.fix.dialects import tags
from gateway.fix.dialects.dialect import Dialect
from gateway.fix.dialects.fields import MAX_TEXT
from gateway.fix.protocol import Message, Session
from gateway.settings import SessionSettings

_BUSINESS_REASONS: Final = {"O": 1, "Y": 2}
_REFERENCES: Final = (
    tags.ClOrdID,
    tags.OrderID,
    tags.CrossID,
    tags.QuoteID,
    tags.SecurityReqID,
    tags.MDReqID,
    tags.SecurityStatusReqID,
    tags.TradSesReqID,
    tags.MassStatusReqID,
    tags.Symbol,
)


class Party:
    """A session, with its settings and the dialect that it speaks on the version of its last Logon."""

    __slots__ = ("dialect", "profile", "session")

    def __init__(self, session: Session, profile: SessionSettings, dialect: Dialect) -> None:
        self.session, self.profile, self.dialect = session, profile, dialect


Execute = Callable[[Command], list[Event]]
"""Applies and journals a command, has the roles publish its events, and returns them."""

Do = Callable[[Work], None]
"""Has work done as long work: a piece at once, unless other work is under way, and the rest in later batches."""

Handler = Callable[[Party, Message], None]
"""Acts on one message, or raises Refusal before it has done anything."""


class RoleHandler:
    """What one role does, in any dialect. It keeps nothing that recovery would need."""

    def __init__(self, engine: Engine, parties: Mapping[str, Party], execute: Execute) -> None:
        self._engine = engine
        self._parties = parties
        self._execute = execute

    def _demand(self, command: Command) -> None:
        """Execute a command that has no answer of its own, and raise if the core refuses it."""
        for event in self._execute(command):
            if isinstance(event, Refused):
                raise Refusal.of(event.reason)


def business_reject(party: Party, message: Message, reason: Reason, code: int | None = None) -> None:
    """`code` is BusinessRejectReason (380), where the reason's letter does not imply it."""
    reference = next((message.fields[tag][:MAX_TEXT] for tag in _REFERENCES if tag in message.fields), None)
    party.session.business_reject(message, code or _BUSINESS_REASONS.get(reason.code, 0), str(reason), reference)

"""What a message would have the core do, read without acting on it. Long work uses this to let messages through."""

from typing import Final, Literal

from exchange.model.commands import Cancel, Command
from gateway.fix.dialects import tags
from gateway.fix.protocol import Message
from gateway.fix.roles.feed import away_quote
from gateway.fix.roles.handlers import Party

Foreseen = Command | Literal["nothing", "anything"]
"""One command; or that it changes no book; or that it may change any."""

_QUESTIONS: Final = frozenset({"x", "e", "g", "c", "V", "AF"})


def foresee(party: Party, message: Message) -> Foreseen:
    """For a type that the session may send."""
    if tags.RiskReset in message.fields or message.get(tags.PossResend) == "Y":
        return "anything"
    try:
        return _read(party, message)
    except Exception:  # Its handler meets the same fault in its turn, and answers for it.
        return "nothing"


def _read(party: Party, message: Message) -> Foreseen:
    dialect, profile, msg_type = party.dialect, party.profile, message.msg_type
    if msg_type in ("D", "AB"):
        return dialect.orders.order(message, profile)
    if msg_type in ("F", "G", "AC") and dialect.changes.is_repeat(message.fields, profile):
        return "nothing"
    if msg_type == "F":
        request = dialect.changes.cancel(message, profile)
        return request if isinstance(request, Cancel) else "anything"
    if msg_type in ("G", "AC"):
        return dialect.changes.replace(message, profile)
    if msg_type == "H":  # It needs the same of the order's book as a cancel does.
        order = dialect.changes.find(profile, message.fields, tags.ClOrdID)
        return Cancel(profile.comp_id, "", "", order.order_id if order else 0)
    if msg_type == "i":
        return dialect.quotes.mass_quote(message, profile).command
    if msg_type == "S":
        return away_quote(party, message)
    return "nothing" if msg_type in _QUESTIONS else "anything"

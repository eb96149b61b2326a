"""Drop copy: each report again, for the sessions that may see its EFID."""

from functools import lru_cache

from exchange.model.terms import NewOrder
from gateway.fix.dialects.echo import without_routing
from gateway.fix.dialects.versions import convert
from gateway.fix.protocol import Session, clean
from gateway.settings import SessionSettings


class DropCopy:
    """A session gets copies from its first Logon on, connected or not. One that nobody uses costs nothing."""

    def __init__(self) -> None:
        self.readers: dict[Session, SessionSettings] = {}

    def copy(self, order: NewOrder, msg_type: str, body: str, written_for: str, trade: bool) -> None:
        """`trade` marks a fill, a bust or a correction."""
        body = _origin_fields(order.efid, order.session) + without_routing(body)
        for session, profile in self.readers.items():
            if (trade or not profile.fills_only) and (not profile.efids or order.efid in profile.efids):
                session.send(msg_type, convert(msg_type, body, written_for, session.version))


@lru_cache(maxsize=1024)
def _origin_fields(efid: str, comp_id: str) -> str:
    return f"128={clean(efid)}\x019688={clean(comp_id)}\x01"

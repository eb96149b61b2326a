"""What the FIX layer asks of, and tells, the program that uses it."""

from gateway.fix.protocol.message import Message
from gateway.fix.protocol.session import Session


class LogonRefused(Exception):
    """Closes the connection and changes no session.

    FIX prescribes silence, since a client counts any reply against its sequence numbers. With `tell`, a Logout
    gives the reason first, outside any session's numbering.
    """

    def __init__(self, text: str, tell: bool = False) -> None:
        super().__init__(text)
        self.text = text
        self.tell = tell


class Application:
    """Subclass this. Only `authenticate` has no default."""

    def authenticate(self, logon: Message) -> Session:
        """Return the session that a well-formed Logon may use, or raise LogonRefused."""
        raise NotImplementedError

    def on_logon(self, session: Session) -> None:
        """The session is logged on, and our Logon is first in its output."""

    def on_logout(self, session: Session, reason: str) -> None:
        """Follows each `on_logon` once, however the session ended."""

    def on_problem(self, session: Session | None, kind: str, text: str) -> None:
        """Something for the log: `garbled`, `reject`, `peer_reject`, `gap` or `refused`. It holds no password."""

    def advise(self, session: Session, message: Message) -> str:
        """Words to end a Reject with, or the Logout that refuses a Logon whose number is too low."""
        return ""

    def convert(self, session: Session, msg_type: str, body: str, stored_version: str) -> str:
        """Restate a stored body that is resent to a client who has since changed FIX version."""
        return body

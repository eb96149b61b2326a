"""The front desk of the FIX port: who may log on, and what follows a logon or a logout."""

from gateway.fix import Application, LogonRefused, Message, Session
from gateway.ports import Ports, convert
from gateway.server.access import Passwords, Unverified
from gateway.server.lines import Line
from gateway.server.logs import log
from gateway.server.stats import Stats


class Desk(Application):
    ports: Ports

    def __init__(self, passwords: Passwords, stats: Stats) -> None:
        self.lines: dict[str, Line] = {}
        self.passwords = passwords
        self.password_was_hashed = False
        """Set while a Logon is tried again after `Unverified`."""
        self._stats = stats

    def authenticate(self, logon: Message) -> Session:
        comp_id = logon.fields[49]
        line = self.lines.get(comp_id)
        if line is None:
            raise LogonRefused(f"SenderCompID (49) {comp_id[:32]!r} is not a session of this exchange", tell=True)
        settings = line.settings
        if settings.has_password:
            password = logon.fields.get(554, "").encode("latin-1")
            if password and self.passwords.must_learn(comp_id) and not self.password_was_hashed:
                raise Unverified(comp_id, password)
            if not self.passwords.is_right(comp_id, password) or settings.username not in ("", logon.get(553)):
                raise LogonRefused(f"Wrong or missing Username (553) or Password (554) for {comp_id}", tell=True)
        return line.session

    def on_logon(self, session: Session) -> None:
        log.info("logged on", session=session.comp_id, version=session.version)
        self.ports.logged_on(session)

    def on_logout(self, session: Session, reason: str) -> None:
        log.info("logged out", session=session.comp_id, reason=reason)
        self.ports.logged_out(session)

    def on_problem(self, session: Session | None, kind: str, text: str) -> None:
        self._stats.problem(kind, text, session=session and session.comp_id)

    def convert(self, msg_type: str, body: str, stored_version: str, version: str) -> str:
        return convert(msg_type, body, stored_version, version)

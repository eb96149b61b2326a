"""Who may log on, and what follows a logon or a logout."""

import asyncio
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor

from gateway.fix.dialects.dialect import PARTS
from gateway.fix.protocol import Application, LogonRefused, Message, Session
from gateway.fix.roles.dispatch import Dispatch
from gateway.fix.transport.managed_session import ManagedSession
from gateway.logs import log
from gateway.passwords import Passwords, Unverified
from gateway.sequencer.stats import Stats


class Logons(Application):
    dispatch: Dispatch

    def __init__(self, sessions: Mapping[str, ManagedSession], passwords: Passwords, stats: Stats) -> None:
        self.password_was_hashed = False
        """Set while a Logon is tried again after `Unverified`."""
        self._sessions, self._passwords, self._stats = sessions, passwords, stats
        self.hasher = ThreadPoolExecutor(1, "password")

    def learn_password(self, unverified: Unverified) -> asyncio.Future[None]:
        loop = asyncio.get_running_loop()
        return loop.run_in_executor(self.hasher, self._passwords.learn, unverified.comp_id, unverified.password)

    def authenticate(self, logon: Message) -> Session:
        comp_id = logon.fields[49]
        managed = self._sessions.get(comp_id)
        if managed is None:
            problem = f"SenderCompID (49) {comp_id[:32]!r} is not a session of this exchange"
            instead = f", or log on as one such as {next(iter(self._sessions))}" if self._sessions else ""
            raise LogonRefused(f"{problem}; add it under `sessions` in the configuration{instead}")
        settings = managed.settings
        if settings.has_password:
            password = logon.fields.get(554, "").encode("latin-1")
            if password and self._passwords.must_learn(comp_id) and not self.password_was_hashed:
                raise Unverified(comp_id, password)
            if not self._passwords.is_right(comp_id, password) or settings.username not in ("", logon.get(553)):
                raise LogonRefused(f"Wrong or missing Username (553) or Password (554) for {comp_id}", tell=True)
        return managed.session

    def on_logon(self, session: Session) -> None:
        log.info("logged on", session=session.comp_id, version=session.version)
        self.dispatch.logged_on(session)

    def on_logout(self, session: Session, reason: str) -> None:
        log.info("logged out", session=session.comp_id, reason=reason)
        self.dispatch.logged_out(session)

    def on_problem(self, session: Session | None, kind: str, text: str) -> None:
        self._stats.problem(kind, text, session=session and session.comp_id)
        if kind in ("refused", "reject"):
            self._stats.note_refusal(session.comp_id if session else "", "A" if kind == "refused" else "", text)

    def advise(self, session: Session, message: Message) -> str:
        if message.msg_type == "A":
            return "; send 141=Y to start again, or set the session's `reset_at` to do so each day"
        return self.dispatch.advise(session, message)

    def convert(self, session: Session, msg_type: str, body: str, stored_version: str) -> str:
        restate = PARTS[self._sessions[session.comp_id].settings.dialect].restate
        return restate(msg_type, body, stored_version, session.version)

"""The sessions' passwords."""

import hashlib
import hmac
import os
from collections.abc import Iterable

from gateway.errors import UserError
from gateway.settings import SessionSettings


class Unverified(Exception):
    """A password must be hashed, which is too slow for the event loop: run `Passwords.learn` and try again."""

    def __init__(self, comp_id: str, password: bytes) -> None:
        super().__init__(comp_id)
        self.comp_id = comp_id
        self.password = password


class Passwords:
    """Holds a keyed digest of each password that it has seen to be right, and compares with that in constant time."""

    def __init__(self, sessions: Iterable[SessionSettings]) -> None:
        self._key = os.urandom(32)
        self._hashes: dict[str, str] = {}
        self._digests: dict[str, bytes] = {}
        for session in sessions:
            if session.password_hash:
                self._hashes[session.comp_id] = session.password_hash
            elif session.password_env:
                password = os.environb.get(session.password_env.encode())
                if not password:
                    raise UserError(f"sessions.{session.comp_id}.password_env: set the variable that it names")
                self._digests[session.comp_id] = self._digest(password)

    def must_learn(self, comp_id: str) -> bool:
        return comp_id not in self._digests

    def learn(self, comp_id: str, password: bytes) -> None:
        """Try a password against the stored hash. Slow, and safe to run in a thread."""
        stored = self._hashes[comp_id]
        if hmac.compare_digest(hash_password(password, bytes.fromhex(stored.split(":")[1])), stored):
            self._digests[comp_id] = self._digest(password)

    def is_right(self, comp_id: str, password: bytes) -> bool:
        return hmac.compare_digest(self._digest(password), self._digests.get(comp_id, b""))

    def _digest(self, password: bytes) -> bytes:
        return hmac.digest(self._key, password, "sha256")


def hash_password(password: bytes, salt: bytes | None = None) -> str:
    salt = salt or os.urandom(16)
    return f"scrypt:{salt.hex()}:{hashlib.scrypt(password, salt=salt, n=2**14, r=8, p=1, dklen=32).hex()}"

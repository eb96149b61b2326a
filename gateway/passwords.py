"""The passwords of FIX sessions and of the binary feeds' services."""

import hashlib
import hmac
import os
from collections.abc import Mapping
from typing import Protocol

from gateway.errors import UserError


class Guarded(Protocol):
    @property
    def password_hash(self) -> str | None: ...
    @property
    def password_env(self) -> str | None: ...


class Unverified(Exception):
    """A password must be hashed, which is too slow for the event loop: run `Passwords.learn` and try again."""

    def __init__(self, comp_id: str, password: bytes) -> None:
        super().__init__(comp_id)
        self.comp_id = comp_id
        self.password = password


class Passwords:
    """Holds a keyed digest of each password that it has seen to be right, and compares with that in constant time."""

    def __init__(self, table: str, guarded: Mapping[str, Guarded]) -> None:
        """They are known by their names in that table of the configuration."""
        self._key = os.urandom(32)
        self._hashes: dict[str, str] = {}
        self._digests: dict[str, bytes] = {}
        for name, settings in guarded.items():
            if settings.password_hash:
                self._hashes[name] = settings.password_hash
            elif settings.password_env:
                password = os.environb.get(settings.password_env.encode())
                if not password:
                    raise UserError(f"{table}.{name}.password_env: set the variable that it names")
                self._digests[name] = self._digest(password)

    def must_learn(self, name: str) -> bool:
        return name not in self._digests

    def learn(self, name: str, password: bytes) -> None:
        """Try a password against the stored hash. Slow, and safe to run in a thread."""
        stored = self._hashes[name]
        if hmac.compare_digest(hash_password(password, bytes.fromhex(stored.split(":")[1])), stored):
            self._digests[name] = self._digest(password)

    def is_right(self, name: str, password: bytes) -> bool:
        return hmac.compare_digest(self._digest(password), self._digests.get(name, b""))

    def _digest(self, password: bytes) -> bytes:
        return hmac.digest(self._key, password, "sha256")


def hash_password(password: bytes, salt: bytes | None = None) -> str:
    salt = salt or os.urandom(16)
    return f"scrypt:{salt.hex()}:{hashlib.scrypt(password, salt=salt, n=2**14, r=8, p=1, dklen=32).hex()}"

"""Who may come in: passwords, the HTTP token, TLS, and the guards on leaving loopback."""

import hashlib
import hmac
import ipaddress
import os
import ssl
from collections.abc import Iterable

from gateway.errors import UserError
from gateway.server.options import ServerOptions
from gateway.settings import Config, SessionSettings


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


def http_token(config: Config) -> str:
    """Empty if the HTTP API needs none."""
    return os.environ.get(config.access.token_env, "")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def check_exposure(options: ServerOptions) -> None:
    """Refuse to listen beyond this machine with the doors open."""
    if is_loopback(options.host):
        return
    config = options.config
    open_sessions = [session.comp_id for session in config.sessions if not session.has_password]
    if open_sessions and not options.allow_no_passwords:
        raise UserError(
            f"--host {options.host} is not loopback, and {len(open_sessions)} sessions have no password, such as "
            f"{open_sessions[0]}; give each one, or pass --allow-no-passwords"
        )
    if not http_token(config):
        raise UserError(
            f"--host {options.host} is not loopback, so the HTTP API needs a token; set {config.access.token_env}"
        )


def tls_context(config: Config) -> ssl.SSLContext | None:
    access = config.access
    if not access.tls_certificate:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    try:
        context.load_cert_chain(access.tls_certificate, access.tls_key or None, password="")
    except OSError as error:
        raise UserError(
            f"access.tls_certificate: cannot load {access.tls_certificate} and its key ({error.strerror}); "
            "both must be PEM files, the key without a passphrase"
        ) from error
    return context

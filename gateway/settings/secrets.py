"""How a configuration names a secret without holding it."""

from typing import Annotated

from msgspec import Meta

from gateway.settings.convert import BadSetting

PasswordHash = Annotated[
    str,
    Meta(
        title="secret",
        pattern=r"^scrypt:[0-9a-f]{32}:[0-9a-f]{64}\Z",
        description="the line that `spreadpit hash-password` prints",
    ),
]
Variable = Annotated[
    str, Meta(title="secret", pattern=r"^[A-Za-z_][A-Za-z0-9_]*\Z", description="the name of an environment variable")
]


def check_login(username: str | None, password_hash: str | None, password_env: str | None, key: str) -> None:
    """Raises `BadSetting`."""
    if password_hash and password_env:
        raise BadSetting(f"{key}.password_env", "cannot stand beside password_hash; keep one")
    if username and not (password_hash or password_env):
        raise BadSetting(f"{key}.username", "needs a password; add password_hash or password_env")

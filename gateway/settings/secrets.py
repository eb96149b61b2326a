"""How a configuration names a secret without holding it."""

from typing import Annotated

from msgspec import Meta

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

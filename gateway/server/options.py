"""How one run of the server differs from another with the same configuration."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from gateway.settings import Config, load_config


@dataclass(frozen=True)
class ServerOptions:
    config: Config = field(default_factory=load_config)
    data_dir: Path | None = None
    """Without one the journal goes to a temporary folder, which is removed at the stop."""
    host: str = "127.0.0.1"
    fix_port: int = 9878
    http_port: int = 8078
    clock: Literal["real", "manual"] = "real"
    start_ns: int | None = None
    allow_no_passwords: bool = False
    allowed_hosts: tuple[str, ...] = ()
    logout_wait_s: float = 0
    """How long a stop waits for clients to answer its Logout."""

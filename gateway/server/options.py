"""How one run of the server differs from another with the same configuration."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from gateway.errors import UserError
from gateway.network import is_loopback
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
    default_start_ns: int | None = None
    """For want of `start_ns` and of a chain."""
    allow_no_passwords: bool = False
    allowed_hosts: tuple[str, ...] = ()
    pitch_capture: Path | None = None
    logout_wait_s: float = 0
    """How long a stop waits for clients to answer its Logout."""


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
    open_feeds = [name for name, feed in config.pitch.feeds().items() if not feed.has_password]
    if open_feeds and not options.allow_no_passwords:
        raise UserError(
            f"--host {options.host} is not loopback, and pitch.{open_feeds[0]} has no password; "
            "give it one, or pass --allow-no-passwords"
        )
    if not config.access.token:
        raise UserError(
            f"--host {options.host} is not loopback, so the HTTP API needs a token; set {config.access.token_env}"
        )

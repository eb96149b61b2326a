"""The configuration: reading it, checking it, and the away-market model that it describes."""

from gateway.settings.away import away_quotes
from gateway.settings.load import SHIPPED, SHIPPED_DIR, load_config, parse_toml
from gateway.settings.model import Config, Limits, Role, SessionSettings
from gateway.settings.text import decode_text, read_text

__all__ = [
    "SHIPPED",
    "SHIPPED_DIR",
    "Config",
    "Limits",
    "Role",
    "SessionSettings",
    "away_quotes",
    "decode_text",
    "load_config",
    "parse_toml",
    "read_text",
]

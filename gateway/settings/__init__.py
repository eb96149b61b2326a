"""The configuration: reading it and checking it."""

from gateway.settings.load import SHIPPED, SHIPPED_DIR, load_config, parse_toml
from gateway.settings.model import Config, DialectName, Limits, Role, SessionSettings
from gateway.settings.text import decode_text, read_text

__all__ = [
    "SHIPPED",
    "SHIPPED_DIR",
    "Config",
    "DialectName",
    "Limits",
    "Role",
    "SessionSettings",
    "decode_text",
    "load_config",
    "parse_toml",
    "read_text",
]

"""Where the server's code and the shipped files are."""

from pathlib import Path

_PACKAGE = Path(__file__).parent

INTERNAL = _PACKAGE / "_internal" if (_PACKAGE / "_internal").is_dir() else _PACKAGE.parent
"""Holds `exchange`, `gateway` and `config`: a private folder once installed, and otherwise the checkout."""

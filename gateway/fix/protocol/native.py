"""Finds out whether the native wire, `_native.pyx`, can be used."""

import os
from importlib import import_module
from pathlib import Path
from typing import Final
from zlib import crc32


def _obstacle() -> str:
    if os.environ.get("SPREADPIT_WIRE") == "plain":
        return "SPREADPIT_WIRE asks for it"
    try:
        extension = import_module("gateway.fix.protocol._native")
    except ImportError:
        return "the native one was not built; install again with a C compiler and Python's headers"
    sources = sorted(path for path in Path(__file__).parent.iterdir() if path.suffix in (".pyx", ".pxi"))
    if sources and crc32(b"".join([path.read_bytes() for path in sources])) != extension.SOURCE_CRC:
        return "the native one is older than its source; install again"  # Only a checkout has sources.
    return ""


_OBSTACLE: Final = _obstacle()

IS_NATIVE: Final = not _OBSTACLE
WIRE: Final = "native" if IS_NATIVE else f"plain ({_OBSTACLE})"
"""Which wire is in use, for people to read."""

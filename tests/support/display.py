"""A FIX message as one printable line."""

import re

from gateway.fix.protocol import Dictionary, describe, masked

_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def pretty(raw: bytes, dictionary: Dictionary | None = None) -> str:
    """One line, such as `MsgType(35)=D (NewOrderSingle) | Side(54)=1 (BUY) | ...`."""
    parts = [
        (f"{name}({tag})" if name else str(tag)) + f"={value}" + (f" ({meaning})" if meaning else "")
        for tag, name, value, meaning in describe(raw, dictionary)
    ]
    line = " | ".join(parts) or masked(raw).decode("latin-1")
    return _UNPRINTABLE.sub(lambda found: f"\\x{ord(found[0]):02x}", line)

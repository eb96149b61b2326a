"""Any bytes, as a message and as a stream, through the FIX codec."""

from contextlib import suppress
from functools import cache

from gateway.fix.protocol.framer import Framer, TooLarge
from gateway.fix.protocol.message import Garbled
from gateway.fix.protocol.parser import Parser
from tests.fix.protocol.rig import ORDER, dictionaries, framed
from tests.support.display import pretty

HEADER = "49=FIRM|56=VENUE|52=20270115-08:00:00|"
DUPLICATE = "43=Y|122=20270115-08:00:00|"
BODIES = [
    ("D", ORDER + "44=-0.05|18=1 G|60=20270115-08:00:00.123|"),
    ("D", DUPLICATE + ORDER + "354=3|355=a|b|"),
    ("AB", "115=X|" + ORDER + "555=2|600=A|624=1|670=1|671=X|673=2|600=B|9999=x|624=2|1=Z|"),
    ("F", "50=DESK|11=A|"),
    ("0", ""),
    ("1", "112=X|"),
    ("2", "7=1|16=0|"),
    ("2", "7=2|16=3|"),
    ("3", "45=1|58=no|"),
    ("4", DUPLICATE + "123=Y|36=9|"),
    ("4", "36=20|"),
    ("5", "58=bye|"),
    ("A", "98=0|108=30|141=Y|554=sesame|"),
]
MESSAGES = [f"35={msg_type}|34=2|{HEADER}{body}" for msg_type, body in BODIES]


@cache
def _parser() -> Parser:
    return Parser(dictionaries()[1])


def _frames(data: bytes, step: int) -> list[bytes]:
    framer, frames = Framer(message_bytes=1 << 20), []
    with suppress(TooLarge):
        for start in range(0, len(data), step):
            framer.feed(data[start : start + step])
            while True:
                with suppress(Garbled):
                    if (raw := framer.next_frame()) is None:
                        break
                    frames.append(raw)
    return frames


def check(data: bytes) -> None:
    """Parsing fails only as Garbled, and framing does not depend on how the bytes were split."""
    raw = framed(data.decode("latin-1"))
    with suppress(Garbled):
        assert _parser().parse(raw).raw == raw
    assert pretty(raw, dictionaries()[1]).isprintable() or not raw.isascii()
    stream = data.replace(b"|", b"\x01") + raw + raw
    assert _frames(stream, len(stream)) == _frames(stream, 1 + len(data) % 23)


def seeds() -> list[bytes]:
    return [text.encode() for text in MESSAGES]

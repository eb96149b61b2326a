"""What must hold for any bytes at all. The seeded tests and the coverage-guided fuzzer both run these."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from itertools import pairwise

from gateway.fix import Entry, Garbled, Parser, pretty
from gateway.fix.framer import Framer, TooLarge
from gateway.fix.parser import SIGHTINGS_TO_COMPILE
from tests.fix.rig import ORDER, Rig, dictionaries, framed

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
def _warm_parser() -> Parser:
    parser = Parser(dictionaries()[1])
    for text in MESSAGES * SIGHTINGS_TO_COMPILE:
        parser.parse(framed(text))
    return parser


@cache
def _general_parser() -> Parser:
    parser = Parser(dictionaries()[1])
    parser._worth_compiling = lambda key, tags: False
    return parser


def _contents(entry: Entry) -> tuple:
    return entry.fields, {tag: [_contents(each) for each in entries] for tag, entries in entry.groups.items()}


def _reading(parser: Parser, raw: bytes) -> tuple | None:
    try:
        message = parser.parse(raw)
    except Garbled:
        return None
    return message.fault, _contents(message)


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


def codec(data: bytes) -> None:
    """Compiled shapes agree with the general check, and framing does not depend on how the bytes were split."""
    raw = framed(data.decode("latin-1"))
    assert _reading(_warm_parser(), raw) == _reading(_general_parser(), raw)
    assert pretty(raw, dictionaries()[1]).isprintable() or not raw.isascii()
    stream = data.replace(b"|", b"\x01") + raw + raw
    assert _frames(stream, len(stream)) == _frames(stream, 1 + len(data) % 23)


def session(data: bytes) -> None:
    """Play a script of lines. Each starts with a letter, and most go on with `MsgType|fields`.

    `n` sends the number that the acceptor expects, `h` a higher one and `l` a lower one; `f` frames the line as it
    is and `b` sends it bare; `t` lets time pass, `s` sends a report, `k` skips a number, `o` logs out, `x` drops the
    connection, and `p` pauses or resumes reading.
    """
    rig = Rig(out_of_order_messages=4, resend_piece=2, pending_resends=3, message_bytes=2000)
    client = rig.log_on()
    for line in data.decode("latin-1").split("\n")[:60]:
        if client.connection.closed:
            client = rig.log_on(seq=rig.session.next_in)
        _step(rig, client, line[:1], line[1:])
    for each in rig.clients:
        each.reading = True
        each.read()  # which checks the framing of all output
        assert each.connection.held_bytes == 0
    events = [line.partition(":")[0] for line in rig.application.log if line.startswith(("logon", "logout"))]
    assert all(before != after for before, after in pairwise(events))
    assert (events[-1] == "logon") == rig.session.logged_on
    if not any(b"\x01141=Y" in raw for each in rig.clients for raw in each.inbox):
        _check_numbers(rig)


def _step(rig: Rig, client, action: str, text: str) -> None:
    msg_type, _, body = text.partition("|")
    if action in ("n", "h", "l"):
        client.send(msg_type, body, rig.session.next_in + {"n": 0, "h": 2, "l": -1}[action])
    elif action in ("f", "b"):
        client.write(framed(text) if action == "f" else text.replace("|", "\x01").encode("latin-1"))
    elif action == "t":
        rig.advance(len(text))
    elif action == "s":
        rig.session.send("8", "11=A\x01", resend=not text)
    elif action == "k":
        rig.session.skip_number()
    elif action == "o":
        rig.session.logout("Forced")
    elif action == "x":
        client.connection.close("Dropped")
    elif action == "p":
        client.reading = not client.reading


def _check_numbers(rig: Rig) -> None:
    """No message is delivered twice or out of order; no number is used twice; no original follows its duplicate."""
    assert all(before.seq < after.seq for before, after in pairwise(rig.application.received))
    assert all(each.fault is None for each in rig.application.received)
    highest = 0
    for raw in [raw for each in rig.clients for raw in each.inbox]:
        fields = raw.split(b"\x01", 8)
        seq = int(fields[3].removeprefix(b"34="))
        assert fields[7] == b"43=Y" or seq > highest, raw
        highest = max(highest, seq)
    assert highest < rig.session.next_out


def _session_seeds() -> list[bytes]:
    lines = [f"{action}{msg_type}|{body}" for action in "nnnhl" for msg_type, body in BODIES[:-1]]
    lines += [
        "s",
        "s",
        "sx",
        "k",
        "o",
        "x",
        "p",
        "t" * 5,
        "t" * 38,
        f"f{MESSAGES[0]}",
        "bjunk",
        f"n{'|'.join(BODIES[-1])}",
    ]
    return [
        "\n".join(lines[(start + stride * step) % len(lines)] for step in range(12)).encode()
        for start in range(0, len(lines), 3)
        for stride in (1, 7, 13)
    ]


# Each target's check, and the inputs that mutation starts from.
TARGETS: dict[str, tuple[Callable[[bytes], None], Callable[[], list[bytes]]]] = {
    "codec": (codec, lambda: [text.encode() for text in MESSAGES]),
    "session": (session, _session_seeds),
}

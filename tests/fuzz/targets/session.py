"""Any sequence of messages, faults and pauses through the FIX session."""

from itertools import pairwise

from tests.fix.protocol.rig import Rig, framed
from tests.fuzz.targets.codec import BODIES, MESSAGES


def check(data: bytes) -> None:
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


def seeds() -> list[bytes]:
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

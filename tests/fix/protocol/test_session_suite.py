"""QuickFIX's acceptor cases for FIX 4.2, played against the session layer on simulated time."""

import re
from pathlib import Path

import pytest

from gateway.fix.protocol import Message, Session, format_timestamp, load_dictionary
from tests.fix.protocol.rig import SECOND_NS, Client, EchoApplication, Rig, fields_of

SUITE = Path(__file__).parents[4] / "shared" / "data" / "fix-session-suite"
CASES = sorted(SUITE.glob("fix42/*.def"))
STEP = re.compile(r"([iIeE])(?:(\d),)?(.*)", re.DOTALL)
ANY_VALUE = {9, 10, 52, 60, 122}
LONGEST_WAIT_S = 20  # below the 30 s heartbeat, so that silence cannot pass for an expected disconnect

pytestmark = pytest.mark.skipif(not CASES, reason="../shared/data/fix-session-suite is absent")


class ResettingEcho(EchoApplication):
    """The suite expects both numbers to start at 1 with each Logon."""

    def authenticate(self, logon: Message) -> Session:
        session = super().authenticate(logon)
        if not session.logged_on:
            session.reset()
        return session


@pytest.fixture(scope="module")
def dictionary():
    return load_dictionary(SUITE / "FIX42.xml")


def complete(line: str, now_ns: int) -> bytes:
    """Fill in the times, and tags 9 and 10 where the line lacks them."""
    line = re.sub(r"<TIME([+-]\d+)?>", lambda m: format_timestamp(now_ns + int(m[1] or 0) * SECOND_NS, 0), line)
    if line.startswith("8="):
        begin, _, rest = line.partition("\x01")
        if not rest.startswith("9="):
            body = re.sub(r"(?<=\x01)10=\d*\x01$", "", rest)
            line = f"{begin}\x019={len(body)}\x01{rest}"
        if "\x0110=" not in line:
            line += f"10={sum(line.encode('latin-1')) % 256:03}\x01"
    return line.encode("latin-1")


def comparable(raw: bytes) -> list[tuple[int, str]]:
    """Text 58 may be worded differently, and may be added to a Logout."""
    fields = fields_of(raw)
    logout = (35, "5") in fields
    free = ANY_VALUE if (35, "d") in fields else ANY_VALUE | {58}
    return sorted((tag, "" if tag in free else value) for tag, value in fields if not (logout and tag == 58))


def wait(rig: Rig, client: Client) -> None:
    for _ in range(LONGEST_WAIT_S * 10):
        if client.inbox or client.connection.closed:
            return
        rig.advance(0.1)


def play(script: str, dictionary) -> None:
    rig = Rig([dictionary], ResettingEcho(), comp_id="ISLD", client_id="TW42", strict=True)
    clients: dict[str, Client] = {}
    for number, line in enumerate(script.replace("\r", "").split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        action, name, text = STEP.fullmatch(line).groups("1")
        where = f"line {number}: {line!r}"
        if (action, text) == ("i", "CONNECT"):
            clients[name] = rig.connect()
        elif (action, text) == ("i", "DISCONNECT"):
            clients[name].connection.close("The client went away")
        elif action == "I":
            clients[name].write(complete(text, rig.now_ns))
        elif action == "E":
            wait(rig, clients[name])
            assert clients[name].inbox, where
            assert comparable(clients[name].inbox.pop(0)) == comparable(complete(text, rig.now_ns)), where
        else:
            assert text == "DISCONNECT", where
            wait(rig, clients[name])
            assert (clients[name].inbox, clients[name].connection.closed) == ([], True), where
            assert "No Logon within" not in clients[name].connection.close_reason, where


def test_the_suite_is_whole():
    assert len(CASES) == 58


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_case(case, dictionary):
    play(case.read_bytes().decode("latin-1"), dictionary)


def test_the_runner_notices_a_wrong_reply(dictionary):
    script = (SUITE / "fix42" / "4b_ReceivedTestRequest.def").read_bytes().decode("latin-1")
    with pytest.raises(AssertionError, match="112=HELLO"):
        play(script.replace("112=HELLO", "112=OTHER", 1), dictionary)

"""A real QuickFIX initiator, logged on in every role."""

import asyncio
import sys
from contextlib import asynccontextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest
from click.testing import CliRunner

from gateway.cli.init import init
from spreadpit.message import decode
from tests.fix.roles.market import Market, small_config
from tests.support.peer import TIMEOUT_S, Peer

SESSIONS = ("FIRM1", "FIRM2", "MM1", "QUOTE1", "DROP1", "MD1", "FEED1", "STOCK1", "PAR1")


class QuickfixPeer(Peer):
    """Whatever it sends and receives passes through QuickFIX."""

    def __init__(self, comp_id, version, target, initiator):
        super().__init__(comp_id, version, target)
        self.writer = initiator.stdin
        self.accepted = asyncio.Queue()
        self.rejects_sent = []

    def encode(self, msg_type, body=""):
        return super().encode(msg_type, body) + b"\n"

    async def receive(self):
        self.received.append(await asyncio.wait_for(self.accepted.get(), TIMEOUT_S))
        return self.received[-1]


@pytest.fixture
def dialect():
    return "spreadpit"


@pytest.fixture
def folder(tmp_path, dialect):
    """What `spreadpit init` writes."""
    if find_spec("quickfix") is None:
        pytest.skip("the quickfix-ssl wheel is not built for this platform")
    assert CliRunner().invoke(init, [str(tmp_path), "--dialect", dialect]).exit_code == 0
    return tmp_path


@pytest.fixture
def quickfix(start, folder):
    """`async with quickfix(version) as market`. Without a version, the initiator's file keeps its own sessions."""

    @asynccontextmanager
    async def connected(version=None, settings=None):
        market = Market(await start(config=small_config(settings)), version or "4.4")
        dictionary = f"dictionaries/FIX{market.version.replace('.', '')}.xml"
        versions = _configure(folder / "quickfix-initiator.cfg", market.venue.fix_port, version, dictionary)
        program = (sys.executable, Path(__file__).with_name("initiator.py"), "quickfix-initiator.cfg", dictionary)
        pipe = asyncio.subprocess.PIPE
        initiator = await asyncio.create_subprocess_exec(*program, cwd=folder, stdin=pipe, stdout=pipe)
        target = market.venue.server.config.comp_id
        market.peers = {name: QuickfixPeer(name, each, target, initiator) for name, each in versions.items()}
        reading = asyncio.create_task(_sort_output(initiator, market.peers))
        try:
            for peer in market.peers.values():
                assert (await peer.receive()).type == "A"
            yield market
            for peer in market.peers.values():
                await peer.sync()
        finally:
            initiator.stdin.close()
            await reading
            await initiator.wait()

    return connected


def _configure(path, port, version, dictionary):
    """Point the file at the test's port, and return each session's version."""
    text = path.read_text().replace("SocketConnectPort=9878", f"SocketConnectPort={port}")
    if version:
        session = f"[SESSION]\nBeginString=FIX.{version}\nDataDictionary={dictionary}\nSenderCompID="
        text = text.partition("[SESSION]")[0] + "".join(f"{session}{name}\n" for name in SESSIONS)
    path.write_text(text)
    sections = [dict(line.split("=") for line in part.split() if "=" in line) for part in text.split("[SESSION]")[1:]]
    return {section["SenderCompID"]: section["BeginString"].removeprefix("FIX.") for section in sections}


async def _sort_output(initiator, peers):
    async for line in initiator.stdout:
        message = decode(line.rstrip(b"\n"))
        if message[49] in peers:
            peers[message[49]].rejects_sent.append(message)
        else:
            peers[message[56]].accepted.put_nowait(message)

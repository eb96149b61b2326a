"""`make limits`: one server under a memory cap has each limit passed ten times over, while a bystander trades.

The limits are the default ones, but for the time to log on. LIMITS_DIVISOR lowers the three that take minutes to pass.
"""

import asyncio
import os
import re
import resource
from contextlib import suppress
from itertools import count, islice, permutations
from pathlib import Path
from time import time_ns

import pytest

from gateway.fix.protocol import FIX44, format_timestamp, frame
from gateway.settings import load_config
from spreadpit import Rejected
from tests.support.orders import ABC_CALL, BUY, caim, fills, legs, simple, spread, subscription
from tests.support.peer import Peer
from tests.support.process import Serving
from tests.support.venue import START_TIME

MEMORY_BYTES = 2**30
DIVISOR = int(os.environ.get("LIMITS_DIVISOR") or 1)
DEFAULT = load_config()
LIMITS = DEFAULT.limits
OPEN_ORDERS = DEFAULT.venue.max_open_orders // DIVISOR
STRATEGIES = DEFAULT.venue.max_strategies // DIVISOR
OUTBOUND_BYTES = LIMITS.outbound_bytes // DIVISOR
RATE = 1000
CONFIG = f"""
extends = "default"
max_open_orders = {OPEN_ORDERS}
max_strategies = {STRATEGIES}
limits = {{ outbound_bytes = {OUTBOUND_BYTES}, logon_timeout_ms = 1000 }}
sessions.FIRM3.max_messages_per_second = {RATE}
"""


@pytest.fixture(scope="module")
def serving(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    (folder / "exchange.toml").write_text(CONFIG)
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 16_384), most_files))
    with Serving(f"--config={folder}/exchange.toml", f"--data-dir={folder}", f"--start-time={START_TIME}") as serving:
        resource.prlimit(serving.process.pid, resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
        yield serving
        peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{serving.process.pid}/status").read_text())
        print(f"\npeak resident memory {int(peak[1]) // 1024} MB, under a cap of {MEMORY_BYTES // 2**20} MB")
        assert serving.stop() == 0
        assert not re.search(r"\[error\]|Traceback|no snapshot was written", serving.log)
    (folder / "journal").unlink()


@pytest.fixture(autouse=True)
async def _bystander(serving):
    """Runs one auction after another, from before the test until after it. Each must trade."""

    async def run_auction():
        peer.send("As", caim(f"a{peer.next_out}", BUY, 5, "1.60"))
        assert len(fills([await peer.receive() for _ in range(8)])) == 2

    async def keep_trading():
        while not done:
            await run_auction()
        await run_auction()

    peer, done = await log_on(serving, "FIRM4"), False
    await run_auction()
    trading = asyncio.create_task(keep_trading())
    yield
    done = True
    await trading
    await peer.log_out()


async def log_on(serving, comp_id):
    await serving.controls.reset_session(comp_id)
    peer = Peer(comp_id)
    assert (await peer.log_on(serving.fix_port)).type == "A"
    return peer


async def pour(peer, msg_type, bodies):
    """Send as fast as the exchange will take them, or until it hangs up."""
    bodies = iter(bodies)
    with suppress(ConnectionError):
        while some := list(islice(bodies, 100)):
            header = f"49={peer.comp_id}|56=SPREADPIT|52={format_timestamp(time_ns())}"
            texts = [
                f"35={msg_type}|34={seq}|{header}|{body.rstrip('|')}|" for seq, body in enumerate(some, peer.next_out)
            ]
            peer.next_out += len(some)
            peer.writer.write(b"".join(frame(FIX44, text.replace("|", "\x01")) for text in texts))
            await peer.writer.drain()
            await asyncio.sleep(0)


async def refusals(peer, msg_type, bodies, words):
    """Pour them, log out, and count the answers that hold these words."""

    async def send():
        await pour(peer, msg_type, bodies)
        peer.send("5")

    sending, found, tail, needle = asyncio.create_task(send()), 0, b"", words.encode()
    while data := await peer.reader.read(2**20):
        found += (tail + data).count(needle)
        tail = (tail + data)[1 - len(needle) :]
    await sending
    peer.close()
    return found


async def test_message_size(serving):
    body = simple("a", BUY, 1, "2.00", f"47=F|58={'x' * 10 * LIMITS.message_bytes}")
    assert await refusals(await log_on(serving, "FIRM1"), "D", [body], f"limit of {LIMITS.message_bytes} bytes") == 1


async def test_group_counts(serving):
    body = spread("a", BUY, 1, "2.00", of="555=10000|" + "600=A|" * 10_000)
    assert await refusals(await log_on(serving, "FIRM1"), "AB", [body] * 100, "limit of 1000") == 100


async def test_digits(serving):
    bodies = [simple("a", BUY, "9" * 180, "2.00"), simple("a", BUY, 1, "2." + "9" * 180)]
    assert await refusals(await log_on(serving, "FIRM1"), "D", bodies * 100, "18 digits") == 200


@pytest.mark.parametrize("port", ["fix_port", "http_port"])
async def test_connections(serving, port):
    idle = [await Peer("").connect(getattr(serving, port)) for _ in range(10 * LIMITS.connections)]
    await (await log_on(serving, "FIRM1")).log_out()
    for each in idle[: -LIMITS.connections]:
        assert await each.until_closed() == []
    for each in idle:
        each.close()
    assert f"limit of {LIMITS.connections} {'HTTP ' * (port == 'http_port')}connections" in serving.log


async def test_time_to_log_on(serving):
    """A Logon that would take ten seconds to arrive."""
    slow = await Peer("FIRM1").connect(serving.fix_port)
    logon = slow.encode("A", "98=0|108=0|141=Y")
    for byte in logon:
        if not slow.reader.at_eof():
            slow.writer.write(bytes([byte]))
            await asyncio.sleep(10 / len(logon))
    assert await slow.until_closed() == []


async def test_outbound_queue(serving):
    """Each TestRequest comes back as a Heartbeat of its size, which the client never reads."""
    left = (f"112={'x' * 60_000}" for _ in range(10 * OUTBOUND_BYTES // 60_000))
    while first := list(islice(left, 1)):
        stalled = await log_on(serving, "FIRM1")
        stalled.writer.transport.pause_reading()
        await pour(stalled, "1", first)
        await pour(stalled, "1", left)
        stalled.close()
    assert f"over the limit of {OUTBOUND_BYTES} bytes waiting" in serving.log


async def test_out_of_order_queue(serving):
    peer, limit = await log_on(serving, "FIRM1"), LIMITS.out_of_order_messages
    peer.next_out += 1
    bodies = (simple(number, BUY, 1, "2.00") for number in range(10 * limit))
    assert await refusals(peer, "D", bodies, f"limit of {limit} messages") == 1


async def test_subscriptions(serving):
    limit = LIMITS.subscriptions
    bodies = (subscription(number, ABC_CALL) for number in range(10 * limit))
    assert await refusals(await log_on(serving, "MD1"), "V", bodies, f"limit of {limit} subscriptions") == 9 * limit


async def test_http_body_size(serving):
    for _ in range(100):
        with pytest.raises(Rejected, match=f"limit of {LIMITS.http_body_bytes} bytes"):
            await serving.controls.halt("x" * 10 * LIMITS.http_body_bytes)


async def test_message_rate(serving):
    """Ten seconds' worth, at once."""
    bodies, started_ns = (simple(number, BUY, 1, "2.00", "47=F|59=3") for number in range(10 * RATE)), time_ns()
    refused = await refusals(await log_on(serving, "FIRM3"), "D", bodies, f"limit of {RATE} messages a second")
    assert RATE <= 10 * RATE - refused <= RATE * (1 + (time_ns() - started_ns) / 1e9)


async def test_open_orders(serving):
    bodies = (simple(number, BUY, 1, "2.00") for number in range(10 * OPEN_ORDERS))
    refused = await refusals(await log_on(serving, "FIRM1"), "D", bodies, f"limit of {OPEN_ORDERS} open orders")
    assert refused == 9 * OPEN_ORDERS


async def test_strategies(serving):
    """The bystander's is the first."""
    symbols = [each["symbol"] for each in await serving.controls.get("/api/series", root="XYZ7")]
    pairs = (((a, 1), (b, ratio)) for ratio in count(2) for a, b in permutations(symbols, 2))
    bodies = (f"320=d|321=1|167=MLEG|{legs(*pair)}" for pair in islice(pairs, 10 * STRATEGIES))
    refused = await refusals(await log_on(serving, "FIRM2"), "c", bodies, f"limit of {STRATEGIES} strategies")
    assert refused == 9 * STRATEGIES + 1

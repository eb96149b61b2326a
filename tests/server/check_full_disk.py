"""Part of `make limits`: a data folder on a small file system that really fills. It needs the right to mount one."""

import subprocess

import pytest

from tests.support.orders import BUY, simple
from tests.support.peer import TIMEOUT_S, Peer
from tests.support.process import Serving, spreadpit
from tests.support.venue import START_TIME

PADDING = f"47=F|58={'x' * 8000}"


@pytest.fixture
def disk(tmp_path):
    (folder := tmp_path / "disk").mkdir()
    mounted = subprocess.run(["mount", "-t", "tmpfs", "-o", "size=8m", "tmpfs", folder], capture_output=True, text=True)
    if mounted.returncode:
        pytest.skip(f"no file system can be mounted here: {mounted.stderr.strip()}")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def serving(disk, settings=""):
    (config := disk.with_name("exchange.toml")).write_text(f'extends = "default"\n{settings}\n')
    return Serving("--clock=manual", f"--start-time={START_TIME}", f"--data-dir={disk}/data", f"--config={config}")


async def logged_on(server):
    await (peer := Peer("FIRM1")).log_on(server.fix_port)
    return peer


async def live_orders(disk):
    with serving(disk) as server:
        return [order["client_id"] for order in await server.controls.get("/api/orders")]


async def test_it_stops_with_the_cause_and_keeps_all_that_it_acknowledged(disk):
    (ballast := disk / "ballast").write_bytes(bytes(2**20))
    with serving(disk) as server:
        firm = await logged_on(server)
        with pytest.raises((EOFError, ConnectionError)):
            for number in range(2000):
                await firm.ask("D", simple(number, BUY, 1, "2.10", PADDING))
        firm.close()
        assert server.process.wait(TIMEOUT_S) == 1
        assert "cannot be written: No space left on device" in server.log and "Traceback" not in server.log
    ballast.unlink()
    acknowledged, live = [each[11] for each in firm.received if each.type == "8"], await live_orders(disk)
    assert len(acknowledged) > 500 and acknowledged in (live, live[:-1])


async def test_a_stop_with_no_room_for_its_snapshot_exits_with_1(disk):
    with serving(disk) as server:
        firm = await logged_on(server)
        await firm.ask("D", simple("a", BUY, 1, "2.10"))
        await firm.log_out()
        with pytest.raises(OSError, match="No space"):
            (disk / "ballast").write_bytes(bytes(2**23))
        assert server.stop() == 1
        assert "no snapshot could be written at the stop: No space left on device" in server.log
    (disk / "ballast").unlink()
    assert await live_orders(disk) == ["a"]


async def test_with_a_retention_it_never_fills(disk):
    with serving(disk, "journal.keep_mb = 2") as server:
        firm = await logged_on(server)
        await firm.ask("D", simple("stays", BUY, 1, "2.10"))
        for number in range(4000):  # Four times the disk.
            await firm.ask("D", simple(number, BUY, 1, "0.05", f"59=3|{PADDING}"))
        firm.close()
        assert server.stop() == 0
    assert spreadpit("replay", disk / "data").returncode == 0
    assert await live_orders(disk) == ["stays"]

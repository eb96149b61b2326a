"""`serve`, `init`, `check-config`, `hash-password` and `replay`, as a user runs them."""

import re
import resource
import signal
import socket

import pytest
from click.testing import CliRunner

from gateway.cli import main
from tests.support.orders import BUY, simple
from tests.support.peer import Peer
from tests.support.process import Serving, spreadpit
from tests.support.venue import START_TIME

MANUAL = ("--clock=manual", f"--start-time={START_TIME}")


def run(*arguments, **options):
    """For commands that leave the process as they found it."""
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)


async def logged_on(serving):
    firm = Peer("FIRM1")
    await firm.log_on(serving.fix_port)
    return firm


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
async def test_a_signal_logs_sessions_out_and_leaves_a_snapshot(tmp_path, number):
    with Serving(*MANUAL, f"--data-dir={tmp_path}") as serving:
        assert re.fullmatch(r"spreadpit ready fix=127\.0\.0\.1:\d+ http=127\.0\.0\.1:\d+\n", serving.ready_line)
        firm = await logged_on(serving)
        await firm.ask("D", simple("a", BUY, 5, "2.10"))
        serving.process.send_signal(number)
        assert (await firm.receive())[58] == "The exchange is stopping"
        await firm.log_out()
        assert serving.process.wait() == 0
        assert serving.process.stdout.read() == "" and "Traceback" not in serving.log
    assert sorted(path.name for path in tmp_path.iterdir()) == ["journal", "snapshot"]
    assert re.fullmatch(r"verified \d+ records: [\d,]+ commands gave \d+ events\n", run("replay", tmp_path).output)
    assert run("replay", tmp_path, "--from-snapshot").output.startswith("verified 0 records")


async def test_without_a_data_folder_it_says_that_nothing_is_kept_and_keeps_nothing(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with Serving("--away-market=none") as serving:
        assert (await serving.controls.book("XYZ"))["away"]["bid"] is None
        assert list(tmp_path.glob("spreadpit-*/journal"))
        assert serving.stop() == 0
        assert "nothing will be kept" in serving.log
    assert not list(tmp_path.glob("spreadpit-*"))


async def test_a_journal_that_can_grow_no_more_ends_the_server_with_the_cause(tmp_path, start_kept):
    with Serving(*MANUAL, f"--data-dir={tmp_path}") as serving:
        firm, room = await logged_on(serving), (tmp_path / "journal").stat().st_size + 10_000
        resource.prlimit(serving.process.pid, resource.RLIMIT_FSIZE, (room, room))
        with pytest.raises((EOFError, ConnectionError)):
            for number in range(100):
                await firm.ask("D", simple(number, BUY, 5, "2.10"))
        firm.close()
        assert serving.process.wait() == 1
        assert "journal: cannot be written: File too large" in serving.log and "Traceback" not in serving.log
    acknowledged = [each[11] for each in firm.received if each.type == "8"]
    live = [order["client_id"] for order in await (await start_kept()).controls.get("/api/orders")]
    assert acknowledged and acknowledged in (live, live[:-1])


def test_a_port_in_use_is_one_line_and_touches_no_folder(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as held:
        port = held.getsockname()[1]
        result = spreadpit("serve", "--fix-port=0", f"--http-port={port}", f"--data-dir={tmp_path}/data")
    assert (result.returncode, result.stdout, list(tmp_path.iterdir())) == (1, "", [])
    assert re.fullmatch(f"Error: port {port} on 127.0.0.1 is in use; .* --http-port\n", result.stderr)


def test_a_bad_start_time_is_one_line():
    result = spreadpit("serve", "--fix-port=0", "--http-port=0", "--start-time=noon")
    assert result.returncode == 1
    assert re.fullmatch("Error: --start-time: 'noon' is not an ISO 8601 time.*\n", result.stderr)


@pytest.mark.parametrize(
    ("command", "name", "words"),
    [
        ("replay", "", "holds no journal"),
        ("check-config", "none.toml", "No such file"),
        ("check-config", "", "Is a directory"),
        ("check-config", "file", "classes: is required"),
        ("init", "file", "File exists"),
    ],
)
def test_a_failure_is_one_line(tmp_path, command, name, words):
    (tmp_path / "file").touch()
    result = run(command, tmp_path / name)
    assert result.exit_code == 1 and re.fullmatch(f"Error: .*{words}.*\n", result.stderr)


def test_init_writes_a_valid_configuration_and_overwrites_nothing(tmp_path):
    folder = tmp_path / "new" / "venue"
    assert run("init", folder).output.count("wrote") == 4
    assert "class     ABC: stock, price-time" in run("check-config", folder / "exchange.toml").output
    (folder / "exchange.toml").write_text("mine")
    (folder / "dictionaries" / "FIX42.xml").unlink()
    assert run("init", folder).output.count("wrote") == 1
    assert (folder / "exchange.toml").read_text() == "mine"


async def test_hash_password_gives_a_line_that_the_server_takes(start):
    assert run("hash-password", input="\n").exit_code == 1
    venue = await start({"sessions": {"FIRM1": {"password_hash": run("hash-password", input="pw\r\n").output.strip()}}})
    await venue.log_on("FIRM1", extra="554=pw")


@pytest.mark.parametrize(
    ("line", "key"),
    [
        ('sessions.FIRM1.password_env = "SPREADPIT_TEST_UNSET"', "sessions.FIRM1.password_env"),
        ('access.tls_certificate = "none.pem"', "access.tls_certificate"),
        ('pitch.simple = { username = "U", password_env = "SPREADPIT_TEST_UNSET" }', "pitch.simple.password_env"),
        ('pitch.simple.units = [{ number = 2, underlyings = ["NOPE"] }]', "pitch.simple.units"),
        ("classes.S2.roots.S2.strikes = [5]", "classes.S2"),
    ],
)
def test_check_config_refuses_what_a_start_would(tmp_path, line, key):
    (tmp_path / "venue.toml").write_text(f'extends = "default"\n{line}\n')
    result = run("check-config", tmp_path / "venue.toml")
    assert result.exit_code == 1 and f" {key}: " in result.stderr

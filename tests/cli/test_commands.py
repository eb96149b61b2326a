"""`spreadpit demo` and `spreadpit bot` as processes, and what each command says when it cannot start."""

import asyncio
import re
import shutil
import signal
import socket
import subprocess

import pytest
from click.testing import CliRunner

from gateway.cli import main
from spreadpit import Client, Controls, Series
from tests.support.instruments import BUY_WRITE
from tests.support.process import COMMAND, spreadpit

READY = r"ready fix=\S+:(\d+) http=\S+:(\d+)"
KINDS = ("quoter", "flow", "responder", "broker")


@pytest.fixture
async def launch():
    processes = []

    async def launched(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        processes.append(await asyncio.create_subprocess_exec(*COMMAND, *arguments, **pipes, **options))
        return processes[-1]

    yield launched
    for process in processes:
        if process.returncode is None:
            process.terminate()
        await process.communicate()


async def read_until(process, pattern):
    text = ""
    while not (found := re.search(pattern, text, re.DOTALL)):
        line = await asyncio.wait_for(process.stdout.readline(), 60)
        assert line, text + (await process.stderr.read()).decode()
        text += line.decode()
    return found


async def test_the_demo_trades_while_a_user_joins_in(launch):
    demo = await launch("demo", "--fix-port=0", "--http-port=0")
    fix_port, http_port = map(int, (await read_until(demo, READY)).groups())
    await read_until(demo, r"(?=.* COA [^└]*└ (bought|sold))(?=.* C-AIM [^└]*└ (bought|sold))")
    series = Series.parse((await Controls("127.0.0.1", http_port).get("/api/series", root="XYZ"))[-1]["symbol"])
    async with Client("FIRM1", host="127.0.0.1", port=fix_port) as firm:
        assert (await firm.buy(series, 1, "0.01").accepted()).status == "open"
    demo.send_signal(signal.SIGINT)
    output, log = await demo.communicate()
    assert demo.returncode == 0
    assert "Price improvement on the SBBO: $" in output.decode()
    assert log == b""


def test_the_help_cuts_no_commands_line_short():
    assert "..." not in CliRunner().invoke(main, ["--help"], terminal_width=78).output.partition("Commands:")[2]


async def test_a_bot_takes_its_options_from_the_environment(launch, market):
    bot = await launch("bot", "broker", env=market.environ("STOCK1") | {"SPREADPIT_ANSWER": "refuse"})
    await read_until(bot, "broker logged on as STOCK1")
    seller, buyer = await market.client("FIRM1"), await market.client("FIRM2")
    await seller.sell(BUY_WRITE, 1, "96.90", coa=False).accepted()
    order = await buyer.buy(BUY_WRITE, 1, "96.90", coa=False, broker="STOCK1").outcome()
    assert "STOCK1 refused the stock" in order.text
    bot.terminate()
    assert (await bot.communicate(), bot.returncode) == ((b"", b""), 0)


SECURE = """
extends = "default"
access = { tls_certificate = "venue.pem", http_tls = true }
sessions.BOTFLOW = { role = "order-entry", password_env = "SPREADPIT_PASSWORD" }
sessions.MM1 = { role = "order-entry", password_env = "SPREADPIT_PASSWORD" }
"""


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificate")
async def test_the_demo_and_a_bot_with_tls_a_password_and_a_token(launch, tmp_path):
    certificate = "req -x509 -newkey ed25519 -nodes -keyout - -subj /CN=venue -addext subjectAltName=IP:127.0.0.1"
    (tmp_path / "venue.pem").write_bytes(subprocess.check_output(["openssl", *certificate.split()]))
    (tmp_path / "venue.toml").write_text(SECURE)
    secrets = {"SPREADPIT_PASSWORD": "open sesame", "SPREADPIT_TOKEN": "a-token"}
    demo = await launch("demo", "--fix-port=0", "--http-port=0", f"--config={tmp_path}/venue.toml", env=secrets)
    fix_port, http_port = (await read_until(demo, READY)).groups()
    await read_until(demo, "https://.* COA ")
    options = [f"--fix-port={fix_port}", f"--http-port={http_port}", f"--tls-ca={tmp_path}/venue.pem", "--http-tls"]
    await read_until(await launch("bot", "quoter", "--session=MM1", *options, env=secrets), "logged on as MM1")


@pytest.fixture
def held():
    """A port of ours on which nothing listens yet."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder


def complaint(*arguments):
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    (line,) = result.stderr.splitlines()
    assert result.exit_code == 1
    return line


@pytest.mark.parametrize(
    "command", [*(f"bot {kind} --fix-port={{0}}" for kind in KINDS), "run tour --connect=127.0.0.1:{0}"]
)
def test_no_server(held, command):
    port = held.getsockname()[1]
    assert f"no exchange is listening at 127.0.0.1:{port}" in complaint(*command.format(port).split())


@pytest.mark.parametrize(
    ("kind", "option", "words"),
    [
        *((kind, "--session=NOBODY", "NOBODY") for kind in KINDS),
        ("quoter", "--target=CBOE", "CBOE"),
        ("quoter", "--session=MD1", "MD1"),
        ("flow", "--session=MD1", "MD1"),
        ("responder", "--session=FIRM1", "FIRM1"),
        ("broker", "--session=FIRM1", "FIRM1"),
        ("flow", "--root=NOPE", "NOPE"),
    ],
)
async def test_a_wrong_comp_id_or_root(venue, kind, option, words):
    assert words in await asyncio.to_thread(complaint, "bot", kind, option, f"--port={venue.fix_port}")


@pytest.mark.parametrize(("command", "taken", "free"), [("demo", "fix", "http"), ("serve", "http", "fix")])
def test_a_port_in_use(held, command, taken, free):
    held.listen()
    port = held.getsockname()[1]
    result = spreadpit(command, f"--{taken}-port={port}", f"--{free}-port=0")
    (line,) = result.stderr.splitlines()
    assert (result.returncode, result.stdout) == (1, "")
    assert f"port {port} on 127.0.0.1 is in use" in line

"""Explain over HTTP and from the command line, against a server and against its data folder."""

import asyncio
import json
import socket
import subprocess

import pytest
from click.testing import CliRunner

from gateway.cli import main
from spreadpit import Rejected
from tests.support.orders import BUY, SELL, caim, response, simple


async def explain(*arguments):
    return await asyncio.to_thread(CliRunner().invoke, main, ["explain", *map(str, arguments)])


@pytest.fixture
async def traded(start, tmp_path):
    """Agency Order 1 and contra order 2, and response 3, which gets half under 5.38(e)(1)."""
    venue = await start(data_dir=tmp_path)
    await (await venue.log_on("FIRM1")).ask("As", caim("agency", BUY, 20, "1.60"))
    await (await venue.log_on("MM2")).ask("AB", response("007", 1, SELL, 30, "1.60"))
    await venue.advance(100)
    return venue


async def test_every_way_in_gives_the_same_story(traded, tmp_path):
    story = await traded.controls.get("/api/orders/3/explain")
    assert [(step["quantity"], step["rule"]) for step in story["steps"] if step["kind"] == "fill"] == [
        (10, "5.38(e)(1)(C)")
    ]
    assert await traded.controls.get("/api/explain", client_id="007") == story
    auction = await traded.controls.get("/api/auctions/1/explain")
    for source in (("--http-port", traded.http_port), ("--data-dir", tmp_path)):
        for name in (("3",), ("007", "--clordid"), ("007", "--session", "MM2")):
            assert json.loads((await explain(*name, *source, "--json")).stdout) == story
        assert json.loads((await explain("1", "--auction", *source, "--json")).stdout) == auction
        lines = [" ".join(line.split()) for line in (await explain("agency", *source)).stdout.splitlines()]
        assert lines[0] == "Buy 20 XYZ Jan 100/105 call vertical at 1.60"
        assert "MM2 response 3 size 30, counts as 20 gets 10 [5.38(e)(1)(C)]" in lines


async def test_a_story_outlives_a_restart(traded, start, tmp_path):
    before = await traded.controls.get("/api/auctions/1/explain")
    await traded.crash()
    again = await start(data_dir=tmp_path)
    await (await again.log_on("FIRM2")).ask("As", caim("next", BUY, 20, "1.60"))
    assert await again.controls.get("/api/auctions/1/explain") == before
    assert (await again.controls.get("/api/auctions/2/explain"))["steps"][-1]["kind"] == "waiting"


async def test_a_client_id_of_two_sessions_needs_the_session(venue):
    for name in ("FIRM1", "FIRM2"):
        await (await venue.log_on(name)).ask("D", simple("same", BUY, 1, "2.00"))
    with pytest.raises(Rejected, match=r"FIRM1 \(OrderID 1\), FIRM2 \(OrderID 2\); name the session"):
        await venue.controls.get("/api/explain", client_id="same")
    assert (await venue.controls.get("/api/explain", client_id="same", session="FIRM2"))["order"]["order_id"] == 2


async def test_an_order_that_could_not_be_read_has_a_story(venue):
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", simple("odd", BUY, 1, "2.00", symbol="XYZ271399C00100000"))
    await firm.ask("D", simple("bare", BUY, 1, "2.00", more=""))
    await firm.ask("AB", response("lost", 99, SELL, 1, "1.00", symbol="S9"))
    for name in ("odd", "bare", "lost"):
        assert (await venue.controls.get("/api/explain", client_id=name))["summary"].startswith("Rejected: ")


async def test_a_client_id_cannot_steer_the_terminal(venue):
    await (await venue.log_on("FIRM1")).ask("D", simple("\x1b[2J\nx", BUY, 1, "2.00"))
    assert r"ClOrdID \x1b[2J\nx from FIRM1" in (await explain(1, "--http-port", venue.http_port)).stdout


async def test_a_server_with_tls_and_a_token(start, tmp_path, monkeypatch):
    command = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", "key", "-out", "cert"], cwd=tmp_path, check=True, capture_output=True)
    monkeypatch.setenv("SPREADPIT_TOKEN", "open sesame")
    files = {"tls_certificate": str(tmp_path / "cert"), "tls_key": str(tmp_path / "key")}
    venue = await start({"access": {**files, "http_tls": True}})
    arguments = (1, "--http-port", venue.http_port, "--http-tls", "--tls-ca")
    assert "there is no order" in (await explain(*arguments, tmp_path / "cert")).stderr
    assert "not a PEM certificate" in (await explain(*arguments, tmp_path / "key")).stderr


async def test_each_mistake_is_one_line(traded, tmp_path):
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        for arguments, words in {
            ("7", "--http-port", traded.http_port): "no order with OrderID 7; if that is a ClOrdID, add --clordid",
            ("nobody", "--data-dir", tmp_path): "no order with ClOrdID 'nobody'",
            ("2", "--auction", "--http-port", traded.http_port): "no auction 2",
            ("1", "--data-dir", tmp_path / "elsewhere"): "holds no journal",
            ("1", "--http-port", traded.fix_port): "this is the FIX port",
            ("1", "--http-port", unheard.getsockname()[1]): "no exchange is listening",
        }.items():
            result = await explain(*arguments)
            [line] = result.stderr.splitlines()
            assert result.exit_code == 1 and words in line

"""Passwords, TLS, roles, and who may call the HTTP port. Nothing here listens beyond loopback."""

import logging
import ssl
import subprocess

import aiohttp
import pytest

from gateway.errors import UserError
from gateway.passwords import hash_password
from gateway.server.options import ServerOptions, check_exposure
from gateway.settings import load_config
from spreadpit import Client
from tests.support.orders import BUY, CALL_100, cancel, simple
from tests.support.peer import Peer

SECRET = "s3cret=word"
GUARDED = {
    "sessions": {
        "FIRM1": {"password_hash": hash_password(SECRET.encode())},
        "FIRM2": {"password_env": "FIRM2_PASSWORD", "username": "desk"},
    }
}


@pytest.fixture(autouse=True)
def _password(monkeypatch):
    monkeypatch.setenv("FIRM2_PASSWORD", SECRET)


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.parametrize("comp_id", ["FIRM1", "FIRM2"])
async def test_only_the_right_password_logs_on(start, comp_id, version):
    venue = await start(GUARDED)
    for _ in range(2):  # The second time, a hashed password has been seen to be right.
        for wrong in ("", "553=desk", "553=desk|554=wrong", f"553=desk|554={SECRET}x"):
            peer = Peer(comp_id, version)
            assert "Password (554)" in (await peer.log_on(venue.fix_port, f"141=Y|{wrong}"))[58]
            assert await peer.until_closed() == []
        await (await venue.log_on(comp_id, version, f"141=Y|553=desk|554={SECRET}")).log_out()


async def test_a_username_must_match_where_one_is_set(start):
    venue, peer = await start(GUARDED), Peer("FIRM2")
    assert (await peer.log_on(venue.fix_port, f"553=other|554={SECRET}")).type == "5"
    peer.close()


async def test_an_order_sent_right_behind_the_logon_waits_for_the_hash(start):
    venue = await start(GUARDED)
    peer = await Peer("FIRM1").connect(venue.fix_port)
    peer.writer.write(peer.encode("A", f"98=0|108=0|554={SECRET}") + peer.encode("D", simple("a", BUY, 5, "2.10")))
    assert [each.type for each in await peer.sync()] == ["A", "8"]
    peer.close()


async def test_a_reset_with_a_wrong_password_leaves_the_numbers_and_the_store(start):
    venue = await start(GUARDED)
    firm = await venue.log_on("FIRM1", extra=f"554={SECRET}")
    await firm.ask("D", simple("a", BUY, 5, "2.10"))
    await firm.log_out()
    stranger = Peer("FIRM1")
    assert (await stranger.log_on(venue.fix_port, "141=Y|554=wrong")).type == "5"
    stranger.close()
    await venue.log_on(firm, extra=f"554={SECRET}")
    assert [each[11] for each in await firm.resend()] == ["a"]


async def test_a_password_is_never_logged_shown_or_stored(start_kept, tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    venue = await start_kept(GUARDED)
    for port, password in ((venue.fix_port, f"{SECRET}x"), (venue.http_port, SECRET)):
        stray = await Peer("FIRM1").connect(port)
        stray.send("A", f"98=0|108=0|554={password}")
        await stray.reader.read()
        stray.close()
    firm = await venue.log_on("FIRM1", extra=f"554={SECRET}")
    assert (await firm.ask("D", simple("a", BUY, 5, "2.10", f"47=F|554={SECRET}")))[0][150] == "0"
    await firm.ask("D", simple("b", BUY, 5, "2.10", f"47=F|925={SECRET}"))
    shown = repr(venue.server.fix.by_name["FIRM1"].session.recent())
    await venue.stop()
    assert "logged on" in caplog.text
    assert SECRET not in caplog.text + shown
    assert not any(
        SECRET.encode() in path.read_bytes() or b"scrypt" in path.read_bytes() for path in tmp_path.iterdir()
    )


@pytest.mark.parametrize("tag", [554, 925])
async def test_the_client_shows_no_password_in_its_traffic(venue, tag):
    shown = []
    async with Client("FIRM1", host="127.0.0.1", port=venue.fix_port, on_traffic=lambda *it: shown.append(it)) as firm:
        await firm.buy(CALL_100, 1, "2.10", tags=[(tag, SECRET)]).accepted()
    assert [message[tag] for _, way, message in shown if way == "sent" and message.type == "D"] == ["***"]


async def test_a_missing_password_variable_stops_the_start(start, monkeypatch):
    monkeypatch.delenv("FIRM2_PASSWORD")
    with pytest.raises(UserError, match=r"sessions\.FIRM2\.password_env: set the variable"):
        await start(GUARDED)


async def test_a_session_acts_only_in_its_role_for_its_efids_and_on_its_own_orders(venue):
    owner, other, watcher = [await venue.log_on(name) for name in ("FIRM1", "FIRM2", "MD1")]
    await owner.ask("D", simple("a", BUY, 5, "2.10"))
    [answer] = await watcher.ask("D", simple("b", BUY, 5, "2.10"))
    assert answer.type == "j" and "market-data role" in answer[58]
    [answer] = await other.ask("D", "115=FIRM1|" + simple("c", BUY, 5, "2.10"))
    assert answer[150] == "8" and "not an EFID of this session" in answer[58]
    for request in (cancel("a"), "11=x|37=1"):
        assert [each.type for each in await other.ask("F", request)] == ["9"]
    assert [order["client_id"] for order in await venue.controls.get("/api/orders")] == ["a"]


@pytest.fixture(scope="module")
def certificate(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tls")
    command = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-keyout", "key", "-out", "cert"], cwd=folder, check=True, capture_output=True)
    return folder / "cert"


async def test_tls_on_both_ports(start, certificate):
    access = {"tls_certificate": str(certificate), "tls_key": str(certificate.with_name("key")), "http_tls": True}
    venue, trust = await start({"access": access}), ssl.create_default_context(cafile=certificate)
    plain = await Peer("FIRM1").connect(venue.fix_port)
    plain.send("A", "98=0|108=0")
    assert await plain.until_closed() == []
    firm = Peer("FIRM1")
    assert (await firm.log_on(venue.fix_port, tls=trust)).type == "A"
    assert (await firm.ask("D", simple("a", BUY, 5, "2.10")))[0][150] == "0"
    firm.send("5")
    assert [each.type for each in await firm.until_closed()] == ["5"]
    async with (
        aiohttp.ClientSession() as http,
        http.get(f"https://127.0.0.1:{venue.http_port}/healthz", ssl=trust) as got,
    ):
        assert got.status == 200


async def test_a_certificate_without_its_key_stops_the_start(start, certificate):
    with pytest.raises(UserError, match=r"access\.tls_certificate: cannot load"):
        await start({"access": {"tls_certificate": str(certificate)}})


def test_leaving_loopback_needs_passwords_or_a_flag_and_a_token(monkeypatch):
    with pytest.raises(UserError, match=r"sessions have no password.*--allow-no-passwords"):
        check_exposure(ServerOptions(host="0.0.0.0"))
    with pytest.raises(UserError, match="needs a token; set SPREADPIT_TOKEN"):
        check_exposure(ServerOptions(host="0.0.0.0", allow_no_passwords=True))
    monkeypatch.setenv("SPREADPIT_TOKEN", "token")
    check_exposure(ServerOptions(host="0.0.0.0", allow_no_passwords=True))
    sessions = {each.comp_id: {"password_env": "PASSWORD"} for each in load_config().sessions}
    check_exposure(ServerOptions(load_config(None, {"sessions": sessions}), host="0.0.0.0"))


async def test_with_a_token_only_liveness_is_open(start, call, monkeypatch):
    monkeypatch.setenv("SPREADPIT_TOKEN", "token")
    venue = await start()
    assert (await call(venue, "GET", "/healthz")).status == 200
    for path in ("/api/sessions", "/metrics", "/nowhere"):
        for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": "Basic token"}):
            assert (await call(venue, "GET", path, headers=headers)).status == 401
    assert (await call(venue, "GET", "/api/sessions", headers={"Authorization": "bearer token"})).status == 200


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:9000"}, 200),
        ({"Host": "[::1]:9000"}, 200),
        ({"Host": "Pit.Test:8078", "Origin": "http://pit.test:8078"}, 200),
        ({"Host": "elsewhere.test"}, 403),
        ({"Host": "localhost.elsewhere.test"}, 403),
        ({"Host": "localhost:x"}, 403),
        ({"Origin": "http://elsewhere.test"}, 403),
        ({"Host": "localhost:8078", "Origin": "http://localhost:3000"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
async def test_a_foreign_host_or_origin_is_refused(start, call, headers, status):
    venue = await start(allowed_hosts=("pit.test",))
    assert (await call(venue, "POST", "/api/halt", json={"symbol": "ABC"}, headers=headers)).status == status
    [series] = await venue.controls.get("/api/series", root="ABC", limit=1)
    assert series["status"] == ("halted" if status == 200 else "open")


async def test_a_client_s_text_cannot_forge_a_line_of_the_log(venue, caplog):
    firm = await venue.log_on("FIRM1")
    await firm.ask("3", "45=1|58=a\n[error] b\x1b[2J")
    await firm.ask("\n\x1b")
    assert len(caplog.messages) == 2 and all(line.isprintable() for line in caplog.messages)

"""Each limit, set low and just passed. check_limits.py passes the default ones ten times over."""

import asyncio
import socket

import pytest

from tests.support.orders import ABC_CALL, BUY, CALL_95, CALL_100, cancel, legs, simple, spread, subscription
from tests.support.peer import TIMEOUT_S, Peer


async def test_message_size(start):
    firm = await (await start({"limits": {"message_bytes": 1024}})).log_on("FIRM1")
    firm.send("D", simple("a", BUY, 5, "2.10", f"47=F|58={'x' * 1024}"))
    assert "over the limit of 1024 bytes" in (await firm.until_closed())[0][58]


async def test_group_counts_and_digits(venue):
    firm = await venue.log_on("FIRM1")
    [reject] = await firm.ask("AB", spread("a", BUY, 5, "1.00", of=legs(*[(CALL_100, 1)] * 1001)))
    assert (reject.type, reject[371]) == ("3", "555") and "1000" in reject[58]
    [reject] = await firm.ask("D", simple("a", BUY, 10**18, "2.10"))
    assert (reject.type, reject[371]) == ("3", "38") and "18" in reject[58]


@pytest.mark.parametrize("tag", [38, 44, 6253, 9370])
async def test_the_largest_number_that_can_be_read_is_refused_and_can_be_journalled(venue, tag):
    firm = await venue.log_on("FIRM1")
    terms = {38: 5, 44: 1, tag: "9" * 18}
    body = "|".join(f"{key}={value}" for key, value in terms.items())
    [answer] = await firm.ask("AB", f"11=a|167=MLEG|54=1|40=2|47=F|{body}|{legs((CALL_95, 1), (CALL_100, -1))}")
    assert answer[150] == "8"


async def test_at_the_limit_of_connections_the_oldest_idle_one_makes_room(start):
    venue = await start({"limits": {"connections": 2}})
    firm, idle = await venue.log_on("FIRM1"), await Peer("FIRM2").connect(venue.fix_port)
    await venue.log_on("FIRM3")
    assert await idle.until_closed() == []
    late = await Peer("FIRM4").connect(venue.fix_port)
    assert await late.until_closed() == [] and await firm.sync() == []
    assert venue.server.sequencer.stats.problems["connections"] == 2


async def test_idle_http_connections_lock_nobody_out(start):
    venue = await start({"limits": {"connections": 2}})
    oldest, *others = [await Peer("").connect(venue.http_port) for _ in range(3)]
    assert await oldest.until_closed() == []
    assert await venue.controls.get("/healthz")
    for each in others:
        each.close()


async def test_time_to_log_on(start, caplog):
    venue = await start({"limits": {"logon_timeout_ms": 100}})
    assert await (await Peer("FIRM1").connect(venue.fix_port)).until_closed() == []
    assert "No Logon within the limit of 0.1 s" in caplog.text


async def test_a_client_that_skips_a_number_and_keeps_sending(start):
    venue = await start({"limits": {"out_of_order_messages": 5}})
    firm = await venue.log_on("FIRM1")
    firm.next_out += 1
    firm.writer.write(b"".join(firm.encode("D", simple(number, BUY, 5, "2.10")) for number in range(6)))
    request, logout = await firm.until_closed()
    assert request.type == "2" and "over the limit of 5 messages" in logout[58]
    assert await venue.controls.get("/api/orders") == []


async def test_a_client_that_stops_reading_is_dropped_alone_and_can_resend(start, caplog):
    venue = await start({"limits": {"outbound_bytes": 65_536}})
    drop, firm = await venue.log_on("DROP1"), await venue.log_on("FIRM1")
    session, count = venue.server.fix.by_name["DROP1"].session, 0
    drop.writer.transport.pause_reading()
    session.connection.context.transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    async with asyncio.timeout(TIMEOUT_S):
        while session.logged_on:
            count += 1
            assert (await firm.ask("D", simple(count, BUY, 5, "2.10")))[0][150] == "0"
    assert "The client is not reading" in caplog.text
    drop.close()
    await venue.log_on(drop)
    assert [each.integer(11) for each in await drop.resend()] == list(range(1, count + 1))


async def test_held_reports_are_released_rather_than_pile_up(start):
    venue = await start({"limits": {"outbound_bytes": 65_536}})
    firm = await venue.log_on("FIRM1")
    await venue.controls.post("/api/sessions/FIRM1/hold")
    for number in range(500):
        firm.send("D", simple(number, BUY, 5, "2.10"))
    assert [each.integer(11) for each in await firm.sync()] == list(range(500))


async def test_a_flood_is_taken_a_slice_at_a_time(venue):
    flooder, other, owners = await venue.log_on("FIRM1"), await venue.log_on("FIRM2"), []
    venue.observe(lambda entries, _: owners.extend(each.command.session for each in entries))
    flooder.writer.write(b"".join(flooder.encode("D", simple(number, BUY, 5, "2.10")) for number in range(600)))
    await other.ask("D", simple("a", BUY, 5, "2.10"))
    await flooder.sync()
    assert len(owners) == 601 and owners.index("FIRM2") <= 256


async def test_open_orders_and_strategies(start):
    venue = await start({"max_open_orders": 2, "max_strategies": 1})
    firm, other = await venue.log_on("FIRM1"), await venue.log_on("FIRM2")
    answers = [(await firm.ask("AB", spread(name, BUY, 5, "1.50")))[0] for name in "abc"]
    assert [each[150] for each in answers] == ["0", "0", "8"] and "limit of 2 open orders" in answers[2][58]
    [answer] = await other.ask("AB", spread("d", BUY, 5, "3.30", of=legs((CALL_95, 1), (CALL_100, -1))))
    assert "limit of 1 strategies" in answer[58]
    assert (await other.ask("AB", spread("e", BUY, 5, "1.50")))[0][150] == "0"


async def test_subscriptions(start):
    watcher = await (await start({"limits": {"subscriptions": 1}})).log_on("MD1")
    answers = [(await watcher.ask("V", subscription(name, ABC_CALL)))[0] for name in "ab"]
    assert [each.type for each in answers] == ["W", "Y"] and "limit of 1 subscriptions" in answers[1][58]


async def test_http_body_size_whether_declared_or_not(start, call):
    async def pieces():
        yield b" " * 1025

    venue = await start({"limits": {"http_body_bytes": 1024}})
    for body in (b" " * 1025, pieces()):
        assert await call(venue, "POST", "/api/halt", data=body) == (
            413,
            {"error": "the body is over the limit of 1024 bytes"},
        )


async def test_the_message_rate_spares_cancels_and_recovers(wall, start):
    firm = await (await start({"sessions": {"FIRM1": {"max_messages_per_second": 2}}})).log_on("FIRM1")
    answers = [(await firm.ask("D", simple(name, BUY, 5, "2.10")))[0] for name in "abc"]
    assert [each.get(58) for each in answers] == ["", "", "K: over the limit of 2 messages a second"]
    assert (await firm.ask("F", cancel("a")))[0][150] == "4"
    wall.ns += 500_000_000
    assert [(await firm.ask("D", simple(name, BUY, 5, "2.10")))[0][150] for name in "de"] == ["0", "8"]


async def test_over_the_exchanges_rate_a_replace_may_act_as_a_cancel(wall, start):
    firm = await (await start({"max_messages_per_second": 1, "replace_over_rate": "cancel"})).log_on("FIRM1")
    await firm.ask("D", simple("a", BUY, 5, "2.10"))
    (report,) = await firm.ask("G", "11=b|41=a|38=9")
    assert [report[tag] for tag in (150, 11, 41, 38)] == ["4", "b", "a", "5"]
    assert report[58] == "K: a replace over the rate limit acts as a cancel"
    assert [(await firm.ask("G", f"11=c|41={name}|38=9"))[0].type for name in ("a", "unknown")] == ["9", "9"]
    wall.ns += 1_000_000_000
    await firm.ask("D", simple("d", BUY, 5, "2.10"))
    wall.ns += 1_000_000_000
    assert (await firm.ask("G", "11=e|41=d|38=9"))[0][150] == "5"

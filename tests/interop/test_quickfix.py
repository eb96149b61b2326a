"""QuickFIX, validating against the dictionaries that `spreadpit init` writes, trades here and rejects nothing."""

import re
from functools import partial
from pathlib import Path

import pytest

import gateway.fix.roles
from gateway.fix.dialects import spreadpit
from tests.fix.roles.market import A_BY_PARTS, A, B, C, entries, expect

both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])

MESSAGE_TYPES = {"8", "9", "b", "d", "f", "j", "D", "AB", "F", "G", "R", "W", "X", "Y", "y", "UAE", "UCC", "URA", "UVP"}
"""Every application message that the exchange sends."""
EXEC_TYPES = {"4.2": set("01234568DM"), "4.4": set("034568DFGHIM")}


def rejects(market):
    return [reject for peer in market.peers.values() for reject in peer.rejects_sent]


def fills(messages):
    return [message for message in messages if message.get(442) == "3"]


@both_versions
async def test_a_coa_and_a_caim_with_drop_copy_and_market_data(quickfix, version):
    async with quickfix(version) as market:
        await market.quote_legs()
        await market.subscribe("XYZ")

        expect(await market.complex("FIRM1", "44=2.05|9303=BS"), "150=0")
        expect(await market.respond("MM1", ""), "35=R|9370=1|9371=C|555=2", "150=0")
        await market.venue.advance(100)
        market.expect(await market.news("FIRM1"), "150=F|39=2|31=2.00|32=10", f"48={A}|31=3.10", f"48={B}|31=1.10")
        expect(await market.news("MM1"), "442=3|32=10", "442=2", "442=2", "35=UAE|14=10")

        expect(await market.cross("FIRM1", ""), "150=0|11=agency", "150=0|11=contra")
        expect(await market.respond("MM1", "9370=2|44=2.10"), "35=R|9370=2|9371=B", "150=0")
        await market.venue.advance(100)
        expect(fills(await market.news("FIRM1")), "11=agency|32=5", "11=contra|32=5|9730=Ab", "11=agency|32=5|39=2")

        copies = [(copy[9688], copy[32]) for copy in fills(await market.news("DROP1"))]
        assert sorted(copies) == [("FIRM1", "10"), *[("FIRM1", "5")] * 3, ("MM1", "10"), ("MM1", "5")]
        trades = [entry for entry in entries(await market.news("MD1")) if entry[269] == "2"]
        expect(trades, "55=S1|270=2.00|271=10|9375=coa", *["55=S1|270=2.10|271=5|9375=caim"] * 2)
    assert rejects(market) == []


@both_versions
async def test_every_kind_of_message_is_accepted(quickfix, version):
    async with quickfix(version) as market:
        for part in (_market_data, _simple_orders, _auctions, _stock, _floor, _halt_and_close):
            await part(market)
    assert rejects(market) == []
    received = [message for peer in market.peers.values() for message in peer.received]
    assert {message.type for message in received} == MESSAGE_TYPES | {"0", "3", "A"}
    assert {message[150] for message in received if 150 in message} == EXEC_TYPES[version]
    assert {entry[269] for entry in entries(received)} == set("0124AST")
    assert {message[9371] for message in received if message.type == "R"} == set("COBS")


def test_no_kind_of_message_is_left_out():
    paths = [path for each in (gateway.fix.roles, spreadpit) for path in Path(each.__file__).parent.glob("*.py")]
    source = "".join(path.read_text() for path in paths)
    sent = re.findall(r'(?:send\((?:sessions,)?\s*|return )"(\w+)",', source)
    assert {"8", "R", "UVP"} < set(sent) <= MESSAGE_TYPES | {"h", "r"}  # which only the standard has


async def test_the_initiator_file_works_as_written(quickfix):
    async with quickfix() as market:
        expect(await market.complex("FIRM1", "44=0.01|9303=BS"), "150=0")
        for name in ("MM1", "DROP1", "MD1"):
            assert "R" in [message.type for message in await market.news(name)]
    assert rejects(market) == []


async def test_quickfix_does_reject_what_its_dictionary_lacks(quickfix, folder):
    dictionary = folder / "dictionaries/FIX44.xml"
    dictionary.write_text(dictionary.read_text().replace('<field name="LeavesQty" required="N"/>', ""))
    async with quickfix("4.4") as market:
        expect(await market.order("FIRM1", ""))
    expect(market.peers["FIRM1"].rejects_sent, "35=3|371=151")


async def _market_data(market):
    await market.quote_legs()
    await market.subscribe("*", A_BY_PARTS)
    await market.subscribe("NOPE", body="262=n")
    await market.quote(("XYZ270115C00101000", "1", "2"), (C, "2", "1"))
    await market.quote((C, "1", "2"), body="59=3")
    await market.order("MD1", "")


async def _simple_orders(market):
    for change in ("38=ten", "47=", "44=3.105", "11=p|115=FIRM1|1=acct|77=O|59=6|126=20270104-20:00:00"):
        await market.order("FIRM1", change)
    fill = (await market.order("FIRM2", "54=2|38=4"))[1]
    await market.controls.post(f"/api/trades/{fill[17]}/correct", price="3.11")
    for msg_type, body in [
        ("G", "11=q|41=p|38=9"),
        ("H", "11=q"),
        ("H", "11=never"),
        ("F", "11=c|41=never"),
        ("F", "11=c|7700=AB"),
        ("URR", "11=u"),
        ("x", "320=l|559=4"),
        ("c", f"320=d|{market.legs((A, 2), (B, -2))}"),
        ("c", f"11=d|{market.legs((A, 1))}"),
    ]:
        await market.ask("FIRM1", msg_type, body)


async def _auctions(market):
    fill = (await market.complex("FIRM1", "44=2.20"))[1]
    await market.controls.post(f"/api/trades/{fill[17]}/bust")
    await market.complex("FIRM1", "99=1")
    for send, terms in [
        (market.complex, "9303=BS|9732=Y|59=3"),
        (market.complex, "9303=BS|18=G|59=3"),
        (market.cross, "9040=2|9044=2.05"),
        (partial(market.cross, contras=["47=B"]), "549=3|38=500"),
        (market.cross, "549=2|38=1000"),
    ]:
        await send("FIRM1", terms)
        await market.venue.advance(100)
    await market.cross("FIRM1", f"549=2|167=OPT|55={A}|44=3.10|38=1000", legs="", msg_type="s")


async def _stock(market):
    await market.ask("FEED1", "S", "55=XYZ|132=99.95|133=100.05")
    await market.complex("FIRM1", "11=bw|38=3|44=96.90", market.legs(("XYZ", 100, "608=E"), (A, -1)))
    for status in "28":
        await market.complex("FIRM2", "38=1|44=-96.90|22016=STOCK1", market.legs(("XYZ", -100, "624=5"), (A, 1)))
        (order,) = await market.news("STOCK1")
        if status == "8":
            await market.ask("FIRM1", "F", "11=c|41=bw")
        await market.ask("STOCK1", "8", f"11={order[11]}|39={status}|150={status}")


async def _floor(market):
    for send in (market.order, market.complex):
        ack = (await send("FIRM1", "9303=|22303=D"))[-1]
        await market.ask("PAR1", "8", f"11={ack[37]}|150=F|32=1|31={ack[44]}")
        await market.ask("PAR1", "8", f"11={ack[37]}|150=4")


async def _halt_and_close(market):
    await market.ask("FEED1", "f", f"55={A}|326=2")
    await market.complex("FIRM1", "")
    await market.venue.advance(5000)
    await market.ask("FEED1", "f", f"55={A}|326=17")
    await market.controls.set_clock("2027-01-05T15:00:00Z")

"""Subscriptions, snapshots and increments; and what no feed may show."""

import random

import pytest

from tests.fix.roles.market import A_BY_PARTS, ABC, PUT, A, B, C, entries, expect, one_version


async def test_a_snapshot_then_increments_and_trades(quoted):
    await quoted.order("FIRM1", "44=3.00|47=C")
    (snapshot,) = await quoted.subscribe(A_BY_PARTS)
    expect([snapshot], f"35=W|262=m|55={A}|326=17|912=Y")
    expect(entries([snapshot]), "269=0|270=3.00|271=110|346=2|9374=10", "269=1|270=3.20|271=100|346=1|9374=0")
    await quoted.order("FIRM2", "11=a|44=3.05")
    expect(entries(await quoted.news("MD1")), f"279=0|269=0|55={A}|270=3.05|271=10")
    await quoted.order("FIRM3", "54=2|38=12|44=3.00")
    expect(
        entries(await quoted.news("MD1")),
        "279=0|269=2|270=3.05|271=10|9375=book",
        "279=0|269=2|270=3.00|271=2",
        "279=2|269=0|270=3.05",
        "279=1|269=0|270=3.00|271=108|9374=8",
    )
    await quoted.order("FIRM2", f"55={B}|44=1.05")
    expect(await quoted.news("MD1"))


@one_version
async def test_top_of_book_chosen_entry_types_and_unsubscribing(quoted):
    await quoted.order("FIRM1", "44=3.05")
    top = await quoted.subscribe(A, body="264=1|267=1|269=0")
    expect(entries(top), "269=0|270=3.05")
    await quoted.order("FIRM1", "11=deep|44=2.90")
    await quoted.order("FIRM2", "54=2|44=3.05")
    expect(entries(await quoted.news("MD1")), "279=2|270=3.05", "279=0|269=0|270=3.00|271=100")
    expect(await quoted.ask("MD1", "V", "262=m|263=2"))
    assert len(entries(await quoted.subscribe(A, body="263=0"))) == 3
    await quoted.order("FIRM1", "11=later|44=3.06")
    expect(await quoted.news("MD1"))


async def test_a_strategy_shows_its_book_and_sbbo_in_canonical_form(quoted):
    await quoted.join("MD1")
    await quoted.complex("FIRM1", "44=-2.10", quoted.legs((B, 1), (A, -1)))
    definition, snapshot = await quoted.subscribe("S1")
    expect([definition, *definition.group(555)], "35=d|55=S1|323=4", "612=100.00|624=1", "612=105.00|624=2")
    expect(entries([snapshot]), "269=1|270=2.10|271=10", "269=S|270=1.80|271=100|9374=0", "269=T|270=2.20|271=100")
    await quoted.order("FIRM2", "44=3.01|38=7|47=C")
    expect(entries(await quoted.news("MD1")), "279=1|269=S|55=S1|270=1.81|271=7|9374=1")


@one_version
async def test_a_root_covers_its_series_and_strategies(quoted):
    await quoted.complex("FIRM1", "")
    await quoted.order("FIRM1", f"11=abc|55={ABC}")
    snapshots = await quoted.subscribe("XYZ")
    expect(snapshots, f"35=W|55={A}|912=", f"35=W|55={B}", "35=d|55=S1", "35=W|55=S1", "35=W|55=XYZ|268=0|912=Y")
    await quoted.order("FIRM2", f"55={ABC}|44=3.11")
    await quoted.order("FIRM2", f"11=c|55={C}|44=0.10")
    expect(entries(await quoted.news("MD1")), f"55={C}")


async def test_a_halt_is_announced_and_indications_follow(quoted):
    await quoted.complex("FIRM1", "")
    await quoted.subscribe("S1", body="267=1|269=4")
    await quoted.subscribe("S1", name="MD2")
    await quoted.controls.halt(A)
    expect(await quoted.news("MD1"), f"35=f|55={A}|326=2", "35=f|55=S1|326=2")
    await quoted.complex("FIRM2", "55=S1|54=2|38=4", "")
    await quoted.news("MD2")
    await quoted.venue.advance(10_000)
    indication = ["269=4|55=S1|270=2.00|271=4", "269=A|271=6"]
    expect(entries(await quoted.news("MD2")), *indication * 2)
    await quoted.news("MD1")
    await quoted.controls.resume(A)
    expect(await quoted.news("MD1"), f"35=f|55={A}|326=17", "35=f|55=S1|326=17", "35=X|279=2|269=4")


async def test_bad_requests(open_market):
    market = await open_market({"limits": {"subscriptions": 1}})
    for symbol, body, reason in [
        ("NOPE", "", 0),
        (A, "264=-1", 5),
        (A, "265=0", 6),
        (A, "266=N", 7),
        (A, "267=1|269=7", 8),
    ]:
        expect(await market.subscribe(symbol, body=body), f"35=Y|262=m|281={reason}|58=*")
    expect(await market.ask("MD1", "V", "262=m|263=1"), "35=Y|58=*NoRelatedSym (146)*")
    expect(await market.ask("MD1", "V", "262=m|263=2"), "35=Y|58=*MDReqID (262)*")
    expect(await market.subscribe(A), "35=W")
    expect(await market.subscribe(B), "35=Y|281=1")
    expect(await market.subscribe(B, body="262=n"), "35=Y|281=2")


@one_version
async def test_market_data_is_not_resent_and_ends_with_the_connection(quoted):
    await quoted.subscribe("*")
    await quoted.complex("FIRM1", "9303=BS")
    peer = quoted.peers["MD1"]
    await peer.log_out()
    await quoted.venue.log_on(peer)
    await quoted.order("FIRM2", "")
    expect(await peer.resend())


@one_version
async def test_an_expired_series_leaves_the_feed(market):
    await market.order("FIRM1", "59=1")
    await market.subscribe(A)
    await market.controls.set_clock("2027-01-16T12:00:00Z")
    expect(entries(await market.news("MD1")), f"279=2|55={A}|270=3.10")


@one_version
async def test_no_feed_shows_a_response_an_election_or_an_owner(open_market):
    """Two markets that differ only in what is hidden send the same bytes."""

    async def feeds(firm, election, respond):
        market = await open_market()
        await market.quote_legs()
        await market.join("MM4")
        await market.subscribe("*")
        await market.order(firm, f"11={firm}|44=3.01|1={firm}")
        await market.cross(firm, election, f"11={firm}x")
        await market.complex(firm, f"11={firm}y|9303=BS|44={1.95 + respond / 100:.2f}|47={'FC'[respond]}")
        for auction in (1, 2) if respond else ():
            expect((await market.respond("FIRM4", f"11={auction}|9370={auction}")), "150=0")
        seen = await market.news("MD1") + await market.news("MM4")
        assert [message.type for message in seen].count("R") == 4
        return [[field for field in message.fields if field[0] != 52] for message in seen]

    assert await feeds("FIRM1", "", False) == await feeds("FIRM2", "9849=1|44=2.15", True)


@pytest.mark.parametrize("depth", [0, 1, 2])
@one_version
async def test_increments_add_up_to_the_next_snapshot(quoted, depth):
    rng, known = random.Random(depth), {}

    def apply(messages, picture):
        for message in messages:
            for entry in entries([message]):
                key = entry.get(55, message.get(55)), entry[269], entry.get(270) * (entry[269] in "01")
                assert entry[269] == "2" or (key in picture) == (entry.get(279, "0") != "0"), entry
                picture[key] = [entry.get(tag) for tag in (270, 271, 346, 9374)]
                if entry.get(279) == "2" or entry[269] == "2":
                    del picture[key]
        return picture

    apply(await quoted.subscribe("*", body=f"264={depth}"), known)
    for step in range(120):
        symbol, cents = rng.choice([(A, 310), (B, 110), (PUT, 310)])
        terms = f"11={step}|54={rng.randint(1, 2)}|38={rng.randint(1, 60)}|47={rng.choice('CF')}"
        low, high = (f"{(cents + sign * rng.randint(1, 9)) / 100:.2f}" for sign in (-1, 1))
        match rng.randrange(12):
            case 0 | 1 | 2:
                await quoted.order("FIRM1", f"{terms}|55={symbol}|44={rng.choice((low, high))}")
            case 3 | 4 | 5:
                other, net = rng.choice([(B, 2), (PUT, 0)])
                legs = quoted.legs((A, 1), (other, -1))
                await quoted.complex("FIRM1", f"{terms}|44={net + rng.randint(-9, 9) / 100:.2f}", legs)
            case 6 | 7:
                await quoted.quote((symbol, low, high))
            case 8:
                await quoted.ask("FEED1", "S", f"55={symbol}|132={low}|133={high}")
            case 9:
                await quoted.ask("FEED1", "f", f"55={symbol}|326={rng.choice((2, 17, 17))}")
            case _:
                await quoted.ask(rng.choice(("FIRM1", "QUOTE1")), "F", f"11=c|7700=AS|55={symbol}")
        fresh = apply(await quoted.subscribe("XYZ", name="MD2", body=f"263=0|264={depth}"), {})
        assert apply(await quoted.news("MD1"), known) == fresh, step

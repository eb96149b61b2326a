"""Cancels, replaces, mass cancels, lockouts and match trade prevention in the cboe dialect."""

import pytest

from tests.fix.dialects.cboe import order, sessions, spread
from tests.fix.roles.market import ABC, A, B, expect
from tests.support.peer import Peer

FIRM = {"FIRM1": {"firm": "ACME"}, "FIRM2": {"firm": "ACME"}}


@pytest.fixture
async def market(open_market):
    purge = sessions(PURGE1={"role": "purge", "efids": ["FIRM1"]}, FIRM2={"firm_risk_reset": True})
    return await open_market("cboe", settings=purge | {"members": FIRM})


async def live(market):
    return sorted(each["client_id"] for each in await market.controls.get("/api/orders"))


async def test_a_replace_ignores_what_it_cannot_change(market):
    await order(market, "FIRM1", "1=mine")
    body = "11=r|41=o|38=5|1=other|55=ABC|77=C|18=G|200=202702|201=0|202=5"
    expect(await market.ask("FIRM1", "G", body), "150=5|38=5|1=mine|77=O|18=|202=100.00")


@pytest.mark.parametrize("fault", ["44=3.105", "54=2"])
async def test_a_failed_replace_can_cancel_its_order(market, fault):
    await order(market, "FIRM1", "")
    expect(await market.ask("FIRM1", "G", f"11=r|41=o|{fault}|9619=N|1=acct"), "35=9|1=acct")
    expect(await market.ask("FIRM1", "G", f"11=s|41=o|{fault}|9619=Y"), "35=9|11=s", "150=4|11=o|41=")


async def test_a_used_id_is_refused_or_with_97_ignored(market):
    await order(market, "FIRM1", "")
    await market.ask("FIRM1", "G", "11=r|41=o|38=9")
    await market.ask("FIRM1", "F", "11=c|41=nothing")
    for msg_type in "FG":
        for used in "orc":
            expect(await market.ask("FIRM1", msg_type, f"11={used}|41=r|38=9"), "35=9|58=D: *")
            expect(await market.ask("FIRM1", msg_type, f"97=Y|11={used}|41=r|38=9"))
    expect(await market.ask("FIRM1", "F", "97=Y|11=new|41=r|38=9"), "150=4")


async def test_ids_are_free_again_the_next_day(market):
    await order(market, "FIRM1", "59=1")
    await order(market, "FIRM1", "11=day")
    await market.ask("FIRM1", "F", "11=c|41=day")
    await market.venue.advance(86_400_000)
    expect(await market.ask("FIRM1", "G", "11=day|41=o|38=9"), "150=5")
    expect(await market.ask("FIRM1", "F", "11=c|41=day"), "150=4")


async def test_a_cancel_has_the_orders_quantity_and_is_not_too_late(market):
    await order(market, "FIRM1", "")
    expect(await market.ask("FIRM1", "F", "11=a|41=o|38=9"), "35=9|58=*(38)*")
    expect(await market.ask("FIRM1", "F", "11=b|41=o|38=10"), "150=4")
    expect(await market.ask("FIRM1", "F", "11=c|41=o|38=10"), "35=9|102=0|58=J: *")


@pytest.mark.parametrize(
    ("instruction", "left"),
    [("A", []), ("FMNS", ["complex"]), ("FMNC", ["gtc", "simple"]), ("AMNBP", ["gtc"]), ("AMNBC", [])],
)
async def test_the_five_characters_of_a_mass_cancel(market, instruction, left):
    await order(market, "FIRM1", "11=simple")
    await order(market, "FIRM1", "11=gtc|59=1")
    await spread(market, "FIRM1", "11=complex|44=0")
    ignored = "37=x|41=y|38=1|54=2|77=C|55=XYZ|200=202702|201=0|202=5"
    expect(await market.ask("FIRM1", "F", f"11=m|7700={instruction}|{ignored}"), *["150=4"] * (3 - len(left)))
    assert await live(market) == left


async def test_a_summary_needs_its_id_and_a_refusal_repeats_it(market):
    await order(market, "FIRM1", "")
    expect(await market.ask("FIRM1", "F", "11=a|7700=AS"), "35=9|58=*(7695) is required*")
    for instruction in ("AML", "AMNBCX", "Q"):
        expect(await market.ask("FIRM1", "F", f"11=b|7700={instruction}|7695=m"), "35=9|7695=m|58=*(7700)*")
    expect(await market.ask("FIRM1", "F", "11=c|7700=AS|7695=m"), "150=M|20=3|7695=m|7696=1")


async def test_a_lockout_holds_until_a_reset_at_its_own_level(market):
    await order(market, "FIRM1", "11=gtc|59=1")
    await market.ask("FIRM1", "F", "11=m|7700=FMLBP|55=XYZ")
    expect(await order(market, "FIRM1", ""), "150=8|58=s: *")
    expect(await market.ask("FIRM1", "G", "11=r|41=gtc|38=9"), "35=9|58=s: *")
    expect(await order(market, "FIRM1", f"11=abc|55={ABC}"), "150=0")
    expect(await order(market, "FIRM2", ""), "150=0")
    expect(await order(market, "FIRM1", "7692=E"), "150=8|58=s: *")
    expect(await order(market, "FIRM1", "7692=T"), "150=0")
    await market.ask("FIRM1", "F", "11=n|7700=FSL|7695=m")
    expect(await order(market, "FIRM1", f"55={ABC}|7692=S"), "150=8|58=f: *")
    expect(await order(market, "FIRM1", "7692=F"), "150=8|58=*firm_risk_reset*")
    expect(await order(market, "FIRM1", "7692=TE"), "150=0")


@pytest.mark.parametrize(
    ("letters", "outcome"), [("T", "150=8|58=s: *"), ("S", "150=0"), ("F", "150=0"), ("G", "150=0")]
)
async def test_a_risk_reset_rides_on_an_order(open_market, letters, outcome):
    limits = {"risk_limits": [{"firm": "FIRM1", "contracts": 5, "window_ms": 60_000}]}
    market = await open_market("cboe", settings=limits | sessions(FIRM1={"firm_risk_reset": True}))
    await order(market, "FIRM1", "")
    await order(market, "FIRM2", "54=2|38=5")
    expect(await market.news("FIRM1"), "150=1", "150=4|58=s: *")
    expect(await spread(market, "FIRM1", f"44=0|7692={letters}"), outcome)


async def test_a_purge_reaches_all_the_firms_sessions_and_can_lock_a_group(market):
    for name, group in (("FIRM1", 1), ("FIRM1", 2), ("FIRM2", 1), ("FIRM3", 1)):
        await order(market, name, f"11={name}-{group}|7699={group}")
    purge = "60=20270104-15:00:00|7695=p"
    expect(await market.ask("PURGE1", "F", f"{purge}|7700=FSL|7698=1|7699=2"), "150=M|20=3|7696=1|11=")
    expect(await order(market, "FIRM1", "7699=2"), "150=4|11=FIRM1-2", "150=8|58=f: *")
    expect(await order(market, "FIRM1", "7699=2|7692=C"), "150=0")
    expect(await market.ask("PURGE1", "F", f"{purge}|7700=AB"), "150=M|7696=3")
    assert await live(market) == ["FIRM3-1"]
    expect(await market.ask("PURGE1", "F", "11=c|41=o"), "35=9|58=*(7700) is required*")
    expect(await order(market, "PURGE1", ""), "35=j|380=3")


async def test_a_lockout_and_used_ids_outlast_a_restart(start_kept, restart):
    venue = await start_kept({"dialect": "cboe"})
    firm = await venue.log_on("FIRM1")
    await firm.ask("F", "11=m|7700=FML")
    venue = await restart(venue, {"dialect": "cboe"})
    firm = await venue.log_on(Peer("FIRM1"), extra="141=Y")
    expect(await firm.ask("D", f"11=o|55={A}|54=1|38=1|40=2|44=1|47=M"), "150=8|58=f: *")
    expect(await firm.ask("F", "11=m|7700=A"), "35=9|58=D: *")


@pytest.mark.parametrize(
    ("settings", "left"),
    [({}, []), ({"cancel_gtc_on_disconnect": False}, ["gtc"]), ({"cancel_on_disconnect": False}, ["day", "gtc"])],
)
async def test_a_logout_cancels_everything_by_default(open_market, settings, left):
    market = await open_market("cboe", settings=sessions(FIRM1=settings))
    await order(market, "FIRM1", "11=day")
    await order(market, "FIRM1", "11=gtc|59=1")
    await market.peers["FIRM1"].log_out()
    assert await live(market) == left


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize(
    ("code", "size", "reports"),
    [
        ("N", 4, ["150=4|11=new|198=1D0000000001"]),
        ("S", 4, ["150=4|11=new|198=1D0000000001"]),
        ("S", 10, ["150=4|11=o|198=1D0000000003", "150=4|11=new|198=1D0000000001"]),
        ("S", 14, ["150=1|32=6", "150=4|11=o|198=1D0000000003"]),
        ("D", 4, ["150=D|11=o|38=6|151=6|378=5", "150=4|11=new"]),
        ("d", 4, ["150=D|11=o|38=10|151=6", "150=4|11=new"]),
        ("D", 14, ["150=D|11=new|38=4|151=4", "150=2|38=4|32=4", "150=4|11=o"]),
        ("d", 14, ["150=D|11=new|38=14|151=4", "150=2|39=2|38=14|14=4|151=0", "150=4|11=o"]),
    ],
)
async def test_match_trade_prevention_by_size(open_market, is_complex, code, size, reports):
    """The firm bids for 10, and another for 6 behind it. Then the firm sells."""
    market = await open_market("cboe", "4.4", {"classes": {"XYZ": {"algorithm": "price-time"}}})
    for series, bid, offer in ((A, "3.00", "3.20"), (B, "1.00", "1.20")):
        await market.controls.nbbo(series, bid, offer)
    send = spread if is_complex else order
    await send(market, "FIRM1", "7928=NF")
    await send(market, "FIRM3", "38=6")
    received = await send(market, "FIRM1", f"11=new|54=2|38={size}|7928={code}F")
    if is_complex and code != "N":  # 5.33(b)(5) gives a complex order only Cancel Newest, Oldest and Both.
        expect(received, "150=8|11=new|58=*MTP modifiers for a complex order*")
        return
    on_44 = [each.replace("150=1", "150=F").replace("150=2", "150=F") for each in reports]
    expect([each for each in received if each.get(442) != "2"], "150=0", *on_44)

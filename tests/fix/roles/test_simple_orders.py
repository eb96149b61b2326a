"""NewOrderSingle and its reports."""

from tests.fix.roles.market import A_BY_PARTS, ABC, PUT, A, expect, one_version


async def test_an_order_is_acknowledged_and_then_filled(market):
    expect(
        await market.order("FIRM1", "11=sell|54=2|1=acct|77=O"),
        f"35=8|150=0|39=0|11=sell|37=1|54=2|38=10|151=10|14=0|6=0|40=2|44=3.10|47=F|59=0|1=acct|77=O|55={A}|48={A}"
        "|60=20270104-15:00:00.000",
    )
    market.expect(
        await market.order("FIRM2", "11=buy|38=4|44=3.15"),
        "150=0|11=buy|37=2",
        "150=F|39=2|11=buy|31=3.10|32=4|44=3.15|151=0|14=4|6=3.10|442=1|9730=R|880=1|9372=5.32",
    )
    market.expect(await market.news("FIRM1"), "150=F|39=1|11=sell|31=3.10|32=4|151=6|14=4|442=1|9730=A|880=1")


async def test_exec_trans_type_is_only_on_42(market):
    expect(await market.order("FIRM1", ""), "20=0" if market.version == "4.2" else "20=")


async def test_every_way_to_name_a_series(market):
    names = [
        A_BY_PARTS,
        "55=XYZ|541=20270115|201=1|202=100",
        "55=XYZ|200=20270115|201=1|202=100.0000",
        "55=XYZ|541=20270115|461=OCXXXS|202=100",
        "55=XYZ   270115C00100000",
        f"55={A}|167=OPT|200=202701|205=15|201=1|202=100",
    ]
    for number, name in enumerate(names):
        symbol = name.partition("55=")[2].partition("|")[0]
        expect(await market.order("FIRM1", f"11={number}|{name}"), f"150=0|{A_BY_PARTS.replace('XYZ', symbol)}|48={A}")
    expect(await market.order("FIRM1", "55=XYZ|541=20270115|201=0|202=100"), f"48={PUT}|201=0")
    expect(await market.order("FIRM1", "11=p|55=XYZ|541=20270115|461=OPASPS|202=100"), f"150=0|48={PUT}|201=0")
    for call in (A_BY_PARTS, f"55={A}"):
        expect(await market.order("FIRM1", f"11=x|{call}|461=OPASPS"), "150=8|58=Z: CFICode (461) contradicts*")


@one_version
async def test_orders_of_one_shape_keep_their_own_values(market):
    """What was read from one order is remembered for the next, and nothing else may come with it."""
    for number in range(40):
        terms = f"11=n{number}|38={number + 1}|44=1.{number:02}|47={'CUFBMNJL'[number % 8]}|1=a{number % 2}"
        expect(await market.order("FIRM1", terms), f"150=0|{terms}")
    expect(await market.order("FIRM2", "11=n0|38=1|44=1.00|47=C|1=a0"), "150=0|11=n0")
    for bad in ("38=0", "44=1.00001", f"11={'x' * 21}"):
        expect(await market.order("FIRM1", f"47=C|1=a0|{bad}"), f"150=8|58=Z: *({bad[:2]})*")
    expect(await market.news("FIRM2"))


async def test_average_price_over_two_levels(market):
    await market.order("FIRM1", "11=a|54=2|38=1|44=3.10")
    await market.order("FIRM1", "11=b|54=2|38=2|44=3.11")
    market.expect(
        await market.order("FIRM2", "38=3|40=1|44="),
        "150=0|40=1|44=",
        "150=F|39=1|31=3.10|6=3.10",
        "150=F|39=2|31=3.11|6=3.1067",
    )


@one_version
async def test_ioc_and_fok(market):
    await market.order("FIRM1", "54=2|38=4")
    expect(await market.order("FIRM2", "59=4"), "150=0|59=4", "150=4|39=4|14=0|151=0|84=10|58=N: *")
    expect(await market.order("FIRM2", "59=3"), "150=0|59=3", "150=F|32=4", "150=4|39=4|14=4|151=0|84=6|58=N: *")


async def test_day_orders_are_done_for_the_day_and_others_last(market):
    await market.order("FIRM1", "11=day")
    await market.order("FIRM1", "11=gtc|59=1")
    expect(await market.order("FIRM1", "11=gtd|59=6|126=20270105-16:00:00"), "150=0|59=6|126=20270105-16:00:00.000")
    await market.controls.set_clock("2027-01-05T15:59:59Z")
    expect(await market.news("FIRM1"), "11=day|150=3|39=3|151=0|58=X: *")
    expect(await market.ask("FIRM1", "H", "11=day"), "39=3|17=0|151=0")
    expect(await market.ask("FIRM1", "F", "11=c|41=day"), "35=9|39=3|102=0")
    await market.venue.advance(1000)
    expect(await market.news("FIRM1"), "11=gtd|150=4|39=4|58=X: *|60=20270105-16:00:00.000")
    expect(await market.ask("FIRM1", "H", "11=gtd"), "39=4|17=0")


@one_version
async def test_an_opening_order_trades_at_the_opening(market):
    await market.controls.halt(A)
    await market.order("FIRM1", "54=2|38=4")
    expect(await market.order("FIRM2", "59=2"), "150=0|59=2")
    await market.controls.resume(A)
    expect(await market.news("FIRM2"), "150=F|32=4|9730=C", "150=4|84=6|58=X: *")


@one_version
async def test_session_eligibility(open_market):
    market = await open_market({"hours": {}})
    await market.controls.set_clock("2027-01-04T16:10:00-05:00")
    for code in "RAB":
        await market.order("FIRM1", f"11={code}|55=SPX270115C05000000|22017={code}")
    await market.controls.set_clock("2027-01-04T16:20:00-05:00")
    expect(await market.news("FIRM1"), "11=R|150=3")
    await market.controls.set_clock("2027-01-04T21:00:00-05:00")
    expect(await market.news("FIRM1"), "11=A|150=3", "11=B|150=3")
    await market.order("FIRM1", "11=B|55=SPX270115C05000000|22017=B")
    await market.order("FIRM1", "11=A|55=SPX270115C05000000|22017=A")
    await market.order("FIRM2", "55=SPX270115C05000000|22017=A|54=2|38=20")
    expect(await market.news("FIRM1"), "11=A|150=F|32=10")


async def test_an_order_that_would_lock_the_away_market_is_restated(market):
    await market.controls.nbbo(A, "3.00", "3.10")
    expect(await market.order("FIRM1", ""), "150=0|44=3.10", "150=D|39=0|378=3|44=3.09|58=Z: *[5.32]")


@one_version
async def test_post_only_does_not_take(market):
    await market.order("FIRM1", "54=2")
    expect(await market.order("FIRM2", "9303=P"), "150=8|39=8|9303=P|58=W: *")


@one_version
async def test_match_trade_prevention(open_market):
    members = {"E1": {"firm": "E"}, "E2": {"firm": "E"}}
    market = await open_market({"members": members, "sessions": {"FIRM1": {"efids": ["E1", "E2"]}}})
    traded = ["11=new|150=F", "11=old|150=F"]
    for resting, arriving, outcome in [
        ("7928=NM", "7928=NM", ["11=new|150=4|58=V: *"]),
        ("7928=NM", "7928=OM", ["11=old|150=4|58=V: *"]),
        ("7928=NF", "7928=BF|115=E2", ["11=old|150=4|58=V: *", "11=new|150=4|58=V: *"]),
        ("7928=NM", "7928=NM|115=E2", traded),
        ("7928=NMa", "7928=NMb", traded),
    ]:
        await market.order("FIRM1", f"11=old|54=2|{resting}")
        expect(await market.order("FIRM1", f"11=new|{arriving}"), "150=0", *outcome)
        await market.ask("FIRM1", "F", "11=c|7700=AM")


@one_version
async def test_nothing_trades_if_self_match_prevention_leaves_too_little(market):
    await market.order("FIRM2", f"55={ABC}|54=2|38=6")
    await market.order("FIRM1", f"55={ABC}|11=own|54=2|38=4|7928=OM")
    for whole in ("59=4", "59=3|18=G"):
        expect(await market.order("FIRM1", f"55={ABC}|7928=OM|{whole}"), "150=0", "11=o|150=4|14=0")
    expect(await market.news("FIRM2"))


async def test_a_client_id_is_a_duplicate_only_while_its_order_lives(market):
    await market.order("FIRM1", "")
    expect(await market.order("FIRM1", ""), "150=8|39=8|103=6|58=D: *")
    expect(await market.order("FIRM2", ""), "150=0")
    await market.ask("FIRM1", "F", "11=c|41=o")
    expect(await market.order("FIRM1", ""), "150=0")


async def test_poss_resend_does_not_trade_twice(market):
    await market.order("FIRM2", "54=2|38=50")
    order = f"11=o|55={A}|54=1|38=10|40=2|44=3.10|47=F"
    market.expect(await market.ask("FIRM1", "D", f"97=Y|{order}"), "150=0", "150=F|39=2")
    status = "150=2|20=3" if market.version == "4.2" else "150=I"
    expect(await market.ask("FIRM1", "D", f"97=Y|{order}"), f"{status}|39=2|14=10|32=")
    assert len(await market.news("FIRM2")) == 1


@one_version
async def test_texts_stay_as_they_were_sent(market):
    expect(await market.order("FIRM1", "11=a=b %s {0} é|1=150=F"), "150=0|11=a=b %s {0} é|1=150=F")
    data = "\x0138=99\x0110=000\x018=FIX.4.4\x01"
    expect(await market.order("FIRM1", f"354={len(data)}|355={data}"), "150=0|38=10")


@one_version
async def test_the_risk_monitor_and_its_reset(open_market):
    market = await open_market({"risk_limits": [{"firm": "FIRM1", "contracts": 5}]})
    await market.order("FIRM1", "54=2")
    await market.order("FIRM2", "38=5")
    expect(await market.news("FIRM1"), "150=F", "150=4|58=A: *[5.34(c)]")
    expect(await market.order("FIRM1", ""), "150=8|58=*[5.34(c)]")
    expect(await market.ask("FIRM1", "URR", "11=u|55=NOPE"), "35=j|379=u|380=2|58=Y: *")
    expect(await market.ask("FIRM1", "URR", "11=u|55=XYZ"), "35=URA|11=u|55=XYZ")
    expect(await market.order("FIRM1", ""), "150=0")

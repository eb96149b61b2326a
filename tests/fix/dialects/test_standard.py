"""The standard dialect. All that it is sent here must also pass QuickFIX's stock dictionaries, if at hand."""

import uuid

import pytest

from tests.fix.roles.market import ABC, A, B, C, amend, entries, expect

both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])
SERIES = f"55=XYZ|48={A}|22=8"
LEGS = f"555=2|600=XYZ|602={A}|603=8|623=1|624=1|600=XYZ|608=OCXXXX|610=20270115|612=105|623=1|624=2"
RELATED = f"146=2|311=XYZ|309={A}|305=8|319=1|54=1|311=XYZ|313=202701|314=15|315=1|316=105|319=1|54=2"


@pytest.fixture
def version():
    return "4.4"


@pytest.fixture
async def market(open_market, version):
    market = await open_market("standard", version, {"sessions": {"FIRM2": {"capacity": "U"}}})
    await market.quote_legs()
    return market


async def order(market, name, body):
    return await market.ask(name, "D", amend(f"11=o|21=1|{SERIES}|54=1|38=10|40=2|44=3.10", body))


async def spread(market, name, body):
    return await market.ask(name, "AB", amend("11=s|55=[N/A]|54=1|38=10|40=2|44=2.00", body) + "|" + LEGS)


async def capacity(market, name, tags):
    report = (await order(market, name, f"11={uuid.uuid4()}|{tags}"))[0]
    return (await market.controls.get(f"/api/orders/{report[37]}"))["capacity"] if report[150] == "0" else None


@both_versions
async def test_capacity(market, version):
    cases = {"": "F", "204=0|528=P": "C", "204=1|529=5": "F", "529=4 5|528=A": "M", "528=A": "C", "528=I": "C"}
    cases |= {"528=G": "F", "528=P": "F", "528=R": "F", "528=W": "B"}
    if version == "4.4":
        cases |= {"47=J|204=0": "J", "47=A": None}
    else:
        cases |= {"47=A|204=1": "C", "47=I": "C", "47=P": "F", "47=W": "B", "47=C": None}
    assert {tags: await capacity(market, "FIRM1", tags) for tags in cases} == cases
    assert await capacity(market, "FIRM2", "") == "U"


@both_versions
async def test_a_uuid_fits_and_a_series_has_a_security_id(market, version):
    first, second = uuid.uuid4(), "x" * 64
    expect(await order(market, "FIRM1", f"11={first}|55=[N/A]"), f"150=0|11={first}|48={A}|22=8|202=100.00")
    expect(await market.ask("FIRM1", "G", f"11={second}|41={first}|{SERIES}|54=1|38=5|40=2|44=3.10"), "150=5|38=5")
    expect(await market.ask("FIRM1", "G", f"11=r|41={second}|55=XYZ|48={B}|22=8"), "35=9|58=*cannot be changed*")
    expect(await order(market, "FIRM1", f"11={second}x"), "150=8|58=*64*")
    expect(await order(market, "FIRM1", "55=ABC"), "150=8|58=*contradicts SecurityID*")
    expect(await order(market, "FIRM1", "59=6|432=20270105|18=6"), "150=0|126=20270106-04:59:59.000")


async def test_a_spread_is_bought_or_sold_by_its_legs_and_names_its_paragraph(market):
    await spread(market, "FIRM1", "54=2|9303=BL")
    reports = await spread(market, "FIRM2", "9303=BL")
    package = "150=F|442=3|31=2.00|48=S1|851=2|58=[5.33(e)*"
    expect(reports, "150=0|555=2", package, f"48={A}|54=1|527={reports[1][17]}|654=1", f"48={B}|54=2")
    expect(await market.news("FIRM1"), "442=3|54=2|851=1", f"48={A}|54=2", f"48={B}|54=1")


@pytest.mark.parametrize("version", ["4.2"])
async def test_on_4_2_a_definition_gives_an_id_that_a_single_order_trades(market):
    await market.join("MM1", "DROP1")
    expect(await market.ask("FIRM1", "c", f"320=d|321=1|{RELATED}"), f"35=d|323=1|55=S1|146=2|309={A}")
    turned = RELATED.replace("54=1", "54=x").replace("54=2", "54=1").replace("54=x", "54=2")
    expect(await market.ask("FIRM1", "c", f"320=d|321=1|{turned}"), "323=2|55=S1|54=1")
    expect(await order(market, "FIRM1", "55=S1|48=|22=|44=2.05"), "150=0|55=S1")
    expect(await market.ask("MM1", "c", "320=q|321=0|55=S1"), "35=R|131=1|55=S1|54=1|38=10", "35=d|146=2")
    expect(await order(market, "MM1", "55=S1|48=|22=|54=2|44=2.00|117=1"), "150=0")
    await market.venue.advance(100)
    expect(await market.news("FIRM1"), "150=2|442=3|31=2.00", f"48={A}", f"48={B}")
    assert {(each[76], each[109]) for each in await market.news("DROP1") if each.type == "8"} == {
        ("FIRM1",) * 2,
        ("MM1",) * 2,
    }
    expect(await market.ask("FIRM1", "c", "320=l|321=3|55=ABC"), "35=d|323=4|393=6|146=6")


async def test_an_auction_is_a_quote_request_and_its_end_a_reject_of_it(market):
    await market.join("MM1")
    await spread(market, "FIRM1", "44=2.05")
    reports = await market.ask("MM1", "AB", "11=r|117=1|55=S1|54=2|38=10|40=2|44=2.00|529=5|555=0")
    expect(reports, f"35=R|131=1|55=S1|54=1|38=10|602={A}|58=COA [5.33(d)*", "150=0|693=1")
    await market.venue.advance(100)
    expect(await market.news("MM1"), "150=F|32=10", "442=2", "442=2", "35=AG|131=1|58=traded 10 at 2.00*")


@pytest.mark.parametrize(("cross_type", "kind"), [(1, "C-SAM"), (2, "C-AIM"), (4, "C-AIM")])
async def test_a_strategys_cross_starts_an_auction_for_the_side_that_550_names(market, cross_type, kind):
    await market.join("MM1")
    sides = "552=2|54=1|11=contra|38=500|528=W|54=2|11=agency|38=500|528=A"
    reports = await market.ask("FIRM1", "s", f"548=x|549={cross_type}|550=2|{sides}|55=XYZ|{LEGS}|40=2|44=1.90")
    expect(reports, "150=0|11=agency|548=x|528=A", "150=0|11=contra")
    expect(await market.news("MM1"), f"35=R|54=2|58={kind} *")


async def test_a_cross_in_a_series_is_a_qcc(market):
    sides = "552=2|54=1|11=a|453=1|448=ME|447=D|452=3|38=1000|528=A|54=2|11=b|38=1000|528=P"
    reports = await market.ask("FIRM1", "s", f"548=x|549=1|550=0|{sides}|{SERIES}|40=2|44=3.10")
    expect(reports, "150=0|11=a", "150=0|11=b", "150=F|32=1000", "150=F|32=1000")


async def test_a_list_comes_in_fragments(open_market):
    market = await open_market("standard", "4.4", {"classes": {"ABC": {"roots": {"ABC": {"expiry_count": 20}}}}})
    for name in ("FIRM1", "MD1"):
        expect(await market.ask(name, "x", "320=l|559=0|55=ABC"), "35=y|560=0|393=120|893=N|146=100", "893=Y|146=20")
    expect(await market.ask("MD1", "x", "320=l|559=0|55=XYZ|200=202701|201=1|202=105"), f"146=2|48={B}|231=100")
    expect(await market.ask("MD1", "x", "320=l|559=0|55=NONE"), "560=2|146=")


@both_versions
async def test_trading_status_is_answered_and_followed(market, version):
    expect(await market.ask("FIRM1", "e", f"324=e|263=1|{SERIES}"), f"35=f|324=e|55={A}|326=17|325=N")
    expect(await market.ask("MD1", "e", "324=e|263=0|55=NONE"), "35=f|326=20")
    expect(await market.ask("FIRM1", "g", "335=g|263=0"), "35=h|335=g|336=RTH|340=2")
    expect(await market.ask("FIRM1", "g", "335=g|263=0|336=GTH"), "336=GTH|340=3")
    await market.controls.halt("XYZ")
    expect(await market.news("FIRM1"), "35=f|324=e|326=2|325=Y")
    expect(await market.ask("FIRM1", "e", f"324=e|263=2|{SERIES}"))
    await market.controls.resume("XYZ")
    expect(await market.news("FIRM1"))
    await market.news("MD1")


async def test_status_and_cancels_in_bulk(market):
    await order(market, "FIRM1", "11=buy")
    await order(market, "FIRM1", "11=sell|54=2|44=3.15")
    await order(market, "FIRM1", f"11=abc|55=ABC|48={ABC}")
    await order(market, "FIRM2", "")
    status = "150=I|584=m|911=2"
    expect(await market.ask("FIRM1", "AF", "584=m|585=2|311=XYZ"), f"{status}|11=buy|912=N", f"{status}|912=Y")
    expect(await market.ask("FIRM1", "q", f"11=q|530=1|{SERIES}|54=2"), "150=4|11=sell", "35=r|11=q|531=1|533=1")
    expect(await market.ask("FIRM1", "q", "11=q|530=2|311=NONE"), "35=r|531=0|532=2")
    expect(await market.ask("FIRM1", "q", "11=q|530=3"), "35=r|531=0|532=0")
    expect(await market.ask("FIRM1", "q", "11=q|530=7"), "150=4", "150=4", "531=7|533=2")
    expect(await market.ask("FIRM1", "AF", "584=m|585=7"), "150=I|911=0|912=Y")


@both_versions
async def test_quotes_are_cancelled_and_orders_stay(market, version):
    await order(market, "QUOTE1", "")
    expect(await market.quote((C, "1", "0.5")), "35=b|297=5|368=8")
    expect(await market.ask("QUOTE1", "Z", f"117=z|298=1|295=1|{SERIES}"), *[f"150=4|48={A}"] * 2, "35=b|117=z|297=1")
    expect(await market.ask("QUOTE1", "Z", "117=z|298=4"), *[f"150=4|48={B}"] * 2, "297=4")
    assert [each["client_id"] for each in await market.controls.get("/api/orders")] == ["o"]


@both_versions
async def test_the_sbbo_is_sent_only_when_asked_for(open_market, version):
    market = await open_market("standard", version)
    await market.quote_legs()
    await market.ask("FIRM1", "c", f"320=d|321=1|{RELATED if version == '4.2' else LEGS}")
    assert {entry[269] for entry in entries(await market.subscribe("*"))} == {"0", "1"}
    asked = entries(await market.ask("MD1", "V", "262=n|263=0|264=0|267=2|269=S|269=T|146=1|55=S1"))
    expect(asked, "269=S|270=1.80|9374=", "269=T|270=2.20")
    market.peers["MD1"].received.pop(-2)  # the one exception to the stock dictionary


@both_versions
async def test_busts_brokers_and_the_floor_stay_within_the_standard(market, version):
    await market.join("STOCK1", "PAR1", "DROP1")
    await market.subscribe("*")
    _, fill = await order(market, "FIRM1", "44=3.20")
    await market.controls.post(f"/api/trades/{fill[17]}/correct", price="3.19")
    await market.controls.post(f"/api/trades/{fill[17]}/bust")
    kinds = ("20=2", "20=1") if version == "4.2" else ("150=G", "150=H")
    expect(await market.news("FIRM1"), *[f"35=8|{kind}|19={fill[17]}|31=3.19|14=10" for kind in kinds])
    await market.ask("FIRM1", "c", f"320=d|321=1|{RELATED if version == '4.2' else LEGS}")
    for client_id, terms in (("a", ""), ("b", "55=S1|48=|22=|44=2.00")):
        await order(market, "FIRM1", f"11={client_id}|22303=D|{terms}")
        await market.ask("FIRM1", "G", f"11={client_id}2|41={client_id}|38=5")
        await market.ask("FIRM1", "F", f"11=c|41={client_id}2")
    assert [each.type for each in await market.news("PAR1")] == [*"DGF", "D" if version == "4.2" else "AB", *"GF"]
    await market.controls.nbbo("XYZ", "99.95", "100.05")
    expect(await order(market, "FIRM1", "11=h|48=|22=|167=CS|40=1|44=|22016=STOCK1"), "150=0|167=CS")
    expect(await market.news("STOCK1"), "35=D|167=CS")
    for name in ("DROP1", "MD1"):
        assert await market.news(name)


async def test_a_leg_whose_osi_symbol_has_another_source_is_not_taken_for_stock(market):
    legs = f"555=2|600=XYZ|602={A}|603=4|623=100|624=1|600={B}|623=1|624=2"
    expect(await market.ask("FIRM1", "AB", f"11=s|55=[N/A]|54=1|38=1|40=2|44=90|{legs}"), "150=8|58=*(603) must be 8*")

"""QuickFIX does a day's work in the other two dialects, with no Reject in either direction."""

import shutil

import pytest

from tests.fix.dialects.cboe import FIRST_AUCTION, SPREAD, cross, order, spread
from tests.fix.roles.dictionaries import STOCK
from tests.fix.roles.market import A, B, entries, expect

NOW = "60=20270104-15:00:00"
SERIES = f"55=XYZ|48={A}|22=8"
LEGS = f"555=2|600=XYZ|602={A}|603=8|623=1|624=1|600=XYZ|602={B}|603=8|623=1|624=2"
QUOTES = f"117=q|296=1|302=s|311=XYZ|304=2|295=2|299=a|55={A}|132=3|133=3.20|134=100|135=100"
QUOTES += f"|299=b|55={B}|132=1|133=1.20|134=100|135=100"
SUBSCRIBE = "262=m|263=1|264=0|265=1|267=3|269=0|269=1|269=2|146=1|55=XYZ"


@pytest.fixture(params=["stock", "written"])
def dictionaries(request, folder):
    """QuickFIX's own, unmodified, or those that `init` writes."""
    if request.param == "stock":
        if not STOCK.exists():
            pytest.skip("../shared/data/fix-session-suite is absent")
        for name in ("FIX42.xml", "FIX44.xml"):
            shutil.copyfile(STOCK / name, folder / "dictionaries" / name)


def assert_no_rejects(market, *types):
    assert [reject for peer in market.peers.values() for reject in peer.rejects_sent] == []
    assert {message.type for peer in market.peers.values() for message in peer.received} == {"A", "0", *types}


async def simple_orders(market, capacity):
    terms = f"21=1|{SERIES}|54=1|40=2|{NOW}"
    expect(await market.ask("FIRM1", "D", f"11=o|{terms}|38=10|44=3.10|{capacity}"), "150=0")
    expect(await market.ask("FIRM1", "G", f"11=p|41=o|{terms}|38=5|44=3.11|{capacity}"), "150=5")
    expect(await market.ask("FIRM1", "H", f"11=p|{SERIES}|54=1"), "151=5")
    expect(await market.ask("FIRM1", "F", f"11=c|41=never|{SERIES}|54=1|38=1|{NOW}"), "35=9")
    expect(await market.ask("FIRM1", "D", f"11=bad|{terms}|38=10|44=3.105"), "150=8")
    _, fill = await market.ask("FIRM2", "D", f"11=o|{terms}|38=1|44=3.20")
    await market.controls.post(f"/api/trades/{fill[17]}/bust")
    expect(await market.ask("MD1", "e", f"324=e|{SERIES}|263=0"), "35=X", "35=X", "35=X", "35=f|326=17")
    expect(await market.ask("FIRM1", "g", "335=g|263=0"), "35=h|340=2")


@pytest.mark.parametrize("dialect", ["standard"])
async def test_the_standard_on_4_4(quickfix, dictionaries):
    async with quickfix("4.4", {"dialect": "standard"}) as market:
        expect(await market.ask("MD1", "x", "320=l|559=0|55=XYZ"), "35=y|393=18|893=Y")
        await market.ask("QUOTE1", "i", QUOTES)
        assert len(entries(await market.ask("MD1", "V", SUBSCRIBE))) == 4
        await simple_orders(market, "528=A")
        expect(await market.ask("FIRM1", "c", f"320=d|321=1|{LEGS}"), "35=d|55=S1")
        expect(await market.ask("FIRM1", "AB", f"11=s|54=1|55=XYZ|{LEGS}|{NOW}|38=10|40=2|44=2.05|528=A"), "150=0")
        response = f"54=2|55=S1|{LEGS}|{NOW}|38=10|40=2|44=2.00|529=5"
        expect(await market.ask("MM1", "AB", f"11=r|117=1|{response}"), "35=R|131=1", "150=0")
        await market.venue.advance(100)
        expect(await market.news("FIRM1"), "150=F|442=3|31=2.00", "442=2", "442=2")
        sides = "552=2|54=1|11=agency|38=10|528=A|54=2|11=contra|38=10|528=P"
        reports = await market.ask("FIRM1", "s", f"548=x|549=2|550=1|{sides}|55=XYZ|{LEGS}|{NOW}|40=2|44=2.10")
        expect(reports, "150=0|11=agency", "150=0|11=contra")
        await market.venue.advance(100)
        await market.news("FIRM1")
        expect(await market.ask("FIRM1", "AF", "584=m|585=7"), "150=I|11=p|912=Y")
        expect(await market.ask("FIRM1", "q", f"11=q|530=7|{NOW}"), "150=4", "35=r|533=1")
        assert (await market.ask("QUOTE1", "Z", "117=z|298=4"))[-1].type == "b"
        await market.controls.halt("XYZ")
        assert {each[128] for each in await market.news("DROP1") if each.type == "8"} == {
            "FIRM1",
            "FIRM2",
            "MM1",
            "QUOTE1",
        }
    assert_no_rejects(market, *"89bdfhryRWX", "AG")


@pytest.mark.parametrize("dialect", ["standard"])
async def test_the_standard_on_4_2(quickfix, dictionaries):
    async with quickfix("4.2", {"dialect": "standard"}) as market:
        expect(await market.ask("MD1", "c", "320=l|321=3|55=XYZ"), "35=d|393=18")
        await market.ask("QUOTE1", "i", QUOTES)
        assert len(entries(await market.ask("MD1", "V", SUBSCRIBE))) == 4
        await simple_orders(market, "47=A")
        legs = f"146=2|311=XYZ|309={A}|305=8|319=1|54=1|311=XYZ|309={B}|305=8|319=1|54=2"
        expect(await market.ask("FIRM1", "c", f"320=d|321=1|{legs}"), "35=d|55=S1")
        terms = f"21=1|55=S1|{NOW}|38=10|40=2"
        expect(await market.ask("FIRM1", "D", f"11=s|54=1|{terms}|44=2.05|204=0"), "150=0")
        expect(await market.ask("MM1", "D", f"11=r|117=1|54=2|{terms}|44=2.00"), "35=R|131=1", "150=0")
        await market.venue.advance(100)
        expect(await market.news("FIRM1"), "150=2|442=3|31=2.00", "442=2", "442=2")
        await market.controls.halt("XYZ")
        assert {each[76] for each in await market.news("DROP1") if each.type == "8"} == {
            "FIRM1",
            "FIRM2",
            "MM1",
            "QUOTE1",
        }
    assert_no_rejects(market, *"89bdfhRWX")


@pytest.mark.parametrize("dialect", ["cboe"])
@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_cboe(quickfix, version):
    async with quickfix(
        version, {"dialect": "cboe", "comp_id": "CBOE", "sessions": {"FIRM1": {"strict": True}}}
    ) as market:
        expect(await market.ask("MD1", "x", "320=l|559=0|55=XYZ"), "35=y|393=18")
        await market.quote_legs()
        await market.subscribe("*")
        expect(await order(market, "FIRM1", f"{NOW}|439=355|9303=R|7928=NF"), "150=0|439=355")
        expect(await market.ask("FIRM1", "G", f"11=p|41=o|38=5|{NOW}"), "150=5")
        expect(await market.ask("FIRM1", "F", f"11=p|41=p|1=acct|{NOW}"), "35=9|1=acct")
        expect(await order(market, "FIRM1", f"11=self|54=2|38=1|{NOW}|7928=DF"), "150=0", "150=D", "150=4|198=1D*")
        expect(await market.ask("FIRM1", "c", f"11=d|{market.spread}"), f"35=d|55={SPREAD}")
        await spread(market, "FIRM1", f"11=s|9303=BS|{NOW}")
        expect(await market.respond("MM1", f"9370={FIRST_AUCTION}|55={SPREAD}"), "35=R", "150=0")
        await market.venue.advance(100)
        package, leg, _ = await market.news("FIRM1")
        expect([package], "442=3|382=1|337=MM1")
        await market.controls.post(f"/api/trades/{leg[17]}/correct", price="3.11")
        expect(await cross(market, f"9040=2|9044=-2.05|22019=OO|{NOW}"), "35=UCC|9620=3.11", "150=0", "150=0")
        await market.venue.advance(100)
        assert (await market.ask("FIRM1", "F", f"7700=AB|7695=m|{NOW}"))[-1][7696] == "1"
        await market.controls.halt("XYZ")
        assert {each[9688] for each in await market.news("DROP1") if each.type == "8"} == {"FIRM1", "MM1"}
    assert_no_rejects(market, *"89bdfyRWX", "UAE", "UCC", "UVP")

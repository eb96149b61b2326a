"""What the cboe dialect takes on orders, crosses and definitions."""

import re
from datetime import UTC, datetime, timedelta

import pytest

from gateway.settings import load_config
from spreadpit.message import Message, encode
from tests.fix.dialects.cboe import FIRST_AUCTION, SPREAD, cross, order, sessions, spread, symbol_of
from tests.fix.roles.market import A_BY_PARTS, A, B, C, expect
from tests.support.peer import Peer, fields


@pytest.fixture
async def market(open_market):
    market = await open_market("cboe")
    await market.quote_legs()
    return market


async def test_the_shipped_venue_is_cboe_and_mirrors_the_sub_ids(start):
    venue = await start(config=load_config("cboe", {"classes": {"SPX": False}}))
    firm = Peer("FIRM1", "4.2", target="CBOE")
    await firm.connect(venue.fix_port)
    firm.send("A", "50=0007|57=TEST|98=0|108=30")
    expect([await firm.receive()], "35=A|49=CBOE|50=TEST|57=0007")
    reports = await firm.ask("D", f"50=0007|57=TEST|11=o|{A_BY_PARTS}|54=1|38=1|40=2|44=0.05|47=C|77=O")
    expect(reports, "150=0|50=TEST|57=0007|37=1D0000000001")
    firm.close()


async def test_routing_and_spelled_out_defaults_change_nothing(market):
    tags = ["9303=R", "9303=SL", "9303=X", "9400=SWPA", "9400=ROUT", "9350=RTI", "9350=RTF", "9479=V", "9479=P"]
    for number, tag in enumerate([*tags, "110=0", "111=0", "423=2", "110=5"]):
        expect(await order(market, "FIRM1", f"11=o{number}|{tag}"), "150=0|151=10")
    expect(await spread(market, "FIRM1", "9303=RL|111=0|423=2"), "150=0|151=10")
    expect(await order(market, "FIRM1", "11=i|59=3|111=2|110=5|9303=R"), "150=0", "150=4")


async def test_a_minimum_counts_on_a_book_only_ioc(market):
    expect(await order(market, "FIRM1", "44=3.20|38=101|59=3|9303=B|110=101"), "150=0", "150=4|14=0")
    expect(await order(market, "FIRM1", "44=3.20|38=101|59=3|9303=B|110=5"), "150=8|58=*minimum quantity*")


async def test_what_is_not_built_is_refused_by_name(market):
    for tags, name in [
        ("40=3|44=|99=3", "a stop order"),
        ("40=4|99=3", "a stop limit order"),
        ("111=2", "a reserve order"),
        ("18=f", "an intermarket sweep"),
        ("59=7", "an at-the-close order"),
        ("423=0|44=0.01", "a cabinet order"),
    ]:
        expect(await order(market, "FIRM1", tags), f"150=8|58=*{name}*not supported*")
    expect(await order(market, "MM1", f"9370={FIRST_AUCTION}"), "150=8|58=*9370*not supported*")
    for kind in "13":
        reports = await cross(market, f"549={kind}|550=1|167=OPT|55={A}|44=3.10", legs="", msg_type="s")
        expect(reports, *["150=8|58=*single-series auction*"] * 2)


async def test_a_strict_session_may_send_the_clearing_tags_and_some_come_back(open_market):
    market = await open_market("cboe", settings=sessions(FIRM1={"strict": True}, FIRM2={"echo_clearing_data": True}))
    echoed = "439=355|440=ca|7933=RF|1462=TP|21097=FT|9465=OO|20012=FA|22002=C|22003=Y|22005=N|22006=N|22017=R|111=0"
    kept = "9324=data|7699=7|109=cl|423=2|100=B|9350=RTI|22008=E|22018=N|22021=1|22022=1|22026=1|22028=1|76=X"
    now = "60=20270104-15:00:00"
    expect(await order(market, "FIRM1", f"{now}|{echoed}|{kept}"), f"150=0|{echoed}|9324=|7699=|109=")
    expect(await order(market, "FIRM2", f"54=2|{kept}"), "150=0|9324=data", "150=2|9324=data")
    expect(await market.news("FIRM1"), f"150=2|{echoed}")
    expect(await spread(market, "FIRM1", f"{now}|44=0|6253=0.10"), "150=0|6253=0.10")
    await market.quote_legs()
    stock = "22011=100|22012=1|22013=N|22014=1|22015=2|22060=20270104-15:00:00"
    reports = await cross(market, f"{now}|549=2|550=1|167=OPT|55={A}|44=3.10|38=1000|{stock}", legs="", msg_type="s")
    expect(reports, *["150=0|549=2|550=1|9730="] * 2, "150=2|549=2|550=1", "150=2")


async def test_116_comes_back_as_129(market):
    expect(
        await market.ask("FIRM1", "D", f"115=FIRM1|116=desk|11=o|55={A}|54=1|38=1|40=2|44=3.20|47=M"),
        *["128=FIRM1|129=desk"] * 2,
    )


async def test_a_duplicate_or_resent_order_is_not_entered(market):
    body = f"11=o|55={A}|54=1|38=10|40=2|44=3.10|47=M"
    expect(await market.ask("FIRM1", "D", f"43=Y|122=20200101-00:00:00|{body}"), "150=8|58=*(43)*")
    expect(await market.ask("FIRM1", "D", f"97=Y|{body.replace('11=o', '11=p')}"), "150=8|58=*(97)*")
    assert not await market.controls.get("/api/orders", session="FIRM1")


async def test_what_an_order_must_look_like(market):
    for client_id in ("~a", "a,b", "a;b"):
        expect(await order(market, "FIRM1", f"11={client_id}"), "150=8|58=*(11)*")
    expect(await order(market, "FIRM1", "11=a~b"), "150=0")
    expect(await market.order("FIRM1", ""), "150=8|58=*(77)*")
    expect(await market.complex("FIRM1", ""), "150=8|58=*(564)*")
    expect(await market.order("MM1", "47=M"), "150=0")
    expect(await market.complex("MM1", "11=n|47=N"), "150=0")


async def test_a_sending_time_is_less_than_a_second_off(market, wall):
    await market.join("FIRM1")
    firm, now = market.peers["FIRM1"], datetime.now(UTC).replace(microsecond=900_000)
    wall.ns = int(now.timestamp()) * 10**9 + 900_000_000
    for stamp, outcome in [
        (now - timedelta(milliseconds=999), "150=0"),
        (now - timedelta(seconds=1), "150=8|58=*(52)*"),
        (now + timedelta(seconds=1), "150=8|58=*(52)*"),
        (f"{now - timedelta(seconds=1):%Y%m%d-%H:%M:%S}", "150=0"),
        (f"{now - timedelta(seconds=2):%Y%m%d-%H:%M:%S}", "150=8"),
    ]:
        header = [(49, "FIRM1"), (56, "SPREADPIT"), (34, firm.next_out), (52, stamp)]
        body = fields(f"11=o{firm.next_out}|55={A}|54=1|38=1|40=2|44=3|47=M")
        firm.writer.write(encode("4.2", Message("D", [*header, *body])))
        firm.next_out += 1
        expect(await firm.sync(), outcome)


async def test_symbols_of_six_characters_name_series_legs_and_strategies(market):
    a, b = await symbol_of(market, A), await symbol_of(market, B)
    assert re.fullmatch("[0-9A-Za-z]{6}", a) and a != b
    expect(await order(market, "FIRM1", f"55={a}"), f"150=0|55={a}|202=100.00|201=1")
    expect(await order(market, "FIRM1", "11=u|55=0zzzzz"), "150=8|58=Y: *")
    expect(await market.ask("FIRM1", "c", f"11=d|{market.legs((a, 1), (b, -1))}"), f"35=d|323=1|55={SPREAD}")
    expect(await market.complex("FIRM1", f"11=s|55={SPREAD}|54=1|77=O", ""), f"150=0|55={SPREAD}")
    expect(await market.complex("FIRM1", f"11=t|55={SPREAD.lower()}|54=1|77=O", ""), "150=8|58=Y: *")


async def test_a_definition_is_unchanged_only_if_its_legs_came_as_defined(market):
    for legs, response, count in [
        (((A, 1), (B, -1)), 1, 1),
        (((B, -1), (A, 1)), 2, 1),
        (((A, -1), (B, 1)), 2, 1),
        (((A, 2), (B, -2)), 2, 1),
        (((A, 1), (C, -1)), 1, 2),
    ]:
        answer = await market.ask("FIRM1", "c", f"11=d|1=acct|{market.legs(*legs)}")
        expect(answer, f"35=d|11=d|1=acct|323={response}|8641={count}|54=|320=|322=|48=")
    expect(await market.ask("FIRM2", "c", f"11=d|{market.spread}"), "8641=1")


@pytest.mark.parametrize("with_legs", [False, True])
async def test_a_short_form_cross_names_its_agency_side_at_the_top(market, with_legs):
    await market.ask("FIRM1", "c", f"11=d|{market.spread}")
    sides = "552=2|54=1|78=1|80=10|11=contra|47=F|77=O|54=2|78=1|80=10|11=agency|47=C|77=O"
    body = f"548=x|549=1|54=2|55={SPREAD}|38=10|44=1.90|9040=2|9044=1.95|{sides}|{market.spread * with_legs}"
    await market.join("MM1")
    expect(await market.ask("FIRM1", "As", body), "150=0|11=agency|54=2", "150=0|11=contra|54=1")
    expect(await market.news("MM1"), f"35=R|54=2|55={SPREAD}|9370={FIRST_AUCTION}")


async def test_550_names_the_agency_side_of_a_simple_cross(market):
    qcc = f"549=2|167=OPT|55={A}|44=3.10|38=1000"
    expect(await cross(market, qcc, legs="", msg_type="s"), *["150=8|58=*(550) is required*"] * 2)
    reports = await cross(market, f"{qcc}|550=2|40=", "11=first|47=F", "11=second|47=C", legs="", msg_type="s")
    expect(reports, "150=0|11=second|54=2", "150=0|11=first", "150=2", "150=2")


async def test_what_a_side_and_an_allocation_may_hold(open_market):
    market = await open_market("cboe", settings=sessions(FIRM1={"strict": True}))
    await market.quote_legs()
    side = "9732=Y|109=cl|1462=TP{0}|7928=NF|78=1|80=1000|11=o{0}|47=B|77=O|439=35{0}|440=a|9324=d|21097=f|22008=e"
    body = f"548=x|549=2|550=1|55={A}|38=1000|44=3.10|60=20270104-15:00:00"
    reports = await market.ask("FIRM1", "s", f"{body}|552=2|54=1|{side.format(1)}|54=2|{side.format(2)}")
    expect(reports, "150=0|1462=TP1|439=351|21097=f", "150=0|1462=|439=352", "150=2", "150=2")


@pytest.mark.parametrize("election", ["9040=2|9044=-2.05", "9040=4|9044=-2.05", "9040=3|9044=7"])
async def test_a_long_form_auto_match_limit_is_the_contras_own_price(market, election):
    """The contra matches a response at 2.05 for its size. It matches one at 2.00 only if it has no limit."""
    await cross(market, f"40=|38=20|{election}")
    for name, price in (("MM1", "2.00"), ("MM2", "2.05")):
        await market.respond(name, f"9370={FIRST_AUCTION}|55={SPREAD}|38=2|44={price}")
    await market.venue.advance(100)
    fills = [
        (each[31], each[32]) for each in await market.news("FIRM1") if each.get(442) == "3" and each[11] == "contra"
    ]
    limited = [("2.05", "2"), ("2.10", "14")]
    assert fills == (limited if "-2.05" in election else [("2.00", "2"), ("2.05", "2"), ("2.10", "12")])


async def test_cboes_stock_venues_mean_the_default_broker(market):
    await market.controls.nbbo("XYZ", "99.95", "100.05")
    await spread(market, "FIRM1", "44=96.90|22016=P", [("XYZ", 100, "608=E"), (A, -1)])
    reports = await spread(market, "FIRM2", "44=-96.90|22016=C", [("XYZ", -100, "608=E"), (A, 1)])
    expect(reports, "150=0|9730=R", "150=2|442=3", "55=XYZ|167=EQ|32=1000", "442=2|32=10")
    reports = await cross(market, "44=96.90", "22016=L", "22016=S", legs=market.legs(("XYZ", 100, "608=E"), (A, -1)))
    expect(reports[-2:], "150=0|11=agency", "150=0|11=contra")


@pytest.mark.parametrize(("code", "shown"), [("N", "109=|9946="), ("C", "109=cl|9946="), ("Z", "109=cl|9946=FIRM1")])
async def test_attribution_shows_the_client_id_or_the_efid_too(market, code, shown):
    await market.join("MM1")
    await spread(market, "FIRM1", f"9303=BS|109=cl|9732={code}")
    expect(await market.news("MM1"), f"35=R|{shown}")


async def test_an_order_for_the_floor_needs_a_destination(market):
    await market.join("PAR1")
    expect(await order(market, "FIRM1", "22303=D"), "150=8|58=*(22100) is required*")
    (accepted,) = await order(market, "FIRM1", "22303=D|22100=PARO|9303=R")
    expect(await market.news("PAR1"), f"35=D|11={accepted[37]}")
    await market.ask("PAR1", "8", f"11={accepted[37]}|150=2|32=10|31=3.10")
    expect(await market.news("FIRM1"), "150=2|382=")

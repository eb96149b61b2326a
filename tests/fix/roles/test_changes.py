"""Cancels, replaces, status requests and mass cancels."""

import pytest

from tests.fix.roles.market import A_BY_PARTS, ABC, A, B, C, expect, one_version


async def test_cancel(market):
    await market.order("FIRM1", "")
    expect(await market.ask("FIRM1", "F", "11=c|41=o"), "150=4|39=4|11=c|41=o|37=1|151=0|84=10|58=U: *")
    expect(await market.ask("FIRM1", "F", "11=d|41=o"), "35=9|11=d|41=o|37=1|39=4|434=1|102=0")
    expect(await market.ask("FIRM1", "F", "11=e|41=never"), "35=9|37=NONE|39=8|434=1|102=1|58=O: *")
    expect(await market.ask("FIRM1", "F", "11=f"), "35=9|41=NONE|58=Z: OrigClOrdID (41) is required")


@one_version
async def test_an_order_id_serves_its_owner_alone(market):
    await market.order("FIRM1", "")
    for msg_type in ("F", "G"):
        expect(await market.ask("FIRM2", msg_type, "11=c|37=1"), "35=9|37=NONE|102=1")
        expect(await market.ask("FIRM2", msg_type, "11=c|41=o|37=1"), "35=9|37=NONE|102=1")
    expect(await market.ask("FIRM2", "H", "37=1"), "39=8|37=NONE|103=5")
    expect(await market.ask("FIRM1", "G", "11=p|37=1|38=5"), "150=5|41=o|38=5")
    expect(await market.ask("FIRM1", "F", "11=c|37=1"), "150=4|41=p")


@one_version
async def test_a_cancel_finds_an_order_in_a_queue_in_a_coa_and_on_the_floor(quoted):
    await quoted.controls.halt(C)
    await quoted.order("FIRM1", f"11=queued|55={C}")
    await quoted.complex("FIRM1", "11=auctioned|9303=BS")
    await quoted.complex("FIRM1", "11=floor|9303=|22303=D")
    for name in ("queued", "auctioned", "floor"):
        expect(await quoted.ask("FIRM1", "F", f"11=c|41={name}"), f"150=4|41={name}")


async def test_replace(market):
    await market.order("FIRM1", "1=acct")
    expect(
        await market.ask("FIRM1", "G", f"11=p|41=o|{A_BY_PARTS}|54=1|38=8|40=2|44=3.12|47=F|59=0|1=acct"),
        f"150=5|39={5 if market.version == '4.2' else 0}|11=p|41=o|37=1|38=8|151=8|44=3.12|1=acct",
    )
    await market.order("FIRM2", "54=2|38=3")
    market.expect(await market.ask("FIRM1", "G", "11=q|41=p|38=5"), "150=F|39=1|11=p", "150=5|39=1|151=2|14=3|44=3.12")
    expect(await market.ask("FIRM1", "G", "11=r|41=o|38=4"), "35=9|434=2|102=1")
    expect(await market.ask("FIRM1", "G", "11=r|41=q|38=3"), "150=4|11=r|41=q|14=3|151=0")


async def test_a_complex_order_is_replaced_in_its_own_terms(quoted):
    legs = quoted.legs((B, 1), (A, -1))
    await quoted.complex("FIRM1", "44=-2.10", legs)
    msg_type = "G" if quoted.version == "4.2" else "AC"
    expect(await quoted.ask("FIRM1", msg_type, f"11=p|41=o|{quoted.spread}"), "35=9|58=Z: NoLegs (555) cannot*")
    reports = await quoted.ask("FIRM1", msg_type, f"11=p|41=o|55=XYZ|167=MLEG|38=4|40=2|44=-1.80|9303=BL|{legs}")
    expect(reports, "150=5|44=-1.80|38=4|555=2", "442=3|11=p|31=-1.80", f"48={B}|54=1", f"48={A}|54=2")


@one_version
async def test_a_replace_changes_only_quantity_and_price(market):
    await market.order("FIRM1", "59=6|126=20270105-16:00:00")
    for change in ("54=2", f"55={B}", "47=C", "59=1", "126=20270106-16:00:00", "18=G", "9303=P", "7928=NM", "1=other"):
        tag = change.partition("=")[0]
        expect(await market.ask("FIRM1", "G", f"11=p|41=o|{change}"), f"35=9|37=1|39=0|434=2|102=2|58=Z: *({tag}) c*")
    expect(await market.ask("FIRM1", "G", "11=p|41=o|99=3"), "35=9|58=Z: StopPx (99)*")
    expect(await market.ask("FIRM1", "G", "11=p|41=o|38=1000000"), "35=9|58=M: OrderQty (38)*")
    expect(await market.ask("FIRM1", "G", "11=p|41=o|59=6|44=3.00"), "150=5|38=10|44=3.00|126=20270105-16:00:00.000")


@one_version
async def test_a_replace_keeps_the_marking_of_a_short_sale(quoted):
    await quoted.controls.nbbo("XYZ", "99.95", "100.05")
    short, long = (quoted.legs(("XYZ", -100, f"624={side}"), (A, 1)) for side in "52")
    await quoted.complex("FIRM1", "44=-96.90", short)
    expect(await quoted.ask("FIRM1", "G", f"11=p|41=o|{long}"), "35=9|58=Z: LegSide (624) cannot*")
    expect(await quoted.ask("FIRM1", "G", "11=p|41=o|22624=6"), "35=9|58=Z: StockLegShortSale (22624) cannot*")
    expect(await quoted.ask("FIRM1", "G", f"11=p|41=o|38=5|{short}"), "150=5|624=5")


async def test_status(quoted):
    await quoted.complex("FIRM1", "")
    kind = "150=0|20=3" if quoted.version == "4.2" else "150=I"
    expect(await quoted.ask("FIRM1", "H", "11=o"), f"{kind}|39=0|11=o|17=0|151=10|44=2.00|48=S1|555=2")
    await quoted.ask("FIRM1", "F", "11=c|41=o")
    expect(await quoted.ask("FIRM1", "H", "11=o|790=ask"), "39=4|151=0|790=ask")
    expect(await quoted.ask("FIRM1", "H", "11=never|790=ask"), "39=8|790=ask|11=never|37=NONE|58=O: *")


@pytest.mark.parametrize(("answer", "each", "summary"), [("M", 2, 0), ("S", 0, 1), ("B", 2, 1)])
async def test_mass_cancel_answers_as_it_is_asked(market, answer, each, summary):
    await market.order("FIRM2", "")
    await market.order("FIRM1", "11=a")
    await market.order("FIRM1", "11=b|59=1")
    await market.join("DROP1")
    reports = await market.ask("FIRM1", "F", f"11=c|7700=A{answer}|7695=all")
    expect(reports, *["150=4|11=a|41=", "150=4|11=b"][:each], *["150=M|11=c|7695=all|7696=2"] * summary)
    expect(await market.news("DROP1"), "150=4|11=a", "150=4|11=b")
    expect(await market.ask("FIRM2", "F", "11=c|41=o"), "150=4")


@one_version
async def test_mass_cancel_by_efid_and_symbol(open_market):
    market = await open_market({"sessions": {"FIRM1": {"efids": ["E1", "E2"]}}})
    for name, terms in {"a": "", "b": f"55={B}", "abc": f"55={ABC}"}.items():
        await market.order("FIRM1", f"11={name}|{terms}")
    await market.ask("FIRM1", "D", f"115=E2|11=other|55={A}|54=1|38=1|40=2|44=1|47=F")
    expect(await market.ask("FIRM1", "F", "115=E2|11=c|7700=FB"), "11=other|128=E2", "150=M|7696=1|128=E2")
    expect(await market.ask("FIRM1", "F", f"11=c|7700=AM|55={B}"), "11=b")
    expect(await market.ask("FIRM1", "F", "11=c|7700=AM|55=ABC"), "11=abc")
    expect(await market.ask("FIRM1", "F", "11=c|7700=AM|55=NOPE"), "35=9|58=Y: *")
    expect(await market.ask("FIRM1", "F", "11=c|7700=AML"), "35=9|58=Z: MassCancelInst (7700)*")
    expect(await market.ask("FIRM1", "F", "11=c|7700=FM"), "11=a")


@one_version
async def test_cancel_on_disconnect_is_reported_by_resend(open_market):
    market = await open_market({"sessions": {"MM1": {"cancel_on_disconnect": True}}})
    await market.order("MM1", "11=day")
    await market.order("MM1", "11=gtc|59=1")
    await market.quote(f"55={B}|132=1.00|134=5", name="MM1")
    peer = market.peers["MM1"]
    await peer.log_out()
    missed = int(peer.received[-1][34]) + 1
    await market.venue.log_on(peer)
    expect(await peer.resend(missed), "43=Y|150=4|11=day|58=U: *", f"150=4|11=q|48={B}")

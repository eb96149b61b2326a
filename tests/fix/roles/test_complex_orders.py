"""NewOrderMultileg in both forms, strategy definitions, and package and leg reports."""

import pytest

from tests.fix.roles.market import A_BY_PARTS, B_BY_PARTS, PUT, A, B, C, expect, one_version


async def test_a_spread_fill_is_acknowledged_first_and_reports_every_leg(quoted):
    reports = await quoted.complex("FIRM1", "44=2.20")
    package = reports[1][17]
    quoted.expect(
        reports,
        "150=0|55=XYZ|48=S1|167=MLEG|54=1|44=2.20|555=2",
        "150=F|39=2|442=3|55=XYZ|48=S1|31=2.20|32=10|9373=2|9730=R|9372=5.33(e)(3)",
        f"150=F|39=2|442=2|11=o|37={reports[0][37]}|654=L1|{A_BY_PARTS}|54=1|31=3.20|32=10|527={package}|555=",
        f"150=F|39=2|442=2|11=o|37={reports[0][37]}|654=L2|{B_BY_PARTS}|54=2|31=1.00|32=10|527={package}",
    )
    assert len({report[17] for report in reports}) == 4
    legs = reports[0].group(555)
    expect(legs, "654=L1|600=XYZ|608=OC|611=20270115|612=100.00|623=1|624=1", "654=L2|612=105.00|624=2")
    assert legs[0].fields[0][0] == (654 if quoted.version == "4.2" else 600)


async def test_legs_by_parts_with_their_fields_in_any_order(quoted):
    first, second = (654, 600) if quoted.version == "4.2" else (600, 654)
    values = {600: "XYZ", 654: "x"}
    legs = (
        f"555=2|{first}={values[first]}|624=1|612=100|564=O|623=1|611=20270115|608=OC|{second}={values[second]}"
        f"|{first}={values[first]}|{second}={values[second]}|608=OCASPS|611=20270115|612=105|623=1|624=2"
    )
    expect((await quoted.complex("FIRM1", "44=2.20", legs))[2:], f"48={A}|54=1", f"48={B}|54=2")


async def test_a_mirror_image_shares_the_book_and_each_side_hears_its_own_terms(quoted):
    await quoted.complex("FIRM1", "")
    quoted.expect(
        await quoted.complex("FIRM2", "44=-2.00|54=B", quoted.legs((B, 1), (A, -1))),
        "150=0|48=S1|54=B|44=-2.00",
        "150=F|39=2|442=3|54=B|31=-2.00|6=-2.00",
        f"442=2|654=L1|48={B}|54=1|31=1.10",
        f"442=2|654=L2|48={A}|54=2|31=3.10",
    )
    expect(await quoted.news("FIRM1"), "442=3|31=2.00|9730=A", f"48={A}|54=1|31=3.10", f"48={B}|54=2|31=1.10")


@pytest.mark.parametrize("side", "2C")
async def test_a_long_form_sale_is_the_reverse_on_44_and_ambiguous_on_42(quoted, side):
    reports = await quoted.complex("FIRM1", f"54={side}|44=1.80")
    if quoted.version == "4.2":
        expect(reports, "150=8|58=Z: Side (54) is ambiguous*|555=2")
    else:
        expect(reports, f"150=0|54={side}", "31=1.80|6=1.80", f"48={A}|54=2|31=3.00", f"48={B}|54=1|31=1.20")


async def test_the_short_form(quoted):
    await quoted.ask("FIRM1", "c", f"320=d|{quoted.spread}")
    expect(
        await quoted.complex("FIRM1", "55=S1|54=2|44=1.80", ""),
        "150=0|55=S1|167=MLEG|54=2|555=",
        "442=3|55=S1|54=2|31=1.80",
        f"654=1|48={A}|54=2|31=3.00",
        f"654=2|48={B}|54=1|31=1.20",
    )
    expect((await quoted.complex("FIRM1", "55=S1|54=1|44=2.20"))[2:], "654=L1|54=1", "654=L2|54=2")
    expect(await quoted.complex("FIRM1", "55=S1", ""), "150=8|58=Z: Side (54) is required")
    expect(await quoted.complex("FIRM1", "55=S1|54=1", quoted.legs((A, 1), (C, -1))), "150=8|58=Z: the legs are not*")
    expect(await quoted.complex("FIRM1", "55=S2|54=1", ""), "150=8|103=1|58=Y: *")


@pytest.mark.parametrize("version", ["4.2"])
async def test_short_form_legs_may_give_only_their_ids(quoted):
    await quoted.ask("FIRM1", "c", f"320=d|{quoted.spread}")
    reports = await quoted.complex("FIRM1", "55=S1|54=1|44=2.20", "555=2|654=p|564=O|654=q|564=C")
    expect(reports[2:], f"654=p|48={A}", f"654=q|48={B}")
    expect(await quoted.complex("FIRM1", "55=S1|54=1", "555=1|654=p"), "150=8|58=Z: NoLegs (555) must be 2*")


@pytest.mark.parametrize(("price", "opposite"), [("-0.05", "0.05"), ("0.00", "-0")])
async def test_a_net_price_may_be_negative_or_zero(market, price, opposite):
    await market.quote((A, "3.00", "3.20"), (PUT, "3.00", "3.20"))
    expect(await market.complex("FIRM1", f"44={price}", market.legs((A, 1), (PUT, -1))), f"150=0|44={price}")
    await market.complex("FIRM2", f"44={opposite}", market.legs((A, -1), (PUT, 1)))
    expect((await market.news("FIRM1"))[:1], f"442=3|31={price}|6={price}")


async def test_a_definition_gives_the_canonical_form(market):
    later, mini = "XYZ270219C00100000", "XYZ7270115C00100000"
    legs = market.legs(("XYZ", 100, "608=E"), (later, 1), (B, 1), (PUT, 1), (mini, 10), (A, -1))
    (answer,) = await market.ask("FIRM1", "c", f"320=d|{legs}")
    expect([answer], "35=d|320=d|323=1|55=S1|167=MLEG|54=2")
    expect(
        answer.group(555),
        "600=XYZ|608=OC|611=20270115|612=100.00|623=1|624=1",
        "600=XYZ7|608=OC|623=10|624=2",
        "608=OP|624=2",
        "612=105.00|624=2",
        "611=20270219|624=2",
        "600=XYZ|608=E|623=100|624=2|611=",
    )


async def test_ratios_are_reduced_by_a_definition_and_refused_on_an_order(market):
    doubled = market.legs((A, 2), (B, -4))
    expect(await market.complex("FIRM1", "", doubled), "150=8|58=Z: *lowest terms [5.33(a)]")
    (answer,) = await market.ask("FIRM1", "c", f"11=d|{doubled}")
    expect([answer, *answer.group(555)], "35=d|11=d|323=2|55=S1|54=1", "623=1", "623=2")
    expect(await market.ask("FIRM2", "c", f"11=e|{market.legs((A, 1), (B, -2))}"), "323=1|55=S1")
    expect(await market.ask("FIRM1", "c", f"320=d|{market.legs((A, 1))}"), "35=d|320=d|323=5|55=|58=Z: *2 to 16 legs*")
    expect(await market.ask("FIRM1", "c", "320=d"), "35=d|323=5|58=Z: NoLegs (555) is required")


@one_version
async def test_post_only_names_its_paragraph(quoted):
    await quoted.complex("FIRM1", "")
    expect(await quoted.complex("FIRM2", "54=2|9303=P"), "150=8|58=W: *[5.33(h)(2)]")


@one_version
async def test_complex_only_does_not_leg_and_is_restated(quoted):
    await quoted.order("FIRM2", "54=2|44=3.20|47=C")
    expect(await quoted.complex("MM1", "44=2.20|47=M|9303=DL"), "150=0", "150=D|378=3|44=2.19|9372=5.33(h)(1)")


@one_version
async def test_all_or_none_does_not_trade_in_part(quoted):
    await quoted.complex("FIRM2", "54=2|38=9")
    expect(await quoted.complex("FIRM1", "18=G|9303=BS"), "150=0|18=G")
    await quoted.venue.advance(100)
    expect(await quoted.news("FIRM2"))


@one_version
async def test_an_order_sets_its_own_drill_through_amount(quoted):
    await quoted.order("FIRM2", "54=2|44=3.23")
    reports = await quoted.complex("FIRM1", "38=110|44=2.25|6253=0.02")
    expect([each for each in reports if each.get(442) != "2"], "150=0", "150=F|32=100", "150=D|44=2.22")


@one_version
async def test_a_complex_order_may_not_be_fok(quoted):
    expect(await quoted.complex("FIRM1", "59=4"), "150=8|58=Z: *[5.33(b)(1)]")

"""COA, C-AIM, C-SAM, crosses and QCC, with their notices."""

import pytest

from tests.fix.roles.market import A, B, expect, one_version


def packages(reports):
    return [report for report in reports if report.type == "8" and report.get(442) != "2"]


async def test_a_coa(quoted):
    await quoted.join("MM1", "FIRM2")
    expect(await quoted.complex("FIRM1", "44=2.05|9303="), "150=0")
    (notice,) = await quoted.news("MM1")
    expect([notice], "35=R|131=1|9370=1|9371=C|146=1|55=S1|54=1|38=10|126=20270104-15:00:00.100|132=1.80|133=2.20")
    expect(notice.group(555), "600=XYZ|612=100.00|624=1", "600=XYZ|612=105.00|624=2")
    expect(await quoted.respond("MM1", "38=15"), "150=0|11=r|9370=1")
    await quoted.venue.advance(99)
    expect(await quoted.news("FIRM1"))
    await quoted.venue.advance(1)
    quoted.expect(await quoted.news("FIRM1"), "150=F|39=2|442=3|31=2.00|32=10|9730=R", "442=2", "442=2")
    quoted.expect(
        await quoted.news("MM1"),
        "150=F|39=1|442=3|54=2|31=2.00|9730=A|9370=1",
        f"48={A}|54=2",
        f"48={B}|54=1",
        "150=4|84=5|58=N: *[5.33(d)(4)(F)]",
        "35=UAE|9370=1|55=S1|14=10|6=2.00|58=*[5.33(d)(3)]",
    )
    expect(await quoted.news("FIRM2"))
    expect(await quoted.respond("MM1", ""), "150=8|58=X: too late*")
    expect(await quoted.respond("MM1", "9370=7"), "150=8|103=5|58=O: *")


@one_version
async def test_what_starts_a_coa(quoted):
    await quoted.join("MD1")
    for terms, kind in [
        ("9303=", "C"),
        ("9303=B", "C"),
        ("9303=BL", ""),
        ("9303=|59=3", ""),
        ("9303=BS|59=3", "C"),
        ("9303=P", ""),
        ("9303=|18=G", "O"),
    ]:
        await quoted.complex("FIRM1", terms)
        await quoted.ask("FIRM1", "F", "11=c|7700=AM")
        assert "".join(each[9371] for each in await quoted.news("MD1") if each.type == "R") == kind, terms


@one_version
async def test_a_notice_speaks_in_canonical_form(open_market):
    market = await open_market({"classes": {"XYZ": {"coa": {"show_price": True, "show_capacity": True}}}})
    await market.quote_legs()
    await market.join("MM1")
    await market.complex("FIRM1", "44=-1.95|9303=BS|9732=Y|47=U", market.legs((B, 1), (A, -1)))
    expect(await market.news("MM1"), "35=R|54=2|44=1.95|47=U|9946=FIRM1|612=100.00|624=1")


async def test_a_response_is_changed_and_withdrawn(quoted):
    await quoted.complex("FIRM1", "44=2.05|9303=BS")
    await quoted.respond("FIRM2", "")
    await quoted.complex("FIRM3", "9370=1|44=-2.00|9303=", quoted.legs((A, -1), (B, 1)))
    expect(await quoted.ask("FIRM2", "G", "11=r2|41=r|9370=1|38=3|44=2.03"), "150=5|11=r2|41=r|38=3|44=2.03|9370=1")
    expect(await quoted.ask("FIRM2", "G", "11=r3|41=r2|9370=2"), "35=9|58=Z: AuctionID (9370) cannot be changed*")
    expect(await quoted.ask("FIRM3", "F", "11=c|41=o|9370=1"), "150=4|11=c|41=o|9370=1")
    await quoted.venue.advance(100)
    expect(packages(await quoted.news("FIRM1")), "31=2.03|32=3")


async def test_a_caim(quoted):
    await quoted.join("MM1")
    expect(
        await quoted.cross("FIRM1", "38=20", "1=cust", ["1=house"]),
        "150=0|11=agency|548=x|54=1|38=20|44=2.10|47=C|1=cust|55=XYZ|48=S1",
        "150=0|11=contra|548=x|54=2|38=20|44=2.10|47=F|1=house",
    )
    expect(await quoted.respond("MM1", "38=20|44=2.10"), "35=R|9371=B|54=1|38=20|44=|47=", "150=0")
    expect(await quoted.ask("FIRM1", "F", "11=c|41=agency"), "35=9|434=1|102=2|39=0|58=Z: *[5.38(c)(4)]")
    await quoted.venue.advance(100)
    quoted.expect(
        packages(await quoted.news("FIRM1")),
        "11=agency|150=F|39=1|32=10|31=2.10|9730=Rb",
        "11=contra|150=F|39=1|32=10|31=2.10|9730=Ab|9372=5.38(e)(1)(B)",
        "11=agency|150=F|39=2|32=10",
        "11=contra|150=4|84=10",
    )
    expect(packages(await quoted.news("MM1")), "32=10|9730=Ab|9372=5.38(e)(1)(C)", "150=4")


@pytest.mark.parametrize(
    ("election", "response", "initiator"),
    [
        ("9040=0", "38=4|44=2.05", {"2.10": 6}),
        ("9040=1", "38=4|44=2.05", {"2.05": 4, "2.10": 2}),
        ("9040=2|9044=2.05", "38=4|44=2.05", {"2.05": 4, "2.10": 2}),
        ("9040=2|9044=2.06", "38=4|44=2.05", {"2.10": 6}),
        ("9849=1", "38=8|44=2.10", {"2.10": 2}),
    ],
)
@one_version
async def test_the_initiators_elections(quoted, election, response, initiator):
    await quoted.cross("FIRM1", election)
    await quoted.respond("MM1", response)
    await quoted.venue.advance(100)
    got = dict.fromkeys(initiator, 0)
    for fill in packages(await quoted.news("FIRM1")):
        if fill[11] == "contra" and 32 in fill:
            got[fill[31]] += fill.integer(32)
    assert got == initiator


async def test_an_auto_match_limit_in_mirrored_legs_is_priced_as_the_contra_sees_it(quoted):
    """The Agency Order takes a credit of 1.90. The contra sells those legs at -1.90, and matches down to -1.95."""
    await quoted.cross("FIRM1", "44=-1.90|9040=2|9044=-1.95", legs=quoted.legs((A, -1), (B, 1)))
    await quoted.respond("MM1", "54=1|38=2|44=1.96")
    await quoted.respond("MM2", "54=1|38=3|44=1.95")
    await quoted.venue.advance(100)
    fills = [each for each in packages(await quoted.news("FIRM1")) if each[11] == "contra" and 32 in each]
    expect(fills, "54=2|31=-1.95|32=3", "54=2|31=-1.90|32=2")


async def test_ten_contras_in_short_form_with_a_give_up(open_market):
    market = await open_market({"sessions": {"FIRM1": {"give_ups": ["FIRM2"]}}})
    await market.quote_legs()
    await market.ask("FIRM1", "c", f"320=d|{market.spread}")
    await market.join("DROP1")
    contras = [f"80=1|11=c{number}|22019=OO" for number in range(9)] + ["80=1|11=last|9946=FIRM2"]
    acks = await market.cross("FIRM1", "55=S1|44=1.90", "", contras, legs="", sides="21")
    expect(acks, "150=0|54=2|55=S1|38=10", *["150=0|54=1|38=1"] * 10)
    expect(packages(await market.news("DROP1")), *["128=FIRM1"] * 10, "11=last|128=FIRM2|9688=FIRM1")


async def test_a_csam(quoted):
    await quoted.join("MM1")
    await quoted.cross("FIRM1", "549=3|38=500", contras=["47=B"])
    expect(await quoted.news("MM1"), "35=R|9371=S|38=500|44=2.10|47=C")
    await quoted.venue.advance(100)
    expect(packages(await quoted.news("FIRM1")), "11=agency|32=500|9730=Rs", "11=contra|32=500|9730=As")


async def test_two_customers_cross_at_once(quoted):
    await quoted.join("MM1")
    reports = packages(await quoted.cross("FIRM1", "", contras=["47=C"]))
    quoted.expect(reports, "150=0", "150=0", "150=F|39=2|11=agency|9372=5.38(f)", "150=F|39=2|11=contra")
    expect(await quoted.news("MM1"))


async def test_a_simple_qcc(quoted):
    terms = f"549=2|167=OPT|55={A}|44=3.10"
    quoted.expect(
        await quoted.cross("FIRM1", f"{terms}|38=1000", legs="", sides="21", msg_type="s"),
        "150=0|11=agency|54=2",
        "150=0|11=contra|54=1",
        f"150=F|39=2|11=agency|442=1|48={A}|31=3.10|32=1000|9730=RQ",
        "150=F|39=2|11=contra|9730=AQ",
    )
    expect(await quoted.cross("FIRM1", f"{terms}|38=999", legs="", msg_type="s"), *["150=8|58=*[5.6(c)]"] * 2)
    expect(await quoted.cross("FIRM1", f"{terms}|549=1", legs="", msg_type="s"), *["150=8|58=Z: CrossType (549)*"] * 2)


async def test_a_complex_qcc(quoted):
    reports = await quoted.cross("FIRM1", "549=2|38=1000|44=2.00")
    expect(reports[2:5], "11=agency|442=3|31=2.00|9730=RQ", "442=2|31=3.10|32=1000|9730=RQ", "442=2|31=1.10|32=1000")
    expect(reports[5:], "11=contra|442=3|54=2", f"48={A}|54=2", f"48={B}|54=1")


@one_version
async def test_every_entry_of_a_bad_cross_is_rejected(quoted):
    await quoted.join("MM1")
    for arguments, text in [
        ({"body": "549=4"}, "Z: CrossType (549)*"),
        ({"body": "40=1"}, "Z: OrdType (40)*"),
        ({"body": "44="}, "Z: Price (44) is required"),
        ({"body": "9040=3"}, "Z: AutoMatch (9040)*"),
        ({"body": "9040=2"}, "Z: AutoMatchPrice (9044) is required"),
        ({"body": "9040=2|9044=-2.05"}, "Z: *looks like 2.05 with the wrong sign [5.38(b)(4)(B)]"),
        ({"body": "9044=2.05"}, "Z: AutoMatchPrice (9044) goes only*"),
        ({"body": "549=3|38=500|9849=1", "contras": ["47=B"]}, "Z: *for C-AIM [5.40(b)]"),
        ({"body": "9370=1"}, "Z: AuctionID (9370)*"),
        ({"body": "44=2.30"}, "*[5.38(b)(3)(B)]"),
        ({"sides": "11"}, "Z: Side (54) of the contra*"),
        ({"agency": "80=9"}, "Z: AllocQty (80) of the Agency Order*"),
        ({"agency": "47="}, "Z: OrderCapacity (47) is required"),
        ({"agency": "9946=FIRM2"}, "A: EFID (9946)*"),
        ({"contras": ["9946=FIRM2"]}, "A: EFID (9946)*"),
        ({"contras": ["80=9"]}, "Z: the contra orders must add up*"),
        ({"contras": ["11=agency"]}, "D: *"),
        (
            {"contras": [f"80=1|11={number}" for number in range(11)], "body": "38=11"},
            "Z: *1 to 10 contra orders [5.38(a)(3)]",
        ),
    ]:
        count = 1 + len(arguments.get("contras", [""]))
        expect(await quoted.cross("FIRM1", **{"body": ""} | arguments), *[f"150=8|548=x|58={text}"] * count)
    expect(await quoted.cross("FIRM1", "", contras=[f"11={number}" for number in range(30)]), "35=j|379=x|58=*(78)*")
    expect(await quoted.news("MM1"))

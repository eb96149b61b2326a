"""Drop copy, and the busts and corrections that it repeats."""

from decimal import Decimal

import pytest

from tests.fix.roles.market import A, B, expect, one_version

HEADER = (34, 52, 56, 128, 9688)


def content(report):
    return [field for field in report.fields if field[0] not in HEADER]


async def test_a_copy_repeats_the_report(quoted):
    await quoted.join("DROP1")
    reports = await quoted.complex("FIRM1", "44=2.20|38=110|59=3")
    reports += await quoted.order("FIRM1", "47=")
    copies = [copy for copy in await quoted.news("DROP1") if copy[9688] == "FIRM1"]
    expect(copies, *["128=FIRM1"] * 6)
    assert list(map(content, copies)) == list(map(content, reports))


async def test_a_copy_is_in_its_readers_version(quoted):
    other = "4.4" if quoted.version == "4.2" else "4.2"
    await quoted.join("DROP1", version=other)
    await quoted.complex("FIRM1", "")
    fill = (await quoted.ask("FIRM1", "G", "11=p|41=o|44=2.20"))[1]
    await quoted.controls.post(f"/api/trades/{fill[17]}/bust")
    copies = [copy for copy in await quoted.news("DROP1") if copy[9688] == "FIRM1" and copy.get(442) != "2"]
    if other == "4.2":
        expect(copies, "150=0|20=0", "150=5|39=5|20=0", "150=2|20=0", "35=UCC|150=|20=1")
    else:
        expect(copies, "150=0|20=", "150=5|39=0|20=", "150=F|20=", "35=UCC|150=H")


@one_version
async def test_a_reader_sees_its_efids_and_perhaps_only_fills(open_market):
    market = await open_market({"sessions": {"DROP1": {"efids": ["FIRM1"], "fills_only": True}}})
    await market.join("DROP1")
    await market.order("FIRM1", "")
    await market.order("FIRM2", "54=2|38=4")
    await market.ask("FIRM1", "F", "11=c|41=o")
    expect(await market.news("DROP1"), "150=F|128=FIRM1|32=4")


@one_version
async def test_copies_are_kept_for_a_reader_that_is_away_over_a_restart(open_market, tmp_path):
    market = await open_market(data_dir=tmp_path)
    await market.join("DROP1")
    reader = market.peers["DROP1"]
    await reader.log_out()
    await market.order("FIRM1", "")
    await market.venue.crash()
    market = await open_market(data_dir=tmp_path)
    await market.order("FIRM2", "")
    await market.venue.log_on(reader)
    expect(await reader.resend(), "9688=FIRM1|150=0", "9688=FIRM2|150=0")


async def test_a_bust_reaches_both_parties(market):
    await market.order("FIRM1", "54=2")
    fill = (await market.order("FIRM2", "38=4"))[1]
    (other,) = await market.news("FIRM1")
    await market.controls.post(f"/api/trades/{fill[17]}/bust")
    bust = f"35=UCC|20=1|150={'H' if market.version == '4.4' else ''}|11=o|48={A}|31=3.10|32=4|151="
    expect(await market.news("FIRM2"), f"{bust}|19={fill[17]}|37={fill[37]}|54=1")
    expect(await market.news("FIRM1"), f"{bust}|19={other[17]}|54=2")


async def test_a_package_is_corrected_by_leg_and_busted_whole(quoted):
    """It bought A at 3.20 and sold B at 1.00."""
    _, package, first, second = await quoted.complex("FIRM1", "44=2.20")
    await quoted.news("QUOTE1")
    await quoted.controls.post(f"/api/trades/{package[17]}/correct", price="1.01", symbol=B)
    correction = f"35=UCC|20=2|150={'G' if quoted.version == '4.4' else ''}|32=10"
    expect(
        await quoted.news("FIRM1"),
        f"{correction}|19={package[17]}|442=3|48=S1|31=2.19",
        f"{correction}|19={second[17]}|442=2|48={B}|31=1.01|654=L2|54=2",
    )
    expect(await quoted.news("QUOTE1"), f"{correction}|442=1|48={B}|31=1.01|54=1")
    await quoted.controls.post(f"/api/trades/{first[17]}/correct", price="3.15")
    expect(await quoted.news("FIRM1"), "442=3|31=2.14", f"442=2|48={A}|31=3.15")
    await quoted.controls.post(f"/api/trades/{package[17]}/bust")
    standing = (package, "2.14"), (first, "3.15"), (second, "1.01")
    expect(await quoted.news("FIRM1"), *[f"20=1|19={each[17]}|442={each[442]}|31={at}" for each, at in standing])


@pytest.mark.parametrize(
    ("legs", "traded", "corrected"),
    [
        (((A, 1), (B, -2)), "0.90", "0.70"),
        (((A, 1), ("XYZ7270115C00105000", -10)), "2.00", "1.90"),
        (((A, -1), ("XYZ", 100)), "96.90", "97.00"),
    ],
)
@one_version
async def test_a_corrected_net_price_weighs_the_leg_in_each_partys_terms(quoted, legs, traded, corrected):
    """The second leg is corrected upwards by 0.10."""
    await quoted.controls.post("/api/nbbo", symbol="XYZ7270115C00105000", bid="1.00", ask="1.20")
    await quoted.controls.post("/api/nbbo", symbol="XYZ", bid="99.99", ask="100.01")
    await quoted.complex("FIRM2", f"54=2|44={traded}", quoted.legs(*legs))
    mirrored = quoted.legs(*[(symbol, -ratio) for symbol, ratio in legs])
    *_, leg = await quoted.complex("FIRM1", f"54=2|44=-{traded}", mirrored)
    await quoted.news("FIRM2")
    await quoted.controls.post(f"/api/trades/{leg[17]}/correct", price=str(Decimal(leg[31]) + Decimal("0.10")))
    expect(await quoted.news("FIRM1"), f"442=3|31=-{corrected}", "442=2")
    expect(await quoted.news("FIRM2"), f"442=3|31={corrected}", "442=2")

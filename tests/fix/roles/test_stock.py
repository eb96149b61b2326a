"""Stock-option orders, the stock broker's session, and the feed that quotes the stock."""

import pytest

from tests.fix.roles.market import A, B, entries, expect, one_version

STOCK = ("XYZ", 100, "608=E")


async def quote_stock(market, bid="99.95", offer="100.05"):
    expect(await market.ask("FEED1", "S", f"55=XYZ|132={bid}|133={offer}"))


@pytest.fixture
async def pending(quoted):
    """FIRM1 has bought two of three buy-writes from FIRM2, who sells the stock short. STOCK1 has yet to answer."""
    await quote_stock(quoted)
    await quoted.complex("FIRM1", "38=3|44=96.90|22016=STOCK1", quoted.legs(STOCK, (A, -1)))
    await quoted.join("STOCK1")
    legs = quoted.legs(("XYZ", -100, "608=E|624=5"), (A, 1))
    expect(await quoted.complex("FIRM2", "38=2|44=-96.90|22016=STOCK1", legs), "150=0|624=5")
    return quoted


@pytest.mark.parametrize("capacity", "FC")
async def test_the_example_in_the_notice_of_rule_5_33(market, capacity):
    """47 shares and 3 calls, three times at 8.30. The $0.0066 that is left over is not allowed for a customer."""
    await quote_stock(market, "10.00", "11.00")
    await market.controls.nbbo(A, "1.00", "1.05")
    await market.quote((A, "1.00", "1.05"))
    await market.complex("FIRM2", "38=3|44=-8.30", market.legs(("XYZ", -47, "608=E"), (A, -3)))
    reports = await market.complex("FIRM1", f"38=3|44=8.30|47={capacity}", market.legs(("XYZ", 47, "608=E"), (A, 3)))
    if capacity == "C":
        assert reports[0][150] == "0"
        assert not [report for report in reports + await market.news("FIRM2") if 32 in report]
        return
    stock, calls = "442=2|167=EQ|55=XYZ|32=141|31=10.9574", f"442=2|167=OPT|48={A}|32=9|31=1.05"
    market.expect(reports, "150=0", "150=F|39=2|442=3|32=3|31=8.30", f"{stock}|54=1", f"{calls}|54=1")
    expect(await market.news("FIRM2"), "442=3|31=-8.30", f"{stock}|54=2", f"{calls}|54=2")


async def test_the_brokers_fill_releases_the_reports(pending):
    (order,) = await pending.news("STOCK1")
    expect([order], "35=D|55=XYZ|167=EQ|54=5|38=200|40=2|59=4|9946=FIRM2|375=FIRM1|9372=5.33(l)(2)(A)")
    expect(await pending.news("FIRM1"))
    report = f"11={order[11]}|37=b|17=b|39=2|150=2"
    expect(await pending.ask("STOCK1", "8", f"11={order[11]}|39=0|150=0"))
    expect(await pending.ask("STOCK1", "8", f"{report}|32=200|31=1"), "35=j|58=Z: LastPx (31)*")
    expect(await pending.ask("STOCK1", "8", f"{report}|14=100"), "35=j|58=Z: CumQty (14)*")
    expect(await pending.news("FIRM1"))
    expect(await pending.ask("STOCK1", "8", f"{report}|32=200|31={order[44]}"))
    stock = f"167=EQ|32=200|31={order[44]}"
    pending.expect(await pending.news("FIRM1"), "150=F|39=1|32=2|31=96.90", f"{stock}|54=1", "167=OPT|54=2|32=2")
    pending.expect(await pending.news("FIRM2"), "150=F|39=2|31=-96.90", f"{stock}|54=5", "167=OPT|54=1")
    expect(await pending.ask("STOCK1", "8", report), "35=j|380=1|58=O: *")


async def test_the_brokers_refusal_nullifies_the_trade(pending):
    (order,) = await pending.news("STOCK1")
    await pending.ask("STOCK1", "8", f"11={order[11]}|39=8|150=8|58=no borrow")
    why = "84=2|14=0|58=A: *no borrow [5.33(l)(2)(B)]"
    expect(await pending.news("FIRM1"), f"150=D|39=0|378=5|151=1|{why}")
    expect(await pending.news("FIRM2"), f"150=4|39=4|151=0|{why}")


async def test_a_cancel_waits_for_the_broker_who_times_out(pending):
    expect(await pending.ask("FIRM1", "F", "11=c|41=o"), "150=6|39=6|11=c|41=o")
    await pending.venue.advance(5000)
    expect(await pending.news("FIRM1"), "150=D|84=2|58=*in time*", "150=4|39=4|11=c|41=o|84=1|151=0")


@one_version
async def test_a_broker_that_logs_on_is_sent_what_is_open(pending):
    broker = pending.peers["STOCK1"]
    (order,) = await broker.sync()
    await broker.log_out()
    await pending.venue.log_on(broker)
    expect(await broker.resend(), f"35=D|97=Y|11={order[11]}|38=200")


@one_version
async def test_a_session_has_a_default_broker(open_market):
    market = await open_market({"sessions": {"FIRM1": {"broker": "STOCK1"}}})
    await market.quote_legs()
    await quote_stock(market)
    await market.join("STOCK1")
    legs = market.legs(STOCK, (A, -1))
    expect(await market.complex("FIRM1", "44=96.90|22016=NOBODY", legs), "150=8|58=*[5.33(l)(1)]")
    await market.complex("FIRM2", "54=2|44=96.90|22624=6", legs)
    await market.complex("FIRM1", "44=96.90", legs)
    expect(await market.news("STOCK1"), "35=D|54=1|38=1000|22624=6")


async def test_qcc_with_stock(quoted):
    await quote_stock(quoted)
    reports = await quoted.cross("FIRM1", "549=2|38=1000|44=96.90", "", ["22624=5"], quoted.legs(STOCK, (A, -1)))
    expect(reports[2:5], "11=agency|442=3|31=96.90|9730=RQ", "167=EQ|54=1|32=100000", f"48={A}|54=2|32=1000")
    expect(reports[5:], "11=contra|442=3|9730=AQ", "167=EQ|54=5", f"48={A}|54=1")


async def test_the_feed_quotes_halts_and_resumes(market):
    expect(await market.ask("FEED1", "S", f"117=1|55={A}|132=3.00|133=3.10"))
    expect(await market.order("FIRM1", ""), "150=0", "150=D|44=3.09")
    expect(await market.ask("FEED1", "f", "55=XYZ|326=2"))
    expect(await market.order("FIRM1", "11=p|59=3"), "150=0", "150=4|58=H: *")
    expect(await market.ask("FEED1", "f", "55=XYZ|326=3"))
    expect(await market.order("FIRM1", "11=p|59=3|44=3.00"), "150=0", "150=4|58=N: *")
    expect(await market.ask("FEED1", "S", "55=NOPE|132=1"), "35=j|380=2|379=NOPE")
    expect(await market.ask("FEED1", "S", f"55={B}|132=2|133=1"), "35=j|58=Z: the bid*")
    expect(await market.ask("FEED1", "f", "55=XYZ"), "35=j|58=Z: SecurityTradingStatus (326)*")


@one_version
async def test_the_sbbo_follows_the_stock_and_its_bands(quoted):
    await quote_stock(quoted)
    await quoted.ask("FIRM1", "c", f"320=d|{quoted.legs((A, 1), ('XYZ', -100))}")
    expect(entries(await quoted.subscribe("S1")), "269=S|270=-97.05", "269=T|270=-96.75")
    await quote_stock(quoted, bid="99.90")
    expect(entries(await quoted.news("MD1")), "269=T|270=-96.70")
    await quoted.ask("FEED1", "f", "55=XYZ|9376=S|1148=99.99|1149=110")
    expect(entries(await quoted.news("MD1")), "269=T|270=-96.79")


@one_version
async def test_the_feed_sets_limit_states_and_regulation_sho(quoted):
    await quote_stock(quoted)
    expect(await quoted.ask("FEED1", "f", "55=XYZ|9376=L|1148=95|1149=105"))
    assert (await quoted.complex("FIRM1", "40=1|44="))[-1][58].endswith("[5.33(j)(1)]")
    expect(await quoted.ask("FEED1", "f", "55=XYZ|9376=N|9377=Y"))
    # The SBB is 99.95 - 3.20, but a short sale must be above the bid.
    legs = quoted.legs(("XYZ", -100, "608=E|624=5"), (A, 1))
    await quoted.complex("FIRM2", "44=96.75", quoted.legs(STOCK, (A, -1)))
    assert not [report for report in await quoted.complex("FIRM1", "44=-96.75", legs) if 32 in report]
    await quoted.ask("FEED1", "f", "55=XYZ|9377=N")
    assert [report[31] for report in await quoted.news("FIRM1") if report.get(167) == "EQ"] == ["99.95"]

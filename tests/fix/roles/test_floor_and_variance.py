"""The floor workstation's session, and variance trades."""

from tests.fix.roles.market import A_BY_PARTS, A, B, expect, one_version

DIRECT = "9303=|22303=D"
VARIANCE = "SPXVAR270104"


async def test_an_order_is_executed_on_the_floor(quoted):
    await quoted.join("PAR1")
    (ack,) = await quoted.complex("FIRM1", f"{DIRECT}|22100=PAR1|18=1")
    at = f"11={ack[37]}"
    expect(await quoted.news("PAR1"), f"35=AB|{at}|48=S1|54=1|38=10|44=2.00|47=F|18=1|9946=FIRM1|9378=o|555=2")
    legs = quoted.legs((A, 1, "566=3.05"), (B, -1, "566=1.06"))
    expect(await quoted.ask("PAR1", "8", f"{at}|150=F|32=4|31=2.01"), "35=j|58=Z: *beyond the limit*")
    expect(await quoted.ask("PAR1", "8", f"{at}|150=F|32=4|31=1.99|{legs}"), f"35=G|{at}|41={ack[37]}|38=6")
    quoted.expect(await quoted.news("FIRM1"), "150=F|39=1|31=1.99|9372=5.85(b)(1)", "31=3.05|32=4", "31=1.06|32=4")
    expect(await quoted.ask("FIRM1", "F", "11=c|41=o"), "150=4|14=4")
    expect(await quoted.news("PAR1"), f"35=F|{at}")
    expect(await quoted.ask("PAR1", "8", f"{at}|150=F|32=1|31=2.00"), "35=j|380=1")


async def test_a_workstation_books_cancels_and_pairs_orders(quoted):
    await quoted.join("PAR1")
    ids = [(await quoted.order("FIRM1", f"11={n}|54={side}|{DIRECT}"))[0][37] for n, side in enumerate("1211")]
    expect(await quoted.news("PAR1"), *[f"35=D|11={each}|48={A}|{A_BY_PARTS.replace('XYZ', A)}" for each in ids])
    await quoted.ask("PAR1", "8", f"11={ids[0]}|150=2|32=10|31=3.10|9379={ids[1]}")
    expect(await quoted.news("FIRM1"), "11=0|32=10|31=3.10", "11=1|32=10|31=3.10")
    expect(await quoted.ask("PAR1", "8", f"11={ids[2]}|150=4"), "35=F")
    expect(await quoted.ask("PAR1", "8", f"11={ids[3]}|150=D"), "35=F|58=sent to the book")
    await quoted.order("FIRM2", "54=2")
    expect(await quoted.news("FIRM1"), "11=2|150=4|58=A: *PAR1", "11=3|32=10")


@one_version
async def test_what_cannot_trade_electronically_goes_to_the_floor_if_it_may(market):
    legs = market.legs(("ABC270115C00100000", 1), ("ABC270115C00105000", -4))
    expect(await market.complex("FIRM1", "9303=|22303=E", legs), "150=8|58=*[5.33(a)]")
    expect(await market.complex("FIRM1", "9303=|22303=X|22100=PAR9", legs), "150=8")
    expect(await market.complex("FIRM1", "9303=|22303=X", legs), "150=0")
    await market.join("PAR1")
    expect(await market.news("PAR1"), "35=AB|97=Y|9378=o|38=10")


async def test_the_days_portfolio_is_published(market):
    portfolio, snapshot = await market.subscribe(VARIANCE)
    expect([portfolio], f"35=UVP|48={VARIANCE}|311=SPX|541=20270115|202=5000.00|231=10000")
    expect([snapshot], f"35=W|55={VARIANCE}")
    puts = [f"55=SPX270115P0{strike}000" for strike in range(4500, 5001, 100)]
    expect(portfolio.group(146), *puts, *[f"55=SPX270115C0{strike}000" for strike in range(5000, 5501, 100)])
    await market.controls.set_clock("2027-01-05T15:00:00Z")
    expect(await market.news("MD1"), "35=UVP|48=SPXVAR270105", "35=f|55=SPXVAR270105|326=17")


async def test_a_variance_trade_is_reported_as_a_package_and_by_series(open_market):
    market = await open_market({"away_market": {"mode": "model", "index_volatility": 0.45}})
    order = f"55={VARIANCE}|38=5|44=45.00"
    expect(await market.order("FIRM1", f"{order}|40=1|44="), "150=8|58=*[5.41(a)]")
    expect(await market.order("FIRM1", f"{order}|54=2"), f"150=0|55={VARIANCE}")
    _, package, *bought = await market.order("FIRM2", order)
    market.expect([package], f"150=F|39=2|442=3|55={VARIANCE}|31=45.00|32=5|9373=12")
    expect(bought, *[f"442=2|55=SPX|167=OPT|54=1|527={package[17]}"] * 12)
    sold = [f"54=2|48={leg[48]}|31={leg[31]}|32={leg[32]}" for leg in bought]
    expect(await market.news("FIRM1"), "442=3|54=2|31=45.00", *sold)


@one_version
async def test_a_variance_order_needs_quotes(market):
    (report,) = await market.order("FIRM1", f"55={VARIANCE}|44=20")
    expect([report], "150=8|58=N: the constituent*")

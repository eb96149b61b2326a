"""MassQuote."""

from tests.fix.roles.market import A_BY_PARTS, A, B, C, expect, one_version


async def test_quotes_get_one_acknowledgement_however_they_change(market):
    await market.join("DROP1")
    for entry in [(A, "3.00", "3.20"), (A, "3.01", "3.19"), f"55={A}|132=3.01|134=5", f"55={A}|134=0|135=0"]:
        expect(await market.quote(entry), "35=b|117=q|297=0")
    expect(await market.news("DROP1"))
    book = await market.controls.book(A)
    assert (book["bids"], book["offers"]) == ([], [])


@one_version
async def test_a_size_of_nothing_withdraws_a_side_whatever_its_price(market):
    for bid in ("3.50", "3.00001"):
        await market.quote((A, "3.00", "3.20"))
        expect(await market.quote(f"55={A}|132={bid}|133=3.20|134=0|135=5"), "35=b|297=0")
        book = await market.controls.book(A)
        assert (len(book["bids"]), len(book["offers"])) == (0, 1)
    (answer,) = await market.quote(f"55={A}|134=5")
    expect(answer.group(295), "58=Z: BidPx (132) is required")


async def test_a_fill_of_a_quote_is_reported_under_its_quote_id(market):
    await market.quote(f"{A_BY_PARTS}|133=3.10|135=25", body="117=mine")
    await market.order("FIRM1", "")
    market.expect(await market.news("QUOTE1"), f"150=F|39=1|11=mine|54=2|{A_BY_PARTS}|47=M|31=3.10|32=10|151=15|9730=A")


async def test_bad_entries_are_named_and_the_others_stand(market):
    (answer,) = await market.quote(
        (A, "3.00", "3.20"), ("XYZ270115C00101000", "1.00", "1.20"), f"55={B}|132=1.00", (C, "0.60", "0.50")
    )
    expect([answer], "35=b|117=q|297=5|302=s|295=3")
    refused = sorted(answer.group(295), key=lambda entry: entry[299])
    expect(refused, "299=e2|368=1|58=Y: *", f"299=e3|55={B}|58=Z: BidSize (134) is required", "299=e4|368=8")
    expect(await market.order("FIRM1", "44=3.20"), "150=0", "31=3.20")


@one_version
async def test_an_instruction_that_no_quote_takes_refuses_them_all(market):
    for body, text in [("59=3", "TimeInForce (59)"), ("18=G", "ExecInst (18)"), (f"117={'q' * 21}", "QuoteID (117)")]:
        expect(await market.quote((A, "3.00", "3.10"), body=body), f"35=b|297=5|296=|58=Z: {text}*")
    expect(await market.order("FIRM1", ""), "150=0")


@one_version
async def test_a_quote_that_the_exchange_cancels_is_reported(open_market):
    market = await open_market({"sessions": {"QUOTE1": {"cancel_on_halt": True}}})
    await market.quote(f"55={A}|132=3.00|134=5", f"55={B}|133=1.20|135=5")
    await market.controls.halt(A)
    expect(await market.news("QUOTE1"), f"150=4|11=q|48={A}|54=1|58=H: *")
    expect(await market.ask("QUOTE1", "F", "11=c|7700=AB"), f"150=4|48={B}|54=2|58=U: *", "150=M|7696=1")


@one_version
async def test_a_bulk_port_takes_simple_orders_and_no_complex_ones(market):
    expect(await market.order("QUOTE1", "47=M"), "150=0")
    expect(await market.complex("QUOTE1", "11=p|47=M"), "150=8|58=Z: *[5.33(b)(4)]")

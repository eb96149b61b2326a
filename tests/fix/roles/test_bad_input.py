"""Each refusal names its cause, and leaves the session and the market as they were."""

import pytest

from gateway.fix.dialects.spreadpit.instructions import UNSUPPORTED
from tests.fix.roles.market import ABC, A, B, expect, one_version

BAD_ORDERS = [
    (f"11={'x' * 21}", "Z: ClOrdID (11) is longer than 20*"),
    (f"1={'x' * 65}", "Z: Account (1) is longer than 64*"),
    ("47=", 'Z: OrderCapacity (47) is required; the standard dialect takes this message: set dialect = "standard"'),
    ("47=X", "Z: OrderCapacity (47) must be one of C, U, F, B, M, N, J, L"),
    ("54=5", "Z: Side (54)*"),
    ("38=", "Z: OrderQty (38) is required"),
    ("38=0", "Z: OrderQty (38)*"),
    ("38=-1", "Z: OrderQty (38)*"),
    ("38=1.5", "Z: OrderQty (38)*"),
    ("38=1000000", "M: OrderQty (38)*"),
    ("40=3", "Z: OrdType (40)*"),
    ("40=1", "Z: Price (44) contradicts*"),
    ("44=", "Z: Price (44) is required"),
    ("44=3.10001", "Z: Price (44)*"),
    ("44=99999999999999", "Z: Price (44)*"),
    ("44=3.105", "Z: *[5.4]"),
    ("44=0", "Z: *"),
    ("44=-1", "Z: *"),
    ("55=", "Z: Symbol (55) is required"),
    ("55=XYZ", "Y: Symbol (55)*"),
    ("55=NOPE270115C00100000", "Y: *"),
    ("55=XYZ|200=202701|201=1|202=100", "Z: MaturityDay (205) is required"),
    ("55=XYZ|200=202702|205=30|201=1|202=100", "Z: MaturityDay (205)*does not exist"),
    ("55=XYZ|541=21270115|201=1|202=100", "Y: *"),
    ("55=XYZ|541=20270115|201=1|202=100.0001", "Y: *"),
    ("55=XYZ|541=20270115|202=100", "Z: PutOrCall (201) is required"),
    ("201=0", "Z: PutOrCall (201) contradicts*"),
    ("167=FUT", "Z: SecurityType (167)*"),
    ("59=5", "Z: TimeInForce (59)*"),
    ("59=6", "Z: ExpireTime (126) is required"),
    ("59=6|126=20270230-00:00:00", "Z: ExpireTime (126)*"),
    ("59=6|126=99991231-00:00:00", "Z: ExpireTime (126)*"),
    ("59=6|126=20270104-14:00:00", "X: *"),
    ("126=20270105-00:00:00", "Z: ExpireTime (126)*"),
    ("18=M", "Z: ExecInst (18)*"),
    ("18=1", "Z: a Not Held order*"),
    ("9303=R", "Z: RoutingInst (9303)*"),
    ("7928=DF", "Z: PreventMatch (7928)*"),
    ("22017=X", "Z: SessionEligibility (22017)*"),
    ("22303=Q", "Z: FloorRoutingInst (22303)*"),
    ("9732=C", "Z: AttributedQuote (9732)*"),
    ("9370=1", "Z: AuctionID (9370)*"),
    ("9040=1", "Z: AutoMatch (9040)*"),
]


async def test_bad_simple_orders(market):
    for change, text in BAD_ORDERS:
        expect(await market.order("FIRM1", change), f"35=8|150=8|39=8|151=0|14=0|58={text}")
    expect(await market.order("FIRM1", "54=2|38=999999"), "150=0")


async def test_a_rejection_repeats_what_could_be_read(market):
    series = "55=XYZ|167=OPT|200=202701|205=15|201=1|202=100"
    expect(
        await market.order("FIRM1", f"{series}|99=3|1=acct"), f"150=8|11=o|{series}|48={A}|54=1|38=10|44=3.10|1=acct"
    )
    expect(await market.complex("FIRM1", "47="), "150=8|11=o|167=MLEG|38=10|44=2.00|555=2|654=L1")


@one_version
async def test_an_instruction_that_is_not_carried_out_is_refused(market):
    assert {99, 110, 111} < UNSUPPORTED
    for tag in UNSUPPORTED:
        refusal = f"150=8|58=Z: *({tag}) is not supported*"
        expect(await market.order("FIRM1", f"{tag}=1"), refusal)
        expect(await market.complex("FIRM1", f"{tag}=1"), refusal)
        expect(await market.cross("FIRM1", f"{tag}=1"), refusal, refusal)


@one_version
async def test_a_type_that_is_not_taken_names_those_that_are(market):
    expect(
        await market.ask("MD1", "c", f"320=r|55={A}"),
        "35=j|380=3|58=A: * may not send MsgType (35) c, only V, x; the standard dialect*",
    )


async def test_bad_legs(market):
    root = ("XYZ", -1, "608=OC|611=20270115|612=105")
    for leg, text in [
        ((B, -1, "624=3"), "Z: LegSide (624)*"),
        ((B, -1, "624=5"), "Z: LegSide (624) marks a short sale only*"),
        ((B, -1, "624="), "Z: LegSide (624) is required"),
        ((B, 0), "Z: LegRatioQty (623)*"),
        ((B, -1, "623=0.5"), "Z: LegRatioQty (623)*"),
        ((B, -1, "566=1.00"), "Z: LegPrice (566)*"),
        ((B, -1, "608=OP"), "Z: LegCFICode (608) contradicts*"),
        ((*root, "608=FX"), "Z: LegCFICode (608)*"),
        ((*root, "611="), "Z: LegMaturityDate (611) is required"),
        ((*root, "612=106"), "Y: *"),
        ((A, -1), "Z: each leg must be a different series*"),
        ((ABC, -1), "Z: all legs must have the same underlying*"),
    ]:
        expect(await market.complex("FIRM1", "", market.legs((A, 1), leg)), f"150=8|58={text}")
    expect(await market.complex("FIRM1", "", market.legs(*[(A, 1)] * 17)), "150=8|58=*2 to 16 legs*")
    expect(await market.complex("FIRM1", "", market.legs(*[(A, 1)] * 160)), "150=8|58=Z: NoLegs (555)*|555=")
    expect(await market.complex("FIRM1", "", ""), "150=8|58=Z: send NoLegs (555)*")
    expect(await market.complex("FIRM1", "167=OPT"), "150=8|58=Z: SecurityType (167)*")
    expect(await market.complex("FIRM1", "9370=first"), "150=8|58=O: AuctionID (9370)*")


async def test_a_malformed_message_gets_a_session_reject(market):
    expect(await market.order("FIRM1", "11="), "35=3|371=11|373=1")
    expect(await market.order("FIRM1", "38=ten"), "35=3|371=38|373=6")
    expect(await market.complex("FIRM1", "", market.spread.replace("555=2", "555=3")), "35=3|371=555")
    expect(await market.ask("FIRM1", "ZZ", ""), "35=3|373=11")
    expect(await market.ask("FIRM1", "E", "66=list"), "35=j|372=E|380=3")
    expect(await market.ask("FIRM1", "j", "372=8|380=0"))
    expect(await market.order("FIRM1", ""), "150=0")


@pytest.mark.parametrize("version", ["4.2"])
async def test_ac_is_not_a_message_of_42(market):
    expect(await market.ask("FIRM1", "AC", "11=p|41=o"), "35=3|373=11")


@one_version
async def test_refusals_do_not_stop_a_restart(open_market, tmp_path):
    market = await open_market(data_dir=tmp_path)
    for change, _ in BAD_ORDERS:
        await market.order("FIRM1", change)
    await market.venue.crash()
    market = await open_market(data_dir=tmp_path)
    expect(await market.order("FIRM2", ""), f"150=0|37={len(BAD_ORDERS) + 1}")

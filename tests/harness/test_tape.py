"""The tape, from staged trades."""

import io

import pytest
from rich.console import Console

from gateway.harness.tape import Tape
from spreadpit import Quote, Session, put
from tests.support.instruments import BUY_WRITE, A, B


@pytest.fixture
async def read_tape(market):
    output = io.StringIO()
    tape = Tape(Console(file=output, color_system=None), announces=False)

    async def read():
        await market.advance(100)
        await drop_copy.sync()
        tape.show(drop_copy.drain())
        return [line for line in output.getvalue().splitlines() if line] + [tape.summary().plain]

    async with Session("BOTTAPE", host=market.host, port=market.fix_port) as drop_copy:
        yield read


async def test_an_auction_shows_who_got_what_and_why(market, read_tape):
    firm, maker = await market.client("FIRM1", version="4.2"), await market.client("MM1", capacity="M")
    firm.cross("caim", "sell", A - B, 30, "1.90")
    auction = await anext(maker.auctions())
    maker.respond(auction, "2.05", 10)
    maker.respond(auction, "1.90", 20)
    assert await read_tape() == [
        "10:00:00.000  C-AIM  sell 30 XYZ Jan 100/105 call vertical          1.80 x 2.20",
        "              ├    10 at 2.05    MM1          response            5.38(e)(2)(B)",
        "              ├    10 at 1.90    FIRM1        initiator           5.38(e)(1)(B)",
        "              ├    10 at 1.90    MM1          response            5.38(e)(1)(C)",
        "              └ sold 30 at 1.95, $450 better than the bid",
        "Auctions: 1 C-AIM. Price improvement on the SBBO: $450.",
    ]


async def test_a_strategy_is_turned_to_cost_money_and_held_fills_stay_with_their_auction(market, read_tape):
    firm, maker = await market.client("FIRM1"), await market.client("MM1", capacity="M")
    firm.buy(BUY_WRITE, 5, "97.00", time_in_force="ioc", coa=True)
    maker.respond(await anext(maker.auctions()), "-96.95", 2)
    assert (await read_tape())[:-1] == [
        "10:00:00.000  COA    buy 5 XYZ Jan 100 buy-write                  96.70 x 97.10",
        "              ├     2 at 96.95   MM1          response        5.33(d)(5)(A)(ii)",
        "              └ bought 2 of 5 at 96.95, $30 better than the offer",
    ]


async def test_legging_and_trades_outside_an_auction(market, read_tape):
    firm, maker = await market.client("FIRM1"), await market.client("MM1", capacity="M")
    await maker.quote([Quote(A, "3.00", "3.20", 100, 100), Quote(B, "1.00", "1.20", 100, 100)])
    low, high = (put("XYZ", "2027-01-15", strike) for strike in (100, 105))
    strategy = (await maker.sell(high - low, 3, "3.30", coa=False).accepted()).reports[0].instrument
    firm.sell(strategy, 3, "-3.30", coa=False)
    firm.sell(A, 7, "3.00")
    firm.buy(A - B, 10, "2.20")
    assert (await read_tape())[:-1] == [
        "10:00:00.000  trade  buy 3 XYZ Jan 100/105 put vertical",
        "              └ FIRM1 bought at 3.30 from MM1                        5.33(e)(2)",
        "10:00:00.000  trade  sell 7 XYZ Jan 100 call",
        "              └ FIRM1 sold at 3.00 to MM1                                  5.32",
        "10:00:00.000  COA    buy 10 XYZ Jan 100/105 call vertical           1.80 x 2.20",
        "              ├    10 at 2.20    Simple Book  legging        5.33(d)(5)(A)(iii)",
        "              └ bought 10 at 2.20",
    ]


async def test_a_qcc_is_called_one(market, read_tape):
    (await market.client("FIRM1")).cross("qcc", "buy", A, 1000, "3.10")
    assert (await read_tape())[0] == "10:00:00.000  QCC    buy 1,000 XYZ Jan 100 call"


async def test_an_early_end_gives_its_cause(market, read_tape):
    firm = await market.client("FIRM1")
    firm.cross("caim", "buy", A - B, 30, "2.10")
    await market.halt(A)
    result = (await read_tape())[1]
    assert "└ no trade; " in result
    assert result.endswith("[5.38(d)(1)(i)]")


async def test_a_flood_is_counted_and_not_listed(market, read_tape):
    firm, other = await market.client("FIRM1"), await market.client("FIRM2")
    await firm.sell(A, 25, "3.10").accepted()
    for _ in range(25):
        other.buy(A, 1, "3.10")
    *trades, rest, _ = await read_tape()
    assert (sum("  trade  " in line for line in trades), rest.strip()) == (20, "and 5 more")

"""For every scenario of the rule book, each order's explanation and its exported rows add up to its reports."""

import re
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest

from exchange import Engine
from exchange.model.events import AuctionEnded, Cancelled, Filled, Nullified, Rejected
from gateway.harness.scenarios import load, play
from gateway.harness.scenarios.in_process import Record
from gateway.history.archive import Archive
from gateway.history.explain import explain_auction, explain_order
from gateway.history.printout import printout
from gateway.history.rows import AuctionRow, OrderRow, TradeRow
from gateway.history.tables import read_rows
from gateway.sequencer.journal.reader import Reader
from tests.audit.episode import steps as random_steps
from tests.history.journals import reports_by_order, write_journal
from tests.support.sampling import mostly_long

FOLDER = Path(__file__).parents[1] / "scenarios"
SCENARIOS = load(FOLDER)


def total(reports, kind):
    return sum(report.quantity for report in reports if isinstance(report, kind))


def check_reports(explanation, reports):
    """Each report is one step, in order, and the steps account for the whole order."""
    order, steps = explanation.order, explanation.steps
    told = Counter()
    for step in steps:
        told[step.kind] += step.quantity or 0
    assert [step.exec_id for step in steps if step.exec_id and step.kind != "amend"] == [r.exec_id for r in reports]
    assert told["fill"] == order.filled == total(reports, Filled) == reports[-1].filled
    assert told["cancel"] == order.cancelled == total(reports, Cancelled)
    assert told["nullify"] == order.nullified == total(reports, Nullified)
    assert told["waiting"] == order.leaves == reports[-1].leaves
    ended = told["reject"] if isinstance(reports[0], Rejected) else told["fill"] + told["cancel"] + told["nullify"]
    assert ended + told["waiting"] == order.quantity == reports[-1].terms.quantity
    value = sum(step.quantity * Decimal(step.price) for step in steps if step.kind == "fill")
    assert value * 10_000 == reports[-1].notional
    assert [step.time for step in steps] == sorted(step.time for step in steps)
    assert all(step.rule for step in steps if step.kind in ("fill", "allocation", "waiting", "market"))


def check_allocations(explanation, reports):
    """Each price's shares add up, and what the order is said to get is what it then trades."""
    allotted = 0
    for allocation in (step.allocation for step in explanation.steps if step.allocation):
        assert sum(each.quantity for each in allocation.participants) == allocation.quantity
        for each in allocation.participants:
            assert each.quantity <= each.counted <= each.size
            allotted += each.quantity if each.order_id == explanation.order.order_id else 0
            if each.working:
                pool, weight, weights = map(int, re.match(r"(\d+) x (\d+)/(\d+)", each.working).groups())
                together = [
                    other
                    for other in allocation.participants
                    if (other.efid, other.working) == (each.efid, each.working)
                ]
                got = sum(other.quantity for other in together) if "together" in each.working else each.quantity
                assert abs(Fraction(pool * weight, weights) - got) < 1, each
    traded = total(reports, Filled) + total(reports, Nullified)
    assert allotted <= traded + reports[-1].leaves
    if reports[0].terms.auction_id and not reports[-1].leaves:
        assert allotted == traded


async def check_auction(archive, end):
    [auction] = (await explain_auction(archive, end.auction_id)).auctions
    assert sum(each.quantity for each in auction.allocations) == auction.traded == end.quantity


def check_export(folder, orders, ends):
    rows = list(read_rows(folder))
    exported = {row.order_id: (row.filled, row.cancelled, row.leaves) for row in rows if type(row) is OrderRow}
    assert exported == {
        key: (total(each, Filled), total(each, Cancelled), each[-1].leaves) for key, each in orders.items()
    }
    fills = {each.exec_id: each.quantity for reports in orders.values() for each in reports if isinstance(each, Filled)}
    assert {row.exec_id: row.quantity for row in rows if type(row) is TradeRow} == fills
    auctions = {row.auction_id: row.traded for row in rows if type(row) is AuctionRow and row.ended_by}
    assert auctions == {end.auction_id: end.quantity for end in ends}


async def check_everything(folder, records):
    archive, orders = Archive(Reader.of(write_journal(folder, records))), reports_by_order(records)
    for order_id, reports in orders.items():
        explanation = await explain_order(archive, order_id)
        check_reports(explanation, reports)
        check_allocations(explanation, reports)
        assert explanation.summary in printout(explanation)
    ends = [event for record in records for event in record.events if isinstance(event, AuctionEnded)]
    for end in ends:
        await check_auction(archive, end)
    check_export(folder, orders, ends)


@pytest.mark.parametrize(
    "number", mostly_long(range(len(SCENARIOS)), 8, [each.name.removeprefix(f"{FOLDER}/") for each in SCENARIOS])
)
async def test_explanations_add_up(number, tmp_path):
    """Every other scenario is sent as its mirror image."""
    records = play(SCENARIOS[number], mirrored=number % 2 == 1).records
    assert records
    await check_everything(tmp_path, records)


async def test_so_do_those_of_random_flow(tmp_path):
    records = [Record(now_ns, command, events) for command, now_ns, events in random_steps(1, Engine(), count=400)]
    await check_everything(tmp_path, records)

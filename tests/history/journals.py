"""Data folders made from scenarios."""

from contextlib import closing
from pathlib import Path

from exchange.model.events import OrderEvent
from gateway.harness.scenarios import parse, play
from gateway.history.archive import Archive
from gateway.history.explain import explain_order
from gateway.sequencer.journal import Entry
from gateway.sequencer.journal.reader import Reader
from gateway.sequencer.journal.writer import Journal
from gateway.settings.model import JournalSettings

MARKET = """
series A = XYZ 2027-01-15 100 C
series B = XYZ 2027-01-15 105 C
MM1 quote A 3.00 x 3.20 size 100
MM1 quote B 1.00 x 1.20 size 100
"""
"""+A -B is 1.80 x 2.20. The four sides of the quotes are orders 1 to 4."""


def write_journal(folder, records):
    """Three commands to a batch, as a busy server mixes orders in one."""
    entries = [Entry(*record) for record in records]
    with closing(Journal(folder, JournalSettings())) as journal:
        journal.append(0, entries[:1], {}, [])
        for start in range(1, len(entries), 3):
            journal.append(0, entries[start : start + 3], {}, [])
    return folder


def stage(folder, lines, **options):
    """Play these lines on `MARKET`."""
    [scenario] = parse(MARKET + lines, Path("staged.scenario"))
    result = play(scenario, **options)
    assert not result.failure, result.failure
    return write_journal(folder, result.records)


def reports_by_order(records):
    reports = {}
    for event in (event for record in records for event in record.events):
        if isinstance(event, OrderEvent):
            reports.setdefault(event.order_id, []).append(event)
    return reports


async def story(folder, order_id):
    return await explain_order(Archive(Reader.of(folder)), order_id)


def said(explanation, *kinds):
    """The words and paragraph of each step, or of those of these kinds."""
    return [(step.text, step.rule) for step in explanation.steps if not kinds or step.kind in kinds]

"""An explanation as text for a terminal."""

import textwrap
from collections.abc import Iterator
from typing import Final

from gateway.history.explanation import Explanation, MarketQuote, Participant, Step
from gateway.wording import printable

_WIDTH: Final = 110
_INDENT: Final = " " * 14


def printout(explanation: Explanation) -> str:
    order, steps = explanation.order, explanation.steps
    arrival = next(step.time for step in steps if step.kind in ("accept", "reject"))
    lines = [explanation.title, f"OrderID {order.order_id}, ClOrdID {order.client_id} from {order.session}, {arrival}"]
    if order.legs:
        lines.append(f"Each unit: {order.legs}")
    lines += [explanation.summary, ""]
    shown_ms = None
    for step in steps:
        lines += _step(step, "" if step.after_ms == shown_ms else f"{step.after_ms:+,.3f} ms")
        shown_ms = step.after_ms
    return "\n".join(printable(line).rstrip() for line in lines)


def _step(step: Step, when: str) -> Iterator[str]:
    text = printable(step.text) + (f" [{step.rule}]" if step.rule else "")
    yield from textwrap.wrap(
        text, _WIDTH, initial_indent=f"{when:>12}  ", subsequent_indent=_INDENT + "  ", break_on_hyphens=False
    )
    yield from _table([_market(each) for each in step.markets[1:]])
    yield from _table([[leg.side, str(leg.quantity), leg.name, f"at {leg.price}"] for leg in step.legs])
    if step.allocation:
        participants = step.allocation.participants
        for line, each in zip(_table([_participant(each) for each in participants]), participants, strict=True):
            yield from [line, f"{_INDENT}        {each.working}"] if each.working else [line]


def _market(quote: MarketQuote) -> list[str]:
    bid, ask = (
        (price or "-") + (" (customer)" if customer else "")
        for price, customer in ((quote.bid, quote.bid_customer), (quote.ask, quote.ask_customer))
    )
    return [quote.name, f"{bid} x {ask}"]


def _participant(each: Participant) -> list[str]:
    size = f"size {each.size}" + (f", counts as {each.counted}" if each.counted != each.size else "")
    return [f"{each.efid} {each.role} {each.order_id}", size, f"gets {each.quantity}", f"[{each.rule}]"]


def _table(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield _INDENT + "    " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))

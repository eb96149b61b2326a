"""Reads a sheet's text as series, times and prices, once the whole file has shown how it spells them."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from re import split
from statistics import median_low
from typing import Final, TypeVar

from exchange.model.prices import DOLLAR, MAX_PRICE
from gateway.market.chains.columns import Table
from gateway.market.chains.contracts import MAX_STRIKE, Contract, ContractReader, Described, UnsaidError
from gateway.market.chains.date_order import Dates, choose_orders
from gateway.market.chains.drafts import Draft, Quotes, Source
from gateway.market.chains.headings import SAVED, with_footer
from gateway.market.chains.model import ChainError, Hints, unsaid
from gateway.market.chains.moments import Moment, Observed
from gateway.market.chains.numbers import (
    AmbiguousNumberError,
    decimal_mark,
    read_number,
    read_size,
    shown,
    to_price,
)
from gateway.market.chains.sheet import Sheet

_THOUSANDTHS: Final = frozenset({"exdate", "cpflag", "msofday"})
"""Words of the vendors that give strikes in thousandths of a dollar: OptionMetrics and ThetaData."""
_MINUS_ONE_IS_BLANK: Final = frozenset({"lasttradedateorcontractmonth", "conid", "localsymbol", "tradingclass"})
"""Words of Interactive Brokers."""
_BILLIONTHS: Final = frozenset({"bidpx00", "tsrecv"})
"""Words of Databento, whose prices without a decimal mark are billionths, or the largest integer if blank."""

T = TypeVar("T")
U = TypeVar("U")


def gather(file: str, sheet: Sheet, hints: Hints, drafts: dict[str, Draft]) -> None:
    """Add a sheet's quotes to the draft of each underlying."""
    tables = list(dict.fromkeys(each.side.table for each in sheet.contracts))
    source = Source(file, _layout(sheet, tables), sheet.form == "JSON", sheet.skipped, [])
    words = frozenset().union(*(table.words for table in tables))
    price_texts = sheet.price_texts()
    mark = decimal_mark(price_texts.values())
    contracts, moments, mark = _read_rows(sheet, hints, mark, words, source.notes)
    prices = dict(zip(price_texts, _each(lambda text: _price(text, mark, words), price_texts.values()), strict=True))
    texts = list(sheet.texts)
    size = cache(lambda number: read_size(texts[number], mark))
    pair = cache(lambda number: _sizes(texts[number], mark))
    odd_widths = {table: _odd_widths(table) for table in tables}
    places: dict[int, tuple[Draft, int, int]] = {}
    for line, width, which, when, bid_at, ask_at, bid_size_at, ask_size_at in sheet.entries():
        side = sheet.contracts[which].side
        contract, moment, bid, ask = contracts[which], moments[when], prices[bid_at], prices[ask_at]
        if width in odd_widths[side.table]:
            source.skipped[line] = f"it has {width} cells, and the header {len(side.table.header)}"
        elif isinstance(contract, ValueError) or isinstance(moment, ValueError):
            source.skipped.setdefault(line, str(contract if isinstance(contract, ValueError) else moment))
        elif isinstance(bid, ValueError) or isinstance(ask, ValueError):
            fault = f"bid {bid}" if isinstance(bid, ValueError) else f"ask {ask}"
            whose = ("the call's " if contract.right == "C" else "the put's ") if side.shared else ""
            source.skipped.setdefault(line, whose + fault)
        else:
            if which not in places:
                places[which] = _place(contract, source, drafts)
            draft, series, origin = places[which]
            quotes = draft.times.get(moment.time_ns) or draft.times.setdefault(moment.time_ns, Quotes(moment.whole_day))
            sizes = pair(bid_size_at) if side.paired_sizes else (size(bid_size_at), size(ask_size_at))
            quotes.numbers.extend((series, bid, ask, *sizes, origin, line, bool(contract.exchange)))
            if moment.price and not contract.adjusted:
                quotes.prices[moment.price] += 1
    if not places:
        raise _nothing_read(source, contracts, moments, hints)


def _read_rows(
    sheet: Sheet, hints: Hints, quote_mark: str | None, words: frozenset[str], notes: list[str]
) -> tuple[list[Contract | ValueError], list[Moment | ValueError], str | None]:
    """Each contract and moment of the sheet, and the decimal mark of its quotes."""
    heading = cache(lambda above: with_footer(above, sheet.footer))
    rows = [Described(each, heading(each.heading)) for each in sheet.contracts]
    repeats = len(sheet) > len(rows) * 1.2
    seen = [Observed(each, heading(each.heading), hints, repeats=repeats) for each in sheet.moments]
    dates = Dates(
        {(row.expiry_text, row.named.expiry if row.named else None) for row in rows},
        dict.fromkeys(each.time for each in seen if each.time),
        all(each.in_title for each in seen),
    )
    expiry_order, time_order, note = choose_orders(dates, hints)
    strike_mark = decimal_mark({row.strike_text for row in rows})
    mark = quote_mark or strike_mark or sheet.decimal_mark
    moments = _each(lambda each: each.read(hints, time_order, mark), seen)
    reader = ContractReader(rows, hints, expiry_order, strike_mark or mark)
    price = next((each.price for each in moments if isinstance(each, Moment) and each.price), hints.price)
    if _in_thousandths(reader, rows, price, words):
        reader.strike_divisor = 1000
        notes.append("Strikes were read as thousandths of a dollar.")
    if note:
        notes.append(note)
    if dates.times and dates.times_in_title and sheet.footer.time_quality == SAVED:
        notes.append("The as-of time is when the file says it was saved; --as-of can say otherwise.")
    bare = {
        row.heading.expiry for row in rows if row.expiry_text == row.heading.expiry and not row.heading.expiry_labelled
    }
    if len(bare) == 1 and (text := bare.pop()) and hints.expiry is None:
        notes.append(f"{shown(text)} above the rows was taken as their expiry; --expiry can say otherwise.")
    return _each(reader.read, rows), moments, mark


def _each(read: Callable[[T], U], items: Iterable[T]) -> list[U | ValueError]:
    results: list[U | ValueError] = []
    for item in items:
        try:
            results.append(read(item))
        except AmbiguousNumberError as error:
            raise ChainError(f"{error}, and no other number shows which; write it with two decimals") from None
        except ValueError as error:
            results.append(error.with_traceback(None))
    return results


def _in_thousandths(
    reader: ContractReader, rows: Sequence[Described], price: int | None, words: frozenset[str]
) -> bool:
    strikes = set()
    for row in rows:
        with suppress(ValueError):
            if (strike := reader.column_strike(row)) and (row.named is None or row.named.strike == strike):
                strikes.add(strike)
    round_ones = sum(strike % (250 * DOLLAR) == 0 for strike in strikes)
    if not strikes or any(strike % DOLLAR for strike in strikes) or 2 * round_ones <= len(strikes):
        return False
    middle = median_low(strikes)
    return middle > 100 * price if price else middle >= MAX_STRIKE or not words.isdisjoint(_THOUSANDTHS)


def _price(text: str, mark: str | None, words: frozenset[str]) -> int:
    number = read_number(text, mark)
    if number is None or (number == -1 and not words.isdisjoint(_MINUS_ONE_IS_BLANK)):
        return 0
    if number >= 1_000_000 and not words.isdisjoint(_BILLIONTHS):
        number = number.scaleb(-9) if number < 2**63 - 1 else number * 0
    price = to_price(number)
    if not 0 <= price < MAX_PRICE:
        raise ValueError(f"{shown(text)} is {'negative' if price < 0 else 'too large'}")
    return price


def _sizes(text: str, mark: str | None) -> tuple[int, int]:
    parts = split("[xX*\N{MULTIPLICATION SIGN}]", text)
    return (read_size(parts[0], mark), read_size(parts[1], mark)) if len(parts) == 2 else (0, 0)


def _odd_widths(table: Table) -> set[int]:
    """A row that is wider or narrower than both its header and its fellows has cells out of place, or is cut short."""
    named = max(at for at, word in enumerate(table.header, 1) if word.strip())
    needed = max(side.columns.get(role, [0])[0] for side in table.sides for role in ("bid", "ask")) + 1
    usual = {width for width, count in table.widths.items() if width >= needed and 3 * count > table.widths.total()}
    return set(table.widths) - {len(table.header), named} - usual


def _place(contract: Contract, source: Source, drafts: dict[str, Draft]) -> tuple[Draft, int, int]:
    draft = drafts.get(contract.underlying) or drafts.setdefault(contract.underlying, Draft(contract.underlying))
    if not draft.sources or draft.sources[-1] is not source:
        draft.sources.append(source)
    return draft, draft.number(contract), len(draft.sources) - 1


def _layout(sheet: Sheet, tables: Sequence[Table]) -> str:
    paired = any(len(table.sides) == 2 for table in tables)
    shape = "calls and puts side by side" if paired else f"one option a {'record' if sheet.form == 'JSON' else 'row'}"
    return f"{sheet.form}, {shape}"


def _nothing_read(
    source: Source, contracts: Sequence[Contract | ValueError], moments: Sequence[Moment | ValueError], hints: Hints
) -> ChainError:
    options = next((list(each.options) for each in contracts if isinstance(each, UnsaidError)), None)
    if options:
        read = [each for each in moments if isinstance(each, Moment)]
        if hints.as_of_ns is None and not any(each.time_ns for each in read):
            options.append("--as-of")
        priced = hints.price is not None or any(each.price for each in read)
        return ChainError(unsaid(options) + ("" if priced else " (and --price, unless put-call parity gives it)"))
    if not source.skipped:
        return ChainError("it has a header, but no rows of options")
    line = min(source.skipped)
    return ChainError(f"no row can be read; {'record' if source.in_records else 'line'} {line}: {source.skipped[line]}")

"""From the quotes gathered for one underlying to its chain: one quote a series and time, and a price for each time."""

from array import array
from collections import Counter
from collections.abc import Sequence

from msgspec.structs import replace

from exchange.model.instruments import series_symbol
from exchange.venue.calendar import eastern_date
from gateway.market.chains.dates import format_eastern
from gateway.market.chains.drafts import Draft, Quotes
from gateway.market.chains.model import Chain, ChainError, ChainSeries, Hints, SkippedRow, Snapshot, unsaid
from gateway.market.chains.parity import Priced, implied_price, rights_look_swapped
from gateway.market.chains.symbols import INDEX_ROOTS


def assemble(draft: Draft, hints: Hints) -> Chain:
    notes = [note for source in draft.sources for note in source.notes]
    times = _quote_times(draft, hints, notes)
    first_day = eastern_date(min(times))
    used = {number for quotes in times.values() for number in quotes.numbers[::8]}
    order = [number for _, number in sorted(draft.series.items()) if number in used]
    series = tuple(
        ChainSeries(
            series_symbol(each.root, each.expiry, each.right, each.strike),
            *(each.root, each.expiry, each.right, each.strike, each.multiplier, each.adjusted),
            expired=each.expiry < first_day,
        )
        for each in map(draft.contracts.__getitem__, order)
    )
    positions = {number: at for at, number in enumerate(order)}
    counts: Counter[str] = Counter()
    snapshots = [_snapshot(draft, time_ns, times.pop(time_ns), positions, counts) for time_ns in sorted(times)]
    price_source = _fill_prices(snapshots, series, hints)
    lacking = ["--as-of"] * (snapshots[0].time_ns == 0) + ["--price"] * (not snapshots[0].price)
    if lacking:
        raise ChainError(unsaid(lacking))
    if any(each.right_assumed for each in draft.contracts) and rights_look_swapped(series, _priced(snapshots[0])):
        raise ChainError("its calls are priced like puts, or its puts like calls; check --right, or label the columns")
    if counts["exchange"]:
        notes.append(f"{counts['exchange']:,} quotes of single exchanges gave way to the best of all exchanges.")
    if counts["crossed"]:
        notes.append(f"Crossed quotes, taken as no quote: {counts['crossed']:,}.")
    if hints.price not in (None, snapshots[0].price):
        notes.append("--price was not used, as the file gives the price.")
    if hints.as_of_ns not in (None, snapshots[0].time_ns):
        notes.append("--as-of was not used, as the file gives the time.")
    if hints.underlying not in (None, draft.underlying, *(each.root for each in series)):
        notes.append("--underlying was not used, as the file names the underlying.")
    return Chain(
        underlying=draft.underlying,
        is_index=draft.underlying in INDEX_ROOTS,
        price_source=price_source,
        layout="; ".join(dict.fromkeys(source.layout for source in draft.sources)),
        sources=tuple(source.file for source in draft.sources),
        series=series,
        snapshots=tuple(snapshots),
        skipped=tuple(SkippedRow(each.file, *row) for each in draft.sources for row in sorted(each.skipped.items())),
        notes=tuple(dict.fromkeys(notes)),
    )


def _quote_times(draft: Draft, hints: Hints, notes: list[str]) -> dict[int, Quotes]:
    """The quotes of each time; 0 if there is no time at all. Rows stamped one by one are a single snapshot."""
    times = {time_ns: draft.times.pop(time_ns) for time_ns in sorted(filter(None, draft.times))}
    untimed = draft.times.pop(None, Quotes())
    if not times:
        return {hints.as_of_ns or 0: untimed}
    if all(quotes.whole_day for quotes in times.values()):
        if hints.as_of_ns not in times:
            notes.append(f"The file gives no time of day, so {format_eastern(min(times))[11:16]} Eastern was taken.")
    elif len(times) > 1 and _each_series_once(list(times.values())):
        first, last = min(times), max(times)
        notes.append(f"Each series is quoted once, from {format_eastern(first)} on; all count as of the latest time.")
        merged = Quotes()
        for quotes in times.values():
            merged.numbers += quotes.numbers
            merged.prices = quotes.prices or merged.prices
        times = {last: merged}
    if len(times) == 1:
        [only] = times.values()
        only.numbers += untimed.numbers
        only.prices = only.prices or untimed.prices
    else:
        for *_, source, line, _ in untimed.entries():
            draft.sources[source].skipped.setdefault(line, "it has no quote time")
    return times


def _each_series_once(all_times: Sequence[Quotes]) -> bool:
    seen: set[int] = set()
    for quotes in all_times:
        if not seen.isdisjoint(numbers := quotes.numbers[::8]):
            return False
        seen.update(numbers)
    return True


def _snapshot(draft: Draft, time_ns: int, quotes: Quotes, positions: dict[int, int], counts: Counter[str]) -> Snapshot:
    """Its price is 0 if the file gives none."""
    chosen: dict[int, tuple[int, ...]] = {}
    for entry in quotes.entries():
        at = positions[entry[0]]
        earlier = chosen.setdefault(at, entry)
        if earlier is entry:
            continue
        *_, source, line, of_one_exchange = entry
        if of_one_exchange or earlier[-1]:
            counts["exchange"] += 1
            if earlier[-1]:
                chosen[at] = _best_of(earlier, entry) if of_one_exchange else entry
        else:
            first = draft.sources[earlier[-3]]
            where = f"{'record' if first.in_records else 'line'} {earlier[-2]}"
            where += "" if source == earlier[-3] else f" of {first.file}"
            draft.sources[source].skipped.setdefault(line, f"it repeats the series of {where}")
    order = sorted(chosen)
    rows = [chosen[at][1:5] for at in order]
    for at, (bid, ask, bid_size, ask_size) in enumerate(rows):
        if bid > ask > 0:
            counts["crossed"] += 1
            rows[at] = (0, 0, 0, 0)
        elif not (bid and ask):
            rows[at] = (bid, ask, bid and bid_size, ask and ask_size)
    price = max(quotes.prices, key=quotes.prices.__getitem__, default=0)
    return Snapshot(time_ns, price, array("q", order), *(array("q", column) for column in zip(*rows, strict=True)))


def _best_of(one: tuple[int, ...], other: tuple[int, ...]) -> tuple[int, ...]:
    """The higher bid and the lower offer of two exchanges."""
    bidder = max(one, other, key=lambda entry: entry[1])
    seller = min(one, other, key=lambda entry: (not entry[2], entry[2]))
    return one[0], bidder[1], seller[2], bidder[3], seller[4], *one[5:]


def _fill_prices(snapshots: list[Snapshot], series: Sequence[ChainSeries], hints: Hints) -> str:
    """Give a price to each snapshot that lacks one, where possible. Returns where the first came from."""
    first = snapshots[0]
    source = "file" if first.price else "--price" if hints.price else "put-call parity"
    price = first.price or hints.price or _implied(series, first)
    if not price:  # The first snapshot may be a single quote: go by the earliest quote of each series.
        earliest = {quote[0]: quote for each in reversed(snapshots) for quote in _priced(each)}
        price = implied_price(series, earliest.values(), eastern_date(first.time_ns)) or 0
    for at, each in enumerate(snapshots):
        if at:
            price = each.price or _implied(series, each) or price
        snapshots[at] = replace(each, price=price)
    return source


def _implied(series: Sequence[ChainSeries], snapshot: Snapshot) -> int | None:
    return implied_price(series, _priced(snapshot), eastern_date(snapshot.time_ns))


def _priced(snapshot: Snapshot) -> Priced:
    return zip(snapshot.series, snapshot.bids, snapshot.asks, strict=True)

"""Opening updates and summaries."""

from collections.abc import Iterable, Sequence
from itertools import islice
from time import monotonic
from typing import Final, NamedTuple

from exchange import Engine
from exchange.model.events import Indication
from exchange.model.prices import MINUTE, SECOND
from exchange.venue.calendar import next_window
from gateway.pitch import messages
from gateway.pitch.instruments import Instruments, Listing
from gateway.pitch.prints import Print

_PERIOD_NS: Final = 5 * SECOND
_MOST_AT_ONCE: Final = 250
"""Series in one batch, so that a large chain in its queue holds no order up."""
_PART: Final = 100
"""Of a round that has more."""
_REST_S: Final = 0.01
"""Between two such batches, or else the batch of each client in turn would take its share."""


class Summary(NamedTuple):
    symbol: str
    time_ns: int
    price: int
    quantity: int
    position: int
    """That of its last print."""


def summaries_of(prints: Sequence[Print]) -> list[Summary]:
    """Of each opening that traded. Legging after an opening is no part of it."""
    found: dict[tuple[str, int], Summary] = {}
    for printed in prints:
        trade = printed.trade
        if trade.venue == "opening" and not printed.is_legged:
            key = trade.symbol, trade.time_ns
            quantity = trade.quantity + (found[key].quantity if key in found else 0)
            found[key] = Summary(*key, trade.price, quantity, printed.position)
    return list(found.values())


class Openings:
    def __init__(self, engine: Engine, instruments: Instruments) -> None:
        self._engine = engine
        self._instruments = instruments
        self._listings = instruments.listings
        self._waiting: dict[str, tuple[bytes, int]] = {}
        """For each series with a queue, its last update less the time, and when that was sent."""
        self._changed: dict[str, None] = {}
        self._due: dict[str, None] = {}
        self._next_round_ns = 0
        self._rested_s = 0.0

    def summarise(self, summary: Summary) -> None:
        if listing := self._listings.get(summary.symbol):
            unit = listing.unit
            offset = unit.offset(summary.time_ns)
            unit.pending.append(
                messages.auction_summary(offset, listing.symbol, listing.opening, summary.price, summary.quantity)
            )
            if not unit.is_complex:
                self._instruments.end_rotation(listing, summary.time_ns)

    def indicate(self, event: Indication) -> None:
        """Of a strategy, whose updates the core times."""
        if listing := self._listings.get(event.symbol):
            imbalance = 0 if event.price is None else event.imbalance
            buying, selling = event.quantity + max(imbalance, 0), event.quantity + max(-imbalance, 0)
            kind, offset = self._next_opening(listing, event.time_ns), listing.unit.offset(event.time_ns)
            listing.unit.pending.append(
                messages.auction_update(offset, listing.symbol, kind, buying, selling, event.price or 0)
            )

    def note_changes(self, symbols: Iterable[str]) -> None:
        listings = self._listings
        for symbol in symbols:
            if (listing := listings.get(symbol)) and listing.status != "open" and not listing.unit.is_complex:
                self._changed[symbol] = None

    def is_due(self, now_ns: int) -> bool:
        if self._due:
            return monotonic() >= self._rested_s
        return now_ns >= self._next_round_ns and bool(self._changed or self._waiting)

    def update_series(self, now_ns: int) -> None:
        """Every five seconds for a series whose outlook has changed, and every minute for the others."""
        if not self._due:
            self._next_round_ns = now_ns - now_ns % _PERIOD_NS + _PERIOD_NS
            old = [symbol for symbol, (_, sent_ns) in self._waiting.items() if now_ns - sent_ns >= MINUTE]
            self._due, self._changed = self._changed | dict.fromkeys(old), {}
        for symbol in list(islice(self._due, _PART if len(self._due) > _MOST_AT_ONCE else None)):
            del self._due[symbol]
            self._update(symbol, now_ns)
        self._rested_s = monotonic() + _REST_S

    def _update(self, symbol: str, now_ns: int) -> None:
        view, listing = self._engine.view, self._listings.get(symbol)
        outlook = view.opening(symbol)
        last, sent_ns = self._waiting.pop(symbol, (b"", 0))
        if listing is None or outlook is None:
            return
        away, price = view.away(symbol), outlook.price or 0
        bid, offer = (away.bid or 0, away.offer or 0) if away else (0, 0)
        kind, free_price = listing.opening_in(outlook.session), outlook.free_price or 0
        fields = listing.symbol, kind, outlook.buying, outlook.selling, price, price, free_price, b"O", bid, offer
        update = messages.auction_update(0, *fields)
        if update != last or now_ns - sent_ns >= MINUTE:
            offset, sent_ns = listing.unit.offset(now_ns), now_ns
            listing.unit.pending.append(messages.auction_update(offset, *fields))
        self._waiting[symbol] = update, sent_ns

    def _next_opening(self, listing: Listing, time_ns: int) -> bytes:
        venue = self._engine.settings
        for settings in venue.classes:
            if settings.symbol == listing.underlying:
                window = next_window(settings, venue, time_ns)
                if listing.status == "open":
                    window = next_window(settings, venue, window.closes_ns)
                return listing.opening_in(window.session)
        return listing.opening_in(None)

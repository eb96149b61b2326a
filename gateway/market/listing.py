"""A chain as a class of the venue, which lists exactly its series."""

from datetime import date
from typing import Final

from msgspec.structs import replace

from exchange.model.prices import CENT, DOLLAR, round_down, round_up
from exchange.model.protections import ProtectionSettings
from exchange.model.settings import ClassSettings, Listing, Root, Settlement, VenueSettings
from exchange.venue.calendar import eastern_date
from exchange.venue.settlement import settles_ns
from gateway.errors import UserError
from gateway.market.chains.model import Chain, ChainSeries

_MORNING_ROOTS: Final = frozenset({"SPX", "SPX9", "NDX", "RUT", "DJX", "VIX", "VIXW"})
"""By the exchanges' product specifications. Every other root settles at the close."""


def with_chain(venue: VenueSettings, chain: Chain, origin_ns: int, protections: ProtectionSettings) -> VenueSettings:
    """A configured class of its name keeps its other settings. `origin_ns` is when the chain begins to trade."""
    name = chain.underlying
    configured = next((each for each in venue.classes if each.symbol == name), None)
    settings = configured or ClassSettings(symbol=name, protections=protections)
    roots = _roots(chain, settings, venue, origin_ns)
    today = eastern_date(origin_ns)
    if not any(listing.expiry >= today for root in roots for listing in root.listings):
        raise UserError(
            f"{', '.join(chain.sources)}: no series of {name} is left to list on {today}; "
            "check --as-of and --start-time, or use a new data folder"
        )
    below_3, from_3 = _increments(chain)
    has_variance = settings.variance is not None and any(root.symbol == settings.variance.root for root in roots)
    settings = replace(
        settings,
        kind="index" if chain.is_index else settings.kind,
        price=max(chain.price, CENT),
        roots=roots,
        increment_below_3=below_3,
        increment_from_3=from_3,
        variance=settings.variance if has_variance else None,
    )
    for other in venue.classes:
        taken = {other.symbol, *(root.symbol for root in other.roots)} & {name, *(root.symbol for root in roots)}
        if taken and other is not configured:
            raise UserError(f"{', '.join(chain.sources)}: {min(taken)} belongs to the class {other.symbol} already")
    classes = [settings if each is configured else each for each in venue.classes]
    return replace(venue, classes=tuple(classes if configured else [*classes, settings]))


def _roots(chain: Chain, settings: ClassSettings, venue: VenueSettings, origin_ns: int) -> tuple[Root, ...]:
    grouped: dict[tuple[str, int], dict[date, list[ChainSeries]]] = {}
    for series in chain.series:
        if not (series.adjusted or series.expired):
            grouped.setdefault((series.root, series.multiplier), {}).setdefault(series.expiry, []).append(series)
    configured = {root.symbol: root for root in settings.roots}
    roots = []
    for (symbol, multiplier), expiries in sorted(grouped.items()):
        root = configured.get(symbol) or Root(symbol=symbol)
        settlement: Settlement = root.settlement or ("am" if symbol in _MORNING_ROOTS else "pm")
        listings = [_listing(each, settles_ns(venue, settlement, day), origin_ns) for day, each in expiries.items()]
        exact = replace(root, multiplier=multiplier, settlement=settlement, listings=tuple(listings))
        roots.append(replace(exact, strikes=(), expiries=(), expiry_count=0))
    return tuple(roots)


def _listing(series: list[ChainSeries], settles_at_ns: int, origin_ns: int) -> Listing:
    """A file saved on the evening of an expiry still trades that expiry until midnight."""
    return Listing(
        expiry=series[0].expiry,
        calls=tuple([each.strike for each in series if each.right == "C"]),
        puts=tuple([each.strike for each in series if each.right == "P"]),
        stops_ns=settles_at_ns if settles_at_ns > origin_ns else None,
    )


def _increments(chain: Chain) -> tuple[int, int]:
    """5.4(a): the widest below $3, and from $3 on, that every price of the listed series fits."""
    listed = [not (series.adjusted or series.expired) for series in chain.series]
    bids: set[int] = set()
    offers: set[int] = set()
    for snapshot in chain.snapshots:
        bids.update(bid for at, bid in zip(snapshot.series, snapshot.bids, strict=True) if listed[at])
        offers.update(ask for at, ask in zip(snapshot.series, snapshot.asks, strict=True) if listed[at])
    prices = {round_down(bid, CENT) for bid in bids} | {round_up(offer, CENT) for offer in offers}
    low, high = [price for price in prices if price < 3 * DOLLAR], [price for price in prices if price >= 3 * DOLLAR]
    return _widest(low, (5 * CENT, CENT)), _widest(high, (10 * CENT, 5 * CENT, CENT))


def _widest(prices: list[int], increments: tuple[int, ...]) -> int:
    return next(increment for increment in increments if not any(price % increment for price in prices))

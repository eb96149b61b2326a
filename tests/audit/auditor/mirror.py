"""The exchange as its commands and events describe it: plain tables of orders, and the questions that they answer."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from math import inf
from typing import NamedTuple

from exchange.model import commands
from exchange.model.instruments import Leg, Portfolio, Series, Strategy
from exchange.model.settings import ClassSettings, VenueSettings
from exchange.model.terms import NewOrder
from tests.audit.auditor.records import Auction, Order, Stock, Trade


class Top(NamedTuple):
    """The best price on one side of a book. An away price has no size."""

    price: int
    size: int
    customer: bool


def top_of(side: int, resting: Collection[Order]) -> Top | None:
    if not resting:
        return None
    best, total, customers = -inf, 0, False
    for order in resting:
        if order.bid > best:
            best, total, customers = order.bid, order.leaves, order.customer
        elif order.bid == best:
            total, customers = total + order.leaves, customers or order.customer
    return Top(side * best, total, customers)


def key_of(legs: Iterable[Leg], direction: int = 1) -> frozenset[tuple[str, int, int]]:
    return frozenset((leg.symbol, direction * leg.side, leg.ratio) for leg in legs)


SESSIONS = {"rth": ["rth"], "rth-curb": ["rth", "curb"], "all": ["gth", "rth", "curb"]}


class Mirror:
    def __init__(self) -> None:
        self.now_ns = self.command_ns = 0
        self.command: commands.Command = commands.Tick()
        self.is_tick, self.refused = True, False
        self.first_count = 0
        """How many events came before the command at hand."""
        self.settings = VenueSettings(classes=())
        self.is_protected = False
        """Whether this core has Cboe's protections of simple orders. The first release has not."""
        self.classes: dict[str, ClassSettings] = {}
        self.instruments: dict[str, Series | Strategy | Portfolio] = {}
        self.status: dict[str, str] = {}
        self.sessions: dict[str, str | None] = {}
        self.opened_ns: dict[str, int] = {}
        self.opening_now: set[str] = set()
        self.halted: set[str] = set()
        self.away: dict[tuple[str, int], int] = {}
        self.stood: Mapping[tuple[str, int], int] = {}
        """The prices of the house's quotes that have left, while the auctions that its new ones end are settled."""
        self.stocks: dict[str, Stock] = defaultdict(Stock)
        self.orders: dict[int, Order] = {}
        self.named: dict[str, dict[str, Order]] = defaultdict(dict)
        """By session and client id, but for quotes."""
        self.auctions: dict[int, Auction] = {}
        self.coas: dict[tuple[str, int], list[int]] = defaultdict(list)
        """When each began, by strategy and side."""
        self.held: dict[int, Trade] = {}
        self.tripped: set[tuple[str, str]] = set()
        self.touched: set[str] = set()
        """The instruments and underlyings that the command at hand has changed."""
        self.markets: dict[str, dict] = defaultdict(dict)
        """For each strategy, what has been worked out of its legs' markets since they last changed."""
        self.strategies: dict[frozenset[tuple[str, int, int]], str] = {}
        self._holders: dict[str, set[str]] = defaultdict(set)
        """The strategies that hold a series or a stock."""
        self._firms: dict[str, str] = {}
        self._books: dict[tuple[str, int], dict[int, Order]] = defaultdict(dict)
        self._tops: dict[tuple[str, int], Top | None] = {}
        self.count = 0
        """Of the events so far."""

    def book(self, symbol: str, side: int) -> Collection[Order]:
        """The resting orders, in time order."""
        return self._books[symbol, side].values()

    def top(self, symbol: str, side: int) -> Top | None:
        if (symbol, side) not in self._tops:
            self._tops[symbol, side] = top_of(side, self.book(symbol, side))
        return self._tops[symbol, side]

    def queued(self, symbol: str) -> list[Order]:
        """Those that may trade in this session."""
        return [o for o in self.orders.values() if o.symbol == symbol and o.place == "queue" and self.is_in_session(o)]

    @property
    def clock_ns(self) -> int:
        """Timers have times of their own. All else happens at the command's."""
        return self.now_ns if self.is_tick else self.command_ns

    def national(self, symbol: str, side: int) -> Top | None:
        here, away = self.top(symbol, side), self.away.get((symbol, side))
        return Top(away, 0, False) if away and (here is None or side * away > side * here.price) else here

    def class_of(self, symbol: str) -> ClassSettings:
        return self.classes[self.instruments[symbol].underlying]

    def is_complex(self, symbol: str) -> bool:
        return isinstance(self.instruments[symbol], Strategy)

    def has_stock(self, symbol: str) -> bool:
        strategy = self.instruments[symbol]
        return isinstance(strategy, Strategy) and strategy.legs[-1].symbol == strategy.underlying

    def parts(self, symbol: str) -> set[str]:
        """An instrument, its underlying and its legs."""
        instrument = self.instruments[symbol]
        return {symbol, instrument.underlying, *(leg.symbol for leg in getattr(instrument, "legs", ()))}

    def touched_books(self) -> list[str]:
        """Those that the command at hand may have concerned."""
        held = [self._holders[symbol] for symbol in self.touched if symbol in self._holders]
        return sorted(self.touched.union(*held) & self.instruments.keys())

    def algorithm(self, symbol: str) -> str:
        settings = self.class_of(symbol)
        own = {Strategy: settings.complex, Portfolio: settings.variance}.get(type(self.instruments[symbol]))
        return (own and own.algorithm) or settings.algorithm

    def is_open_to(self, order: Order) -> bool:
        return self.status[order.symbol] == "open" and self.is_in_session(order)

    def is_in_session(self, order: Order) -> bool:
        """A response with no mark takes its auction's session. To the first release, RTH is always a mark."""
        terms = order.terms
        if terms.auction_id is not None and terms.sessions == "rth" and not getattr(terms, "rth_only", True):
            return True
        return self.sessions.get(self.instruments[order.symbol].underlying) in SESSIONS[order.terms.sessions]

    def increment(self, symbol: str, price: int = 0, auction: str = "") -> int:
        settings = self.class_of(symbol)
        if self.has_stock(symbol):
            return settings.stock_option.increment
        if self.is_complex(symbol):
            own = getattr(settings, auction).increment if auction in ("caim", "csam") else None
            return own or settings.complex.increment
        if isinstance(self.instruments[symbol], Portfolio):
            return settings.variance.increment
        return settings.increment_below_3 if price < 30_000 else settings.increment_from_3

    def firm_of(self, efid: str) -> str:
        return self._firms.get(efid, efid)

    def is_tripped(self, order: Order) -> bool:
        return (self.firm_of(order.terms.efid), self.instruments[order.symbol].underlying) in self.tripped

    def is_appointed(self, order: Order) -> bool:
        classes = {"*", self.instruments[order.symbol].underlying}
        members = [member for member in self.settings.members if member.efid == order.terms.efid]
        return order.terms.capacity == "M" and any(classes & set(member.appointments) for member in members)

    def may_take(self, taker: Order, maker: Order) -> bool:
        """5.32: a venue may let only an appointed Market-Maker take on a bulk port, and never from a Market-Maker."""
        if taker.terms.session not in self.settings.bulk_sessions or not self.is_protected:
            return True
        return not self.settings.bulk_ports.limit_taking or (self.is_appointed(taker) and maker.terms.capacity != "M")

    def is_paired(self, order: Order) -> bool:
        """Whether it is an Agency Order, or one of its contras, in a running auction."""
        auction = self.auctions.get(order.auction_id)
        return bool(auction and auction.paired and order.terms.auction_id is None)

    def quoted_sides(self, quote: commands.MassQuote, entry: commands.QuoteEntry) -> list[Order]:
        """The orders that an entry stands for."""
        return [
            Order(0, terms, entry.symbol, side, size, self.command_ns, inf, inf)
            for side, price, size in ((1, entry.bid, entry.bid_size), (-1, entry.offer, entry.offer_size))
            if size
            for terms in [
                NewOrder(
                    *(quote.session, "", quote.efid, quote.capacity, side, size, price, entry.symbol),
                    handling=quote.handling,
                    mtp=quote.mtp,
                    sessions=quote.sessions,
                    quote=True,
                    **({"price_adjust": quote.price_adjust} if self.is_protected else {}),
                )
            ]
        ]

    def kept_apart(self, one: Order, other: Order) -> bool:
        """5.6(c): by match trade prevention."""
        ours, theirs = one.terms.mtp, other.terms.mtp
        if not ours or not theirs or ours.level != theirs.level or len({ours.group, theirs.group} - {""}) > 1:
            return False
        efids = {one.terms.efid, other.terms.efid}
        return len(efids if ours.level == "efid" else set(map(self.firm_of, efids))) == 1

    def side_on_book(self, terms: NewOrder, symbol: str) -> int:
        if not terms.legs:
            return terms.side
        first = self.instruments[symbol].legs[0]
        return terms.side * next(leg.side for leg in terms.legs if leg.symbol == first.symbol)

    def forget(self, order: Order) -> None:
        del self.orders[order.id]
        if not order.terms.quote:
            del self.named[order.terms.session][order.terms.client_id]

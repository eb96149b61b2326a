"""5.33(a): the SBBO and SNBBO of a strategy, and the net prices that 5.33(f)(2) leaves inside them.

A `Market` is seen by one side, as if that side bought every leg: a leg that it sells has negative prices.
"""

from collections.abc import Mapping
from typing import Final, NamedTuple

from exchange.model.events import Quoted
from exchange.model.prices import BUY, CENT, SELL, STANDARD_MULTIPLIER, UNLIMITED, round_down, round_up
from exchange.stock.prices import Range, national_range, permissible
from exchange.venue.books import SeriesBook, StrategyBook
from exchange.venue.levels import Level
from exchange.venue.records import Order


class Top(NamedTuple):
    """The best bid on one side of a series. It has no quantity unless it is on this exchange."""

    bid: int
    quantity: int
    customer_quantity: int


Changes = Mapping[tuple[str, int], Top | None]
"""Tops, by series and side, to take in place of the Simple Book's: the market as it would be."""

_NO_CHANGES: Final[Changes] = {}
_ONE_CENT: Final = Top(CENT, 0, 0)


def top_of(level: Level | None) -> Top | None:
    return None if level is None else Top(level.bid, level.quantity, level.customer_quantity)


class LegMarket:
    """The BBO of a leg; the away market for a side that has none; and 5.33(h)(3) for a side that nobody has."""

    __slots__ = ("bid", "book", "multiplier", "no_bid", "no_offer", "offer", "ours", "ratio", "side", "step", "theirs")

    def __init__(
        self, book: SeriesBook, side: int, ratio: int = 1, changes: Changes = _NO_CHANGES, national: bool = False
    ) -> None:
        buyers, sellers = _best(book, BUY, changes, national), _best(book, SELL, changes, national)
        self.no_bid, self.no_offer = buyers is None, sellers is None
        buyers = buyers or _ONE_CENT
        sellers = sellers or Top(-buyers.bid - CENT, 0, 0)
        self.book, self.side, self.ratio = book, side, ratio
        self.multiplier = book.series.multiplier
        self.step = ratio * self.multiplier
        """What a cent on this leg adds to the net price."""
        self.ours, self.theirs = (buyers, sellers) if side == BUY else (sellers, buyers)
        self.bid, self.offer = self.ours.bid, -self.theirs.bid

    def limits(self, strict: bool) -> Range:
        """5.33(f)(2)(A)(ii): its market; if `strict`, less any price at which a Priority Customer stands."""
        if not strict:
            return Range(self.bid, self.offer)
        return Range(
            self.bid + (CENT if self.ours.customer_quantity else 0),
            self.offer - (CENT if self.theirs.customer_quantity else 0),
        )

    def quoted(self) -> Quoted:
        buyers, sellers = (self.ours, self.theirs) if self.side == BUY else (self.theirs, self.ours)
        bid, offer = None if self.no_bid else buyers.bid, None if self.no_offer else -sellers.bid
        return Quoted(self.book.symbol, bid, offer, buyers.customer_quantity > 0, sellers.customer_quantity > 0)


def _best(book: SeriesBook, side: int, changes: Changes, national: bool) -> Top | None:
    here = changes[book.symbol, side] if changes and (book.symbol, side) in changes else top_of(book.sides[side].best)
    away = book.away[side]
    if away is not None and (here is None or (national and away > here.bid)):
        return Top(away, 0, 0)
    return here


class Market:
    """The SBBO or, if `national`, the SNBBO."""

    __slots__ = ("bid", "bid_customer", "book", "legs", "offer", "offer_customer", "options", "side", "stock_side")

    def __init__(self, book: StrategyBook, side: int, changes: Changes = _NO_CHANGES, national: bool = False) -> None:
        self.book, self.side = book, side
        self.legs = [LegMarket(leg.book, leg.side * side, leg.ratio, changes, national) for leg in book.options]
        self.bid_customer = self.offer_customer = False
        bid = offer = 0
        for leg in self.legs:
            bid += leg.bid // CENT * leg.step
            offer += leg.offer // CENT * leg.step
            self.bid_customer |= leg.ours.customer_quantity > 0
            self.offer_customer |= leg.theirs.customer_quantity > 0
        self.options = Range(bid, offer)
        self.stock_side = book.stock.side * side if book.stock else 0
        if book.stock:
            stock = book.underlying
            bid, offer = self._with_stock(self.options, permissible(stock, Range(stock.bid, stock.offer), False))
        self.bid, self.offer = bid, offer

    @property
    def strict(self) -> bool:
        """5.33(f)(2)(A)(iv)(b) and (B)(i): whether every leg must better the Priority Customers on it."""
        return not self.book.conforming or len(self.legs) == 1

    @property
    def lacks_stock_quote(self) -> bool:
        return self.stock_side != 0 and national_range(self.book.underlying).empty

    @property
    def offer_is_real(self) -> bool:
        """Whether somebody offers each leg bought, and each leg sold is quoted at all."""
        unknown = [leg.no_offer and (leg.side == BUY or leg.no_bid) for leg in self.legs]
        return not any(unknown) and not self.lacks_stock_quote

    def units_bid(self) -> int:
        return min([leg.ours.quantity // leg.ratio for leg in self.legs])

    def units_offered(self) -> int:
        """Whole units at the legs' best prices on this exchange."""
        return min([leg.theirs.quantity // leg.ratio for leg in self.legs])

    def legal_options(self) -> Range:
        """5.33(f)(2)(A)(iv): the net prices of the option legs that leave Priority Customers their priority."""
        low, high = self.options
        if not self.bid_customer and not self.offer_customer:
            return self.options
        if self.strict:
            low += sum([leg.step for leg in self.legs if leg.ours.customer_quantity])
            high -= sum([leg.step for leg in self.legs if leg.theirs.customer_quantity])
            return Range(low, high)
        improvement = min([leg.step for leg in self.legs if leg.bid < leg.offer] or [leg.step for leg in self.legs])
        return Range(low + improvement * self.bid_customer, high - improvement * self.offer_customer)

    def stock_prices(self, short_sale: bool) -> Range:
        return permissible(self.book.underlying, national_range(self.book.underlying), short_sale)

    def legal(self, increment: int, short_sale: bool = False) -> Range:
        """The lowest and the highest net price at which the strategy may trade."""
        low, high = self.legal_options()
        if self.lacks_stock_quote:
            return Range(-UNLIMITED, UNLIMITED)  # Nothing trades, and no price is better to rest at than another.
        if self.stock_side:
            low, high = self._with_stock(Range(low, high), self.stock_prices(short_sale))
        return Range(round_up(low, increment), round_down(high, increment))

    def ceiling(self, order: Order) -> int:
        """5.33(h)(1): the highest price at which an order of this side may trade, or rest."""
        return self.legal(self.book.increment(), sells_short(self.book, order)).high

    def quoted(self, direction: int = 1) -> Quoted:
        """As this side sees it or, with -1, as the other does."""
        if self.lacks_stock_quote:
            return Quoted(self.book.symbol, None, None, False, False)
        if direction == 1:
            return Quoted(self.book.symbol, self.bid, self.offer, self.bid_customer, self.offer_customer)
        return Quoted(self.book.symbol, -self.offer, -self.bid, self.offer_customer, self.bid_customer)

    def leg_quotes(self) -> tuple[Quoted, ...]:
        quotes = [leg.quoted() for leg in self.legs]
        if self.stock_side:
            stock = self.book.underlying
            quotes.append(Quoted(stock.symbol, stock.bid or None, stock.offer or None, False, False))
        return tuple(quotes)

    def _with_stock(self, options: Range, stock: Range) -> Range:
        shares = self.book.strategy.legs[-1].ratio
        low, high = stock.seen_by(self.stock_side)
        return Range(
            options.low - (-shares * low) // STANDARD_MULTIPLIER, options.high + shares * high // STANDARD_MULTIPLIER
        )


def sells_short(book: StrategyBook, order: Order) -> bool:
    return book.stock is not None and book.stock.side * order.side == SELL and order.terms.marking == "short"

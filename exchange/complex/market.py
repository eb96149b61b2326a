"""5.33(a): the SBBO and SNBBO of a strategy, and the net prices that 5.33(f)(2) leaves inside them.

A `Market` is seen by one side, as if that side bought every leg: a leg that it sells has negative prices.
"""

from exchange.model.events import Quoted
from exchange.model.prices import BUY, CENT, SELL, STANDARD_MULTIPLIER, UNLIMITED, round_down, round_up
from exchange.stock.prices import Range, national_range, permissible
from exchange.venue.books import SeriesBook, StrategyBook
from exchange.venue.levels import Top
from exchange.venue.order import Order

Changes = dict[tuple[str, int], Top | None]
"""Tops, by series and side, to take in place of the Simple Book's: the market as it would be. A stock's two sides
take the place of its NBBO."""


class LegMarket:
    """The BBO of a leg; the away market for a side that has none; and 5.33(h)(3) for a side that nobody has.

    Only a price on this exchange has a size, and not that of a quote which the house is taking away.
    """

    __slots__ = (
        "bid",
        "bid_customers",
        "bid_size",
        "book",
        "no_bid",
        "no_offer",
        "offer",
        "offer_customers",
        "offer_size",
        "ratio",
        "side",
        "step",
    )

    def __init__(
        self, book: SeriesBook, side: int, ratio: int = 1, changes: Changes | None = None, national: bool = False
    ) -> None:
        ours: Top | None = book.sides[side].best
        theirs: Top | None = book.sides[-side].best
        self.no_bid = self.no_offer = False
        if ours is None or theirs is None or changes or national or book.house.stood is not None:
            buyers, sellers = _known(book, BUY, changes, national), _known(book, SELL, changes, national)
            self.no_bid, self.no_offer = buyers is None, sellers is None
            if buyers is None or sellers is None:
                buyers, sellers = stand_ins(buyers, sellers, book.underlying.settings.complex.increment)
            ours, theirs = (buyers, sellers) if side == BUY else (sellers, buyers)
        self.book, self.side, self.ratio = book, side, ratio
        self.step = ratio * book.multiplier
        """What a cent on this leg adds to the net price."""
        self.bid, self.bid_size, self.bid_customers = ours.bid, ours.quantity, ours.customer_quantity
        self.offer, self.offer_size, self.offer_customers = -theirs.bid, theirs.quantity, theirs.customer_quantity

    def limits(self, strict: bool) -> tuple[int, int]:
        """5.33(f)(2)(A)(ii): its market; if `strict`, less any price at which a Priority Customer stands."""
        if not strict:
            return self.bid, self.offer
        return self.bid + (CENT if self.bid_customers else 0), self.offer - (CENT if self.offer_customers else 0)

    def quoted(self) -> Quoted:
        bid, offer, on_bid, on_offer = self.bid, self.offer, self.bid_customers > 0, self.offer_customers > 0
        if self.side == SELL:
            bid, offer, on_bid, on_offer = -offer, -bid, on_offer, on_bid
        return Quoted(
            self.book.symbol, None if self.no_bid else bid, None if self.no_offer else offer, on_bid, on_offer
        )


def _known(series: SeriesBook, side: int, changes: Changes | None, national: bool) -> Top | None:
    """The price that counts for one side of a leg, unless nobody has one."""
    top: Top | None = series.sides[side].best
    if changes:
        top = changes.get((series.symbol, side), top)
    if series.house.stood is not None:
        top = _better(top, series.house.stood.get(side))
    return _better(top, series.away[side]) if national or top is None else top


def _better(top: Top | None, bid: int | None) -> Top | None:
    return Top(bid, 0, 0) if bid is not None and (top is None or bid > top.bid) else top


def leg_bid(series: SeriesBook, side: int, changes: Changes | None = None) -> int:
    """The bid of a `LegMarket`, for those who need no more of it."""
    top: Top | None = series.sides[side].best
    if changes:
        top = changes.get((series.symbol, side), top)
    if top is None or series.house.stood is not None:
        top = _known(series, side, changes, False)
    return LegMarket(series, side, 1, changes).bid if top is None else top.bid


def stand_ins(buyers: Top | None, sellers: Top | None, increment: int) -> tuple[Top, Top]:
    """5.33(h)(3), in the class's increment for complex orders. A missing bid never counts as above the offer."""
    buyers = buyers or Top(increment if sellers is None else min(increment, -sellers.bid), 0, 0)
    return buyers, sellers or Top(-buyers.bid - increment, 0, 0)


class Market:
    """The SBBO or, if `national`, the SNBBO."""

    __slots__ = ("bid", "bid_customer", "book", "legs", "offer", "offer_customer", "options", "side", "stock_side")

    def __init__(self, book: StrategyBook, side: int, changes: Changes | None = None, national: bool = False) -> None:
        legs = []
        bid = offer = bid_customers = offer_customers = 0
        for option in book.options:
            leg = LegMarket(option.book, option.side * side, option.ratio, changes, national)
            legs.append(leg)
            bid += leg.bid * leg.step
            offer += leg.offer * leg.step
            bid_customers += leg.bid_customers
            offer_customers += leg.offer_customers
        self.book, self.side, self.legs = book, side, legs
        self.bid_customer, self.offer_customer = bid_customers > 0, offer_customers > 0
        self.options = self.bid, self.offer = bid // CENT, offer // CENT
        """The bid and the offer of the option legs alone."""
        self.stock_side = 0
        if book.stock is not None:
            stock = book.underlying
            self.stock_side = book.stock.side * side
            nbbo = Range(stock.bid, stock.offer)
            if changes and (buyers := changes.get((stock.symbol, BUY))) and (sellers := changes[stock.symbol, SELL]):
                nbbo = Range(buyers.bid, -sellers.bid)
            self.bid, self.offer = self._with_stock(self.bid, self.offer, permissible(stock, nbbo, False))

    def as_national(self) -> "Market":
        """The SNBBO that goes with an SBBO of this moment. They are one, unless the away market betters a leg."""
        for leg in self.legs:
            bid, contra = leg.book.away[leg.side], leg.book.away[-leg.side]
            if (bid is not None and bid > leg.bid) or (contra is not None and -contra < leg.offer):
                return Market(self.book, self.side, national=True)
        return self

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
        for leg in self.legs:
            if leg.no_offer and (leg.side == BUY or leg.no_bid):
                return False
        return not self.lacks_stock_quote

    def units(self) -> tuple[int, int]:
        """The whole units that are bid, and that are offered, at the legs' best prices on this exchange."""
        return min([leg.bid_size // leg.ratio for leg in self.legs]), self.units_offered()

    def units_offered(self) -> int:
        return min([leg.offer_size // leg.ratio for leg in self.legs])

    def legal_options(self) -> tuple[int, int]:
        """5.33(f)(2)(A)(iv): the net prices of the option legs that leave Priority Customers their priority."""
        low, high = self.options
        if not self.bid_customer and not self.offer_customer:
            return self.options
        if self.strict:
            low += sum([leg.step for leg in self.legs if leg.bid_customers])
            high -= sum([leg.step for leg in self.legs if leg.offer_customers])
            return low, high
        improvement = min([leg.step for leg in self.legs if leg.bid < leg.offer] or [leg.step for leg in self.legs])
        return low + improvement * self.bid_customer, high - improvement * self.offer_customer

    def stock_prices(self, short_sale: bool) -> Range:
        return permissible(self.book.underlying, national_range(self.book.underlying), short_sale)

    def legal(self, increment: int, short_sale: bool = False) -> Range:
        """The lowest and the highest net price at which the strategy may trade."""
        low, high = self.legal_options()
        if self.stock_side:
            if self.lacks_stock_quote:
                return Range(-UNLIMITED, UNLIMITED)  # Nothing trades, and no price is better to rest at than another.
            low, high = self._with_stock(low, high, self.stock_prices(short_sale))
        return Range(round_up(low, increment), round_down(high, increment))

    def ceiling(self, order: Order) -> int:
        """5.33(h)(1): the highest price at which an order of this side may trade, or rest."""
        if not self.stock_side:
            return round_down(self.legal_options()[1], self.book.increment())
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

    def _with_stock(self, low: int, high: int, prices: Range) -> tuple[int, int]:
        shares, stock = self.book.strategy.legs[-1].ratio, prices.seen_by(self.stock_side)
        return low - (-shares * stock.low) // STANDARD_MULTIPLIER, high + shares * stock.high // STANDARD_MULTIPLIER


def net_bid(book: StrategyBook, side: int, changes: Changes | None = None) -> int:
    """The bid of a `Market`, for those who need no more of it."""
    if book.stock is not None:
        return Market(book, side, changes).bid
    bid = 0
    for leg in book.options:
        bid += leg_bid(leg.book, leg.side * side, changes) * leg.ratio * leg.book.multiplier
    return bid // CENT


def sells_short(book: StrategyBook, order: Order) -> bool:
    return book.stock is not None and book.stock.side * order.side == SELL and order.terms.marking == "short"

"""Reads one book time after time, for a feed. What it has to look up for that, it looks up once."""

from collections.abc import Mapping
from itertools import islice

from exchange.complex.market import Market
from exchange.model.prices import BUY, CENT, SELL, UNLIMITED
from exchange.model.views import Levels, LevelView, Sbbo, SyntheticSide
from exchange.venue.books import Book, SeriesBook, StrategyBook
from exchange.venue.levels import Side


class BookReader:
    """It is good until its instrument is delisted."""

    __slots__ = ("_book", "_buyers", "_legs", "_sellers", "strategies")

    def __init__(self, book: Book) -> None:
        self.strategies: Mapping[str, object] | None = book.strategies if isinstance(book, SeriesBook) else None
        """Of a series, those that hold it. It is the state's own."""
        self._book = book
        self._buyers, self._sellers = book.sides[BUY], book.sides[SELL]
        options = book.options if isinstance(book, StrategyBook) and book.stock is None else ()
        self._legs = tuple(
            [
                (leg.book.sides[leg.side], leg.book.sides[-leg.side], leg.ratio, leg.ratio * leg.book.multiplier)
                for leg in options
            ]
        )

    def best(self) -> tuple[Levels, Levels]:
        """The bids and the offers, to a depth of 1."""
        bid, offer = self._buyers.best, self._sellers.best
        return (
            (LevelView(bid.bid, bid.quantity, bid.customer_quantity, len(bid.orders)),) if bid else (),
            (LevelView(-offer.bid, offer.quantity, offer.customer_quantity, len(offer.orders)),) if offer else (),
        )

    def levels(self, depth: int) -> tuple[Levels, Levels]:
        """A depth of 0 is all of them."""
        return self.best() if depth == 1 else (_levels(self._buyers, BUY, depth), _levels(self._sellers, SELL, depth))

    def sbbo(self) -> Sbbo:
        """What a buyer's `Market` quotes. Where every leg has both sides here, that is a plain sum."""
        if not self._legs:
            return self._sbbo_of_market()
        bid = offer = bid_customer = offer_customer = 0
        bid_units = offer_units = UNLIMITED
        for our_side, their_side, ratio, step in self._legs:
            ours, theirs = our_side.best, their_side.best
            if ours is None or theirs is None:
                return self._sbbo_of_market()
            bid += ours.bid * step
            offer -= theirs.bid * step
            if ours.customer_quantity:
                bid_customer = 1
            if theirs.customer_quantity:
                offer_customer = 1
            if (units := ours.quantity // ratio) < bid_units:
                bid_units = units
            if (units := theirs.quantity // ratio) < offer_units:
                offer_units = units
        return (
            SyntheticSide(bid // CENT, bid_units, bid_customer),
            SyntheticSide(offer // CENT, offer_units, offer_customer),
        )

    def _sbbo_of_market(self) -> Sbbo:
        if not isinstance(self._book, StrategyBook) or (market := Market(self._book, BUY)).lacks_stock_quote:
            return None, None
        bid_units, offer_units = market.units()
        return (
            SyntheticSide(market.bid, bid_units, int(market.bid_customer)),
            SyntheticSide(market.offer, offer_units, int(market.offer_customer)),
        )


def _levels(orders: Side, side: int, depth: int) -> Levels:
    return tuple(
        [
            LevelView(side * level.bid, level.quantity, level.customer_quantity, len(level.orders))
            for level in islice(orders.levels(), depth or None)
        ]
    )

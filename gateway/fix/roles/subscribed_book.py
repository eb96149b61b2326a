"""What a subscriber knows of one instrument, as market data entries, and the increments that keep it up to date."""

from exchange.model.events import Indication, Quoted, Traded
from exchange.model.views import BookView, LevelView
from gateway.fix.dialects.spreadpit.market_data import (
    BID,
    IMBALANCE,
    INDEX_VALUE,
    NATIONAL_BID,
    NATIONAL_OFFER,
    OFFER,
    OPENING_PRICE,
    SYNTHETIC_BID,
    SYNTHETIC_OFFER,
    TRADE,
    MarketDataWriter,
)
from gateway.fix.protocol.wire import write_price

Levels = tuple[LevelView, ...]


class SubscribedBook:
    """Each `show` method adds to `unsent` what has changed, of the entry types in `kinds`."""

    __slots__ = ("_kinds", "_name", "_sbbo", "_sides", "_singles", "_unsent", "_writer", "depth")

    def __init__(
        self, symbol: str, depth: int, kinds: frozenset[str], unsent: list[str], writer: MarketDataWriter
    ) -> None:
        """A depth of 0 is the whole book."""
        self.depth = depth
        self._writer = writer
        self._name = writer.name(symbol)
        self._kinds = kinds
        self._unsent = unsent
        self._sides: dict[str, Levels] = {BID: (), OFFER: ()}
        self._singles: dict[str, str] = {}
        """The encoded values of the entry types that an instrument has one of."""
        self._sbbo: dict[str, tuple[int | None, int, bool]] = {}
        """What those of the SBBO were encoded from."""

    @property
    def is_empty(self) -> bool:
        return not (self._sides[BID] or self._sides[OFFER] or self._singles)

    def snapshot_entries(self) -> list[str]:
        write = self._writer.level
        entries = [f"269={kind}\x01{write(level)}" for kind, levels in self._sides.items() for level in levels]
        return entries + [f"269={kind}\x01{values}" for kind, values in self._singles.items()]

    def show_book(self, book: BookView) -> None:
        """The view is as deep as `depth`."""
        self._show_side(BID, book.bids)
        self._show_side(OFFER, book.offers)

    def show_sbbo(self, sbbo: Quoted, bid_size: int, offer_size: int) -> None:
        self._show_synthetic(SYNTHETIC_BID, (sbbo.bid, bid_size, sbbo.bid_customer))
        self._show_synthetic(SYNTHETIC_OFFER, (sbbo.offer, offer_size, sbbo.offer_customer))

    def show_national(self, bid: int | None, offer: int | None, index_value: int | None) -> None:
        for kind, price in ((NATIONAL_BID, bid), (NATIONAL_OFFER, offer), (INDEX_VALUE, index_value)):
            self._show_single(kind, "" if price is None else f"270={write_price(price)}\x01")

    def show_indication(self, indication: Indication) -> None:
        """Each one is published, even if it repeats the last."""
        price = "" if indication.price is None else f"270={write_price(indication.price)}\x01"
        self._show_single(OPENING_PRICE, f"{price}271={indication.quantity}\x01", repeat=True)
        self._show_single(IMBALANCE, f"271={indication.imbalance}\x01", repeat=True)

    def show_trade(self, trade: Traded) -> None:
        if TRADE in self._kinds:
            self._unsent.append(f"279=0\x01269=2\x01{self._name}{self._writer.trade(trade)}")

    def erase_indication(self) -> None:
        self._show_single(OPENING_PRICE, "")
        self._show_single(IMBALANCE, "")

    def erase(self) -> None:
        for kind in (BID, OFFER):
            self._show_side(kind, ())
        self._sbbo.clear()
        for kind in list(self._singles):
            self._show_single(kind, "")

    def _show_side(self, kind: str, levels: Levels) -> None:
        """Deletions come first, so that a book of limited depth never holds too many levels."""
        before = self._sides[kind]
        if levels == before or kind not in self._kinds:
            return
        self._sides[kind] = levels
        name, updates = f"269={kind}\x01{self._name}", []
        if len(levels) == 1 == len(before):  # The usual case, for which the steps below come to just this.
            stays = levels[0].price == before[0].price
            if not stays:
                self._unsent.append(f"279=2\x01{name}270={write_price(before[0].price)}\x01")
            self._unsent.append(f"279={'1' if stays else '0'}\x01{name}{self._writer.level(levels[0])}")
            return
        gone = {level.price: level for level in before}
        for level in levels:
            known = gone.pop(level.price, None)
            if known != level:
                updates.append(f"279={'0' if known is None else '1'}\x01{name}{self._writer.level(level)}")
        for price in gone:
            self._unsent.append(f"279=2\x01{name}270={write_price(price)}\x01")
        self._unsent += updates

    def _show_synthetic(self, kind: str, figures: tuple[int | None, int, bool]) -> None:
        if self._sbbo.get(kind) != figures:
            price, size, customer = self._sbbo[kind] = figures
            self._show_single(kind, "" if price is None else self._writer.synthetic(price, size, customer))

    def _show_single(self, kind: str, values: str, repeat: bool = False) -> None:
        """Without values the entry is deleted."""
        before = self._singles.get(kind, "")
        if (values == before and not repeat) or kind not in self._kinds:
            return
        if values:
            self._singles[kind] = values
            action = "1" if before else "0"
        else:
            del self._singles[kind]
            action = "2"
        self._unsent.append(f"279={action}\x01269={kind}\x01{self._name}{values}")

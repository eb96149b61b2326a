"""What a subscriber knows of one instrument, as market data entries, and the increments that keep it up to date."""

from typing import Final

from exchange.model.events import Indication, Traded
from exchange.model.views import Levels, SyntheticSide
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
from gateway.fix.protocol import Layout
from gateway.fix.protocol.wire import write_price

_DELETION: Final = Layout("279=2|{0}270={1:price}|")


class SubscribedBook:
    """Each `show` method adds to `unsent` what has changed, of the entry types in `kinds`."""

    __slots__ = (
        "_kinds",
        "_name",
        "_sbb",
        "_sbo",
        "_sides",
        "_singles",
        "_unsent",
        "_writer",
        "depth",
    )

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
        """The encoded values of the entry types that an instrument has one of. The SBBO's are as first shown."""
        self._sbb: SyntheticSide | None = None
        self._sbo: SyntheticSide | None = None

    @property
    def is_empty(self) -> bool:
        return not (self._sides[BID] or self._sides[OFFER] or self._singles)

    def snapshot_entries(self) -> list[str]:
        """Of a book that has been drawn once."""
        write = self._writer.level.write
        entries = [f"269={kind}\x01{write(level)}" for kind, levels in self._sides.items() for level in levels]
        return entries + [f"269={kind}\x01{values}" for kind, values in self._singles.items()]

    def show_book(self, bids: Levels, offers: Levels) -> None:
        """They are as deep as `depth`."""
        if bids != self._sides[BID]:
            self._show_side(BID, bids)
        if offers != self._sides[OFFER]:
            self._show_side(OFFER, offers)

    def show_sbbo(self, bid: SyntheticSide | None, offer: SyntheticSide | None) -> None:
        if bid != self._sbb:
            self._show_synthetic(SYNTHETIC_BID, self._sbb, bid)
            self._sbb = bid
        if offer != self._sbo:
            self._show_synthetic(SYNTHETIC_OFFER, self._sbo, offer)
            self._sbo = offer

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
            self._unsent.append(f"279=0\x01269=2\x01{self._name}{self._writer.trade.write(trade)}")

    def erase_indication(self) -> None:
        self._show_single(OPENING_PRICE, "")
        self._show_single(IMBALANCE, "")

    def erase(self) -> None:
        self.show_book((), ())
        self._sbb = self._sbo = None
        for kind in list(self._singles):
            self._show_single(kind, "")

    def _show_side(self, kind: str, levels: Levels) -> None:
        """Deletions come first, so that a book of limited depth never holds too many levels."""
        if kind not in self._kinds:
            return
        before, self._sides[kind] = self._sides[kind], levels
        name, unsent, write = f"269={kind}\x01{self._name}", self._unsent, self._writer.level.write
        if len(levels) == 1 == len(before):  # The usual case, for which the steps below come to just this.
            if levels[0].price == before[0].price:
                unsent.append(f"279=1\x01{name}{write(levels[0])}")
            else:
                unsent += _DELETION.write(name, before[0].price), f"279=0\x01{name}{write(levels[0])}"
            return
        gone, updates = {level.price: level for level in before}, []
        for level in levels:
            known = gone.pop(level.price, None)
            if known != level:
                updates.append(f"279={'0' if known is None else '1'}\x01{name}{write(level)}")
        for price in gone:
            unsent.append(_DELETION.write(name, price))
        unsent += updates

    def _show_synthetic(self, kind: str, before: SyntheticSide | None, side: SyntheticSide | None) -> None:
        """A dialect may have no field for Priority Customers, and so no change to show."""
        write = self._writer.synthetic.write
        if before is None or side is None:
            self._show_single(kind, "" if side is None else write(side))
        elif kind in self._kinds and (side.customer == before.customer or write(side) != write(before)):
            self._unsent.append(f"279=1\x01269={kind}\x01{self._name}{write(side)}")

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

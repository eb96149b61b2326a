"""One instrument's market, kept up to date from a subscription."""

from collections import deque
from collections.abc import AsyncIterator
from decimal import Decimal
from typing import Literal, NamedTuple, Self

from spreadpit.errors import SpreadpitError
from spreadpit.loops import Signal
from spreadpit.message import Message
from spreadpit.requests import Tradable
from spreadpit.session import Session

MAX_TRADES = 1_000

Status = Literal["open", "queuing", "halted"]

_STATUSES: dict[str, Status] = {"17": "open", "21": "queuing", "2": "halted"}
_MIRRORED = {"0": "1", "1": "0", "S": "T", "T": "S"}
_DELETE = "2"


class Level(NamedTuple):
    price: Decimal
    quantity: int
    orders: int
    customer_quantity: int
    """The part that Priority Customers have."""


class BidOffer(NamedTuple):
    bid: Decimal | None
    offer: Decimal | None

    @property
    def middle(self) -> Decimal | None:
        return None if self.bid is None or self.offer is None else (self.bid + self.offer) / 2


class Trade(NamedTuple):
    price: Decimal
    quantity: int
    id: str
    venue: str
    """book, opening, coa, caim, csam, cross, qcc, floor or variance."""


class Book:
    """Prices are in the terms of `instrument` as it was written.

    `async for book in book` gives it as it stands, and then after each change. Changes that come while the reader is
    busy count as one. It raises Disconnected when the session has ended.
    """

    def __init__(self, instrument: Tradable, symbol: str, sign: int, session: Session) -> None:
        self.instrument = instrument
        self.symbol = symbol
        """The exchange's name for it."""
        self.status: Status | None = None
        """None for a stock or an index, which have no book here."""
        self.trades: deque[Trade] = deque(maxlen=MAX_TRADES)
        """The last 1,000 since it was subscribed to, oldest first."""
        self._sign, self._session = sign, session
        self._levels: dict[str, dict[Decimal, Level]] = {"0": {}, "1": {}}
        self._prices: dict[str, Decimal] = {}
        self._renewal: int | None = None
        """The session's count of renewals when the snapshot came."""
        self._changes = 0
        self._changed = Signal(session.owner.check)
        self._has_ended = False
        self._failure: SpreadpitError | None = None

    def __repr__(self) -> str:
        return f"<Book {self.instrument}: {self.bid} x {self.offer}{', stale' if self.stale else ''}>"

    @property
    def bids(self) -> list[Level]:
        """Best first."""
        return sorted(self._levels["0"].values(), reverse=True)

    @property
    def offers(self) -> list[Level]:
        return sorted(self._levels["1"].values())

    @property
    def bid(self) -> Decimal | None:
        """The best on this exchange's book; of a stock, the national best."""
        return max(self._levels["0"], default=None) if self.status else self.national.bid

    @property
    def offer(self) -> Decimal | None:
        return min(self._levels["1"], default=None) if self.status else self.national.offer

    @property
    def sbbo(self) -> BidOffer:
        """Of a spread: what its legs add up to."""
        return BidOffer(self._prices.get("S"), self._prices.get("T"))

    @property
    def national(self) -> BidOffer:
        """Of a series or a stock: the best prices on any exchange."""
        return BidOffer(self._prices.get("N"), self._prices.get("O"))

    @property
    def index_value(self) -> Decimal | None:
        return self._prices.get("3")

    @property
    def stale(self) -> bool:
        """True from the loss of the connection until the next snapshot, and once the subscription has ended."""
        return self._has_ended or not self._session.connected or self._renewal != self._session.renewals

    async def __aiter__(self) -> AsyncIterator[Self]:
        seen = 0
        while not self._has_ended:
            if seen == self._changes:
                await self._changed.wait()
            else:
                seen = self._changes
                yield self
        if self._failure:
            raise self._failure

    async def _first_snapshot(self) -> None:
        await anext(aiter(self), None)

    def _replace(self, snapshot: Message) -> None:
        self._levels, self._prices = {"0": {}, "1": {}}, {}
        self._renewal = self._session.renewals
        self.status = _STATUSES.get(snapshot.get(326))
        self._apply(snapshot.group(268))

    def _apply(self, entries: list[Message]) -> None:
        for entry in entries:
            kind = entry[269] if self._sign > 0 else _MIRRORED.get(entry[269], entry[269])
            price = entry.decimal(270)
            if price and self._sign < 0:
                price = -price
            if price is None or (entry.get(279) == _DELETE and kind not in self._levels):
                self._prices.pop(kind, None)
            elif kind == "2":
                self.trades.append(Trade(price, entry.integer(271), entry.get(880), entry.get(9375)))
            elif kind not in self._levels:
                self._prices[kind] = price
            elif entry.get(279) == _DELETE:
                self._levels[kind].pop(price, None)
            else:
                self._levels[kind][price] = Level(price, entry.integer(271), entry.integer(346), entry.integer(9374))
        self._changes += 1
        self._changed.wake()

    def _set_status(self, code: str) -> None:
        if self.status and code in _STATUSES:
            self.status = _STATUSES[code]
            self._apply([])

    def _end(self, failure: SpreadpitError | None) -> None:
        self._has_ended, self._failure = True, failure
        self._changed.wake()

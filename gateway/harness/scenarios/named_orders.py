"""The scenario's orders by name, and what the exchange has said of each.

An order may go out as its own mirror image: the other side of the reversed legs, at the negated price. Its `sign` is
then -1, and its reports are turned back here, so that nothing else need know.
"""

import secrets
from dataclasses import dataclass, field
from itertools import count

from msgspec.structs import replace

from exchange.model.instruments import Leg, Strategy
from gateway.harness.scenarios.driver import Failure
from gateway.harness.scenarios.script import ReplaceOrder
from gateway.harness.scenarios.seen import Seen
from gateway.harness.scenarios.symbols import Symbols, orientation

_MAX_CLIENT_ID = 20


@dataclass(eq=False)
class NamedOrder:
    """An order, a side of a quote, or a definition request. Side, price and legs are as the scenario wrote them."""

    name: str
    session: str
    client_id: str = ""
    side: int = 0
    quantity: int = 0
    price: int | None = None
    symbol: str = ""
    legs: tuple[Leg, ...] = ()
    sign: int = 1
    can_start_auction: bool = False
    cross: str = ""
    """The name of the Agency Order that it came with."""
    order_id: int = 0
    acceptance: Seen | None = None
    notice: Seen | None = None
    rejection: Seen | None = None
    strategy: Strategy | None = None
    fills: list[Seen] = field(default_factory=list)
    busted: set[int] = field(default_factory=set)
    """The ids of those trades."""
    is_corrected: bool = False

    @property
    def standing_fills(self) -> list[Seen]:
        return [fill for fill in self.fills if fill.trade_id not in self.busted]

    def after(self, change: ReplaceOrder) -> tuple[int, int | None]:
        """The quantity and price that a replace asks for."""
        price = None if change.price == "market" else self.price if change.price is None else change.price
        return self.quantity if change.quantity is None else change.quantity, price


class NamedOrders:
    def __init__(self, symbols: Symbols, shared: bool) -> None:
        self.symbols = symbols
        self.entries: dict[str, NamedOrder] = {}
        self.stock_orders: list[Seen] = []
        """Those not yet answered."""
        self.settled_trades: set[int] = set()
        self._by_client_id: dict[tuple[str, str], NamedOrder] = {}
        self._quote_ids: set[tuple[str, str]] = set()
        self._auctions: dict[int, tuple[NamedOrder, int]] = {}
        self._numbers = count(1)
        self._run = f"-{secrets.token_hex(2)}" if shared else ""

    def __getitem__(self, name: str) -> NamedOrder:
        return self.entries.setdefault(name, NamedOrder(name, ""))

    def client_id(self, name: str) -> str:
        """A new one that shows the name. On a shared exchange it also differs from those of other runs."""
        ending = f"-{next(self._numbers)}{self._run}"
        return ("order" if " " in name else name)[: _MAX_CLIENT_ID - len(ending)] + ending

    def quote_id(self, session: str) -> str:
        client_id = self.client_id("quote")
        self._quote_ids.add((session, client_id))
        return client_id

    def add(self, entry: NamedOrder) -> NamedOrder:
        entry.client_id = entry.client_id or self.client_id(entry.name)
        self.entries[entry.name] = self._by_client_id[entry.session, entry.client_id] = entry
        return entry

    def request(self, session: str, entry: NamedOrder) -> str:
        """The client id of a cancel or a replace, whose answers are about `entry`."""
        client_id = self.client_id(entry.name)
        self._by_client_id[session, client_id] = entry
        return client_id

    def touch(self, entry: NamedOrder) -> None:
        """Make it the first candidate for the next auction notice."""
        self.entries[entry.name] = self.entries.pop(entry.name)

    def recognise(self, seen: Seen) -> None:
        """Name what was seen, and put it in the terms of its order."""
        if seen.kind == "stock":
            self.stock_orders.append(seen)
        elif seen.auction_id:
            self._recognise_auction(seen)
        elif entry := self.owner(seen):
            self._recognise_report(seen, entry)

    def owner(self, seen: Seen) -> NamedOrder | None:
        if (seen.session, seen.client_id) not in self._quote_ids:
            by_order_id = (entry for entry in self.entries.values() if entry.order_id == seen.order_id != 0)
            return self._by_client_id.get((seen.session, seen.client_id)) or next(by_order_id, None)
        part = {1: ".bid", -1: ".offer", 0: ""}[seen.side]
        entry = self[f"{seen.session}.{self.symbols.name(seen.symbol)}{part}"]
        entry.side = seen.side
        return entry

    def _recognise_report(self, seen: Seen, entry: NamedOrder) -> None:
        seen.name = entry.name
        if seen.kind != "correct" or not entry.legs:  # A leg's price has no mirror image.
            _turn(seen, entry.sign)
        entry.order_id = seen.order_id or entry.order_id
        if seen.kind == "accept":
            entry.acceptance = seen
        elif seen.kind == "reject":
            entry.rejection = seen
        elif seen.kind == "definition":
            entry.strategy = seen.strategy
        elif seen.kind == "replace":
            entry.client_id, entry.quantity, entry.price = seen.client_id, seen.quantity or 0, seen.price
        elif seen.kind == "bust":
            entry.busted.add(seen.trade_id)
        elif seen.kind == "correct":
            entry.is_corrected = True
        elif seen.kind == "fill":
            entry.fills.append(seen)
            _check_fill(seen, entry)
            seen.legs = tuple(replace(leg, symbol=self.symbols.name(leg.symbol)) for leg in seen.legs)
        if seen.trade_id:
            self.settled_trades.add(seen.trade_id)

    def _recognise_auction(self, seen: Seen) -> None:
        """A notice names no order: it is that of the latest one with its legs and side."""
        if seen.strategy is not None:
            for entry in reversed(self.entries.values()):
                sign = orientation(entry.legs, seen.strategy)
                if entry.can_start_auction and not entry.rejection and sign * entry.side == seen.side:
                    entry.notice, self._auctions[seen.auction_id] = seen, (entry, sign)
                    break
        if seen.auction_id in self._auctions:
            entry, sign = self._auctions[seen.auction_id]
            seen.name = entry.name
            _turn(seen, sign)


def _turn(seen: Seen, sign: int) -> None:
    seen.side *= sign
    if seen.price is not None:
        seen.price *= sign


def _check_fill(fill: Seen, entry: NamedOrder) -> None:
    """No line need say that a fill is on its order's side, and trades each leg the right way and in ratio."""
    traded: dict[str, int] = {}
    for leg in fill.legs:
        traded[leg.symbol] = traded.get(leg.symbol, 0) + leg.side * leg.quantity
    due = {leg.symbol: entry.side * leg.side * leg.ratio * (fill.quantity or 0) for leg in entry.legs}
    if fill.side != entry.side or (due and traded != due):
        raise Failure(f"a fill is on the wrong side, or its legs are not the order's: {fill}")

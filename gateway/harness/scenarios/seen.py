"""What a driver saw happen, in one shape whether it came from FIX messages or, as here, from the core's events."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from exchange.model import events
from exchange.model.events import LegFill
from exchange.model.instruments import Strategy
from exchange.model.prices import MILLISECOND, divide_symmetric, dollars
from exchange.model.reasons import SUPERSEDED, Reason
from exchange.model.settings import VenueSettings
from gateway.wording import side_name


@dataclass(eq=False)
class Seen:
    """`kind` is the word after `expect`. `NamedOrders` adds `name`, and puts it in that order's terms."""

    kind: str
    session: str = ""
    client_id: str = ""
    name: str = ""
    symbol: str = ""
    order_id: int = 0
    exec_id: int = 0
    trade_id: int = 0
    auction_id: int = 0
    state: str = ""
    """The kind of an auction, the marking of a stock sale, and the like."""
    side: int = 0
    quantity: int | None = None
    price: int | None = None
    legs: tuple[LegFill, ...] = ()
    added: bool | None = None
    imbalance: int | None = None
    capacity: str | None = None
    efid: str | None = None
    lasting_ns: int | None = None
    strategy: Strategy | None = None
    sent: dict[str, Any] = field(default_factory=dict)
    """Over FIX, if this answers a request: what the request said."""
    sending_time: datetime | None = None
    """Over FIX: when the exchange sent it, by the wall clock."""
    code: str = ""
    text: str = ""
    rule: str = ""

    def __str__(self) -> str:
        """Much as the line that would expect it."""
        parts = [self.kind, self.name or self.client_id or self.symbol, self.state]
        if self.kind in ("notice", "stock"):
            parts.append(side_name(self.side))
        if self.quantity is not None:
            parts.append(str(self.quantity))
        if self.price is not None:
            parts.append(f"@ {dollars(self.price)}")
        if self.legs:
            parts += ["legs", *(f"{leg.symbol} {leg.quantity} @ {dollars(leg.price)}" for leg in self.legs)]
        if self.added is not None:
            parts.append("added" if self.added else "removed")
        if self.imbalance is not None:
            parts += ["imbalance", f"{side_name(self.imbalance)} {abs(self.imbalance)}" if self.imbalance else "none"]
        if self.lasting_ns is not None:
            parts += ["price hidden" * (self.price is None), f"capacity {self.capacity or 'hidden'}"]
            parts += [f"efid {self.efid or 'hidden'}", f"lasting {self.lasting_ns // MILLISECOND}ms"]
        parts += [self.code and f"code {self.code}", self.rule and f"rule {self.rule}"]
        return " ".join(filter(None, [*parts, self.text and f'saying "{self.text}"']))


def everything(event: events.Event) -> Iterator[Seen]:
    yield from _seen(event)
    yield from _rules(event)


def unsent(event: events.Event, venue: VenueSettings) -> Iterator[Seen]:
    """The part of `everything` that no FIX message carries."""
    match event:
        case events.Accepted() | events.Replaced():
            is_unsent = event.terms.quote
        case events.Cancelled():
            is_unsent = event.reason == SUPERSEDED
        case events.StockOrdered():
            is_unsent = any(each.name == event.broker and each.behaviour != "session" for each in venue.brokers)
        case _:
            is_unsent = isinstance(event, events.RiskChanged)
    return everything(event) if is_unsent else _rules(event)


def _rules(event: events.Event) -> Iterator[Seen]:
    """Every paragraph that an event names."""
    parts: list[object] = [event, getattr(event, "reason", None)]
    if isinstance(event, events.Allocated):
        parts += event.shares
    elif isinstance(event, events.QuotesAcknowledged):
        parts += [reason for _, _, reason in event.refused]
    return (Seen("rule", rule=rule) for part in parts if (rule := getattr(part, "rule", "")))


def _because(seen: Seen, reason: Reason) -> Seen:
    seen.code, seen.text, seen.rule = reason.code, reason.text, reason.rule
    return seen


def _seen(event: events.Event) -> Iterator[Seen]:
    match event:
        case events.OrderEvent():
            yield _report(event)
        case events.TradeAmended(fill=fill):
            seen = _about("bust" if event.price is None else "correct", fill)
            seen.price, seen.symbol = event.price, event.leg_symbol or fill.symbol
            yield seen
        case events.CancelRejected():
            kind = "reject replace" if event.replace else "reject cancel"
            yield _because(Seen(kind, event.session, event.client_id), event.reason)
        case events.QuotesAcknowledged():
            for _, symbol, reason in event.refused:
                yield _because(Seen("reject", event.session, event.client_id, symbol=symbol), reason)
        case events.StrategyDefined(reason=Reason() as reason):
            yield _because(Seen("reject", event.session, event.client_id), reason)
        case events.StrategyDefined():
            state = "reduced" if event.reduced else "unchanged"
            yield Seen("definition", event.session, event.client_id, state=state, strategy=event.strategy)
        case events.Refused():
            yield _because(Seen("reject"), event.reason)
        case events.StockOrdered():
            seen = Seen("stock", event.broker, trade_id=event.trade_id, state=event.marking, side=event.side)
            seen.quantity, seen.price, seen.rule = event.shares, event.price, event.rule
            yield seen
        case events.RiskChanged():
            yield Seen("risk", name=event.firm, state="tripped" if event.tripped else "reset")
        case _:
            yield from _public(event)


def _public(event: events.Event) -> Iterator[Seen]:
    match event:
        case events.Traded():
            yield Seen("print", symbol=event.symbol, quantity=event.quantity, price=event.price)
        case events.Indication():
            seen = Seen("indication", symbol=event.symbol, imbalance=event.imbalance, rule=event.rule)
            seen.quantity, seen.price = event.quantity, event.price
            yield seen
        case events.AuctionStarted():
            seen = Seen("notice", auction_id=event.auction_id, state=event.kind, strategy=event.strategy)
            seen.side, seen.quantity, seen.price, seen.rule = event.side, event.quantity, event.price, event.rule
            seen.capacity, seen.efid, seen.lasting_ns = event.capacity, event.efid, event.ends_ns - event.time_ns
            yield seen
        case events.AuctionEnded():
            seen = Seen("end", auction_id=event.auction_id, quantity=event.quantity, text=event.text, rule=event.rule)
            seen.price = divide_symmetric(event.notional, event.quantity) if event.quantity else None
            yield seen


def _about(kind: str, event: events.OrderEvent) -> Seen:
    seen = Seen(kind, event.terms.session, event.terms.client_id, symbol=event.symbol, side=event.terms.side)
    seen.order_id, seen.exec_id = event.order_id, event.exec_id
    return seen


def _report(event: events.OrderEvent) -> Seen:
    seen = _about("accept", event)
    match event:
        case events.Rejected():
            seen.kind = "reject"
        case events.Filled():
            seen.kind, seen.trade_id, seen.rule = "fill", event.trade_id, event.rule
            seen.added = None if event.venue == "opening" else event.added
            seen.quantity, seen.price, seen.legs = event.quantity, event.price, event.legs
        case events.Cancelled():
            seen.kind, seen.quantity = "cancel", event.quantity
        case events.CancelPending():
            seen.kind = "pending-cancel"
        case events.Replaced():
            seen.kind, seen.quantity, seen.price = "replace", event.terms.quantity, event.terms.price
        case events.Repriced():
            seen.kind, seen.price, seen.rule = "reprice", event.price, event.rule
        case events.Nullified():
            seen.kind, seen.trade_id, seen.quantity = "nullify", event.trade_id, event.quantity
    reason = getattr(event, "reason", None)
    return _because(seen, reason) if reason else seen

"""Holds `expect` lines against what happened, and against the market as it stands."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, Final

from exchange.model.prices import dollars
from gateway.harness.scenarios.driver import Driver, Failure, Unsupported
from gateway.harness.scenarios.named_orders import NamedOrder, NamedOrders
from gateway.harness.scenarios.script import ExpectEvent, ExpectState, LegPrice
from gateway.harness.scenarios.seen import Seen

MAX_SHOWN: Final = 12

_MUST_BE_EXPECTED: Final = {"fill": "a trade", "reject": "a rejection", "nullify": "a nullification"}
_SUMMED: Final = ("quantity", "legs")
_BACKGROUND: Final = ("rule", "accept", "print")
_PLACES: Final = {
    "book": "resting",
    "queue": "queued",
    "auction": "auctioning",
    "floor": "floor",
    "broker": "pending",
    "done": "done",
}


def is_within(rule: str, paragraph: str) -> bool:
    rule, paragraph = rule.lower(), paragraph.lower()
    return rule == paragraph or rule.startswith(paragraph + "(")


class Window:
    """All that has happened since the last run of expectations, each with the line that caused it."""

    def __init__(self, named: NamedOrders) -> None:
        self._named = named
        self.lines: dict[Seen, int] = {}
        self._used: set[Seen] = set()
        self._explained: set[object] = set()

    def claim(self, expectation: ExpectEvent, market: tuple[str, int] | None) -> bool:
        """Use up what the line matches. `market` is the symbol and orientation of the instrument that it names."""
        if expectation.kind == "rule":
            return bool(self.matches(expectation, market))
        for group in self._groups(expectation, market):
            self._used.update(group)
            self._explained.update(map(self._occasion, group))
            return True
        return False

    def matches(self, expectation: ExpectEvent, market: tuple[str, int] | None) -> list[Seen]:
        """What contradicts an `expect no`. Without a name, the other side of an expected trade does not."""
        if expectation.kind == "rule":
            return [seen for seen in self.lines if is_within(seen.rule, expectation.wanted["rule"])][:1]
        found = (seen for group in self._groups(expectation, market) for seen in group)
        return [
            seen for seen in dict.fromkeys(found) if expectation.name or self._occasion(seen) not in self._explained
        ]

    def excuse_trades(self, trade_ids: Iterable[int]) -> None:
        self._explained.update(("fill", trade_id) for trade_id in trade_ids)

    def surprise(self) -> tuple[int, str] | None:
        """The line and the description of the first thing that should have been expected and was not."""
        for seen, line in self.lines.items():
            what, occasion = _MUST_BE_EXPECTED.get(seen.kind.split()[0]), self._occasion(seen)
            if what and occasion not in self._explained:
                parts = [each for each in self.lines if self._occasion(each) == occasion]
                return line, f"{what} that nobody expected:{self.listing(parts)}"
        return None

    def instead(self, expectation: ExpectEvent, market: tuple[str, int] | None) -> str:
        """What happened that is nearest to what the line wanted."""
        if expectation.kind == "rule":
            return "the paragraphs named were: " + (", ".join(sorted({s.rule for s in self.lines} - {""})) or "none")
        same_kind = [seen for seen in self.lines if _is_kind(seen, expectation)]
        mine = [seen for seen in self.lines if expectation.name and _is_named(seen, expectation.name)]
        near = [seen for seen in self.lines if seen in same_kind or (seen in mine and seen.kind != "accept")]
        near += [seen for seen in self.lines if seen.kind.startswith("reject") and seen not in near]
        near = near or [seen for seen in self.lines if seen.kind not in _BACKGROUND]
        near.sort(key=lambda seen: seen not in mine)
        return f"what happened:{self.listing(near, market)}" if near else "nothing of the kind happened"

    def listing(self, happenings: Sequence[Seen], market: tuple[str, int] | None = None) -> str:
        lines = []
        for seen in happenings[:MAX_SHOWN]:
            shown = replace(_as_read(seen, market), symbol=self._named.symbols.name(seen.symbol))
            others = " and ".join(dict.fromkeys(self._others(seen))) if seen.kind == "fill" else ""
            notes = [others and f"against {others}", "matched by another line" * (seen in self._used)]
            lines.append(f"{shown}  ({'; '.join(filter(None, notes))})" if any(notes) else str(shown))
        if len(happenings) > MAX_SHOWN:
            lines.append(f"and {len(happenings) - MAX_SHOWN} more")
        return "".join(f"\n  {line}" for line in lines)

    def _groups(self, expectation: ExpectEvent, market: tuple[str, int] | None) -> Iterator[list[Seen]]:
        """The ways in which the line can be met, best first: by one event, or by fills added up."""
        wanted = expectation.wanted
        candidates = [
            seen
            for seen in self.lines
            if seen not in self._used
            and _is_kind(seen, expectation)
            and (not expectation.name or _is_named(seen, expectation.name))
            and (market is None or seen.symbol == market[0])
            and all(self._has(seen, market, field, value) for field, value in wanted.items() if field not in _SUMMED)
        ]
        groups = [[seen] for seen in candidates]
        if expectation.kind == "fill" and candidates:
            groups.insert(len(groups) if "quantity" in wanted else 0, candidates)
        return (group for group in groups if _adds_up(group, wanted))

    def _has(self, seen: Seen, market: tuple[str, int] | None, field: str, value: Any) -> bool:
        match field:
            case "rule":
                return is_within(seen.rule, value)
            case "text":
                return value.lower() in seen.text.lower()
            case "against":
                return any(_is_named(other, value) for other in self._trade(seen))
        return bool(getattr(_as_read(seen, market), field) == value)

    def _trade(self, fill: Seen) -> list[Seen]:
        return [s for s in self.lines if s.kind == "fill" and s.trade_id == fill.trade_id and s is not fill]

    def _others(self, fill: Seen) -> list[str]:
        return [seen.name or seen.client_id for seen in self._trade(fill)]

    def _occasion(self, seen: Seen) -> object:
        """What one line accounts for: all of a trade, or all the orders of a cross."""
        if seen.kind in ("fill", "nullify"):
            return seen.kind, seen.trade_id
        if seen.kind == "reject" and seen.name and (cross := self._named[seen.name].cross):
            return seen.kind, cross
        return seen


def _is_kind(seen: Seen, expectation: ExpectEvent) -> bool:
    any_refusal = expectation.kind == "reject" and not expectation.name
    return seen.kind == expectation.kind or (any_refusal and seen.kind.startswith("reject"))


def _is_named(seen: Seen, name: str) -> bool:
    """A quote's name stands for both of its sides."""
    return seen.name.lower() in (name.lower(), f"{name.lower()}.bid", f"{name.lower()}.offer")


def _as_read(seen: Seen, market: tuple[str, int] | None) -> Seen:
    """A print or an indication, in the terms of the legs that the line gave."""
    if market != (seen.symbol, -1) or seen.name:
        return seen
    return replace(seen, price=seen.price and -seen.price, imbalance=seen.imbalance and -seen.imbalance)


def _adds_up(group: list[Seen], wanted: dict[str, Any]) -> bool:
    if "quantity" in wanted and sum(seen.quantity or 0 for seen in group) != wanted["quantity"]:
        return False
    legs: Sequence[LegPrice] = wanted.get("legs", ())
    named, traded = {leg.name for leg in legs}, Counter[tuple[str, int]]()
    for leg_fill in (leg for seen in group for leg in seen.legs if leg.symbol in named):
        traded[leg_fill.symbol, leg_fill.price] += leg_fill.quantity
    same_prices = traded.keys() == {(leg.name, leg.price) for leg in legs}
    return same_prices and all(leg.quantity in (None, traded[leg.name, leg.price]) for leg in legs)


async def check_order(expectation: ExpectState, entry: NamedOrder, driver: Driver) -> None:
    if entry.rejection is not None:
        if expectation.kind != "done" or expectation.wanted.get("filled"):
            raise Failure(f"it was rejected: {entry.rejection}")
        return
    order = await driver.order(entry.order_id) if entry.order_id else None
    if order is None:
        raise (Failure if entry.order_id else Unsupported)(f"the exchange has given no order id for {entry.name}")
    price = None if order.price is None else entry.sign * order.price
    found = {"quantity": order.leaves, "price": price, "filled": order.filled}
    wanted = dict(expectation.wanted)
    for_that_reason = is_within(order.waiting_rule, wanted.pop("rule", order.waiting_rule))
    if _PLACES[order.place] != expectation.kind or not wanted.items() <= found.items() or not for_that_reason:
        parts = [
            _PLACES[order.place],
            entry.name,
            str(order.leaves or ""),
            "" if price is None else f"@ {dollars(price)}",
        ]
        parts += [f"filled {order.filled}", order.waiting_rule and f"rule {order.waiting_rule}"]
        raise Failure(f"found: {' '.join(filter(None, parts))}")


async def check_early_ends(expectation: ExpectState, driver: Driver) -> None:
    if (count := await driver.early_ends(expectation.name)) != expectation.wanted["count"]:
        raise Failure(f"found: early-ends {expectation.name} {count}")


async def check_market(expectation: ExpectState, symbol: str, sign: int, driver: Driver) -> None:
    """`sign` is -1 if the line's legs are the mirror image of the strategy's, so that bids and offers change places."""
    kind, wanted = expectation.kind, expectation.wanted
    if kind in ("sbbo", "snbbo"):
        if (quoted := await driver.synthetic(symbol, national=kind == "snbbo")) is None:
            raise Failure(f"{expectation.instrument} is not a strategy")
        marked = kind == "sbbo"
        sides = [(quoted.bid, marked and quoted.bid_customer), (quoted.offer, marked and quoted.offer_customer)]
        sides = [(price and sign * price, customer) for price, customer in sides[::sign]]
        matches = sides == [wanted["bid"], wanted["offer"]]
        found = " x ".join(("-" if price is None else dollars(price)) + " customer" * flag for price, flag in sides)
    elif (book := await driver.book(symbol)) is None:
        raise Failure(f"{expectation.instrument} has no book")
    elif kind == "status":
        matches, found = book.status == wanted["status"], book.status
    else:
        bids, offers = ([(size, sign * price) for size, price in side] for side in (book.bid, book.offer)[::sign])
        matches = (bids, offers) == (wanted["bid"], wanted["offer"])
        found = (_levels("bid", bids) + _levels("offer", offers)).strip() or "empty"
    if not matches:
        raise Failure(f"found: {kind} {expectation.instrument} {found}")


def _levels(side: str, levels: list[tuple[int, int]]) -> str:
    return f" {side} " + ", ".join(f"{size} @ {dollars(price)}" for size, price in levels) if levels else ""

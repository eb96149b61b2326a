"""The names that a scenario has given so far, so that a misspelt one is found before anything runs."""

import re
from dataclasses import dataclass, field
from typing import Final

from exchange.model.instruments import Leg
from exchange.model.prices import BUY, SELL
from gateway.harness.scenarios.script import Instrument, LegPrice
from gateway.harness.scenarios.syntax.tokens import BadLine, Words
from gateway.settings.convert import suggest

_LEG: Final = re.compile(r"([+-])([0-9]{0,9})([a-z][a-z0-9_.]{0,63})")
_RESERVED: Final = frozenset({"all", "against", "cancel", "replace", "rule", "code", "saying", "legs"})


@dataclass
class Names:
    strategies: dict[str, Instrument] = field(default_factory=dict)
    orders: dict[str, str] = field(default_factory=dict)
    """Each name in lower case, and as it was first written."""
    instruments: dict[str, Instrument] = field(default_factory=dict)
    """What each order trades."""

    def new_order(self, words: Words) -> str:
        name = words.name("a name for the order")
        if name.lower() in _RESERVED:
            raise BadLine(f"{name!r} is a word of the language; choose another name")
        if name.lower() in self.orders:
            raise BadLine(f"the name {name!r} is already in use")
        return self.add_order(name)

    def add_order(self, name: str) -> str:
        return self.orders.setdefault(name.lower(), name)

    def order(self, words: Words) -> str:
        name = words.name("the name of an order")
        if name.lower() not in self.orders:
            raise BadLine(f"no order is named {name!r}; {suggest(name, self.orders.values())}")
        return self.orders[name.lower()]

    def maybe_order(self, words: Words, keywords: frozenset[str]) -> str:
        """An order's name, unless the line goes on with a number or one of the keywords."""
        word = words.peek()
        return self.order(words) if word in self.orders or (word[:1].isalpha() and word not in keywords) else ""

    def instrument(self, words: Words) -> Instrument:
        if words.peek()[:1] in ("+", "-"):
            return Instrument(legs=legs(words))
        name = words.symbol("a series, a strategy or legs such as +A -B")
        return self.strategies.get(name, Instrument(name))


def legs(words: Words) -> tuple[Leg, ...]:
    found = []
    while match := _LEG.fullmatch(words.peek()):
        words.take("")
        found.append(Leg(match[3].upper(), BUY if match[1] == "+" else SELL, int(match[2] or 1)))
    if not found:
        raise words.missing("legs such as +A -2B")
    return tuple(found)


def leg_prices(words: Words) -> tuple[LegPrice, ...]:
    """`A 4.15 B 1.95`, or with sizes, `A 10 @ 4.15`."""
    found: list[LegPrice] = []
    while not found or (words.peek() not in _RESERVED and re.match(r"[0-9.$@]", words.peek(1))):
        name = words.symbol("a leg and its price")
        quantity = words.count() if words.peek(1) == "@" else None
        words.accept("@")
        found.append(LegPrice(name, quantity, words.price()))
    return tuple(found)

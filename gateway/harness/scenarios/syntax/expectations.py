"""The lines that start with `expect`."""

import re
from collections.abc import Callable
from typing import Any, Final

from gateway.harness.scenarios.script import ExpectEvent, ExpectState
from gateway.harness.scenarios.syntax.instructions import FLAGS, capacity
from gateway.harness.scenarios.syntax.names import Names, leg_prices
from gateway.harness.scenarios.syntax.tokens import SIDES, BadLine, Words

Wanted = dict[str, Any]
Clause = Callable[[Words, Names], Wanted]

_PARAGRAPH: Final = re.compile(r"[0-9]+(\.[0-9]+)+(\([a-z0-9]+\))*")


def _rule(words: Words, names: Names) -> Wanted:
    if not _PARAGRAPH.fullmatch(words.peek()):
        raise words.missing("a paragraph, such as 5.33(e)(2)")
    return {"rule": words.take("")}


def _code(words: Words, names: Names) -> Wanted:
    return {"code": words.keyword("a reason letter", *"adhklmnouvwxyz").upper()}


def _imbalance(words: Words, names: Names) -> Wanted:
    return {"imbalance": 0 if words.accept("none", "0") else words.side() * words.count()}


def _fixed(**wanted: object) -> Clause:
    return lambda words, names: dict(wanted)


def _read(field: str, read: Callable[[Words], object]) -> Clause:
    return lambda words, names: {field: read(words)}


def _hideable(field: str, read: Callable[[Words], object]) -> Clause:
    return _read(field, lambda words: None if words.accept("hidden") else read(words))


def _states(*states: str) -> dict[str, Clause]:
    return {state: _fixed(state=state) for state in states}


_SIZE: Final[dict[str, Clause]] = {"0": _read("quantity", Words.count)}
"""A clause that starts with a number goes under "0"."""
_AT: Final[dict[str, Clause]] = {"@": _read("price", Words.price)}
_SIDE: Final = {word: _fixed(side=side) for word, side in SIDES.items()}
_REASON: Final[dict[str, Clause]] = {"rule": _rule, "code": _code, "saying": _read("text", Words.quoted)}

_EVENTS: Final[dict[str, dict[str, Clause]]] = {
    "fill": {
        **_SIZE,
        **_AT,
        "against": lambda words, names: {"against": names.order(words)},
        "legs": _read("legs", leg_prices),
        "added": _fixed(added=True),
        "removed": _fixed(added=False),
    },
    "accept": {},
    "reject": {},
    "cancel": _SIZE,
    "pending-cancel": {},
    "replace": _SIZE | _AT,
    "reprice": _AT,
    "nullify": _SIZE,
    "bust": {},
    "correct": _AT,
    "notice": {
        **_states("coa", "aon-coa", "caim", "csam"),
        **_SIDE,
        **_SIZE,
        **_AT,
        "price": _hideable("price", Words.price),
        "capacity": _hideable("capacity", capacity),
        "efid": _hideable("efid", lambda words: words.symbol("an EFID")),
        "lasting": _read("lasting_ns", Words.duration_ns),
    },
    "end": _SIZE | _AT,
    "indication": {**_SIZE, **_AT, "none": _fixed(price=None), "imbalance": _imbalance},
    "print": _SIZE | _AT,
    "definition": _states("reduced", "unchanged"),
    "stock": {**_SIDE, **_SIZE, **_AT, **{w: _fixed(state=v) for w, (f, v) in FLAGS.items() if f == "marking"}},
    "risk": _states("tripped", "reset"),
    "rule": {},
}
_ORDER_STATES: Final[dict[str, dict[str, Clause]]] = {
    "resting": {**_SIZE, **_AT, "rule": _rule},
    **{place: {**_SIZE, "rule": _rule} for place in ("queued", "auctioning", "floor", "pending")},
    "done": {"filled": _read("filled", Words.count)},
}


def expectation(words: Words, names: Names) -> ExpectEvent | ExpectState:
    if words.accept("no"):
        return _event(words.keyword("a kind of event", *_EVENTS), True, words, names)
    kind = words.keyword("what to expect", *_EVENTS, *_ORDER_STATES, *_MARKET_STATES, "early-ends")
    if kind in _EVENTS:
        return _event(kind, False, words, names)
    if kind in _ORDER_STATES:
        return ExpectState(kind, names.order(words), None, _clauses(words, names, _ORDER_STATES[kind]))
    if kind == "early-ends":
        return ExpectState(kind, words.symbol("an EFID"), None, {"count": words.count()})
    return ExpectState(kind, "", names.instrument(words), _MARKET_STATES[kind](words))


def _event(kind: str, negated: bool, words: Words, names: Names) -> ExpectEvent:
    if kind == "rule":
        return ExpectEvent(kind, negated, "", None, _rule(words, names))
    clauses = _EVENTS[kind] | _REASON
    keywords, name, instrument = frozenset(clauses), "", None
    if kind == "reject" and words.peek() in ("cancel", "replace"):
        kind = f"reject {words.take('').lower()}"
    if kind not in ("indication", "print", "risk"):
        name = names.maybe_order(words, keywords)
    elif words and words.peek() not in keywords and not words.peek()[0].isdigit():
        if kind == "risk":
            name = words.symbol("a firm")
        else:
            instrument = names.instrument(words)
    return ExpectEvent(kind, negated, name, instrument, _clauses(words, names, clauses))


def _clauses(words: Words, names: Names, clauses: dict[str, Clause]) -> Wanted:
    wanted: Wanted = {}
    while (word := "0" if words.peek()[:1].isdigit() else words.peek()) in clauses:
        if word != "0":
            words.take("")
        more = clauses[word](words, names)
        if repeated := more.keys() & wanted.keys():
            raise BadLine(f"the line gives the {repeated.pop()} twice")
        wanted |= more
    words.finish(clauses)
    return wanted


def _book(words: Words) -> Wanted:
    levels: dict[str, list[tuple[int, int]]] = {"bid": [], "offer": []}
    if words.accept("empty"):
        return levels
    while words or not any(levels.values()):
        side = levels[words.keyword("a side of the book, or 'empty'", *levels)]
        while not side or words.peek()[:1].isdigit():
            quantity = words.count()
            words.require("@")
            side.append((quantity, words.price()))
    return levels


def _synthetic(words: Words) -> Wanted:
    bid = words.price_or_dash(), words.accept("customer")
    words.require("x")
    return {"bid": bid, "offer": (words.price_or_dash(), words.accept("customer"))}


_MARKET_STATES: Final[dict[str, Callable[[Words], Wanted]]] = {
    "book": _book,
    "sbbo": _synthetic,
    "snbbo": _synthetic,
    "status": lambda words: {"status": words.keyword("a status", "open", "queuing", "halted")},
}

"""The words that may follow an order's price, as the fields of `NewOrder` that they set."""

from collections.abc import Callable
from typing import Any, Final

from exchange.model.terms import CAPACITIES, Mtp
from gateway.harness.scenarios.syntax.tokens import BadLine, Words

CAPACITY_WORDS: Final = {
    "customer": "C",
    "professional": "U",
    "firm": "F",
    "broker-dealer": "B",
    "market-maker": "M",
    "away-market-maker": "N",
}

FLAGS: Final[dict[str, tuple[str, object]]] = {
    **{word: ("capacity", letter) for word, letter in CAPACITY_WORDS.items()},
    **{word: ("time_in_force", word) for word in ("day", "gtc", "gtd", "ioc", "fok", "opg")},
    **{word: ("handling", word) for word in ("book-only", "post-only", "complex-only")},
    "coa": ("coa", True),
    "no-coa": ("coa", False),
    "aon": ("all_or_none", True),
    "not-held": ("not_held", True),
    "attributable": ("attributable", True),
    "rth-only": ("sessions", "rth"),
    "all-sessions": ("sessions", "all"),
    "rth-curb": ("sessions", "rth-curb"),
    "electronic-only": ("routing", "electronic"),
    "floor-if-needed": ("routing", "floor-if-needed"),
    "direct-to-par": ("routing", "floor"),
    "long": ("marking", "long"),
    "short": ("marking", "short"),
    "short-exempt": ("marking", "exempt"),
}


def capacity(words: Words) -> str:
    return words.choice("a capacity", {**{letter.lower(): letter for letter in CAPACITIES}, **CAPACITY_WORDS})


def _mtp(words: Words) -> Mtp:
    cancel: Any = words.keyword("which order to cancel", "newest", "oldest", "both")
    by_efid = words.peek() == "efid-level"
    words.accept("firm-level", "efid-level")
    group = words.take("a group").upper() if words.accept("group") else ""
    if len(group) > 1 or (group and not (group.isascii() and group.isalnum())):
        raise BadLine("a group is one letter or digit")
    return Mtp(cancel, "efid" if by_efid else "firm", group)


_WITH_VALUE: Final[dict[str, tuple[str, Callable[[Words], object]]]] = {
    "capacity": ("capacity", capacity),
    "mtp": ("mtp", _mtp),
    "workstation": ("workstation", lambda words: words.symbol("a workstation")),
    "broker": ("broker", lambda words: words.symbol("a broker")),
    "efid": ("efid", lambda words: words.symbol("an EFID")),
    "price-adjust": ("price_adjust", lambda words: words.keyword("how to adjust", "once", "multiple", "reject")),
    "drill-through": ("drill_through", Words.price),
}

INSTRUCTION_WORDS: Final = (*FLAGS, *_WITH_VALUE)


def read_instruction(words: Words, instructions: dict[str, Any]) -> bool:
    """Add the next instruction, if one comes next."""
    word = words.peek()
    if word not in INSTRUCTION_WORDS:
        return False
    words.take("")
    field = (FLAGS.get(word) or _WITH_VALUE[word])[0]
    if field in instructions:
        raise BadLine(f"{word!r} repeats or contradicts an earlier instruction")
    instructions[field] = FLAGS[word][1] if word in FLAGS else _WITH_VALUE[word][1](words)
    if word == "gtd":
        instructions["expire_ns"] = words.moment()
    return True


def mtp_code(mtp: Mtp) -> str:
    return mtp.cancel[0].upper() + ("F" if mtp.level == "firm" else "M") + mtp.group

"""The statements that load a chain and move the market. Those of the set-up are keys of `[market]`."""

from pathlib import Path
from typing import Any, Final

from exchange.model.commands import Motion
from exchange.model.prices import DOLLAR, dollars
from gateway.harness.scenarios.script import MoveUnderlying, Scenario, Setting
from gateway.harness.scenarios.syntax.tokens import BadLine, Words
from gateway.settings.market import SAMPLE

_HINTS: Final = ("underlying", "as-of", "price", "expiry", "right")
_MOTIONS: Final[dict[str, Motion]] = {"still": "still", "random": "random", "replay": "replay"}
MARKET_WORDS: Final = ("market", "motion", "seed", "maker", "move", *_HINTS)


def market_setting(words: Words, scenario: Scenario) -> Setting:
    word = words.keyword("a statement", *MARKET_WORDS)
    if word != "market":
        return Setting(("market", word.replace("-", "_")), _value(word, words))
    chain = {"file": _file(words, scenario.path.parent)}
    while words:
        hint = words.keyword("what the file does not say", *_HINTS)
        chain[hint.replace("-", "_")] = _value(hint, words)
    return Setting(("market", "chains"), [*chains_of(scenario), chain])


def chains_of(scenario: Scenario) -> list[Any]:
    """As the lines so far have named them."""
    for step in reversed(scenario.settings):
        if isinstance(step.statement, Setting) and step.statement.key == ("market", "chains"):
            return step.statement.value if isinstance(step.statement.value, list) else [step.statement.value]
    return []


def motion(words: Words) -> Motion:
    return words.choice("a motion", _MOTIONS)


def move(words: Words) -> MoveUnderlying:
    """`SPX to 2400`, `SPX volatility +5`, or both."""
    name = words.symbol("an underlying")
    price = words.price() if words.accept("to", "price", "@") or not words.peek().startswith("vol") else None
    points = words.price() / DOLLAR if words.accept("volatility", "vol") else 0.0
    return MoveUnderlying(name, price, points)


def _file(words: Words, folder: Path) -> str:
    name = words.quoted() if words.peek().startswith('"') else words.take("a file")
    if not name.isprintable():
        raise BadLine("that is not the name of a file")
    return name if name == SAMPLE else str(folder / name)


def _value(word: str, words: Words) -> Any:
    match word:
        case "motion":
            return motion(words)
        case "seed":
            return words.count()
        case "maker":
            return words.keyword("on or off", "on", "off")
        case "underlying":
            return words.symbol("an underlying")
        case "price":
            return dollars(words.price())
        case "expiry":
            return words.day().isoformat()
        case "right":
            return words.keyword("call or put", "call", "put")
    day = words.take("a date and a time")
    return f"{day} {words.take('')}" if ":" in words.peek() else day

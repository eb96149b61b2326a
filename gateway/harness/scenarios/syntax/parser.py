"""A file: its set-up lines, and its division into scenarios."""

import tomllib
from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any, Final

from exchange.model.instruments import Right
from gateway.errors import UserError
from gateway.harness.scenarios.script import ChangeMotion, Instrument, Scenario, SeriesName, Setting, Statement, Step
from gateway.harness.scenarios.syntax import market
from gateway.harness.scenarios.syntax.actions import OPERATIONS, VERBS, UserAction, awaited
from gateway.harness.scenarios.syntax.expectations import expectation
from gateway.harness.scenarios.syntax.instructions import INSTRUCTION_WORDS
from gateway.harness.scenarios.syntax.names import Names, legs
from gateway.harness.scenarios.syntax.tokens import BadLine, Words
from gateway.settings import SHIPPED
from gateway.settings.convert import suggest

MAX_SCENARIOS: Final = 2000

_EXPIRIES: Final = {"front": 0, "second": 1, "third": 2}
_RIGHTS: Final[dict[str, Right]] = {"c": "C", "p": "P", "call": "C", "put": "P"}


class ScenarioError(UserError):
    """A file that is not a scenario. The message starts with the file and the line."""


def parse(text: str, path: Path) -> list[Scenario]:
    common = reader = _Reader(Scenario(path), Names())
    titled: dict[str, Scenario] = {}
    for number, line in enumerate(text.split("\n"), 1):
        try:
            words = Words(line)
            if words.accept("scenario"):
                reader = common.branch(_title(words, titled), number)
                titled[reader.scenario.title.lower()] = reader.scenario
            elif words:
                reader.read(words, number)
        except BadLine as error:
            raise ScenarioError(f"{path}:{number}: {error}") from None
    for scenario in titled.values():
        if len(scenario.steps) == len(common.scenario.steps):
            raise ScenarioError(f"{path}:{scenario.line}: this scenario has no actions or expectations")
    if not titled and not common.scenario.steps:
        raise ScenarioError(f"{path}:1: the file has no actions or expectations")
    return list(titled.values()) or [common.scenario]


def _title(words: Words, taken: dict[str, Scenario]) -> str:
    title = " ".join(words.text.split()[1:]).strip('"')
    if not title or not title.isprintable():
        raise BadLine("give the scenario a name")
    if title.lower() in taken:
        raise BadLine(f"line {taken[title.lower()].line} has a scenario of this name")
    if len(taken) == MAX_SCENARIOS:
        raise BadLine(f"a file holds at most {MAX_SCENARIOS} scenarios")
    return title


class _Reader:
    def __init__(self, scenario: Scenario, names: Names) -> None:
        self.scenario, self.names = scenario, names
        self._shared_steps = len(scenario.steps)

    def branch(self, title: str, line: int) -> "_Reader":
        """A scenario that starts with all that has been read so far."""
        steps, bare = list(self.scenario.steps), replace(self.scenario, steps=[])
        names = Names(dict(self.names.strategies), dict(self.names.orders), dict(self.names.instruments))
        return _Reader(replace(deepcopy(bare), title=title, line=line, steps=steps), names)

    def read(self, words: Words, line: int) -> None:
        first = words.peek()
        if first in _SET_UP:
            words.take("")
            _SET_UP[first](self, words)
        elif first in market.MARKET_WORDS and words.peek(1) not in VERBS:  # A session may bear such a name.
            self._market(words, line)
        elif words.accept("set"):
            running = len(self.scenario.steps) > self._shared_steps
            steps = self.scenario.steps if running else self.scenario.settings
            steps.append(Step(line, words.text, _setting(words)))
            return
        else:
            self.scenario.steps.append(Step(line, words.text, self._statement(words, line)))
        words.finish(INSTRUCTION_WORDS)

    def _market(self, words: Words, line: int) -> None:
        scenario, first = self.scenario, words.peek()
        if first in ("move", "motion") and not market.chains_of(scenario):
            scenario.away_model = True
        if words.accept("move"):
            scenario.steps.append(Step(line, words.text, market.move(words)))
        elif len(scenario.steps) == self._shared_steps:
            scenario.settings.append(Step(line, words.text, market.market_setting(words, scenario)))
        elif words.accept("motion"):
            scenario.steps.append(Step(line, words.text, ChangeMotion(market.motion(words))))
        else:
            raise BadLine(f"put {first!r} before the first action")

    def _statement(self, words: Words, line: int) -> Statement:
        first = words.peek()
        if words.accept("expect"):
            return expectation(words, self.names)
        if words.accept("await"):
            statement = awaited(words, self.names, line)
            if statement.session != self.scenario.program:
                raise BadLine(f"say 'program {statement.session}' first: only the user's program is awaited")
            return statement
        if words.accept(*OPERATIONS):
            return OPERATIONS[first](words, self.names)
        hint = suggest(
            first[:40], (*_SET_UP, *OPERATIONS, "market", "motion", "move", "scenario", "set", "expect", "await")
        )
        is_action = words.peek(1) in VERBS and (words.peek(1) != "fill" or words.peek(2) == "stock")
        if not is_action and hint.endswith("?"):
            raise BadLine(f"{first[:40]!r} starts no statement; {hint}")
        action = UserAction(words, self.names, line)
        if action.session == self.scenario.program:
            raise BadLine(f"{action.session} is the user's program: start the line with 'await'")
        return action.read()

    def _new_name(self, words: Words) -> str:
        name = words.symbol("a name")
        if name in self.scenario.series or name in self.scenario.portfolios or name in self.names.strategies:
            raise BadLine(f"the name {name} is already in use")
        words.require("=")
        return name

    def series(self, words: Words) -> None:
        name, root = self._new_name(words), words.symbol("a root")
        expiry = _EXPIRIES[words.take("").lower()] if words.peek() in _EXPIRIES else words.day()
        strike = words.price()
        if strike <= 0:
            raise BadLine("a strike is above zero")
        self.scenario.series[name] = SeriesName(root, expiry, strike, words.choice("C or P", _RIGHTS))

    def variance(self, words: Words) -> None:
        name = self._new_name(words)
        self.scenario.portfolios[name] = words.symbol("an index")

    def strategy(self, words: Words) -> None:
        name = self._new_name(words)
        self.names.strategies[name] = Instrument(legs=legs(words))

    def start(self, words: Words) -> None:
        self.scenario.start = words.moment()

    def hours(self, words: Words) -> None:
        words.require("cboe")
        self.scenario.cboe_hours = True

    def config(self, words: Words) -> None:
        name = words.quoted() if words.peek().startswith('"') else words.take("a file")
        if not name.isprintable():
            raise BadLine("that is not the name of a file")
        path = self.scenario.path.parent / name
        self.scenario.config = path if path.is_file() else SHIPPED.get(name.lower(), path)

    def away_market(self, words: Words) -> None:
        self.scenario.away_model = words.choice("an away market", {"model": True, "none": False})

    def skip(self, words: Words) -> None:
        run = words.keyword("a kind of run", "fix", "reflected")
        self.scenario.skips[run] = words.quoted()

    def program(self, words: Words) -> None:
        self.scenario.program = words.symbol("a session")


_SET_UP: Final[dict[str, Callable[[_Reader, Words], None]]] = {
    "series": _Reader.series,
    "variance": _Reader.variance,
    "strategy": _Reader.strategy,
    "start": _Reader.start,
    "hours": _Reader.hours,
    "config": _Reader.config,
    "away-market": _Reader.away_market,
    "skip": _Reader.skip,
    "program": _Reader.program,
}


def _setting(words: Words) -> Setting:
    key = tuple(words.name("a key of the configuration").split("."))
    words.require("=")
    if not words:
        raise words.missing("a value")
    written = words.text.partition("=")[2].strip()
    value: Any
    try:
        value = tomllib.loads(f"value = {written}", parse_float=Decimal)["value"]
    except (ValueError, ArithmeticError, RecursionError):
        if written[0] in "[{\"'":
            raise BadLine(f"{written[:40]!r} is not a TOML value") from None
        value = written  # A word needs no quotes.
    return Setting(key, value)

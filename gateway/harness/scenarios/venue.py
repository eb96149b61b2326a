"""The exchange that a scenario asks for: its configuration and its clock."""

from collections.abc import Sequence
from copy import deepcopy
from datetime import date, time
from pathlib import Path
from typing import Any, Final

from msgspec.structs import replace

from exchange.venue.calendar import eastern_date, eastern_ns
from gateway.errors import UserError
from gateway.harness.scenarios.script import Cross, Moment, Order, Quote, Scenario, Setting, Step
from gateway.harness.scenarios.syntax.parser import ScenarioError
from gateway.settings import SHIPPED, Config, load_config, parse_toml, read_text

DEFAULT_START_NS: Final = eastern_ns(date(2027, 1, 4), time(10))

_TABLES_BY_NAME: Final = frozenset({"classes", "roots", "sessions", "members", "brokers"})


def moment_ns(moment: Moment, now_ns: int) -> int:
    return eastern_ns(moment.day or eastern_date(now_ns), moment.clock) + moment.clock.microsecond * 1000


def start_ns(scenario: Scenario) -> int:
    return moment_ns(scenario.start, DEFAULT_START_NS) if scenario.start else DEFAULT_START_NS


def configuration(scenario: Scenario, base: Path | str | None, edits: Sequence[Step] = ()) -> Config:
    """The scenario's file, or else `base`, with its `set` lines and then `edits`.

    Each session may act for the EFIDs that the scenario has it use.
    """
    config = _load(scenario, base, edits)
    actions = [getattr(step.statement, "action", step.statement) for step in scenario.steps]
    orders = [
        part for each in actions for part in ((each.agency, *each.contras) if isinstance(each, Cross) else (each,))
    ]
    used = [(each.session, each.instructions.get("efid")) for each in orders if isinstance(each, Order | Quote)]
    sessions = []
    for session in config.sessions:
        efids = [*session.efids, *(efid for name, efid in used if efid and name == session.comp_id)]
        sessions.append(replace(session, efids=tuple(dict.fromkeys(efids))))
    return replace(config, sessions=tuple(sessions))


def _load(scenario: Scenario, base: Path | str | None, edits: Sequence[Step]) -> Config:
    source = scenario.config or base
    overrides: dict[str, Any] = {"away_market": {"mode": "model" if scenario.away_model else "none"}}
    if scenario.cboe_hours:
        overrides["hours"] = parse_toml(read_text(SHIPPED["cboe-hours"]), "cboe-hours")["hours"]
    steps = [*scenario.settings, *edits]
    if not steps and not source:
        return load_config(source, overrides)
    unedited, stages = load_config(source), [overrides]
    for step in steps:
        assert isinstance(step.statement, Setting)
        stages.append(_with_setting(stages[-1], step.statement, unedited))
    try:
        return load_config(source, stages[-1])
    except UserError as error:
        # One line may lean on a later one, so the blame goes to the first that brings this very error.
        errors = [_error(source, stage) for stage in stages[1:]]
        line = steps[errors.index(str(error))].line if steps else scenario.line
        raise ScenarioError(f"{scenario.path}:{line}: {str(error).removeprefix('settings: ')}") from None


def _error(source: Path | str | None, overrides: dict[str, Any]) -> str:
    try:
        load_config(source, overrides)
    except UserError as error:
        return str(error)
    return ""


def _with_setting(overrides: dict[str, Any], setting: Setting, base: Config) -> dict[str, Any]:
    key, first = setting.key, setting.key[0].upper()
    if first in overrides.get("classes", {}) or any(first == each.symbol for each in base.venue.classes):
        key = ("classes", *key)
    elif first in overrides.get("sessions", {}) or any(first == each.comp_id for each in base.sessions):
        key = ("sessions", *key)
    path: list[str] = []
    for part in key:
        is_name = bool(path) and path[-1] in _TABLES_BY_NAME
        path.append(part.upper() if is_name else part.lower())
    table = changed = deepcopy(overrides)
    for part in path[:-1]:
        if not isinstance(table.get(part), dict):
            table[part] = {}
        table = table[part]
    table[path[-1]] = setting.value
    return changed

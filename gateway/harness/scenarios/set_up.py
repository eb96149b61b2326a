"""The exchange that a scenario asks for: its configuration and its clock."""

from collections.abc import Sequence
from copy import deepcopy
from datetime import date, time
from functools import cache
from pathlib import Path
from typing import Any, Final

from msgspec.structs import replace

from exchange.model.settings import ClassSettings, VenueSettings
from exchange.venue.calendar import eastern_date, eastern_ns
from gateway.errors import UserError
from gateway.harness.scenarios.script import (
    ChangeMotion,
    Cross,
    Moment,
    MoveUnderlying,
    Order,
    Quote,
    Scenario,
    Setting,
    Step,
)
from gateway.harness.scenarios.syntax.parser import ScenarioError
from gateway.settings import SHIPPED, Config, DialectName, load_config, parse_toml, read_text

DEFAULT_START_NS: Final = eastern_ns(date(2027, 1, 4), time(10))

_TABLES_BY_NAME: Final = frozenset({"classes", "roots", "sessions", "members", "brokers"})
_TOP_KEYS: Final = frozenset({*Config.__struct_fields__, *VenueSettings.__struct_fields__, "protections"})


def moment_ns(moment: Moment, now_ns: int) -> int:
    return eastern_ns(moment.day or eastern_date(now_ns), moment.clock) + moment.clock.microsecond * 1000


def start_ns(scenario: Scenario) -> int:
    return moment_ns(scenario.start, DEFAULT_START_NS) if scenario.start else DEFAULT_START_NS


def opening_ns(scenario: Scenario, config: Config) -> int | None:
    """For a new exchange. None leaves it to the chains."""
    return None if config.market.chains and not scenario.start else start_ns(scenario)


def configuration(
    scenario: Scenario, base: Path | str | None, edits: Sequence[Step] = (), dialect: DialectName | None = None
) -> Config:
    """The scenario's file, or else `base`, with its `set` lines and then `edits`.

    Each session may act for the EFIDs that the scenario has it use. A `dialect` is for every session.
    """
    config = _load(scenario, base, edits)
    used = _efids_used(scenario)
    sessions = []
    for session in config.sessions:
        efids = [*session.efids, *(efid for name, efid in used if name == session.comp_id)]
        sessions.append(replace(session, efids=tuple(dict.fromkeys(efids)), dialect=dialect or session.dialect))
    classes = config.venue.classes if config.market.chains else _classes_in_play(scenario, config.venue.classes)
    return replace(config, sessions=tuple(sessions), venue=replace(config.venue, classes=classes))


def own_set_up(scenario: Scenario, base: Path | str | None) -> str:
    """What the scenario adds to its configuration, and so cannot have on a server that is already running."""
    if scenario.settings or scenario.cboe_hours:
        return "settings or hours"
    if any(isinstance(step.statement, MoveUnderlying | ChangeMotion) for step in scenario.steps):
        return "a market of its own to move"
    known = {
        (each.comp_id, efid) for each in _load(scenario, base, ()).sessions for efid in (*each.efids, *each.give_ups)
    }
    return next(
        (f"the EFID {efid} for {name}" for name, efid in _efids_used(scenario) if (name, efid) not in known), ""
    )


def _efids_used(scenario: Scenario) -> list[tuple[str, str]]:
    """Each session with an EFID that a line has it name."""
    actions = [getattr(step.statement, "action", step.statement) for step in scenario.steps]
    orders = [
        part for each in actions for part in ((each.agency, *each.contras) if isinstance(each, Cross) else (each,))
    ]
    named = (each for each in orders if isinstance(each, Order | Quote) and "efid" in each.instructions)
    return [(each.session, each.instructions["efid"]) for each in named]


def _classes_in_play(scenario: Scenario, classes: tuple[ClassSettings, ...]) -> tuple[ClassSettings, ...]:
    """Listing series is most of the cost of a run, and a class or a root that no line names cannot affect it."""
    words = [*(series.root for series in scenario.series.values()), *scenario.portfolios.values()]
    text = " ".join([*words, *(step.text for step in scenario.steps)]).upper()
    named = []
    for each in classes:
        if each.symbol in text or any(root.symbol in text for root in each.roots):
            needed = f"{text} {each.variance.root if each.variance else ''}"
            named.append(replace(each, roots=tuple(root for root in each.roots if root.symbol in needed)))
    return tuple(named) if named and not scenario.program else classes


def _load(scenario: Scenario, base: Path | str | None, edits: Sequence[Step]) -> Config:
    source = scenario.config or base
    steps = [*scenario.settings, *edits]
    if not steps and not source:
        return _default(scenario.away_model, scenario.cboe_hours)
    unedited = load_config(source) if source and steps else _default(False, False)
    stages = [_overrides(scenario.away_model, scenario.cboe_hours)]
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


@cache
def _default(away_model: bool, cboe_hours: bool) -> Config:
    return load_config(None, _overrides(away_model, cboe_hours))


def _overrides(away_model: bool, cboe_hours: bool) -> dict[str, Any]:
    overrides = {"away_market": {"mode": "model" if away_model else "none"}}
    if cboe_hours:
        overrides["hours"] = parse_toml(read_text(SHIPPED["cboe-hours"]), "cboe-hours")["hours"]
    return overrides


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
    elif (
        len(key) > 1
        and first.lower() not in _TOP_KEYS
        and (base.market.chains or "chains" in overrides.get("market", {}))
    ):
        key = ("classes", *key)  # That of a chain, which has yet to be read.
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

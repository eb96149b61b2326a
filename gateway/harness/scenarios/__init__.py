"""Scenarios: one text format for rule tests, examples and users' own cases. docs/scenarios.md is the manual."""

from gateway.harness.scenarios.files import load
from gateway.harness.scenarios.playback import Options, Result, play
from gateway.harness.scenarios.script import Scenario
from gateway.harness.scenarios.syntax.parser import ScenarioError, parse

__all__ = ["Options", "Result", "Scenario", "ScenarioError", "load", "parse", "play"]

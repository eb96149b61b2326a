"""Turns the text of a scenario file into `Scenario`s. docs/scenarios.md describes the language."""

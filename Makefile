PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: run test lint compose-test install-test fuzz-bytes

run: .venv/.run  ## The exchange, with bots trading and a live tape
	$(BIN)/spreadpit demo

test: lint  ## Lint, types and tests
	$(BIN)/pytest -q -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable .
	touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[dev]'
	touch $@ .venv/.run

FUZZ_SECONDS ?= 600
FUZZ_TARGETS ?= codec session scenario

fuzz-bytes: .venv/.dev  ## Coverage-guided fuzzing, FUZZ_SECONDS for each target
	$(PIP) atheris
	set -e; for target in $(FUZZ_TARGETS); do $(BIN)/python -m tests.fuzz.guided $$target $(FUZZ_SECONDS); done

compose-test: .venv/.dev  ## Validate the Compose file, and run its services as local processes
	$(BIN)/pytest -q tests/harness/check_compose.py

install-test: .venv/.dev  ## Install the last commit from a wheel and from git, and use it outside the checkout
	$(BIN)/pytest -q tests/harness/check_install.py

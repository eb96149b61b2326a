"""The commands that the docs show, and what runs each. docs/maintaining/docs.md explains the scheme."""

import re

from tests.docs.pages import blocks

_GUIDES = "tests/harness/test_guides.py"

# Each key is a page, or "*" for any, and how the command or the listing's name begins.
RUN_ELSEWHERE = {
    ("README.md", "python3 -m venv"): "tests/docs/check_commands.py",
    ("README.md", "source .venv"): "tests/docs/check_commands.py",
    ("README.md", "pip install ."): "tests/docs/check_commands.py",
    ("docs/guides/client.md", "plain.py"): _GUIDES,
    ("docs/guides/fix-engine.md", "python buy_spread.py"): _GUIDES,
    ("docs/guides/pytest.md", "test_"): _GUIDES,
    ("docs/guides/response-bot.md", "hedging_bot.py"): _GUIDES,
    ("docs/guides/trial.md", "spreadpit trial"): "tests/harness/trials/check_programs.py",
    ("docs/maintaining/docs.md", "python -m tests.docs.glossary"): "tests/docs/test_glossary.py",
    ("docs/performance.md", "SPREADPIT_COMPILE=1 pip install ."): "Makefile",
    ("*", "make "): "Makefile",
}

NOT_RUN = {
    ("*", "docker compose"): "CI has no Docker engine; `make compose-test` runs the services as local processes",
    ("docs/guides/bots.md", "SPREADPIT_MARKET="): "CI has no Docker engine",
    ("docs/trials.md", "export SPREADPIT_BOT_DIR="): "It is for Docker, and CI has no Docker engine",
    ("docs/guides/fix-engine.md", "pip install quickfix-ssl"): "The `dev` extra has installed it",
    ("docs/trials.md", "pip install '.[cluster]'"): "The `dev` extra has installed it",
    ("docs/trials.md", "dask "): "It takes a fixed port; `make trial-test` has a cluster on free ones",
    ("docs/trials.md", 'spreadpit trial --program "python hedger.py" --days 50 --cluster'): "It needs that cluster",
    ("docs/maintaining/auditor.md", "python -m tests.audit shrink"): "It needs a seed that fails",
}

# What a reader is taken to have done before a page's first command.
BEFORE = {
    "docs/explain.md": ["spreadpit demo"],
    "docs/export.md": ["spreadpit demo --data-dir data"],
    "docs/rules.md": ['ln -s "$CHECKOUT/tests" tests'],
    "docs/maintaining/auditor.md": ['cd "$CHECKOUT"'],
}

# What stands in for a reader's own files, and for runs that are too long.
STAND_INS = {
    "./my-bot --fast": "python hedger.py",
    "spx.csv": "sample",
    "amd_quotedata.csv": "sample",
    "--days 20": "--days 2 --minutes 1",
    "--minutes 10": "--minutes 1",
    "--commands 200000": "--commands 1000",
}

# Commands that run until Ctrl-C, each with what it or the exchange prints once it works.
KEEP_RUNNING = {
    "python bot.py": r"MM2 +response",
    "python pitch_bot.py": r"MM2 +response",
    "python listen.py": r"(?m)^[BS] \d+ .*XYZ",
    "spreadpit pitch": r"Auction ?Notification",
    "spreadpit bot quoter": r"BOTQUOTE",
}

TYPEABLE = re.compile(r"(spreadpit|python3?|pytest|curl|cd) |source \.venv/bin/activate$|pip install \.$")


def commands(block):
    lines = block.text.replace("\\\n", " ").splitlines()
    if block.language != "sh":
        lines = [line[2:] for line in lines if line.startswith("$ ") and block.language in ("console", "text", "")]
    return [command for line in lines if (command := re.sub(r"(^|\s)#.*", "", line).strip())]


def shown(page):
    return [command for block in blocks(page) for command in commands(block)]


def is_excepted(page, command):
    return any(where in (page, "*") and command.startswith(start) for where, start in RUN_ELSEWHERE | NOT_RUN)


def to_type(page):
    return [command for command in shown(page) if not is_excepted(page, command)]

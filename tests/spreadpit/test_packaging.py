"""What an installation holds, and what the plugin costs those who do not use it."""

import os
import subprocess
import sys

import pytest

import spreadpit
from tests.support.guides import CHECKOUT, add_rival_modules


@pytest.mark.parametrize("name", ["exchange", "gateway", "config"])
def test_no_other_name_of_ours_can_be_imported(name, tmp_path):
    script = f"import spreadpit.pytest_plugin, importlib.util; print(importlib.util.find_spec({name!r}))"
    assert subprocess.check_output([sys.executable, "-E", "-c", script], cwd=tmp_path, text=True) == "None\n"


def test_the_command_works_beside_a_users_modules_of_those_names(tmp_path):
    add_rival_modules(tmp_path)
    command = [sys.executable, "-m", "spreadpit", "check-config", "default"]
    environ = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert subprocess.check_output(command, cwd=tmp_path, env=environ, text=True).startswith("default is valid")


def loaded_by(code, tmp_path):
    script = f"import sys, pytest; before = set(sys.modules); {code}; print(*set(sys.modules) - before)"
    return set(subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).split())


def test_the_plugin_imports_nothing_but_itself(tmp_path):
    assert loaded_by("import spreadpit.pytest_plugin", tmp_path) == {"spreadpit", "spreadpit.pytest_plugin"}


def test_the_installed_client_needs_none_of_our_other_packages(tmp_path):
    packages = {name.partition(".")[0] for name in loaded_by("from spreadpit import *", tmp_path)}
    assert "simplefix" in packages
    assert not packages & {"gateway", "exchange"}


def test_type_checkers_see_the_names_that_are_exported():
    source = (CHECKOUT / "spreadpit/__init__.py").read_text()
    typed = [line.split()[-1] for line in source.splitlines() if line.lstrip().startswith("from spreadpit.")]
    assert sorted(typed) == spreadpit.__all__

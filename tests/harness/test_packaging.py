"""What an installation holds, and what the plugin costs those who do not use it."""

import subprocess
import sys
import tomllib

import gateway.client
from tests.harness.guides import CHECKOUT


def test_every_package_is_listed():
    listed = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {path.parent for top in ("exchange", "gateway") for path in (CHECKOUT / top).rglob("*.py")}
    found = {".".join(folder.relative_to(CHECKOUT).parts) for folder in folders}
    assert set(listed) == found | {"spreadpit", "spreadpit_config"}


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
    source = (CHECKOUT / "gateway/client/__init__.py").read_text()
    typed = [line.split()[-1] for line in source.splitlines() if line.lstrip().startswith("from .")]
    assert sorted(typed) == gateway.client.__all__

"""`make install-test`: the last commit, installed into an empty virtual environment, works away from the checkout."""

import os
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.support.guides import CHECKOUT, add_rival_modules, save_listings


def run(*command: object, cwd: Path, **variables: str) -> str:
    environ = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | variables
    result = subprocess.run(list(map(str, command)), cwd=cwd, env=environ, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module", params=["wheel", "git"])
def programs(request, tmp_path_factory) -> Path:
    """The bin folder of a new environment that holds the product and what it depends on."""
    folder = tmp_path_factory.mktemp(request.param)
    source: object = f"git+{CHECKOUT.as_uri()}"
    if request.param == "wheel":
        run("git", "clone", "--quiet", CHECKOUT, "source", cwd=folder)
        run(sys.executable, "-m", "build", "--outdir", "dist", "source", cwd=folder)
        (source,) = (folder / "dist").glob("*.whl")
    run(sys.executable, "-m", "venv", "venv", cwd=folder)
    run(folder / "venv/bin/pip", "install", "--constraint", CHECKOUT / "constraints.txt", source, cwd=folder)
    return folder / "venv/bin"


def test_demo_trades_auctions(programs, tmp_path):
    tape = run(programs / "spreadpit", "demo", "--seconds=5", "--fix-port=0", "--http-port=0", cwd=tmp_path)
    assert " COA " in tape
    assert " C-AIM " in tape
    assert "better than the" in tape


def test_init_writes_a_configuration_that_loads(programs, tmp_path):
    run(programs / "spreadpit", "init", "venue", cwd=tmp_path)
    assert (tmp_path / "venue/dictionaries/FIX44.xml").read_text().count("<message ") > 10
    run(programs / "spreadpit", "check-config", "venue/exchange.toml", cwd=tmp_path)


@pytest.mark.parametrize(("pack", "program"), [("tour", None), ("responder", "bot.py"), ("router", "router.py")])
def test_the_shipped_packs_pass(programs, tmp_path, pack, program):
    save_listings(tmp_path)
    options = ["--program", f"{programs / 'python'} {program}"] if program else []
    assert " passed" in run(programs / "spreadpit", "run", pack, *options, cwd=tmp_path)


def test_the_plugin_works_in_a_project_with_modules_named_as_ours(programs, tmp_path):
    run(programs / "pip", "install", "-c", CHECKOUT / "constraints.txt", "pytest", "pytest-asyncio", cwd=tmp_path)
    add_rival_modules(save_listings(tmp_path))
    assert "3 passed" in run(programs / "python", "-m", "pytest", "test_spreads.py", "test_bot.py", cwd=tmp_path)


@pytest.mark.parametrize("place", ["working folder", "PYTHONPATH"])
@pytest.mark.parametrize("command", [["spreadpit"], ["python", "-m", "spreadpit"]], ids=" ".join)
def test_the_command_works_beside_modules_named_as_ours(programs, tmp_path, command, place):
    (project := tmp_path / "project").mkdir()
    add_rival_modules(project)
    where = {"cwd": project} if place == "working folder" else {"cwd": tmp_path, "PYTHONPATH": str(project)}
    assert " passed" in run(programs / command[0], *command[1:], "run", "--fix", "tour", **where)


def test_nothing_that_an_earlier_build_left_is_shipped(tmp_path):
    run("git", "clone", "--quiet", CHECKOUT, "source", cwd=tmp_path)
    build = sys.executable, "-m", "build", "--wheel", "--outdir", "dist", "source"
    run(*build, cwd=tmp_path)
    (core,) = tmp_path.glob("source/build/lib*/spreadpit/_internal/exchange")
    (core / "engine.so").touch()
    run(*build, cwd=tmp_path)
    (wheel,) = tmp_path.glob("dist/*.whl")
    with ZipFile(wheel) as shipped:
        assert [Path(name).name for name in shipped.namelist() if "/exchange/engine." in name] == ["engine.py"]


def test_it_adds_one_name(programs):
    (record,) = programs.parent.glob("lib/*/site-packages/spreadpit-*.dist-info/RECORD")
    names = {line.partition("/")[0] for line in record.read_text().splitlines()}
    assert names == {"spreadpit", record.parent.name, ".."}  # The last is the command.


@pytest.mark.parametrize("folder", ["spreadpit", "exchange", "gateway", "config"])
def test_every_file_is_shipped(programs, folder):
    """The console's page, the client's py.typed and the dictionaries as well as the code."""
    place = "spreadpit" if folder == "spreadpit" else f"spreadpit/_internal/{folder}"
    (installed,) = programs.parent.glob(f"lib/*/site-packages/{place}")
    names = run("git", "ls-tree", "-r", "--name-only", f"HEAD:{folder}", cwd=CHECKOUT).splitlines()
    assert names
    assert [name for name in names if not (installed / name).exists() and not name.endswith((".pyx", ".pxi"))] == []


def test_the_native_wire_is_built_in_place_of_its_sources(programs, tmp_path):
    assert "FIX wire: native" in run(programs / "spreadpit", "--version", cwd=tmp_path)


def test_the_console_can_say_what_a_paragraph_does(programs, tmp_path):
    (internal,) = programs.parent.glob("lib/*/site-packages/spreadpit/_internal")
    code = "from gateway.web.paragraphs import provisions_of; print(provisions_of('5.33(b)(3)')[0].text)"
    assert "Attributable" in run(programs / "python", "-c", code, cwd=tmp_path, PYTHONPATH=str(internal))

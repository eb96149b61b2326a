"""`spreadpit run` as a user meets it."""

import asyncio
import socket
from pathlib import Path
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner, Result

from gateway.cli import main
from gateway.harness.scenarios.over_fix.runner import serve
from gateway.harness.scenarios.set_up import DEFAULT_START_NS
from gateway.settings import load_config
from spreadpit import Controls

SERIES = "series A = XYZ 2027-01-15 100 C\nseries B = XYZ 2027-01-15 105 C\n"
MIXED = f"""{SERIES}
scenario right
FIRM1 buy 1 A @ 4.00 as o
expect resting o 1
scenario wrong <&>
FIRM1 buy 1 A @ 4.00 as o
expect resting o 2
scenario tuned
set XYZ.algorithm = price-time
halt A
"""


def run(*arguments: object) -> Result:
    return CliRunner().invoke(main, ["run", *map(str, arguments)], catch_exceptions=False)


def write(folder: Path, text: str) -> Path:
    (path := folder / "case.scenario").write_text(text)
    return path


def assert_one_line(result: Result, cause: str) -> None:
    assert (result.exit_code, len(result.output.splitlines())) == (1, 1), result.output
    assert cause in result.output


@pytest.fixture
async def server():
    """As `spreadpit serve --clock manual` has it, with the model's away quotes."""
    async with serve(load_config(), DEFAULT_START_NS) as running:
        yield running


async def run_at(server, *arguments: object) -> Result:
    addresses = ("--connect", f"127.0.0.1:{server.fix_port}", "--http", f"127.0.0.1:{server.http_port}")
    return await asyncio.to_thread(run, *addresses, *arguments)


@pytest.mark.parametrize("options", ["", "--mirror", "--reflect", "--fix", "--fix --fix-version 4.2"])
def test_the_tour(options: str) -> None:
    result = run("tour", *options.split())
    assert result.exit_code == 0, result.output
    assert result.output.splitlines()[-1].startswith("8 passed")


def test_a_failure_exits_1_and_is_in_the_junit_file(tmp_path: Path) -> None:
    path, report = write(tmp_path, MIXED), tmp_path / "out" / "junit.xml"
    result = run(path, "--junit", report, "--quiet")
    assert result.exit_code == 1
    assert [line.strip() for line in result.output.splitlines()] == [
        f"failed  {path}::wrong <&>",
        f"{path}:9: expect resting o 2",
        "found: resting o 1 @ 4.00 filled 0" + result.output.split("filled 0")[1].split("\n")[0],
        "2 passed, 1 failed",
    ]
    root = ElementTree.parse(report).getroot()
    assert (root.get("tests"), root.get("failures")) == ("3", "1")
    assert [case.get("name") for case in root.iter("testcase") if case.find("failure") is not None] == ["wrong <&>"]


def test_a_file_that_is_no_scenario_stops_the_run_and_shows_in_the_junit_file(tmp_path: Path) -> None:
    report = tmp_path / "junit.xml"
    assert_one_line(run("tour", write(tmp_path, "\nadvance soon"), "--junit", report), "case.scenario:2: expected")
    assert ElementTree.parse(report).getroot().get("errors") == "1"


async def test_many_runs_on_one_server_leave_it_as_it_was(server) -> None:
    controls = Controls(port=server.http_port)
    symbol = "ABC270219C00100000"
    before = await controls.book(symbol)
    for _ in range(2):
        result = await run_at(server, "tour")
        assert result.output.splitlines()[-1] == "8 passed", result.output
    assert before["away"]["bid"] is not None
    assert await controls.book(symbol) == before
    assert await controls.get("/api/orders") == await controls.get("/api/auctions") == []


async def test_a_running_server_cannot_be_given_settings(server, tmp_path: Path) -> None:
    path = write(tmp_path, MIXED)
    result = await run_at(server, path)
    assert "which a running server cannot be given" in result.output
    assert result.output.endswith("1 passed, 1 failed, 1 skipped\n")
    assert (await run_at(server, f"{path}::tuned")).exit_code == 1, "a run that checked nothing is no success"
    path = write(tmp_path, f"{SERIES}FIRM1 buy 1 A @ 1.00 efid DESK")
    assert "it needs the EFID DESK for FIRM1, which" in (await run_at(server, path)).output


async def test_what_a_running_server_does_not_send_is_reported_and_not_passed_in_silence(server, tmp_path):
    path = write(tmp_path, f"{SERIES}FIRM1 buy 1 A @ 1.00\nexpect no rule 5.38(e)\nexpect risk FIRM1 tripped")
    result = await run_at(server, path)
    assert f"skipped {path}:5: expect risk FIRM1 tripped: " in result.output
    assert result.output.endswith("1 passed; 2 lines not checked\n")


def test_verbose_shows_what_came_of_each_action(tmp_path):
    path = write(tmp_path, f"{SERIES}FIRM1 buy 1 A @ 4.00 as o\nFIRM1 cancel o")
    lines = [line.split(" saying")[0].strip() for line in run(path, "--verbose").output.splitlines()]
    assert lines[1:5] == ["3 FIRM1 buy 1 A @ 4.00 as o", "accept o", "4 FIRM1 cancel o", "cancel o 1 code U"]


async def test_the_fix_port_is_enough(server) -> None:
    result = await asyncio.to_thread(run, "tour::a spread legs into the quotes", "--connect", f":{server.fix_port}")
    assert result.exit_code == 0, result.output


async def test_the_http_port_of_another_exchange_is_noticed(server) -> None:
    async with serve(load_config(), DEFAULT_START_NS) as other:
        assert_one_line(await run_at(server, "tour", "--http", f":{other.http_port}"), "belongs to another exchange")


async def test_a_wrong_comp_id(server, tmp_path: Path) -> None:
    config = tmp_path / "other.toml"
    config.write_text('extends = "default"\ncomp_id = "ELSEWHERE"')
    assert_one_line(await run_at(server, "tour", "--config", config), "Logon")
    assert_one_line(await run_at(server, "responder", "--party", "NOBODY"), "no session NOBODY")


def test_no_server_and_a_port_in_use() -> None:
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        port = held.getsockname()[1]
        assert_one_line(run("tour", "--connect", f"127.0.0.1:{port}"), "no exchange is listening")
        held.listen()
        assert_one_line(run("responder", "--fix-port", port, "--http-port", 0), "in use")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["tour", "--connect", "nowhere"], "is not HOST:PORT"),
        (["tour", "--program", "true"], "these have none"),
        (["responder", "--program", "./no-such-program"], "cannot start"),
        (["responder", "--program", "false"], "ended with status 1"),
    ],
)
def test_other_mistakes(arguments: list[str], cause: str) -> None:
    assert_one_line(run(*arguments), cause)

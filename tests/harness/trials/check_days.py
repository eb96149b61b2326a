"""Many days: on this machine's cores, and on a Dask scheduler and workers that the test starts."""

import json
import os
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.support.trials import COMMAND, Trial, is_alive, program, run, wait_for

DAYS = ("--days", 3, "--seed", 5, "--market", "sample")
QUIET = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return Trial(tmp_path_factory.mktemp("alone"), program("plain", "steady"), *DAYS)


class Cluster:
    def __init__(self, folder, stack):
        self._folder, self._stack, self._file = folder, stack, folder / "scheduler.json"
        self._start("scheduler", "--port", "0")
        wait_for(lambda: self._file.exists() and self._file.read_text().endswith("}"))
        self.address = json.loads(self._file.read_text())["address"]

    def add_worker(self):
        return self._start("worker", "--nthreads", "1", "--no-nanny")

    def _start(self, role, *options):
        command = [Path(sys.executable).with_name("dask"), role, *QUIET, "--scheduler-file", self._file, *options]
        environment = os.environ | {"TMPDIR": str(self._folder)}
        process = self._stack.enter_context(subprocess.Popen(command, cwd=self._folder, env=environment))
        self._stack.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path_factory):
    with ExitStack() as stack:
        yield Cluster(tmp_path_factory.mktemp("cluster"), stack)


def test_each_day_is_the_same_whichever_worker_ran_it(tmp_path, alone):
    assert Trial(tmp_path, program("plain", "steady"), *DAYS, "--workers", 3).card == alone.card
    assert [day["seed"] for day in alone.days] == [5, 6, 7]
    assert len(set(alone.digests)) == len({day["flow_digest"] for day in alone.days}) == 3
    assert Trial(tmp_path, program("plain", "steady"), "--seed", 7, "--market", "sample").days == alone.days[2:]


def test_a_cluster_gives_the_same_scorecard_though_a_worker_is_lost(tmp_path, cluster, alone):
    """The first run of day 2 hangs, and its worker is killed."""
    first, hanging, steady = cluster.add_worker(), program("plain", "hang-on-day-2"), program("plain", "steady")
    (tmp_path / "bot.sh").write_text(f"if [ -e pids ]; then exec {steady}; else exec {hanging}; fi")
    options = [
        "--program",
        "sh bot.sh",
        "--minutes",
        "1",
        "--wait",
        "500",
        *map(str, DAYS),
        "--cluster",
        cluster.address,
    ]
    with subprocess.Popen([*COMMAND, *options], cwd=tmp_path) as trial:
        try:
            wait_for((tmp_path / "pids").exists)
            cluster.add_worker()
            cluster.add_worker()
            first.kill()
            assert trial.wait(300) == 0
        finally:
            trial.kill()
    assert (tmp_path / "trial" / "scorecard.json").read_bytes() == (alone.folder / "scorecard.json").read_bytes()
    assert not any(map(is_alive, (tmp_path / "pids").read_text().split()))


@pytest.mark.parametrize("address", ["tcp://127.0.0.1:{}", "nonsense://127.0.0.1:{}"])
def test_a_scheduler_that_is_not_there_is_told_in_one_line(tmp_path, address):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = run(tmp_path, "--program", "never-started", "--cluster", address.format(deaf.getsockname()[1]))
    [line] = done.stderr.splitlines()
    assert done.returncode == 1 and "no Dask scheduler answers" in line


def test_ctrl_c_stops_the_days_on_a_cluster(tmp_path, cluster):
    cluster.add_worker()
    options = ["--program", program("plain", "hang"), "--days", "3", "--wait", "500", "--cluster", cluster.address]
    with subprocess.Popen([*COMMAND, *options], cwd=tmp_path) as trial:
        try:
            wait_for((tmp_path / "pids").exists)
        finally:
            trial.send_signal(signal.SIGINT)
        assert trial.wait(60) == 130
    assert not any(map(is_alive, (tmp_path / "pids").read_text().split()))


def test_a_day_whose_exchange_is_killed_is_run_again(tmp_path, alone):
    hanging, steady = program("plain", "hang-on-day-2"), program("plain", "steady")
    (tmp_path / "bot.sh").write_text(f"if [ -e pids ]; then exec {steady}; else exec {hanging}; fi")
    options = ["--program", "sh bot.sh", "--minutes", "1", "--wait", "500", *map(str, DAYS)]
    with subprocess.Popen([*COMMAND, *options], cwd=tmp_path) as trial:
        try:
            wait_for((tmp_path / "pids").exists)
            *programs, exchange = (tmp_path / "pids").read_text().split()
            os.kill(int(exchange), signal.SIGKILL)
            assert trial.wait(300) == 0
        finally:
            trial.kill()
    assert json.loads((tmp_path / "trial" / "scorecard.json").read_text()) == alone.card
    assert not any(map(is_alive, programs))

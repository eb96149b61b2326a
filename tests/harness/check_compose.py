"""`make compose-test`: the Compose file is valid, and its services work when started as local processes.

Each service runs its own command and environment, with the container's address, ports and volume swapped for
loopback, free ports and a temporary folder. The image is not built.
"""

import json
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
import yaml

from tests.support.guides import CHECKOUT

BOTS = ("quoter", "responder-1", "responder-2", "flow")
CLUSTER = ("scheduler", "worker", "trial")
PROFILES = ("--profile", "test", "--profile", "cluster")
DOCKERFILE = (CHECKOUT / "docker/Dockerfile").read_text().replace("\\\n", "")


@pytest.fixture(scope="module")
def services():
    return read_services("compose.yaml")


def read_services(*files):
    if not (shutil.which("docker-compose") or shutil.which("docker")):
        pytest.fail("Compose is needed to read its file: apt-get install docker-compose", pytrace=False)
    compose = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    command = [*compose, *(f"--file={CHECKOUT / 'docker' / file}" for file in files), *PROFILES, "config"]
    return yaml.safe_load(subprocess.check_output(command))["services"]


def exec_form(instruction: str) -> list[str]:
    return json.loads(re.search(rf"^{instruction}\b[^\[]*(\[.*\])$", DOCKERFILE, re.MULTILINE)[1])


@contextmanager
def started(service, swaps, **streams):
    def local(text):
        return re.sub("|".join(map(re.escape, swaps)), lambda found: swaps[found[0]], text)

    (entry_point,) = service.get("entrypoint") or exec_form("ENTRYPOINT")
    command = [Path(sys.executable).with_name(entry_point), *map(local, service["command"])]
    environ = {name: local(value) for name, value in service.get("environment", {}).items()}
    environ["PATH"] = str(Path(sys.executable).parent)
    with subprocess.Popen(command, env=environ, stdout=subprocess.PIPE, text=True, **streams) as process:
        try:
            yield process
        finally:
            process.terminate()


def test_ports_are_published_on_loopback_only(services):
    ports = [port for service in services.values() for port in service.get("ports", ())]
    assert [port.split(":")[0] if isinstance(port, str) else port["host_ip"] for port in ports] == ["127.0.0.1"] * 2


def test_the_image_is_not_root_and_copies_only_what_exists():
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE) == ["10001"]
    admitted = (CHECKOUT / "docker/Dockerfile.dockerignore").read_text().split()
    copies = re.findall(r"^COPY (?!--from)(.*) \S+$", DOCKERFILE, re.MULTILINE)
    sources = " ".join(copies).split()
    assert sources
    assert [source for source in sources if not (CHECKOUT / source).exists() or f"!{source}" not in admitted] == []


def test_the_services_trade_and_the_test_service_passes(services, tmp_path):
    assert set(services) == {"exchange", "test", "pitch", *BOTS, *CLUSTER}
    with ExitStack() as stack:
        swaps = {"0.0.0.0": "127.0.0.1", "9878": "0", "8078": "0", "/data": str(tmp_path)}
        exchange = stack.enter_context(started(services["exchange"], swaps))
        fix_port, http_port = re.findall(r":(\d+)", exchange.stdout.readline())

        _, *health_check = exec_form("HEALTHCHECK")
        subprocess.run([sys.executable, *health_check], env={"SPREADPIT_HTTP_PORT": http_port}, check=True)

        swaps = {"exchange": "127.0.0.1", "9878": fix_port, "8078": http_port}
        listener = stack.enter_context(started(services["pitch"], swaps))
        bots = [stack.enter_context(started(services[name], swaps)) for name in BOTS]
        assert all("logged on" in bot.stdout.readline() for bot in bots)
        wait_for_trading(http_port, services["flow"]["environment"])
        assert any("AuctionNotification" in line for line in listener.stdout)
        listener.terminate()
        listener.stdout.read()

        with started(services["test"], swaps) as test:
            results = test.stdout.read()
            assert test.wait() == 0, results
        assert [bot.poll() for bot in bots] == [None] * len(BOTS)
    assert [process.returncode for process in (exchange, listener, *bots)] == [0] * (2 + len(BOTS))


def test_the_services_trade_a_mounted_chain(tmp_path):
    services = read_services("compose.yaml", "compose.chain.yaml")
    mounts = [
        each.split(":")[:2] if isinstance(each, str) else [each["source"], each["target"]]
        for each in services["exchange"]["volumes"]
    ]
    sources = {target: source for source, target in mounts}
    assert sources["/data"] == "chain-data"
    with ExitStack() as stack:
        swaps = {"0.0.0.0": "127.0.0.1", "9878": "0", "8078": "0", "/data": str(tmp_path)}
        exchange = stack.enter_context(
            started(services["exchange"], swaps | {"/mounted-chain": sources["/mounted-chain"]})
        )
        fix_port, http_port = re.findall(r":(\d+)", exchange.stdout.readline())
        swaps = {"exchange": "127.0.0.1", "9878": fix_port, "8078": http_port}
        bots = [stack.enter_context(started(services[name], swaps)) for name in BOTS]
        assert all("logged on" in bot.stdout.readline() for bot in bots)
        get = wait_for_trading(http_port, services["flow"]["environment"])
        assert {each["underlying"] for each in get("/api/strategies")} == {"DEMO"}


def test_the_cluster_runs_a_trial(services, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = str(spare.getsockname()[1])
    swaps = {"0.0.0.0": "127.0.0.1", "//scheduler": "//127.0.0.1", "8786": port, "days=8": "days=2", "=390": "=1"}
    worker = services["worker"] | {"command": [*services["worker"]["command"], "--host=127.0.0.1"]}
    with (
        started(services["scheduler"], swaps, cwd=tmp_path),
        started(worker, swaps, cwd=tmp_path),
        started(services["trial"], swaps, cwd=tmp_path) as trial,
    ):
        printed = trial.stdout.read()
        assert trial.wait() == 0, printed
    card = json.loads((tmp_path / "trial" / "scorecard.json").read_text())
    assert card["days_finished"] == 2 and card["parties"]["MM2"]["auctions_won"]


def wait_for_trading(http_port, environment):
    """Until each responder has had a fill. The request bears the Host that it would have between containers."""
    headers = {
        "Host": f"{environment['SPREADPIT_HOST']}:{environment['SPREADPIT_HTTP_PORT']}",
        "Authorization": f"Bearer {environment['SPREADPIT_TOKEN']}",
    }
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(path):
        with opener.open(urllib.request.Request(f"http://127.0.0.1:{http_port}{path}", headers=headers)) as answer:
            return json.load(answer)

    responses, winners, deadline_s = set(), set(), time.monotonic() + 120
    while winners != {"BOTRESP1", "BOTRESP2"}:
        assert time.monotonic() < deadline_s, f"only {winners} won an auction"
        running = {each for auction in get("/api/auctions") for each in auction["response_ids"]}
        ended = [get(f"/api/orders/{each}") for each in responses - running]
        winners |= {order["session"] for order in ended if order["filled"]}
        responses = running
        time.sleep(0.02)
    return get

"""The release that wrote format 1, taken from git, so that tests can make its data folders afresh."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

from tests.support.process import ROOT

FORMAT_1_COMMIT = "1ededbb"


def released(folder: Path) -> dict | None:
    """Unpack it, and give the options with which `Serving` runs it. None if this checkout lacks its history."""
    archive = subprocess.run(
        ["git", "archive", FORMAT_1_COMMIT, "exchange", "gateway", "config"], cwd=ROOT, capture_output=True
    )
    if archive.returncode:
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    (folder / "config").rename(folder / "spreadpit_config")
    return {"command": (sys.executable, "-P", "-m", "gateway.cli"), "env": os.environ | {"PYTHONPATH": str(folder)}}

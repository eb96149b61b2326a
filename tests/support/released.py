"""The release that wrote format 1, taken from git, so that tests can make its data folders afresh."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

from tests.support.process import ROOT

FORMAT_1_COMMIT = "1ededbb"


def unpack(commit: str, folder: Path) -> None:
    """Raises `CalledProcessError` if git cannot give that commit."""
    command = ["git", "archive", commit, "exchange", "gateway", "config"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    (folder / "config").rename(folder / "spreadpit_config")  # As that release installs it.


def released(folder: Path) -> dict | None:
    """Unpack it, and give the options with which `Serving` runs it. None if this checkout lacks its history."""
    try:
        unpack(FORMAT_1_COMMIT, folder)
    except subprocess.CalledProcessError:
        return None
    return {"command": (sys.executable, "-P", "-m", "gateway.cli"), "env": os.environ | {"PYTHONPATH": str(folder)}}

"""The script behind `Exchange`: it runs the command line of this installation, whatever the user's project holds.

Python starts it without the working folder and PYTHONPATH, where a project's own `gateway` or `exchange` would be
found first. It stops when its standard input closes, so that no exchange outlives a killed test run.
"""

import os
import runpy
import signal
import sys
import threading
from pathlib import Path


def _stop_with_parent() -> None:
    while os.read(0, 1024):
        pass
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    _package = Path(__file__).parent
    _root = str(_package.parents[1 if _package.name == "client" else 0])
    if _root not in sys.path:
        sys.path.insert(0, _root)
    sys.path += filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    runpy.run_module("gateway.cli", run_name="__main__")

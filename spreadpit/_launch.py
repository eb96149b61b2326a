"""The script behind `Exchange`: this installation's command, which stops when its standard input closes.

So no exchange outlives a killed test run.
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
    if (_root := str(Path(__file__).parents[1])) not in sys.path:
        sys.path.insert(0, _root)
    sys.path += filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))  # Python was told to leave it out.
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    runpy.run_module("spreadpit", run_name="__main__")

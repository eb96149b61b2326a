"""The `spreadpit` command, which is also `python -m spreadpit`."""

import runpy
import sys

from spreadpit._paths import INTERNAL


def main() -> None:
    """Only this process sees our `exchange` and `gateway`, and it sees them before any of the user's."""
    sys.path.insert(0, str(INTERNAL))
    runpy.run_module("gateway.cli", run_name="__main__")


if __name__ == "__main__":
    main()

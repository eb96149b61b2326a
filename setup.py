"""With SPREADPIT_COMPILE=1, installing compiles the order path with mypyc. Without it, this file adds nothing."""

import os
import tomllib
from importlib.util import find_spec
from pathlib import Path

from setuptools import setup

LIBRARIES = {
    "exchange.core": ["exchange/**/*.py"],
    "gateway.order_path": [
        "gateway/fix/*.py",
        "gateway/ports/*.py",
        "gateway/admin/activity.py",
        "gateway/server/sequencer.py",
        "gateway/server/clock.py",
        "gateway/server/stats.py",
        "gateway/server/journal/index.py",
        "gateway/server/journal/mailbox.py",
        "gateway/server/journal/writer.py",
    ],
}


def can_compile(path: Path) -> bool:
    """Plain code subclasses `Application`, and mypyc keeps too little of a msgspec Struct's annotations."""
    defines_structs = "from msgspec import" in path.read_text(encoding="utf-8")
    return not defines_structs and path.name not in ("__init__.py", "application.py")


def modules(patterns: list[str]) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in Path().glob(pattern) if can_compile(path))


if os.environ.get("SPREADPIT_COMPILE") != "1":
    setup()
elif find_spec("mypyc") is None:
    # pip asks what the build needs, installs that, and runs this file again. mypyc reads the libraries' types.
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    setup(setup_requires=[*project["dependencies"], "mypy~=2.5.0", "sortedcontainers-stubs"])
else:
    from mypyc.build import mypycify

    groups: list[tuple[list[str], str | None]] = [(modules(patterns), name) for name, patterns in LIBRARIES.items()]
    sources = [path for paths, _ in groups for path in paths]
    extensions = mypycify(sources, separate=groups, opt_level="2", debug_level="0")
    setup(ext_modules=extensions, options={"build_ext": {"parallel": len(groups)}})

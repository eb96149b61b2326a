"""Installing adds one name, `spreadpit`: the server's packages and the shipped files go in a private folder inside it.

It builds the native wire where there is a C compiler. With SPREADPIT_COMPILE=1, mypyc compiles the order path too.
"""

import os
import re
import shutil
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path
from zlib import crc32

from setuptools import Extension, find_packages, setup

INTERNAL = "spreadpit._internal"
PRIVATE = [*find_packages(include=["exchange*", "gateway*"]), "config", "docs"]
LAYOUT = {
    "packages": [*find_packages(include=["spreadpit*"]), *(f"{INTERNAL}.{name}" for name in PRIVATE)],
    "package_dir": {"spreadpit": "spreadpit"} | {f"{INTERNAL}.{name}": name for name in PRIVATE if "." not in name},
    "package_data": {"": ["py.typed", "static/*"], f"{INTERNAL}.config": ["**/*"], f"{INTERNAL}.docs": ["rules.md"]},
    "include_package_data": False,
}
WIRE = Path("gateway/fix/protocol")
LIBRARIES = {
    "exchange.books": ["exchange/model/*.py", "exchange/venue/*.py", "exchange/simple/*.py", "exchange/complex/*.py"],
    "exchange.flows": ["exchange/*.py", "exchange/auctions/*.py", "exchange/flow/*.py"],
    "gateway.spelling": ["gateway/fix/protocol/*.py", "gateway/fix/dialects/**/*.py"],
    "gateway.order_path": [
        "gateway/fix/roles/*.py",
        "gateway/market/attention.py",
        "gateway/market/market.py",
        "gateway/market/maths.py",
        "gateway/market/pricing.py",
        "gateway/market/repricer.py",
        *(f"gateway/pitch/{name}.py" for name in ("auctions", "books", "messages", "prints", "translator")),
        "gateway/sequencer/clock.py",
        "gateway/sequencer/sequencer.py",
        "gateway/sequencer/stats.py",
        "gateway/sequencer/journal/marks.py",
    ],
}
"""Each is one C file, and they are compiled side by side."""
SUBCLASSED = ("__init__", "application", "sender", "session")
"""Plain code cannot subclass a compiled class, nor compiled code a class of the native wire."""
SELDOM_RUN = (
    "advice", "amendments", "between", "calendar", "configuration", "day", "dictionaries", "dictionary", "display",
    "foresight", "holidays", "layouts", "listing", "logon", "native", "opening", "outside", "parser", "plain",
    "report_layouts", "routed", "settlement", "status", "steps", "transition", "uncross", "validation", "values",
    "versions", "wire", "workstation",
)  # fmt: skip


def native_wire() -> list[Extension]:
    """It knows the CRC of its sources, so that a checkout never runs a stale one. If it fails, the install goes on."""
    if find_spec("Cython") is None:
        return []
    from Cython.Build import cythonize

    sources = sorted(path for path in WIRE.iterdir() if path.suffix in (".pyx", ".pxi"))
    extension = Extension(
        ".".join([*WIRE.parts, "_native"]),
        [f"{WIRE.as_posix()}/_native.pyx"],
        define_macros=[("BUILT_FROM_CRC", f"{crc32(b''.join(path.read_bytes() for path in sources))}UL")],
        extra_compile_args=[] if os.name == "nt" else ["-O3", "-g0"],
    )
    (extension,) = cythonize([extension], build_dir="build/cython", quiet=True)
    extension.optional = True
    return [extension]


def install(extensions: list[Extension]) -> None:
    """setuptools ships whatever an earlier build left, and an old compiled module would hide today's source."""
    for left_over in Path("build").glob("lib*"):
        shutil.rmtree(left_over)
    for extension in extensions:
        extension.name = f"{INTERNAL}.{extension.name}"
    setup(**LAYOUT, ext_modules=extensions, options={"build_ext": {"parallel": os.cpu_count()}})


def can_compile(path: Path) -> bool:
    """mypyc keeps too little of a msgspec Struct's annotations."""
    source = path.read_text(encoding="utf-8")
    defines_structs = re.search(r"^from msgspec import .*\bStruct\b|^class \w+\(Section\b", source, re.MULTILINE)
    return not defines_structs and path.stem not in SUBCLASSED + SELDOM_RUN


def modules(patterns: list[str]) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in Path().glob(pattern) if can_compile(path))


COMPILES = os.environ.get("SPREADPIT_COMPILE") == "1"
if COMPILES and find_spec("mypyc") is None:
    # pip asks what the build needs, installs that, and runs this file again. mypyc reads the libraries' types.
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    setup(**LAYOUT, setup_requires=[*project["dependencies"], "mypy~=2.5.0", "sortedcontainers-stubs"])
elif not {"egg_info", "dist_info"}.isdisjoint(sys.argv):
    setup(**LAYOUT)  # pip is only asking for the metadata.
elif not COMPILES:
    install(native_wire())
else:
    from mypyc.build import mypycify

    groups: list[tuple[list[str], str | None]] = [(modules(patterns), name) for name, patterns in LIBRARIES.items()]
    sources = [path for paths, _ in groups for path in paths]
    compiled = mypycify(sources, separate=groups, opt_level="1", debug_level="0")
    for library in compiled:
        if os.name != "nt" and library.name.endswith("__mypyc"):
            library.extra_compile_args = [*library.extra_compile_args, "-include", "slot_cache.h"]
    install([*compiled, *native_wire()])

"""Installing adds one name, `spreadpit`: the server's packages and the shipped files go in a private folder inside it.

It builds the native wire where there is a C compiler. With SPREADPIT_COMPILE=1, mypyc compiles the order path too.
"""

import os
import tomllib
from importlib.util import find_spec
from pathlib import Path
from zlib import crc32

from setuptools import Extension, find_packages, setup

INTERNAL = "spreadpit._internal"
PRIVATE = [*find_packages(include=["exchange*", "gateway*"]), "config"]
LAYOUT = {
    "packages": [*find_packages(include=["spreadpit*"]), *(f"{INTERNAL}.{name}" for name in PRIVATE)],
    "package_dir": {"spreadpit": "spreadpit"} | {f"{INTERNAL}.{name}": name for name in PRIVATE if "." not in name},
    "package_data": {"": ["py.typed", "static/*"], f"{INTERNAL}.config": ["**/*"]},
    "include_package_data": False,
}
WIRE = Path("gateway/fix/protocol")
UNCOMPILED = ("__init__.py", "application.py", "layouts.py", "native.py", "plain.py", "wire.py")
LIBRARIES = {
    "exchange.core": ["exchange/**/*.py"],
    "gateway.order_path": [
        "gateway/fix/protocol/*.py",
        "gateway/fix/dialects/**/*.py",
        "gateway/fix/roles/*.py",
        "gateway/sequencer/sequencer.py",
        "gateway/sequencer/clock.py",
        "gateway/sequencer/stats.py",
        "gateway/sequencer/journal/marks.py",
        "gateway/sequencer/journal/writer.py",
    ],
}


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
        extra_compile_args=[] if os.name == "nt" else ["-O2", "-g0"],
    )
    (extension,) = cythonize([extension], build_dir="build/cython", quiet=True)
    extension.optional = True
    return [extension]


def install(extensions: list[Extension]) -> None:
    for extension in extensions:
        extension.name = f"{INTERNAL}.{extension.name}"
    setup(**LAYOUT, ext_modules=extensions, options={"build_ext": {"parallel": os.cpu_count()}})


def can_compile(path: Path) -> bool:
    """Plain code subclasses `Application`, and mypyc keeps too little of a msgspec Struct's annotations."""
    defines_structs = "from msgspec import" in path.read_text(encoding="utf-8")
    return not defines_structs and path.name not in UNCOMPILED


def modules(patterns: list[str]) -> list[str]:
    return sorted(path.as_posix() for pattern in patterns for path in Path().glob(pattern) if can_compile(path))


if os.environ.get("SPREADPIT_COMPILE") != "1":
    install(native_wire())
elif find_spec("mypyc") is None:
    # pip asks what the build needs, installs that, and runs this file again. mypyc reads the libraries' types.
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    setup(**LAYOUT, setup_requires=[*project["dependencies"], "mypy~=2.5.0", "sortedcontainers-stubs"])
else:
    from mypyc.build import mypycify

    groups: list[tuple[list[str], str | None]] = [(modules(patterns), name) for name, patterns in LIBRARIES.items()]
    sources = [path for paths, _ in groups for path in paths]
    install([*mypycify(sources, separate=groups, opt_level="2", debug_level="0"), *native_wire()])

"""QuickFIX listens on every interface, so the benchmarks run in a network namespace that has only loopback."""

import fcntl
import os
import socket
import struct
import subprocess
import sys
from pathlib import Path

_OUTSIDE = "SPREADPIT_BENCH_OUTER_NETWORK"
_UNSHARE = ["unshare", "--map-root-user", "--net"]
_SIOCSIFFLAGS, _IFF_UP = 0x8914, 0x1


def _current() -> str:
    return str(Path("/proc/self/ns/net").readlink())


def is_private() -> bool:
    return os.environ.get(_OUTSIDE, _current()) != _current()


def enter() -> None:
    """Start this command again in a new namespace or, once there, bring its loopback up."""
    if is_private():
        with socket.socket() as control:
            fcntl.ioctl(control, _SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", _IFF_UP))
        return
    trial = subprocess.run([*_UNSHARE, "true"], capture_output=True, text=True)
    if trial.returncode:
        sys.exit(f"The peer needs a network namespace, and this machine refused one: {trial.stderr.strip()}")
    os.execvpe("unshare", [*_UNSHARE, sys.executable, *sys.orig_argv[1:]], {**os.environ, _OUTSIDE: _current()})

"""A data folder, held open. If its name comes to mean another folder, nothing is read from that one or put in it."""

import os
import weakref
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, Final, Literal

DRAFT: Final = ".draft"
"""Ends the name of a file that is not yet whole."""


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY)
        weakref.finalize(self, os.close, self.descriptor)

    def open_descriptor(self, name: str, flags: int = os.O_RDONLY) -> int:
        return os.open(name, flags, 0o666, dir_fd=self.descriptor)

    def open(self, name: str, mode: Literal["rb", "xb"] = "rb") -> BinaryIO:
        return open(name, mode, opener=self.open_descriptor)

    def names(self) -> list[str]:
        descriptor = self.open_descriptor(".")  # Of its own, as a forked copy of the process may be listing too.
        try:
            return sorted(os.listdir(descriptor))  # noqa: PTH208 (a path may no longer be this folder)
        finally:
            os.close(descriptor)

    def stat(self, name: str) -> os.stat_result | None:
        try:
            return os.stat(name, dir_fd=self.descriptor)
        except FileNotFoundError:
            return None

    def size(self, name: str) -> int:
        """0 for a file that is not there."""
        return found.st_size if (found := self.stat(name)) else 0

    def rename(self, old: str, new: str) -> None:
        os.replace(old, new, src_dir_fd=self.descriptor, dst_dir_fd=self.descriptor)

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError):
            os.unlink(name, dir_fd=self.descriptor)

    def sync(self) -> None:
        """Wait until its names would survive a loss of power."""
        os.fsync(self.descriptor)

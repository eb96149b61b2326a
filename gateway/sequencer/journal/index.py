"""An index on disk, so that memory does not grow with the journal. It is made afresh at each start."""

import os
import struct
from bisect import bisect_left
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Final

_ROW: Final = struct.Struct("QQ")
_BUFFER_BYTES: Final = 16_384


class Index:
    """Rows of a rising key and the offset of the record that reached it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file: IO[bytes] | None = None
        self._stored_bytes = 0
        self._buffer = bytearray()

    def add(self, key: int, offset: int) -> None:
        self._buffer += _ROW.pack(key, offset)
        if len(self._buffer) >= _BUFFER_BYTES:
            with suppress(OSError):  # The rows stay here. If the disk is full, the journal's next write says so.
                self._spill()

    def offset_of(self, key: int) -> int | None:
        """The first record that reached this key."""
        rows = (self._stored_bytes + len(self._buffer)) // _ROW.size
        row = bisect_left(range(rows), key, key=lambda row: self._row(row)[0])
        return self._row(row)[1] if row < rows else None

    def clear(self) -> None:
        if self._file is not None:
            self._file.close()
        self._file, self._stored_bytes = None, 0
        self._buffer.clear()

    def _spill(self) -> None:
        if self._file is None:
            self._file = TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115 (closed by `clear`)
        if os.pwrite(self._file.fileno(), self._buffer, self._stored_bytes) == len(self._buffer):
            self._stored_bytes += len(self._buffer)
            self._buffer.clear()

    def _row(self, row: int) -> tuple[int, ...]:
        position = row * _ROW.size
        if self._file is None or position >= self._stored_bytes:
            return _ROW.unpack_from(self._buffer, position - self._stored_bytes)
        return _ROW.unpack(os.pread(self._file.fileno(), _ROW.size, position))

"""How the journal and the snapshot lie on disk: a line that names the format, and then checksummed records."""

import mmap
import os
import re
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple, TypeVar
from zlib import crc32

from msgspec import DecodeError
from msgspec.msgpack import Decoder

from gateway.errors import UserError

T = TypeVar("T")

FORMAT: Final = 1

_MARKER: Final = b"\xf5REC"
_FIELDS: Final = struct.Struct("<4sII")  # marker, length of the payload, its CRC-32
_HEADER: Final = struct.Struct("<4sIII")  # the same, and the CRC-32 of those three


class Damage(UserError):
    """A file of the data folder cannot be trusted."""


class Record(NamedTuple):
    path: Path
    number: int
    """Counted from 1; 0 where reading did not begin at the first."""
    offset: int
    payload: bytes

    @property
    def end(self) -> int:
        return self.offset + _HEADER.size + len(self.payload)

    @property
    def crc(self) -> int:
        return crc32(self.payload)

    def decode(self, decoder: Decoder[T]) -> T:
        try:
            return decoder.decode(self.payload)
        except DecodeError as error:
            raise self.damage(f"cannot be read by this release: {error}") from error

    def check_place(self, written_as: int) -> None:
        if written_as != self.number:
            raise self.damage(f"is out of place: it was written as record {written_as}")

    def damage(self, problem: str) -> Damage:
        return Damage(f"{self.path}: record {f'{self.number} ' if self.number else ''}at byte {self.offset} {problem}")


def title(kind: str) -> bytes:
    return f"spreadpit {kind} {FORMAT}\n".encode()


def frame(payload: bytes) -> bytes:
    fields = _FIELDS.pack(_MARKER, len(payload), crc32(payload))
    return b"".join((fields, crc32(fields).to_bytes(4, "little"), payload))


def read_records(path: Path, kind: str, start: int = 0) -> Iterator[Record]:
    """The sound records from byte `start` on. They end quietly at a torn one; damage elsewhere raises `Damage`."""
    with path.open("rb") as file:
        _check_title(file, path, kind)
        offset = file.seek(max(start, file.tell()))
        size = os.fstat(file.fileno()).st_size  # A running server may add more.
        number = 0
        while offset + _HEADER.size <= size:
            if not start:
                number += 1
            header = file.read(_HEADER.size).ljust(_HEADER.size)
            _, length, payload_crc, header_crc = _HEADER.unpack(header)
            if crc32(header[: _FIELDS.size]) != header_crc:
                if _has_record_after(file, offset):
                    raise Record(path, number, offset, b"").damage("is damaged: its header's checksum is wrong")
                return
            if offset + _HEADER.size + length > size:
                return
            record = Record(path, number, offset, file.read(length))
            if crc32(record.payload) != payload_crc:
                if any(piece.strip(b"\0") for piece in iter(lambda: file.read(mmap.PAGESIZE), b"")):
                    raise record.damage("is damaged: its checksum is wrong")
                return
            yield record
            offset += _HEADER.size + length


def read_record_at(descriptor: int, path: Path, offset: int) -> Record:
    """A record that is known to have been written whole."""
    _, length, payload_crc, _ = _HEADER.unpack(os.pread(descriptor, _HEADER.size, offset).ljust(_HEADER.size))
    record = Record(path, 0, offset, os.pread(descriptor, length, offset + _HEADER.size))
    if crc32(record.payload) != payload_crc:
        raise record.damage("is damaged: its checksum is wrong")
    return record


def sync(path: Path) -> None:
    """Wait until a file, or the names in a folder, would survive a loss of power."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _check_title(file: BinaryIO, path: Path, kind: str) -> None:
    line = file.readline(64)
    if title(kind).startswith(line):  # It may be cut short, if a server died as it made the file.
        return
    found = re.fullmatch(rb"spreadpit %s ([0-9]+)\n" % kind.encode(), line)
    if found is None:
        raise Damage(f"{path}: is not a Spreadpit {kind}, or its first line is damaged")
    raise Damage(f"{path}: has format {int(found[1])}, and this release reads format {FORMAT}; upgrade Spreadpit")


def _has_record_after(file: BinaryIO, offset: int) -> bool:
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        while (offset := data.find(_MARKER, offset + 1)) >= 0:
            header = data[offset : offset + _HEADER.size]
            if crc32(header[: _FIELDS.size]).to_bytes(4, "little") == header[_FIELDS.size :]:
                return True
    return False

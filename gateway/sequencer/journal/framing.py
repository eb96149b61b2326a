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

FORMAT: Final = 2
"""The newest that this release reads, and the one that it writes."""

_MARKER: Final = b"\xf5REC"
_FIELDS: Final = struct.Struct("<4sII")  # marker, length of the payload, its CRC-32
_HEADER: Final = struct.Struct("<4sIII")  # the same, and the CRC-32 of those three
_CRC: Final = struct.Struct("<I")
HEADER_BYTES: Final = _HEADER.size


class Damage(UserError):
    """A file of the data folder cannot be trusted."""


class Record(NamedTuple):
    path: Path
    number: int
    """Counted from 1; 0 where reading did not begin at the first."""
    offset: int
    """In the journal as a whole."""
    payload: bytes
    start: int = 0
    """The offset at which its file begins."""
    format: int = FORMAT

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
        which = f"record {self.number}" if self.number else "record"
        return Damage(f"{self.path}: {which} at byte {self.offset - self.start} {problem}")


def title(kind: str) -> bytes:
    return f"spreadpit {kind} {FORMAT}\n".encode()


def frame(payload: bytes) -> bytes:
    return _header(payload) + payload


def frame_in_place(record: bytearray) -> None:
    """Fill in the header of a payload that follows room for one."""
    record[:HEADER_BYTES] = _header(memoryview(record)[HEADER_BYTES:])


def _header(payload: bytes | memoryview) -> bytes:
    fields = _FIELDS.pack(_MARKER, len(payload), crc32(payload))
    return fields + _CRC.pack(crc32(fields))


def read_title(file: BinaryIO, path: Path, kind: str) -> int | None:
    """The file's format. None if the line is cut short, as when a server died while it made the file."""
    line = file.readline(64)
    found = re.fullmatch(rb"spreadpit %s ([0-9]+)\n" % kind.encode(), line)
    if found is None:
        if re.fullmatch(rb"spreadpit %s [0-9]*" % kind.encode(), line) or title(kind).startswith(line):
            return None
        raise Damage(f"{path}: is not a Spreadpit {kind}, or its first line is damaged")
    if not 1 <= int(found[1]) <= FORMAT:
        raise Damage(f"{path}: has format {int(found[1])}, and this release reads up to {FORMAT}; upgrade Spreadpit")
    return int(found[1])


def read_records(file: BinaryIO, first: Record) -> Iterator[Record]:
    """The sound records, from where `first` is to be. They end quietly at a torn one; other damage raises `Damage`."""
    path, number, offset, _, start, file_format = first
    file.seek(offset - start)
    end = start + os.fstat(file.fileno()).st_size  # A running server may add more.
    while offset + _HEADER.size <= end:
        header = file.read(_HEADER.size).ljust(_HEADER.size)
        _, length, payload_crc, header_crc = _HEADER.unpack(header)
        if crc32(header[: _FIELDS.size]) != header_crc:
            if _has_record_after(file, offset - start):
                raise Record(path, number, offset, b"", start).damage("is damaged: its header's checksum is wrong")
            return
        if offset + _HEADER.size + length > end:
            return
        record = Record(path, number, offset, file.read(length), start, file_format)
        if crc32(record.payload) != payload_crc:
            if any(piece.strip(b"\0") for piece in iter(lambda: file.read(mmap.PAGESIZE), b"")):
                raise record.damage("is damaged: its checksum is wrong")
            return
        yield record
        offset += _HEADER.size + length
        number += number > 0


def _has_record_after(file: BinaryIO, offset: int) -> bool:
    with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        while (offset := data.find(_MARKER, offset + 1)) >= 0:
            header = data[offset : offset + _HEADER.size]
            if crc32(header[: _FIELDS.size]).to_bytes(4, "little") == header[_FIELDS.size :]:
                return True
    return False

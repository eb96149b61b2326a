"""From a file's name to its lines of text: the size limits, unpacking and the encoding."""

import codecs
import gzip
import io
import zipfile
import zlib
from pathlib import Path
from typing import IO, Final

from gateway.market.chains.model import ChainError
from gateway.settings.text import marked_encoding

MEGABYTE: Final = 1_000_000
MAX_BYTES: Final = 250 * MEGABYTE
MAX_DOCUMENT: Final = 100 * MEGABYTE
"""JSON and web pages are held whole while they are read."""
MAX_LINES: Final = 3_000_000

_OTHER_FORMATS: Final = {
    b"\xd0\xcf\x11\xe0": "a spreadsheet workbook",
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"\xfd7zXZ": "compressed with xz",
    b"BZh9": "compressed with bzip2",
}


def open_text(file: str) -> io.TextIOWrapper:
    """The file's text, with every kind of line end as a newline."""
    data = _read(file)
    if not data.strip():
        raise ChainError("the file is empty")
    for start, what in _OTHER_FORMATS.items():
        if data.startswith(start):
            raise ChainError(f"it is {what}; save it as CSV or JSON, plain or gzipped")
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_LINES:
        raise ChainError(f"it has more than the limit of {MAX_LINES:,} lines")
    return io.TextIOWrapper(io.BytesIO(data), encoding=_encoding(data), errors="replace")


def _read(file: str) -> bytes:
    path = Path(file)
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large("")
        with path.open("rb") as stream:
            data = _within_limit(stream, "")
    except (OSError, ValueError) as error:
        raise ChainError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from None
    try:
        if data.startswith(b"\x1f\x8b"):
            with gzip.open(io.BytesIO(data)) as unpacked:
                return _within_limit(unpacked, " once unpacked")
        if data.startswith(b"PK\x03\x04"):
            return _only_member(zipfile.ZipFile(io.BytesIO(data)))
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise ChainError(f"cannot be unpacked: {error}") from None
    return data


def _only_member(archive: zipfile.ZipFile) -> bytes:
    names = [name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX/")]
    if "[Content_Types].xml" in names or "mimetype" in names:
        raise ChainError("it is a spreadsheet workbook; save it as CSV")
    if len(names) != 1:
        raise ChainError(f"the archive holds {len(names)} files; unpack it and name the ones to read")
    with archive.open(names[0]) as member:
        return _within_limit(member, " once unpacked")


def _within_limit(stream: IO[bytes] | gzip.GzipFile, when: str) -> bytes:
    kept = io.BytesIO()
    while block := stream.read(MEGABYTE):
        if kept.tell() + len(block) > MAX_BYTES:
            raise _too_large(when)
        kept.write(block)
    return kept.getvalue()


def _too_large(when: str) -> ChainError:
    return ChainError(f"it is larger than the limit of {MAX_BYTES // MEGABYTE} MB{when}; keep only the rows you need")


def _encoding(data: bytes) -> str:
    if marked := marked_encoding(data):
        return marked
    start = data[:4096]
    if start.count(0) > len(start) // 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data[:MEGABYTE])
    except UnicodeDecodeError:
        return "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "cp1252"
    return "utf-8-sig"

"""Reads a text file as users' editors save it."""

import codecs
import re
from pathlib import Path
from typing import Final

from gateway.errors import UserError

MAX_FILE_BYTES: Final = 16 * 1024 * 1024

_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LINE_END: Final = re.compile(r"\r*\n|\r")


def read_text(path: Path) -> str:
    """The text of a file, by `decode_text`. Raises `UserError`, naming the file."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}") from error
    if len(data) > MAX_FILE_BYTES:
        raise UserError(f"{path}: is larger than {MAX_FILE_BYTES // 2**20} MB; is it the right file?")
    return decode_text(data, str(path))


def decode_text(data: bytes, name: str) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, drop the byte-order mark, and end every line with a newline alone.

    A legacy code page cannot be told from another, so it is refused with the line that shows it.
    """
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise UserError(f"{name}:{line}: is not {encoding.upper()} text; save the file as UTF-8") from error
    return _LINE_END.sub("\n", text.lstrip("\ufeff").removesuffix("\x1a"))


def marked_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark says so."""
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _encoding(data: bytes) -> str:
    if marked := marked_encoding(data):
        return marked
    if data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-16-be" if data[:1] == b"\0" else "utf-8"

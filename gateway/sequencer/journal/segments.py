"""The files of a journal. An offset counts bytes through all of them, and stays the same when the oldest are removed.

`journal` is the segment being written. When it is full it takes the name `journal.N`, N being its first offset.
`kept.N` stands for all segments before offset N once they are gone, and holds what live orders still needed of them.
"""

import re
from contextlib import suppress
from itertools import pairwise
from typing import BinaryIO, Final, NamedTuple

from gateway.errors import UserError
from gateway.sequencer.journal.folder import DRAFT, Folder
from gateway.sequencer.journal.framing import Damage, read_title, title

JOURNAL: Final = "journal"
INDEX: Final = ".index"

_NAME: Final = re.compile(r"(journal|kept)\.([0-9]{16})")
_HEAD: Final = "from byte {}, record {}, time {}\n"
_HEAD_PATTERN: Final = re.compile(_HEAD.format(*["([0-9]+)"] * 3).encode())


class Trimmed(UserError):
    """A segment was removed while it was being read."""


class Head(NamedTuple):
    """How a segment begins. One of format 1 has only its title, and is always the first."""

    start: int
    record: int
    """The number of its first."""
    time_ns: int
    """The exchange time of the last command before it."""
    format: int = 0
    size: int = 0

    def encode(self) -> bytes:
        return title(JOURNAL) + _HEAD.format(self.start, self.record, self.time_ns).encode()


class Segment(NamedTuple):
    start: int
    kept_until: int = 0
    """Of `kept.N` alone. Its own offsets run from 0, and stay below N."""

    @property
    def name(self) -> str:
        """Once it is full."""
        return f"kept.{self.kept_until:016}" if self.kept_until else f"{JOURNAL}.{self.start:016}"


class Opened(NamedTuple):
    name: str
    file: BinaryIO
    head: Head


def list_segments(folder: Folder) -> list[Segment]:
    """Oldest first; none if nothing was ever recorded. Raises `Damage` if one is missing or has the wrong length."""
    current = None
    with suppress(FileNotFoundError), folder.open(JOURNAL) as file:  # First, as a running server may be renaming it.
        current = read_head(folder, JOURNAL, file)
    names = folder.names()
    found = [(match[1], int(match[2])) for match in map(_NAME.fullmatch, names) if match]
    first = max((offset for kind, offset in found if kind == "kept"), default=0)
    starts = [start for kind, start in found if kind == JOURNAL and start >= first]
    if current is not None:
        starts = [*(start for start in starts if start < current.start), current.start]
    elif (
        found and JOURNAL + DRAFT not in names and not (JOURNAL in names and folder.size(JOURNAL) > len(title(JOURNAL)))
    ):
        raise Damage(f"{folder.path / JOURNAL}: is missing or cut short, though older segments are here; restore it")
    if starts and starts[0] != first:
        raise Damage(f"{folder.path / Segment(first).name}: is missing; restore it")
    for start, following in pairwise(starts):
        name = Segment(start).name
        if (end := start + folder.size(name)) != following and folder.stat(name):
            raise Damage(f"{folder.path / name}: is damaged, or {Segment(end).name} is missing; restore it")
    return [*([Segment(0, first)] if first else []), *map(Segment, starts)]


def open_segment(folder: Folder, segment: Segment) -> Opened:
    """Under whichever name it has, even if that changes meanwhile."""
    for name in (segment.name, JOURNAL, segment.name)[: 1 if segment.kept_until else 3]:
        with suppress(FileNotFoundError):
            file = folder.open(name)
            try:
                head = read_head(folder, name, file)
                if name != JOURNAL and (head is None or head.start != segment.start):
                    raise Damage(f"{folder.path / name}: its second line is damaged, or it has been renamed")
            except BaseException:
                file.close()
                raise
            if head is not None and head.start == segment.start:
                return Opened(name, file, head)
            file.close()
    raise Trimmed(f"{folder.path / segment.name}: was removed while it was being read; try again")


def read_head(folder: Folder, name: str, file: BinaryIO) -> Head | None:
    """None if it is cut short."""
    file_format = read_title(file, folder.path / name, JOURNAL)
    if file_format is None or file_format == 1:
        return Head(0, 1, 0, 1, file.tell()) if file_format else None
    line = file.readline(128)
    if found := _HEAD_PATTERN.fullmatch(line):
        return Head(int(found[1]), int(found[2]), int(found[3]), file_format, file.tell())
    if line.endswith(b"\n") or file.read(1):
        raise Damage(f"{folder.path / name}: its second line is damaged")
    return None


def leftovers(folder: Folder, segments: list[Segment]) -> list[str]:
    """The journal's files that none of these segments needs."""
    needed = {segment.name for segment in segments}
    return [name for name in folder.names() if _NAME.fullmatch(own := name.removesuffix(INDEX)) and own not in needed]

"""Where in the journal a rising number, such as an id, was reached. One mark serves many records, so they stay few."""

from array import array
from bisect import bisect_left
from typing import Final

_STRETCH_BYTES: Final = 128 * 1024

SavedMarks = tuple[bytes, bytes]


class Marks:
    def __init__(self, saved: SavedMarks = (b"", b"")) -> None:
        self._highest, self._offsets = array("Q", saved[0]), array("Q", saved[1])
        self._stretch_end = 0

    def add(self, number: int, offset: int, segment_start: int) -> None:
        """No stretch spans two segments, so a mark goes when its segment does."""
        if offset < self._stretch_end and self._offsets[-1] >= segment_start:
            self._highest[-1] = number
        else:
            self._highest.append(number)
            self._offsets.append(offset)
            self._stretch_end = offset + _STRETCH_BYTES

    def offset_before(self, number: int, whole_from: int) -> int | None:
        """Of a record at or shortly before the first to reach this number, among those from `whole_from` on."""
        row = max(bisect_left(self._highest, number), bisect_left(self._offsets, whole_from))
        return self._offsets[row] if row < len(self._offsets) else None

    def forget_before(self, offset: int) -> None:
        gone = bisect_left(self._offsets, offset)
        del self._highest[:gone], self._offsets[:gone]
        self._stretch_end = 0

    def save(self) -> SavedMarks:
        return self._highest.tobytes(), self._offsets.tobytes()

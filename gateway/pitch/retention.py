"""A unit's latest messages, kept for gap requests."""

from bisect import bisect_right
from typing import Final

KEPT: Final = 1_000_000
"""How far behind the live sequence a request may reach."""

_PAGE_BYTES: Final = 8192


class Retention:
    """Messages lie end to end in pages, so that a million take little more memory than their bytes."""

    def __init__(self, first: int, kept: int = KEPT) -> None:
        self._kept = kept
        self._firsts = [first]
        self._pages = [bytearray()]

    def add(self, payload: bytes, following: int) -> None:
        """Keep the next messages. `following` is the number of the one that will come after them."""
        page = self._pages[-1]
        page += payload
        if len(page) >= _PAGE_BYTES:
            self._pages[-1] = page.copy()  # Without its room to grow.
            self._pages.append(bytearray())
            self._firsts.append(following)
            while self._firsts[1] <= following - self._kept:
                del self._firsts[0], self._pages[0]

    def oldest(self, following: int) -> int:
        return max(self._firsts[0], following - self._kept)

    def between(self, first: int, end: int) -> list[bytes]:
        """Those that are still kept, if the first is."""
        index = bisect_right(self._firsts, first) - 1
        if index < 0:
            return []
        found, sequence = [], self._firsts[index]
        while sequence < end and index < len(self._pages):
            page, at = self._pages[index], 0
            while sequence < end and at < len(page):
                if sequence >= first:
                    found.append(bytes(page[at : at + page[at]]))
                at += page[at]
                sequence += 1
            index += 1
        return found

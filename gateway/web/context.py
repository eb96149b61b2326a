"""What the routes are given. The web knows the other protocols only through `FixSession` and `Feed`."""

import asyncio
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from msgspec import Struct

from gateway.market.market import Market
from gateway.sequencer.sequencer import Sequencer
from gateway.settings import Config, Role
from gateway.web.activity import Activity


class SessionView(Struct, frozen=True):
    comp_id: str
    role: Role
    efids: tuple[str, ...]
    auction_notices: bool
    connected: bool
    version: str
    next_in: int
    next_out: int
    messages_in: int
    messages_out: int
    queued_bytes: int
    held_reports: int


class FixSession(Protocol):
    def status(self) -> dict[str, Any]:
        """The fields of a `SessionView`."""

    def recent(self) -> Iterator[tuple[str, list[tuple[int, str, str, str]]]]:
        """Its latest messages, newest first: "in" or "out", and each field's tag, name, value and meaning."""

    def delay(self, delay_ns: int | None) -> None:
        """Keep each further report back for this long in exchange time; `NEVER` holds it, and None ends the fault."""

    def reset(self) -> None: ...
    def drop(self) -> None: ...
    def logout(self, text: str) -> None: ...
    def skip_numbers(self, count: int) -> None: ...
    def reject_next(self, count: int, text: str) -> None: ...


class Feed(Protocol):
    def describe(self) -> dict[str, Any]:
        """The fields of a `FeedView`."""

    def lose(self, count: int) -> None: ...


@dataclass(frozen=True)
class Context:
    config: Config
    sequencer: Sequencer
    market: Market
    sessions: Mapping[str, FixSession]
    activity: Activity
    feeds: Mapping[str, Feed]
    explaining: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(3))
    """Only a few explanations read the journal at once, so that their slices cannot add up to a stall."""

    def refresh(self, symbols: Iterable[str]) -> None:
        """Bring the away quotes of instruments and underlyings up to date, before they are shown."""
        if self.market.moves and not self.sequencer.backlog.busy:
            with self.sequencer.batch():
                self.market.refresh(symbols)

    def session_views(self) -> list[SessionView]:
        return [SessionView(**session.status()) for session in self.sessions.values()]

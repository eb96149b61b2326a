"""Puts the configured feeds together, for the server."""

import ssl
from collections.abc import Callable
from contextlib import AsyncExitStack, closing
from datetime import date
from functools import partial
from pathlib import Path

from exchange.model.settings import VenueSettings
from exchange.venue.calendar import eastern_date, next_window
from gateway.errors import UserError
from gateway.network import ListeningTime
from gateway.pitch.capture import Capture
from gateway.pitch.feed import Feed
from gateway.pitch.publisher import Publisher
from gateway.sequencer.sequencer import Sequencer
from gateway.settings import Config
from gateway.settings.convert import suggest


class Feeds:
    """With no feed configured it joins nothing to the sequencer, and so costs nothing."""

    def __init__(self, config: Config, host: str, stack: AsyncExitStack) -> None:
        """Claims the ports, until `stack` closes. Raises `UserError`."""
        self.wall_clock: Callable[[], float] = ListeningTime()
        self.by_name = {
            name: Feed(name, settings, host, config.limits, partial(trade_date, config.venue), stack)
            for name, settings in config.pitch.feeds().items()
        }
        self._stack = stack
        self._publisher: Publisher | None = None
        self._capture: Capture | None = None

    def join(self, sequencer: Sequencer, capture: Path | None) -> None:
        """Join first, so that a notification leaves ahead of the FIX notice."""
        if not self.by_name:
            return
        if capture is not None:
            self._capture = self._stack.enter_context(closing(Capture(capture)))
        for feed in self.by_name.values():
            feed.sender.capture = self._capture
            feed.sender.release_ports()
        self._publisher = Publisher(sequencer, list(self.by_name.values()))
        sequencer.join(self._publisher)
        sequencer.stopped.add_done_callback(lambda _: self._hang_up())

    async def listen(self, tls: ssl.SSLContext | None) -> None:
        for feed in self.by_name.values():
            await feed.listen(tls, self._stack)

    def tick(self) -> None:
        """About ten times a second, between batches."""
        if self._publisher is None:
            return
        self._publisher.update_openings()
        for feed in self.by_name.values() if self._publisher.is_running else ():
            feed.tick(self.wall_clock())
        if self._capture is not None:
            self._capture.flush()

    def end_session(self) -> None:
        if self._publisher is not None:
            self._publisher.end_session()

    def _hang_up(self) -> None:
        for feed in self.by_name.values():
            for service in feed.services:
                service.close()


def trade_date(venue: VenueSettings, time_ns: int) -> date:
    """That of the session which is running, or else of the next."""
    return min((next_window(each, venue, time_ns).day for each in venue.classes), default=eastern_date(time_ns))


def check_underlyings(config: Config) -> None:
    """Once any chains have become classes."""
    classes = [each.symbol for each in config.venue.classes]
    for name, settings in config.pitch.feeds().items():
        for underlying in [each for unit in settings.units for each in unit.underlyings if each not in classes]:
            raise UserError(f"pitch.{name}.units: there is no class {underlying!r}; {suggest(underlying, classes)}")

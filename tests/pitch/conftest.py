"""Listeners, raw sockets and a wall clock for tests of the feeds."""

from contextlib import AsyncExitStack, ExitStack

import pytest

from spreadpit.pitch import Listener
from tests.pitch.raw import Receiver, ServiceClient
from tests.pitch.rig import FEEDS, SMALL


@pytest.fixture
async def venue(start):
    return await start(SMALL | {"pitch": FEEDS})


@pytest.fixture
async def listen(start):
    """`await listen(venue, name)` gives a `Listener`, which is closed before the venue."""
    async with AsyncExitStack() as stack:
        yield lambda venue, name="complex", **options: stack.enter_async_context(
            Listener(name, venue.controls, **options)
        )


@pytest.fixture
def receive():
    """`receive(destination)` gives the raw blocks that come there."""
    with ExitStack() as stack:
        yield lambda destination, name="complex": stack.enter_context(Receiver(destination, name))


@pytest.fixture
async def connect():
    """`await connect(port)` gives a raw client of a TCP service, logged in unless `login` is None."""
    with ExitStack() as stack:

        async def connect_to(port, login=("0001", "FIRM", "", "ABCD00"), name="simple", **options):
            client = await ServiceClient(name).connect(port, **options)
            stack.callback(client.writer.close)
            if login:
                assert await client.log_in(*login) == "A"
            return client

        yield connect_to


@pytest.fixture
def pass_time():
    """`pass_time(venue, seconds)` moves the feeds' wall clock, which otherwise stands from the first call on."""

    def move(venue, seconds):
        feeds = venue.server.feeds
        now_s = feeds.wall_clock() + seconds
        feeds.wall_clock = lambda: now_s
        feeds.tick()

    return move

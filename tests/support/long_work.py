"""A venue caught in the middle of long work."""

import asyncio

from exchange.model.prices import DAY
from exchange.venue import work
from gateway.sequencer import backlog
from tests.support.orders import BUY, simple, spread
from tests.support.peer import TIMEOUT_S

AUCTIONED = spread("auctioned", BUY, 1, "1.60", "47=F|9303=BS")
"""It starts a COA in XYZ, and so waits for the end of any long work."""
ORDERS = 60
CANCEL_ALL = "11=all|7700=AB"


class Brake:
    """Long work takes its first piece, of a few events, and then goes no further until it is let go."""

    def __init__(self, venue, monkeypatch):
        self._sequencer, self._monkeypatch = venue.server.sequencer, monkeypatch
        self._sequencer.engine.piece = 20
        monkeypatch.setattr(work, "PIECE", 20)
        monkeypatch.setattr(backlog, "_TURN_S", 0)

    async def bites(self):
        async with asyncio.timeout(TIMEOUT_S):
            while not self._sequencer.occupied:
                await asyncio.sleep(0)

    def let_go(self):
        self._monkeypatch.undo()


async def until_waiting(venue, count):
    """Returns once the server has put so many things by."""
    async with asyncio.timeout(TIMEOUT_S):
        while len(venue.server.sequencer.backlog._waiting) < count:
            await asyncio.sleep(0)


async def with_bids(venue, price="2.10"):
    firm = await venue.log_on("FIRM1")
    for number in range(ORDERS):
        firm.send("D", simple(number, BUY, 1, price))
    await firm.sync()
    return firm


def ended(messages):
    return [each.get(41) or each[11] for each in messages if each.get(150) in ("3", "4") and each.get(54) == "1"]


async def begin(cause, venue, firm):
    """Gives what is done once all the firm's orders have ended."""
    if cause == "midnight":
        return asyncio.create_task(venue.advance(DAY // 10**6))
    if cause == "disconnect":
        firm.close()
        return asyncio.create_task(asyncio.sleep(0))
    return asyncio.create_task(firm.ask("F", CANCEL_ALL))

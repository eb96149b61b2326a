"""A Market-Maker that answers auctions a little on its own side of the middle."""

from random import Random

from gateway.harness.bots.market import Market
from spreadpit import Client, Series
from spreadpit.requests import sign_of

_SHARES_OF_SIZE = (0.25, 0.5, 0.5, 0.75, 1, 1, 1)


async def respond(client: Client, random: Random, *only: str | None) -> None:
    """Answer each auction or, if any roots are named, those in their options."""
    async for auction in client.auctions():
        roots = {leg.instrument.root for leg in auction.spread.legs if isinstance(leg.instrument, Series)}
        if not any(only) or not roots.isdisjoint(only):
            market = Market(auction.bid, auction.offer)
            edge = random.uniform(0, 0.5) * sign_of(auction.side)
            share = 1 if auction.kind == "aon-coa" else random.choice(_SHARES_OF_SIZE)
            client.respond(auction, market.price(edge, market.increment), max(1, round(auction.quantity * share)))

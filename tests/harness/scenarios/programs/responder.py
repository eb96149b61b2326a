"""A response bot that joins the SBBO, or makes the mistake that its argument names."""

import asyncio
import os
import sys
from dataclasses import replace
from decimal import Decimal

from spreadpit import Client


async def main(mistake: str = "") -> None:
    async with Client(os.environ["SPREADPIT_SESSION"], capacity="M") as client:
        async for auction in client.auctions():
            price = auction.offer if auction.side == "buy" else auction.bid
            if mistake == "drops-the-sign":
                price = abs(price)
            elif mistake == "half-cents":
                price += Decimal("0.005")
            elif mistake == "same-side":
                auction = replace(auction, side="sell" if auction.side == "buy" else "buy")
            elif mistake == "dawdles":
                await asyncio.sleep(0.11)
            elif mistake == "ignores-csam" and auction.kind == "csam":
                continue
            client.respond(auction, price)


asyncio.run(main(*sys.argv[1:]))

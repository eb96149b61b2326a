"""A response bot that joins the SBBO, and has the habit or makes the mistake that its argument names."""

import asyncio
import os
import sys
from dataclasses import replace
from decimal import Decimal

from spreadpit import Client, Quote, Series, Stock


async def hedge(client: Client, habit: str) -> None:
    """In the stock at its quote, or by trading each leg back at the market."""
    stock = await client.subscribe(Stock("ABC"))
    async for report in client.reports():
        if report.is_leg and report.kind == "fill" and 9370 in report.message:
            if habit == "hedges-in-options":
                (client.sell if report.side == "buy" else client.buy)(report.instrument, 1, None)
            elif report.side == "buy":
                client.sell(Stock("ABC"), 50 * report.quantity, marking="short")
            else:
                client.buy(
                    Stock("ABC"), 50 * report.quantity, "100.005" if habit == "misprices-hedges" else stock.offer
                )


async def quote_inside(client: Client, series: Series) -> None:
    """Improve on the market by a nickel a side whenever it is 20 cents wide."""
    async for book in await client.subscribe(series):
        if book.bid and book.offer and book.offer - book.bid >= Decimal("0.20"):
            await client.quote([Quote(series, book.bid + Decimal("0.05"), book.offer - Decimal("0.05"), 5, 5)])


def declines(auction, price: Decimal, habit: str) -> bool:
    if habit == "needs-an-edge":
        return auction.price not in (None, price)
    return habit == "ignores-csam" and auction.kind == "csam"


async def main(mistake: str = "") -> None:
    async with Client(os.environ["SPREADPIT_SESSION"], capacity="M") as client, asyncio.TaskGroup() as tasks:
        if "hedges" in mistake:
            tasks.create_task(hedge(client, mistake))
        elif mistake == "quotes":
            chain = await client.chain("ABC")
            tasks.create_task(quote_inside(client, chain.call(chain.expiries[1], 100)))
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
            elif (mistake == "ignores-csam" and auction.kind == "csam") or (
                mistake == "needs-an-edge" and auction.price is not None and auction.price != price
            ):
                continue
            elif mistake == "forgets-the-auction":
                client.sell(auction.strategy, 1, price + 1, coa=False)
                continue
            elif mistake == "also-orders":
                client.sell(auction.strategy, 1, auction.offer + 1, coa=False)
            client.respond(auction, price)


asyncio.run(main(*sys.argv[1:]))

"""Writes the data folders and the .txt files beside this one. Never run it once a release has written format 2."""

import asyncio
import os
import shutil
from pathlib import Path

from gateway.settings import Config, load_config
from tests.server.format_2.market import MARKET, trade_on_a_chain
from tests.server.stored_layout import stored_structs
from tests.support.orders import (
    BUY,
    CALL_95,
    CALL_100,
    SELL,
    SHORT_BUY_WRITE,
    caim,
    cancel,
    quote,
    response,
    simple,
    spread,
)
from tests.support.venue import Venue

HERE = Path(__file__).parent


async def trade(venue: Venue) -> None:
    """Leaves an order in each place where one can wait."""
    await venue.log_on("DROP1")
    firm, maker, quoter = [await venue.log_on(name) for name in ("FIRM1", "MM1", "QUOTE1")]
    await quoter.ask("i", quote("quote", CALL_100, "2.00", "2.20"))
    _, fill = await firm.ask("D", simple("filled", BUY, 4, "2.20", symbol=CALL_100))
    await venue.controls.post(f"/api/trades/{fill[17]}/bust")
    for name in ("cancelled", "first", "second"):
        await firm.ask("D", simple(name, BUY, 5, "2.05", "47=F|59=1", CALL_100))
    await firm.ask("F", cancel("cancelled"))
    await firm.ask("D", simple("rejected", BUY, 5, "2.05", symbol="NOPE"))
    await firm.ask("AB", spread("cob", BUY, 5, "1.50"))
    await firm.ask("AB", spread("floor", BUY, 5, "1.50", "47=F|22303=D"))
    for name, side in (("stock-buy", BUY), ("stock-sell", SELL)):
        await firm.ask("AB", spread(name, side, 2, "-97.90", of=SHORT_BUY_WRITE))
    await venue.controls.halt(CALL_95)
    await firm.ask("D", simple("queued", BUY, 5, "5.30", symbol=CALL_95))
    await firm.ask("As", caim("agency", BUY, 20, "1.60"))
    await maker.ask("AB", response("response", 1, SELL, 20, "1.60"))


async def outgrow_the_retention(venue: Venue) -> None:
    """Leaves one order, `old`, whose arrival is in a segment that has gone."""
    firm, journal = await venue.log_on("FIRM2"), venue.server.sequencer.journal
    await firm.ask("D", simple("old", BUY, 1, "0.05", "47=F|59=1", CALL_100))
    while not journal.reader.whole_from:
        await firm.ask("D", simple("gone", BUY, 1, "0.05", f"47=F|59=3|58={'x' * 30_000}", CALL_100))
        await asyncio.sleep(0.2)  # For the trim, which another process makes.


async def start_afresh(folder: str, config: Config) -> Venue:
    shutil.rmtree(HERE / folder, ignore_errors=True)
    return await Venue(config=config, data_dir=HERE / folder).start()


async def main() -> None:
    os.chdir(HERE)  # The folder keeps its chain's file name, which must not be a path of this machine.
    venue = await start_afresh("data", load_config("exchange.toml"))
    await outgrow_the_retention(venue)
    await trade(venue)
    await venue.close()

    venue = await start_afresh("moving", load_config("market.toml", {"market": MARKET}))
    await trade_on_a_chain(venue)
    feeds = await venue.controls.get("/api/feeds")
    await venue.close()
    (HERE / "last-sent.txt").write_text("".join(f"{name} {feed['sequence']}\n" for name, feed in feeds.items()))

    lines = [" ".join([name, *(field.encode_name for field in kind.fields)]) for name, kind in stored_structs().items()]
    (HERE / "layout.txt").write_text("\n".join(sorted(lines)) + "\n")


if __name__ == "__main__":
    asyncio.run(main())

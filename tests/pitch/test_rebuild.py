"""Under the auditor's random flow, the feeds alone give the exchange's books and its trades, and nothing private.

`make pitch-fuzz` runs more seeds.
"""

import asyncio
import os
from collections import Counter
from contextlib import AsyncExitStack
from decimal import Decimal
from itertools import islice
from random import Random

import pytest
from msgspec.structs import replace

from exchange.model import events
from exchange.model.commands import Configure, Move, StrikeQuote
from exchange.model.settings import HouseSettings
from gateway import cboe_ids
from gateway.settings import load_config
from spreadpit.pitch import Books, Listener, decode
from spreadpit.pitch import messages as on
from tests.audit import episode
from tests.audit.flow import Flow
from tests.pitch.rig import NAMES, Bench, assert_same_books

SEEDS = int(os.environ.get("PITCH_SEEDS", "4"))


class Tape:
    """Holds one feed's messages against the core's public events, batch by batch."""

    def __init__(self, name):
        self.name, self.books = name, Books(name)
        self.next, self.second, self.time_ns = 1, None, 0
        self.executions, self.auctions, self.responses = set(), set(), set()

    def hear(self, blocks, batch, view):
        accepted = [each for each in batch if isinstance(each, events.Accepted)]
        self.responses |= {cboe_ids.order_text(each.order_id) for each in accepted if each.terms.auction_id}
        volume, heard = Counter(), []
        for block in blocks:
            assert block.sequence == self.next
            self.next += len(block.messages)
            for message in block.messages:
                self.check(message, volume)
                self.books.apply(message)
                heard.append(message)
        assert volume == self.traded(batch, view)
        if self.name == "complex":
            notices = [each for each in heard if isinstance(each, on.AuctionNotification)]
            assert [(each.auction_id, each.price, each.customer, each.participant_id) for each in notices] == [
                (cboe_ids.auction_text(e.auction_id), dollars(e.price), "C" if e.capacity == "C" else "N", e.efid or "")
                for e in batch
                if isinstance(e, events.AuctionStarted)
            ]

    def check(self, message, volume):
        if isinstance(message, on.Time):
            self.second = message.epoch_time
        elif not isinstance(message, on.TimeReference):
            time_ns = self.second * 10**9 + message.time_offset
            assert message.time_offset < 10**9 and time_ns >= self.time_ns
            self.time_ns = time_ns
        order = self.books._orders.get(getattr(message, "order_id", None))
        match message:
            case on.AddOrder():
                assert order is None and message.symbol in self.books and message.order_id not in self.responses
            case on.Trade():
                assert cboe_ids.read_order(message.order_id) is None, "undisplayed interest is named"
                self.count(volume, message, message.symbol, message.price, message.quantity)
            case on.OrderExecuted() | on.OrderExecutedAtPriceSize():
                price = getattr(message, "price", order.price)
                self.count(volume, message, order.symbol, price, message.executed_quantity)
            case on.DeleteOrder() | on.ReduceSize() | on.ModifyOrder():
                assert order is not None
            case on.TradeBreak():
                assert message.execution_id in self.executions
            case on.AuctionNotification():
                self.auctions.add(message.auction_id)
            case on.AuctionTrade() | on.AuctionCancel():
                assert message.auction_id in self.auctions

    def count(self, volume, message, symbol, price, quantity):
        assert message.execution_id not in self.executions
        self.executions.add(message.execution_id)
        volume[symbol, price] += quantity

    def traded(self, batch, view):
        """A strategy's print is on the complex feed. Its legs are on the simple one, unless they printed themselves."""
        volume, prints = Counter(), [each for each in batch if isinstance(each, events.Traded)]
        printed = {(each.trade_id, each.symbol) for each in prints}
        for each in prints:
            for part in [each, *(leg for leg in each.legs if (each.trade_id, leg.symbol) not in printed)]:
                symbol = cboe_ids.short_symbol(view, part.symbol)
                if symbol and symbol.startswith("T") == (self.name == "complex"):
                    volume[symbol, dollars(part.price)] += part.quantity
        return volume


def dollars(price):
    return Decimal(price or 0) / 10_000


def with_the_house(bench, random):
    """An `apply` under which the house quotes, and the market now and then moves before a command."""

    def apply(command, now_ns):
        if isinstance(command, Configure):
            return bench.apply(Configure(replace(command.settings, house=HouseSettings(size=20))), now_ns)
        view, moved, changed = bench.engine.view, [], []
        if random.random() < 0.1:
            underlying, step = random.choice(view.underlyings()), random.choice((-10, 10))
            markets = [view.away(each.symbol) for each in view.all_series() if each.underlying == underlying]
            quotes = [
                (
                    each.symbol[:-8],
                    (StrikeQuote(int(each.symbol[-8:]), each.bid // 100 + step, each.offer // 100 + step, 0, 0),),
                )
                for each in markets
                if each.bid and each.offer and each.bid > 1000
            ]
            moved, changed = bench.apply(Move(underlying, None, tuple(quotes), unpins=True), now_ns), bench.changed
        batch = moved + bench.apply(command, now_ns)
        bench.changed += changed
        return batch

    return apply


@pytest.mark.parametrize("seed", range(SEEDS))
def test_from_the_start_and_from_a_spin_midway(seed):
    bench, tapes, late = Bench(), [Tape(name) for name in NAMES], {}
    apply = with_the_house(bench, Random(seed)) if seed % 2 else bench.apply
    for count, (_, _, batch) in enumerate(episode.steps(seed, bench.engine, apply)):
        for tape in tapes:
            name, blocks = tape.name, bench.take_blocks(tape.name)
            tape.hear(blocks, batch, bench.engine.view)
            if name in late:
                for message in [message for block in blocks for message in block.messages]:
                    late[name].apply(message)
            if count % 300 == 299:
                late[name] = Books(name)
                for data in filter(None, bench.units[name].image().messages()):  # An idle bench has no clock.
                    late[name].apply(decode(data, name))
            for books in filter(None, (tape.books, late.get(name))):
                assert_same_books(books, bench.engine, name, bench.changed if count % 50 != 49 else None)
    assert sum(len(tape.executions) for tape in tapes) > 10, "this flow hardly trades"


@pytest.mark.parametrize("seed", range(1000, 1000 + max(1, SEEDS // 4)))
async def test_over_udp_with_one_datagram_in_twenty_lost(start, seed):
    """Replays are lost too. The second pair of listeners joins midway, by a spin."""
    group = {"destination": "239.255.17.1:0", "gap_destination": "239.255.17.2:0"}
    (configure, start_ns), *_ = islice(Flow(seed, Bench().engine), 1)
    config = replace(load_config(None, {"pitch": dict.fromkeys(NAMES, group)}), venue=configure.settings)
    venue = await start(config=config, start_ns=start_ns)
    sequencer, feeds, random, lost = venue.server.sequencer, venue.server.feeds.by_name, Random(seed), []
    for feed in feeds.values():
        feed.sender.send = lossy(feed.sender.send, random, lost)

    def apply(command, now_ns):
        sequencer.advance_to(now_ns)
        return [] if isinstance(command, Configure) else sequencer.submit(command)

    async with AsyncExitStack() as stack:
        listeners = []
        for count, _ in enumerate(episode.steps(seed, sequencer.engine, apply, count=500)):
            if count in (0, 250):
                listeners += [(name, await stack.enter_async_context(Listener(name, venue.controls))) for name in NAMES]
            for name, listener in listeners:
                async with asyncio.timeout(30):
                    await listener.catch_up({1: feeds[name].channels[1].unit.sent})
                assert_same_books(listener.books, sequencer.engine, name)
        assert lost and any(listener.counts["gap_requests"] for _, listener in listeners)


def lossy(send, random, lost):
    fates = []

    def send_most(datagram, destination):
        fates[:] = fates or random.sample(range(20), 20)
        if fates.pop() == 0:
            lost.append(datagram)
        else:
            send(datagram, destination)

    return send_most

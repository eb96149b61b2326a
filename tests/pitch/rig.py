"""The feeds with no sockets, and what tests need to hold a listener's books against the exchange's."""

import asyncio
from datetime import date
from decimal import Decimal

from exchange import Engine
from gateway import cboe_ids
from gateway.pitch.instruments import Units
from gateway.pitch.translator import Translator
from gateway.pitch.unit import Unit
from spreadpit.pitch import decode_block, messages
from tests.support.peer import TIMEOUT_S

FREE_PORTS = {"destination": "127.0.0.1:0", "gap_destination": "127.0.0.1:0"}
FEEDS = {"complex": FREE_PORTS, "simple": FREE_PORTS}
NAMES = ("complex", "simple")
SMALL = {"classes": {"SPX": False}}


class Bench:
    """A core with both feeds, whose datagrams are taken by hand."""

    def __init__(self, engine=None, now_ns=0):
        self.engine = engine or Engine()
        self.units = {name: Unit(1, name == "complex", lambda _: date(2027, 1, 4)) for name in NAMES}
        simple, complex = (Units({1: self.units[name]}, {}) for name in ("simple", "complex"))
        self.translator = Translator(self.engine, simple, complex, now_ns)

    def apply(self, command, now_ns):
        events = self.engine.apply(command, now_ns)
        self.translator.translate(events)
        self.changed = self.engine.take_changed()
        openings = self.translator.openings
        openings.note_changes(self.changed)
        if openings.is_due(now_ns):
            openings.update_series(now_ns)
        return events

    def take_blocks(self, name):
        self.units[name].unsequenced.clear()
        datagrams = self.units[name].take_datagrams() if self.units[name].pending else []
        assert all(len(datagram) <= 1472 for datagram in datagrams)
        return [decode_block(datagram, name) for datagram in datagrams]


def instruments(view, name):
    listed = view.all_strategies() if name == "complex" else [*view.all_series(), *view.portfolios()]
    return [each.symbol for each in listed]


def assert_same_books(books, engine, name, symbols=None):
    """The exchange's side is read from its levels, in the order in which they would trade."""
    view, listed = engine.view, instruments(engine.view, name)
    for symbol in listed if symbols is None else set(symbols).intersection(listed):
        book, core = books[cboe_ids.short_symbol(view, symbol)], engine._state.books[symbol]
        for heard, side in ((book.bids, 1), (book.offers, -1)):
            assert [(each.order_id, each.price, each.quantity) for each in heard] == [
                (cboe_ids.order_text(each.id), Decimal(side * each.bid) / 10_000, each.leaves)
                for each in core.sides[side].orders()
            ], symbol
        letters = {book.status, book.gth_status}
        assert core.status == ("open" if letters & {"T", "L"} else "halted" if letters == {"H"} else "queuing"), symbol
    if symbols is None:
        in_all = sum(len(view.displayed(symbol)) for symbol in listed)
        assert sum(len(book.orders) for book in books.values()) == in_all


async def heard(listener):
    """What has been published since the last call, less the clock's messages."""
    async with asyncio.timeout(TIMEOUT_S):
        await listener.catch_up()
    return [each for each in listener.drain() if not isinstance(each, (messages.Time, messages.TimeReference))]


def brief(found, *names):
    """Each message as its name and those of these fields that it has, with prices as text."""

    def shown(value):
        return f"{value:.2f}" if isinstance(value, Decimal) else value

    return [
        (type(each).__name__, *[shown(getattr(each, name)) for name in names if hasattr(each, name)]) for each in found
    ]

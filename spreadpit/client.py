"""The client: orders, crosses, quotes and auction responses over one FIX session, and market data over a second."""

import asyncio
import itertools
import os
import secrets
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from decimal import Decimal
from types import EllipsisType
from typing import Self, Unpack, cast

from spreadpit import requests
from spreadpit.book import Book
from spreadpit.chain import Chain
from spreadpit.errors import Disconnected, Rejected, SpreadpitError
from spreadpit.instruments import Price, Spread, Stock, to_decimal
from spreadpit.market_data import MarketData
from spreadpit.message import Message
from spreadpit.orders import Cross, Order
from spreadpit.positions import PositionKeeper, Positions
from spreadpit.reports import OTHER_DIALECT, Auction, Report
from spreadpit.requests import Capacity, CrossKind, Party, Quote, Side, Terms, Tradable, opposite
from spreadpit.session import Session, SessionOptions
from spreadpit.stream import Stream
from spreadpit.tracking import Tracker

MAX_KEPT = 10_000
"""Unread notices, unread reports, and unread other messages."""


class ClientOptions(SessionOptions, total=False):
    capacity: Capacity
    """By default F, a firm."""
    account: str | None
    """Tag 1 of each order that gives no other."""
    market_data: str | None
    """The session for `subscribe` and `chain`. By default $SPREADPIT_MD_SESSION, or else this one."""


class Client:
    """One session with the exchange: `async with Client("FIRM1") as firm`.

    Orders go out at once and return an Order to wait on. A lost connection is made again, and what was missed
    either way is resent.
    """

    def __init__(self, comp_id: str, **options: Unpack[ClientOptions]) -> None:
        self.capacity = options.pop("capacity", "F")
        self.account = options.pop("account", None)
        self._data_comp_id = options.pop("market_data", os.environ.get("SPREADPIT_MD_SESSION")) or comp_id
        self._options = cast(SessionOptions, options)
        self.session = Session(comp_id, on_message=self._dispatch, on_end=self._set_end, **self._options)
        # Orders outlive the process that sent them, so each client's ids get a prefix of their own.
        self._ids = map(f"{secrets.token_hex(3)}-{{}}".format, itertools.count(1))
        self._tracker = Tracker(self.session, self._ids)
        self._keeper = PositionKeeper()
        self._data = MarketData(self.session if self._data_comp_id == comp_id else self._second_session(), self._ids)
        self._opening_data = asyncio.Lock()
        self._auctions: Stream[Auction] = Stream(MAX_KEPT, check_loop=self.session.owner.check, lossy=True)
        self._reports: Stream[Report] = Stream(MAX_KEPT, check_loop=self.session.owner.check)
        self._others: Stream[Message] = Stream(MAX_KEPT, check_loop=self.session.owner.check)

    async def __aenter__(self) -> Self:
        return await self.connect()

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    @property
    def positions(self) -> Positions:
        """Each Series and Stock that this client has traded, spreads counting by their legs. It is kept up to date."""
        if not self._keeper.is_complete:
            raise SpreadpitError(f"cannot keep {self.session.comp_id}'s positions: {OTHER_DIALECT}")
        return self._keeper.positions

    async def connect(self) -> Self:
        if self.session.starts_afresh:
            self._tracker.start_afresh()
        await self.session.connect()
        self._opening_data = asyncio.Lock()
        self._set_end(None)
        return self

    async def close(self) -> None:
        try:
            await self.session.close()
        finally:
            await self._data.session.close()

    async def sync(self) -> None:
        """Return when the exchange has handled all that was sent, and its reports and market data have arrived."""
        await self.session.sync()
        if self._data.session is not self.session:
            with suppress(Disconnected):  # Its books say so.
                await self._data.session.sync()

    def buy(
        self, instrument: Tradable, quantity: int, price: Price | EllipsisType | None = ..., **terms: Unpack[Terms]
    ) -> Order:
        """Pay `price`; for a spread it is the net price, and negative for a credit. None makes a market order.

        A Stock is bought by the session's broker at the national offer, and needs no price.
        """
        return self._enter("buy", instrument, quantity, _limit(instrument, price), terms)

    def sell(
        self, instrument: Tradable, quantity: int, price: Price | EllipsisType | None = ..., **terms: Unpack[Terms]
    ) -> Order:
        """Receive `price`. To sell a spread is to trade the reverse of its legs."""
        return self._enter("sell", instrument, quantity, _limit(instrument, price), terms)

    def respond(self, auction: Auction, price: Price, quantity: int | None = None, **terms: Unpack[Terms]) -> Order:
        """Take the other side of an auction, by default for all of it."""
        size = auction.quantity if quantity is None else quantity
        return self._enter(opposite(auction.side), auction.strategy, size, price, terms | {"auction_id": auction.id})

    def cross(
        self,
        kind: CrossKind,
        side: Side,
        instrument: Tradable,
        quantity: int,
        price: Price,
        *,
        contras: Sequence[tuple[int, Capacity]] = (),
        auto_match: bool = False,
        auto_match_limit: Price | None = None,
        last_priority: bool = False,
        **terms: Unpack[Terms],
    ) -> Cross:
        """Pair an Agency Order, by default a Priority Customer's, with contras given as (quantity, capacity).

        Without `contras` there is one for the whole size, in this client's capacity. Every price is in the Agency
        Order's terms.
        """
        sign, limit = self._sign(side, instrument), to_decimal(price)
        agency = Party(self._tracker.claim_id(terms.get("client_id")), quantity, terms.get("capacity", "C"))
        others = [Party(next(self._ids), size, capacity) for size, capacity in contras or [(quantity, self.capacity)]]
        sent_side, sent_instrument = _as_sent(sign, side, instrument)
        message = requests.cross(
            *(self.session.version, kind, next(self._ids), sent_side, sent_instrument, sign * limit, agency, others),
            auto_match=auto_match,
            auto_match_limit=_signed(sign, auto_match_limit),
            last_priority=last_priority,
            **(Terms(account=self.account) | terms),
        )
        entries = [(agency, side), *((party, opposite(side)) for party in others)]
        orders = [Order(party.client_id, way, instrument, party.quantity, limit) for party, way in entries]
        self._tracker.enter(message, orders, sign)
        return Cross(orders[0], orders[1:])

    async def cancel(self, order: Order) -> None:
        """Cancel an order or a response. Raises Rejected if it is too late.

        Cancels and replaces of one order take effect in the order made, even if the caller stops waiting.
        """
        await self._tracker.change(order, lambda new_id: requests.cancel(order._request, order.client_id, new_id), ())

    async def replace(self, order: Order, *, quantity: int | None = None, price: Price | None = None) -> None:
        """Change the total quantity or the price of an order or a response, and keep the other. Raises Rejected."""
        limit = _signed(order._sign, price)

        def write(new_id: str) -> Message:
            size = order.quantity if quantity is None else quantity
            kept = _signed(order._sign, order.price)
            return requests.replace(order._request, order.client_id, new_id, size, kept if limit is None else limit)

        await self._tracker.change(order, write, (38,) * (quantity is None) + (40, 44) * (price is None))

    async def cancel_all(self) -> None:
        """Cancel every order and quote of this session."""
        await self._tracker.ask(lambda request_id: requests.mass_cancel(request_id, instruction="AB"))

    async def quote(self, quotes: Sequence[Quote]) -> None:
        """Send a MassQuote. Raises Rejected if any of it is refused. Its fills come through `reports`."""
        if quotes:
            root = quotes[0].series.root
            await self._tracker.ask(lambda quote_id: requests.mass_quote(quote_id, root, quotes))

    async def subscribe(self, instrument: Tradable, depth: int = 0) -> Book:
        """The live market in a series, a spread, a stock or an index, to `depth` levels or all. Raises Rejected."""
        data, instrument = await self._market_data(), requests.named(instrument)
        if isinstance(instrument, Spread):
            return await data.subscribe(instrument, *await self._strategy_of(instrument), depth)
        return await data.subscribe(
            instrument, instrument if isinstance(instrument, str) else instrument.symbol, 1, depth
        )

    def unsubscribe(self, book: Book) -> None:
        """The book stops changing, and loops over it end."""
        self._data.unsubscribe(book)

    async def chain(self, underlying: str | Stock) -> Chain:
        """The series that are listed now. Raises Rejected."""
        chain = await (await self._market_data()).chain(str(underlying))
        self._keeper.positions.multipliers |= chain.multipliers
        return chain

    def auctions(self) -> AsyncIterator[Auction]:
        """Auction notices since logon. Like the two below, it raises Disconnected when the session has ended."""
        return self._auctions

    def reports(self) -> AsyncIterator[Report]:
        """Every execution report since logon, those of quotes and drop copies included."""
        return self._reports

    def messages(self) -> AsyncIterator[Message]:
        """Whatever else the exchange sends: auction ends, market data, orders for a broker or the floor."""
        return self._others

    # Sending

    def _enter(self, side: Side, instrument: Tradable, quantity: int, price: Price | None, terms: Terms) -> Order:
        sign = self._sign(side, instrument)
        order = Order(self._tracker.claim_id(terms.get("client_id")), side, instrument, quantity, _signed(1, price))
        terms = Terms(capacity=self.capacity, account=self.account) | terms | {"client_id": order.client_id}
        sent_side, sent_instrument = _as_sent(sign, side, instrument)
        message = requests.order(
            self.session.version, sent_side, sent_instrument, quantity, _signed(sign, price), **terms
        )
        self._tracker.enter(message, [order], sign)
        return order

    def _sign(self, side: Side, instrument: Tradable) -> int:
        """-1 where a sale must go out as a purchase of the reversed legs: on 4.2, and to mark stock short."""
        if side != "sell" or not isinstance(instrument, Spread):
            return 1
        return -1 if self.session.version == "4.2" or any(leg.marking != "long" for leg in instrument.legs) else 1

    # Market data

    def _second_session(self) -> Session:
        def receive(message: Message) -> None:
            self._data.receive(message)

        return Session(self._data_comp_id, on_message=receive, on_end=lambda end: self._data.end(end), **self._options)

    async def _market_data(self) -> MarketData:
        self.session.check_usable()
        async with self._opening_data:
            if not self._data.session.running:
                await self._data.session.connect()
        return self._data

    async def _strategy_of(self, spread: Spread) -> tuple[str, int]:
        """Its id, and -1 if its legs are the reverse of these."""
        try:
            definition = await self._tracker.ask(lambda new_id: requests.define(self.session.version, new_id, spread))
        except Rejected as refusal:
            if "may not send" not in str(refusal):
                raise
            return await self._data.find_strategy(spread)
        if definition[323] == "2":
            raise Rejected(f"{spread} has no book of its own: write its ratios in lowest terms")
        return definition[55], -1 if definition.get(54) == "2" else 1

    # Receiving

    def _dispatch(self, message: Message) -> None:
        if message.type in ("8", "UCC"):
            report = Report.parse(message)
            self._keeper.apply(report)
            self._reports.put(report)
            self._tracker.report(report)
        elif message.type == "R":
            self._auctions.put(Auction.parse(message))
        elif not (
            self._tracker.receive(message) or (self._data.session is self.session and self._data.receive(message))
        ):
            self._others.put(message)

    def _set_end(self, end: SpreadpitError | None) -> None:
        """Wake all who wait on a session that has ended; None when it is logged on again."""
        for stream in (self._auctions, self._reports, self._others):
            stream.end(end)
        self._tracker.set_end(end)
        if end and self._data.session is self.session:
            self._data.end(end)


def _limit(instrument: Tradable, price: Price | EllipsisType | None) -> Price | None:
    if not isinstance(price, EllipsisType):
        return price
    if isinstance(instrument, Stock):
        return None
    raise TypeError("an order in options needs a price, or None for a market order")


def _as_sent(sign: int, side: Side, instrument: Tradable) -> tuple[Side, Tradable]:
    return ("buy", -instrument) if sign < 0 and isinstance(instrument, Spread) else (side, instrument)


def _signed(sign: int, price: Price | None) -> Decimal | None:
    return None if price is None else sign * to_decimal(price)

"""The client: orders, crosses, quotes and auction responses over one FIX session."""

import asyncio
import itertools
import logging
import secrets
from collections import deque
from collections.abc import AsyncIterator, Sequence
from decimal import Decimal
from typing import Self, Unpack

from spreadpit import requests
from spreadpit.errors import Rejected, SpreadpitError
from spreadpit.instruments import Price, Spread, to_decimal
from spreadpit.message import Message
from spreadpit.orders import Cross, Order
from spreadpit.reports import Auction, Report
from spreadpit.requests import Capacity, CrossKind, Party, Quote, Side, Terms, Tradable, opposite
from spreadpit.session import Session, SessionOptions
from spreadpit.stream import Stream

MAX_KEPT = 10_000
"""Unread notices, unread reports, unread other messages, and finished orders that still follow busts."""

_log = logging.getLogger("spreadpit.client")


class Client:
    """One session with the exchange: `async with Client("FIRM1") as firm`.

    Orders go out at once and return an Order to wait on. A lost connection is made again, and what was missed
    either way is resent.
    """

    def __init__(self, comp_id: str, *, capacity: Capacity = "F", **options: Unpack[SessionOptions]) -> None:
        self.session = Session(comp_id, on_message=self._dispatch, on_end=self._set_end, **options)
        self.capacity = capacity
        # Orders outlive the process that sent them, so each client's ids get a prefix of their own.
        self._ids = map(f"{secrets.token_hex(3)}-{{}}".format, itertools.count(1))
        self._orders: dict[str, Order] = {}
        self._acknowledged: dict[str, Order] = {}
        """By OrderID. A bust or a held fill bears the ClOrdID of its time, which may since have been replaced."""
        self._finished: deque[Order] = deque()
        self._answers: dict[str, asyncio.Future[None]] = {}
        self._unanswered: dict[int, Sequence[str]] = {}
        self._sent_as: dict[str, int] = {}
        self._auctions: Stream[Auction] = Stream(MAX_KEPT, lossy=True)
        self._reports: Stream[Report] = Stream(MAX_KEPT)
        self._others: Stream[Message] = Stream(MAX_KEPT)

    async def __aenter__(self) -> Self:
        return await self.connect()

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def connect(self) -> Self:
        await self.session.connect()
        self._set_end(None)
        return self

    async def close(self) -> None:
        await self.session.close()

    async def sync(self) -> None:
        """Return when the exchange has handled all that was sent, and its reports so far have arrived."""
        await self.session.sync()

    def buy(self, instrument: Tradable, quantity: int, price: Price | None, **terms: Unpack[Terms]) -> Order:
        """Pay `price`; for a spread it is the net price, and negative for a credit. None makes a market order."""
        return self._enter("buy", instrument, quantity, price, terms)

    def sell(self, instrument: Tradable, quantity: int, price: Price | None, **terms: Unpack[Terms]) -> Order:
        """Receive `price`. To sell a spread is to trade the reverse of its legs."""
        return self._enter("sell", instrument, quantity, price, terms)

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
        agency = Party(self._claim_id(terms), quantity, terms.get("capacity", "C"))
        others = [Party(next(self._ids), size, capacity) for size, capacity in contras or [(quantity, self.capacity)]]
        sent_side, sent_instrument = _as_sent(sign, side, instrument)
        message = requests.cross(
            *(self.session.version, kind, next(self._ids), sent_side, sent_instrument, sign * limit, agency, others),
            auto_match=auto_match,
            auto_match_limit=_signed(sign, auto_match_limit),
            last_priority=last_priority,
            **terms,
        )
        entries = [(agency, side), *((party, opposite(side)) for party in others)]
        orders = [Order(party.client_id, way, instrument, party.quantity, limit) for party, way in entries]
        self._send_orders(message, orders, sign)
        return Cross(orders[0], orders[1:])

    async def cancel(self, order: Order) -> None:
        """Cancel an order or a response. Raises Rejected if it is too late."""
        request_id = next(self._ids)
        await self._ask(request_id, requests.cancel(order._request, order.client_id, request_id))

    async def replace(self, order: Order, *, quantity: int | None = None, price: Price | None = None) -> None:
        """Change the total quantity or the price of an order or a response. Raises Rejected."""
        request_id = next(self._ids)
        size = order.quantity if quantity is None else quantity
        limit = _signed(order._sign, order.price if price is None else price)
        await self._ask(request_id, requests.replace(order._request, order.client_id, request_id, size, limit))

    async def cancel_all(self) -> None:
        """Cancel every order and quote of this session."""
        request_id = next(self._ids)
        await self._ask(request_id, requests.mass_cancel(request_id, instruction="AB"))

    async def quote(self, quotes: Sequence[Quote]) -> None:
        """Send a MassQuote. Raises Rejected if any of it is refused. Its fills come through `reports`."""
        if quotes:
            quote_id = next(self._ids)
            await self._ask(quote_id, requests.mass_quote(quote_id, quotes[0].series.root, quotes))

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
        order = Order(self._claim_id(terms), side, instrument, quantity, _signed(1, price))
        terms = Terms(capacity=self.capacity) | terms | {"client_id": order.client_id}
        sent_side, sent_instrument = _as_sent(sign, side, instrument)
        message = requests.order(
            self.session.version, sent_side, sent_instrument, quantity, _signed(sign, price), **terms
        )
        self._send_orders(message, [order], sign)
        return order

    def _sign(self, side: Side, instrument: Tradable) -> int:
        """-1 where a sale must go out as a purchase of the reversed legs: on 4.2, and to mark stock short."""
        if side != "sell" or not isinstance(instrument, Spread):
            return 1
        return -1 if self.session.version == "4.2" or any(leg.marking != "long" for leg in instrument.legs) else 1

    def _claim_id(self, terms: Terms) -> str:
        client_id = terms.get("client_id") or next(self._ids)
        if client_id in self._orders and not self._orders[client_id].done:
            raise ValueError(f"the ClOrdID {client_id!r} belongs to a live order")
        return client_id

    def _send_orders(self, message: Message, orders: Sequence[Order], sign: int) -> None:
        self._send(message, [order.client_id for order in orders])
        for order in orders:
            order._request, order._sign = message, sign
            self._orders[order.client_id] = order

    def _send(self, message: Message, ids: Sequence[str]) -> None:
        """Send, remembering the MsgSeqNum until it is answered: a Reject names a message by nothing else."""
        number = self.session.send(message)
        self._unanswered[number], self._sent_as[ids[0]] = ids, number

    async def _ask(self, request_id: str, message: Message) -> None:
        self._send(message, [request_id])
        answer = self._answers[request_id] = asyncio.get_running_loop().create_future()
        await answer

    # Receiving

    def _dispatch(self, message: Message) -> None:
        match message.type:
            case "8" | "UCC":
                self._on_report(Report.parse(message))
            case "R":
                self._auctions.put(Auction.parse(message))
            case "9" if message.get(11) in self._answers:
                self._answer(message[11], message.get(58, "the request was refused"))
            case "b" if message.get(117) in self._answers:
                self._answer(message[117], None if message.get(297) == "0" else message.get(58, "a quote was refused"))
            case "3" | "j" if message.integer(45) in self._unanswered:
                self._on_reject(message)
            case _:
                self._others.put(message)

    def _on_report(self, report: Report) -> None:
        self._reports.put(report)
        if order := self._subject_of(report):
            was_done, previous_id = order.done, order.client_id
            order._apply(report)
            if report.kind == "accepted":
                self._acknowledged[order.order_id] = order
            if order.client_id != previous_id:
                self._orders[order.client_id] = self._orders.pop(previous_id)
            if order.done and not was_done:
                self._retire(order)
        self._answer(report.client_id, report.text if report.kind == "rejected" else None)

    def _subject_of(self, report: Report) -> Order | None:
        """A ClOrdID tells only at first: an earlier order, perhaps another process's, may bear the same one."""
        order = self._orders.get(report.client_id)
        if order and order.status == "sent" and report.kind in ("accepted", "rejected"):
            return order
        return self._acknowledged.get(report.order_id)

    def _on_reject(self, message: Message) -> None:
        text = message.get(58, "the message was rejected") + (f" (tag {message[371]})" if 371 in message else "")
        for request_id in self._unanswered[message.integer(45)]:
            if order := self._orders.get(request_id):
                order._refuse(text)
                self._retire(order)
            self._answer(request_id, text)

    def _answer(self, request_id: str, refusal: str | None) -> None:
        self._unanswered.pop(self._sent_as.pop(request_id, 0), None)
        answer = self._answers.pop(request_id, None)
        if answer and not answer.done():
            if refusal is None:
                answer.set_result(None)
            else:
                answer.set_exception(Rejected(refusal))

    def _retire(self, order: Order) -> None:
        leads_its_message = order.client_id in self._sent_as  # A cross's contras fall with its Agency Order.
        if order.status == "rejected" and leads_its_message and not order._waiters:
            _log.warning("%s: order %s was rejected: %s", self.session.comp_id, order.client_id, order.text)
        self._finished.append(order)
        if len(self._finished) > MAX_KEPT:
            oldest = self._finished.popleft()
            self._acknowledged.pop(oldest.order_id, None)
            if self._orders.get(oldest.client_id) is oldest:
                del self._orders[oldest.client_id]

    def _set_end(self, end: SpreadpitError | None) -> None:
        """Wake all who wait on a session that has ended; None when it is logged on again."""
        for stream in (self._auctions, self._reports, self._others):
            stream.end(end)
        for order in self._orders.values():
            order._abandon(end)
        while end and self._answers:
            _, answer = self._answers.popitem()
            if not answer.done():
                answer.set_exception(end)


def _as_sent(sign: int, side: Side, instrument: Tradable) -> tuple[Side, Tradable]:
    return ("buy", -instrument) if sign < 0 and isinstance(instrument, Spread) else (side, instrument)


def _signed(sign: int, price: Price | None) -> Decimal | None:
    return None if price is None else sign * to_decimal(price)

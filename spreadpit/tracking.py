"""Follows what a client has sent until it is answered, and its orders until they are finished."""

import asyncio
import logging
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple
from weakref import WeakValueDictionary

from spreadpit.errors import Rejected, SpreadpitError
from spreadpit.loops import Signal
from spreadpit.message import Message
from spreadpit.orders import Order
from spreadpit.reports import OTHER_DIALECT, Report, refusal_text
from spreadpit.requests import by_order_id
from spreadpit.session import Session

_log = logging.getLogger("spreadpit.client")


class _Change(NamedTuple):
    """A cancel or a replace. It is written when its turn comes, from the order as it then stands."""

    request_id: str
    write: Callable[[str], Message]
    unchanged: Collection[int]
    answer: asyncio.Future[Message]


class Tracker:
    def __init__(self, session: Session, ids: Iterator[str]) -> None:
        self._session, self._ids = session, ids
        self._orders: WeakValueDictionary[str, Order] = WeakValueDictionary()
        self._acknowledged: WeakValueDictionary[str, Order] = WeakValueDictionary()
        """By OrderID. A bust or a held fill bears the ClOrdID of its time, which may since have been replaced."""
        self._live: set[Order] = set()
        """A finished order follows busts for as long as its owner keeps it."""
        self._answers: dict[str, asyncio.Future[Message]] = {}
        self._unanswered: dict[int, Sequence[str]] = {}
        self._sent_as: dict[str, int] = {}
        self._changing: dict[str, Order] = {}
        """By the id of the change that is on its way."""
        self._queued: dict[Order, deque[_Change]] = {}
        """The changes that wait for their order's OrderID."""

    # Sending

    def claim_id(self, client_id: str | None) -> str:
        client_id = client_id or next(self._ids)
        if (order := self._orders.get(client_id)) and not order.done:
            raise ValueError(f"the ClOrdID {client_id!r} belongs to a live order")
        return client_id

    def enter(self, message: Message, orders: Sequence[Order], sign: int) -> None:
        self._send(message, [order.client_id for order in orders])
        for order in orders:
            order._request, order._sign, order._changed = message, sign, Signal(self._session.owner.check)
            self._orders[order.client_id] = order
            self._live.add(order)

    async def ask(self, write: Callable[[str], Message]) -> Message:
        """Send what `write` makes of a new id, and return the answer. Raises Rejected."""
        request_id = next(self._ids)
        self._send(write(request_id), [request_id])
        self._answers[request_id] = asyncio.get_running_loop().create_future()
        return await self._answers[request_id]

    async def change(self, order: Order, write: Callable[[str], Message], unchanged: Collection[int]) -> None:
        """Send a cancel or a replace in its turn, even if the caller stops waiting. It just repeats `unchanged`."""
        self._session.check_usable()
        change = _Change(next(self._ids), write, unchanged, asyncio.get_running_loop().create_future())
        self._queued.setdefault(order, deque()).append(change)
        self._send_changes(order)
        await change.answer

    def _send_changes(self, order: Order) -> None:
        """Behind another change the ClOrdID, size and price are in doubt, so one goes by OrderID, or waits for that."""
        waiting = self._queued.get(order)
        while waiting and (order.order_id or not order._changes_due):
            request_id, write, unchanged, answer = waiting.popleft()
            message = write(request_id)
            try:
                self._send(
                    by_order_id(message, order.order_id, unchanged) if order._changes_due else message, [request_id]
                )
            except SpreadpitError as error:
                _fail(answer, error)
            else:
                self._answers[request_id], self._changing[request_id] = answer, order
                order._changes_due += 1
        if not waiting:
            self._queued.pop(order, None)

    def _send(self, message: Message, ids: Sequence[str]) -> None:
        """Send, remembering the MsgSeqNum until it is answered: a Reject names a message by nothing else."""
        number = self._session.send(message)
        self._unanswered[number], self._sent_as[ids[0]] = ids, number

    # Receiving

    def receive(self, message: Message) -> bool:
        """Whether it was the answer to a request. Execution reports go to `report`."""
        match message.type:
            case "9" if message.get(11) in self._sent_as:
                self._answer(message[11], message, message.get(58, "the request was refused"))
            case "b" if message.get(117) in self._sent_as:
                refusal = None if message.get(297) == "0" else message.get(58, "a quote was refused")
                self._answer(message[117], message, refusal)
            case "d" if message.get(320) in self._sent_as:
                refusal = message.get(58, "the strategy was refused") if message.get(323) == "5" else None
                self._answer(message[320], message, refusal)
            case "d" if message.get(11) in self._sent_as:
                self._answer(message[11], message, f"cannot read the strategy's definition: {OTHER_DIALECT}")
            case "3" | "j" if message.integer(45) in self._unanswered:
                self._on_reject(message)
            case _:
                return False
        return True

    def report(self, report: Report) -> None:
        if order := self._subject_of(report):
            was_done, previous_id = order.done, order.client_id
            order._apply(report)
            if report.kind == "accepted":
                self._acknowledged[order.order_id] = order
                self._send_changes(order)
            if order.client_id != previous_id:
                self._orders[order.client_id] = self._orders.pop(previous_id)
            if order.done and not was_done:
                self._retire(order)
        self._answer(report.client_id, report.message, report.text if report.kind == "rejected" else None)

    def set_end(self, end: SpreadpitError | None) -> None:
        """Wake all who wait on a session that has ended; None when it is logged on again."""
        for order in list(self._orders.values()):
            order._abandon(end)
        while end and self._answers:
            _fail(self._answers.popitem()[1], end)
        for waiting in self._queued.values():
            while end and waiting:
                _fail(waiting.popleft().answer, end)

    def start_afresh(self) -> None:
        """The sequence numbers start again, so nothing that was sent will be answered."""
        for order in self._changing.values():
            order._changes_due = 1 if order.order_id else 0  # Its ClOrdID stays in doubt.
        for table in (self._unanswered, self._sent_as, self._changing, self._queued):
            table.clear()

    def _subject_of(self, report: Report) -> Order | None:
        """A ClOrdID tells only at first: an earlier order, perhaps another process's, may bear the same one."""
        order = self._orders.get(report.client_id)
        if order and order.status == "sent" and report.kind in ("accepted", "rejected"):
            return order
        return self._acknowledged.get(report.order_id)

    def _on_reject(self, message: Message) -> None:
        text = refusal_text(message)
        for request_id in self._unanswered[message.integer(45)]:
            if order := self._orders.get(request_id):
                order._refuse(text)
                self._retire(order)
            self._answer(request_id, message, text)

    def _answer(self, request_id: str, message: Message, refusal: str | None) -> None:
        self._unanswered.pop(self._sent_as.pop(request_id, 0), None)
        answer = self._answers.pop(request_id, None)
        if answer and refusal is not None:
            _fail(answer, Rejected(refusal))
        elif answer and not answer.done():
            answer.set_result(message)
        if order := self._changing.pop(request_id, None):
            order._changes_due -= 1
            self._send_changes(order)

    def _retire(self, order: Order) -> None:
        leads_its_message = order.client_id in self._sent_as  # A cross's contras fall with its Agency Order.
        if order.status == "rejected" and leads_its_message and not order._changed.is_awaited:
            _log.warning("%s: order %s was rejected: %s", self._session.comp_id, order.client_id, order.text)
        self._live.discard(order)


def _fail(answer: asyncio.Future[Message], error: SpreadpitError) -> None:
    if not answer.done():
        answer.set_exception(error)

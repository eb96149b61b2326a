"""An order as its sender follows it: its state, its fills with their legs, and ways to wait for them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple, Self

from spreadpit.errors import Rejected, SpreadpitError
from spreadpit.instruments import Series, Stock
from spreadpit.loops import Signal
from spreadpit.message import Message
from spreadpit.reports import Report, rule_of
from spreadpit.requests import Side, Tradable

Status = Literal["sent", "open", "filled", "cancelled", "rejected"]

_FINAL_STATUSES: dict[str, Status] = {
    "2": "filled",
    "3": "cancelled",
    "4": "cancelled",
    "8": "rejected",
    "C": "cancelled",
}


@dataclass
class LegFill:
    instrument: Series | Stock | str
    side: Side
    quantity: int
    price: Decimal
    exec_id: str = field(repr=False)


@dataclass
class Fill:
    """One execution, priced in the terms of its order. `rule` is the paragraph that allocated it."""

    quantity: int
    price: Decimal
    rule: str
    exec_id: str = field(repr=False)
    legs: list[LegFill] = field(default_factory=list)


@dataclass(eq=False)
class Order:
    """Kept up to date as reports arrive. A bust takes a fill out of `fills`; a correction changes a fill or one leg."""

    client_id: str
    side: Side
    instrument: Tradable
    quantity: int
    price: Decimal | None
    order_id: str = ""
    status: Status = "sent"
    text: str = ""
    """The exchange's words on the last reject, cancel or reprice."""
    fills: list[Fill] = field(default_factory=list)
    reports: list[Report] = field(default_factory=list, repr=False)
    """The last 1,000, as they came."""

    _request: Message = field(default=Message("D"), repr=False)
    _sign: int = field(default=1, repr=False)
    """-1 if the order went out as a purchase of the reversed legs."""
    _legs_due: int = field(default=0, repr=False)
    _changes_due: int = field(default=0, repr=False)
    """Cancels and replaces that are sent and not answered."""
    _end: SpreadpitError | None = field(default=None, repr=False)
    _changed: Signal = field(default_factory=Signal, repr=False)

    @property
    def filled(self) -> int:
        return sum(fill.quantity for fill in self.fills)

    @property
    def average_price(self) -> Decimal | None:
        filled = self.filled
        return sum((fill.price * fill.quantity for fill in self.fills), Decimal(0)) / filled if filled else None

    @property
    def rule(self) -> str:
        """The paragraph that `text` names."""
        return rule_of(self.text)

    @property
    def done(self) -> bool:
        return self.status not in ("sent", "open") and not self._legs_due

    async def accepted(self) -> Self:
        """Wait for the acknowledgement. Raises Rejected."""
        return await self._until(lambda: self.status != "sent")

    async def outcome(self) -> Self:
        """Wait until the order is filled or cancelled and every leg fill is in. Raises Rejected."""
        return await self._until(lambda: self.done)

    async def _until(self, condition: Callable[[], bool]) -> Self:
        while not condition():
            if self._end:
                raise self._end
            await self._changed.wait()
        if self.status == "rejected":
            raise Rejected(self.text)
        return self

    def _apply(self, report: Report) -> None:
        self.reports.append(report)
        del self.reports[:-1000]
        if report.kind in ("busted", "corrected"):
            self._amend(report)
        elif report.kind != "status":
            self._advance(report)
        self._changed.wake()

    def _advance(self, report: Report) -> None:
        message = report.message
        self.order_id = report.order_id
        self.status = _FINAL_STATUSES.get(message.get(39), "open")
        self.text = report.text or self.text
        if report.kind == "replaced":
            price = message.decimal(44)
            self.client_id, self.quantity = report.client_id, message.integer(38)
            self.price = None if price is None else price * self._sign
        elif report.kind == "fill" and report.is_leg:
            leg = LegFill(report.instrument, report.side, report.quantity, Decimal(message[31]), report.exec_id)
            self.fills[-1].legs.append(leg)
            self._legs_due = max(self._legs_due - 1, 0)  # Other dialects do not count the legs ahead.
        elif report.kind == "fill":
            self.fills.append(Fill(report.quantity, Decimal(message[31]) * self._sign, report.rule, report.exec_id))
            self._legs_due = message.integer(9373)

    def _amend(self, report: Report) -> None:
        exec_id = report.message.get(19)
        if report.kind == "busted":
            self.fills = [fill for fill in self.fills if fill.exec_id != exec_id]
        elif report.price is not None:
            for fill in self.fills:
                if fill.exec_id == exec_id:
                    fill.price = report.price * self._sign
                for leg in fill.legs:
                    if leg.exec_id == exec_id:
                        leg.price = report.price

    def _refuse(self, text: str) -> None:
        self.status, self.text = "rejected", text
        self._changed.wake()

    def _abandon(self, end: SpreadpitError | None) -> None:
        self._end = end
        self._changed.wake()


class Cross(NamedTuple):
    agency: Order
    contras: list[Order]

"""What a session holds, kept from its fills, busts and corrections."""

import logging
from collections import OrderedDict
from dataclasses import dataclass
from decimal import Decimal

from spreadpit.instruments import Series, Stock
from spreadpit.reports import Report
from spreadpit.requests import sign_of

MAX_FILLS_KEPT = 100_000
"""Fills whose price is kept for a correction."""

_BY_LAST_DIGIT = {"7": 10, "9": 1}
_log = logging.getLogger("spreadpit.client")


@dataclass(frozen=True)
class Position:
    quantity: int = 0
    """Contracts or shares; negative when short."""
    cost: Decimal = Decimal(0)
    """Dollars paid less dollars received. Once the quantity is back at 0, it is the loss."""


class Positions(dict[Series | Stock, Position]):
    """What has not been traded is not a key, but can be looked up, and is flat."""

    def __init__(self) -> None:
        super().__init__()
        self.multipliers: dict[str, int] = {}
        """By root; `Client.chain` adds to them. Any other has 100, unless its name is a mini's or a micro's."""

    def multiplier(self, instrument: Series | Stock) -> int:
        """The dollars that a dollar of its price is worth."""
        if isinstance(instrument, Stock):
            return 1
        return self.multipliers.get(instrument.root) or _BY_LAST_DIGIT.get(instrument.root[-1:], 100)

    def __missing__(self, instrument: Series | Stock) -> Position:
        return Position()


class PositionKeeper:
    """A spread counts by its legs. A bust or a correction of a fill that an earlier process had is not ours."""

    def __init__(self) -> None:
        self.positions = Positions()
        self.is_complete = True
        """False after a leg that names its series only by a feed's symbol, as in Cboe's dialect."""
        self._fills: OrderedDict[str, tuple[int, Decimal]] = OrderedDict()
        """By ExecID: the dollars that a dollar of its price costs, and its price."""

    def apply(self, report: Report) -> None:
        instrument, price, message = report.instrument, report.price, report.message
        if report.is_leg and 202 in message and 48 not in message:
            self.is_complete = False
            return
        if isinstance(instrument, str) or price is None or message.get(442) == "3":
            return
        quantity = sign_of(report.side) * report.quantity
        if report.kind == "fill":
            size = quantity * self.positions.multiplier(instrument)
            self._add(instrument, quantity, size * price)
            self._fills[report.exec_id] = size, price
            if len(self._fills) > MAX_FILLS_KEPT:
                self._fills.popitem(last=False)
        elif report.kind in ("busted", "corrected"):
            self._amend(instrument, quantity, message.get(19), None if report.kind == "busted" else price)

    def _amend(self, instrument: Series | Stock, quantity: int, exec_id: str, price: Decimal | None) -> None:
        if exec_id not in self._fills:
            _log.warning(
                "positions leave out a change to fill %s, which this client did not get or has let go", exec_id
            )
            return
        size, before = self._fills[exec_id]
        if price is None:
            del self._fills[exec_id]
            self._add(instrument, -quantity, -size * before)
        else:
            self._fills[exec_id] = size, price
            self._add(instrument, 0, size * (price - before))

    def _add(self, instrument: Series | Stock, quantity: int, cost: Decimal) -> None:
        held = self.positions[instrument]
        self.positions[instrument] = after = Position(held.quantity + quantity, held.cost + cost)
        if after == Position():
            del self.positions[instrument]

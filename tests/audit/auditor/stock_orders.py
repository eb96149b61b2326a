"""5.33(l)(2): each stock order, from the trade that sends it to the reports that its broker's answer releases."""

from typing import NamedTuple

from exchange.model import commands
from tests.audit.auditor.mirror import Mirror
from tests.audit.auditor.records import MILLISECOND, Trade
from tests.audit.auditor.violations import require


class Answer(NamedTuple):
    """What comes for one stock order, unless its broker says otherwise first."""

    due_ns: int
    filled: bool
    group: int
    """The trades of an AON order, a C-SAM or a QCC stand or fall together."""


class StockOrders:
    def __init__(self, mirror: Mirror) -> None:
        self.mirror = mirror
        self._answers: dict[int, Answer] = {}
        self.settled: list[int] = []

    def begin(self, refused: bool) -> None:
        mirror, command = self.mirror, self.mirror.command
        if isinstance(command, commands.StockReport):
            answer = self._answers.get(command.trade_id)
            asked = answer and mirror.held[command.trade_id].ordered.broker == command.broker
            awaited = bool(asked) and answer.due_ns > mirror.command_ns
            require(awaited != refused, "broker", f"an answer was awaited: {awaited}", command)
            if awaited:
                self._answers[command.trade_id] = answer._replace(due_ns=mirror.command_ns, filled=command.filled)

    def hold(self, trade: Trade) -> None:
        mirror, ordered, taker = self.mirror, trade.ordered, trade.taker
        broker = next(broker for broker in mirror.settings.brokers if taker.terms.broker in ("", broker.name))
        seller = taker if ordered.side < 0 else trade.makers[0][0]
        holds = (ordered.broker, ordered.marking) == (broker.name, seller.terms.marking)
        require(holds, "broker", "the wrong broker or marking", ordered)
        answers = broker.behaviour != "session" and broker.delay_ms <= broker.timeout_ms
        due_ns = ordered.time_ns + (broker.delay_ms if answers else broker.timeout_ms) * MILLISECOND
        whole = trade.venue in ("csam", "qcc") or taker.terms.all_or_none
        self._answers[trade.id] = Answer(
            due_ns, answers and broker.behaviour == "fill", -taker.id if whole else trade.id
        )
        mirror.held[trade.id] = trade

    def settle(self, trade: Trade, time_ns: int, filled: bool) -> None:
        self.settled.append(trade.id)
        due = self._outcome(trade.id)
        fault = f"it is settled at {time_ns}, filled: {filled}, and not as {due}"
        require((time_ns, filled) == due, self._check_for(trade.id), fault, trade)

    def end(self) -> None:
        for trade_id in self._answers.keys() - self.settled:
            on_time = self._outcome(trade_id)[0] > self.mirror.now_ns
            require(on_time, self._check_for(trade_id), "it is overdue", self.mirror.held[trade_id])
        while self.settled:
            trade_id = self.settled.pop()
            del self.mirror.held[trade_id], self._answers[trade_id]

    def _group(self, trade_id: int) -> list[Answer]:
        group = self._answers[trade_id].group
        return [self._answers[trade_id]] if group > 0 else [a for a in self._answers.values() if a.group == group]

    def _check_for(self, trade_id: int) -> str:
        return "all-or-none" if len(self._group(trade_id)) > 1 else "broker"

    def _outcome(self, trade_id: int) -> tuple[int, bool]:
        """The first refusal nullifies every trade of a group, and the last fill releases them all."""
        answers = self._group(trade_id)
        refusals = [answer.due_ns for answer in answers if not answer.filled]
        return (min(refusals), False) if refusals else (max(answer.due_ns for answer in answers), True)

"""5.34(c): the risk monitor's counts."""

from collections import deque
from typing import Final

from exchange.model import rules
from exchange.model.commands import LockOut, ResetRisk
from exchange.model.events import RiskChanged
from exchange.model.prices import MILLISECOND
from exchange.model.reasons import LOCKED_OUT, Reason, Refusal
from exchange.venue.order import Order
from exchange.venue.state import State

PULLED: Final = Reason("A", "the risk monitor pulled the firm's interest", rules.RISK_MONITOR)


def count_execution(state: State, efid: str, underlying: str, contracts: int) -> None:
    """Trip the monitor if this execution reaches a limit. The firm's interest is pulled once the trade is complete."""
    firm = state.firm_of(efid)
    for index, limit in enumerate(state.risk_limits.get(firm, ())):
        if limit.underlying not in (None, underlying) or (firm, underlying) in state.tripped:
            continue
        # The first entry is the last execution that has left the window; it holds the total to count from.
        window = state.executions.setdefault((firm, underlying, index), deque([(0, 0)]))
        window.append((state.now_ns, window[-1][1] + contracts))
        while window[1][0] <= state.now_ns - limit.window_ms * MILLISECOND:
            window.popleft()
        traded, executions = window[-1][1] - window[0][1], len(window) - 1
        if (limit.contracts and traded >= limit.contracts) or (limit.executions and executions >= limit.executions):
            state.tripped[firm, underlying] = None
            state.to_pull.append((firm, underlying))
            state.events.append(RiskChanged(state.now_ns, firm, underlying, True))


def has_stopped(state: State, order: Order) -> bool:
    """Whether the monitor has tripped for the firm of an order that is already acknowledged."""
    underlying = state.books[order.symbol].underlying.symbol
    return (state.firm_of(order.terms.efid), underlying) in state.tripped


def check_not_tripped(state: State, efid: str, underlying: str) -> None:
    firm = state.firm_of(efid)
    if (firm, underlying) in state.tripped:
        raise Refusal("A", f"the risk monitor has stopped {firm} in {underlying} until it resets", rules.RISK_MONITOR)
    if (efid, "", "") in state.lockouts:
        raise Refusal("A", LOCKED_OUT, rules.RISK_MONITOR)
    if (efid, underlying, "") in state.lockouts:
        raise Refusal("A", f"{efid} has locked itself out of {underlying} until it resets", rules.RISK_MONITOR)


def lock_out(state: State, command: LockOut) -> None:
    if command.underlying:
        state.underlying(command.underlying)
    state.lockouts[command.efid, command.underlying, command.group] = None


def reset(state: State, command: ResetRisk) -> None:
    firm = state.firm_of(command.efid)
    underlyings = [state.underlying(command.underlying).symbol] if command.underlying else list(state.underlyings)
    if command.lockout:
        state.lockouts.pop((command.efid, command.underlying, command.group), None)
    for underlying in underlyings if command.counters else ():
        for index in range(len(state.risk_limits.get(firm, ()))):
            state.executions.pop((firm, underlying, index), None)
        if (firm, underlying) in state.tripped:
            del state.tripped[firm, underlying]
            state.events.append(RiskChanged(state.now_ns, firm, underlying, False))

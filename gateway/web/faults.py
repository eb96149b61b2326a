"""The routes that make things go wrong on demand, so that users can see their programs cope."""

from collections.abc import Callable
from decimal import Decimal
from typing import Annotated

from msgspec import Meta

from exchange.model.commands import AmendTrade
from exchange.model.events import Filled
from exchange.model.prices import MILLISECOND
from gateway.cboe_ids import read_execution
from gateway.errors import UserError
from gateway.sequencer.participant import NEVER
from gateway.settings.convert import suggest
from gateway.web.context import Context, FixSession, SessionView
from gateway.web.routes import Missing, demand, route
from gateway.web.values import DONE, Body, Done, Symbol, Text, read_id, read_price, read_symbol

Count = Annotated[int, Meta(ge=1, le=1_000_000)]


class Logout(Body, frozen=True):
    text: Text = "Logged out on demand"


class Skip(Body, frozen=True):
    count: Count = 1


class Delay(Body, frozen=True):
    delay_ms: Annotated[int, Meta(ge=0, le=86_400_000)]


class Rejection(Body, frozen=True):
    count: Annotated[int, Meta(ge=0, le=1_000_000)] = 1
    text: Text = ""


class Correction(Body, frozen=True):
    price: Decimal
    symbol: Symbol = ""


@route("POST", "/api/sessions/{CompID}/reset")
def reset(context: Context, comp_id: str) -> SessionView:
    """Disconnect a session, set both its sequence numbers to 1, and forget what it was sent."""
    return _cause(context, comp_id, lambda session: session.reset())


@route("POST", "/api/sessions/{CompID}/drop")
def drop(context: Context, comp_id: str) -> SessionView:
    """Cut a session's connection, with no Logout."""
    return _cause(context, comp_id, lambda session: session.drop())


@route("POST", "/api/sessions/{CompID}/logout")
def logout(context: Context, comp_id: str, body: Logout) -> SessionView:
    """Send a session a Logout."""
    return _cause(context, comp_id, lambda session: session.logout(body.text))


@route("POST", "/api/sessions/{CompID}/skip-sequence")
def skip_sequence(context: Context, comp_id: str, body: Skip) -> SessionView:
    """Leave a gap in the numbers before the session's next message."""
    return _cause(context, comp_id, lambda session: session.skip_numbers(body.count))


@route("POST", "/api/sessions/{CompID}/hold")
def hold(context: Context, comp_id: str) -> SessionView:
    """Keep back a session's application messages until they are released. Heartbeats go on."""
    return _cause(context, comp_id, lambda session: session.delay(NEVER))


@route("POST", "/api/sessions/{CompID}/delay")
def delay(context: Context, comp_id: str, body: Delay) -> SessionView:
    """Keep back each of a session's application messages for a while, in exchange time."""
    return _cause(context, comp_id, lambda session: session.delay(body.delay_ms * MILLISECOND or None))


@route("POST", "/api/sessions/{CompID}/release")
def release(context: Context, comp_id: str) -> SessionView:
    """End a hold or a delay, and send what was kept back."""
    return _cause(context, comp_id, lambda session: session.delay(None))


@route("POST", "/api/sessions/{CompID}/reject-next")
def reject_next(context: Context, comp_id: str, body: Rejection) -> SessionView:
    """Reject the session's next orders, whatever they say. A count of 0 calls it off."""
    return _cause(context, comp_id, lambda session: session.reject_next(body.count, body.text or "rejected on demand"))


@route("POST", "/api/trades/{ExecID}/bust")
def bust(context: Context, exec_id: str) -> Done:
    """Bust the trade that a fill belongs to, for all its parties."""
    demand(context, AmendTrade(_fills(context, exec_id)))
    return DONE


@route("POST", "/api/trades/{ExecID}/correct")
def correct(context: Context, exec_id: str, body: Correction) -> Done:
    """Correct the price of the trade that a fill belongs to: in a complex trade, that of one leg.

    The leg is `symbol`, or else the one that the ExecID reports.
    """
    fills = _fills(context, exec_id)
    symbols = _symbols_by_exec_id(fills)
    symbol = read_symbol(context, body.symbol) or symbols.get(_in_decimal(exec_id))
    if symbol not in symbols.values():
        raise UserError(f"name the leg to correct: {', '.join(dict.fromkeys(symbols.values()))}")
    demand(context, AmendTrade(fills, read_price(body.price, "price"), symbol or ""))
    return DONE


def _cause(context: Context, comp_id: str, fault: Callable[[FixSession], None]) -> SessionView:
    if comp_id not in context.sessions:
        raise Missing(f"there is no session {comp_id[:40]!r}; {suggest(comp_id[:40], context.sessions)}")
    fault(context.sessions[comp_id])
    return SessionView(**context.sessions[comp_id].status())


def _fills(context: Context, exec_id: str) -> tuple[Filled, ...]:
    """A leg's ExecID is its package's with a suffix, and names the same trade."""
    journal = context.sequencer.journal
    fills = journal.fills_of_trade(read_id(_in_decimal(exec_id).partition("-")[0], "fill"))
    if not fills:
        raise Missing(f"there is no fill with ExecID {exec_id[:40]}")
    if fills[0].trade_id in journal.busted_trade_ids:
        raise UserError("that trade is already busted")
    return fills


def _in_decimal(exec_id: str) -> str:
    fill, leg = read_execution(exec_id) or (exec_id, 0)
    return f"{fill}-{leg}" if leg else str(fill)


def _symbols_by_exec_id(fills: tuple[Filled, ...]) -> dict[str, str]:
    """What each simple fill and each leg fill traded."""
    legs = {f"{fill.exec_id}-{number}": leg.symbol for fill in fills for number, leg in enumerate(fill.legs, 1)}
    return legs | {str(fill.exec_id): fill.symbol for fill in fills if not fill.legs}

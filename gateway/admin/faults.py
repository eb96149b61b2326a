"""The routes that make things go wrong on demand, so that users can see their programs cope."""

from decimal import Decimal
from typing import Annotated

from msgspec import Meta

from exchange.model.commands import AmendTrade
from exchange.model.events import Filled
from exchange.model.prices import MILLISECOND
from gateway.admin.routes import Missing, demand, route
from gateway.admin.values import DONE, Body, Done, Symbol, Text, read_id, read_price, read_symbol
from gateway.errors import UserError
from gateway.fix import Connection
from gateway.server import Server
from gateway.server.lines import NEVER, Line, SessionView
from gateway.settings.convert import suggest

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
def reset(server: Server, comp_id: str) -> SessionView:
    """Disconnect a session, set both its sequence numbers to 1, and forget what it was sent."""
    line = _line(server, comp_id)
    connection = line.session.connection
    with server.sequencer.batch():
        line.session.reset()
    if connection is not None:
        connection.context.flush()
    return line.view()


@route("POST", "/api/sessions/{CompID}/drop")
def drop(server: Server, comp_id: str) -> SessionView:
    """Cut a session's connection, with no Logout."""
    line = _line(server, comp_id)
    connection = _connection(line)
    connection.context.drop("Dropped on demand")
    with server.sequencer.batch():  # So that cancel on disconnect is done when the POST returns.
        connection.close("Dropped on demand")
    return line.view()


@route("POST", "/api/sessions/{CompID}/logout")
def logout(server: Server, comp_id: str, body: Logout) -> SessionView:
    """Send a session a Logout."""
    line = _line(server, comp_id)
    with server.sequencer.batch():
        _connection(line).logout(body.text)
    return line.view()


@route("POST", "/api/sessions/{CompID}/skip-sequence")
def skip_sequence(server: Server, comp_id: str, body: Skip) -> SessionView:
    """Leave a gap in the numbers before the session's next message."""
    line = _line(server, comp_id)
    with server.sequencer.batch():
        line.session.skip_number(body.count)
    return line.view()


@route("POST", "/api/sessions/{CompID}/hold")
def hold(server: Server, comp_id: str) -> SessionView:
    """Keep back a session's application messages until they are released. Heartbeats go on."""
    return _delay(server, comp_id, NEVER)


@route("POST", "/api/sessions/{CompID}/delay")
def delay(server: Server, comp_id: str, body: Delay) -> SessionView:
    """Keep back each of a session's application messages for a while, in exchange time."""
    return _delay(server, comp_id, body.delay_ms * MILLISECOND or None)


@route("POST", "/api/sessions/{CompID}/release")
def release(server: Server, comp_id: str) -> SessionView:
    """End a hold or a delay, and send what was kept back."""
    return _delay(server, comp_id, None)


@route("POST", "/api/sessions/{CompID}/reject-next")
def reject_next(server: Server, comp_id: str, body: Rejection) -> SessionView:
    """Reject the session's next orders, whatever they say. A count of 0 calls it off."""
    line = _line(server, comp_id)
    line.reject_next(body.count, body.text or "rejected on demand")
    return line.view()


@route("POST", "/api/trades/{ExecID}/bust")
def bust(server: Server, exec_id: str) -> Done:
    """Bust the trade that a fill belongs to, for all its parties."""
    demand(server, AmendTrade(_fills(server, exec_id)))
    return DONE


@route("POST", "/api/trades/{ExecID}/correct")
def correct(server: Server, exec_id: str, body: Correction) -> Done:
    """Correct the price of the trade that a fill belongs to: in a complex trade, that of one leg.

    The leg is `symbol`, or else the one that the ExecID reports.
    """
    fills = _fills(server, exec_id)
    symbols = _symbols_by_exec_id(fills)
    symbol = read_symbol(body.symbol) or symbols.get(exec_id)
    if symbol not in symbols.values():
        raise UserError(f"name the leg to correct: {', '.join(dict.fromkeys(symbols.values()))}")
    demand(server, AmendTrade(fills, read_price(body.price, "price"), symbol or ""))
    return DONE


def _line(server: Server, comp_id: str) -> Line:
    if comp_id not in server.lines:
        raise Missing(f"there is no session {comp_id[:40]!r}; {suggest(comp_id[:40], server.lines)}")
    return server.lines[comp_id]


def _connection(line: Line) -> Connection:
    session = line.session
    if session.connection is None or not session.logged_on:
        raise UserError(f"{session.comp_id} is not logged on")
    return session.connection


def _delay(server: Server, comp_id: str, delay_ns: int | None) -> SessionView:
    line = _line(server, comp_id)
    server.sequencer.delay(line, delay_ns)
    return line.view()


def _fills(server: Server, exec_id: str) -> tuple[Filled, ...]:
    """A leg's ExecID is its package's with a suffix, and names the same trade."""
    journal = server.sequencer.journal
    fills = journal.fills_of_trade(read_id(exec_id.partition("-")[0], "fill"))
    if not fills:
        raise Missing(f"there is no fill with ExecID {exec_id[:40]}")
    if fills[0].trade_id in journal.busted_trade_ids:
        raise UserError("that trade is already busted")
    return fills


def _symbols_by_exec_id(fills: tuple[Filled, ...]) -> dict[str, str]:
    """What each simple fill and each leg fill traded."""
    legs = {f"{fill.exec_id}-{number}": leg.symbol for fill in fills for number, leg in enumerate(fill.legs, 1)}
    return legs | {str(fill.exec_id): fill.symbol for fill in fills if not fill.legs}

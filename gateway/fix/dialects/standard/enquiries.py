"""Requests that only the standard has: trading status, and cancels and status in bulk."""

from typing import Final, Literal, NamedTuple

from exchange.model.commands import MassCancel
from exchange.model.events import Status
from exchange.model.reasons import Reason
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.echo import routing_field
from gateway.fix.dialects.fields import MAX_TEXT, Fields, refusal
from gateway.fix.dialects.progress import NO_QUANTITIES, time_field
from gateway.fix.dialects.spreadpit.instructions import read_efid
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.orders import SIMPLE_SIDES
from gateway.fix.dialects.standard.notices import status_fields
from gateway.fix.protocol import Message, encode_fields
from gateway.settings import SessionSettings

Kind = Literal["all", "simple", "complex"]

SESSIONS: Final = ("GTH", "RTH", "CURB")
"""The values of TradingSessionID (336)."""

_SCOPES: Final = {"1": "security", "2": "underlying", "5": "type", "7": "all"}
_QUOTE_SCOPES: Final = {"1": "security", "2": "type", "3": "underlying", "4": "all"}
_KINDS: Final[dict[str, Kind]] = {"OPT": "simple", "MLEG": "complex"}
_OPEN, _CLOSED = 2, 3  # TradSesStatus (340)


class Selection(NamedTuple):
    """Which of a session's orders a bulk request means. What is empty or 0 leaves none out."""

    efid: str
    symbol: str
    kind: Kind
    side: int


def read_selection(fields: Fields, tag: int, profile: SessionSettings, names: Names) -> Selection:
    """`tag` is MassCancelRequestType (530) or MassStatusReqType (585)."""
    scope = read.choice(fields, tag, _SCOPES)
    return Selection(
        read_efid(fields, profile) if tags.OnBehalfOfCompID in fields else "",
        _read_scope(fields, scope, names),
        read.choice(fields, tags.SecurityType, _KINDS) if scope == "type" else "all",
        read.choice(fields, tags.Side, SIMPLE_SIDES) if tags.Side in fields else 0,
    )


def read_mass_cancel(fields: Fields, profile: SessionSettings, names: Names, firm: str) -> MassCancel:
    client_id, chosen = read.text(fields, tags.ClOrdID), read_selection(fields, 530, profile, names)
    scope = fields[tags.MassCancelRequestType]
    echo = (routing_field(fields) + encode_fields([(11, client_id), (530, scope), (531, scope)])).encode("latin-1")
    return MassCancel(
        profile.comp_id, client_id, chosen.efid, chosen.symbol, echo=echo, kind=chosen.kind, side=chosen.side, firm=firm
    )


def mass_cancel_refused(request: Fields, reason: Reason) -> str:
    """The body of an r."""
    scope = request[tags.MassCancelRequestType]
    why = 0 if scope not in _SCOPES else int(scope) if reason.code == "Y" and scope in "12" else 99
    ids = [(11, request[tags.ClOrdID][:MAX_TEXT]), (37, "NONE"), (530, scope)]
    return routing_field(request) + encode_fields([*ids, (531, 0), (532, why), (58, str(reason))])


def read_quote_cancel(message: Message, profile: SessionSettings, names: Names) -> list[MassCancel]:
    fields = message.fields
    quote_id, scope = read.text(fields, tags.QuoteID), read.choice(fields, tags.QuoteCancelType, _QUOTE_SCOPES)
    entries = [entry.fields for entry in message.group(tags.NoQuoteEntries)]
    symbols = [""]
    if scope in ("security", "underlying"):
        if not entries:
            raise refusal(tags.NoQuoteEntries, "must name what to cancel")
        symbols = [_read_scope(entry, scope, names) for entry in entries]
    elif scope == "type" and entries and all(entry.get(tags.SecurityType, "OPT") != "OPT" for entry in entries):
        symbols = []
    efid = read_efid(fields, profile) if tags.OnBehalfOfCompID in fields else ""
    return [MassCancel(profile.comp_id, quote_id, efid, symbol, kind="quotes") for symbol in symbols]


def quotes_cancelled(request: Fields) -> str:
    """The body of a b, whose status has the numbers of QuoteCancelType."""
    return routing_field(request) + encode_fields([(117, request[tags.QuoteID]), (297, request[tags.QuoteCancelType])])


def mass_status_fields(request: Fields, total: int, last: bool) -> str:
    return f"584={read.text(request, tags.MassStatusReqID)}\x01911={total}\x01912={'Y' if last else 'N'}\x01"


def no_orders(request: Fields, time_ns: int) -> str:
    """The one report that answers a request for the status of nothing."""
    return (
        f"{routing_field(request)}54=7\x0155=[N/A]\x0137=NONE\x0117=0\x01150=I\x0139=8\x01{NO_QUANTITIES}"
        f"{mass_status_fields(request, 0, True)}58=O: no live order matches\x01{time_field(time_ns)}"
    )


def security_status(
    request_id: str, symbol: str, status: Status | None, session: str | None, names: Names, asked: bool, time_ns: int
) -> str:
    """The body of an f. What is not listed has no status."""
    start = encode_fields([(324, request_id), (55, symbol), (325, "N" if asked else "Y")])
    state = "326=20\x01" if status is None else status_fields(status, session, names.version)
    return start + state + time_field(time_ns)


def read_session(fields: Fields) -> str:
    """The trading session that a request names, or ""."""
    session = fields.get(tags.TradingSessionID, "")
    if session and session not in SESSIONS:
        raise refusal(tags.TradingSessionID, f"must be one of {', '.join(SESSIONS)}")
    return session


def session_state(session: str, running: frozenset[str]) -> tuple[str, bool]:
    """The session that was named, or else the one that is running, and whether it is open."""
    session = session or next((each for each in ("RTH", *SESSIONS) if each in running), "RTH")
    return session, session in running


def session_status(request_id: str, session: str, is_open: bool, asked: bool) -> str:
    """The body of an h."""
    status = _OPEN if is_open else _CLOSED
    return encode_fields([(335, request_id), (336, session), (325, "N" if asked else "Y"), (340, status)])


def _read_scope(fields: Fields, scope: str, names: Names) -> str:
    if scope == "underlying":
        return names.underlying(fields.get(tags.UnderlyingSymbol) or read.text(fields, tags.Symbol))
    if scope != "security":
        return ""
    symbol = names.symbol(fields)
    names.underlying(symbol)  # which refuses what is not listed
    return symbol

"""Writes the answers to requests that are not orders."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Final

from exchange.model.commands import DefineStrategy
from exchange.model.events import MassCancelled, QuotesAcknowledged, StrategyDefined
from exchange.model.instruments import Series, Strategy
from exchange.model.reasons import Reason
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.echo import routing_field
from gateway.fix.dialects.fields import MAX_TEXT, Fields
from gateway.fix.dialects.instruments import NO_SYMBOL, agrees, root_of
from gateway.fix.dialects.progress import NO_QUANTITIES, time_field
from gateway.fix.dialects.spreadpit.changes import NO_SUCH_ORDER
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.quotes import SentQuote
from gateway.fix.dialects.versions import state_fields
from gateway.fix.protocol import Message, clean, encode_fields

FINISHED: Final = ("2", "3", "4")
"""The values of OrdStatus at which it is too late for a cancel."""
FRAGMENT: Final = 100
"""The instruments in one message of a list."""

_TOO_LATE, _UNKNOWN_ORDER, _EXCHANGE_OPTION = 0, 1, 2  # CxlRejReason (102)
_ENTRY_REASONS: Final = {"Y": 1, "H": 2, "M": 3, "D": 6}
_INVALID_PRICE: Final = 8


class AnswerWriter:
    def __init__(self, context: Context, version: str, names: Names, echoes: Echoes) -> None:
        self._context, self._version, self._names, self._echoes = context, version, names, echoes

    # Orders

    def cancel_reject(self, request: Fields, order_id: int, status: str, reason: Reason) -> str:
        """An unknown order has the id 0."""
        why = _TOO_LATE if status in FINISHED else _UNKNOWN_ORDER if reason.code == "O" else _EXCHANGE_OPTION
        return self._routing(request) + encode_fields(
            [
                (37, self._names.order_id(order_id) if order_id else "NONE"),
                (11, request.get(tags.ClOrdID, "NONE")),
                (41, request.get(tags.OrigClOrdID, "NONE")),
                (39, status),
                (434, 1 if request[35] == "F" else 2),
                (102, why),
                (58, self._refusal_text(reason, status)),
            ]
        )

    def status_request(self, request: Fields) -> str:
        """What a status repeats of its request."""
        return encode_fields([(790, read.text(request, tags.OrdStatusReqID, ""))])

    def unknown_order(self, request: Fields) -> str:
        details = [(11, request.get(tags.ClOrdID)), (103, 5), (58, str(Reason("O", NO_SUCH_ORDER)))]
        return (
            f"{self._echoes.unread(request)}37=NONE\x0117=0\x01{state_fields('I', '8', self._version)}{NO_QUANTITIES}"
            f"{self.status_request(request)}{encode_fields(details)}{time_field(self._context.engine.now_ns)}"
        )

    def mass_cancelled(self, event: MassCancelled, seq: int) -> tuple[str, str]:
        """The MsgType and body of the summary. `seq` is its MsgSeqNum, which makes its ExecID unique."""
        return "8", (
            f"{event.echo.decode('latin-1')}37=NONE\x0117=M{seq}-{event.time_ns}\x01"
            f"{state_fields('M', '4', self._version)}11={event.client_id}\x017696={event.count}\x01"
            f"{NO_QUANTITIES}{time_field(event.time_ns)}"
        )

    # Strategies

    def definition(self, request: Fields, command: DefineStrategy, event: StrategyDefined) -> str:
        if event.strategy is None:
            return self.definition_refused(request, event.reason)
        symbol = event.strategy.symbol
        return (
            f"{self._definition_ids(request)}323={2 if event.reduced else 1}\x0154={2 if event.reversed else 1}\x01"
            f"55={symbol}\x0148={symbol}\x01167=MLEG\x01{self._names.legs_group(event.strategy.legs)}"
        )

    def definition_refused(self, request: Fields, reason: Reason | None) -> str:
        return self._definition_ids(request) + encode_fields([(323, 5), (58, str(reason or ""))])

    def descriptions(self, message: Message) -> list[str] | None:
        """The answers to a definition request that only asks, in a dialect that has such requests."""
        return None

    # Lists

    def security_list(self, request: Fields) -> Iterable[str]:
        """The bodies of the y messages that answer an x. Each is written when it is taken."""
        request_id = read.text(request, tags.SecurityReqID)
        start = f"320={request_id}\x01322={request_id}\x01"
        if request[tags.SecurityListRequestType] not in ("0", "1", "3", "4"):
            return [f"{start}560=1\x01393=0\x01893=Y\x01"]
        listed = self.listing(request)
        if not listed:
            return [f"{start}560=2\x01393=0\x01893=Y\x01"]
        return map(partial(self._fragment, start, listed), range(0, len(listed), FRAGMENT))

    def _fragment(self, start: str, listed: Sequence[Series | Strategy], first: int) -> str:
        entries = [
            self._listed_series(each) if isinstance(each, Series) else self._listed_strategy(each)
            for each in listed[first : first + FRAGMENT]
        ]
        last = "Y" if first + FRAGMENT >= len(listed) else "N"
        return f"{start}560=0\x01393={len(listed)}\x01893={last}\x01146={len(entries)}\x01{''.join(entries)}"

    def listing(self, request: Fields) -> Sequence[Series | Strategy]:
        """The series that agree with whatever the request says of an instrument; with 167=MLEG, the strategies."""
        view, name = self._context.view, request.get(tags.SecurityID) or request.get(tags.Symbol, "*")
        name = self._names.symbol({tags.Symbol: "*" if name == NO_SYMBOL else name})
        kind = request.get(tags.SecurityType, "OPT")
        if kind == "MLEG":
            return [s for s in view.all_strategies() if name in ("*", s.symbol, s.underlying, root_of(s.legs))]
        named = [s for s in view.all_series() if name in ("*", s.symbol, s.underlying, s.root)] if kind == "OPT" else []
        return [each for each in named if agrees(request, each.symbol)]

    # Quotes

    def quotes_acknowledged(self, event: QuotesAcknowledged, refused: Sequence[tuple[SentQuote, Reason]]) -> str:
        start = f"{event.echo.decode('latin-1')}117={clean(event.client_id)}\x01"
        if not refused:
            return start + "297=0\x01"
        sets: dict[str, list[str]] = {}
        for (set_id, fields), reason in refused:
            sets.setdefault(set_id[:MAX_TEXT], []).append(self._refused_entry(fields, reason))
        groups = [f"302={set_id}\x01295={len(entries)}\x01{''.join(entries)}" for set_id, entries in sets.items()]
        outcome = encode_fields([(297, 5), (58, self._refusal_text(refused[0][1])), (296, len(sets))])
        return start + outcome + "".join(groups)

    def quotes_refused(self, request: Fields, reason: Reason) -> str:
        outcome = [(117, request[tags.QuoteID][:MAX_TEXT]), (297, "5"), (58, self._refusal_text(reason))]
        return self._routing(request) + encode_fields(outcome)

    def _listed_series(self, series: Series) -> str:
        name, _, terms = self._names.instrument_fields(series.symbol).partition("\x01")
        return f"{name}\x0148={series.symbol}\x0122=8\x01{terms}231={series.multiplier}\x01"

    def _listed_strategy(self, strategy: Strategy) -> str:
        return self._names.instrument_fields(strategy.symbol) + self._names.legs_group(strategy.legs)

    def _refused_entry(self, fields: Fields, reason: Reason) -> str:
        return refused_entry(fields, reason) + encode_fields([(58, self._refusal_text(reason))])

    def _routing(self, request: Fields) -> str:
        return routing_field(request)

    def _refusal_text(self, reason: Reason, status: str = "") -> str:
        return str(reason)

    def _definition_ids(self, request: Fields) -> str:
        """FIX names a definition request by tag 320, and Cboe by tag 11. The answer has whichever came."""
        client_id = request.get(tags.ClOrdID, "")[:MAX_TEXT]
        request_id = request.get(tags.SecurityReqID, client_id)[:MAX_TEXT]
        return routing_field(request) + encode_fields([(11, client_id), (320, request_id), (322, request_id or "NONE")])


def is_as_sent(command: DefineStrategy, strategy: Strategy) -> bool:
    """Whether the legs came in the strategy's own order, on its sides and in its ratios."""
    sent, defined = ([(leg.symbol, leg.side, leg.ratio) for leg in each] for each in (command.legs, strategy.legs))
    return sent == defined


def refused_entry(fields: Fields, reason: Reason) -> str:
    names = [(299, fields[tags.QuoteEntryID][:MAX_TEXT]), (55, fields.get(tags.Symbol, "")[:MAX_TEXT])]
    return encode_fields([*names, (368, _ENTRY_REASONS.get(reason.code, _INVALID_PRICE))])

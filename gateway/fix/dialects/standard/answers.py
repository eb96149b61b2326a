"""The standard's answers to requests that are not orders."""

from exchange.model.commands import DefineStrategy
from exchange.model.events import MassCancelled, StrategyDefined
from exchange.model.instruments import Portfolio, Series, Strategy
from exchange.model.reasons import Reason, Refusal
from gateway.fix.dialects import tags
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.echo import routing_field
from gateway.fix.dialects.fields import MAX_TEXT, Fields
from gateway.fix.dialects.progress import time_field
from gateway.fix.dialects.spreadpit.answers import FRAGMENT, AnswerWriter, is_as_sent, refused_entry
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.standard.names import StandardNames, related_symbol
from gateway.fix.protocol import FIX42, Message, encode_fields


class StandardAnswerWriter(AnswerWriter):
    def __init__(self, context: Context, version: str, names: Names, echoes: Echoes) -> None:
        super().__init__(context, version, names, echoes)
        self._standard = StandardNames(context, version)
        self._one = "393=1\x01" if version == FIX42 else ""

    def status_request(self, request: Fields) -> str:
        return "" if self._version == FIX42 else super().status_request(request)

    def mass_cancelled(self, event: MassCancelled, seq: int) -> tuple[str, str]:
        echo = event.echo.decode("latin-1")
        return "r", f"{echo}37=M{seq}-{event.time_ns}\x01533={event.count}\x01{time_field(event.time_ns)}"

    def definition(self, request: Fields, command: DefineStrategy, event: StrategyDefined) -> str:
        if event.strategy is None:
            return self.definition_refused(request, event.reason)
        return self._defined(request, event.strategy, 1 if is_as_sent(command, event.strategy) else 2)

    def definition_refused(self, request: Fields, reason: Reason | None) -> str:
        return super().definition_refused(request, reason) + ("393=0\x01" if self._version == FIX42 else "")

    def descriptions(self, message: Message) -> list[str] | None:
        """Without legs, a request asks what an instrument is. FIX 4.2 also lists the series this way."""
        fields = message.fields
        if message.group(tags.NoLegs) or message.group(tags.NoRelatedSym):
            return None
        if fields.get(tags.SecurityRequestType) == "3" and self._version == FIX42:
            symbols = [each.symbol for each in self.listing(fields) if isinstance(each, Series)]
            start = f"{self._definition_ids(fields)}323={4 if symbols else 6}\x01393={len(symbols)}\x01"
            pieces = [symbols[first : first + FRAGMENT] for first in range(0, len(symbols), FRAGMENT)]
            return [f"{start}146={len(each)}\x01{''.join(map(related_symbol, each))}" for each in pieces] or [start]
        if tags.Symbol not in fields and tags.SecurityID not in fields:
            return None
        symbol = self._names.symbol(fields)
        instrument = self._context.view.instrument(symbol)
        if instrument is None:
            raise Refusal("Y", f"{symbol} is not listed, and the request has no legs to define")
        return [self._defined(fields, instrument, 1)]

    def _defined(self, request: Fields, instrument: Series | Strategy | Portfolio, response: int) -> str:
        start = f"{self._definition_ids(request)}323={response}\x01{self._one}"
        if isinstance(instrument, Strategy):
            return start + self._listed_strategy(instrument)
        return f"{start}{self._standard.identity(instrument.symbol)}231={instrument.multiplier}\x01"

    def _listed_series(self, series: Series) -> str:
        return f"{self._standard.identity(series.symbol)}231={series.multiplier}\x01"

    def _listed_strategy(self, strategy: Strategy) -> str:
        return self._standard.identity(strategy.symbol) + self._standard.definition_legs(strategy.legs)

    def _refused_entry(self, fields: Fields, reason: Reason) -> str:
        return refused_entry({tags.Symbol: fields.get(tags.SecurityID, "")} | fields, reason)

    def _definition_ids(self, request: Fields) -> str:
        request_id = request.get(tags.SecurityReqID, request.get(tags.ClOrdID, "NONE"))[:MAX_TEXT]
        return routing_field(request) + encode_fields([(320, request_id), (322, request_id)])

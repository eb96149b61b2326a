"""Cboe's answers to requests that are not orders."""

from exchange.model.commands import DefineStrategy
from exchange.model.events import MassCancelled, StrategyDefined
from exchange.model.instruments import Series
from exchange.model.reasons import Reason
from gateway.cboe_ids import short_symbol
from gateway.fix.dialects import tags
from gateway.fix.dialects.cboe.echoes import routing_fields
from gateway.fix.dialects.cboe.reports import NO_FILL, reason_text
from gateway.fix.dialects.fields import MAX_TEXT, Fields
from gateway.fix.dialects.instruments import root_of
from gateway.fix.dialects.progress import NO_QUANTITIES, time_field
from gateway.fix.dialects.spreadpit.answers import FINISHED, AnswerWriter, is_as_sent
from gateway.fix.protocol import encode_fields


class CboeAnswerWriter(AnswerWriter):
    def cancel_reject(self, request: Fields, order_id: int, status: str, reason: Reason) -> str:
        repeated = _repeated(request, tags.Account, tags.MassCancelID)
        return super().cancel_reject(request, order_id, status, reason) + repeated

    def unknown_order(self, request: Fields) -> str:
        return super().unknown_order(request) + NO_FILL

    def mass_cancelled(self, event: MassCancelled, seq: int) -> tuple[str, str]:
        return "8", (
            f"{event.echo.decode('latin-1')}37=NONE\x0117=0\x01150=M\x0139=4\x0120=3\x01"
            f"{encode_fields([(11, event.client_id)])}7696={event.count}\x01{NO_QUANTITIES}{NO_FILL}"
            f"{time_field(event.time_ns)}"
        )

    def definition(self, request: Fields, command: DefineStrategy, event: StrategyDefined) -> str:
        """With no side to say how the legs were turned, any change at all is flagged."""
        strategy = event.strategy
        if strategy is None:
            return self.definition_refused(request, event.reason)
        count = self._context.view.count_defined(command.session, root_of(strategy.legs))
        return (
            f"{self._definition_ids(request)}323={1 if is_as_sent(command, strategy) else 2}\x01"
            f"{self._names.instrument_fields(strategy.symbol)}8641={count}\x01{self._names.legs_group(strategy.legs)}"
        )

    def _listed_series(self, series: Series) -> str:
        name = short_symbol(self._context.view, series.symbol)
        return f"55={name}\x01" + super()._listed_series(series).partition("\x01")[2]

    def _routing(self, request: Fields) -> str:
        return routing_fields(request)

    def _refusal_text(self, reason: Reason, status: str = "") -> str:
        return reason_text(reason, too_late=status in FINISHED)

    def _definition_ids(self, request: Fields) -> str:
        client_id = request.get(tags.ClOrdID, request.get(tags.SecurityReqID, ""))[:MAX_TEXT]
        return routing_fields(request) + encode_fields([(11, client_id)]) + _repeated(request, tags.Account)


def _repeated(request: Fields, *repeated: int) -> str:
    return encode_fields([(tag, request.get(tag, "")[:MAX_TEXT]) for tag in repeated])

"""The standard's execution reports. The paragraph is in 58, and a bust or a correction is a report like any other."""

import re
from typing import Final

from exchange.model import events as on
from exchange.model.events import Filled
from exchange.model.terms import NewOrder
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.progress import is_done_for_day, order_status, price_fields, time_field
from gateway.fix.dialects.report_layouts import ReportLayouts, Spelling
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.reports import ReportWriter, repricing_text
from gateway.fix.dialects.versions import convert
from gateway.fix.protocol import FIX42, SOH, clean

_LEG_TAGS: Final = (555, 600, 602, 603, 608, 609, 610, 611, 612, 623, 624, 654)
_ONLY_ON_44: Final = frozenset(
    map(str, (*_LEG_TAGS, 447, 448, 452, 453, 461, 527, 528, 529, 541, 548, 584, 693, 790, 851, 911, 912))
)
_ONLY_ON_42: Final = frozenset(map(str, (20, 47, 76, 109, 146, 205, 305, 309, 310, 311, 313, 314, 315, 316, 319, 393)))
_AMENDMENT: Final = re.compile(r"\x01150=([GH12])\x0139=(.)\x01(?:20=([12])\x01)?")
_SPELLING_42: Final = Spelling(
    identity="{0:security_id}17={exec_id}|",
    order_id="37={order_id}|",
    auction="",
    trade="58=[{rule}]|",
    leg="54={side}|{leg.symbol:instrument}",
    origin="128={efid:clean}|76={efid:clean}|109={session:clean}|",
)
_SPELLING_44: Final = Spelling(
    identity="48={symbol:clean}|22={symbol:source}|17={exec_id}|",
    order_id="37={order_id}|",
    auction="693={terms.auction_id}|",
    trade="851={more}|58=[{rule}]|",
    leg="54={side}|{leg.symbol:instrument}527={exec_id}|555=1|600={leg.symbol}|654={ref}|",
    origin="128={efid:clean}|453=2|448={efid:clean}|447=D|452=1|448={session:clean}|447=D|452=13|",
)


class StandardReportWriter(ReportWriter):
    def __init__(self, context: Context, version: str, names: Names, echoes: Echoes) -> None:
        super().__init__(context, version, names, echoes)
        self.amendment_type = "8"
        self._is_42 = version == FIX42
        self.write = ReportLayouts(
            _SPELLING_42 if self._is_42 else _SPELLING_44,
            self._states["00"],
            instrument=lambda symbol: names.instrument_fields(symbol) + names.security_id(symbol),
            security_id=self._security_id_of,
            source=lambda symbol: symbol and "8",
        )

    def filled(self, event: Filled) -> list[str]:
        liquidity = "" if event.venue == "opening" else "1" if event.added else "2"
        kind = "442=3\x01" if event.legs else "442=1\x01"
        return self._fill_reports(event, self._echoes.of(event.terms), liquidity, kind)

    def cancelled(self, event: on.Cancelled) -> list[str]:
        terms, reason = event.terms, event.reason
        details = f"{price_fields(terms.price)}58={self._text(reason)}\x01"
        return [self._report(event, "33" if is_done_for_day(terms, reason) else "44", details, event.request_id)]

    def repriced(self, event: on.Repriced) -> list[str]:
        details = f"{price_fields(event.price)}378=3\x01{repricing_text(event)}"
        return [self._report(event, "D" + order_status(event), details)]

    def amended(self, event: on.TradeAmended) -> list[str]:
        """A report must give the order's quantities, which a bust leaves as they are."""
        order = self._context.view.order(event.fill.order_id) or event.fill
        state = _amendment_state(event.price is None, order_status(order), self._version)
        fields = self._order_fields(order, clean(order.terms.client_id))
        return self._amendments(event, f"{state}{fields}{time_field(event.time_ns)}")

    def _security_id(self, terms: NewOrder, symbol: str) -> str:
        """On 4.2 a report has no legs. Those of a long-form order may be the reverse of its strategy's."""
        return "" if self._is_42 and not terms.symbol else self._names.security_id(symbol)

    def _security_id_of(self, event: on.OrderEvent) -> str:
        return self._security_id(event.terms, clean(event.symbol)) if event.symbol else ""

    def _nullity(self, event: on.Nullified) -> str:
        return "378=5\x01" if event.leaves else ""


def restate(msg_type: str, body: str, written_for: str, version: str) -> str:
    """A stored body for a client that has since changed version, less what that version has no place for."""
    match = _AMENDMENT.search(body) if msg_type == "8" and "\x0119=" in body else None
    if match:
        state = _amendment_state(match[1] == "H" or match[3] == "1", match[2], version)
        body = f"{body[: match.start()]}\x01{state}{body[match.end() :]}"
    elif msg_type == "8":
        body = convert(msg_type, body, written_for, version)
    dropped = _ONLY_ON_44 if version == FIX42 else _ONLY_ON_42 | ({"54"} if msg_type == "d" else set())
    kept = [field for field in body.split(SOH)[:-1] if field.partition("=")[0] not in dropped]
    if version == FIX42:
        kept = [{"54=B": "54=1", "54=C": "54=2"}.get(field, field) for field in kept if field != "167=MLEG"]
        kept += ["393=1"] if msg_type == "d" else []
    return SOH.join(kept) + SOH


def _amendment_state(bust: bool, status: str, version: str) -> str:
    if version == FIX42:
        return f"150={'2' if status == '2' else '1'}\x0139={status}\x0120={1 if bust else 2}\x01"
    return f"150={'H' if bust else 'G'}\x0139={status}\x01"

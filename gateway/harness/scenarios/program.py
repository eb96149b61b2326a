"""Waits for the user's own program, and judges what it sends. Its reports reach us by drop copy."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Any, Final

from exchange.model.instruments import Leg, Strategy
from exchange.model.prices import MILLISECOND, SECOND, dollars, dollars_or_none
from gateway.harness.scenarios.driver import Driver, Failure
from gateway.harness.scenarios.named_orders import NamedOrder, NamedOrders
from gateway.harness.scenarios.script import Await, CancelOrder, Cross, Order, ReplaceOrder, Scenario, Span, leg_text
from gateway.harness.scenarios.seen import Seen
from gateway.harness.scenarios.sender import Sender
from gateway.harness.scenarios.set_up import moment_ns
from gateway.harness.scenarios.symbols import orientation
from gateway.harness.scenarios.syntax.instructions import FLAGS, mtp_code
from gateway.wording import side_name

SILENCE_S: Final = 0.3
"""How long `await ... nothing` listens, unless it says."""
_LINGER_S: Final = 0.05
_MAX_LINGERS: Final = 10

_TAGS: Final = {
    "capacity": 47,
    "time_in_force": 59,
    "efid": 115,
    "handling": 9303,
    "coa": 9303,
    "all_or_none": 18,
    "not_held": 18,
}
"""The instructions that a drop copy shows."""


class ProgramJudge:
    def __init__(self, scenario: Scenario, named: NamedOrders, sender: Sender, driver: Driver) -> None:
        self._session, self._named, self._sender, self._driver = scenario.program, named, sender, driver
        self._has_other_business = scenario.awaits_only_responses
        self._held: list[Seen] = []
        """The answers to requests that no `await` has yet claimed, and what followed from them."""
        self._ready: list[Seen] = []
        self._strategies: dict[str, Strategy] = {}

    def set_aside(self, happened: list[Seen]) -> list[Seen]:
        """Keep back what cannot be named before an `await` has named its order, and return the rest."""
        rest: list[Seen] = []
        for seen in happened:
            (self._held if self._must_wait(seen) else rest).append(seen)
        return rest

    def ticket(self, awaited: Await) -> dict[str, Any] | None:
        """What the program is to send, as JSON. A response needs none: the notice asks for it."""
        match action := awaited.action:
            case Order(responds_to=""):
                return {"action": "order", **self._order_ticket(action)}
            case Cross():
                contras = [{"name": c.name, "quantity": c.quantity, **self._instructions(c)} for c in action.contras]
                limit = dollars_or_none(action.auto_match_limit)
                terms = {
                    "auto_match": action.auto_match,
                    "auto_match_limit": limit,
                    "last_priority": action.last_priority,
                }
                return {"action": action.kind, **self._order_ticket(action.agency), **terms, "contras": contras}
            case CancelOrder():
                return {"action": "cancel", "name": action.name}
            case ReplaceOrder():
                quantity, price = self._named[action.name].after(action)
                return {"action": "replace", "name": action.name, "quantity": quantity, "price": dollars_or_none(price)}
        return None

    async def receive(self, awaited: Await, patience_s: float) -> list[Seen]:
        """Judge the program's next request, and return all that happened meanwhile."""
        action = awaited.action
        default_s = SILENCE_S if action is None else patience_s
        limit_s = default_s if awaited.within_ns is None else awaited.within_ns / SECOND
        responds_to = action.responds_to if isinstance(action, Order) else ""
        request = await self._next_request(limit_s, self._sender.auction_id(responds_to) if responds_to else 0)
        self._strategies = {each.symbol: each for each in await self._driver.strategies()}
        if request is not None and action is None:
            raise Failure(f"{self._session} should have sent nothing, but sent {self._describe(request)}")
        if request is None and action is not None:
            raise Failure(await self._silence(limit_s, responds_to))
        if request is not None:
            self._refuse_if_rejected(request)
            if isinstance(action, Order):
                self._judge_order(action, request, awaited.spans)
            elif isinstance(action, Cross):
                self._judge_cross(action, request, awaited.spans)
            elif action is not None:
                self._judge_change(action, request, awaited.spans)
        held, self._held, ready, self._ready = self._held, [], self._ready, []
        return ready + self.set_aside(held)

    def lateness(self, awaited: Await) -> str:
        """The clock waits for the program, so say if a response that has been received would have missed a real one."""
        if not isinstance(action := awaited.action, Order) or not action.responds_to:
            return ""
        notice, acceptance = self._named[action.responds_to].notice, self._named[action.name].acceptance
        if not (notice and notice.sending_time and notice.lasting_ns and acceptance and acceptance.sending_time):
            return ""
        taken_ms = (acceptance.sending_time - notice.sending_time) // timedelta(milliseconds=1)
        period_ms = notice.lasting_ns // MILLISECOND
        late = f"the response took {taken_ms} ms; on a real clock the auction would have ended after {period_ms}"
        return late if taken_ms >= period_ms else ""

    def other_trades(self) -> set[int]:
        """The trades of its orders and quotes that no line has awaited."""
        return {seen.trade_id for seen in self._held if seen.kind == "fill"}

    async def linger(self) -> list[Seen]:
        """Let a response bot hedge its last fill while the scenario's market still stands."""
        happened: list[Seen] = []
        for _ in range(_MAX_LINGERS if self._has_other_business else 0):
            if not await self._driver.wait(_LINGER_S):
                break
            happened += self.set_aside(self._driver.take())
        return happened

    def finish(self) -> None:
        """Requests that nobody awaited do no harm, unless the exchange had to reject them."""
        for seen in self._held:
            self._refuse_if_rejected(seen)

    async def _silence(self, limit_s: float, responds_to: str) -> str:
        others = [seen for seen in self._held if seen.sent]
        text = f"{self._session} sent {'no response' if others else 'nothing'} within {limit_s:g} s"
        text += await self._driver.complaint(self._session)
        if responds_to:
            notice = self._named[responds_to].notice
            assert notice is not None
            for seen in [each for each in others if each.symbol == notice.symbol and not each.sent["auction_id"]][:1]:
                text += (
                    f"\nit sent {self._describe(seen)}; to make that a response, tag 9370 should be {notice.auction_id}"
                )
        return text

    def _must_wait(self, seen: Seen) -> bool:
        if seen.auction_id:
            starters = (
                each for each in self._held if each.kind == "accept" and each.sent and not each.sent["auction_id"]
            )
            if seen.kind == "notice":
                return any((each.symbol, each.sent["quantity"]) == (seen.symbol, seen.quantity) for each in starters)
            return any(each.auction_id == seen.auction_id for each in self._held)
        return bool(self._session) and seen.session == self._session and bool(seen.sent or not self._named.owner(seen))

    async def _next_request(self, limit_s: float, auction_id: int) -> Seen | None:
        deadline_s = time.monotonic() + limit_s
        while True:
            self._ready += self.set_aside(self._driver.take())
            for seen in self._held:
                if seen.sent and not (auction_id and _is_other_business(seen, auction_id)):
                    return seen
            if not await self._driver.wait(deadline_s - time.monotonic()):
                return None

    def _refuse_if_rejected(self, request: Seen) -> None:
        if request.kind == "reject":
            rule = f" [{request.rule}]" if request.rule else ""
            raise Failure(
                f"{self._session} sent {self._describe(request)}\nthe exchange rejected it: {request.text}{rule}"
            )

    def _judge_order(self, order: Order, request: Seen, spans: dict[str, Span]) -> NamedOrder:
        entry, sent = self._sender.entry(order), request.sent
        self._require(request, request.kind == "accept", "that is not a new order")
        auction_id = self._sender.auction_id(order.responds_to) if order.responds_to else 0
        self._require(request, sent["auction_id"] == auction_id, f"tag 9370 should be {auction_id or 'absent'}")
        entry.sign = self._sign(entry, request)
        self._require(request, entry.sign != 0, f"the instrument should be {order.instrument}")
        side = entry.sign * request.side
        self._require(request, side == entry.side, f"that would {side_name(side)} {order.instrument}: the wrong side")
        self._judge_size_and_price(request, entry.sign, order.quantity, order.price, spans)
        for field, tag in _TAGS.items():
            wanted = order.instructions.get(field, sent[field])
            problem = f"tag {tag} should say {_word(field, wanted)}, not {_word(field, sent[field])}"
            self._require(request, sent[field] == wanted, problem)
        entry.client_id, entry.order_id, entry.quantity = request.client_id, request.order_id, sent["quantity"]
        entry.price = None if sent["price"] is None else entry.sign * sent["price"]
        request.sent = {}
        return self._named.add(entry)

    def _judge_cross(self, cross: Cross, request: Seen, spans: dict[str, Span]) -> None:
        cross_id = request.sent.get("cross_id")
        self._require(request, bool(cross_id), "that is not a cross")
        contras = [seen for seen in self._held if seen.sent.get("cross_id") == cross_id and seen is not request]
        self._require(request, len(contras) == len(cross.contras), f"it should have {len(cross.contras)} contra orders")
        self._judge_order(cross.agency, request, spans)
        for contra, seen in zip(cross.contras, contras, strict=True):
            self._judge_order(contra, seen, spans).can_start_auction = False

    def _judge_change(self, change: CancelOrder | ReplaceOrder, request: Seen, spans: dict[str, Span]) -> None:
        entry, kind = self._named[change.name], "cancel" if isinstance(change, CancelOrder) else "replace"
        is_right = request.kind.endswith(kind) and request.order_id == entry.order_id
        self._require(request, is_right, f"it should {kind} its order {entry.client_id}")
        if isinstance(change, ReplaceOrder):
            self._judge_size_and_price(request, entry.sign, *entry.after(change), spans)
            self._named.touch(entry)
        request.sent = {}

    def _judge_size_and_price(
        self, request: Seen, sign: int, quantity: int, price: int | None, spans: dict[str, Span]
    ) -> None:
        low, high = spans.get("quantity", (quantity, quantity))
        wanted = f"{low} to {high}" if low < high else low
        self._require(request, low <= request.sent["quantity"] <= high, f"the quantity should be {wanted}")
        sent_price = request.sent["price"]
        if price is None:
            self._require(request, sent_price is None, "it should be a market order")
            return
        low, high = sorted(sign * end for end in spans.get("price", (price, price)))
        wanted = f"{dollars(low)} to {dollars(high)}" if low < high else dollars(low)
        self._require(request, sent_price is not None and low <= sent_price <= high, f"its price should be {wanted}")

    def _sign(self, entry: NamedOrder, request: Seen) -> int:
        """1 if the order is in the scenario's terms, -1 if in their mirror image, and 0 if it is in something else."""
        if not entry.legs:
            return int(request.symbol == entry.symbol)
        if (strategy := self._strategies.get(request.symbol)) is None:
            return 0
        return orientation(entry.legs, strategy) * orientation(request.sent["legs"] or strategy.legs, strategy)

    def _require(self, request: Seen, is_met: bool, problem: str) -> None:
        if not is_met:
            raise Failure(f"{self._session} sent {self._describe(request)}\n{problem}")

    def _describe(self, request: Seen) -> str:
        sent, name = request.sent, self._named.symbols.name
        if request.kind in ("cancel", "pending-cancel"):
            return f"a cancel of order {request.order_id}"
        strategy = self._strategies.get(request.symbol)
        traded = sent["legs"] or (strategy.legs if strategy else ())
        legs = " ".join(leg_text(Leg(name(leg.symbol), leg.side, leg.ratio)) for leg in traded)
        what = "a replace" if request.kind == "replace" else "a response" if sent["auction_id"] else "an order"
        price = dollars_or_none(sent["price"]) or "market"
        return f"{what} to {side_name(request.side)} {sent['quantity']} {legs or name(request.symbol)} @ {price}"

    def _instructions(self, order: Order) -> dict[str, Any]:
        terms = dict(order.instructions)
        if moment := terms.pop("expire_ns", None):
            expires_s = moment_ns(moment, self._driver.now_ns) / SECOND
            terms["expires"] = datetime.fromtimestamp(expires_s, UTC).isoformat()
        written: dict[str, Callable[[Any], str]] = {"mtp": mtp_code, "drill_through": dollars}
        return {name: written[name](value) if name in written else value for name, value in terms.items()}

    def _order_ticket(self, order: Order) -> dict[str, Any]:
        entry = self._sender.entry(order)
        legs = [
            {"symbol": leg.symbol, "ratio": leg.side * leg.ratio}
            for leg in self._named.symbols.legs(order.instrument.legs)
        ]
        what = {"legs": legs} if legs else {"symbol": entry.symbol}
        terms = {"side": side_name(order.side), "quantity": order.quantity, "price": dollars_or_none(order.price)}
        return {"name": order.name, **what, **terms, **self._instructions(order)}


def _is_other_business(request: Seen, auction_id: int) -> bool:
    """A response bot may also hedge, trade, answer other auctions, and change its answers."""
    return request.kind != "reject" and not (request.kind == "accept" and request.sent["auction_id"] == auction_id)


def _word(field: str, value: object) -> str:
    """An instruction as a scenario gives it, but for a capacity, whose letter is what the tag holds."""
    words = (word for word, meaning in FLAGS.items() if meaning == (field, value) and field != "capacity")
    return next(words, str(value or "nothing of it"))

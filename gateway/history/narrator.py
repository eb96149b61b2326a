"""Puts the events of a dossier into words. The reasons and paragraphs are the core's; only the phrasing is added."""

from typing import Any, Final

from exchange.model import events as on
from exchange.model import rules
from exchange.model.prices import dollars, dollars_or_none
from gateway.history import phrases, shares, words
from gateway.history.auctions import AuctionRecord
from gateway.history.dossier import Dossier
from gateway.history.story import Step, StepKind
from gateway.times import format_time

_LEG_PRICE_RULES: Final = rules.LEG_PRICES.removesuffix("(A)")
_PLACES: Final = {"queue": "It waits in the queue for the opening", "floor": "It waits at its PAR workstation"}
_STATUSES: Final = {"open": "opens", "queuing": "closes, and orders queue", "halted": "is halted"}


class Narrator:
    """`hear` each event of the dossier in turn, and `steps` is the story."""

    def __init__(self, dossier: Dossier) -> None:
        self.steps: list[Step] = []
        self._dossier = dossier
        self._me = dossier.order_id
        self._zero_ns = next(e.time_ns for e in dossier.events if getattr(e, "order_id", None) == self._me)
        self._live = self._resting = False
        self._auctioned: dict[int, AuctionRecord] = {}
        """The orders whose auctions are running, with those auctions."""
        self._endings = {id(_first_of_ending(dossier, each)): each for each in dossier.auctions.values() if each.end}
        self._taker = 0
        """The order whose allocation we last had a share of."""
        self._had_a_place = False
        """Whether we were at a price that an auction reached."""

    def hear(self, event: on.Event) -> None:
        if record := self._endings.get(id(event)):
            assert record.end is not None
            self.add(event.time_ns, "auction", phrases.auction_ends(self._dossier, record), record.end.rule)
        if not isinstance(event, on.OrderEvent):
            self._between_reports(event)
        elif event.order_id == self._me:
            self._report(event)
        elif self._is_our_response(event.order_id):
            self._response(event)
        elif event.order_id in self._auctioned and isinstance(event, on.Filled) and self._dossier.is_legging(event):
            price = dollars(self._dossier.turn(event.order_id) * event.price)
            self.add(event.time_ns, "note", f"The auctioned order legs {event.quantity} at {price}", event.rule)

    def add(self, time_ns: int, kind: StepKind, text: str, rule: str = "", **details: Any) -> None:
        after_ms = words.milliseconds(time_ns - self._zero_ns)
        self.steps.append(Step(format_time(time_ns), after_ms, kind, text, rule, **details))

    # Our reports

    def _report(self, event: on.OrderEvent) -> None:
        terms, self._live = event.terms, event.leaves > 0
        order = f"{words.side_name(terms.side)} {terms.quantity} {words.at(terms.price)}"

        def add(kind: StepKind, text: str, rule: str, quantity: int | None, price: int | None, **more: Any) -> None:
            details = {"quantity": quantity, "price": dollars_or_none(price), "exec_id": event.exec_id, **more}
            self.add(event.time_ns, kind, text, rule, **details)

        match event:
            case on.Accepted():
                text = f"Accepted{self._reaction(event)}: {order}; {', '.join(words.instructions(terms))}"
                add("accept", text, "", terms.quantity, terms.price)
            case on.Rejected(reason=reason):
                add(
                    "reject",
                    f"Rejected{self._reaction(event)}: {reason.text}",
                    reason.rule,
                    terms.quantity,
                    terms.price,
                )
            case on.Filled():
                text, legs = phrases.fill(self._dossier, event), [phrases.leg_trade(leg) for leg in event.legs]
                add("fill", text, event.rule, event.quantity, event.price, trade_id=event.trade_id, legs=legs)
            case on.Cancelled(reason=reason):
                self._passed_over(event)
                add("cancel", f"Cancelled {event.quantity}: {reason.text}", reason.rule, event.quantity, None)
            case on.CancelPending():
                add("note", "Its cancel waits for the stock that is with the broker", rules.STOCK_COMPONENT, None, None)
            case on.Replaced():
                self._resting = False
                text = f"Replaced, from {event.previous_client_id} to {terms.client_id}: {order}"
                add("replace", text, "", terms.quantity, terms.price)
            case on.Repriced():
                where = "its limit" if event.price == terms.price else "short of its limit"
                add("reprice", f"Repriced to {dollars(event.price)}, {where}", event.rule, None, event.price)
            case on.Nullified(reason=reason):
                text = f"Nullified {event.quantity}: {reason.text}"
                add("nullify", text, reason.rule, event.quantity, None, trade_id=event.trade_id)

    def _reaction(self, event: on.OrderEvent) -> str:
        record = self._dossier.auctions.get(event.terms.auction_id or 0)
        return f" {words.duration(event.time_ns - record.notice.time_ns)} after the notice" if record else ""

    def _passed_over(self, cancel: on.Cancelled) -> None:
        """A response that lasted to the end but had no place at any price is told where the auction traded."""
        record = self._dossier.auctions.get(cancel.terms.auction_id or 0)
        if record and record.end and not self._had_a_place and cancel.reason.code == "N":
            self.add(cancel.time_ns, "note", phrases.passed_over(self._dossier, record))

    # Other parties to our auctions

    def _response(self, event: on.OrderEvent) -> None:
        terms, name = event.terms, phrases.party(self._dossier, event.order_id)
        offer = f"{terms.quantity} {words.at(terms.price and terms.price * self._dossier.turn(event.order_id))}"
        match event:
            case on.Accepted():
                self.add(event.time_ns, "response", f"{name} arrives{self._reaction(event)}: {offer}")
            case on.Replaced():
                self.add(event.time_ns, "response", f"{name} changes to {offer}")
            case on.Rejected():
                self.add(event.time_ns, "response", f"{name} is rejected: {event.reason.text}", event.reason.rule)
            case on.Cancelled() if event.reason.code != "N":
                self.add(event.time_ns, "response", f"{name} is cancelled: {event.reason.text}", event.reason.rule)

    def _is_our_response(self, order_id: int) -> bool:
        """Whether it answers an auction of our order, or one that our order backs."""
        terms = self._dossier.terms.get(order_id)
        record = terms and self._dossier.auctions.get(terms.auction_id or 0)
        return record is not None and self._dossier.last.terms.auction_id is None

    # The steps between the reports

    def _between_reports(self, event: on.Event) -> None:
        me, dossier, time_ns = self._me, self._dossier, event.time_ns
        match event:
            case on.MarketSeen() if event.order_id == me or self._is_auctioned(event.order_id):
                text, markets = phrases.market(dossier, event)
                self.add(time_ns, "market", text, event.rule, markets=markets)
            case on.Note():
                self._note(event)
            case on.Placed() if event.order_id == me:
                self._placed(event)
            case on.Allocated():
                self._allocation(event)
            case on.AuctionStarted() if record := dossier.auctions.get(event.auction_id):
                self._auctioned[record.order_id] = record
                self.add(time_ns, "auction", phrases.auction_starts(dossier, record), event.rule)
            case on.AuctionEnded() if record := dossier.auctions.get(event.auction_id):
                del self._auctioned[record.order_id]
                self.add(time_ns, "auction", phrases.auction_result(dossier, record))
            case on.EndedEarly() if event.order_id == me:
                text = f"It ends auction {event.auction_id} early; that makes {event.count} for {event.efid}"
                self.add(time_ns, "note", text, event.rule)
            case on.StatusChanged() if self._live and dossier.last.symbol in event.symbols:
                self._resting = False
                self.add(time_ns, "note", f"Its book {_STATUSES[event.status]}", event.rule)
            case on.CancelRejected() if event.order_id == me:
                text = f"A {'replace' if event.replace else 'cancel'} is refused: {event.reason.text}"
                self.add(time_ns, "note", text, event.reason.rule)
            case on.StockOrdered() if me in (event.order_id, event.contra_order_id):
                self.add(time_ns, "note", phrases.stock_ordered(event), event.rule, trade_id=event.trade_id)
            case on.TradeAmended(fill=fill) if fill.order_id == me:
                self.add(time_ns, "amend", phrases.amendment(event), exec_id=event.exec_id, trade_id=fill.trade_id)

    def _is_auctioned(self, order_id: int) -> bool:
        """Whether this order's auction is running, or is about to with ours as its contra."""
        backed = self._dossier.auctions.get(self._dossier.contras.get(self._me, 0))
        return order_id in self._auctioned or (backed is not None and backed.order_id == order_id)

    def _note(self, note: on.Note) -> None:
        """Leg prices are noted once, for the order that took, and hold for all who traded with it."""
        is_of_our_legs = note.order_id == self._taker and note.rule.startswith(_LEG_PRICE_RULES)
        text = words.named(note.text)
        if note.order_id == self._me or (is_of_our_legs and self._dossier.turn(note.order_id) == 1):
            self.add(note.time_ns, "note", text, note.rule)
        elif is_of_our_legs or self._is_our_response(note.order_id):
            terms = "" if self._dossier.turn(note.order_id) == 1 else ", which has the legs reversed"
            self.add(note.time_ns, "note", f"{phrases.party(self._dossier, note.order_id)}{terms}: {text}", note.rule)

    def _placed(self, placed: on.Placed) -> None:
        """An order that moves on its book has been told so by `Repriced`."""
        dossier, was_resting, self._resting = self._dossier, self._resting, placed.price is not None
        if placed.price is not None:
            price = dollars(placed.side * placed.price * dossier.last.terms.side)
            if not (was_resting and self.steps[-1].kind == "reprice"):
                book = "the COB" if dossier.strategy else "the book"
                self.add(placed.time_ns, "place", f"It rests on {book} at {price}", placed.rule, price=price)
        elif placed.place != "auction":
            self.add(placed.time_ns, "place", _PLACES[placed.place], placed.rule)
        elif self._me not in self._auctioned:
            part = "the contra side of" if self._me in dossier.contras else "a hidden response to"
            self.add(placed.time_ns, "place", f"It is {part} auction {placed.auction_id}", placed.rule)

    def _allocation(self, event: on.Allocated) -> None:
        ours = [share for share in event.shares if share.order_id == self._me]
        got = sum(share.quantity for share in ours)
        self._taker = event.order_id if got else 0
        self._had_a_place = self._had_a_place or bool(ours)
        if ours or event.order_id == self._me or event.auction_id in self._dossier.auctions:
            allocation = shares.allocation_of(self._dossier, event)
            text = f"{event.quantity} to share at {allocation.price}"
            if ours:
                text += f", where it counts as {ours[0].counted} and gets {got}"
            text += f". {words.sentence(event.method)}"
            self.add(
                event.time_ns, "allocation", text, shares.paragraph_of(ours or event.shares), allocation=allocation
            )


def _first_of_ending(dossier: Dossier, record: AuctionRecord) -> on.Event | None:
    """The core says what ended an auction last of all, but a story must say it before what follows from it."""
    assert record.end is not None
    running = False
    for event in dossier.events:
        running = running or event is record.notice
        if running and event.time_ns == record.end.time_ns:
            match event:
                case on.MarketSeen() | on.Cancelled() if event.order_id == record.order_id:
                    return event
                case on.Cancelled() if event.terms.auction_id == record.end.auction_id and event.reason.code == "N":
                    return event
        if event is record.end:
            break
    return record.end

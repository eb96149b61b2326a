"""Puts an order's history into words, in that order's own terms. The reasons and paragraphs are the core's."""

from typing import Any, Final

from exchange.model import events as on
from exchange.model import rules
from exchange.model.prices import BUY, dollars, dollars_or_none
from gateway import wording
from gateway.history import shares
from gateway.history.auctions import AuctionRecord
from gateway.history.explanation import LegTrade, MarketQuote, Step, StepKind
from gateway.history.order_history import OrderHistory
from gateway.times import format_time

_LEG_PRICE_RULES: Final = rules.LEG_PRICES.removesuffix("(A)")
_PLACES: Final = {
    "queue": "It waits in the queue for the opening",
    "floor": "It waits at its PAR workstation",
    "broker": "It waits with the stock broker",
}
_STATUSES: Final = {"open": "opens", "queuing": "closes, and orders queue", "halted": "is halted"}
_VENUES: Final[dict[on.Venue, str]] = {
    "book": "on the book",
    "opening": "in the opening",
    "coa": "in a COA",
    "caim": "in a C-AIM",
    "csam": "in a C-SAM",
    "cross": "in a customer cross",
    "qcc": "in a QCC",
    "floor": "on the floor",
    "variance": "as a variance trade",
    "broker": "through the stock broker, at the national quote",
}


class Narrator:
    """`hear` each event of the history in turn, and `steps` is the story."""

    def __init__(self, history: OrderHistory) -> None:
        self.steps: list[Step] = []
        self._history = history
        self._me = history.order_id
        self._zero_ns = next(e.time_ns for e in history.events if getattr(e, "order_id", None) == self._me)
        self._live = self._resting = False
        self._auctioned: dict[int, AuctionRecord] = {}
        """The orders whose auctions are running, with those auctions."""
        self._endings = {id(_first_of_ending(history, each)): each for each in history.auctions.values() if each.end}
        self._taker = 0
        """The order whose allocation we last had a share of."""
        self._had_a_place = False
        """Whether we were at a price that an auction reached."""

    def hear(self, event: on.Event) -> None:
        if record := self._endings.get(id(event)):
            assert record.end is not None
            self.add(event.time_ns, "auction", _auction_ends(self._history, record), record.end.rule)
        if not isinstance(event, on.OrderEvent):
            self._between_reports(event)
        elif event.order_id == self._me:
            self._report(event)
        elif self._is_our_response(event.order_id):
            self._response(event)
        elif event.order_id in self._auctioned and isinstance(event, on.Filled) and self._history.is_legging(event):
            price = dollars(self._history.turn(event.order_id) * event.price)
            self.add(event.time_ns, "note", f"The auctioned order legs {event.quantity} at {price}", event.rule)

    def add(self, time_ns: int, kind: StepKind, text: str, rule: str = "", **details: Any) -> None:
        after_ms = wording.milliseconds(time_ns - self._zero_ns)
        self.steps.append(Step(format_time(time_ns), after_ms, kind, text, rule, **details))

    # Our reports

    def _report(self, event: on.OrderEvent) -> None:
        terms, self._live = event.terms, event.leaves > 0
        order = f"{wording.side_name(terms.side)} {terms.quantity} {wording.at(terms.price)}"

        def add(kind: StepKind, text: str, rule: str, quantity: int | None, price: int | None, **more: Any) -> None:
            details = {"quantity": quantity, "price": dollars_or_none(price), "exec_id": event.exec_id, **more}
            self.add(event.time_ns, kind, text, rule, **details)

        match event:
            case on.Accepted():
                text = f"Accepted{self._reaction(event)}: {order}; {', '.join(wording.instructions(terms))}"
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
                text, legs = _fill(self._history, event), [_leg_trade(leg) for leg in event.legs]
                add("fill", text, event.rule, event.quantity, event.price, trade_id=event.trade_id, legs=legs)
            case on.Cancelled(reason=reason):
                self._passed_over(event)
                add("cancel", f"Cancelled {event.quantity}: {reason.text}", reason.rule, event.quantity, None)
            case on.CancelPending():
                add("note", "Its cancel waits for the stock that is with the broker", rules.STOCK_COMPONENT, None, None)
            case on.Replaced() if event.previous_client_id == terms.client_id and not terms.quote:
                text = f"Cut to {event.leaves} by match trade prevention: it met a smaller order of the same firm"
                add("replace", text, rules.INSTRUCTIONS, terms.quantity, terms.price)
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
        record = self._history.auctions.get(event.terms.auction_id or 0)
        return f" {wording.duration(event.time_ns - record.notice.time_ns)} after the notice" if record else ""

    def _passed_over(self, cancel: on.Cancelled) -> None:
        """A response that lasted to the end but had no place at any price is told where the auction traded."""
        record = self._history.auctions.get(cancel.terms.auction_id or 0)
        if record and record.end and not self._had_a_place and cancel.reason.code == "N":
            self.add(cancel.time_ns, "note", _passed_over(self._history, record))

    # Other parties to our auctions

    def _response(self, event: on.OrderEvent) -> None:
        terms, name = event.terms, _party(self._history, event.order_id)
        offer = f"{terms.quantity} {wording.at(terms.price and terms.price * self._history.turn(event.order_id))}"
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
        terms = self._history.terms.get(order_id)
        record = terms and self._history.auctions.get(terms.auction_id or 0)
        return record is not None and self._history.last.terms.auction_id is None

    # The steps between the reports

    def _between_reports(self, event: on.Event) -> None:
        me, history, time_ns = self._me, self._history, event.time_ns
        match event:
            case on.MarketSeen() if event.order_id == me or self._is_auctioned(event.order_id):
                text, markets = _market(history, event)
                self.add(time_ns, "market", text, event.rule, markets=markets)
            case on.Note():
                self._note(event)
            case on.Placed() if event.order_id == me:
                self._placed(event)
            case on.Allocated():
                self._allocation(event)
            case on.AuctionStarted() if record := history.auctions.get(event.auction_id):
                self._auctioned[record.order_id] = record
                self.add(time_ns, "auction", _auction_starts(history, record), event.rule)
            case on.AuctionEnded() if record := history.auctions.get(event.auction_id):
                del self._auctioned[record.order_id]
                self.add(time_ns, "auction", _auction_result(history, record))
            case on.EndedEarly() if event.order_id == me:
                text = f"It ends auction {event.auction_id} early; that makes {event.count} for {event.efid}"
                self.add(time_ns, "note", text, event.rule)
            case on.StatusChanged() if self._live and history.last.symbol in event.symbols:
                self._resting = False
                self.add(time_ns, "note", f"Its book {_STATUSES[event.status]}", event.rule)
            case on.CancelRejected() if event.order_id == me:
                text = f"A {'replace' if event.replace else 'cancel'} is refused: {event.reason.text}"
                self.add(time_ns, "note", text, event.reason.rule)
            case on.StockOrdered() if me in (event.order_id, event.contra_order_id):
                self.add(time_ns, "note", _stock_ordered(event), event.rule, trade_id=event.trade_id)
            case on.TradeAmended(fill=fill) if fill.order_id == me:
                self.add(time_ns, "amend", _amendment(event), exec_id=event.exec_id, trade_id=fill.trade_id)

    def _is_auctioned(self, order_id: int) -> bool:
        """Whether this order's auction is running, or is about to with ours as its contra."""
        backed = self._history.auctions.get(self._history.contras.get(self._me, 0))
        return order_id in self._auctioned or (backed is not None and backed.order_id == order_id)

    def _note(self, note: on.Note) -> None:
        """Leg prices are noted once, for the order that took, and hold for all who traded with it."""
        is_of_our_legs = note.order_id == self._taker and note.rule.startswith(_LEG_PRICE_RULES)
        text = wording.named(note.text)
        if note.order_id == self._me or (is_of_our_legs and self._history.turn(note.order_id) == 1):
            self.add(note.time_ns, "note", text, note.rule)
        elif is_of_our_legs or self._is_our_response(note.order_id):
            terms = "" if self._history.turn(note.order_id) == 1 else ", which has the legs reversed"
            self.add(note.time_ns, "note", f"{_party(self._history, note.order_id)}{terms}: {text}", note.rule)

    def _placed(self, placed: on.Placed) -> None:
        """An order that moves on its book has been told so by `Repriced`."""
        history, was_resting, self._resting = self._history, self._resting, placed.price is not None
        if placed.price is not None:
            price = dollars(placed.side * placed.price * history.last.terms.side)
            if not (was_resting and self.steps[-1].kind == "reprice"):
                book = "the COB" if history.strategy else "the book"
                self.add(placed.time_ns, "place", f"It rests on {book} at {price}", placed.rule, price=price)
        elif placed.place != "auction":
            self.add(placed.time_ns, "place", _PLACES[placed.place], placed.rule)
        elif self._me not in self._auctioned:
            part = "the contra side of" if self._me in history.contras else "a hidden response to"
            self.add(placed.time_ns, "place", f"It is {part} auction {placed.auction_id}", placed.rule)

    def _allocation(self, event: on.Allocated) -> None:
        ours = [share for share in event.shares if share.order_id == self._me]
        got = sum(share.quantity for share in ours)
        self._taker = event.order_id if got else 0
        self._had_a_place = self._had_a_place or bool(ours)
        if ours or event.order_id == self._me or event.auction_id in self._history.auctions:
            allocation = shares.allocation_of(self._history, event)
            text = f"{event.quantity} to share at {allocation.price}"
            if ours:
                text += f", where it counts as {ours[0].counted} and gets {got}"
            text += f". {wording.sentence(event.method)}"
            self.add(
                event.time_ns, "allocation", text, shares.paragraph_of(ours or event.shares), allocation=allocation
            )


def _first_of_ending(history: OrderHistory, record: AuctionRecord) -> on.Event | None:
    """The core says what ended an auction last of all, but a story must say it before what follows from it."""
    assert record.end is not None
    running = False
    for event in history.events:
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


def _party(history: OrderHistory, order_id: int) -> str:
    terms = history.terms[order_id]
    kind = "contra order" if order_id in history.contras else wording.kind_of(terms)
    return f"{terms.efid}'s {kind} {order_id}"


def _market(history: OrderHistory, seen: on.MarketSeen) -> tuple[str, list[MarketQuote]]:
    """The SBBO in words; and as a table, with the leg markets."""
    sbbo = wording.turned(seen.sbbo, history.turn(seen.order_id))
    table = [_market_quote(sbbo, "SBBO"), *(_market_quote(leg, wording.symbol_name(leg.symbol)) for leg in seen.legs)]
    if sbbo.bid is None or sbbo.offer is None:
        return "There is no SBBO", table
    sides = [side for side, has in (("bid", sbbo.bid_customer), ("offer", sbbo.offer_customer)) if has]
    customers = f"a Priority Customer in the {' and the '.join(sides)}" if sides else "no Priority Customer"
    return f"The SBBO is {dollars(sbbo.bid)} x {dollars(sbbo.offer)}, with {customers}", table


def _market_quote(quoted: on.Quoted, name: str) -> MarketQuote:
    bid, ask = dollars_or_none(quoted.bid), dollars_or_none(quoted.offer)
    return MarketQuote(quoted.symbol, name, bid, ask, quoted.bid_customer, quoted.offer_customer)


def _fill(history: OrderHistory, filled: on.Filled) -> str:
    verb = "Bought" if filled.terms.side == BUY else "Sold"
    others = history.counterparties(filled)
    if filled.legs and history.is_legging(filled):
        against = f", legging into {', '.join(dict.fromkeys(each.terms.efid for each in others))}"
    else:
        against = "".join(f", against {_party(history, each.order_id)}" for each in others[:1])
    return f"{verb} {filled.quantity} at {dollars(filled.price)} {_VENUES[filled.venue]}{against}"


def _leg_trade(leg: on.LegFill) -> LegTrade:
    name = wording.symbol_name(leg.symbol)
    return LegTrade(leg.symbol, name, wording.side_name(leg.side), leg.quantity, dollars(leg.price))


def _stock_ordered(event: on.StockOrdered) -> str:
    stock = f"{event.shares} {event.symbol} at {dollars(event.price)}"
    if not event.contra_order_id:
        return f"{event.broker} is asked to trade {stock}"
    return f"The options of {event.quantity} trade, unreported until {event.broker} has traded {stock}"


def _amendment(event: on.TradeAmended) -> str:
    leg = event.leg_symbol and f" in {wording.symbol_name(event.leg_symbol)}"
    change = "busted" if event.price is None else f"corrected to {dollars(event.price)}{leg}"
    if event.net_price is not None:
        change += f", for a net price of {dollars(event.net_price)}"
    return f"The fill of {event.fill.quantity} at {dollars(event.fill.price)} is {change}"


def _auction_starts(history: OrderHistory, record: AuctionRecord) -> str:
    notice, terms, turn = record.notice, record.terms, history.turn(record.order_id)
    text = (
        f"{wording.AUCTION_NAMES[notice.kind]} {notice.auction_id} starts, for "
        f"{wording.duration(notice.ends_ns - notice.time_ns)}: {terms.efid} would "
        f"{wording.side_name(turn * terms.side)} {notice.quantity} {wording.at(terms.price and turn * terms.price)}"
    )
    if (cross := history.crosses.get(notice.auction_id)) and notice.kind == "caim":
        turn *= wording.orientation(cross.contras[0], notice.strategy) * record.orientation
        limit = "" if cross.auto_match_limit is None else f" as far as {dollars(turn * cross.auto_match_limit)}"
        text += f"; the initiator {f'auto-matches{limit}' if cross.auto_match else 'gives a single price'}"
        text += ", with last priority" if cross.last_priority else ""
    return text


def _auction_ends(history: OrderHistory, record: AuctionRecord) -> str:
    notice, end = record.notice, record.end
    assert end is not None
    early = f", {wording.duration(notice.ends_ns - end.time_ns)} early" if record.ended_early else ""
    causes = (e for e in history.events if isinstance(e, on.EndedEarly) and e.auction_id == end.auction_id)
    cause = "".join(f" (order {each.order_id} of {each.efid})" for each in causes)
    return f"Auction {end.auction_id} ends{early}: {wording.named(end.text)}{cause}"


def _auction_result(history: OrderHistory, record: AuctionRecord) -> str:
    text = f"Auction {record.notice.auction_id} traded {record.traded} of {record.notice.quantity}"
    if (price := record.average_price) is not None:
        text += f" at an average of {dollars(history.turn(record.order_id) * price)}"
    if gain := record.improvement:
        text += f", {dollars(abs(gain))} {'better' if gain > 0 else 'worse'} for its order than the SBBO at the start"
    return text


def _passed_over(history: OrderHistory, record: AuctionRecord) -> str:
    story = shares.auction_story(history, record)
    prices = ", ".join(f"{each.quantity} at {each.price}" for each in story.allocations) or "nothing"
    limit = "its limit" if story.kind.endswith("coa") else "its stop price"
    text = f"It had no part at any price: the order for {story.quantity} traded {prices}"
    return text + (f", and {limit} was {story.price}" if story.price else "")

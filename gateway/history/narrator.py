"""Puts the events of a dossier into words. The reasons and paragraphs are the core's; only the phrasing is added."""

from typing import Any, Final

from exchange.model import events as on
from exchange.model import rules
from exchange.model.prices import dollars
from gateway.history import shares, words
from gateway.history.auctions import AuctionRecord
from gateway.history.dossier import Dossier
from gateway.history.story import LegTrade, Market, Step, StepKind
from gateway.times import format_time

_LEG_PRICE_RULES: Final = rules.LEG_PRICES.removesuffix("(A)")
_PLACES: Final = {"queue": "It waits in the queue for the opening", "floor": "It waits at its PAR workstation"}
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
}


class Narrator:
    def __init__(self, dossier: Dossier) -> None:
        self.steps: list[Step] = []
        self._dossier = dossier
        self._me = dossier.order_id
        self._first_ns: int | None = None
        self._live = False
        self._auctioned: dict[int, AuctionRecord] = {}
        """The orders whose auctions are running, with those auctions."""
        self._endings = {id(_first_of_ending(dossier, each)): each for each in dossier.auctions.values() if each.end}
        self._taker = 0
        """The order whose allocation we last had a share of."""
        self._had_a_place = False
        """Whether we were at a price that an auction reached."""

    def tell(self) -> list[Step]:
        for event in self._dossier.events:
            if record := self._endings.get(id(event)):
                self._ending(record)
            if isinstance(event, on.OrderEvent):
                (self._report if event.order_id == self._me else self._report_of_another)(event)
            else:
                self._between_reports(event)
        return self.steps

    def add(self, time_ns: int, kind: StepKind, text: str, rule: str = "", **details: Any) -> None:
        self._first_ns = time_ns if self._first_ns is None else self._first_ns
        after_ms = words.milliseconds(time_ns - self._first_ns)
        self.steps.append(Step(format_time(time_ns), after_ms, kind, text, rule, **details))

    # Our reports

    def _report(self, event: on.OrderEvent) -> None:
        terms, self._live = event.terms, event.leaves > 0
        order = f"{words.side_name(terms.side)} {terms.quantity} {words.at(terms.price)}"

        def add(kind: StepKind, text: str, rule: str, quantity: int | None, price: int | None, **more: Any) -> None:
            details = {"quantity": quantity, "price": words.price_text(price), "exec_id": event.exec_id, **more}
            self.add(event.time_ns, kind, text, rule, **details)

        match event:
            case on.Accepted():
                text = f"Accepted{self._reaction(event)}: {order}; {', '.join(words.instructions(terms))}"
                add("accept", text, "", terms.quantity, terms.price)
            case on.Rejected():
                text = f"Rejected{self._reaction(event)}: {event.reason.text}"
                add("reject", text, event.reason.rule, terms.quantity, terms.price)
            case on.Filled():
                legs = [_leg_trade(leg) for leg in event.legs]
                add(
                    "fill",
                    self._fill(event),
                    event.rule,
                    event.quantity,
                    event.price,
                    trade_id=event.trade_id,
                    legs=legs,
                )
            case on.Cancelled():
                self._passed_over(event)
                add(
                    "cancel",
                    f"Cancelled {event.quantity}: {event.reason.text}",
                    event.reason.rule,
                    event.quantity,
                    None,
                )
            case on.CancelPending():
                add("note", "Its cancel waits for the stock that is with the broker", rules.STOCK_COMPONENT, None, None)
            case on.Replaced():
                text = f"Replaced, from {event.previous_client_id} to {terms.client_id}: {order}"
                add("replace", text, "", terms.quantity, terms.price)
            case on.Repriced():
                where = "its limit" if event.price == terms.price else "short of its limit"
                add("reprice", f"Repriced to {dollars(event.price)}, {where}", event.rule, None, event.price)
            case on.Nullified():
                text = f"Nullified {event.quantity}: {event.reason.text}"
                add("nullify", text, event.reason.rule, event.quantity, None, trade_id=event.trade_id)

    def _reaction(self, event: on.OrderEvent) -> str:
        record = self._dossier.auctions.get(event.terms.auction_id or 0)
        return f" {words.duration(event.time_ns - record.notice.time_ns)} after the notice" if record else ""

    def _fill(self, fill: on.Filled) -> str:
        verb = "Bought" if words.side_name(fill.terms.side) == "buy" else "Sold"
        others = self._dossier.counterparties(fill)
        if fill.legs and self._dossier.is_legging(fill):
            against = f", legging into {', '.join(dict.fromkeys(each.terms.efid for each in others))}"
        else:
            against = "".join(f", against {self._name(each.order_id)}" for each in others[:1])
        return f"{verb} {fill.quantity} at {dollars(fill.price)} {_VENUES[fill.venue]}{against}"

    def _passed_over(self, cancel: on.Cancelled) -> None:
        """A response that lasted to the end but had no place at any price is told where the auction traded."""
        record = self._dossier.auctions.get(cancel.terms.auction_id or 0)
        if record is None or record.end is None or self._had_a_place or cancel.reason.code != "N":
            return
        story = shares.auction_story(self._dossier, record)
        prices = ", ".join(f"{level.quantity} at {level.price}" for level in story.levels) or "nothing"
        limit = "its limit" if record.notice.kind.endswith("coa") else "its stop price"
        text = f"It had no part at any price: the order for {story.quantity} traded {prices}"
        self.add(cancel.time_ns, "note", text + (f", and {limit} was {story.price}" if story.price else ""))

    # Other parties to our auctions

    def _report_of_another(self, event: on.OrderEvent) -> None:
        dossier = self._dossier
        if self._is_our_response(event.order_id):
            self._response(event)
        elif event.order_id in self._auctioned and isinstance(event, on.Filled) and dossier.is_legging(event):
            price = dollars(dossier.turn(event.order_id) * event.price)
            self.add(event.time_ns, "note", f"The auctioned order legs {event.quantity} at {price}", event.rule)

    def _response(self, event: on.OrderEvent) -> None:
        terms, name = event.terms, words.sentence(self._name(event.order_id))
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

    def _name(self, order_id: int) -> str:
        terms = self._dossier.terms[order_id]
        kind = "response" if terms.auction_id else "quote" if terms.quote else "order"
        return f"{terms.efid}'s {'contra order' if order_id in self._dossier.contras else kind} {order_id}"

    # The steps between the reports

    def _between_reports(self, event: on.Event) -> None:
        me, dossier, time_ns = self._me, self._dossier, event.time_ns
        match event:
            case on.MarketSeen() if event.order_id == me or self._is_auctioned(event.order_id):
                self._market(event)
            case on.Note():
                self._note(event)
            case on.Placed() if event.order_id == me:
                self._placed(event)
            case on.Allocated():
                self._allocation(event)
            case on.AuctionStarted() if event.auction_id in dossier.auctions:
                self._start(dossier.auctions[event.auction_id])
            case on.AuctionEnded() if event.auction_id in dossier.auctions:
                self._result(dossier.auctions[event.auction_id])
            case on.EndedEarly() if event.order_id == me:
                text = f"It ends auction {event.auction_id} early; that makes {event.count} for {event.efid}"
                self.add(time_ns, "note", text, event.rule)
            case on.StatusChanged() if self._live and dossier.last.symbol in event.symbols:
                self.add(time_ns, "note", f"Its book {_STATUSES[event.status]}", event.rule)
            case on.CancelRejected() if event.order_id == me:
                text = f"A {'replace' if event.replace else 'cancel'} is refused: {event.reason.text}"
                self.add(time_ns, "note", text, event.reason.rule)
            case on.StockOrdered() if me in (event.order_id, event.contra_order_id):
                stock = f"{event.shares} {event.symbol} at {dollars(event.price)}"
                text = f"The options of {event.quantity} trade, unreported until {event.broker} has traded {stock}"
                self.add(time_ns, "note", text, event.rule, trade_id=event.trade_id)
            case on.TradeAmended(fill=fill) if fill.order_id == me:
                leg = event.leg_symbol and f" in {words.symbol_name(event.leg_symbol)}"
                change = "busted" if event.price is None else f"corrected to {dollars(event.price)}{leg}"
                text = f"The fill of {fill.quantity} at {dollars(fill.price)} is {change}"
                self.add(time_ns, "amend", text, exec_id=event.exec_id, trade_id=fill.trade_id)

    def _is_auctioned(self, order_id: int) -> bool:
        """Whether this order's auction is running, or is about to with ours as its contra."""
        backed = self._dossier.auctions.get(self._dossier.contras.get(self._me, 0))
        return order_id in self._auctioned or (backed is not None and backed.order_id == order_id)

    def _market(self, seen: on.MarketSeen) -> None:
        sbbo = words.turned(seen.sbbo, self._dossier.turn(seen.order_id))
        if sbbo.bid is None or sbbo.offer is None:
            text = "There is no SBBO"
        else:
            sides = [side for side, has in (("bid", sbbo.bid_customer), ("offer", sbbo.offer_customer)) if has]
            customers = f"a Priority Customer in the {' and the '.join(sides)}" if sides else "no Priority Customer"
            text = f"The SBBO is {dollars(sbbo.bid)} x {dollars(sbbo.offer)}, with {customers}"
        markets = [market_of(sbbo, "SBBO"), *(market_of(leg, words.symbol_name(leg.symbol)) for leg in seen.legs)]
        self.add(seen.time_ns, "market", text, seen.rule, markets=markets)

    def _note(self, note: on.Note) -> None:
        """Leg prices are noted once, for the order that took, and hold for all who traded with it."""
        if note.order_id == self._me:
            self.add(note.time_ns, "note", note.text, note.rule)
        elif self._is_our_response(note.order_id) or (
            note.order_id == self._taker and note.rule.startswith(_LEG_PRICE_RULES)
        ):
            self.add(note.time_ns, "note", f"For {self._name(note.order_id)}: {note.text}", note.rule)

    def _placed(self, placed: on.Placed) -> None:
        dossier = self._dossier
        if placed.price is not None:
            price = dollars(placed.side * placed.price * dossier.last.terms.side)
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
            level = shares.level_of(self._dossier, event)
            text = f"{event.quantity} to share at {level.price}"
            if ours:
                text += f", where it counts as {ours[0].counted} and gets {got}"
            rule = next((share.rule for share in (*ours, *event.shares)), "")
            self.add(event.time_ns, "allocation", f"{text}. {words.sentence(event.method)}", rule, level=level)

    # Auctions

    def _start(self, record: AuctionRecord) -> None:
        notice, turn = record.notice, self._dossier.turn(record.order_id)
        self._auctioned[record.order_id] = record
        price = words.at(record.terms.price and turn * record.terms.price)
        text = (
            f"{words.AUCTION_NAMES[notice.kind]} {notice.auction_id} starts, for "
            f"{words.duration(notice.ends_ns - notice.time_ns)}: {record.terms.efid} would "
            f"{words.side_name(turn * record.terms.side)} {notice.quantity} {price}"
        )
        if (cross := self._dossier.crosses.get(notice.auction_id)) and notice.kind == "caim":
            turn = words.orientation(cross.contras[0], notice.strategy) * record.orientation * turn
            limit = "" if cross.auto_match_limit is None else f" up to {dollars(turn * cross.auto_match_limit)}"
            text += f"; the initiator {f'auto-matches{limit}' if cross.auto_match else 'gives a single price'}"
            text += ", with last priority" if cross.last_priority else ""
        self.add(notice.time_ns, "auction", text, notice.rule)

    def _ending(self, record: AuctionRecord) -> None:
        notice, end = record.notice, record.end
        assert end is not None
        early = f", {words.duration(notice.ends_ns - end.time_ns)} early" if end.time_ns < notice.ends_ns else ""
        causes = (e for e in self._dossier.events if isinstance(e, on.EndedEarly) and e.auction_id == end.auction_id)
        cause = "".join(f" (order {each.order_id} of {each.efid})" for each in causes)
        self.add(end.time_ns, "auction", f"Auction {end.auction_id} ends{early}: {end.text}{cause}", end.rule)

    def _result(self, record: AuctionRecord) -> None:
        assert record.end is not None
        del self._auctioned[record.order_id]
        text = f"Auction {record.end.auction_id} traded {record.traded} of {record.notice.quantity}"
        if (price := record.average_price) is not None:
            text += f" at an average of {dollars(self._dossier.turn(record.order_id) * price)}"
        if gain := record.improvement:
            text += f", {dollars(abs(gain))} {'better' if gain > 0 else 'worse'} for its order than the first SBBO"
        self.add(record.end.time_ns, "auction", text)


def market_of(quoted: on.Quoted, name: str) -> Market:
    bid, offer = words.price_text(quoted.bid), words.price_text(quoted.offer)
    return Market(quoted.symbol, name, bid, offer, quoted.bid_customer, quoted.offer_customer)


def _leg_trade(leg: on.LegFill) -> LegTrade:
    return LegTrade(
        leg.symbol, words.symbol_name(leg.symbol), words.side_name(leg.side), leg.quantity, dollars(leg.price)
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

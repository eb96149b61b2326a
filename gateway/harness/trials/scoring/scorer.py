"""Follows a day's events, and keeps every party's figures as it goes. Only a program's fills leave a record."""

from collections.abc import Callable, Collection, Sequence
from hashlib import sha256
from typing import Any, NamedTuple

from msgspec.msgpack import encode
from msgspec.structs import replace

from exchange.model import events as on
from exchange.model.events import Event, Filled
from exchange.model.instruments import Strategy
from exchange.model.prices import STANDARD_MULTIPLIER, dollars
from exchange.view import View
from gateway import wording
from gateway.harness.trials.plan import BROKER, CROWD, CUSTOMERS, INFORMED, INITIATOR, rival_names
from gateway.harness.trials.results import NOTABLE, Role, Slice, Trade
from gateway.harness.trials.scoring.accounts import Account, Worth, legs_of, marks_at
from gateway.harness.trials.scoring.auctions import ScoredAuction
from gateway.harness.trials.values import Values
from gateway.history.auctions import record_of
from gateway.sequencer.journal import Entry
from gateway.sequencer.participant import Participant
from gateway.settings import Config

Events = Sequence[Event]


class _Origin(NamedTuple):
    """What a program's fill counts towards, beside its account. A bust or a correction needs it again."""

    slices: Sequence[Slice] = ()
    sbbo: on.Quoted | None = None


class Scorer(Participant):
    def __init__(self, config: Config, parties: Collection[str], view: View, values: Values) -> None:
        self.digest = sha256()
        """Of every fill: its time, party, legs and prices. The ids that a program makes up have no part in it."""
        self.accounts: dict[str, Account] = {}
        self.live_orders: dict[int, on.Quoted | None] = {}
        """The programs', each with the SBBO that it met if it is to be improved on."""
        self.listeners = [*parties, *rival_names(config)]
        """Those who hear of auctions."""
        self._view, self._values, self._fees = view, values, config.trial.fees
        self._roles: dict[str, Role] = {each.comp_id: "program" for each in config.sessions}
        self._roles |= dict.fromkeys(rival_names(config), "rival")
        self._roles |= {CUSTOMERS: "customer", INFORMED: "customer", INITIATOR: "other"}
        self._auctions: dict[int, ScoredAuction] = {}
        self._trades: dict[int, ScoredAuction] = {}
        """Of the command at hand, by trade id."""
        self._marks: dict[int, dict[str, list[int]]] = {}
        self._exposed: dict[Account, None] = {}
        self._origins: dict[int, _Origin] = {}
        """By ExecID, for the fills that have any."""
        self._handlers: dict[type, Callable[[Any, Events], None]] = {
            on.Accepted: self._accepted,
            on.Replaced: self._priced,
            on.Rejected: self._rejected,
            on.Cancelled: self._cancelled,
            on.Nullified: self._finished,
            on.Filled: self._filled,
            on.TradeAmended: self._amended,
            on.MarketSeen: self._market_seen,
            on.StockOrdered: self._stock_ordered,
            on.AuctionStarted: self._auction_started,
            on.AuctionEnded: self._auction_ended,
            on.CancelRejected: lambda event, _: self.reject(event.session, event.reason.text),
            on.StrategyDefined: self._strategy_defined,
            on.QuotesAcknowledged: self._quotes_acknowledged,
        }
        for name in (*self.listeners, CUSTOMERS, INFORMED):
            self.account(name)

    def account(self, party: str) -> Account:
        if party not in self.accounts:
            self.accounts[party] = Account(self._roles.get(party, "other"), self._values, self._fees)
        return self.accounts[party]

    def reject(self, party: str, reason: str) -> None:
        self.account(party).reject(reason)

    def leave_instant(self, now_ns: int) -> None:
        """The clock is about to move, so what the programs hold is a risk that they run."""
        for account in self._exposed:
            account.measure_delta(now_ns)
        self._exposed.clear()

    def record(self, entries: list[Entry], changed: list[str]) -> None:
        """Unlike `publish`, this lets an exception through: a wrong scorecard is worse than none."""
        handlers = self._handlers
        for entry in entries:
            self._trades, self._marks = {}, {}
            for event in entry.events:
                if handler := handlers.get(type(event)):
                    handler(event, entry.events)

    # Orders

    def _accepted(self, event: on.Accepted, events: Events) -> None:
        account = self.account(event.terms.session)
        if event.terms.auction_id is not None:
            account.figures.responses += 1
            self._priced(event, events)
        elif account.is_program:
            self.live_orders[event.order_id] = None

    def _priced(self, event: on.OrderEvent, _: Events) -> None:
        terms = event.terms
        if (auction := self._auctions.get(terms.auction_id or 0)) and terms.price is not None:
            notice = auction.record.notice
            bid = notice.side * wording.orientation(terms, notice.strategy) * terms.price
            auction.bids[event.order_id] = terms.session, bid
            auction.answered.add(terms.session)

    def _rejected(self, event: on.Rejected, _: Events) -> None:
        account, is_response = self.account(event.terms.session), event.terms.auction_id is not None
        account.figures.responses += is_response
        if is_response and event.reason.code == "X":
            account.figures.late_responses += 1
        else:
            account.reject(event.reason.text)

    def _cancelled(self, event: on.Cancelled, events: Events) -> None:
        if event.request_id and (auction := self._auctions.get(event.terms.auction_id or 0)):
            auction.bids.pop(event.order_id, None)
        self._finished(event, events)

    def _finished(self, event: on.OrderEvent, _: Events) -> None:
        if not event.leaves:
            self.live_orders.pop(event.order_id, None)

    def _strategy_defined(self, event: on.StrategyDefined, _: Events) -> None:
        if event.reason:
            self.reject(event.session, event.reason.text)

    def _quotes_acknowledged(self, event: on.QuotesAcknowledged, _: Events) -> None:
        for *_entry, reason in event.refused:
            self.reject(event.session, reason.text)

    def _market_seen(self, event: on.MarketSeen, _: Events) -> None:
        if self.live_orders.get(event.order_id, event.sbbo) is None:
            self.live_orders[event.order_id] = event.sbbo

    # Fills

    def _filled(self, fill: Filled, events: Events) -> None:
        party, legs = fill.terms.session, legs_of(fill)
        self.digest.update(encode((fill.time_ns, party, [(e.symbol, e.side, e.quantity, e.price) for e in legs])))
        worth, account = self._book(fill, events), self.account(party)
        if auction := self._auction_of(fill, events):
            auction.traded.add(party)
        if not account.is_program:
            return
        origin = _Origin(auction.slices(account.figures) if auction else (), self.live_orders.get(fill.order_id))
        if any(origin):
            self._origins[fill.exec_id] = origin
        self._credit(fill, worth)
        self._finished(fill, events)

    def _credit(self, fill: Filled, worth: Worth, sign: int = 1) -> None:
        """The figures that programs alone have. A `sign` of -1 takes a fill back, as `worth` then does too."""
        account, (slices, sbbo) = self.account(fill.terms.session), self._origins.get(fill.exec_id, _Origin())
        for each in slices:
            each.contracts += worth.contracts
            each.edge += worth.edge
            each.markout += worth.markout
        if sbbo:
            gain = wording.improvement(fill.terms.side, fill.price, sbbo) or 0
            account.figures.price_improvement += sign * gain * fill.quantity * STANDARD_MULTIPLIER
        if sign < 0:
            for kept in (account.figures.best, account.figures.worst):
                kept[:] = [trade for trade in kept if trade.number != fill.exec_id]
        elif worth.contracts and account.is_program:
            self._rank(fill, worth, account)

    def _book(self, fill: Filled, events: Events, sign: int = 1) -> Worth:
        """A stock order and a trade with the crowd have one fill each, and the other side has no order here."""
        legs, account, now_ns = legs_of(fill), self.account(fill.terms.session), fill.time_ns
        marks = self._marks.setdefault(now_ns, {})
        marks |= marks_at(self._values, [leg.symbol for leg in legs if leg.symbol not in marks], now_ns)
        if not fill.legs and self._values.series(fill.symbol) is None:
            self.account(BROKER).book([replace(leg, side=-leg.side) for leg in legs], marks, sign)
        elif fill.venue == "floor" and sum(_is_of_trade(each, fill.trade_id) for each in events) == 1:
            self.account(CROWD).book([replace(leg, side=-leg.side) for leg in legs], marks, sign)
        if account.is_program:
            self._exposed[account] = None
        return account.book(legs, marks, sign)

    def _amended(self, event: on.TradeAmended, events: Events) -> None:
        fill = event.fill
        self._credit(fill, self._book(fill, events, sign=-1), sign=-1)
        if event.price is not None:
            legs = [replace(leg, price=event.price) if leg.symbol == event.leg_symbol else leg for leg in fill.legs]
            price = event.price if event.net_price is None else event.net_price
            corrected = replace(fill, price=price, legs=tuple(legs))
            self._credit(corrected, self._book(corrected, events))

    def _rank(self, fill: Filled, worth: Worth, account: Account) -> None:
        sign = 1 if worth.markout > 0 else -1
        kept = account.figures.best if sign > 0 else account.figures.worst
        if worth.markout and (len(kept) < NOTABLE or sign * worth.markout > sign * kept[-1].markout):
            kept.append(Trade(fill.time_ns, fill.exec_id, fill.order_id, self._title(fill), worth.edge, worth.markout))
            kept.sort(key=lambda trade: -sign * trade.markout)
            del kept[NOTABLE:]

    def _title(self, fill: Filled) -> str:
        listed = self._view.instrument(fill.symbol)
        strategy = listed if isinstance(listed, Strategy) else None
        side, price = wording.as_traded(fill.terms.side, fill.price)
        name = wording.instrument_name(fill.terms, strategy)
        return f"{'Bought' if side > 0 else 'Sold'} {fill.quantity} {name} at {dollars(price or 0)}"

    # Auctions

    def _auction_started(self, notice: on.AuctionStarted, events: Events) -> None:
        auction = self._auctions[notice.auction_id] = ScoredAuction(record_of(notice, events))
        for party in self.listeners:
            if party != auction.record.terms.session:
                account = self.accounts[party]
                account.figures.auctions_seen += 1
                for each in auction.slices(account.figures) if account.is_program else ():
                    each.seen += 1

    def _auction_of(self, fill: Filled, events: Events) -> ScoredAuction | None:
        """That of the auctioned order which has a fill in the same trade."""
        if self._auctions and fill.trade_id not in self._trades:
            for auction in self._auctions.values():
                for each in events:
                    if type(each) is Filled and each.order_id == auction.record.order_id:
                        self._trades[each.trade_id] = auction
                        bid = each.terms.side * each.price
                        auction.last_bid = bid if auction.last_bid is None else max(bid, auction.last_bid)
        return self._trades.get(fill.trade_id)

    def _stock_ordered(self, event: on.StockOrdered, _: Events) -> None:
        """Its fills wait for the broker, and come after the auction's end."""
        pair = event.order_id, event.contra_order_id
        for auction in self._auctions.values():
            if auction.record.order_id in pair:
                auction.traded.update(order.terms.session for each in pair if (order := self._view.order(each)))

    def _auction_ended(self, event: on.AuctionEnded, _: Events) -> None:
        if (auction := self._auctions.pop(event.auction_id, None)) is None:
            return
        for party in sorted(auction.answered | auction.traded):
            account, has_answered, has_won = self.account(party), party in auction.answered, party in auction.traded
            account.figures.auctions_answered += has_answered
            account.figures.auctions_won += has_won
            if account.is_program:
                for each in auction.slices(account.figures):
                    each.answered += has_answered
                    each.won += has_won
                if not has_won:
                    auction.count_loss(party, account.figures)


def _is_of_trade(event: Event, trade_id: int) -> bool:
    fill = event.fill if isinstance(event, on.TradeAmended) else event
    return isinstance(fill, Filled) and fill.trade_id == trade_id

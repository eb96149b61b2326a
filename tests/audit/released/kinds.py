"""The kinds of fault that the first release has, each with the way to tell it among the auditor's findings.

The auditor knows nothing of these. A finding may be of no kind, such as one that follows from an earlier fault.
"""

from exchange.model import events
from exchange.model.instruments import Portfolio
from exchange.model.reasons import Reason
from exchange.model.terms import NewOrder
from tests.audit.auditor.market import Market
from tests.audit.auditor.records import Auction, Offer, Order, Trade


class Finding:
    """A violation, with the market at the moment at which it is found."""

    def __init__(self, violation, mirror):
        self.violation, self.mirror = violation, mirror
        self.market, self.auction, self.trade = self.first(Market), self.first(Auction), self.first(Trade)
        self.order = self.first(Order) or (self.auction and self.auction.order)
        self.offers = [each for each in violation.evidence if isinstance(each, Offer)]
        self.stock = bool(self.market and self.market.shares)

    def first(self, kind):
        return next((each for each in self.violation.evidence if isinstance(each, kind)), None)

    def says(self, check, words=""):
        return self.violation.check == check and words in self.violation.fault

    def is_rejected_under(self, rule):
        return self.says("rejection") and self.first(Reason).rule == rule

    def own_side(self):
        """The top of the COB, on the side of the order."""
        return self.mirror.top(self.order.symbol, self.order.side)

    def is_variance(self):
        return isinstance(self.mirror.instruments.get(self.order.symbol), Portfolio)

    def has_two_efids_of_a_firm(self):
        efids = {offer.order.terms.efid for offer in self.offers if offer.price == self.auction.bid}
        return len(set(map(self.mirror.firm_of, efids))) < len(efids)


def _coa_is_starved(f):
    unused = f.says("executable", "the COA left") and not f.stock and f.offers and not f.offers[0].displayed
    return unused and (top := f.own_side()) and top.customer and f.order.side * top.price == f.auction.bid


def _book_is_held_up(f):
    on_the_book = f.says("executable", "they meet") or f.says("price-priority", "another offer")
    return on_the_book and f.stock and f.order.place != "auction"


def _short_sale_spoils_the_opening(f):
    shorts = f.stock and any(f.market.is_short_sale((offer.order, offer.order.side)) for offer in f.offers)
    return f.says("opening") and shorts


def _variance_is_held_up(f):
    return f.is_rejected_under("5.41(c)(2)(B)") or (f.says("executable", "it is cancelled") and f.is_variance())


KINDS = {
    "a later bid starves a COA": _coa_is_starved,
    "a COA response is capped": lambda f: f.says("response-cap", "this offer") and not f.stock and f.own_side(),
    "a repriced order pays its limit": lambda f: (
        f.says("price-priority", "this offer") and not f.stock and f.order.place == "book"
    ),
    "Post Only is reported as the taker": lambda f: (
        f.says("liquidity") and f.trade.makers[0][0].terms.handling == "post-only"
    ),
    "an AON order with stock is filled in part": lambda f: f.says("all-or-none") and f.trade and f.trade.venue == "coa",
    "a COA meets half of a mass quote": lambda f: (
        f.says("mass-quote") and getattr(f.first(events.Traded), "venue", "") == "coa"
    ),
    "odd shares hold up the book": _book_is_held_up,
    "an OPG order does not leg": lambda f: (
        f.says("executable", "it is cancelled") and f.order.terms.time_in_force == "opg" and f.market
    ),
    "an opening ignores Regulation SHO": _short_sale_spoils_the_opening,
    "an opening price has no leg prices": lambda f: f.says("opening", "more can") and not f.stock,
    "the legs come before the COB after an opening": lambda f: (
        f.says("price-priority", "it legged past") and f.offers[0].order.place == "queue"
    ),
    "an order that would queue needs a stock quote": lambda f: f.is_rejected_under("5.33(f)(2)(B)(iii)"),
    "a market order is booked with no stock quote": lambda f: f.says("reasonability", "it has no price"),
    "a market order trades at an unreasonable price": lambda f: f.says("reasonability", "it trades"),
    "a large ratio conforms beside stock": lambda f: f.says("leg-customer") and f.stock and len(f.market.legs) > 1,
    "an auction with stock passes over interest": lambda f: f.says("auction-allocation") and f.stock,
    "an RTH Only response trades outside RTH": lambda f: f.says("admission", "not marked for this session"),
    "a stopped firm trades in the next auction": lambda f: f.says("risk", "it trades") and f.order.place == "auction",
    "MTP cancels what is never reached": lambda f: f.says("self-match", "never reaches"),
    "a sweep ends no auction": lambda f: f.says("early-end", "other side") and isinstance(f.mirror.command, NewOrder),
    "two EFIDs count as two Users": lambda f: f.says("initiator-share") and not f.stock and f.has_two_efids_of_a_firm(),
    "a variance order is held up": _variance_is_held_up,
    "auctions end by time, not price": lambda f: f.says("auction-sequence"),
    "a C-SAM with stock is filled in part": lambda f: f.says("all-or-none") and f.trade and f.trade.venue == "csam",
}


def kinds_of(violation, mirror):
    finding = Finding(violation, mirror)
    return {kind for kind, is_of_kind in KINDS.items() if is_of_kind(finding)}

"""5.33(d)(4), 5.38(c)(5) and 5.40(c)(5): which responses an auction takes."""

from typing import Final

from exchange.auctions.paired import contras_of
from exchange.auctions.running import increment_of, paragraph
from exchange.model import rules
from exchange.model.prices import MILLISECOND, dollars
from exchange.model.reasons import Refusal
from exchange.venue import ledger
from exchange.venue.books import Book, StrategyBook
from exchange.venue.order import Order
from exchange.venue.records import Auction
from exchange.venue.state import State

_HIDDEN: Final = {"caim": rules.CAIM_RESPONSE_HIDDEN, "csam": rules.CSAM_RESPONSE_HIDDEN}
_CHANGES: Final = {"caim": rules.CAIM_RESPONSE_CHANGES, "csam": rules.CSAM_RESPONSE_CHANGES}


def find_auction(state: State, auction_id: int) -> Auction:
    auction = state.auctions.get(auction_id)
    if auction is not None:
        return auction
    ended = state.ended_auctions.get(auction_id)
    if ended is None:
        raise Refusal("O", f"no auction {auction_id} is running", rules.COA_RESPONSE_TERMS)
    whole, fraction = divmod(state.now_ns - ended[0], MILLISECOND)
    raise Refusal("X", f"too late: auction {auction_id} ended {whole}.{fraction // 1000:03d} ms before", ended[1])


def check(state: State, auction: Auction, book: Book, response: Order) -> None:
    terms = response.terms

    def refusal(text: str, coa_rule: str, suffix: str) -> Refusal:
        return Refusal("Z", text, coa_rule if auction.is_coa else paragraph(auction.kind, suffix))

    if book.symbol != auction.symbol or not isinstance(book, StrategyBook):
        text = f"auction {auction.id} is in {auction.symbol}, and a response trades nowhere else"
        raise refusal(text, rules.COA_RESPONSE_ONE_AUCTION, rules.RESPONSES)
    if terms.price is None:
        raise refusal("a response needs a price", rules.COA_RESPONSE_TERMS, rules.RESPONSES)
    if response.side == auction.side:
        raise refusal("a response must be on the other side", rules.COA_RESPONSE_TERMS, rules.RESPONSE_SIDE)
    increment = increment_of(book, auction.kind)
    if terms.price % increment:
        text = f"the price must be a multiple of {dollars(increment)}"
        raise refusal(text, rules.COA_RESPONSES, rules.RESPONSE_INCREMENT)
    if terms.all_or_none or terms.time_in_force in ("fok", "opg") or terms.handling == "post-only":
        raise refusal("a response may not be AON, FOK, OPG or Post Only", rules.COA_RESPONSES, rules.RESPONSES)
    if terms.routing == "floor":
        raise refusal("a response may not go to PAR", rules.COA_RESPONSES, rules.RESPONSES)
    if (terms.rth_only or terms.sessions != "rth") and not book.admits(terms):
        raise Refusal("Z", "the response is marked for other sessions than this one", rules.COMPLEX_INSTRUCTIONS)
    if auction.is_coa:
        _check_coa_responder(state, book, response)
    else:
        _check_paired(state, auction, response)


def join(state: State, auction: Auction, response: Order) -> None:
    auction.responses[response.id] = None
    ledger.join_auction(state, response, auction.id, _HIDDEN.get(auction.kind, rules.COA_RESPONSE_HIDDEN))


def rule_on_changes(auction: Auction) -> str:
    return _CHANGES.get(auction.kind, rules.COA_RESPONSE_CHANGES)


def _check_coa_responder(state: State, book: StrategyBook, response: Order) -> None:
    if book.underlying.settings.coa.responders == "all":
        return
    terms = response.terms
    appointed = state.is_appointed(terms, book.underlying.symbol)
    tops = [order.terms for side in book.sides.values() if side.best for order in side.best.orders.values()]
    if not appointed and not any(top.efid == terms.efid and top.capacity not in ("F", "M") for top in tops):
        text = "only appointed Market-Makers, and agents for orders at the top of the COB, may respond"
        raise Refusal("Z", text, rules.COA_RESPONSES)


def _check_paired(state: State, auction: Auction, response: Order) -> None:
    terms = response.terms
    initiators = contras_of(state, auction) if auction.kind == "caim" else [state.orders[auction.order_id]]
    if any(order.terms.efid == terms.efid for order in initiators):
        raise Refusal("Z", "the initiator may not respond to its own auction", paragraph(auction.kind, rules.RESPONSES))
    if auction.kind == "caim" and terms.mtp is not None and terms.mtp.cancel != "newest":
        raise Refusal("Z", "the only MTP modifier for a response is Cancel Newest", rules.CAIM_RESPONSE_MTP)
    if auction.kind == "caim" and terms.time_in_force == "ioc":
        raise Refusal("Z", "a response may not be IOC", rules.CAIM_RESPONSE_IOC)

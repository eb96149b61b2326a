"""Paragraphs (a) and (b) of 5.38 and 5.40: which paired orders start an auction."""

from collections.abc import Sequence
from typing import Final, Literal

from exchange.auctions.running import increment_of, paragraph
from exchange.complex.gate import Gate
from exchange.complex.market import Market
from exchange.complex.strategies import smallest_leg
from exchange.model import rules
from exchange.model.prices import STANDARD_MULTIPLIER, dollars
from exchange.model.reasons import Refusal
from exchange.venue.books import StrategyBook
from exchange.venue.order import Order

Kind = Literal["caim", "csam"]

_CONCURRENT_FROM: Final = 50 * STANDARD_MULTIPLIER


def check_eligible(book: StrategyBook, kind: Kind, agency: Order, contras: Sequence[Order]) -> None:
    """Paragraph (a), which the immediate cross of 5.38(f) must also meet."""
    settings = book.underlying.settings
    if not (settings.caim if kind == "caim" else settings.csam).enabled:
        raise Refusal("Z", f"{settings.symbol} has no such auction", paragraph(kind, rules.CROSS_CLASS))
    if kind == "csam":
        _check_solicitation(book, agency, contras)
    increment = increment_of(book, kind)
    if agency.limit % increment:
        text = f"the price must be a multiple of {dollars(increment)}"
        raise Refusal("Z", text, paragraph(kind, rules.CROSS_INCREMENT))
    if not all(book.admits(order.terms) for order in (agency, *contras)):
        code: Literal["H", "Z"] = "H" if book.status == "halted" else "Z"
        raise Refusal(code, "the COB is not open to these orders", paragraph(kind, rules.CROSS_TIME))


def _check_solicitation(book: StrategyBook, agency: Order, contras: Sequence[Order]) -> None:
    if any(contra.terms.capacity == "F" and contra.terms.efid == agency.terms.efid for contra in contras):
        raise Refusal("Z", "a Solicited Order may not be the same EFID's own, in capacity F", rules.CSAM)
    if agency.customer and any(contra.customer for contra in contras):
        raise Refusal("Z", "the Agency and Solicited Orders may not both be Priority Customers'", rules.CSAM)
    least = book.underlying.settings.csam.min_contracts
    if smallest_leg(book, agency.leaves) < least * STANDARD_MULTIPLIER:
        raise Refusal("Z", f"the smallest leg must be {least} standard contracts", rules.CSAM + rules.CROSS_SIZE)


def check_stop(market: Market, kind: Kind, agency: Order, contras: Sequence[Order]) -> None:
    """Paragraph (b)."""
    book, stop = market.book, agency.limit
    increment = increment_of(book, kind)

    def demand(distance: int, inside: bool, price: int, what: str, rule: str) -> None:
        if distance < (increment if inside else 0):
            relation = f"at least {dollars(increment)} inside" if inside else "at or inside"
            raise Refusal("Z", f"the stop price must be {relation} {what} at {dollars(agency.own_price(price))}", rule)

    rule = paragraph(kind, rules.STOP_SAME_SIDE_CUSTOMER if market.bid_customer else rules.STOP_SAME_SIDE)
    demand(stop - market.bid, market.bid_customer, market.bid, "its own side of the SBBO", rule)
    if ours := book.sides[agency.side].best:
        inside = ours.customer_quantity > 0 or not agency.customer
        rule = paragraph(kind, rules.STOP_SAME_SIDE_COMPLEX)
        demand(stop - ours.bid, inside, ours.bid, "its own side of the COB", rule)
    rule = paragraph(kind, rules.STOP_OPPOSITE_CUSTOMER if market.offer_customer else rules.STOP_OPPOSITE)
    demand(market.offer - stop, market.offer_customer, market.offer, "the other side of the SBBO", rule)
    if kind == "csam" and (theirs := book.sides[-agency.side].best):
        inside = theirs.customer_quantity > 0
        rule = rules.STOP_OPPOSITE_CUSTOMER_COMPLEX if inside else rules.STOP_OPPOSITE_COMPLEX
        demand(-theirs.bid - stop, inside, -theirs.bid, "the other side of the COB", rule)
    gate = Gate(market, agency)
    if not all(gate.legs(stop, contra, contra.leaves) for contra in contras):
        rule = rules.CAIM_PRIORITY if kind == "caim" else rules.CSAM_PRIORITY
        raise Refusal("Z", "no leg prices that 5.33(f)(2) allows add up to the stop price", rule)


def check_concurrency(book: StrategyBook, agency: Order) -> None:
    """5.38(c)(1)(A): a C-AIM for fewer than 50 contracts overlaps no other in its strategy."""
    for other in book.auctions.values():
        if other.kind == "caim" and smallest_leg(book, min(other.quantity, agency.leaves)) < _CONCURRENT_FROM:
            text = f"auction {other.id} is running in this strategy, and one of the two is under 50 contracts"
            raise Refusal("Z", text, rules.CAIM + rules.CROSS_CONCURRENT)

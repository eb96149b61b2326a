"""5.38(e): how a C-AIM allocates the Agency Order."""

from typing import Final

from exchange.auctions.paired import Conclusion, Interest, awarded, customers_then_others, in_time, pro_rata
from exchange.model import rules
from exchange.model.reasons import Reason

_CUSTOMERS_THEN_PRO_RATA: Final = "Priority Customers on the COB by time, then pro-rata among EFIDs"
_STOP_NOT_LEGAL: Final = Reason("N", "the market has moved, and the stop price may not trade", rules.CAIM_PRIORITY)
_OVER: Final = Reason("N", "the auction is over", rules.CAIM + rules.CROSS_EXECUTION)


def execute(end: Conclusion) -> Reason:
    """Trade price by price up to the final auction price. Returns why whatever is left is cancelled."""
    auction, agency = end.auction, end.agency
    levels = end.interest()
    if not levels or levels[-1].price < end.stop:
        levels.append(Interest(end.stop, [], []))
    for interest in levels:
        if not agency.leaves:
            break
        at_stop = interest.price == end.stop
        matching = auction.match_from is not None and interest.price >= auction.match_from
        if not (at_stop or matching) or not end.contras_can_trade(interest.price):
            _without_initiator(end, interest)
        elif auction.last_priority:
            _initiator_last(end, interest)
        elif at_stop or 2 * interest.size >= agency.leaves:
            _final_price(end, interest)
        else:
            _auto_match(end, interest)
    return _STOP_NOT_LEGAL if agency.leaves else _OVER


def _final_price(end: Conclusion, interest: Interest) -> None:
    """5.38(e)(1)."""
    awards = in_time(end.agency.leaves, interest.customers, rules.FINAL_CUSTOMERS)
    left = end.agency.leaves - awarded(awards)
    initiators = {contra.terms.efid for contra in end.contras}
    rivals = len({claim.order.terms.efid for claim in interest.others if claim.size} - initiators)
    method = "Priority Customers on the COB by time; the initiator for the rest"
    if interest.others and left:
        percent = 40 if rivals > 1 else 50
        share = max(1, left * percent // 100)
        awards += end.to_contras(share, rules.FINAL_INITIATOR_SHARE)
        awards += pro_rata(left - share, interest.others, rules.FINAL_OTHERS)
        method = (
            f"Priority Customers on the COB by time; the initiator {percent}% of {left}, rounded down but at least 1, "
            f"against {rivals} other EFID{'' if rivals == 1 else 's'}; the others pro-rata; the initiator any rest"
        )
    awards += end.to_contras(end.agency.leaves - awarded(awards), rules.FINAL_INITIATOR_REST, awards)
    end.trade(interest, awards, method)


def _without_initiator(end: Conclusion, interest: Interest) -> None:
    """5.38(e)(2)."""
    if awards := customers_then_others(end.agency.leaves, interest, rules.IMPROVED_CUSTOMERS, rules.IMPROVED_OTHERS):
        end.trade(interest, awards, _CUSTOMERS_THEN_PRO_RATA)


def _auto_match(end: Conclusion, interest: Interest) -> None:
    """5.38(e)(3), at a price better than the final one."""
    awards = end.to_contras(interest.size, rules.AUTO_MATCH)
    awards += customers_then_others(interest.size, interest, rules.IMPROVED_CUSTOMERS, rules.IMPROVED_OTHERS)
    end.trade(interest, awards, "The initiator matches the others' size, and all of theirs trades")


def _initiator_last(end: Conclusion, interest: Interest) -> None:
    """5.38(e)(4)."""
    end.state.note(end.contras[0], "It elected last priority", rules.LAST_PRIORITY)
    awards = customers_then_others(end.agency.leaves, interest, rules.IMPROVED_CUSTOMERS, rules.IMPROVED_OTHERS)
    awards += end.to_contras(end.agency.leaves - awarded(awards), rules.LAST_PRIORITY)
    end.trade(interest, awards, f"{_CUSTOMERS_THEN_PRO_RATA}; the initiator last")

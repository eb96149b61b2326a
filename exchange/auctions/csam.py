"""5.40(e): how a C-SAM ends. Both orders are all-or-none."""

from itertools import takewhile
from typing import Final

from exchange.auctions.paired import Conclusion, Interest, customers_then_others
from exchange.model import rules
from exchange.model.reasons import Reason

_OUTBID: Final = Reason("N", "other interest filled the Agency Order", rules.SOLICITED_CANCELLED)


def execute(end: Conclusion) -> Reason:
    """Returns why whatever is left of the two orders is cancelled."""
    agency, levels = end.agency, end.interest()
    resting = list(takewhile(lambda level: -level.bid <= end.stop, end.book.sides[-agency.side].levels()))
    customer = any(level.customer_quantity for level in resting)
    size = sum(interest.size for interest in levels)
    improved = sum(interest.size for interest in levels if interest.price < end.stop)

    if improved >= agency.leaves or (customer and size >= agency.leaves):
        for interest in levels:
            if awards := customers_then_others(agency.leaves, interest, rules.CSAM_CUSTOMERS, rules.CSAM_OTHERS):
                end.trade(interest, awards, "Priority Customers on the COB by time, then pro-rata among EFIDs")
        return _OUTBID
    if customer:
        text = f"a Priority Customer rests at the stop price or better, and all interest there is only {size}"
        return Reason("N", text, rules.CSAM_CUSTOMER_BLOCKS)
    better = bool(resting) and -resting[0].bid < end.stop
    if better and size < agency.leaves:
        text = f"a better-priced order rests on the COB, and all interest is only {size}"
        return Reason("N", text, rules.CSAM_BETTER_ORDER_BLOCKS)
    if better or not end.contras_can_trade(end.stop):
        return Reason("N", "the stop price is no longer inside the SBBO and the COB", rules.CSAM_OUTSIDE_MARKET)
    at_stop = next((interest for interest in levels if interest.price == end.stop), Interest(end.stop, [], []))
    method = f"The Solicited Order in full, as only {improved} improved on the stop price"
    end.trade(at_stop, end.to_contras(agency.leaves, rules.SOLICITED_TRADES), method)
    return _OUTBID

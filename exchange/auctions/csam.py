"""5.40(e): how a C-SAM ends. Both orders are all-or-none."""

from itertools import takewhile
from typing import Final

from exchange.auctions.paired import Conclusion, Interest, Step, awarded, customers_then_others
from exchange.model import rules
from exchange.model.reasons import Reason

_OUTBID: Final = Reason("N", "other interest filled the Agency Order", rules.SOLICITED_CANCELLED)
_CONTRA_PULLED: Final = Reason("A", "the risk monitor pulled a Solicited Order", rules.RISK_MONITOR)


def execute(end: Conclusion) -> Reason:
    """Returns why whatever is left of the two orders is cancelled."""
    agency = end.agency
    while True:
        steps = _with_others(end)
        resting = list(takewhile(lambda level: -level.bid <= end.stop, end.book.sides[-agency.side].levels()))
        customer = any(level.customer_quantity for level in resting)
        size = sum([awarded(step.awards) for step in steps])
        improved = sum([awarded(step.awards) for step in steps if step.interest.price < end.stop])
        outbid = improved == agency.leaves or (customer and size == agency.leaves)
        if not outbid or not end.prevent_self_matches(steps):
            break
    end.show_caps(steps)
    if outbid:
        for step in steps:
            end.trade(step)
        return _OUTBID
    if customer:
        text = f"a Priority Customer rests at the stop price or better, and all interest there is only {size}"
        return Reason("N", text, rules.CSAM_CUSTOMER_BLOCKS)
    better = bool(resting) and -resting[0].bid < end.stop
    if better and size < agency.leaves:
        text = f"a better-priced order rests on the COB, and all interest is only {size}"
        return Reason("N", text, rules.CSAM_BETTER_ORDER_BLOCKS)
    awards = end.to_contras(agency.leaves, rules.SOLICITED_TRADES)
    if better or not end.contras_can_trade(end.stop, awards):
        return Reason("N", "the stop price is no longer inside the SBBO and the COB", rules.CSAM_OUTSIDE_MARKET)
    if awarded(awards) < agency.leaves:
        return _CONTRA_PULLED
    at_stop = next((step.interest for step in steps if step.interest.price == end.stop), Interest(end.stop, [], []))
    end.trade(Step(at_stop, awards, f"The Solicited Order in full, as only {improved} improved on the stop price"))
    return _OUTBID


def _with_others(end: Conclusion) -> list[Step]:
    """5.40(e)(2): what each price would give, if the Solicited Order took no part."""
    steps: list[Step] = []

    def share(interest: Interest) -> Step:
        left = end.agency.leaves - sum([awarded(step.awards) for step in steps])
        awards = customers_then_others(left, interest, rules.CSAM_CUSTOMERS, rules.CSAM_OTHERS)
        return Step(interest, awards, "Priority Customers on the COB by time, then pro-rata among EFIDs")

    reach = end.reach()
    while (price := reach.next_price()) is not None:
        steps.append(end.share(reach, price, share))
    return steps

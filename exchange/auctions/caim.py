"""5.38(e): how a C-AIM allocates the Agency Order."""

from collections.abc import Sequence
from typing import Final

from exchange.auctions.paired import (
    Award,
    Conclusion,
    Interest,
    Step,
    awarded,
    customers_then_others,
    in_time,
    pro_rata,
)
from exchange.model import rules
from exchange.model.reasons import Reason
from exchange.stock.prices import Range

_CUSTOMERS_THEN_PRO_RATA: Final = "Priority Customers on the COB by time, then pro-rata among EFIDs"
_INITIATOR_LAST: Final = f"{_CUSTOMERS_THEN_PRO_RATA}; the initiator last"
_STOP_NOT_LEGAL: Final = Reason("N", "the market has moved, and the stop price may not trade", rules.CAIM_PRIORITY)
_CONTRA_PULLED: Final = Reason("A", "the risk monitor pulled the Initiating Order", rules.RISK_MONITOR)
_OVER: Final = Reason("N", "the auction is over", rules.CAIM + rules.CROSS_EXECUTION)


def execute(end: Conclusion) -> Reason:
    """Trade price by price up to the final auction price. Returns why whatever is left is cancelled."""
    steps = _Planner(end).run()
    while end.prevent_self_matches(steps):
        steps = _Planner(end).run()
    end.show_caps(steps)
    for step in steps:
        if step.method == _INITIATOR_LAST:
            end.state.note(end.contras[0], "It elected last priority", rules.LAST_PRIORITY)
        end.trade(step)
    if not end.agency.leaves:
        return _OVER
    pulled = len(end.contras) < len(end.auction.contra_ids) and not any(contra.leaves for contra in end.contras)
    return _CONTRA_PULLED if pulled else _STOP_NOT_LEGAL


class _Planner:
    """Works out what each price gives to whom, and changes nothing."""

    def __init__(self, end: Conclusion) -> None:
        self.end = end
        self.left = end.agency.leaves
        self.steps: list[Step] = []
        self.given: list[Award] = []
        """To the contra orders."""
        self.owed = 0
        """What the initiator is to match, but could not at the price of the others."""

    def run(self) -> list[Step]:
        end, reach = self.end, self.end.reach()
        while True:
            price = reach.next_price()
            price = end.stop if price is None else price
            if self.owed and self.left:
                self._match_late(Range(self.steps[-1].interest.price + 1, price - 1))
            step = end.share(reach, price, self._share)
            if self._matches_at(price) and not any(award.order in end.contras for award in step.awards):
                self.owed += awarded(step.awards)
            self._add(step)
            if price == end.stop:
                return self.steps

    def _add(self, step: Step) -> None:
        self.steps.append(step)
        self.left -= awarded(step.awards)
        self.given += [award for award in step.awards if award.order in self.end.contras]

    def _matches_at(self, price: int) -> bool:
        lowest = self.end.auction.match_from
        return lowest is not None and price >= max(lowest, self.end.contra_prices().low)

    def _share(self, interest: Interest) -> Step:
        end, at_stop = self.end, interest.price == self.end.stop
        if self.left and end.contras and (at_stop or self._matches_at(interest.price)):
            if end.auction.last_priority:
                step = self._initiator_last(interest)
            elif at_stop or 2 * interest.size >= self.left:
                step = self._final_price(interest)
            else:
                step = self._auto_match(interest)
            if end.contras_can_trade(interest.price, step.awards):
                return step
        return Step(interest, _improved(self.left, interest), _CUSTOMERS_THEN_PRO_RATA)

    def _to_contras(self, quantity: int, rule: str, awards: Sequence[Award] = ()) -> list[Award]:
        return self.end.to_contras(quantity, rule, [*self.given, *awards])

    def _final_price(self, interest: Interest) -> Step:
        """5.38(e)(1). A User is a firm, with all of its EFIDs."""
        awards = in_time(self.left, interest.customers, rules.FINAL_CUSTOMERS)
        left = self.left - awarded(awards)
        method = "Priority Customers on the COB by time; the initiator for the rest"
        if interest.others and left:
            efids = {claim.order.terms.efid for claim in interest.others if claim.size}
            efids -= {contra.terms.efid for contra in self.end.contras}
            firm_of = self.end.state.firm_of
            rivals = len({firm_of(efid) for efid in efids} - {firm_of(c.terms.efid) for c in self.end.contras})
            percent = 40 if rivals > 1 else 50
            awards += self._to_contras(max(1, left * percent // 100), rules.FINAL_INITIATOR_SHARE)
            awards += pro_rata(self.left - awarded(awards), interest.others, rules.FINAL_OTHERS)
            users = f"{rivals} other {'EFID' if rivals == len(efids) else 'firm'}{'' if rivals == 1 else 's'}"
            method = (
                f"Priority Customers on the COB by time; the initiator {percent}% of {left}, rounded down but at least "
                f"1, against {users}; the others pro-rata; the initiator any rest"
            )
        awards += self._to_contras(self.left - awarded(awards), rules.FINAL_INITIATOR_REST, awards)
        return Step(interest, awards, method)

    def _auto_match(self, interest: Interest) -> Step:
        """5.38(e)(3), at a price better than the final one."""
        awards = self._to_contras(interest.size, rules.AUTO_MATCH) + _improved(interest.size, interest)
        return Step(interest, awards, "The initiator matches the others' size, and all of theirs trades")

    def _match_late(self, prices: Range) -> None:
        """5.38(e)(3) and (5): a match that has no leg prices is made at its nearest legal price."""
        awards = self._to_contras(min(self.owed, self.left), rules.AUTO_MATCH)
        price = self.end.lowest_contra_price(awards, prices)
        if price is not None:
            self._add(Step(Interest(price, [], []), awards, "The initiator matches at its nearest legal price"))
            self.owed = 0

    def _initiator_last(self, interest: Interest) -> Step:
        """5.38(e)(4)."""
        awards = _improved(self.left, interest)
        awards += self._to_contras(self.left - awarded(awards), rules.LAST_PRIORITY)
        return Step(interest, awards, _INITIATOR_LAST)


def _improved(quantity: int, interest: Interest) -> list[Award]:
    """5.38(e)(2)."""
    return customers_then_others(quantity, interest, rules.IMPROVED_CUSTOMERS, rules.IMPROVED_OTHERS)

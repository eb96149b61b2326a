"""One auction as the scorecard sees it: who answered at what price, and who traded."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Final

from exchange.model.instruments import Strategy
from exchange.model.prices import CENT
from gateway import wording
from gateway.harness.trials.plan import CUSTOMERS, INFORMED
from gateway.harness.trials.results import LOST_BY_CENTS, Figures, Slice
from gateway.history.auctions import AuctionRecord

_SHAPE: Final = re.compile(r"\S+ \S+ [0-9./]+ (?:broken-wing )?(?:(?:call|put) )?(?:\d+x\d+ )?([a-z -]+)")
_CUSTOMERS: Final = {CUSTOMERS: "uninformed", INFORMED: "informed"}


@dataclass(slots=True)
class ScoredAuction:
    """A `bid` is a price in the frame in which the auctioned order buys, so a responder wins with a lower one."""

    record: AuctionRecord
    bids: dict[int, tuple[str, int]] = field(default_factory=dict)
    """Each standing response's session and bid, by its order id."""
    answered: set[str] = field(default_factory=set)
    traded: set[str] = field(default_factory=set)
    last_bid: int | None = None
    """The worst at which the order traded, which a response had to reach."""

    def slices(self, figures: Figures) -> list[Slice]:
        notice = self.record.notice
        return [
            figures.by_kind.setdefault(wording.AUCTION_NAMES[notice.kind], Slice()),
            figures.by_strategy.setdefault(shape_of(notice.strategy), Slice()),
            figures.by_customer.setdefault(_CUSTOMERS.get(self.record.terms.session, "programs"), Slice()),
        ]

    def count_loss(self, session: str, figures: Figures) -> None:
        """For a party that did not trade."""
        own = [bid for owner, bid in self.bids.values() if owner == session]
        if own and self.last_bid is None:
            figures.lost_untraded += 1
        elif own and self.last_bid is not None:
            figures.lost_by[bisect_left(LOST_BY_CENTS, (min(own) - self.last_bid) / CENT)] += 1


@lru_cache(maxsize=1024)
def shape_of(strategy: Strategy) -> str:
    """A trader's word for it, less its strikes and right."""
    named = _SHAPE.fullmatch(wording.legs_name(strategy.legs))
    return named[1] if named and named[1] not in ("call", "put") else "other"

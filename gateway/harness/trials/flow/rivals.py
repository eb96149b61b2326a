"""The Market-Makers that answer auctions beside the user's program."""

from functools import partial
from itertools import count
from math import ceil

from exchange.model.events import AuctionStarted, Event
from exchange.model.prices import MILLISECOND, round_up
from exchange.model.terms import NewOrder
from gateway.harness.trials.flow.draws import Draws
from gateway.harness.trials.flow.schedule import Schedule
from gateway.harness.trials.plan import CUSTOMERS, INFORMED, rival_names
from gateway.harness.trials.values import Values
from gateway.history.auctions import record_of
from gateway.sequencer.participant import Participant
from gateway.sequencer.sequencer import Sequencer
from gateway.settings import Config

_SHARES_OF_SIZE = (0.5, 1, 1, 1)


class Rivals(Participant):
    """Their answers to a customer's order depend on that order, and on nothing that a program did before it."""

    def __init__(self, config: Config, seed: int, sequencer: Sequencer, values: Values, schedule: Schedule) -> None:
        self._rivals = dict(zip(rival_names(config), config.trial.rivals, strict=True))
        self._classes = {each.symbol: each for each in config.venue.classes}
        self._seed, self._sequencer, self._values, self._schedule = seed, sequencer, values, schedule
        self._others = count(1)

    def publish(self, events: list[Event]) -> None:
        for event in events:
            if type(event) is AuctionStarted and self._rivals:
                self._plan_answers(event, record_of(event, events).terms)

    def _plan_answers(self, notice: AuctionStarted, order: NewOrder) -> None:
        name = order.client_id if order.session in (CUSTOMERS, INFORMED) else f"p{next(self._others)}"
        market = self._values.priced(notice.strategy.legs, notice.time_ns)
        if market is None:
            return
        draws, side, listed = (
            Draws(self._seed, f"rivals/{name}"),
            notice.side,
            self._classes[notice.strategy.underlying],
        )
        own_increment = {"caim": listed.caim.increment, "csam": listed.csam.increment}.get(notice.kind)
        for rival, habits in self._rivals.items():
            answers, is_wary = draws.chance(habits.answers_percent), draws.chance(habits.wary_percent)
            edge = market.reach(side) * min(habits.width_percent / 100 * draws.between(0, 2), 1)
            share = 1 if notice.kind == "aon-coa" else draws.pick(_SHARES_OF_SIZE)
            delay_ns = round(habits.delay_ms * draws.between(0.5, 1.5)) * MILLISECOND
            if answers and not (is_wary and order.session == INFORMED):
                price = side * round_up(ceil(side * market.value + edge), own_increment or listed.complex.increment)
                size, symbol, number = ceil(notice.quantity * share), notice.strategy.symbol, notice.auction_id
                response = NewOrder(rival, f"r{number}", rival, "M", -side, size, price, symbol, auction_id=number)
                self._schedule.add(notice.time_ns + delay_ns, partial(self._sequencer.execute, response))

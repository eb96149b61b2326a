"""The customers' orders. They come from the seed and the model alone, so every program meets the same ones."""

from collections.abc import Callable
from hashlib import sha256
from itertools import count
from typing import Any, Final, Literal, NamedTuple

from msgspec.msgpack import encode
from msgspec.structs import asdict, replace

from exchange.model.commands import Cancel, Command, NewCross
from exchange.model.prices import BUY, MILLISECOND, SECOND, SELL, SIDES, STANDARD_MULTIPLIER, dollars, round_down
from exchange.model.settings import ClassSettings
from exchange.model.terms import NewOrder
from gateway.harness.trials.flow.draws import Draws
from gateway.harness.trials.flow.schedule import Schedule
from gateway.harness.trials.flow.strategies import Choice, Strategies
from gateway.harness.trials.plan import CUSTOMERS, INFORMED, INITIATOR
from gateway.harness.trials.values import Values
from gateway.sequencer.sequencer import Sequencer
from gateway.settings.trial import TrialSettings
from gateway.wording import side_name

_LAST_ORDER_NS: Final = 2 * SECOND
"""Before the day's end, so that every auction finishes."""
_INFORMED_CHOICES: Final = 3
_AUTO_MATCH_PERCENT: Final = 25
_LIMITS: Final = {"coa": (0.2, 0.9), "cross": (0.2, 0.7), "resting": (-0.3, 0.15)}
"""How far a customer will go from the value towards the away market."""
_MOST_OF_A_DEBIT: Final = 0.6


class _Intent(NamedTuple):
    session: str
    settings: ClassSettings
    choice: Choice
    side: int
    quantity: int
    gain: float | None = None
    """What an informed customer knows that the spread is about to gain."""


class Customers:
    def __init__(
        self, settings: TrialSettings, seed: int, sequencer: Sequencer, values: Values, schedule: Schedule, end_ns: int
    ) -> None:
        self.digest = sha256()
        """Of all that they have sent."""
        self.orders = 0
        self._settings, self._seed, self._sequencer, self._values = settings, seed, sequencer, values
        self._schedule, self._last_ns, self._clock = schedule, end_ns - _LAST_ORDER_NS, sequencer.clock
        self._classes: list[tuple[ClassSettings, Strategies]] = []

    def start(self, classes: list[str]) -> None:
        engine, settings = self._sequencer.engine, self._settings
        for each in engine.settings.classes:
            if each.symbol in classes and (listed := engine.away_view.series_on(each.symbol)):
                self._classes.append((each, Strategies(listed, self._values, settings, self._clock.now_ns)))
        self._repeat("auctions", settings.auction_every_ms, self._auction)
        self._repeat("resting", settings.resting_every_ms, self._rest)

    def send_tickets(self, party: str, give: Callable[[dict[str, Any]], None]) -> None:
        """Orders for a router to enter, in the form that a scenario gives them."""
        numbers = count(1)

        def ticket(draws: Draws, intent: _Intent) -> None:
            order = self._order(draws, intent, "coa", intent.settings.complex.increment)
            legs = [{"symbol": leg.symbol, "ratio": leg.side * leg.ratio} for leg in order.legs]
            terms = {"side": side_name(order.side), "quantity": order.quantity, "price": dollars(order.price or 0)}
            give({"action": "order", "name": f"t{next(numbers)}", "legs": legs, **terms, "capacity": "C"})

        self._repeat(f"tickets/{party}", self._settings.ticket_every_ms, ticket)

    def _repeat(self, purpose: str, every_ms: int | None, act: Callable[[Draws, _Intent], None]) -> None:
        if every_ms is None or not self._classes:
            return
        draws = Draws(self._seed, purpose)

        def plan_next() -> None:
            if (time_ns := self._clock.now_ns + draws.wait(every_ms) * MILLISECOND) <= self._last_ns:
                self._schedule.add(time_ns, arrive)

        def arrive() -> None:
            if intent := self._intent(draws):
                act(draws, intent)
            plan_next()

        plan_next()

    def _intent(self, draws: Draws) -> _Intent | None:
        """An informed customer wants whichever of a few spreads will move most, and pays up to that move."""
        settings, now_ns = self._settings, self._clock.now_ns
        listed, strategies = draws.pick(self._classes)
        is_informed, side, size = draws.chance(settings.informed_percent), draws.pick(SIDES), draws.between(0, 1)
        quantity = 1 + int(settings.max_quantity * size * size * size)
        choices = [strategies.choose(draws, now_ns) for _ in range(_INFORMED_CHOICES if is_informed else 1)]
        found = [each for each in choices if each]
        if not found or self._sequencer.engine.view.session(listed.symbol) != "rth":
            return None
        later_ns = now_ns + settings.foresight_ms * MILLISECOND
        moves = [(self._values.net_value(c.legs, later_ns) - c.market.value, c) for c in found if is_informed]
        move, choice = max(moves, key=lambda pair: abs(pair[0]), default=(0, found[0]))
        if not move:
            return _Intent(CUSTOMERS, listed, choice, side, quantity)
        return _Intent(
            INFORMED, listed, choice, BUY if move > 0 else SELL, quantity * settings.informed_size, abs(move)
        )

    def _order(self, draws: Draws, intent: _Intent, purpose: str, increment: int) -> NewOrder:
        market, side = intent.choice.market, intent.side
        reach = market.reach(side)
        if intent.choice.is_debit:
            reach = min(reach, abs(market.value) * _MOST_OF_A_DEBIT)
        beyond = reach * draws.between(*_LIMITS[purpose])
        if intent.gain is not None:
            beyond = min(beyond, intent.gain)
        price = side * round_down(round(side * market.value + beyond), increment)
        if intent.choice.is_debit:
            price = max(price, increment)
        name = f"c{self.orders + 1}"
        return NewOrder(intent.session, name, CUSTOMERS, "C", side, intent.quantity, price, legs=intent.choice.legs)

    def _auction(self, draws: Draws, intent: _Intent) -> None:
        listed = intent.settings
        weights = {kind: weight for kind, weight in asdict(self._settings.auctions).items() if weight}
        if not (weights := {kind: weight for kind, weight in weights.items() if getattr(listed, kind).enabled}):
            return
        if (kind := draws.weighted(weights)) != "coa":
            self._cross(draws, intent, "caim" if kind == "caim" else "csam")
            return
        order = replace(self._order(draws, intent, "coa", listed.complex.increment), coa=True)
        if "ioc" in listed.coa.times_in_force and "ioc" in listed.complex.times_in_force:
            self._send(replace(order, time_in_force="ioc"))
        else:
            self._send_for_a_while(order, listed.coa.period_ms + 1)

    def _cross(self, draws: Draws, intent: _Intent, kind: Literal["caim", "csam"]) -> None:
        listed = intent.settings
        if kind == "csam":
            smallest = self._values.multiplier(intent.choice.legs[0].symbol)
            intent = intent._replace(quantity=listed.csam.min_contracts * STANDARD_MULTIPLIER // smallest)
        agency = self._order(draws, intent, "cross", getattr(listed, kind).increment or listed.complex.increment)
        contra = replace(agency, session=INITIATOR, efid=INITIATOR, capacity="F", side=-agency.side)
        self._send(NewCross(kind, agency, (contra,), auto_match=kind == "caim" and draws.chance(_AUTO_MATCH_PERCENT)))

    def _rest(self, draws: Draws, intent: _Intent) -> None:
        order = replace(self._order(draws, intent, "resting", intent.settings.complex.increment), coa=False)
        self._send_for_a_while(order, round(self._settings.resting_for_ms * draws.between(0.5, 1.5)))

    def _send_for_a_while(self, order: NewOrder, lasting_ms: int) -> None:
        def withdraw() -> None:
            live = self._sequencer.engine.view.find_order(order.session, order.client_id)
            if live and live.leaves:
                self._sequencer.execute(Cancel(order.session, f"x{order.client_id}", order.client_id))

        self._send(order)
        self._schedule.add(self._clock.now_ns + lasting_ms * MILLISECOND, withdraw)

    def _send(self, command: Command) -> None:
        self.orders += 1
        self.digest.update(encode((self._clock.now_ns, command)))
        self._sequencer.execute(command)

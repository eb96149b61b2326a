"""The market outside the exchange, as the core is told of it.

Work follows attention. A series with an order, an auction or a subscriber is repriced at each step. Any other is
brought up to date just before a command uses it or somebody looks at it.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping, Set
from typing import Final

from exchange import Engine
from exchange.model.commands import Command, Configure, Course, Motion, Move, Tick
from exchange.model.events import Delisted, Event, Listed, Placed
from exchange.model.prices import CENT, DAY, MILLISECOND, dollars
from exchange.model.settings import ClassSettings
from exchange.venue.work import Finding, found
from gateway.errors import UserError
from gateway.market.attention import Attention
from gateway.market.model import HIGHEST_PRICE, Model
from gateway.market.pace import Pace
from gateway.market.repricer import Repricer, Repricing
from gateway.market.setup import Loaded, with_market
from gateway.market.surface import ChainSurface, ModelSurface, Surface
from gateway.sequencer.participant import NEVER
from gateway.settings import Config

DEFAULT_SEED: Final = 1
MOST_POINTS: Final = 500
_LONG_GAP_NS: Final = 500 * DAY
_FOLLOWED: Final = frozenset({Placed, Listed, Delisted})
_PASS_TIME: Final = frozenset({Tick, Configure})

Execute = Callable[[Command, int], object]
"""Applies a command at a time, and passes its events to `Market.follow`."""


class Market:
    """It needs no sequencer, so a scenario can run it on a bare engine. `clock` gives the time of the open batch."""

    def __init__(
        self,
        config: Config,
        chains: Mapping[str, Loaded],
        engine: Engine,
        execute: Execute,
        clock: Callable[[], int],
        pace: Pace | None = None,
    ) -> None:
        self.config, self.chains = config, chains
        self.moves = False
        """Whether any quote in the core can be out of date."""
        self._engine, self._view, self._execute, self._clock = engine, engine.away_view, execute, clock
        self._repricers: dict[str, Repricer] = {}
        self._attention = Attention(engine)
        self._started = False
        self._pace = pace or Pace()
        self._listed: list[Listed] = []
        self._chores: defaultdict[str, int] = defaultdict(int)
        """For each class, how many of its repricings are half done or have yet to begin."""
        stored = [course for each in engine.settings.classes if (course := self._view.course(each.symbol))]
        self.motion: Motion = config.market.motion or (stored[0].motion if stored else "still")
        self.seed = next(
            seed for seed in (config.market.seed, *(c.seed for c in stored), DEFAULT_SEED) if seed is not None
        )
        self._take_up_classes()

    def model(self, underlying: str) -> Model | None:
        """Its prices, values and deltas at any time. A move by hand or a change of motion replaces it."""
        repricer = self._repricers.get(underlying)
        return None if repricer is None else repricer.model

    # What its host must call

    def start(self) -> None:
        """Once the core has its settings."""
        self._started = True
        self._take_up_classes()
        self._quote_the_unquoted()
        self._step_to(self._clock())

    def begin(self) -> None:
        """Time has passed. The core's timers come first, each with the prices of its own time, and then the step."""
        now_ns = self._clock()
        while self._engine.next_timer_ns <= now_ns:
            self._step_to(self._engine.next_timer_ns - 1)
            turn_ns = min(map(self._view.next_turn_ns, self._attention.moving), default=NEVER)
            if self._pace.must_wait() or turn_ns > now_ns:
                return
            if now_ns - turn_ns > _LONG_GAP_NS and not any(each.in_use for each in self._attention.moving.values()):
                turn_ns = now_ns - DAY  # A restart after years, whose days nobody saw.
            for repricer in list(self._attention.moving.values()):
                self._send(repricer, repricer.refresh(self._quoted_ns(repricer.symbol, turn_ns), []), turn_ns - 1)
            self._pace.do(self._passing(turn_ns))
            if self._pace.needs_a_rest():
                return
        if self._started:
            self._step_to(now_ns)

    def is_ready_in(self, classes: Set[str] | None, time_ns: int) -> bool:
        """In the middle of long work: whether `prepare` can give a command the quotes of this time. None is all."""
        now_ns = self._clock()
        for symbol in self._repricers if classes is None else classes:
            repricer = self._attention.moving.get(symbol)
            if self._chores[symbol] or (repricer is not None and not repricer.is_soon_up_to_date(time_ns, now_ns)):
                return False
            if repricer is not None and now_ns >= repricer.until_ns and not self._engine.admits(Move(symbol, (0, 0))):
                return False
        return True

    def prepare(self, command: Command) -> None:
        """Long work can put off a step. A command that passes the work takes the step first, whatever it names."""
        symbols = self._attention.met_by(command)
        if not symbols and type(command) is not Move and self._pace.must_wait():
            symbols = sorted(self._engine.classes_met_by(command) or ())
        if symbols and (self._pace.must_wait() or not self._attention.are_current(symbols, self._clock())):
            self.refresh(symbols)

    def follow(self, command: Command, events: list[Event]) -> None:
        if type(command) is Configure:
            self._take_up_classes()
        for event in events:
            if type(event) in _FOLLOWED:
                self._follow(event)
        if self._engine.unfinished is not None:
            return
        if self._listed:
            listed, self._listed = self._listed, []
            self._do([each.underlying for each in listed], self._quoting(listed))
        if type(command) in _PASS_TIME and self._started:
            self._step_to(self._engine.now_ns)

    @property
    def due_ns(self) -> int:
        """When it next has a step to take."""
        due_ns = NEVER
        for repricer in self._attention.moving.values():
            due_ns = min(due_ns, repricer.due_ns)
        return due_ns

    def next_stop_ns(self, until_ns: int) -> int:
        """For a jump of the clock: the first time on the way at which the market can affect an order."""
        return found(self.looking_ahead(until_ns))

    def looking_ahead(self, until_ns: int) -> Finding[int]:
        """No class that moves with time is ready for a command meanwhile, as a new order could need an earlier stop."""
        now_ns = self._clock()
        classes = [each.symbol for each in self._attention.moving.values() if each.model.next_change_ns(now_ns)]
        self._count_chores(classes, 1)
        until_ns = yield from self._first_stop_ns(until_ns)
        self._count_chores(classes, -1)
        return until_ns

    def _first_stop_ns(self, until_ns: int) -> Finding[int]:
        now_ns, session = self._clock(), self._engine.view.session
        in_use = [each for each in self._attention.moving.values() if each.in_use]
        for repricer in in_use:
            edge_ns = (
                self._engine.next_timer_ns if session(repricer.symbol) else self._view.next_turn_ns(repricer.symbol)
            )
            until_ns = min(until_ns, edge_ns)
        for repricer in in_use:
            if session(repricer.symbol):
                until_ns = yield from repricer.next_stop_ns(now_ns, until_ns)
        return until_ns

    # For those who look

    def refresh(self, symbols: Iterable[str]) -> None:
        """Bring instruments and underlyings up to date. Call it in a batch."""
        if self.moves:
            now_ns = self._clock()
            for repricer, series in self._attention.series_behind(symbols).items():
                self._send(repricer, repricer.refresh(now_ns, series), now_ns)
            self._pace.finish()

    def price(self, underlying: str) -> int | None:
        """The model's or, where a user has quoted it, the middle of that quote."""
        model = self.model(underlying)
        if model is not None and underlying not in self._view.pinned(underlying):
            return model.price(self._clock())
        sides = [side for side in self._view.national(underlying) or () if side]
        return sum(sides) // len(sides) if sides else None

    def watch(self, watcher: Hashable, symbols: Collection[str], classes: Collection[str] = ()) -> None:
        """Keep these up to date, and the rest of `classes` in a slow rotation, in place of what it last asked for."""
        self._attention.watch(watcher, symbols, classes)

    # For those who steer

    def move(self, underlying: str, price: int | None, points: float) -> None:
        """Set the price, shift the volatility, and free the quotes that a user had set."""
        repricer, now_ns = self._repricers.get(underlying), self._clock()
        if repricer is None:
            raise UserError(f'{underlying} has no away market to move: away_market.mode is "none"')
        if price is not None and not CENT <= price <= HIGHEST_PRICE:
            raise UserError(f"the price must be from 0.01 to {dollars(HIGHEST_PRICE)}")
        if not abs(points) <= MOST_POINTS:
            raise UserError(f"the volatility moves by at most {MOST_POINTS} points at a time")
        model = repricer.model
        if model.course is None:
            model = model.following(self._new_course(underlying))
        self._do([underlying], self._changing_course(repricer, model.moved(now_ns, price, points), unpins=True))

    def set_motion(self, motion: Motion, seed: int) -> None:
        self.motion, self.seed = motion, seed
        for repricer in self._repricers.values():
            self._do([repricer.symbol], self._following_motion(repricer, unpins=False))

    def reconfigure(self, config: Config) -> Config:
        """Take up edited settings. Returns them with the chains' classes, for a `Configure` that must follow."""
        if config.market.motion not in (None, self.config.market.motion):
            self.motion = config.market.motion or self.motion
        if config.market.seed is not None and config.market.seed != self.config.market.seed:
            self.seed = config.market.seed
        self.config = with_market(config, self.chains, self._engine.settings.house is not None)
        return self.config

    # Classes

    def _take_up_classes(self) -> None:
        """Before the start, only what the core already has a course or a listing for."""
        self._repricers = {}
        self._attention.turn_to(())
        for settings in self._engine.settings.classes:
            course, loaded = self._view.course(settings.symbol), self.chains.get(settings.symbol)
            is_new = loaded is not None and (course is None or course.chain != loaded.name)
            if (is_new and not self._started) or (loaded is None and self.config.away_market.mode == "none"):
                continue
            course = self._new_course(settings.symbol) if is_new else course
            model = Model(settings, self._surface(settings), self.config.away_market.underlying_width, course)
            repricer = self._repricers[settings.symbol] = Repricer(self._engine, model)
            if course is not None and is_new:
                self._execute(Move(settings.symbol, None, course=course, unpins=True), self._clock())
                everything = self._view.series_on(settings.symbol)
                self._send(repricer, repricer.quote(course.origin_ns, everything, underlying=True), self._clock())
                self._pace.finish()
        for _ in self._taking_up_courses():
            pass
        for repricer in self._repricers.values() if self._started else ():
            self._do([repricer.symbol], self._following_motion(repricer, unpins=repricer.model.course is None))

    def _surface(self, settings: ClassSettings) -> Surface:
        venue, away = self._engine.settings, self.config.away_market
        if loaded := self.chains.get(settings.symbol):
            return ChainSurface(loaded.chain, loaded.origin_ns, settings, venue, away)
        return ModelSurface(settings, venue, away)

    def _new_course(self, underlying: str) -> Course:
        step_ns = self.config.market.step_ms * MILLISECOND
        if (loaded := self.chains.get(underlying)) is None:
            price = next(each.price for each in self._engine.settings.classes if each.symbol == underlying)
            return Course(self.motion, self.seed, step_ns, self._clock(), self._clock(), price)
        first, origin_ns = loaded.first_snapshot, loaded.origin_ns
        price = loaded.chain.snapshots[first].price
        return Course(self.motion, self.seed, step_ns, origin_ns, origin_ns, price, chain=loaded.name, snapshot=first)

    def _following_motion(self, repricer: Repricer, unpins: bool) -> Iterator[None]:
        course, wanted = repricer.model.course, (self.motion, self.seed, self.config.market.step_ms * MILLISECOND)
        if course is None and self.motion == "random":
            yield from self._changing_course(repricer, self._new_course(repricer.symbol), unpins)
        elif course is not None and (course.motion, course.seed, course.step_ns) != wanted:
            yield from self._changing_course(repricer, repricer.model.changed_to(*wanted, self._clock()), unpins=False)

    def _changing_course(self, repricer: Repricer, course: Course, unpins: bool) -> Iterator[None]:
        """Freeing the quotes changes none, so the move itself is still one command."""
        now_ns, is_first = self._clock(), repricer.model.course is None
        self._execute(Move(repricer.symbol, None, course=course, unpins=unpins), now_ns)
        repricer.adopt(repricer.model.following(course))
        if is_first:
            yield from self._taking_up_courses()
        yield from self._sending(repricer.refresh(now_ns, []), now_ns)

    def _taking_up_courses(self) -> Iterator[None]:
        self._attention.turn_to(self._repricers.values())
        self.moves = bool(self._attention.moving)
        yield from self._attention.taking_up()

    # Series

    def _follow(self, event: Event) -> None:
        if type(event) is Placed:
            if self.moves:
                self._attention.use(event.symbol)
        elif type(event) is Listed:
            self._listed.append(event)
            self._attention.note_listing()
        elif type(event) is Delisted:
            for repricer in self._repricers.values():
                repricer.forget(event.symbols)
            self._attention.note_delisting()

    def _quoting(self, listings: list[Listed]) -> Iterator[None]:
        """A chain is quoted whole when it is taken up. What a jump listed may have expired on its way."""
        for listed in listings:
            symbol, now_ns = listed.underlying, self._engine.now_ns
            if (repricer := self._repricers.get(symbol)) is None:
                continue
            series = [each for each in listed.series if self._engine.view.instrument(each.symbol)]
            if repricer.model.course is not None:
                yield from self._sending(repricer.refresh(now_ns, series), now_ns)
            else:
                quoted = self._engine.view.away(symbol)
                is_first = not (quoted and (quoted.bid or quoted.offer))
                yield from self._sending(repricer.quote(listed.time_ns, series, is_first), now_ns)
            if self._pace.needs_a_rest():
                yield

    def _quote_the_unquoted(self) -> None:
        """A server may have been killed between a listing and its first quotes."""
        for symbol, repricer in self._repricers.items():
            if repricer.model.course is None and (series := self._view.unquoted(symbol)):
                self._send(repricer, repricer.quote(self._clock(), series, underlying=False), self._clock())

    def _step_to(self, time_ns: int) -> None:
        for repricer in self._attention.moving.values():
            if time_ns >= repricer.due_ns:
                self._send(repricer, repricer.step(time_ns), time_ns)
                self._pace.meanwhile(repricer.symbol, repricer.look_ahead())

    def _quoted_ns(self, underlying: str, turn_ns: int) -> int:
        """Whose quotes a turn of the session finds. An opening has those of its own instant, given while it is shut."""
        opens = self._engine.view.session(underlying) is None and self._view.next_turn_ns(underlying) == turn_ns
        return turn_ns if opens else turn_ns - 1

    def _passing(self, time_ns: int) -> Iterator[None]:
        self._execute(self._pace.tick(), time_ns)
        yield from ()

    def _count_chores(self, classes: list[str], change: int) -> None:
        for symbol in classes:
            self._chores[symbol] += change

    def _do(self, classes: list[str], chore: Iterator[None]) -> None:
        self._count_chores(classes, 1)
        self._pace.do(self._counting_off(classes, chore))

    def _counting_off(self, classes: list[str], chore: Iterator[None]) -> Iterator[None]:
        try:
            yield from chore
        finally:
            self._count_chores(classes, -1)

    def _send(self, repricer: Repricer, repricing: Repricing, time_ns: int) -> None:
        self._do([repricer.symbol], self._sending(repricing, time_ns))

    def _sending(self, repricing: Repricing, time_ns: int) -> Iterator[None]:
        if (move := (yield from repricing)) is not None:
            self._execute(move, max(time_ns, self._engine.now_ns))

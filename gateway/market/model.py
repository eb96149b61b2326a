"""One underlying and its options as a function of time. Nothing here depends on what was asked before."""

from bisect import bisect_right
from math import sqrt
from typing import Final

from msgspec.structs import replace

from exchange.model.commands import Course, Motion
from exchange.model.instruments import Series
from exchange.model.prices import CENT, MAX_PRICE
from exchange.model.settings import ClassSettings
from gateway.market.maths import exp, log
from gateway.market.pricing import YEAR_NS, Increments, Moment, Quote, moment_of
from gateway.market.surface import ChainSurface, Surface
from gateway.market.walk import Point, Walk

MILLIONTHS: Final = 1_000_000
HIGHEST_PRICE: Final = MAX_PRICE // 2

_VOLATILITY_OF_LEVEL: Final = 1.0
_CORRELATION: Final = -0.7
"""Volatility tends to rise as the price falls."""
_INDEPENDENCE: Final = sqrt(1 - _CORRELATION * _CORRELATION)
_LOG_PRICES: Final = log(CENT), log(HIGHEST_PRICE)


class Model:
    """Without a course it stands at its configured price. Later times are as they will be if nobody moves it."""

    def __init__(self, settings: ClassSettings, surface: Surface, width: int, course: Course | None) -> None:
        self.symbol = settings.symbol
        self.surface = surface
        self.course = course
        self._settings, self._width = settings, width
        self._times_ns = surface.times_ns if isinstance(surface, ChainSurface) else []
        self._latest = moment_of(-1, settings.price)
        if course is not None:
            level, shift = _level(course.level / MILLIONTHS), course.shift / MILLIONTHS
            self._anchor = moment_of(course.since_ns, course.price, level, shift, course.snapshot)
            self._walk = Walk(course.seed, self.symbol)
            self._first_step = (course.since_ns - course.origin_ns) // course.step_ns
            self._root_step = sqrt(course.step_ns / YEAR_NS)
            self._deviation = surface.volatility(course.snapshot) * self._root_step if self.is_random else 0.0

    @property
    def is_random(self) -> bool:
        return self.course is not None and self.course.motion == "random"

    def following(self, course: Course) -> "Model":
        return Model(self._settings, self.surface, self._width, course)

    # Values, in $0.0001

    def price(self, time_ns: int) -> int:
        """The underlying's. The path's prices are shown to the cent."""
        return self._shown(self.moment(time_ns))

    def value(self, series: Series, time_ns: int) -> float:
        """From its settlement on, what it settled at."""
        moment = self._moment_for(series, time_ns)
        return self.surface.priced(series, moment.snapshot).option.value(moment)

    def delta(self, series: Series, time_ns: int) -> float:
        """From -1 to 1, or a little beyond; 0 once it has settled."""
        moment = self.moment(time_ns)
        option = self.surface.priced(series, moment.snapshot).option
        return 0.0 if option.span_ns and time_ns >= option.settles_ns else option.delta(moment)

    def settles_ns(self, series: Series) -> int:
        return self.surface.priced(series, self._first_snapshot()).option.settles_ns

    def underlying_quote(self, moment: Moment) -> Quote:
        return Increments().outside(self._shown(moment), self._width)

    def _moment_for(self, series: Series, time_ns: int) -> Moment:
        option = self.surface.priced(series, self._first_snapshot()).option
        if time_ns < option.settles_ns or not option.span_ns:
            return self.moment(time_ns)
        return self.moment(option.settles_ns)._replace(time_ns=option.settles_ns, snapshot=self._first_snapshot())

    def _first_snapshot(self) -> int:
        return self.surface.first if isinstance(self.surface, ChainSurface) else 0

    @staticmethod
    def _shown(moment: Moment) -> int:
        return moment.price if isinstance(moment.price, int) else max(round(moment.price / CENT), 1) * CENT

    # Time

    def moment(self, time_ns: int) -> Moment:
        """The market as of its last change at or before this time."""
        course = self.course
        if course is None:
            return moment_of(time_ns, self._settings.price)
        if course.motion == "random":
            return self.at_step((time_ns - course.origin_ns) // course.step_ns)
        if course.motion == "replay" and isinstance(self.surface, ChainSurface):
            snapshot = bisect_right(self._times_ns, time_ns) - 1
            if snapshot >= 0 and self._times_ns[snapshot] > course.since_ns:
                return self.surface.fit(snapshot).moment
        return self._anchor

    def next_change_ns(self, after_ns: int) -> int | None:
        course = self.course
        if course is None or course.motion == "still":
            return None
        if course.motion == "random":
            return after_ns + course.step_ns - (after_ns - course.origin_ns) % course.step_ns
        snapshot = bisect_right(self._times_ns, max(after_ns, course.since_ns))
        return self._times_ns[snapshot] if snapshot < len(self._times_ns) else None

    def at_step(self, step: int) -> Moment:
        """Of the random motion."""
        assert self.course is not None
        if step <= self._first_step:
            return self._anchor
        if self._latest.time_ns != self.course.origin_ns + step * self.course.step_ns:
            point = self._walk.at(step)
            self._latest = self._moment(step, step, point[0], self._wander(point))
        return self._latest

    def bounds(self, first: int, length: int) -> tuple[Moment, Moment]:
        """The least and the most time, price and level in a stretch of steps, as for `Walk.bounds`."""
        least, most = self._walk.bounds(first, length)
        last = first + length
        return (
            self._moment(first, last, least[0], self._wander((most[0], least[1]))),
            self._moment(last, first, most[0], self._wander((least[0], most[1]))),
        )

    def _moment(self, step: int, drifted_to: int, position: float, wander: float) -> Moment:
        """The price is as likely to be worth more as less: it has no drift."""
        assert self.course is not None
        anchor, deviation = self._anchor, self._deviation
        change = position - self._walk.at(self._first_step)[0] - deviation * (drifted_to - self._first_step) / 2
        log_price = min(max(anchor.log_price + deviation * change, _LOG_PRICES[0]), _LOG_PRICES[1])
        time_ns = self.course.origin_ns + step * self.course.step_ns
        return Moment(time_ns, exp(log_price), log_price, _level(wander), anchor.shift, anchor.snapshot)

    def _wander(self, point: Point) -> float:
        assert self.course is not None
        first = self._walk.at(self._first_step)
        change = _CORRELATION * (point[0] - first[0]) + _INDEPENDENCE * (point[1] - first[1])
        return self.course.level / MILLIONTHS + _VOLATILITY_OF_LEVEL * self._root_step * change

    # New courses

    def moved(self, now_ns: int, price: int | None, points: float) -> Course:
        """By hand. `points` are hundredths of volatility."""
        course = self._held(now_ns)
        shift = min(max(course.shift + round(points * MILLIONTHS / 100), -10 * MILLIONTHS), 10 * MILLIONTHS)
        return replace(course, since_ns=now_ns, price=price or course.price, shift=shift)

    def changed_to(self, motion: Motion, seed: int, step_ns: int, now_ns: int) -> Course:
        course = replace(self._held(now_ns), motion=motion, seed=seed, step_ns=step_ns)
        if motion == "replay" and isinstance(self.surface, ChainSurface):
            at = self.surface.fit(max(bisect_right(self._times_ns, now_ns) - 1, 0)).moment
            return replace(course, since_ns=at.time_ns, price=round(at.price), level=0, shift=0, snapshot=at.snapshot)
        return replace(course, since_ns=now_ns) if motion == "random" else course

    def _held(self, now_ns: int) -> Course:
        """The same course, as from where it has come to."""
        course, moment = self.course, self.moment(now_ns)
        assert course is not None
        if moment is self._anchor:
            return course
        level = 0.0
        if self.is_random:
            level = self._wander(self._walk.at((now_ns - course.origin_ns) // course.step_ns))
        return replace(
            course,
            since_ns=moment.time_ns,
            price=self._shown(moment),
            level=round(level * MILLIONTHS),
            shift=round(moment.shift * MILLIONTHS),
            snapshot=moment.snapshot,
        )


def _level(wander: float) -> float:
    """However far it wanders, volatility stays within a factor of e of where it began."""
    return exp(wander / sqrt(1 + wander * wander))

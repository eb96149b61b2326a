"""Line and bar charts, as SVG."""

from collections.abc import Callable, Sequence
from math import ceil, floor, log10
from typing import Final, NamedTuple

from gateway.harness.trials.report.markup import Markup, tag

_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 18, 16, 26
_MOST_LABELS: Final = 12

Format = Callable[[float], str]


class Line(NamedTuple):
    values: Sequence[float]
    style: str
    title: str


class Bar(NamedTuple):
    label: str
    value: float
    style: str
    text: str


class _Frame:
    """A plot's area, with a vertical axis of round numbers."""

    def __init__(self, values: Sequence[float], size: tuple[int, int], least_step: float) -> None:
        self.width, self.height = size
        low, high = min(values), max(values)
        rough = max((high - low) / 4, least_step)
        power: float = 10 ** floor(log10(rough))
        self._step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough * 0.8)
        self._first = floor(low / self._step)
        self._last = max(ceil(high / self._step), self._first + 1)

    def x(self, share: float) -> float:
        return round(_LEFT + share * (self.width - _LEFT - _RIGHT), 1)

    def y(self, value: float) -> float:
        share = (value / self._step - self._first) / (self._last - self._first)
        return round(self.height - _BOTTOM - share * (self.height - _TOP - _BOTTOM), 1)

    def label(self, share: float, text: str) -> Markup:
        return tag("text", text, x=self.x(share), y=self.height - 7, text_anchor="middle")

    def svg(self, title: str, written: Format, *marks: Sequence[Markup]) -> Markup:
        grid = []
        for tick in range(self._first, self._last + 1):
            y = self.y(tick * self._step)
            grid.append(tag("line.grid" if tick else "line.zero", x1=self.x(0), x2=self.x(1), y1=y, y2=y))
            grid.append(tag("text", written(tick * self._step), x=_LEFT - 8, y=y + 4, text_anchor="end"))
        return tag("svg", grid, marks, viewBox=f"0 0 {self.width} {self.height}", role="img", aria_label=title)


def lines(
    title: str, drawn: Sequence[Line], times: Sequence[tuple[float, str]], written: Format, size: tuple[int, int]
) -> Markup:
    """Each line's values are spread evenly over the day, and `times` are shares of it."""
    frame = _Frame([value for line in drawn for value in line.values], size, 1)
    paths = []
    for line in drawn:
        last = max(len(line.values) - 1, 1)
        points = " ".join(f"{frame.x(at / last):g},{frame.y(value):g}" for at, value in enumerate(line.values))
        paths.append(tag(f"polyline.{line.style}", tag("title", line.title), points=points))
    return frame.svg(title, written, [frame.label(*each) for each in times], paths)


def bars(title: str, drawn: Sequence[Bar], written: Format, size: tuple[int, int]) -> Markup:
    frame, count, marks = _Frame([0, *(bar.value * 1.12 for bar in drawn)], size, 1), len(drawn), []
    width = min((frame.x(1) - frame.x(0)) / count * 0.66, 64)
    for place, bar in enumerate(drawn):
        share = (place + 0.5) / count
        x, (top, bottom) = frame.x(share), sorted((frame.y(bar.value), frame.y(0)))
        shape = {"x": round(x - width / 2, 1), "y": top, "width": round(width, 1), "height": round(bottom - top, 1)}
        marks.append(tag(f"rect.{bar.style}", tag("title", f"{bar.label}: {bar.text}"), rx=2, **shape))
        if place % ceil(count / _MOST_LABELS) == 0:
            marks.append(frame.label(share, bar.label))
        if count <= 8:
            y = bottom + 13 if bar.value < 0 else top - 5
            marks.append(tag("text.value", bar.text, x=x, y=y, text_anchor="middle"))
    return frame.svg(title, written, marks)


def short(value: float) -> str:
    """For an axis."""
    for size, letter in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{letter}"
    return f"{value:.4g}"


def short_dollars(value: float) -> str:
    return f"{'-' * (value < 0)}${short(abs(value))}"

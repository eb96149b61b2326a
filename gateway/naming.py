"""Series and strategies by the names that traders use: "XYZ Jan 100/105 call vertical"."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from exchange.model.prices import dollars

_SHARES_PER_CONTRACT = 100
_RIGHTS = {"C": "call", "P": "put"}


class _Option(NamedTuple):
    expiry: date
    strike: int
    right: str
    root: str
    ratio: int


def series_name(symbol: str) -> str:
    """XYZ270115C00100000 is "XYZ Jan 100 call". A symbol that is not an option's is its own name."""
    option = _parse(symbol, 1)
    return f"{option.root} {_describe(option)}" if option else symbol


def strategy_name(legs: Iterable[tuple[str, int]]) -> str:
    """Name legs given as (symbol, ratio), with sales negative. A strategy and its mirror image have one name.

    Legs that make no usual strategy are listed, in canonical form.
    """
    parsed = [(_parse(symbol, ratio), ratio) for symbol, ratio in legs]
    options = sorted(option for option, _ in parsed if option)
    sign = 1 if options[0].ratio > 0 else -1
    options = [option._replace(ratio=option.ratio * sign) for option in options]
    shares = sign * sum(ratio for option, ratio in parsed if not option)
    root = options[0].root
    if any(option.root != root for option in options):
        return _listing(options, shares, lambda option: f"{option.root} {_describe(option)}")
    return f"{root} {_usual_name(options, shares) or _listing(options, shares, _describe)}"


def _usual_name(options: Sequence[_Option], shares: int) -> str | None:
    expiries = list(dict.fromkeys(option.expiry for option in options))
    if shares:
        kind = _with_stock(options, shares) if len(expiries) == 1 else None
    elif len(expiries) > 1:
        kind = _across_expiries(options)
    elif len({option.right for option in options}) == 1:
        kind = _of_one_right(options)
    else:
        kind = _of_both_rights(options)
    if kind is None:
        return None
    strikes = dict.fromkeys(_strike(option.strike) for option in options)
    return f"{'/'.join(map(_month, expiries))} {'/'.join(strikes)} {kind}"


def _of_one_right(options: Sequence[_Option]) -> str | None:
    ratios = tuple(option.ratio for option in options)
    right = _RIGHTS[options[0].right]
    widths = [high.strike - low.strike for low, high in pairwise(options)]
    if ratios == (1, -1):
        return f"{right} vertical"
    if len(ratios) == 2 and ratios[1] < 0:
        nearer, farther = (abs(ratio) for ratio in (ratios if right == "call" else reversed(ratios)))
        return f"{right} {nearer}x{farther} ratio"
    if shape := {(1, -2, 1): "butterfly", (1, -1, -1, 1): "condor"}.get(ratios):
        return f"{right} {shape}" if widths[0] == widths[-1] else f"broken-wing {right} {shape}"
    return None


def _of_both_rights(options: Sequence[_Option]) -> str | None:
    strikes = sorted({option.strike for option in options})
    shape = " ".join(f"{option.ratio:+}{option.right}{strikes.index(option.strike)}" for option in options)
    return {
        "+1C0 +1P0": "straddle",
        "+1C0 -1P0": "combo",
        "+1P0 +1C1": "strangle",
        "+1C0 +1P1": "guts",
        "+1P0 -1C1": "risk reversal",
        "+1P0 -1C1 -1P1 +1C2": "iron butterfly",
        "+1P0 -1P1 -1C2 +1C3": "iron condor",
        "+1C0 -1P0 -1C1 +1P1": "box",
    }.get(shape)


def _across_expiries(options: Sequence[_Option]) -> str | None:
    if [option.ratio for option in options] != [1, -1] or options[0].right != options[1].right:
        return None
    return f"{_RIGHTS[options[0].right]} {'calendar' if options[0].strike == options[1].strike else 'diagonal'}"


def _with_stock(options: Sequence[_Option], shares: int) -> str | None:
    shape = " ".join(f"{option.ratio:+}{option.right}" for option in options)
    return {
        ("+1C", -_SHARES_PER_CONTRACT): "buy-write",
        ("+1P", _SHARES_PER_CONTRACT): "married put",
        ("+1P -1C", _SHARES_PER_CONTRACT): "collar",
        ("+1C -1P", -_SHARES_PER_CONTRACT): "conversion" if options[0].strike == options[-1].strike else None,
    }.get((shape, shares))


def _listing(options: Sequence[_Option], shares: int, describe: Callable[[_Option], str]) -> str:
    parts = [f"{option.ratio:+} {describe(option)}" for option in options]
    return ", ".join([*parts, f"{shares:+} shares"] if shares else parts)


def _describe(option: _Option) -> str:
    return f"{_month(option.expiry)} {_strike(option.strike)} {_RIGHTS[option.right]}"


def _month(expiry: date) -> str:
    """The month alone for a third Friday; any other expiry has its day too."""
    is_monthly = expiry.weekday() == 4 and 15 <= expiry.day <= 21
    return f"{expiry:%b}" if is_monthly else f"{expiry:%b}{expiry.day}"


def _strike(strike: int) -> str:
    return dollars(strike).rstrip("0").rstrip(".")


def _parse(symbol: str, ratio: int) -> _Option | None:
    root, expiry, right, thousandths = symbol[:-15], symbol[-15:-9], symbol[-9:-8], symbol[-8:]
    if not (root and expiry.isdigit() and right in _RIGHTS and thousandths.isdigit()):
        return None
    return _Option(date.fromisoformat("20" + expiry), int(thousandths) * 10, right, root, ratio)

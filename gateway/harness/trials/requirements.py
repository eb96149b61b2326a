"""`--require`: what a figure of the party must be for a trial to pass."""

import operator
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, Final, NamedTuple

from gateway.errors import UserError
from gateway.harness.trials.scorecard import FIGURES, figure_in
from gateway.settings.convert import suggest

_RELATIONS: Final[dict[str, Callable[[Decimal, Decimal], bool]]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
}
_FORM: Final = re.compile(rf"\s*([\w.]+)\s*({'|'.join(_RELATIONS)})\s*([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))\s*")


class Requirement(NamedTuple):
    name: str
    relation: str
    bound: Decimal

    def __str__(self) -> str:
        return f"{self.name}{self.relation}{self.bound}"

    def shortfall(self, party: dict[str, Any]) -> str:
        """Empty if it is met."""
        found = figure_in(party, self.name)
        return "" if _RELATIONS[self.relation](found, self.bound) else f"{self} is not met: {self.name} is {found}"


def parse_requirement(text: str) -> Requirement:
    if (parts := _FORM.fullmatch(text)) is None:
        raise UserError(f'--require: {text!r} is not a figure, a comparison and a number, such as "pnl>=0"; quote it')
    if parts[1] not in FIGURES:
        raise UserError(f"--require: there is no figure {parts[1]!r}; {suggest(parts[1], FIGURES)}")
    return Requirement(parts[1], parts[2], Decimal(parts[3]))

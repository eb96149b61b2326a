"""Why something was refused or cancelled."""

from typing import Final, Literal

from msgspec import Struct

Code = Literal["A", "D", "H", "K", "L", "M", "N", "O", "U", "V", "W", "X", "Y", "Z"]
"""Admin, duplicate, halted, rate, would lock the NBBO, too large, no liquidity, unknown order, user request,
self-match, would take, expired, unknown symbol, other."""


class Reason(Struct, frozen=True, gc=False, array_like=True):
    code: Code
    text: str
    rule: str = ""
    """The paragraph behind it, where there is one."""

    def __str__(self) -> str:
        return f"{self.code}: {self.text} [{self.rule}]" if self.rule else f"{self.code}: {self.text}"


SUPERSEDED: Final = Reason("U", "a new quote took its place")
LOCKED_OUT: Final = "the EFID has locked itself out until it resets"


class Refusal(Exception):
    """Raised by a check, before anything has changed, and turned into the event that answers the command."""

    def __init__(self, code: Code, text: str, rule: str = "") -> None:
        super().__init__(text)
        self.reason = Reason(code, text, rule)

    @classmethod
    def of(cls, reason: Reason) -> "Refusal":
        return cls(reason.code, reason.text, reason.rule)

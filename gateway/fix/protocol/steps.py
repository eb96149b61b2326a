"""The steps of a `Reading`, which takes several values out of a message's fields in one call.

A step is a function of the fields, which gives the value or raises. The plain wire just calls each in turn. A step may
also describe its usual case, and the native wire then gives that answer itself, without the call.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Final, Literal, NamedTuple

Usual = Literal["", "text", "choice", "whole", "price", "known", "short"]

_NOTHING: Final[Mapping[Any, Any]] = {}


class Step(NamedTuple):
    """
    | `usual` | The usual case                                                    | Its answer           |
    |---------|-------------------------------------------------------------------|----------------------|
    | text    | The tag has at most `most` characters, and none that is `barred`  | That text            |
    | choice  | The tag, or in its absence `default`, is in `table`               | What `table` gives   |
    | whole   | The tag is a whole number from `least` to `most`                  | That number          |
    | price   | The tag is a price within `most` of nothing                       | That price           |
    | known   | The tags' `spelling` is in `table`, which may grow meanwhile      | What `table` gives   |
    | short   | None of the tags has more than `most` characters                  | `default`            |
    """

    read: Callable[[dict[int, str]], Any]
    usual: Usual = ""
    tags: Collection[int] = ()
    least: int = 0
    most: int = 0
    barred: str = ""
    table: Mapping[Any, Any] = _NOTHING
    default: Any = None
    given: Mapping[int, str | None] = _NOTHING
    """What else the usual case needs: that each of these tags has this value or, with None, is absent."""

"""What all settings are made of: a table, and the kinds of value that it holds.

The bounds are msgspec constraints, checked when settings are converted or decoded. A `Price` is written in dollars in
a configuration file.
"""

from typing import Annotated

from msgspec import Meta, Struct

from exchange.model.prices import CENT, DOLLAR, MAX_PRICE, MAX_QUANTITY

Price = Annotated[int, Meta(title="price", ge=0, le=MAX_PRICE)]
Increment = Annotated[int, Meta(title="price", ge=CENT, le=DOLLAR, multiple_of=CENT, description="5.33(f)(1)")]
Strike = Annotated[int, Meta(title="price", ge=10, le=99_999 * DOLLAR, multiple_of=10)]
Count = Annotated[int, Meta(ge=1, le=100_000_000)]
Milliseconds = Annotated[int, Meta(ge=0, le=86_400_000)]
OrderSize = Annotated[int, Meta(ge=1, le=MAX_QUANTITY)]
StepMilliseconds = Annotated[int, Meta(ge=10, le=60_000)]
Percent = Annotated[int, Meta(ge=0, le=100)]
Name = Annotated[str, Meta(pattern=r"^[A-Z][A-Z0-9]{0,5}\Z")]
Volatility = Annotated[float, Meta(ge=0.01, le=5.0)]


class Section(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A table of the configuration."""

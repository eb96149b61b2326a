"""`[market]`: the chains to list, how the market moves, and the house maker."""

import os
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any, Final, Literal

from msgspec import Meta

from exchange.model.commands import Motion
from exchange.model.prices import MAX_QUANTITY
from exchange.model.sections import Section

HINTS: Final = ("underlying", "as_of", "price", "expiry", "right")
SAMPLE: Final = "sample"
"""The name of the chain that ships with the exchange."""

Seed = Annotated[int, Meta(ge=-(10**17), le=10**17)]


class _Hints(Section, frozen=True, kw_only=True):
    """What a chain's file may not say, as the user wrote it. The chain reader reads these."""

    underlying: str = ""
    as_of: str = ""
    price: str = ""
    expiry: str = ""
    right: str = ""


class ChainFile(_Hints, frozen=True, kw_only=True):
    file: str


class MarketSettings(_Hints, frozen=True, kw_only=True):
    """What is None stays as the data folder has it."""

    chains: tuple[ChainFile, ...] = ()
    motion: Motion | None = None
    seed: Seed | None = None
    maker: Literal["on", "off"] | None = None
    step_ms: Annotated[int, Meta(ge=10, le=3_600_000)] = 100
    maker_size: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] = 100
    maker_return_ms: Annotated[int, Meta(ge=1, le=86_400_000)] = 500


def as_text(market: object, folder: Path | None = None) -> Any:
    """The table with TOML's own dates, numbers and truth values as text, and with its files found from `folder`."""
    if not isinstance(market, dict):
        return market
    table = {key: _text(key, value) for key, value in market.items()}
    if isinstance(table.get("maker"), bool):
        table["maker"] = "on" if table["maker"] else "off"
    if folder is not None and isinstance(file := table.get("file"), str) and file != SAMPLE:
        table["file"] = str(folder / user_path(file))
    if "chains" in table:
        chains = table["chains"] if isinstance(table["chains"], list) else [table["chains"]]
        table["chains"] = [as_text({"file": each} if isinstance(each, str) else each, folder) for each in chains]
    return table


def user_path(name: str) -> Path:
    """With `~` as the home folder. A name such as `~old.csv`, which is nobody's home, stays as it is."""
    return Path(os.path.expanduser(name))  # noqa: PTH111 (pathlib's raises on such a name)


def _text(key: str, value: object) -> object:
    if key in HINTS and isinstance(value, date):
        return value.isoformat()
    return str(value) if key in HINTS and isinstance(value, int | float | Decimal) else value

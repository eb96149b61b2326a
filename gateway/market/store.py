"""The chains in a data folder, so that a restart needs none of the user's files.

Each is `chains/NAME`, in MessagePack. NAME is a hash of its quotes, and the core's `Course` says which are in use.
"""

import os
import sys
from array import array
from collections.abc import Collection
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Final

from msgspec import DecodeError, Struct, msgpack
from msgspec.structs import replace

from exchange.model.instruments import Right
from gateway.errors import UserError
from gateway.market.chains import Chain, ChainSeries, Snapshot

FOLDER: Final = "chains"


class StoredChain(Struct, array_like=True):
    """Only add fields at the end, with defaults."""

    underlying: str
    is_index: bool
    sources: tuple[str, ...]
    series: list[tuple[str, str, date, Right, int, int, bool, bool]]
    snapshots: list[tuple[int, int, list[bytes]]]
    """The time, the price, and the columns as little-endian 64-bit integers."""


def name_of(chain: Chain) -> str:
    return _name(_stored(chain))


def save(folder: Path, chain: Chain) -> str:
    """Returns its name, once it is safely on the disk."""
    stored = _stored(chain)
    path = folder / FOLDER / _name(stored)
    draft = path.with_suffix(".draft")
    try:
        path.parent.mkdir(exist_ok=True)
        with draft.open("wb") as file:
            file.write(msgpack.encode(stored))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise UserError(f"{path}: cannot be written: {error.strerror}") from error
    return path.name


def load(folder: Path, name: str) -> Chain:
    path, remedy = folder / FOLDER / name, "restore it, or name the chain's file with --market"
    try:
        stored = msgpack.decode(path.read_bytes(), type=StoredChain)
    except OSError as error:
        raise UserError(f"{path}: cannot be read: {error.strerror}; {remedy}") from error
    except (DecodeError, UnicodeDecodeError) as error:
        raise UserError(f"{path}: is damaged; {remedy}") from error
    if _name(stored) != name:
        raise UserError(f"{path}: is damaged; {remedy}")
    return Chain(
        underlying=stored.underlying,
        is_index=stored.is_index,
        price_source="file",
        layout="stored",
        sources=stored.sources,
        series=tuple([ChainSeries(*fields) for fields in stored.series]),
        snapshots=tuple([Snapshot(at, price, *map(_column, columns)) for at, price, columns in stored.snapshots]),
        skipped=(),
        notes=(),
    )


def keep_only(folder: Path, names: Collection[str]) -> None:
    """Remove the chains that others have replaced. Any file that is not named as ours are is left alone."""
    for path in (folder / FOLDER).glob("[0-9a-f]" * 32 + "*"):
        if path.name not in names and path.suffix in ("", ".draft") and len(path.stem) == 32:
            path.unlink(missing_ok=True)


def _stored(chain: Chain) -> StoredChain:
    series = [
        (s.symbol, s.root, s.expiry, s.right, s.strike, s.multiplier, s.adjusted, s.expired) for s in chain.series
    ]
    snapshots = [
        (at.time_ns, at.price, [_bytes(each) for each in (at.series, at.bids, at.asks, at.bid_sizes, at.ask_sizes)])
        for at in chain.snapshots
    ]
    sources = tuple([source.encode(errors="replace").decode() for source in chain.sources])
    return StoredChain(chain.underlying, chain.is_index, sources, series, snapshots)


def _name(stored: StoredChain) -> str:
    """The same quotes under another file name are the same chain."""
    return sha256(msgpack.encode(replace(stored, sources=()))).hexdigest()[:32]


def _bytes(column: "array[int]") -> bytes:
    return _little_endian(column[:]).tobytes()


def _column(data: bytes) -> "array[int]":
    return _little_endian(array("q", data))


def _little_endian(column: "array[int]") -> "array[int]":
    if sys.byteorder == "big":
        column.byteswap()
    return column

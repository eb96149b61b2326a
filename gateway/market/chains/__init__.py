"""Reads option chains as people save them, by the words in their headers.

A file is taken in as text (`source`, then `delimited` or `documents`, into a `sheet`). Only then is the text read
(`values`), since the whole file decides how a date or a number is meant. `assembly` makes the chains.
"""

from gateway.market.chains.hints import parse_hints
from gateway.market.chains.model import Chain, ChainError, ChainQuote, ChainSeries, Hints, SkippedRow, Snapshot
from gateway.market.chains.reader import read_chains
from gateway.market.chains.symbols import INDEX_ROOTS

__all__ = [
    "INDEX_ROOTS",
    "Chain",
    "ChainError",
    "ChainQuote",
    "ChainSeries",
    "Hints",
    "SkippedRow",
    "Snapshot",
    "parse_hints",
    "read_chains",
]

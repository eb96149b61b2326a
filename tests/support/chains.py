"""Reading chains in tests."""

from pathlib import Path

from exchange.model.prices import dollars
from gateway.market.chains import parse_hints, read_chains

REAL_CHAINS = Path(__file__).parents[3] / "shared" / "data" / "chains"


def read_text(folder, *contents, **hints):
    """The chains in files with these contents."""
    files = [folder / f"chain{number}" for number in range(len(contents))]
    for file, content in zip(files, contents, strict=True):
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_chains(files, parse_hints(**hints))


def read_one(folder, content, **hints):
    [chain] = read_text(folder, content, **hints)
    return chain


def quotes_of(chain, snapshot=0):
    """Each symbol's bid and ask, in dollars."""
    quotes = chain.snapshots[snapshot].quotes()
    return {chain.series[at].symbol: (dollars(quote.bid), dollars(quote.ask)) for at, quote in quotes}

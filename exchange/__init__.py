"""The rule book as code: commands in, events out, with no sockets, files, clock, randomness or FIX."""

from exchange.engine import Engine

__all__ = ["Engine"]

"""The journal: everything that happened, a batch to a record. These names read it, with or without a server running."""

from gateway.server.journal.framing import Damage
from gateway.server.journal.reader import read_batches, read_entries
from gateway.server.journal.records import Batch, Entry, Traffic

__all__ = ["Batch", "Damage", "Entry", "Traffic", "read_batches", "read_entries"]

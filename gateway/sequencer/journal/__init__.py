"""The journal: everything that happened, a batch to a record. These names read it, with or without a server running."""

from gateway.sequencer.journal.framing import Damage
from gateway.sequencer.journal.reader import read_entries
from gateway.sequencer.journal.records import Batch, Entry

__all__ = ["Batch", "Damage", "Entry", "read_entries"]

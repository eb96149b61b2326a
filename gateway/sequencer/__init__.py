"""Batches, the clock, the journal, snapshots and recovery. It knows no protocol."""

"""Everybody else in the market. Their orders go straight into the sequencer."""

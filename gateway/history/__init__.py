"""What happened and why, read from the journal: explanations and exports. No rule is worked out again here."""

"""The market outside the exchange."""

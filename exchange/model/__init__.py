"""The vocabulary of the exchange: prices, instruments, settings, commands and events."""

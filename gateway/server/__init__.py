"""Builds the parts of a running exchange, starts them and stops them."""

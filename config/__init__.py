"""The shipped configurations and FIX dictionaries."""

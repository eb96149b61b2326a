"""Drives a server as users do: over FIX, and over HTTP for the clock, the away market, faults and the books."""

"""Seeded bots that make a market, built on the client as a user's would be."""

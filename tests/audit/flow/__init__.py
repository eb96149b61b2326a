"""Seeded random flow. Each seed has a venue, a few instruments and a mix of commands of its own."""

from tests.audit.flow.flow import Flow

__all__ = ["Flow"]

"""The FIX dialect: messages to commands and events to messages, with no I/O."""

from gateway.ports.order_entry import ORDER_TYPES
from gateway.ports.switchboard import Ports
from gateway.ports.versions import convert

__all__ = ["ORDER_TYPES", "Ports", "convert"]

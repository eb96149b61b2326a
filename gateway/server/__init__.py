"""Builds the parts of a running exchange, starts them and stops them."""

from gateway.server.options import ServerOptions
from gateway.server.server import Server

__all__ = ["Server", "ServerOptions"]

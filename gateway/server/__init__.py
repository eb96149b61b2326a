"""The running exchange: sockets, the sequencer, its clock, the journal and recovery."""

from gateway.server.options import ServerOptions
from gateway.server.server import Server

__all__ = ["Server", "ServerOptions"]

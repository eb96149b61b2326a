"""FIX 4.2 and 4.4 with no I/O: bytes and time go in, messages and bytes come out.

Tags are integers. Values are strings decoded as Latin-1, so one character is one byte and nothing is lost.
"""

from gateway.fix.protocol.acceptor import Acceptor
from gateway.fix.protocol.application import Application, LogonRefused
from gateway.fix.protocol.connection import Connection
from gateway.fix.protocol.dictionary import Dictionary, load_dictionary
from gateway.fix.protocol.display import describe, masked
from gateway.fix.protocol.limits import Limits
from gateway.fix.protocol.message import Entry, Message
from gateway.fix.protocol.session import Session
from gateway.fix.protocol.timestamps import format_timestamp, parse_timestamp
from gateway.fix.protocol.wire import FIX42, FIX44, SOH, Layout, clean, encode_fields, frame

__all__ = [
    "FIX42",
    "FIX44",
    "SOH",
    "Acceptor",
    "Application",
    "Connection",
    "Dictionary",
    "Entry",
    "Layout",
    "Limits",
    "LogonRefused",
    "Message",
    "Session",
    "clean",
    "describe",
    "encode_fields",
    "format_timestamp",
    "frame",
    "load_dictionary",
    "masked",
    "parse_timestamp",
]

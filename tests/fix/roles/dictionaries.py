"""Checks what the exchange sent against the dictionaries. tests/interop has QuickFIX do the same."""

from functools import cache
from pathlib import Path

from gateway.fix.dialects.dictionaries import dictionary
from gateway.fix.protocol import load_dictionary
from gateway.fix.protocol.parser import Parser
from spreadpit.message import encode

STOCK = Path(__file__).parents[4] / "shared" / "data" / "fix-session-suite"
"""Where QuickFIX's own are, if they are at hand."""


def check(message, version, dialect="spreadpit"):
    for parser in _strict_parsers(version, dialect):
        fault = parser.parse(encode(version, message)).fault
        assert fault is None, f"{fault.text}: {message}"


@cache
def _strict_parsers(version, dialect):
    dictionaries = [dictionary(dialect, f"FIX.{version}")]
    if dialect == "standard" and STOCK.exists():
        dictionaries.append(load_dictionary(STOCK / f"FIX{version.replace('.', '')}.xml"))
    return [Parser(each, strict=True) for each in dictionaries]

"""Checks what the exchange sent against the shipped dictionaries. tests/interop has QuickFIX do the same."""

from functools import cache

from gateway.fix.protocol import load_dictionary
from gateway.fix.protocol.parser import Parser
from gateway.settings import SHIPPED_DIR
from spreadpit.message import encode


def check(message, version):
    fault = _strict_parser(version).parse(encode(version, message)).fault
    assert fault is None, f"{fault.text}: {message}"


@cache
def _strict_parser(version):
    return Parser(load_dictionary(SHIPPED_DIR / f"dictionaries/FIX{version.replace('.', '')}.xml"), strict=True)

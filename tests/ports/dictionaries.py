"""Checks what the exchange sent against the shipped dictionaries."""

from functools import cache
from importlib.util import find_spec

from gateway.client.message import encode
from gateway.fix import Parser, load_dictionary
from gateway.settings import SHIPPED_DIR


def check(message, version):
    """With our own parser at its strictest and, where it is installed, with QuickFIX."""
    raw = encode(version, message)
    fault = _parser(version).parse(raw).fault
    assert fault is None, f"{fault.text}: {message}"
    if (dictionary := _quickfix_dictionary(version)) and raw.isascii():
        import quickfix

        dictionary.validate(quickfix.Message(raw.decode(), dictionary, True))


def _path(version):
    return str(SHIPPED_DIR / "dictionaries" / f"FIX{version.replace('.', '')}.xml")


@cache
def _parser(version):
    return Parser(load_dictionary(_path(version)), strict=True)


@cache
def _quickfix_dictionary(version):
    if find_spec("quickfix") is None:
        return None
    import quickfix

    return quickfix.DataDictionary(_path(version))

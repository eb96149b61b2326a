"""A small exchange, and a way to say in one line what a session sends and what it must get."""

import json
from functools import cache

import pytest

from gateway.settings import load_config
from tests.support.peer import fields

A, B, C = (f"XYZ270115C00{strike}000" for strike in (100, 105, 110))
PUT = "XYZ270115P00100000"
ABC = "ABC270115C00100000"
A_BY_PARTS = "55=XYZ|167=OPT|200=202701|205=15|201=1|202=100.00"
B_BY_PARTS = "55=XYZ|167=OPT|200=202701|205=15|201=1|202=105.00"

one_version = pytest.mark.parametrize("version", ["4.4"])

_FEW = {"strikes": [100, 105, 110], "expiry_count": 1}
_SMALL = {
    "away_market": {"mode": "none"},
    "classes": {
        "XYZ": {"roots": {"XYZ": _FEW | {"expiry_count": 2}, "XYZ7": _FEW}},
        "ABC": {"roots": {"ABC": _FEW}},
        "SPX": {
            "roots": {
                "SPX": {"strikes": [{"from": 4500, "to": 5500, "step": 100}], "expiry_count": 1},
                "SPXW": {"expiry_count": 0},
                "SPX9": {"expiry_count": 0},
            }
        },
    },
}


def small_config(changes=None):
    """The default venue with few series and no away market."""
    return _load(json.dumps(_merged(_SMALL, changes or {})))


@cache
def _load(settings):
    return load_config(None, json.loads(settings))


def _merged(base, changes):
    tables = {key: _merged(base[key], changes[key]) for key in changes if isinstance(base.get(key), dict)}
    return base | changes | tables


class Market:
    """Messages are written "11=a|38=5". Each session logs on when it is first named."""

    def __init__(self, venue, version):
        self.venue, self.version, self.controls = venue, version, venue.controls
        self.peers = {}
        self.spread = self.legs((A, 1), (B, -1))

    async def join(self, *names, version=None):
        for name in names:
            if name not in self.peers:
                self.peers[name] = await self.venue.log_on(name, version or self.version)

    async def ask(self, name, msg_type, body):
        """Send a message, and return all that the session has been sent since it last looked."""
        await self.join(name)
        return await self.peers[name].ask(msg_type, body)

    async def news(self, name):
        return await self.peers[name].sync()

    async def order(self, name, body):
        """A limit order of a firm to buy ten of A, but for what `body` says."""
        return await self.ask(name, "D", amend(f"115=|11=o|55={A}|54=1|38=10|40=2|44=3.10|47=F", body))

    async def complex(self, name, body, legs=None):
        """The same for +A -B in long form, without a COA."""
        terms = amend("11=o|167=MLEG|38=10|40=2|44=2.00|47=F|9303=BL", body)
        return await self.ask(name, "AB", f"{terms}|{self.spread if legs is None else legs}")

    async def respond(self, name, body):
        """A Market-Maker's offer in the first auction, which is in the first strategy."""
        return await self.ask(name, "AB", amend("11=r|9370=1|55=S1|167=MLEG|54=2|38=10|40=2|44=2.00|47=M", body))

    async def cross(self, name, body, agency="", contras=("",), legs=None, sides="12", msg_type="As"):
        """A C-AIM of a customer to buy ten of +A -B from a firm."""
        terms = amend("548=x|549=1|167=MLEG|38=10|40=2|44=2.10", body)
        size = dict(fields(terms)).get(38, "10")
        entries = [amend(f"80={size}|11=contra|47=F", contra) for contra in contras]
        parties = (
            f"552=2|54={sides[0]}|78=1|{amend(f'80={size}|11=agency|47=C', agency)}"
            f"|54={sides[1]}|78={len(entries)}|{'|'.join(entries)}"
        )
        return await self.ask(name, msg_type, f"{terms}|{parties}|{self.spread if legs is None else legs}")

    async def quote(self, *entries, name="QUOTE1", body=""):
        """Each entry is a series, its bid and its offer, for 100 a side; or else its fields."""
        written = [
            each if isinstance(each, str) else "55={}|132={}|133={}|134=100|135=100".format(*each) for each in entries
        ]
        group = "|".join(f"299=e{number}|{entry}" for number, entry in enumerate(written, 1))
        return await self.ask(name, "i", f"{amend('117=q', body)}|296=1|302=s|295={len(entries)}|{group}")

    async def quote_legs(self):
        """+A -B is then 1.80 x 2.20."""
        self.expect(await self.quote((A, "3.00", "3.20"), (B, "1.00", "1.20")), "35=b|297=0")

    async def subscribe(self, *symbols, name="MD1", body=""):
        names = "|".join(symbol if "=" in symbol else f"55={symbol}" for symbol in symbols)
        return await self.ask(name, "V", f"{amend('262=m|263=1|264=0', body)}|146={len(symbols)}|{names}")

    def legs(self, *legs):
        """Each leg is a symbol, a ratio that is negative to sell, and perhaps other fields."""
        entries = []
        for number, (symbol, ratio, *other) in enumerate(legs, 1):
            opening = f"654=L{number}|600={symbol}" if self.version == "4.2" else f"600={symbol}|654=L{number}"
            entries.append(amend(f"{opening}|623={abs(ratio)}|624={1 if ratio > 0 else 2}", "|".join(other)))
        return f"555={len(legs)}|{'|'.join(entries)}"

    def expect(self, messages, *patterns):
        """Exactly these messages. On 4.2, 150=F stands for 1 or 2 with 20=0."""
        if self.version == "4.2":
            patterns = [_fill_on_42(pattern) for pattern in patterns]
        expect(messages, *patterns)


def expect(messages, *patterns):
    """Each has the fields of its pattern. "44=" demands that a tag is absent, and * in a value matches anything."""
    assert len(messages) == len(patterns), "\n".join(["got:", *map(repr, messages)])
    for message, pattern in zip(messages, patterns, strict=True):
        for tag, value in fields(pattern):
            assert _matches(message.type if tag == 35 else message.get(tag), value), f"not {tag}={value}: {message}"


def amend(base, changes):
    """Lay fields over others, where "44=" takes one out."""
    return "|".join(f"{tag}={value}" for tag, value in dict(fields(base) + fields(changes)).items() if value)


def entries(messages):
    """All the market data entries in some messages."""
    return [entry for message in messages if message.type in "WX" for entry in message.group(268)]


def _matches(text, pattern):
    first, *rest = pattern.split("*")
    if not rest:
        return text == first
    return bool(text) and text.startswith(first) and text.endswith(rest[-1]) and all(part in text for part in rest)


def _fill_on_42(pattern):
    wanted = dict(fields(pattern))
    return pattern.replace("150=F", f"150={wanted[39]}|20=0") if wanted.get(150) == "F" else pattern

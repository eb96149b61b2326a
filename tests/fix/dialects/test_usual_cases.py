"""Where a step of a dialect's readings describes a usual case, the native wire's answer must be its reader's."""

import random

import pytest

from exchange.model.reasons import Refusal
from gateway.fix.dialects.context import Context
from gateway.fix.dialects.dialect import Dialect
from gateway.fix.dialects.dictionaries import dictionary
from gateway.fix.dialects.spreadpit import instructions, orders
from gateway.fix.protocol import frame, native, plain
from gateway.fix.protocol.parser import Parser
from gateway.settings import SessionSettings
from tests.fix.roles.market import A

pytestmark = [pytest.mark.patches, pytest.mark.skipif(not native.IS_NATIVE, reason=f"the wire is {native.WIRE}")]

# Each tag has its first value far more often than the others. None leaves it out.
CHOICES = {
    115: [None, "ONE", "TWO", "OTHER"],
    11: ["a", "a b", "~a", "a~", "a;", "x" * 20, "x" * 21, "x" * 65],
    1: [None, "x" * 64, "x" * 65],
    55: [A, "XYZ", "S1"],
    167: [None, "OPT", "CS"],
    231: [None, "100", "10"],
    54: ["1", "2", "5"],
    38: ["1", "0", "2.0", "2.5", "999999", "1000000"],
    40: ["2", "1"],
    44: ["3.10", None, "0", "-1", "0.00001", "1000000", "1000001"],
    47: ["F", None, "C", "P", "A"],
    204: [None, "0"],
    528: [None, "A", "G"],
    529: [None, "5"],
    59: [None, "0", "1", "3", "6", "7"],
    126: [None, "20300101-00:00:00"],
    18: [None, "G", "1"],
    77: ["O", None],
    9303: [None, "B", "PL", "R", "Q"],
    7928: [None, "NF", "DF"],
    9324: [None, "x" * 65],
    9370: [None, "1"],
    22017: [None, "A", "R"],
    60: ["20270104-15:00:00"],
}


def outcome(reader, message, profile):
    try:
        return reader.order(message, profile)
    except Refusal as refusal:
        return refusal.reason


@pytest.mark.parametrize("version", ["FIX.4.2", "FIX.4.4"])
@pytest.mark.parametrize("name", ["spreadpit", "cboe", "standard"])
async def test_random_orders_are_read_alike(venue, monkeypatch, name, version):
    server, rng, parse = venue.server, random.Random(0), Parser(dictionary(name, version)).parse
    context, header = Context(server.sequencer.engine, server.fix.acceptor.clock), "35=D|34=2|49=A|56=B|"
    profiles = [SessionSettings(comp_id=f"S{strict}", efids=("ONE", "TWO"), strict=strict) for strict in (False, True)]
    cases, choices = [], CHOICES | ({47: [None, "F", "P", "A"]} if name == "standard" else {})
    for _ in range(400):
        values = {tag: each[0] if rng.random() < 0.9 else rng.choice(each) for tag, each in choices.items()}
        body = "".join(f"{tag}={value}|" for tag, value in values.items() if value)
        message = parse(frame(version, f"{header}52={context.clock.sending_time}|{body}".replace("|", "\x01")))
        cases += [(message, rng.choice(profiles))] * (message.fault is None)

    reader = Dialect(name, version, context).orders
    ours = [outcome(reader, *each) for each in cases]
    for module in (orders, instructions):
        monkeypatch.setattr(module, "Reading", plain.Reading)
    reader = Dialect(name, version, context).orders
    assert ours == [outcome(reader, *each) for each in cases]
    assert len({type(each) for each in ours}) == 2 and len(set(ours)) > 20

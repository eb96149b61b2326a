"""Any bytes through the native wire and the plain one, which must give the same answers.

SANITIZED_WIRE names another build of the native one to test.
"""

import os
import random
import re
from functools import cache
from importlib import import_module, machinery, util
from itertools import product
from types import SimpleNamespace

from exchange.model.prices import MAX_PRICE
from exchange.model.reasons import Refusal
from gateway.fix.dialects import fields as read
from gateway.fix.dialects import steps
from gateway.fix.dialects.dialect import PARTS
from gateway.fix.dialects.dictionaries import FILE_NAMES
from gateway.fix.dialects.dictionaries import dictionary as shipped
from gateway.fix.dialects.spreadpit.instructions import read_limit
from gateway.fix.protocol import FIX44, Limits, plain, sender
from gateway.fix.protocol.message import ADMIN_TYPES, Garbled
from gateway.fix.protocol.outbox import Outbox
from gateway.fix.protocol.parser import Parser
from gateway.fix.protocol.steps import Step
from tests.fix.protocol.rig import MemoryStore, dictionaries, framed
from tests.fuzz.targets.codec import HEADER, MESSAGES

NAME = "gateway.fix.protocol._native"
LIMITS = Limits(group_entries=3)
SAMPLES = {
    "DAYOFMONTH": "09",
    "MONTHYEAR": "202701",
    "LOCALMKTDATE": "20270131",
    "UTCTIMESTAMP": "20270131-23:59:60.123",
    "UTCTIMEONLY": "23:59:59",
    "BOOLEAN": "Y",
    "PRICE": "-1.25",
    "QTY": "10.0",
}


@cache
def native():
    if "SANITIZED_WIRE" not in os.environ:
        return import_module(NAME)
    loader = machinery.ExtensionFileLoader(NAME, os.environ["SANITIZED_WIRE"])
    module = util.module_from_spec(util.spec_from_loader(NAME, loader))
    loader.exec_module(module)
    return module


@cache
def all_dictionaries():
    return [dictionaries()[1], *(shipped(name, version) for name in PARTS for version in FILE_NAMES)]


@cache
def readers(number: int, strict: bool):
    """The plain parser, and a native reader that gives None for what it would hand over."""
    dictionary = all_dictionaries()[number]
    return Parser(dictionary, strict, LIMITS), native().Reader(dictionary, strict, LIMITS, lambda raw: None)


@cache
def layouts():
    text = "44={terms.price:price}|38={terms.price}|17={size:base36_7}00|58={1:clean}|1={2[1]}|2={2[3]:twice}|{3}{4}"
    return [each.Layout(text, twice=lambda value: value * 2) for each in (native(), plain)]


def contents(entry) -> tuple:
    return list(entry.fields.items()), [(tag, [*map(contents, entries)]) for tag, entries in entry.groups.items()]


def check_run(reader, theirs) -> None:
    """The message twice running is a run of one, if it is as wanted, since the second has the wrong number."""
    sent, name = theirs.get(52, ""), theirs.get(49, "")
    for header, seq, earliest, latest in product(
        [((49, name), (43, "")), ((56, "\u20ac"),), ((49, name[:-1]),)],
        (theirs.seq, 2**70),
        (sent[:-1], sent + "0"),
        (sent, sent[:-1]),
    ):
        is_wanted = (
            plain.frame_at(theirs.raw, 0, 1 << 20) == theirs.raw
            and theirs.msg_type not in ADMIN_TYPES
            and all(theirs.get(tag, "") == value for tag, value in header)
            and seq == theirs.seq
            and earliest <= sent <= latest
        )
        run = reader.read_run(b"x" + 2 * theirs.raw, 1, 1 << 20, header, seq, earliest, latest)
        assert [contents(each) for each in run] == [contents(theirs)] * is_wanted


def check_sending(text: str, wide: str, number: int) -> None:
    """Logged on, logged off and diverted."""
    seen = []
    for kind in (native().Sender, sender.Sender):
        touched, diverted, outbox = [], [], Outbox(1)
        each = kind(FIX44, text, SimpleNamespace(sending_time=wide), MemoryStore(), 3, touched)
        each.next_out, each.sub_ids = number, wide
        for each.outbox, each.divert in product((outbox, None), (None, lambda *held, to=diverted: to.append(held))):
            each.send("0", text, resend=False)
            each.send("8", wide)
            each.send_each("UCC", [text, ""], wide)
        numbers = each.next_out, each.messages_out, touched == [each]
        seen.append((each.store.sent, outbox.tail, diverted, each.traffic, numbers))
    assert seen[0] == seen[1]


@cache
def readings():
    """Each kind of step, on tags of each format. One reading a step, since a refusal ends a reading."""
    spellings = {"1\x01\x01": "buy", "\x01\x01": "nothing"}
    cases = [
        *(steps.choice(tag, {"1": 1, "2": 2, "X": 3}, default) for tag, default in [(54, None), (55, "1"), (59, "9")]),
        *(steps.quantity(tag) for tag in (38, 44, 11)),
        *(steps.text(tag, "none") for tag in (1, 58)),
        steps.refuse_any(frozenset({18, 99})),
        steps.refuse_long((1, 11, 58)),
        steps.has_any_of(frozenset({47, 555})),
        Step(read_limit, "price", [44], most=MAX_PRICE, given={40: "2"}),
        Step(lambda fields: read.price(fields, 58), "price", [58], most=MAX_PRICE),
        Step(lambda fields: read.text(fields, 11, None, 3).partition("A")[0], "text", [11], most=3, barred="A"),
        Step(lambda fields: spellings.get(plain.spelling(fields, (54, 7))), "known", (54, 7), table=spellings),
    ]
    return [(native().Reading(each), plain.Reading(each)) for each in cases]


def outcome(reading, sent):
    try:
        return reading.read(sent)
    except Refusal as refusal:
        return refusal.reason


def check_steps(*forms) -> None:
    """A message, in each of its forms."""
    for ours, theirs in readings():
        assert all(outcome(ours, sent) == outcome(theirs, forms[-1]) for sent in forms)


def check_reading(raw: bytes, number: int, strict: bool) -> bool:
    """Whether the native reader accepted it."""
    parser, reader = readers(number, strict)
    ours = reader.read(raw)
    try:
        theirs = parser.parse_plainly(raw)
    except Garbled:
        assert ours is None
        return False
    if ours is not None:
        assert (theirs.fault, theirs.raw, theirs.msg_type) == (None, ours.raw, ours.msg_type)
        assert (ours.fault, ours.seq, ours.get(554, "x")) == (None, theirs.seq, theirs.get(554, "x"))
        assert [ours.get(tag) for tag in theirs.fields] == list(theirs.fields.values())
        check_run(reader, theirs)
        check_steps(ours, theirs)
        assert contents(ours) == contents(theirs)
    return ours is not None


def check_same(name: str, *arguments) -> None:
    assert getattr(native(), name)(*arguments) == getattr(plain, name)(*arguments), (name, arguments)


def check(data: bytes) -> None:
    """The first byte picks the dictionary."""
    number, text = sum(data[:1]) % len(all_dictionaries()), data[1:].decode("latin-1")
    raw, stream = framed(text), data[1:].replace(b"|", b"\x01")
    for strict in (False, True):
        check_reading(raw, number, strict)
    check_reading(stream, number, False)
    check_reading(raw[: len(raw) - len(data) % 9], number, False)
    for buffer in (stream, raw, stream + raw, raw[: -1 - len(data) % 9], raw[: len(data) % 20] + stream):
        for start in {0, len(stream), len(buffer)}:
            for limit in (len(text) - 1, len(text), 1 << 20):
                check_same("frame_at", buffer, start, limit)
    words = re.split(r"[|=]", text)[-40:]
    wide = stream.decode("utf-8", "replace")
    for each in (stream.decode("latin-1"), wide):
        check_same("frame", FIX44, each)
        check_same("clean", each)
    whole = int.from_bytes(data[-1 - len(data) % 10 :], signed=True)
    check_same("encode_fields", [*enumerate(words), (58, wide), (1, None), (whole, whole), (38, 0)])
    check_same("write_price", whole)
    check_same("write_price", whole * 100)
    check_sending(text, wide, whole)
    for letter in ("", "c", text[:1], text[:2]):
        check_same("after_label", stream, letter)
    fields = dict(enumerate(words))
    check_steps(dict(zip((11, 38, 40, 44, 54, 58, 1), [*reversed(words), wide], strict=False)))
    check_same("values_of", fields, (0, 2, 99))
    check_same("has_any", fields, frozenset(range(len(data) % 50, 50)))
    check_same("spelling", fields | {3: wide}, (99, 1, 3))
    arguments = SimpleNamespace(terms=SimpleNamespace(price=whole), size=abs(whole) % 2**64), wide, fields, text, None
    ours, theirs = layouts()
    assert ours.write(*arguments) == theirs.write(*arguments)
    for word in words:
        check_same("read_price", word)
        check_same("read_whole_number", word)


def valid_messages(dictionary, rng: random.Random) -> list[str]:
    """One of each type, with all that it requires and some of what it allows."""

    def level(section, tags) -> str:
        text = ""
        for tag in tags:
            field = dictionary.fields[tag]
            if tag in section.groups:
                group = section.groups[tag]
                members = some_of(group, group.tags - section.tags or group.tags, least=1)
                text += f"{tag}=2|" + level(group, members) + level(group, members)
            else:
                text += f"{tag}={rng.choice(list(field.values)) if field.values else SAMPLES.get(field.type, '1')}|"
        return text

    def some_of(section, tags, least=0) -> list[int]:
        usual = [tag for tag in sorted(tags) if dictionary.fields[tag].type not in ("DATA", "UTCTIMEONLY")]
        chosen = {*section.required, *rng.sample(usual, min(len(usual), rng.randrange(least, 12)))}
        return sorted((chosen | section.groups.keys()) - envelope, key=lambda tag: tag in section.groups)

    envelope = dictionary.header.tags | dictionary.trailer.tags
    return [
        f"35={name}|34=2|{HEADER}{level(kind.top, some_of(kind.top, kind.top.tags))}"
        for name, kind in dictionary.messages.items()
    ]


def seeds() -> list[bytes]:
    rng = random.Random(0)
    remarks = f"35=AB|34=2|{HEADER}11=A|55=X|54=1|555=2|624=1|58=a|600=A|60=20270115-08:00:00|624=2|600=B|58=b|"
    found = [b"\0" + text.encode() for text in [*MESSAGES, remarks]] + [b"\0" + framed(MESSAGES[0])]
    for number, dictionary in enumerate(all_dictionaries()):
        found += [bytes([number]) + text.encode() for text in valid_messages(dictionary, rng)]
    return found

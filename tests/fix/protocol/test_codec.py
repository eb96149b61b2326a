"""Parsing, validation and encoding of single messages."""

from types import SimpleNamespace

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.fix.protocol import (
    FIX44,
    Dictionary,
    Layout,
    encode_fields,
    format_timestamp,
    frame,
    load_dictionary,
    masked,
    parse_timestamp,
)
from gateway.fix.protocol.dictionary import DictionaryError
from gateway.fix.protocol.message import Garbled, RejectReason
from gateway.fix.protocol.parser import Parser
from gateway.settings import SHIPPED_DIR
from tests.fix.protocol.rig import ORDER, dictionaries, fields_of, framed
from tests.support.display import pretty

HEADER = "34=2|49=FIRM|56=VENUE|52=20270115-08:00:00|"
DICTIONARY = dictionaries()[1]


def parse(msg_type: str, body: str, parser: Parser | None = None):
    return (parser or Parser(DICTIONARY)).parse(framed(f"35={msg_type}|{HEADER}{body}"))


texts = st.text(st.characters(max_codepoint=255, exclude_characters="\x01"), min_size=1, max_size=700)
shared_parser = Parser(DICTIONARY)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(order_id=texts, text=texts, data=st.none() | st.binary(min_size=1, max_size=600), price=st.integers(-999, 999))
def test_both_codecs_read_and_write_the_same_bytes(order_id, text, data, price):
    fields = [(35, "D"), (34, "2"), (49, "FIRM"), (56, "VENUE"), (52, "20270115-08:00:00.123"), (11, order_id)]
    fields += [(55, "XYZ"), (54, "1"), (44, f"{price / 100:.2f}"), (58, text)]
    body = encode_fields(fields)
    if data is not None:
        fields += [(354, str(len(data))), (355, data.decode("latin-1"))]
        body += f"354={len(data)}\x01355={data.decode('latin-1')}\x01"
    theirs = simplefix.FixMessage()
    for tag, value in [(8, FIX44), *fields]:
        theirs.append_pair(tag, value.encode("latin-1"))

    raw = frame(FIX44, body)
    message = shared_parser.parse(theirs.encode())

    assert raw == theirs.encode()
    assert message.fault is None
    assert list(message.fields.items()) == fields_of(raw)
    assert list(message.fields.items())[2:-1] == fields


@pytest.mark.parametrize("character", ["\x7f", "\xff"])
def test_checksum_does_not_wrap_on_the_highest_bytes(character):
    for size in range(200, 1100):
        assert frame(FIX44, character * size) == framed(character * size)


@pytest.mark.parametrize(("length_tag", "data_tag"), [(95, 96), (212, 213), (354, 355), (358, 359)])
def test_a_data_field_may_hold_a_whole_message(length_tag, data_tag):
    inner = framed(f"35=5|{HEADER}").decode("latin-1")
    data = f"{length_tag}={len(inner)}|{data_tag}={inner}|"
    message = parse("D", data + ORDER + "58=a=b=|" if data_tag == 213 else ORDER + data + "58=a=b=|")
    assert (message.fault, message.msg_type, message.get(data_tag), message.get(58)) == (None, "D", inner, "a=b=")


def test_groups_nest_and_take_any_order_after_their_first_field():
    legs = "555=2|600=A|670=2|671=X|673=1|671=Y|624=1|623=3|600=B|623=1|1=LEG|624=2|"
    message = parse("AB", f"11=A|{legs}1=TOP|55=XYZ|54=1|")
    first, second = message.group(555)
    assert first.fields == {600: "A", 670: "2", 624: "1", 623: "3"}
    assert [each.fields for each in first.group(670)] == [{671: "X", 673: "1"}, {671: "Y"}]
    assert (second.fields, second.group(670)) == ({600: "B", 623: "1", 1: "LEG", 624: "2"}, ())
    assert (message.get(1), message.get(55), message.get(600)) == ("TOP", "XYZ", None)


def test_unknown_tags_are_set_aside_even_inside_a_group():
    message = parse("AB", f"{ORDER}555=2|600=A|9999=x|624=1|600=B|9999=y|58=hi|624=2|")
    assert [each.fields for each in message.group(555)] == [{600: "A", 624: "1"}, {600: "B", 624: "2"}]
    assert (message.fault, message.get(9999), message.get(58)) == (None, "x", "hi")


@pytest.mark.parametrize(
    ("msg_type", "body", "strict", "reason"),
    [
        ("D", ORDER + "9999=x|", True, RejectReason.INVALID_TAG),
        ("D", ORDER + "112=x|", True, RejectReason.TAG_NOT_FOR_MESSAGE),
        ("0", "9999=x|", False, RejectReason.INVALID_TAG),
    ],
)
def test_unknown_tags_are_refused_when_strict_or_administrative(msg_type, body, strict, reason):
    assert parse(msg_type, body, Parser(DICTIONARY, strict)).fault.reason == reason


def test_an_optional_component_requires_nothing():
    assert parse("F", "11=A|").fault is None


@pytest.mark.parametrize("price", ["-0.05", "0", "5.", ".5", "002.50", "9" * 18 + "." + "9" * 18])
def test_prices_that_are_well_formed(price):
    assert parse("D", f"{ORDER}44={price}|").fault is None


@pytest.mark.parametrize("price", ["+1", "1e3", "nan", "1_0", " 1", "1\n", "-", ".", "1.2.3", "\xb2"])
def test_prices_that_python_would_read_but_fix_does_not(price):
    fault = parse("D", f"{ORDER}44={price}|").fault
    assert (fault.reason, fault.tag) == (RejectReason.INCORRECT_FORMAT, 44)


@pytest.mark.parametrize(
    ("msg_type", "body", "reason", "tag", "words"),
    [
        ("D", "11=A|54=1|", RejectReason.REQUIRED_TAG_MISSING, 55, "Symbol"),
        ("D", ORDER + "18=1 Z|", RejectReason.VALUE_OUT_OF_RANGE, 18, "takes 1, G"),
        ("D", ORDER + "44=" + "1" * 190 + "|", RejectReason.INCORRECT_FORMAT, 44, "limit of 18 digits"),
        ("D", ORDER + "60=20271315-08:00:00|", RejectReason.INCORRECT_FORMAT, 60, "UTCTIMESTAMP"),
        ("D", ORDER + "355=x|", RejectReason.REQUIRED_TAG_MISSING, 354, "right before"),
        ("D", ORDER + "354=2|355=abc|", RejectReason.VALUE_OUT_OF_RANGE, 354, "not the length"),
        ("D", ORDER + "354=8|355=a|", RejectReason.VALUE_OUT_OF_RANGE, 354, "not the length"),
        ("AB", ORDER + "555=10000|", RejectReason.VALUE_OUT_OF_RANGE, 555, "limit of 1000 entries"),
        ("AB", ORDER + "555=2|600=A|624=1|", RejectReason.GROUP_COUNT, 555, "NoLegs"),
        ("AB", ORDER + "555=1|600=A|624=1|600=B|624=1|", RejectReason.GROUP_COUNT, 555, "NoLegs"),
        ("AB", ORDER + "555=2|624=1|600=A|600=B|624=2|", RejectReason.REPEATED_TAG, 600, "start with 624"),
        ("AB", "11=A|55=XYZ|54=1|555=2|600=A|624=1|38=5|600=B|624=1|", RejectReason.GROUP_COUNT, 555, "NoLegs"),
        ("AB", ORDER + "555=2|600=A|624=1|624=2|600=B|", RejectReason.REPEATED_TAG, 624, "start with 600"),
        ("AB", ORDER + "623=2|555=1|600=A|624=1|", RejectReason.GROUP_OUT_OF_ORDER, 623, "outside"),
        ("AB", ORDER + "555=1|600=A|", RejectReason.REQUIRED_TAG_MISSING, 624, "LegSide"),
    ],
)
def test_a_fault_names_its_tag_and_cause(msg_type, body, reason, tag, words):
    fault = parse(msg_type, body).fault
    assert (fault.reason, fault.tag) == (reason, tag)
    assert words in fault.text


@pytest.mark.parametrize("text", ["34=2|35=0|", "35=0|x=1|", "35=0|58|", "35=0||"])
def test_garbled(text):
    with pytest.raises(Garbled):
        Parser(DICTIONARY).parse(framed(text))


def test_the_first_tag_of_the_first_entry_opens_each_entry():
    message = parse("AB", f"{ORDER}555=2|624=1|600=A|624=2|623=3|600=B|")
    assert [each.fields for each in message.group(555)] == [{624: "1", 600: "A"}, {624: "2", 623: "3", 600: "B"}]


OWN, ENTRYS = "60=20270115-08:00:00|", "60=20270115-09:00:00|"
QUOTES = "117=q|{}296=2|302=1|295=1|299=a|{}132=1|{}302=2|{}295=1|299=b|{}132=2|{}"


@pytest.mark.parametrize("version", ["FIX42", "FIX44"])
@pytest.mark.parametrize(
    ("times", "own"),
    [
        (("", ENTRYS, "", "", "", ""), False),
        (("", "", ENTRYS, "", "", ""), False),
        (("", "", "", ENTRYS, "", ""), False),
        (("", "", "", "", ENTRYS, ""), False),
        (("", "", "", "", ENTRYS, OWN), True),
        (("", "", ENTRYS, "", "", ENTRYS + OWN), True),
        ((OWN, "", "", "", "", ENTRYS), True),
    ],
)
def test_a_standard_tag_that_an_entry_does_not_use_is_ignored_or_named(version, times, own):
    dictionary = load_dictionary(SHIPPED_DIR / "dictionaries" / f"{version}.xml")
    message = parse("i", QUOTES.format(*times), Parser(dictionary))
    quotes = [quote.fields for each in message.group(296) for quote in each.group(295)]
    assert quotes == [{299: "a", 132: "1"}, {299: "b", 132: "2"}]
    assert message.get(60) == (OWN[3:-1] if own else None)
    fault = parse("i", QUOTES.format(*times), Parser(dictionary, strict=True)).fault
    assert (fault.reason, fault.tag) == (RejectReason.TAG_NOT_FOR_MESSAGE, 60)


@pytest.mark.parametrize("strict", [False, True])
def test_the_messages_own_remark_may_follow_a_group(strict):
    parser = Parser(load_dictionary(SHIPPED_DIR / "dictionaries" / "FIX44.xml"), strict)
    message = parse("i", QUOTES.format("", "", "", "", "", OWN), parser)
    assert (message.fault, message.get(60)) == (None, OWN[3:-1])


def test_text_cannot_become_a_field():
    assert encode_fields([(58, "a\x0144=1 \u20ac"), (1, None), (2, ""), (38, 0)]) == "58=a 44=1 ?\x0138=0\x01"


def test_a_layout_leaves_out_the_fields_that_have_no_value():
    text = (
        "{1}11={terms.id:clean}|44={terms.price:price}|99={terms.stop:price}|1={2[1]}|77={2[77]:up}|17=X{n:base36_3}|"
    )
    order = SimpleNamespace(terms=SimpleNamespace(id="a\x01b", price=-500, stop=None), n=71)
    written = Layout(text, up=str.upper).write(order, "128=A\x01", {77: "o"})
    assert written == "128=A|11=a b|44=-0.05|77=O|17=X01Z|".replace("|", "\x01")


@pytest.mark.parametrize("text", ["44={price:dollars}|", "44={Price}|", "44={price|"])
def test_a_layout_that_cannot_be_read_is_refused(text):
    with pytest.raises(ValueError, match=r"neither a form|cannot be read"):
        Layout(text)


def test_timestamps():
    time_ns = 1_800_000_000_012_345_678
    assert [format_timestamp(time_ns, digits) for digits in (0, 3, 9)] == [
        "20270115-08:00:00",
        "20270115-08:00:00.012",
        "20270115-08:00:00.012345678",
    ]
    assert parse_timestamp("20270115-08:00:00.012345678") == time_ns
    assert parse_timestamp("20270115-08:00:00.5") == 1_800_000_000_500_000_000
    with pytest.raises(ValueError, match="day"):
        parse_timestamp("20270230-08:00:00")


def test_pretty_names_tags_and_escapes_control_characters():
    line = pretty(framed("35=D|54=1|58=a\x1b[2J|9999=x|"), DICTIONARY)
    assert "MsgType(35)=D (NewOrderSingle) | Side(54)=1 (BUY) | Text(58)=a\\x1b[2J | 9999=x" in line


@pytest.mark.parametrize("secret", ["554=sesame|", "925=sesame|", "95=8|96=a|sesame|", "x|554=sesame|"])
def test_passwords_are_masked(secret):
    raw = framed(f"35=A|{HEADER}{secret}108=30|")
    assert "sesame" not in pretty(raw, DICTIONARY)
    assert b"sesame" not in masked(raw)
    assert b"\x01108=30\x01" in masked(raw)


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        ("<fix", "not well-formed"),
        ("<fix major='4' minor='4'/>", "<header> is missing"),
        ("<fix major='4' minor='4'><header><field name='X'/></header><trailer/></fix>", "field X is used"),
        ("<fix major='4' minor='4'><header><component name='X'/></header><trailer/></fix>", "component X"),
    ],
)
def test_a_bad_dictionary_says_why(xml, words):
    with pytest.raises(DictionaryError, match=words):
        Dictionary.from_xml(xml.encode())


def test_a_missing_dictionary_is_named(tmp_path):
    with pytest.raises(DictionaryError, match=r"absent\.xml"):
        load_dictionary(tmp_path / "absent.xml")

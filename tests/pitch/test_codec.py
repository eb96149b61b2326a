"""Both codecs against Cboe's printed examples and real packets, and the decoder against bad input."""

import json
from contextlib import suppress
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gateway.pitch import messages as server
from spreadpit.pitch import Block, DecodeError, decode, decode_block, encode, encode_block
from spreadpit.pitch import messages as on

CBOE = Path(__file__).parents[3] / "shared" / "cboe"
VECTORS = json.loads((CBOE / "pitch-vectors.json").read_text()) if CBOE.is_dir() else []
PACKETS = json.loads((CBOE / "pitch-captures/packets.json").read_text()) if CBOE.is_dir() else []
needs_examples = pytest.mark.skipif(not VECTORS, reason="Cboe's examples are not in ../shared/cboe")


def described(message):
    def plain(value):
        return f"{value:.4f}" if isinstance(value, Decimal) else list(value) if isinstance(value, tuple) else value

    fields = {name: plain(value) for name, value in asdict(message).items() if value is not None}
    return {"message": type(message).__name__, "fields": fields}


@needs_examples
def test_every_example_is_read_and_written_byte_for_byte():
    assert len(PACKETS) == 9 and {each["message"] for each in VECTORS} >= {
        kind.__name__ for kind in on.BY_TYPE.values()
    }
    for example in VECTORS + PACKETS:
        data, feed, fields = bytes.fromhex(example["hex"]), example["feed"], example["fields"]
        if example["message"] == "Block":
            block = decode_block(data, feed)
            assert (block.unit, block.sequence) == (fields["unit"], fields["sequence"])
            assert [described(message) for message in block.messages] == fields["messages"]
            assert encode_block(block, feed) == data
        else:
            assert described(decode(data, feed)) == {"message": example["message"], "fields": fields}
            assert encode(decode(data, feed), feed) == data
    for packet in PACKETS:
        assert (CBOE / "pitch-captures" / packet["file"]).read_bytes().endswith(bytes.fromhex(packet["hex"]))


@needs_examples
def test_the_server_writes_the_real_packets():
    real = {each["file"].removesuffix("Message.pcap"): bytes.fromhex(each["hex"]) for each in PACKETS}
    legs, end = [("021FXz", 1), ("021FXv", -1)], 1_976_277_000
    notified = 976_277_000, b"T02KEC", int("X6A1XNQD3D9U", 36), b"C", 1, 0, 1, None, "", end
    executed = 447_888_000, int("X6A1XNQ8PRD7", 36), 1, int("0X1L00258", 36), b"f"
    for name, sequence, message in [
        ("AuctionNotification", 10_017_425, server.auction_notification(*notified)),
        ("AuctionUpdate", 452_545, server.auction_update(552_689_000, b"T026qL", b"G", 0, 0, 0)),
        ("ComplexInstrumentDefinitionExpanded", 0, server.definition(0, b"T01uVj", "SPX", legs)),
        ("DeleteOrder", 10_033_418, server.naming(server.DELETE_ORDER, 734_722_000, int("X6A1XNQGV3KS", 36))),
        ("OrderExecuted", 9_975_020, server.order_executed(*executed)),
        ("SymbolMapping", 0, server.symbol_mapping(b"027wuE", "SPX   200619P00500000", "SPX")),
    ]:
        assert list(server.blocks([message], 33, sequence)) == [real[name]]


def test_new_types_longer_messages_and_older_forms_are_taken():
    expanded = on.AddOrderExpanded(1, "1D0000000001", "B", 5, "000001", Decimal("2.1"), 1, "MM1", "N", "")
    older, grown = b"\x2d" + encode(expanded)[1:45], b"\x35" + encode(expanded)[1:] + b"new"
    payload = older + b"\x03\xeex" + grown
    block = decode_block(server.block(payload, 3, 1, 7))
    assert block == Block(1, 7, [expanded, on.Unknown(b"\x03\xeex"), expanded])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("0800", "at least 8 bytes"),
        ("0900000101000000", "has 9 bytes, and has 8"),
        ("0800010101000000", "1 messages, and has 0"),
        ("0a00010101000000 0029", "length byte"),
        ("0a00010101000000 0e29", "length byte"),
        ("0c00010101000000 04290000", "too few for a DeleteOrder"),
    ],
)
def test_a_bad_block_is_refused_with_its_cause(data, cause):
    with pytest.raises(DecodeError, match=cause):
        decode_block(bytes.fromhex(data))


@settings(max_examples=200, deadline=None)
@given(st.sampled_from(sorted(on.BY_TYPE)), st.binary(max_size=120))
def test_any_bytes_give_a_message_or_a_decode_error(kind, body):
    with suppress(DecodeError):
        assert kind == decode(bytes([2 + len(body), kind]) + body).TYPE


@pytest.mark.parametrize(("price", "feed"), [("-0.01", "simple"), ("327.68", "complex"), ("1.005", "complex")])
def test_a_price_that_does_not_fit_is_refused(price, feed):
    with pytest.raises(ValueError, match=r"ModifyOrderShort\.price"):
        encode(on.ModifyOrderShort(0, "1", 1, Decimal(price), 1), feed)

"""The session protocol, where the conformance suite does not reach."""

import gc
import sys

import pytest

from gateway.fix.protocol import FIX42, FIX44, format_timestamp
from tests.fix.protocol.rig import ORDER, START_NS, EchoApplication, Rig, framed

LEGS = "555=2|600=A|623=01|670=1|671=X|624=1|600=B|624=2|"


def report(rig: Rig, name: str, resend: bool = True) -> None:
    rig.session.send("8", f"11={name}\x01", resend)


# Logon


@pytest.mark.parametrize("version", [FIX42, FIX44])
def test_a_session_speaks_the_version_of_its_logon(version):
    client = Rig().log_on(version)
    client.send("D", ORDER + "54=2|")
    assert client.take(8, 35, 373) == [(version, "3", "13" if version == FIX44 else None)]


def test_a_reset_with_a_wrong_password_changes_nothing():
    rig = Rig(application=EchoApplication(password="sesame"))
    first = rig.log_on(extra="554=sesame|")
    first.send("D", ORDER)
    first.connection.close("gone")
    stored = rig.session.store.read(1, 9, 9)

    intruder = rig.connect(FIX42)
    intruder.send("A", "98=0|108=30|141=Y|554=guess|")

    assert (intruder.take(35, 58), intruder.connection.closed) == ([("5", "Wrong password")], True)
    assert (rig.session.next_in, rig.session.next_out, rig.session.version) == (3, 3, FIX44)
    assert len(stored) == 1
    assert rig.session.store.read(1, 9, 9) == stored
    assert not any(word in str([rig.application.log, rig.session.recent()]) for word in ("sesame", "guess"))


def test_a_reset_in_mid_session_needs_the_password_too():
    rig = Rig(application=EchoApplication(password="sesame"))
    client = rig.log_on(extra="554=sesame|")
    client.send("D", ORDER)
    client.send("A", "98=0|108=30|141=Y|554=sesame|", seq=1)
    client.send("D", ORDER, seq=2)
    client.send("A", "98=0|108=30|141=Y|554=guess|", seq=1)
    assert client.take(35, 34) == [("D", "2"), ("A", "1"), ("D", "2"), ("5", "3")]
    assert len(rig.session.store.read(1, 9, 9)) == 1


def test_a_reset_starts_both_numbers_again():
    rig = Rig()
    report(rig, "old")
    client = rig.connect()
    client.send("A", "98=0|108=30|141=Y|")
    assert client.take(35, 34, 141) == [("A", "1", "Y")]
    assert rig.session.store.read(1, 9, 9) == []


def test_restored_numbers_carry_on_and_a_low_logon_is_told_so():
    rig = Rig()
    rig.session.next_in, rig.session.next_out = 7, 12
    low = rig.connect()
    low.send("A", "98=0|108=30|")
    assert low.take(35, 58) == [("5", "MsgSeqNum too low, expecting 7 but received 1")]
    client = rig.connect(seq=7)
    client.send("A", "98=0|108=30|")
    assert client.take(35, 34) == [("A", "12")]
    assert rig.application.log == ["refused: MsgSeqNum too low, expecting 7 but received 1", "logon"]


@pytest.mark.parametrize(("body", "tag"), [("98=0|108=-1|", "108"), ("98=1|108=30|", "98"), ("98=0|", "108")])
def test_a_logon_on_bad_terms_is_told_why(body, tag):
    client = Rig().connect()
    client.send("A", body)
    assert f"({tag})" in client.take(58)[0]
    assert client.connection.closed


def test_a_connection_must_log_on_in_time():
    rig = Rig()
    client = rig.connect()
    rig.advance(9.9)
    assert not client.connection.closed
    rig.advance(0.1)
    assert client.connection.close_reason == "No Logon within the limit of 10 s"


def test_another_protocol_is_dropped_at_once():
    client = Rig().connect()
    client.write(b"GET / HTTP/1.1\r\n")
    assert client.connection.closed


def test_sub_ids_are_echoed():
    client = Rig().connect()
    client.send("A", "50=DESK|57=TEST|98=0|108=30|")
    client.send("D", "50=OTHER|" + ORDER)
    client.send("D", ORDER)
    client.send("2", "7=2|16=2|")
    assert client.take(50, 57) == [("TEST", "DESK"), ("TEST", "OTHER"), ("TEST", "DESK"), ("TEST", "OTHER")]


@pytest.mark.parametrize("digits", [0, 3, 6, 9])
def test_sending_time_at_any_precision(digits):
    client, sent = Rig().connect(), format_timestamp(START_NS + 123_456_789, digits)
    client.send("A", "98=0|108=30|", sent=sent)
    client.send("D", f"43=Y|122={format_timestamp(START_NS + 123_456_789, 9)}|{ORDER}", sent=sent)
    assert client.take(35) == ["A", "D"]


# Resends


def test_a_resend_past_the_end_sends_what_exists():
    rig = Rig()
    client = rig.log_on()
    report(rig, "a")
    client.send("2", "7=2|16=999999|")
    client.send("2", "7=50|16=60|")
    report(rig, "b")
    assert client.take(34, 43, 11) == [("2", None, "a"), ("2", "Y", "a"), ("3", None, "b")]


def test_a_resend_request_after_a_gap_is_answered_and_we_ask_once():
    rig = Rig()
    client = rig.log_on()
    report(rig, "a")
    client.send("2", "7=2|16=0|", seq=5)
    client.send("D", ORDER, seq=6)
    assert client.take(35, 43, 7) == [("8", None, None), ("8", "Y", None), ("2", None, "2")]
    client.resend("4", "123=Y|36=6|", seq=2)
    client.resend("D", ORDER, seq=6)
    assert client.take(35) == ["D"]


def test_a_second_gap_is_asked_for_when_the_first_is_filled():
    client = Rig().log_on()
    client.send("0", seq=3)
    client.send("0", seq=5)
    client.resend("0", "", seq=2)
    assert client.take(35, 7) == [("2", "2"), ("2", "4")]


def test_a_resent_body_comes_back_byte_for_byte():
    rig = Rig()
    client = rig.log_on()
    body = f"128=EFID|{ORDER}{LEGS}354=3|355=\xff|=|".replace("|", "\x01")
    rig.session.send("AB", body)
    rig.advance(1)
    client.send("2", "7=2|16=0|")
    assert [raw[:-7].endswith(body.encode("latin-1")) for raw in client.inbox] == [True, True]
    assert client.take(52, 122) == [("20270115-08:00:00.000", None), ("20270115-08:00:01.000", "20270115-08:00:00.000")]


def test_a_resend_goes_in_pieces_and_new_reports_wait_behind_it():
    rig = Rig(resend_piece=2)
    client = rig.log_on()
    for name in "abcde":
        report(rig, name)
    client.take(11)
    client.reading = False
    client.send("2", "7=2|16=0|")
    report(rig, "f")
    client.send("2", "7=6|16=0|")
    report(rig, "g")
    held = client.connection.held_bytes

    assert client.connection.take_output().count(b"\x0135=8\x01") == 2
    client.reading = True
    client.read()

    assert held == sum(len(raw) for raw in client.inbox if b"\x0143=Y" not in raw)
    assert [name + (again or "") for name, again in client.take(11, 43)] == ["cY", "dY", "eY", "f", "eY", "fY", "g"]
    assert client.connection.held_bytes == 0


def test_reports_for_a_disconnected_session_reach_it_by_resend():
    rig = Rig()
    first = rig.log_on()
    report(rig, "stale", resend=False)
    first.connection.close("The client stopped reading")
    report(rig, "fill")
    report(rig, "notice", resend=False)
    client = rig.log_on(seq=2)
    client.send("2", "7=2|16=0|")
    assert client.take(35, 34, 11, 36) == [("4", "2", None, "3"), ("8", "3", "fill", None), ("4", "4", None, "5")]
    assert rig.application.log == ["logon", "logout: The client stopped reading", "logon"]


def test_a_resend_in_the_other_version_is_converted():
    application = EchoApplication()
    application.convert = lambda session, msg_type, body, was: f"{body}58={msg_type} {was} {session.version}\x01"
    rig = Rig(application=application)
    report(rig, "a")
    client = rig.log_on(FIX42)
    client.send("2", "7=1|16=1|")
    assert client.take(8, 58) == [(FIX42, "8 FIX.4.4 FIX.4.2")]


def test_a_logout_waits_for_the_resend_before_it():
    rig = Rig(resend_piece=1)
    client = rig.log_on()
    report(rig, "a")
    report(rig, "b")
    client.take(11)
    client.write(client.encode("2", "7=2|16=0|") + client.encode("5"))
    assert (client.take(35, 11), client.connection.closed) == ([("8", "a"), ("8", "b"), ("5", None)], True)


# Faults on demand


def test_a_skipped_number_is_gap_filled():
    rig = Rig()
    client = rig.log_on()
    rig.session.skip_number()
    report(rig, "a")
    client.send("2", "7=2|16=0|")
    assert client.take(35, 34, 36) == [("8", "3", None), ("4", "2", "3"), ("8", "3", None)]


def test_diverted_reports_take_no_number_while_heartbeats_go_on():
    rig, held = Rig(), []
    client = rig.log_on()
    rig.session.divert = lambda *message: held.append(message)
    report(rig, "a")
    client.send("1", "112=X|")
    assert (client.take(35, 34), held) == ([("0", "2")], [("8", "11=a\x01", True)])


def test_an_order_that_crosses_our_logout_is_asked_for_again():
    rig = Rig()
    client = rig.log_on()
    rig.session.logout("Maintenance")
    client.send("D", ORDER)
    client.send("5")
    assert (client.take(35, 58), client.connection.closed) == ([("5", "Maintenance")], True)
    assert (rig.application.received, rig.application.log) == ([], ["logon", "logout: Maintenance"])
    again = rig.connect(seq=4)
    again.send("A", "98=0|108=30|")
    assert again.take(35, 7) == [("A", None), ("2", "2")]


def test_a_new_logon_replaces_a_connection_that_was_logged_out():
    rig = Rig()
    old = rig.log_on()
    rig.session.logout("Maintenance")
    new = rig.log_on(seq=2)
    rig.advance(5)
    assert (old.connection.closed, rig.session.connection, rig.session.logged_on) == (True, new.connection, True)


# Limits, and the caller's loop


@pytest.mark.parametrize(
    ("limits", "words"),
    [({"out_of_order_messages": 10}, "limit of 10 messages"), ({"out_of_order_bytes": 900}, "limit of 900 bytes")],
)
def test_the_out_of_order_queue_is_bounded(limits, words):
    rig = Rig(**limits)
    client = rig.log_on()
    for seq in range(3, 103):
        client.send("D", ORDER, seq)
    request, logout = client.take(35, 58)
    assert (request[0], logout[0], client.connection.closed, rig.session.next_in) == ("2", "5", True, 2)
    assert words in logout[1]


@pytest.mark.parametrize(
    "data",
    [b"8=FIX.4.4\x019=10000\x01", b"x" * 10_000, b"8=FIX.4.4\x019=5\x01" + b"x" * 10_000],
    ids=["declared", "garbage", "unended"],
)
def test_message_size_is_bounded(data):
    client = Rig(message_bytes=1000).log_on()
    client.write(data)
    assert "limit of 1000 bytes" in client.take(58)[0]
    assert client.connection.closed


def test_unfinished_resends_are_bounded():
    client = Rig(pending_resends=2).log_on()
    client.write(b"".join(client.encode("2", "7=1|16=0|") for _ in range(20)))
    assert client.take(35, 58) == [("5", "Over the limit of 2 unfinished ResendRequests")]


def test_a_message_without_a_number_ends_the_session():
    client = Rig().log_on()
    client.write(framed("35=0|49=FIRM|56=VENUE|52=20270115-08:00:00|"))
    assert client.take(35, 58) == [("5", "Required tag missing: MsgSeqNum (34)")]


def test_a_tcp_boundary_at_any_byte_changes_nothing():
    def stream(client):
        inner = framed("35=5|").decode("latin-1")
        return b"".join(
            [
                client.encode("A", "98=0|108=30|"),
                client.encode("D", f"{ORDER}354={len(inner)}|355={inner}|"),
                b"junk8=FI",
                client.encode("0", seq=3)[:-4] + b"999\x01",
                client.encode("AB", ORDER + LEGS),
            ]
        )

    whole = Rig().connect()
    data = stream(whole)
    whole.write(data)
    for pieces in [[data[:cut], data[cut:]] for cut in range(1, len(data))] + [[bytes([each]) for each in data]]:
        client = Rig().connect()
        for piece in pieces:
            client.write(piece)
        assert (client.inbox, client.rig.application.log) == (whole.inbox, whole.rig.application.log)
    assert whole.take(35) == ["A", "D", "AB"]


def test_a_flood_is_handled_a_slice_at_a_time():
    rig = Rig()
    client = rig.log_on()
    connection = client.connection
    connection.receive(b"".join(client.encode("0") for _ in range(5)) + client.encode("D", ORDER))
    assert (list(connection.messages(limit=4)), connection.backlog, rig.session.next_in) == ([], True, 6)
    assert ([each.seq for each in connection.messages(limit=4)], connection.backlog) == ([7], False)


def test_changed_sessions_are_reported_once():
    rig = Rig()
    client = rig.log_on()
    assert (rig.acceptor.take_touched(), rig.acceptor.take_touched()) == ([rig.session], [])
    client.send("0")
    assert rig.acceptor.take_touched() == [rig.session]
    report(rig, "a")
    assert rig.acceptor.take_touched() == [rig.session]
    assert [direction for direction, _ in rig.session.recent()] == ["in", "out", "in", "out"]


def test_a_closed_connection_frees_its_input_with_no_garbage_collection():
    client = Rig().log_on()
    client.write(framed("35=0|")[:-3])
    unread = client.connection._framer.buffer
    references = sys.getrefcount(unread)
    gc.disable()
    try:
        client.connection.close("gone")
        client.connection = None
        assert sys.getrefcount(unread) == references - 1
    finally:
        gc.enable()

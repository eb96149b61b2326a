"""The checks that the first message on a connection must pass before any session is touched."""

from typing import Final

from gateway.fix.protocol.acceptor import Acceptor
from gateway.fix.protocol.application import LogonRefused
from gateway.fix.protocol.message import Message
from gateway.fix.protocol.session import Session
from gateway.fix.protocol.wire import encode_fields, frame

MAX_HEARTBEAT_S: Final = 86_400


def read_logon(acceptor: Acceptor, raw: bytes) -> Message:
    version = raw[2 : raw.index(1)].decode("latin-1")
    if version not in acceptor.dictionaries:
        raise LogonRefused(f"BeginString {version!r} is not one of {', '.join(acceptor.dictionaries)}")
    return acceptor.parser(acceptor.dictionaries[version], strict=True).parse(raw)


def admit(acceptor: Acceptor, logon: Message) -> Session:
    """The session that this Logon may use. Raises LogonRefused."""
    fields, clock = logon.fields, acceptor.clock
    if logon.msg_type != "A":
        raise LogonRefused("The first message is not a Logon")
    if fields.get(56) != acceptor.comp_id:
        problem = f"TargetCompID (56) is {fields.get(56, '')[:32]!r}, not {acceptor.comp_id!r}"
        raise LogonRefused(f"{problem}; change it, or set `comp_id`, which `--config cboe` makes CBOE")
    if logon.fault is not None:
        raise LogonRefused(f"Invalid Logon: {logon.fault.text}", tell=True)
    if not clock.earliest <= fields[52] <= clock.latest:
        raise LogonRefused(f"SendingTime (52) is over {acceptor.limits.clock_skew_s} s from {clock.sending_time}")
    check_terms(logon)
    session = acceptor.application.authenticate(logon)
    if session.logged_on:
        raise LogonRefused(f"{session.comp_id} is already logged on")
    if logon.seq < session.next_in and logon.get(141) != "Y":
        raise LogonRefused(too_low(session, logon) + acceptor.application.advise(session, logon), tell=True)
    check_expected(session, logon)
    return session


def too_low(session: Session, message: Message) -> str:
    return f"MsgSeqNum too low, expecting {session.next_in} but received {message.seq}"


def check_expected(session: Session, logon: Message) -> None:
    next_out = 1 if logon.get(141) == "Y" else session.next_out
    expected = int(logon.fields.get(789, "1"))
    if not 1 <= expected <= next_out:
        problem = "too high" if expected else "too low"
        raise LogonRefused(
            f"NextExpectedMsgSeqNum (789) is {problem}: our next is {next_out}, not {expected}", tell=True
        )


def check_terms(logon: Message) -> None:
    fields = logon.fields
    if logon.seq < 1:
        raise LogonRefused("MsgSeqNum (34) must be at least 1", tell=True)
    if logon.get(141) == "Y" and logon.seq != 1:
        raise LogonRefused(f"A Logon with ResetSeqNumFlag (141) must have MsgSeqNum 1, not {logon.seq}", tell=True)
    if not 0 <= int(fields[108]) <= MAX_HEARTBEAT_S:
        raise LogonRefused(f"HeartBtInt (108) must be from 0 to {MAX_HEARTBEAT_S}", tell=True)
    if int(fields.get(98, "0")) != 0:
        raise LogonRefused("EncryptMethod (98) must be 0", tell=True)


def refusal(acceptor: Acceptor, logon: Message, text: str) -> bytes:
    """A Logout that belongs to no session."""
    header = [(35, "5"), (34, "1"), (49, acceptor.comp_id), (56, logon.get(49)), (52, acceptor.clock.sending_time)]
    return frame(logon.fields[8], encode_fields([*header, (58, text)]))

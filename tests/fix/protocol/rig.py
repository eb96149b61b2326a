"""An acceptor with an echo application, on simulated time, and clients that share no code with its codec."""

import re
from functools import cache
from pathlib import Path

import simplefix

from gateway.fix.protocol import (
    FIX44,
    Acceptor,
    Application,
    Connection,
    Dictionary,
    Limits,
    LogonRefused,
    Message,
    Session,
    format_timestamp,
)

SECOND_NS = 1_000_000_000
START_NS = 1_800_000_000 * SECOND_NS
ORDER = "11=A|55=XYZ|54=1|38=5|"
_FRAME = re.compile(rb"8=FIX\.4\.[24]\x019=(\d+)\x01")


@cache
def dictionaries() -> tuple[Dictionary, Dictionary]:
    """The tests' own small dictionary, as 4.2 and as 4.4."""
    xml = (Path(__file__).parent / "dictionary.xml").read_bytes()
    return Dictionary.from_xml(xml.replace(b'minor="4"', b'minor="2"')), Dictionary.from_xml(xml)


def framed(text: str, version: str = FIX44) -> bytes:
    """Frame `35=...|`, written with bars for SOH."""
    body = text.replace("|", "\x01").encode("latin-1")
    data = b"8=%s\x019=%d\x01%s" % (version.encode(), len(body), body)
    return data + b"10=%03d\x01" % (sum(data) % 256)


def split_frames(data: bytes) -> list[bytes]:
    """Cut the acceptor's output into messages, and check each one's length and checksum."""
    frames, position = [], 0
    while position < len(data):
        head = _FRAME.match(data, position)
        assert head, data[position:]
        end = head.end() + int(head[1])
        assert data[end - 1 : end + 7] == b"\x0110=%03d\x01" % (sum(data[position:end]) % 256), data[position:]
        frames.append(data[position : end + 7])
        position = end + 7
    return frames


def fields_of(raw: bytes) -> list[tuple[int, str]]:
    parser = simplefix.FixParser()
    parser.append_buffer(raw)
    return [(int(tag), value.decode("latin-1")) for tag, value in parser.get_message().pairs]


class MemoryStore:
    def __init__(self) -> None:
        self.sent: dict[int, bytes] = {}

    def read(self, first: int, last: int, limit: int) -> list[tuple[int, bytes]]:
        return [each for each in self.sent.items() if first <= each[0] <= last][:limit]

    def clear(self) -> None:
        self.sent.clear()


class EchoApplication(Application):
    """Sends back D, d and AB, drops a PossResend order that it has seen, and refuses the rest."""

    def __init__(self, password: str | None = None) -> None:
        self.password = password
        self.sessions: dict[str, Session] = {}
        self.received: list[Message] = []
        self.log: list[str] = []

    def authenticate(self, logon: Message) -> Session:
        if logon.fields[49] not in self.sessions:
            raise LogonRefused("Unknown SenderCompID")
        if self.password is not None and logon.get(554) != self.password:
            raise LogonRefused("Wrong password", tell=True)
        return self.sessions[logon.fields[49]]

    def on_logon(self, session: Session) -> None:
        self.log.append("logon")

    def on_logout(self, session: Session, reason: str) -> None:
        self.log.append(f"logout: {reason}")

    def on_problem(self, session: Session | None, kind: str, text: str) -> None:
        self.log.append(f"{kind}: {text}")

    def on_message(self, session: Session, message: Message) -> None:
        seen = message.get(97) == "Y" and any(each.get(11) == message.get(11) for each in self.received)
        self.received.append(message)
        if message.msg_type not in ("D", "d", "AB"):
            session.business_reject(message, 3, "Unsupported Message Type")
        elif not seen:
            text = message.raw[:-7].decode("latin-1")
            header = re.match(r"(?:(?:8|9|34|35|43|49|50|52|56|57|97|122)=[^\x01]*\x01)*", text)
            poss_resend = "97=Y\x01" if message.get(97) == "Y" else ""
            session.send(message.msg_type, poss_resend + text[header.end() :])


class Rig:
    def __init__(
        self,
        known: list[Dictionary] | None = None,
        application: EchoApplication | None = None,
        comp_id: str = "VENUE",
        client_id: str = "FIRM",
        strict: bool = False,
        **limits: int,
    ) -> None:
        self.now_ns = START_NS
        self.application = application or EchoApplication()
        self.acceptor = Acceptor(comp_id, known or dictionaries(), self.application, Limits(**limits), self.now_ns)
        self.session = self.acceptor.add_session(client_id, MemoryStore(), strict)
        self.application.sessions = self.acceptor.sessions
        self.clients: list[Client] = []

    def connect(self, version: str = FIX44, seq: int = 1) -> "Client":
        self.clients.append(Client(self, version, seq))
        return self.clients[-1]

    def log_on(self, version: str = FIX44, seq: int = 1, extra: str = "") -> "Client":
        client = self.connect(version, seq)
        client.send("A", f"98=0|108=30|{extra}")
        assert client.take(35) == ["A"]
        return client

    def advance(self, seconds: float) -> None:
        self.now_ns += round(seconds * SECOND_NS)
        self.acceptor.set_time(self.now_ns)
        for client in self.clients:
            client.connection.tick()
            client.read()


class Client:
    def __init__(self, rig: Rig, version: str, seq: int) -> None:
        self.rig = rig
        self.version = version
        self.seq = seq
        self.connection = Connection(rig.acceptor)
        self.inbox: list[bytes] = []
        self.reading = True

    def encode(self, msg_type: str, body: str = "", seq: int | None = None, sent: str | None = None) -> bytes:
        """The next message, or one with the number given. `body` may start with further header fields."""
        if seq is None:
            seq, self.seq = self.seq, self.seq + 1
        sent = sent or format_timestamp(self.rig.now_ns)
        return framed(f"35={msg_type}|34={seq}|49=FIRM|56=VENUE|52={sent}|{body}", self.version)

    def send(self, msg_type: str, body: str = "", seq: int | None = None, sent: str | None = None) -> None:
        self.write(self.encode(msg_type, body, seq, sent))

    def resend(self, msg_type: str, body: str, seq: int) -> None:
        self.send(msg_type, f"43=Y|122={format_timestamp(self.rig.now_ns)}|{body}", seq)

    def write(self, data: bytes) -> None:
        self.connection.receive(data)
        while True:
            for message in self.connection.messages():
                self.rig.application.on_message(self.connection.session, message)
            if not self.connection.backlog:
                break
        self.read()

    def read(self) -> None:
        while self.reading:
            self.inbox += split_frames(self.connection.take_output())
            if not self.connection.resending:
                break

    def take(self, *tags: int) -> list:
        """Empty the inbox, and give these tags of each message: a value for one tag, a tuple for several."""
        self.read()
        messages, self.inbox = [dict(fields_of(raw)) for raw in self.inbox], []
        return [each.get(tags[0]) if len(tags) == 1 else tuple(map(each.get, tags)) for each in messages]

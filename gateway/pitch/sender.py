"""A feed's UDP socket."""

import socket
from ipaddress import IPv4Address

from gateway.errors import UserError
from gateway.logs import log
from gateway.network import is_loopback
from gateway.pitch.capture import Address, Capture
from gateway.settings.pitch import FeedSettings

_BUFFER_BYTES = 4 * 2**20


class Sender:
    """It never waits. What the system will not take is lost as on a network, and listeners ask for it again."""

    def __init__(self, key: str, settings: FeedSettings) -> None:
        """`key` is the feed's table in the configuration."""
        self.capture: Capture | None = None
        self.failed = 0
        self._settings = settings
        self._socket = udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            udp.setblocking(False)
            udp.bind((settings.interface, 0))
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(settings.interface))
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, settings.ttl)
        except OSError as error:
            udp.close()
            raise UserError(f"{key}.interface: cannot send from {settings.interface}: {error.strerror}") from error
        self._source: Address = udp.getsockname()
        self._picked: list[socket.socket] = []

    def resolve(self, destination: str, key: str) -> Address:
        """Port 0 becomes a free port, which is held until `release_ports` so that none is picked twice."""
        name, _, port = destination.rpartition(":")
        try:
            host = socket.gethostbyname(name)
        except (OSError, UnicodeError) as error:
            raise UserError(f"{key}: {name} has no IPv4 address") from error
        if is_loopback(self._settings.interface) and not (is_loopback(host) or IPv4Address(host).is_multicast):
            raise UserError(f"{key}: {name} cannot be reached from loopback; set `interface` to this machine's address")
        if int(port):
            return host, int(port)
        self._picked.append(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
        self._picked[-1].bind((self._settings.interface, 0))
        return host, self._picked[-1].getsockname()[1]

    def release_ports(self) -> None:
        while self._picked:
            self._picked.pop().close()

    def send(self, datagram: bytes, destination: Address) -> None:
        try:
            self._socket.sendto(datagram, destination)
        except OSError as error:
            if not self.failed:
                log.warning("a PITCH datagram could not be sent", to=destination[0], cause=error.strerror)
            self.failed += 1
            return
        if self.capture is not None:
            self.capture.add(datagram, self._source, destination, self._settings.ttl)

    def close(self) -> None:
        self.release_ports()
        self._socket.close()

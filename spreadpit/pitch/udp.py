"""The socket on which a feed's datagrams arrive."""

import socket
from contextlib import suppress
from ipaddress import ip_address

from spreadpit.errors import ConnectError

_BUFFER_BYTES = 16 * 2**20


def join(destination: str, interface: str) -> socket.socket:
    """Any number of listeners can share a multicast group. A unicast port has one."""
    host, _, port = destination.rpartition(":")
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        udp.setblocking(False)
        with suppress(OSError):
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
        host = socket.gethostbyname(host)
        if ip_address(host).is_multicast:
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            membership = socket.inet_aton(host) + socket.inet_aton(interface)
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        udp.bind((host, int(port)))
    except (OSError, ValueError, OverflowError) as error:
        udp.close()
        hint = "a unicast destination takes one listener, and a multicast group any number"
        raise ConnectError(f"cannot listen on {destination}: {error}; {hint}") from None
    return udp

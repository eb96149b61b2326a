"""A pcap file of the datagrams sent, as a capture on the wire would show them."""

import socket
import struct
from contextlib import suppress
from pathlib import Path
from time import time_ns
from typing import Final

from exchange.model.prices import SECOND
from gateway.errors import UserError
from gateway.logs import log

Address = tuple[str, int]

_FILE_HEADER: Final = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65_535, 1)
"""Version 2.4, with times in microseconds and Ethernet frames."""
_UDP: Final = 17


class Capture:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._file = path.open("wb")
        except OSError as error:
            raise UserError(f"--pitch-capture: {path} cannot be written: {error.strerror}") from error
        self._write(_FILE_HEADER)

    def add(self, datagram: bytes, source: Address, destination: Address, ttl: int) -> None:
        frame = _frame(datagram, source, destination, ttl)
        seconds, fraction_ns = divmod(time_ns(), SECOND)
        self._write(struct.pack("<IIII", seconds, fraction_ns // 1000, len(frame), len(frame)) + frame)

    def flush(self) -> None:
        """So that the file can be opened while the server runs."""
        self._write(b"", flush=True)

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()

    def _write(self, data: bytes, flush: bool = False) -> None:
        """A full disk ends the capture, and not the feeds."""
        if self._file.closed:
            return
        try:
            self._file.write(data)
            if flush:
                self._file.flush()
        except OSError as error:
            log.warning("the PITCH capture has stopped", file=str(self._path), cause=error.strerror)
            self.close()


def _frame(datagram: bytes, source: Address, destination: Address, ttl: int) -> bytes:
    sender, receiver = socket.inet_aton(source[0]), socket.inet_aton(destination[0])
    is_multicast = receiver[0] >> 4 == 0xE
    hardware = bytes([0x01, 0x00, 0x5E, receiver[1] & 0x7F, *receiver[2:]]) if is_multicast else bytes(6)
    ip = struct.pack("!BxH2xHBB", 0x45, 28 + len(datagram), 0x4000, ttl if is_multicast else 64, _UDP)
    checksum = -int.from_bytes(ip + sender + receiver) % 0xFFFF
    udp = struct.pack("!HHH2x", source[1], destination[1], 8 + len(datagram))
    return b"".join([hardware, bytes(6), b"\x08\x00", ip, checksum.to_bytes(2), sender, receiver, udp, datagram])

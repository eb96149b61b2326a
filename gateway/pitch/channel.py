"""A unit on the network: its live and gap datagrams, their heartbeats, and the loop of its reference data."""

import asyncio
from collections.abc import Iterator
from itertools import islice
from typing import Final

from gateway.pitch import messages
from gateway.pitch.capture import Address
from gateway.pitch.sender import Sender
from gateway.pitch.unit import Unit

_HEARTBEAT_S: Final = 1
_MERGE_S: Final = 0.002
_LAP_S: Final = 2
"""The least time from the start of one lap of the loop to the next."""
_LOOP_DATAGRAMS: Final = 4
"""At each tick."""


class Channel:
    def __init__(self, unit: Unit, sender: Sender, live: Address, gap: Address) -> None:
        self.unit = unit
        self.live = live
        self.gap = gap
        self._sender = sender
        self._wanted: list[tuple[int, int]] = []
        self._merging: asyncio.TimerHandle | None = None
        self._lap: Iterator[bytes] = iter(())
        self._lap_s = self._live_s = self._gap_s = float("-inf")
        self._sent_at_tick = unit.sent
        self._has_replayed = False

    def flush(self, to_lose: int) -> int:
        """Send what the journal now holds, less the first `to_lose` datagrams. Returns how many are still to lose."""
        unit, send = self.unit, self._sender.send
        if unit.unsequenced:
            for datagram in messages.blocks(unit.unsequenced, unit.number):
                send(datagram, self.live)
            unit.unsequenced.clear()
        for datagram in unit.take_datagrams() if unit.pending else ():
            if to_lose:
                to_lose -= 1
            else:
                send(datagram, self.live)
        return to_lose

    def replay(self, first: int, count: int) -> None:
        """Requests that come close together are sent as their union."""
        self._wanted.append((first, first + count))
        if self._merging is None:
            self._merging = asyncio.get_running_loop().call_later(_MERGE_S, self._send_wanted)

    def tick(self, now_s: float) -> None:
        """The loop does not hold a heartbeat back, since only that shows a listener that it lost the last datagram."""
        unit, send = self.unit, self._sender.send
        if unit.sent != self._sent_at_tick:
            self._sent_at_tick, self._live_s = unit.sent, now_s
        elif now_s - self._live_s >= _HEARTBEAT_S:
            self._live_s = now_s
            send(messages.heartbeat(unit.number, unit.sent + 1), self.live)
        if self._has_replayed:
            self._has_replayed, self._gap_s = False, now_s
        elif now_s - self._gap_s >= _HEARTBEAT_S:
            self._gap_s = now_s
            send(messages.heartbeat(unit.number), self.gap)
        datagrams = list(islice(self._lap, _LOOP_DATAGRAMS))
        for datagram in datagrams:
            send(datagram, self.live)
        if not datagrams and now_s - self._lap_s >= _LAP_S:
            self._lap, self._lap_s = messages.blocks(unit.reference_data(), unit.number), now_s

    def close(self) -> None:
        if self._merging is not None:
            self._merging.cancel()

    def _send_wanted(self) -> None:
        wanted, self._wanted, self._merging, self._has_replayed = sorted(self._wanted), [], None, True
        merged = [wanted[0]]
        for first, end in wanted:
            if first <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], end)
            else:
                merged.append((first, end))
        for first, end in merged:
            for datagram in messages.blocks(self.unit.retention.between(first, end), self.unit.number, first):
                self._sender.send(datagram, self.gap)

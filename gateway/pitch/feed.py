"""One feed, complex or simple: its socket, its units and its TCP services."""

import socket
import ssl
from collections.abc import Callable
from contextlib import AsyncExitStack, closing
from datetime import date
from typing import Any

from gateway.logs import log
from gateway.network import bind, listen
from gateway.pitch.capture import Address
from gateway.pitch.channel import Channel
from gateway.pitch.gap_proxy import GapProxy
from gateway.pitch.instruments import Units
from gateway.pitch.messages import on_wire
from gateway.pitch.sender import Sender
from gateway.pitch.service import Logins, Service
from gateway.pitch.spin_server import SpinServer
from gateway.pitch.unit import Unit
from gateway.settings import Limits
from gateway.settings.pitch import DEFAULT_DESTINATIONS, FeedSettings, UnitSettings


class Feed:
    def __init__(
        self,
        name: str,
        settings: FeedSettings,
        host: str,
        limits: Limits,
        trade_date: Callable[[int], date],
        stack: AsyncExitStack,
    ) -> None:
        """Claims its ports, until `stack` closes. Raises `UserError`."""
        key, logins = f"pitch.{name}", Logins(name, settings)
        self.name = name
        self.settings = settings
        self.to_lose = 0
        """How many of the next sequenced datagrams are lost on purpose."""
        self.sender = sender = stack.enter_context(closing(Sender(key, settings)))
        self.channels: dict[int, Channel] = {}
        self.proxy = GapProxy(f"{name} Gap Request Proxy", logins, limits, self.channels)
        self.spin_servers: dict[int, SpinServer] = {}
        self.services: dict[Service, socket.socket] = {
            self.proxy: stack.enter_context(bind(host, settings.grp_port, f"{key}.grp_port"))
        }
        live = sender.resolve(settings.destination or DEFAULT_DESTINATIONS[name][0], f"{key}.destination")
        gap = sender.resolve(settings.gap_destination or DEFAULT_DESTINATIONS[name][1], f"{key}.gap_destination")
        for each in (UnitSettings(number=1, spin_port=settings.spin_port), *settings.units):
            unit_key = key if each.number == 1 else f"{key}.units"
            unit = Unit(each.number, name == "complex", trade_date)
            channel = Channel(
                unit,
                sender,
                sender.resolve(each.destination, f"{unit_key}.destination") if each.destination else live,
                sender.resolve(each.gap_destination, f"{unit_key}.gap_destination") if each.gap_destination else gap,
            )
            self.channels[each.number] = stack.enter_context(closing(channel))
            server = self.spin_servers[each.number] = SpinServer(f"{name} Spin Server", logins, limits, unit)
            self.services[server] = stack.enter_context(bind(host, each.spin_port, f"{unit_key}.spin_port"))
        self.units = Units(
            {number: channel.unit for number, channel in self.channels.items()},
            {underlying: each.number for each in settings.units for underlying in each.underlyings},
        )
        self._ports = {service: bound.getsockname()[1] for service, bound in self.services.items()}

    async def listen(self, tls: ssl.SSLContext | None, stack: AsyncExitStack) -> None:
        for service, bound in self.services.items():
            stack.callback(service.close)
            stack.callback((await listen(service.accept, bound, tls, service.limits)).close)
        for number in self.channels:
            told = {key: value for key, value in self._describe_unit(number).items() if key != "underlyings"}
            log.info(f"publishing the {self.name} feed", **told, grp_port=self._ports[self.proxy])

    def tick(self, now_s: float) -> None:
        for channel in self.channels.values():
            channel.tick(now_s)
        for service in self.services:
            service.tick(now_s)

    def lose(self, count: int) -> None:
        self.to_lose = count

    def describe(self) -> dict[str, Any]:
        """For `GET /api/feeds`. The outer values are those of unit 1."""
        units = [self._describe_unit(number) for number in self.channels]
        first = {key: units[0][key] for key in ("destination", "gap_destination", "spin_port", "sequence")}
        own = {"grp_port": self._ports[self.proxy], "interface": self.settings.interface, "to_lose": self.to_lose}
        return {**first, **own, "units": units}

    def _describe_unit(self, number: int) -> dict[str, object]:
        channel = self.channels[number]
        return {
            "unit": number,
            "underlyings": [name for each in self.settings.units if each.number == number for name in each.underlyings],
            "destination": _text(channel.live),
            "gap_destination": _text(channel.gap),
            "spin_port": self._ports[self.spin_servers[number]],
            "sequence": on_wire(channel.unit.sent),
        }


def _text(address: Address) -> str:
    return f"{address[0]}:{address[1]}"

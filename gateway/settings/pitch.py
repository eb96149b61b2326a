"""The settings of the binary feeds."""

from ipaddress import IPv4Address
from typing import Annotated, Final

from msgspec import Meta

from exchange.model.sections import Name, Section
from gateway.settings.convert import BadSetting
from gateway.settings.secrets import PasswordHash, Variable, check_login

Port = Annotated[int, Meta(ge=0, le=65_535)]
Destination = Annotated[
    str,
    Meta(
        pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]{0,252}:[0-9]{1,5}\Z",
        description='an IPv4 address or a host name, and a port, such as "127.0.0.1:30351"',
    ),
]
LoginName = Annotated[str, Meta(pattern=r"^[!-~]{1,4}\Z", description="1 to 4 characters, as a PITCH Login holds")]

DEFAULT_DESTINATIONS: Final = {
    "complex": ("127.0.0.1:30351", "127.0.0.1:30451"),
    "simple": ("127.0.0.1:30301", "127.0.0.1:30401"),
}
"""Live and gap."""


class UnitSettings(Section, frozen=True, kw_only=True):
    """A unit besides the first. Without destinations of its own it shares the feed's."""

    number: Annotated[int, Meta(ge=2, le=255)]
    underlyings: tuple[Name, ...] = ()
    destination: Destination | None = None
    gap_destination: Destination | None = None
    spin_port: Port = 0


class FeedSettings(Section, frozen=True, kw_only=True):
    destination: Destination | None = None
    gap_destination: Destination | None = None
    interface: str = "127.0.0.1"
    ttl: Annotated[int, Meta(ge=0, le=255)] = 0
    """Of multicast datagrams. 0 keeps them on this host."""
    grp_port: Port = 0
    spin_port: Port = 0
    units: tuple[UnitSettings, ...] = ()
    username: LoginName | None = None
    password_hash: PasswordHash | None = None
    password_env: Variable | None = None
    session_sub_ids: tuple[LoginName, ...] = ()
    """None means any."""

    @property
    def has_password(self) -> bool:
        return bool(self.password_hash or self.password_env)


class PitchSettings(Section, frozen=True, kw_only=True):
    complex: FeedSettings | None = None
    simple: FeedSettings | None = None

    def feeds(self) -> dict[str, FeedSettings]:
        """Those that are on."""
        return {name: feed for name, feed in (("complex", self.complex), ("simple", self.simple)) if feed is not None}

    def with_both(self, on_free_ports: bool) -> "PitchSettings":
        """A feed that is configured stays as it is."""
        destination = "127.0.0.1:0" if on_free_ports else None
        plain = FeedSettings(destination=destination, gap_destination=destination)
        return PitchSettings(complex=self.complex or plain, simple=self.simple or plain)


def check_pitch(settings: PitchSettings) -> None:
    """Raises `BadSetting`."""
    users: dict[str, str] = {}
    for name, feed in settings.feeds().items():
        key = f"pitch.{name}"
        _check_feed(feed, key)
        live, gap = DEFAULT_DESTINATIONS[name]
        places = [("destination", feed.destination or live), ("gap_destination", feed.gap_destination or gap)]
        for unit in feed.units:
            places += [(each, place) for each in ("destination", "gap_destination") if (place := getattr(unit, each))]
        for each, place in places:
            port = int(place.rpartition(":")[2])
            if port > 65_535:
                raise BadSetting(f"{key}.{each}", f"{port} is not a port; use 0 to 65535")
            if port and users.setdefault(place, f"{key}.{each}") != f"{key}.{each}":
                raise BadSetting(f"{key}.{each}", f"{place} is also {users[place]}; choose another port")


def _check_feed(feed: FeedSettings, key: str) -> None:
    try:
        IPv4Address(feed.interface)
    except ValueError:
        raise BadSetting(f"{key}.interface", 'must be an IPv4 address of this machine, such as "127.0.0.1"') from None
    check_login(feed.username, feed.password_hash, feed.password_env, key)
    named = [each for unit in feed.units for each in (f"unit {unit.number}", *unit.underlyings)]
    if repeated := [each for each in named if named.count(each) > 1]:
        raise BadSetting(f"{key}.units", f"{repeated[0]} is there twice; keep one")

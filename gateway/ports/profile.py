"""How a FIX session is configured."""

from typing import Annotated, Literal

from msgspec import Meta

from exchange.model.settings import Section

Role = Literal["order-entry", "quotes", "drop-copy", "market-data", "feed", "broker", "floor"]
Identifier = Annotated[str, Meta(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,31}\Z")]


class SessionProfile(Section, frozen=True, kw_only=True):
    """One FIX session. A broker's CompID is its name in the venue's settings, and so is a workstation's."""

    comp_id: Identifier
    role: Role = "order-entry"
    efids: tuple[Identifier, ...] = ()
    """Those it acts for, the first by default; without any, its CompID. For drop copy those it sees, or else all."""
    give_ups: tuple[Identifier, ...] = ()
    """Other firms' EFIDs that it may name on the contra side of a cross."""
    strict: bool = False
    notices: bool = False
    """Whether it is told when auctions start and end."""
    drop_copy: Literal["all", "fills"] = "all"
    broker: str = ""
    """For stock-option orders that designate none."""
    cancel_on_disconnect: bool = False
    cancel_on_halt: bool = False
    max_subscriptions: Annotated[int, Meta(ge=1, le=10_000)] = 100

    @property
    def own_efids(self) -> tuple[str, ...]:
        """The EFIDs that it may enter orders for."""
        return self.efids or (self.comp_id,)

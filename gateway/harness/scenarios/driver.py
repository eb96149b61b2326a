"""What a scenario needs of an exchange. `in_process` drives the bare engine and `over_fix` a server."""

from collections.abc import Collection
from typing import NamedTuple, Protocol

from exchange.model.commands import Command, Motion
from exchange.model.events import Quoted
from exchange.model.instruments import Series, Strategy
from gateway.harness.scenarios.script import ExpectEvent, Fault
from gateway.harness.scenarios.seen import Seen
from gateway.settings import Config


class Failure(Exception):
    """The scenario did not go as it says. The runner adds the file and the line."""


class Unsupported(Exception):
    """This way of running cannot stage the scenario, or cannot see what a line expects."""


class OrderState(NamedTuple):
    place: str
    leaves: int
    filled: int
    price: int | None
    waiting_rule: str


class BookState(NamedTuple):
    status: str
    bid: list[tuple[int, int]]
    offer: list[tuple[int, int]]
    """Quantity and price, best first."""


class Driver(Protocol):
    config: Config
    sells_long_form: bool
    """False on FIX 4.2, where legs can only be bought."""
    without_paragraph: Collection[str]
    """The kinds of event that it sees, but not with their paragraphs."""

    @property
    def now_ns(self) -> int: ...

    async def send(self, command: Command, sender: str = "") -> None:
        """Return once all that it caused can be taken. `sender` is for a command that does not name its session."""

    async def advance_to(self, time_ns: int) -> None: ...

    async def move(self, underlying: str, price: int | None, points: float) -> None: ...

    async def set_motion(self, motion: Motion) -> None: ...

    async def fault(self, fault: Fault) -> None: ...

    async def amend(self, fill: Seen, price: int | None, symbol: str) -> None: ...

    async def configure(self, config: Config) -> None: ...

    def take(self) -> list[Seen]:
        """What has happened since the last call."""

    async def wait(self, seconds: float) -> bool:
        """Wait for the user's program to cause something. False if the time passes first."""

    async def complaint(self, session: str) -> str:
        """What may explain a program's silence, to end a sentence with."""

    def blind_spot(self, expectation: ExpectEvent) -> str:
        """Why this could have happened unseen, or "" if it could not."""

    async def series(self, root: str) -> list[Series]: ...

    async def portfolios(self) -> dict[str, str]:
        """The symbol of each index's variance portfolio."""

    async def strategies(self) -> list[Strategy]: ...

    async def order(self, order_id: int) -> OrderState | None: ...

    async def book(self, symbol: str) -> BookState | None: ...

    async def synthetic(self, symbol: str, national: bool) -> Quoted | None: ...

    async def early_ends(self, efid: str) -> int: ...

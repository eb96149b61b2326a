"""Drives the bare engine, in process."""

from collections.abc import Collection
from typing import NamedTuple

from msgspec.structs import replace

from exchange import Engine
from exchange.model import commands, events
from exchange.model.commands import Command
from exchange.model.instruments import Series, Strategy
from exchange.model.terms import NewOrder
from exchange.venue.order import HOUSE_IDS
from gateway.errors import UserError
from gateway.harness.scenarios.driver import BookState, OrderState, Unsupported
from gateway.harness.scenarios.script import ExpectEvent, Fault
from gateway.harness.scenarios.seen import Seen, everything
from gateway.market.market import Market
from gateway.market.setup import set_up
from gateway.settings import Config, SessionSettings


class Record(NamedTuple):
    now_ns: int
    command: Command
    events: list[events.Event]


class InProcessDriver:
    sells_long_form = True
    without_paragraph: Collection[str] = ()

    def __init__(self, config: Config, start_ns: int | None) -> None:
        """Without a start, the clock starts at the time of the configuration's chains."""
        self.config, self.chains, start_ns = set_up(config, start_ns)
        self.now_ns = start_ns or 0
        self.engine = Engine()
        self.records: list[Record] = []
        self._seen: list[Seen] = []
        self._rejecting: dict[str, str] = {}
        self.market = Market(self.config, self.chains, self.engine, self._apply, lambda: self.now_ns)
        self._apply(commands.Configure(self.config.venue))
        self.market.start()

    async def send(self, command: Command, sender: str = "") -> None:
        """Apply a command, with what the gateway would add to it for its session."""
        if isinstance(command, commands.NewCross):
            agency, *contras = orders = [self._with_defaults(order) for order in (command.agency, *command.contras)]
            command = replace(command, agency=agency, contras=tuple(contras))
        elif isinstance(command, NewOrder):
            orders = [command := self._with_defaults(command)]
        else:
            orders = []
        if isinstance(command, commands.MassQuote) and self._session(command.session).cancel_on_halt:
            command = replace(command, cancel_on_halt=True)
        if orders and (text := self._rejecting.pop(orders[0].session, None)) is not None:
            for order in orders:
                self._apply(commands.RejectOrder(order, "A", text or "rejected on demand"))
        else:
            self._apply(command)

    async def advance_to(self, time_ns: int) -> None:
        while (stop_ns := self.market.next_stop_ns(time_ns)) < time_ns:
            self._step_to(stop_ns)
        self._step_to(time_ns)

    async def move(self, underlying: str, price: int | None, points: float) -> None:
        try:
            self.market.move(underlying, price, points)
        except UserError as error:
            self._seen.append(Seen("reject", text=str(error)))

    async def set_motion(self, motion: commands.Motion) -> None:
        self.market.set_motion(motion, self.market.seed)

    async def fault(self, fault: Fault) -> None:
        if fault.kind == "reject-next":
            self._rejecting[fault.session] = fault.text
        elif fault.kind != "disconnect":
            raise Unsupported("a fault of a connection needs a run over FIX")
        elif self._session(fault.session).cancel_on_disconnect:
            self._apply(
                commands.MassCancel(
                    fault.session,
                    "",
                    disconnect=True,
                    spare_gtc=not self._session(fault.session).cancel_gtc_on_disconnect,
                )
            )

    async def amend(self, fill: Seen, price: int | None, symbol: str) -> None:
        past = [event for record in self.records for event in record.events]
        amended = (event for event in past if isinstance(event, events.TradeAmended))
        if any(event.price is None and event.fill.trade_id == fill.trade_id for event in amended):
            self._seen.append(Seen("reject", text="that trade is already busted"))
            return
        fills = [event for event in past if isinstance(event, events.Filled) and event.trade_id == fill.trade_id]
        fills.sort(key=lambda event: event.exec_id != fill.exec_id)
        self._apply(commands.AmendTrade(tuple(fills), price, symbol))

    async def configure(self, config: Config) -> None:
        self.config = self.market.reconfigure(config)
        self._apply(commands.Configure(self.config.venue))

    def take(self) -> list[Seen]:
        seen, self._seen = self._seen, []
        return seen

    async def wait(self, seconds: float) -> bool:
        raise Unsupported("a program needs a run over FIX")

    async def complaint(self, session: str) -> str:
        return ""

    def blind_spot(self, expectation: ExpectEvent) -> str:
        return ""

    async def series(self, root: str) -> list[Series]:
        return [series for series in self.engine.view.all_series() if series.root == root]

    async def portfolios(self) -> dict[str, str]:
        return {each.underlying: each.symbol for each in self.engine.view.portfolios()}

    async def strategies(self) -> list[Strategy]:
        return self.engine.view.all_strategies()

    async def order(self, order_id: int) -> OrderState | None:
        order, why = self.engine.view.order(order_id), self.engine.view.why_waiting(order_id)
        if order is None:
            return None
        return OrderState(order.place, order.leaves, order.filled, order.price, why.rule if why else "")

    async def book(self, symbol: str) -> BookState | None:
        self.market.refresh([symbol])
        if (book := self.engine.view.book(symbol)) is None:
            return None
        bids, offers = ([(level.quantity, level.price) for level in side] for side in (book.bids, book.offers))
        return BookState(book.status, bids, offers)

    async def synthetic(self, symbol: str, national: bool) -> events.Quoted | None:
        self.market.refresh([symbol])
        view = self.engine.view.synthetic(symbol)
        return None if view is None else view.snbbo if national else view.sbbo

    async def early_ends(self, efid: str) -> int:
        return self.engine.view.early_ends().get(efid, 0)

    def _step_to(self, time_ns: int) -> None:
        self.now_ns = time_ns
        self.market.begin()
        self._apply(commands.Tick())

    def _apply(self, command: Command, due_ns: int | None = None) -> None:
        time_ns = self.now_ns if due_ns is None else due_ns
        self.market.prepare(command)
        happened = self.engine.apply(command, time_ns)
        self.records.append(Record(time_ns, command, happened))
        for event in happened:
            if not (isinstance(event, events.OrderEvent) and event.order_id > HOUSE_IDS):  # No session is told these.
                self._seen += everything(event)
        self.market.follow(command, happened)

    def _session(self, name: str) -> SessionSettings:
        return next(session for session in self.config.sessions if session.comp_id == name)

    def _with_defaults(self, order: NewOrder) -> NewOrder:
        session = self._session(order.session)
        return replace(order, broker=order.broker or session.broker, cancel_on_halt=session.cancel_on_halt)

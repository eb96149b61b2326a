"""Turns a scenario's actions into the core's commands, and hands them to a driver."""

from datetime import date, time
from typing import Any, Final

from exchange.model import commands
from exchange.model.instruments import Leg
from exchange.model.terms import Capacity, NewOrder
from exchange.venue.calendar import eastern_ns
from gateway.harness.scenarios import script
from gateway.harness.scenarios.driver import Driver, Failure
from gateway.harness.scenarios.named_orders import NamedOrder, NamedOrders
from gateway.harness.scenarios.set_up import moment_ns
from gateway.harness.scenarios.symbols import orientation, reverse
from gateway.harness.scenarios.syntax.tokens import YEARS
from gateway.settings import SessionSettings
from gateway.settings.convert import suggest

_END_OF_TIME_NS: Final = eastern_ns(date(YEARS.stop, 1, 1), time())
_TRADERS: Final = ("order-entry", "quotes")


class Sender:
    def __init__(self, named: NamedOrders, driver: Driver, mirrored: bool) -> None:
        self._named, self._symbols, self._driver, self._mirrored = named, named.symbols, driver, mirrored

    async def send(self, action: script.Statement) -> None:
        driver = self._driver
        match action:
            case script.Advance():
                await driver.advance_to(self._target_ns(action))
            case script.Fault():
                self.session(action.session)
                await driver.fault(action)
            case script.Amend():
                await self._amend(action)
            case script.MarketChange():
                await driver.send(action.command(self._symbols.symbol(action.name), *action.values))
            case script.MoveUnderlying():
                await driver.move(self._symbols.symbol(action.name), action.price, action.points)
            case script.ChangeMotion():
                await driver.set_motion(action.motion)
            case _:
                await driver.send(await self._command(action), getattr(action, "session", ""))

    def session(self, name: str, *roles: str) -> SessionSettings:
        sessions = {each.comp_id.upper(): each for each in self._driver.config.sessions}
        if name not in sessions:
            raise Failure(f"the configuration has no session {name}; {suggest(name, sessions)}")
        if roles and sessions[name].role not in roles:
            raise Failure(f"{name} cannot do that: its role is {sessions[name].role}, not {roles[0]}")
        return sessions[name]

    def entry(self, order: script.Order) -> NamedOrder:
        """An order as the scenario wrote it, with the sign in which to send it."""
        entry = NamedOrder(order.name, order.session, side=order.side, quantity=order.quantity, price=order.price)
        name, legs = order.instrument
        entry.legs = self._symbols.legs(legs)
        if not legs:
            entry.symbol = self._symbols.symbol(name)
        elif not name:
            entry.sign = (-1 if self._mirrored else 1) if self._driver.sells_long_form else order.side
        elif strategy := self._named[name].strategy:
            entry.symbol, entry.sign = strategy.symbol, orientation(entry.legs, strategy)
            entry.legs = strategy.legs if entry.sign > 0 else reverse(strategy.legs)
        else:
            raise Failure(f"the definition of {name} was refused, so it has no strategy id")
        entry.can_start_auction = bool(legs) and not order.responds_to
        return entry

    def auction_id(self, name: str) -> int:
        entry = self._named[name]
        if entry.notice is None:
            raise Failure(f"{name} has started no auction" + (f": {entry.rejection}" if entry.rejection else ""))
        return entry.notice.auction_id

    async def strategy(self, legs: tuple[Leg, ...]) -> tuple[str, int] | None:
        """The symbol of the strategy with these legs, if there is one yet, and their orientation."""
        resolved = self._symbols.legs(legs)
        signs = ((each.symbol, orientation(resolved, each)) for each in await self._driver.strategies())
        return next((found for found in signs if found[1]), None)

    async def _command(self, action: script.Statement) -> commands.Command:
        named = self._named
        match action:
            case script.Order():
                return self._new_order(action, self.entry(action))
            case script.Cross():
                return self._cross(action)
            case script.CancelOrder() if self.session(action.session, *_TRADERS, "floor").role == "floor":
                return commands.FloorCancel(action.session, named[action.name].order_id)
            case script.CancelOrder():
                entry = named[action.name]
                return commands.Cancel(action.session, named.request(action.session, entry), entry.client_id)
            case script.ReplaceOrder():
                return self._replace(action)
            case script.CancelAll():
                return await self._cancel_all(action)
            case script.Quote():
                return self._quote(action)
            case script.Define():
                legs = self._symbols.legs(action.legs)
                entry = named.add(NamedOrder(action.name, self.session(action.session, *_TRADERS).comp_id))
                return commands.DefineStrategy(
                    action.session, entry.client_id, reverse(legs) if self._mirrored else legs
                )
            case script.ResetRiskMonitor():
                return commands.ResetRisk(self.session(action.session, *_TRADERS).efids[0], action.underlying)
            case script.AnswerStock():
                return self._answer_stock(action)
            case script.Execute():
                return self._execute(action)
            case script.SendToBook():
                named.touch(named[action.name])
                return commands.FloorToBook(self.session(action.session, "floor").comp_id, named[action.name].order_id)
        raise TypeError(f"{action} is not a user's action")

    def _with_defaults(self, name: str, instructions: dict[str, Any], capacity: Capacity | None) -> dict[str, Any]:
        efid = instructions.get("efid") or self.session(name, *_TRADERS).efids[0]
        appointed = any(each.efid == efid and each.appointments for each in self._driver.config.venue.members)
        return {"efid": efid, "capacity": capacity or ("M" if appointed else "F"), **instructions}

    def _new_order(self, order: script.Order, entry: NamedOrder, capacity: Capacity | None = None) -> NewOrder:
        self.session(order.session, *_TRADERS)
        terms = self._with_defaults(order.session, order.instructions, capacity)
        if "expire_ns" in terms:
            terms["expire_ns"] = moment_ns(terms["expire_ns"], self._driver.now_ns)
        if order.responds_to:
            terms["auction_id"] = self.auction_id(order.responds_to)
            terms["rth_only"] = terms.get("sessions") == "rth"
        if not entry.symbol:
            terms["legs"] = entry.legs if entry.sign > 0 else reverse(entry.legs)
        self._named.add(entry)
        side, price = entry.sign * entry.side, _signed(entry.price, entry.sign)
        return NewOrder(
            order.session,
            entry.client_id,
            side=side,
            quantity=entry.quantity,
            price=price,
            symbol=entry.symbol,
            **terms,
        )

    def _cross(self, cross: script.Cross) -> commands.NewCross:
        agency, contras = self.entry(cross.agency), [self.entry(contra) for contra in cross.contras]
        agency.cross = agency.name
        for contra in contras:
            contra.sign, contra.cross, contra.can_start_auction = agency.sign, agency.name, False
        return commands.NewCross(
            cross.kind,
            self._new_order(cross.agency, agency, "C"),
            tuple(map(self._new_order, cross.contras, contras)),
            cross.auto_match,
            _signed(cross.auto_match_limit, agency.sign),
            cross.last_priority,
        )

    def _replace(self, action: script.ReplaceOrder) -> commands.Replace:
        self.session(action.session, *_TRADERS)
        entry = self._named[action.name]
        self._named.touch(entry)
        quantity, price = entry.after(action)
        client_id = self._named.request(action.session, entry)
        return commands.Replace(action.session, client_id, entry.client_id, quantity, _signed(price, entry.sign))

    async def _cancel_all(self, action: script.CancelAll) -> commands.MassCancel:
        self.session(action.session, *_TRADERS)
        symbol = ""
        if action.instrument and not action.instrument.legs:
            symbol = self._symbols.symbol(action.instrument.name)
        elif action.instrument:
            if (found := await self.strategy(action.instrument.legs)) is None:
                raise Failure(f"nobody has yet used the strategy {action.instrument}")
            symbol = found[0]
        return commands.MassCancel(action.session, self._named.client_id("cancel-all"), action.efid, symbol)

    def _quote(self, quote: script.Quote) -> commands.MassQuote:
        entries = tuple(commands.QuoteEntry(self._symbols.symbol(name), *sides) for name, *sides in quote.entries)
        terms = self._with_defaults(self.session(quote.session, *_TRADERS).comp_id, quote.instructions, "M")
        return commands.MassQuote(quote.session, self._named.quote_id(quote.session), entries=entries, **terms)

    def _answer_stock(self, action: script.AnswerStock) -> commands.StockReport:
        broker = self.session(action.session, "broker").comp_id
        waiting = [order for order in self._named.stock_orders if order.session == broker]
        if not waiting:
            raise Failure(f"{broker} has no stock order to answer")
        order = min(waiting, key=lambda each: each.trade_id in self._named.settled_trades)
        self._named.stock_orders.remove(order)
        return commands.StockReport(broker, order.trade_id, action.filled, action.text)

    def _execute(self, action: script.Execute) -> commands.FloorExecute:
        entry = self._named[action.name]
        return commands.FloorExecute(
            self.session(action.session, "floor").comp_id,
            entry.order_id,
            action.quantity,
            entry.sign * action.price,
            tuple((self._symbols.symbol(leg.name), leg.price) for leg in action.legs),
            self._named[action.against].order_id if action.against else 0,
        )

    async def _amend(self, action: script.Amend) -> None:
        fills = self._named[action.name].fills
        if not fills:
            raise Failure(f"{action.name} has not traded")
        await self._driver.amend(fills[-1], action.price, action.leg and self._symbols.symbol(action.leg))

    def _target_ns(self, advance: script.Advance) -> int:
        now_ns = self._driver.now_ns
        target_ns = moment_ns(advance.to, now_ns) if advance.to else now_ns + advance.by_ns
        if target_ns < now_ns:
            raise Failure("the clock is already past that time; for a later day, give its date")
        if target_ns >= _END_OF_TIME_NS:
            raise Failure(f"the clock stops at the end of {YEARS[-1]}")
        return target_ns


def _signed(price: int | None, sign: int) -> int | None:
    return None if price is None else sign * price

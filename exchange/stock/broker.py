"""5.33(l): the options trade first, and their reports wait until the designated broker has traded the stock."""

from msgspec.structs import replace as with_fields

from exchange.model import rules
from exchange.model.commands import StockReport
from exchange.model.events import LegFill, Nullified, StockOrdered, Traded, Venue
from exchange.model.prices import MILLISECOND, SELL
from exchange.model.reasons import Reason, Refusal
from exchange.model.settings import Broker
from exchange.model.terms import NewOrder
from exchange.venue import ledger, timers
from exchange.venue.order import Order
from exchange.venue.records import Closing, StockTrade
from exchange.venue.state import State

_TIMERS = {"fill": timers.BROKER_FILLS, "refuse": timers.BROKER_REFUSES, "session": timers.BROKER_TIMES_OUT}


def designated(state: State, terms: NewOrder, rule: str = rules.BROKER) -> Broker:
    """5.33(l)(1)."""
    for broker in state.settings.brokers:
        if terms.broker in ("", broker.name):
            return broker
    raise Refusal("Z", f"{terms.broker or 'the default'} is not a stock broker of this exchange", rule)


def hold(
    state: State,
    order: Order,
    contra: Order,
    quantity: int,
    bid: int,
    legs: tuple[LegFill, ...],
    venue: Venue,
    paragraphs: tuple[str, str],
    added: bool,
) -> None:
    """5.33(l)(2)(A): trade the options without a report, and send the stock to the broker of `order`."""
    broker, stock = designated(state, order.terms), legs[-1]
    seller = order if stock.side == SELL else contra
    trade_id = state.next_trade_id()
    ordered = StockOrdered(
        time_ns=state.now_ns,
        trade_id=trade_id,
        broker=broker.name,
        symbol=stock.symbol,
        side=stock.side,
        shares=stock.quantity * quantity,
        price=stock.price,
        marking=seller.terms.marking,
        order_id=order.id,
        efid=order.terms.efid,
        contra_order_id=contra.id,
        contra_efid=contra.terms.efid,
        quantity=quantity,
        rule=rules.QCC_OPTION_COMPONENT if venue == "qcc" else rules.OPTION_COMPONENT,
    )
    timer = _await_answer(state, broker, trade_id)
    state.stock_trades[trade_id] = StockTrade(
        ordered, order.symbol, order.side, bid, legs, venue, *paragraphs, added, timer
    )
    state.note(seller, f"The sale of the stock is marked {seller.terms.marking}", rules.SHO_MARKING)
    state.events.append(ordered)
    for party in (order, contra):
        ledger.shrink(state, party, quantity, "traded", trade_id)
        party.held += quantity
        if state.risk_limits:
            ledger.count_risk(state, party, quantity)
        if not party.leaves:
            ledger.finish(state, party)


def _await_answer(state: State, broker: Broker, trade_id: int) -> timers.Timer:
    kind, wait_ms = _TIMERS[broker.behaviour], broker.delay_ms
    if broker.behaviour == "session" or broker.delay_ms > broker.timeout_ms:
        kind, wait_ms = timers.BROKER_TIMES_OUT, broker.timeout_ms
    return state.timers.start(state.now_ns + wait_ms * MILLISECOND, kind, trade_id)


def trade_hedge(state: State, order: Order, price: int) -> None:
    """A built-in broker fills an order in the stock alone at this price. A broker's session is asked to."""
    terms, shares, trade_id = order.terms, order.leaves, state.next_trade_id()
    broker = designated(state, terms)
    ledger.shrink(state, order, shares)
    if broker.behaviour != "session":
        _fill_hedge(state, order, trade_id, shares, price)
        return
    ordered = StockOrdered(
        time_ns=state.now_ns,
        trade_id=trade_id,
        broker=broker.name,
        symbol=order.symbol,
        side=order.side,
        shares=shares,
        price=price,
        marking=terms.marking if order.side == SELL else "long",
        order_id=order.id,
        efid=terms.efid,
        contra_order_id=0,
        contra_efid="",
        quantity=shares,
        rule=rules.BROKER,
    )
    timer = _await_answer(state, broker, trade_id)
    state.stock_trades[trade_id] = StockTrade(
        ordered, order.symbol, order.side, order.side * price, (), "broker", rules.BROKER, "", False, timer
    )
    state.events.append(ordered)
    order.held = shares
    ledger.finish(state, order)


def _fill_hedge(state: State, order: Order, trade_id: int, shares: int, price: int) -> None:
    ledger.report_fill(state, order, trade_id, shares, order.side * price, False, "broker", rules.BROKER, ())


def _settle_hedge(state: State, trade_id: int, failure: str = "") -> None:
    trade = state.stock_trades.pop(trade_id)
    state.timers.stop(trade.timer)
    ordered, order = trade.ordered, state.orders[trade.ordered.order_id]
    order.held = 0
    if failure:
        order.closing = Closing(Reason("A", f"{ordered.broker} {failure}", rules.BROKER), ordered.shares, "")
        ledger.finish(state, order)
    else:
        _fill_hedge(state, order, trade_id, ordered.shares, ordered.price)


def report(state: State, command: StockReport) -> None:
    trade = state.stock_trades.get(command.trade_id)
    if trade is None or trade.filled or trade.ordered.broker != command.broker:
        raise Refusal("O", f"{command.broker} has no open stock order {command.trade_id}", rules.STOCK_COMPONENT)
    if command.filled:
        release(state, command.trade_id)
    else:
        nullify(state, command.trade_id, f"refused the stock: {command.text}" if command.text else "refused the stock")


def release(state: State, trade_id: int) -> None:
    """5.33(l)(2)(B): the stock has traded, so report it with the options, once all that goes with it has."""
    if state.stock_trades[trade_id].venue == "broker":
        _settle_hedge(state, trade_id)
        return
    trade = state.stock_trades[trade_id] = with_fields(state.stock_trades[trade_id], filled=True)
    together = _together(state, trade)
    if all(each.filled for each in together):
        for each in together:
            _report_fills(state, each.ordered.trade_id)
        return
    state.timers.stop(trade.timer)
    for order_id in (trade.ordered.order_id, trade.ordered.contra_order_id):
        text = f"Trade {trade_id} has its stock, but is part of an all-or-none execution, and waits for the rest"
        state.note(state.orders[order_id], text, _stock_rule(trade))


def _together(state: State, trade: StockTrade) -> list[StockTrade]:
    """The trades that stand or fall with this one, itself included: those of an AON order, a C-SAM or a QCC."""
    order = state.orders[trade.ordered.order_id]
    if not order.terms.all_or_none and trade.venue not in ("csam", "qcc"):
        return [trade]
    return [each for each in state.stock_trades.values() if each.ordered.order_id == order.id]


def _report_fills(state: State, trade_id: int) -> None:
    trade, parties = _close(state, trade_id)
    quantity = trade.ordered.quantity
    for party, direction, rule in zip(parties, (1, -1), (trade.rule, trade.contra_rule), strict=True):
        state.note(party, f"{trade.ordered.broker} traded the stock", _stock_rule(trade))
        added = trade.added == (direction == 1)
        party.held -= quantity
        legs = ledger.unit_legs(party, trade.legs, quantity, direction)
        ledger.report_fill(state, party, trade_id, quantity, direction * trade.price, added, trade.venue, rule, legs)
    legs = ledger.scaled(trade.legs, quantity, trade.side)
    price = trade.side * trade.price
    state.events.append(Traded(state.now_ns, trade_id, trade.symbol, quantity, price, trade.venue, legs))


def nullify(state: State, trade_id: int, failure: str) -> None:
    """5.33(l)(2)(B): the stock has not traded, so undo the options and all that goes with them, and say why."""
    if state.stock_trades[trade_id].venue == "broker":
        _settle_hedge(state, trade_id, failure)
        return
    for each in _together(state, state.stock_trades[trade_id]):
        other = each.ordered.trade_id
        _undo(state, other, failure if other == trade_id else f"{failure} (trade {trade_id}, all or none with this)")


def _undo(state: State, trade_id: int, failure: str) -> None:
    trade, parties = _close(state, trade_id)
    quantity = trade.ordered.quantity
    reason = Reason("A", f"the option trade is nullified, as {trade.ordered.broker} {failure}", _stock_rule(trade))
    for party in parties:
        party.held -= quantity
        state.events.append(Nullified(*ledger.standing(state, party), trade_id, quantity, reason))
        if not party.leaves:
            ledger.finish(state, party)


def _close(state: State, trade_id: int) -> tuple[StockTrade, tuple[Order, Order]]:
    trade = state.stock_trades.pop(trade_id)
    state.timers.stop(trade.timer)
    return trade, (state.orders[trade.ordered.order_id], state.orders[trade.ordered.contra_order_id])


def _stock_rule(trade: StockTrade) -> str:
    return rules.QCC_STOCK_COMPONENT if trade.venue == "qcc" else rules.STOCK_COMPONENT

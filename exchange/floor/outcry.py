"""5.85: a manual trade at a workstation, checked against the priority of the books."""

from exchange.complex import execution
from exchange.complex.gate import Gate, Legs
from exchange.complex.market import Market, sells_short
from exchange.model import rules
from exchange.model.commands import FloorExecute
from exchange.model.events import LegFill, Traded
from exchange.model.prices import CENT, MAX_PRICE, SIDES, STANDARD_MULTIPLIER, dollars
from exchange.model.reasons import Refusal
from exchange.simple import matching
from exchange.simple.crosses import price_fault
from exchange.simple.protections import check_increment
from exchange.venue import ledger
from exchange.venue.books import SimpleBook, StrategyBook
from exchange.venue.order import Order
from exchange.venue.state import State


def find(state: State, workstation: str, order_id: int) -> Order:
    order = state.floor.get(order_id)
    if order is None or ledger.workstation_of(state, order.terms) != workstation:
        raise Refusal("O", f"order {order_id} is not at {workstation}")
    return order


def execute(state: State, command: FloorExecute) -> None:
    """The crowd is not an order: a trade with it has one report, and its stock is the floor's to do.

    MTP modifiers prevent only electronic trades.
    """
    order = find(state, command.workstation, command.order_id)
    contra = find(state, command.workstation, command.contra_order_id) if command.contra_order_id else None
    book, quantity, bid = state.books[order.symbol], command.quantity, order.own_price(command.price)
    if not book.admits(order.terms):
        raise Refusal("H" if book.status == "halted" else "Z", f"{book.symbol} is not open on the floor", rules.HOURS)
    _check_terms(order, quantity, bid)
    if contra is not None:
        if contra.symbol != order.symbol or contra.side == order.side:
            raise Refusal("Z", f"order {contra.id} is not on the other side of {order.symbol}")
        _check_terms(contra, quantity, -bid)
    legs: Legs = ()
    if isinstance(book, StrategyBook):
        legs, rule = _complex_legs(book, order, contra or order, command, bid)
    else:
        assert isinstance(book, SimpleBook)
        rule = _check_simple(book, command.price)
    if contra is None:
        trade_id = state.next_trade_id()
        ledger.fill(
            state, order, trade_id, quantity, bid, False, "floor", rule, ledger.unit_legs(order, legs, quantity, 1)
        )
        bought = ledger.scaled(legs, quantity, order.side)
        state.events.append(Traded(state.now_ns, trade_id, book.symbol, quantity, order.side * bid, "floor", bought))
    elif isinstance(book, StrategyBook):
        execution.trade(state, book, order, contra, quantity, bid, legs, "floor", (rule, rule))
    else:
        matching.trade(state, order, contra, quantity, bid, "floor", rule)


def _check_terms(order: Order, quantity: int, bid: int) -> None:
    if not 1 <= quantity <= order.leaves or (order.terms.all_or_none and quantity < order.leaves):
        amount = "exactly" if order.terms.all_or_none else "1 to"
        raise Refusal("M", f"order {order.id} can trade {amount} {order.leaves}")
    if bid > order.limit or abs(bid) > MAX_PRICE:
        raise Refusal("Z", f"{dollars(order.own_price(bid))} is beyond the limit of order {order.id}")


def _check_simple(book: SimpleBook, price: int) -> str:
    """5.85(a): within the NBBO, and behind Priority Customers on the book."""
    rule = rules.FLOOR_SIMPLE_PRIORITY
    check_increment(book, price)
    if fault := price_fault(book, price):
        raise Refusal("Z", fault, rule)
    return rule


def _complex_legs(book: StrategyBook, order: Order, contra: Order, command: FloorExecute, bid: int) -> tuple[Legs, str]:
    """5.85(b). Where the workstation gives no leg prices, they are chosen as for an electronic trade."""
    market = Market(book, order.side)
    rule = rules.FLOOR_CONFORMING if book.conforming else rules.FLOOR_NON_CONFORMING
    if bid % book.increment():
        raise Refusal("Z", f"the net price must be a multiple of {dollars(book.increment())}", rules.INCREMENTS)
    for direction in SIDES:
        resting = book.sides[direction * order.side].best
        if resting is not None and resting.bid + bool(resting.customer_quantity) > direction * bid:
            raise Refusal("Z", "an order on the COB has priority at this price", rule)
    if command.leg_prices:
        legs = _given_legs(market, dict(command.leg_prices), bid, sells_short(book, order) or sells_short(book, contra))
        _check_priority(market, legs, rule)
        return legs, rule
    gate = Gate(market, order)
    gate.customer_sides = _customer_sides(market)
    chosen = gate.legs(bid, contra, command.quantity)
    if chosen is None:
        raise Refusal("Z", "no leg prices at this net price respect the legs' markets and customers", rule)
    return chosen, rule


def _customer_sides(market: Market) -> tuple[bool, bool]:
    """5.85(b)(1): on the floor a side of the SBBO must be improved only if a customer is on every one of its legs."""
    return all(leg.bid_customers for leg in market.legs), all(leg.offer_customers for leg in market.legs)


def _given_legs(market: Market, prices: dict[str, int], bid: int, short_sale: bool) -> Legs:
    book = market.book
    if prices.keys() != {leg.symbol for leg in book.strategy.legs}:
        raise Refusal("Z", "give one price for each leg, or none")
    legs = tuple(
        LegFill(leg.symbol, leg.side * market.side, leg.ratio, prices[leg.symbol]) for leg in book.strategy.legs
    )
    multipliers = {leg.book.symbol: leg.book.multiplier for leg in market.legs}
    value = sum(leg.side * leg.quantity * leg.price * multipliers.get(leg.symbol, 1) for leg in legs)
    if value != bid * STANDARD_MULTIPLIER:
        raise Refusal("Z", "the leg prices do not add up to the net price")
    low, high = market.stock_prices(short_sale)
    if book.stock and not low <= legs[-1].price <= high:
        raise Refusal("Z", "the stock may not trade at this price", rules.STOCK_BUFFER)
    return legs


def _check_priority(market: Market, legs: Legs, rule: str) -> None:
    """5.85(b)(1): better the customers' side on at least one leg. (b)(2): better every customer on every leg."""
    placed = [(leg, fill.side * fill.price) for leg, fill in zip(market.legs, legs, strict=False)]
    for leg, price in placed:
        low, high = leg.limits(market.strict)
        if price % CENT or not low <= price <= high:
            raise Refusal("Z", f"{leg.book.symbol} must be whole cents, within its market and behind no customer", rule)
    improved = any(price > leg.bid for leg, price in placed), any(price < leg.offer for leg, price in placed)
    if any(customers and not better for customers, better in zip(_customer_sides(market), improved, strict=True)):
        raise Refusal("Z", "with a Priority Customer on every leg of the SBBO, one leg must improve on it", rule)

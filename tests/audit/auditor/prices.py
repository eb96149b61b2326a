"""The reports of one trade: whether they agree, and whether its prices are legal in the market that it met."""

from collections import Counter
from collections.abc import Sequence

from exchange.model.events import Filled, LegFill, Traded
from tests.audit.auditor.market import Leg, Market
from tests.audit.auditor.records import CENT, Order, Trade
from tests.audit.auditor.violations import require


def check_reports(trade: Trade, fills: Sequence[Filled], prints: Sequence[Traded]) -> None:
    """The taker's fill comes first."""
    taker, first = trade.taker, fills[0]
    bid = taker.terms.side * first.price
    parties = [(taker, trade.quantity), *trade.makers]
    reported = [(fill.order_id, fill.quantity) for fill in fills]
    require(reported == [(order.id, quantity) for order, quantity in parties], "sides", "wrong quantities", *fills)
    require(trade.bid in (None, bid), "sides", "the price is not the one that was matched", first)
    expected = [(taker.symbol, trade.quantity, taker.side * bid, _bought(first.legs, taker.side))]
    for (order, quantity), fill in zip(parties, fills, strict=True):
        require(quantity > 0, "sides", "a fill of nothing", fill)
        require(fill.venue == trade.venue, "venue", f"these orders meet in: {trade.venue}", fill)
        require(
            order.terms.side * fill.price <= max(order.limit, order.matches_to),
            "limit",
            "a fill beyond the limit",
            fill,
        )
        refs = {leg.symbol: leg.ref for leg in order.terms.legs}
        require(all(leg.ref == refs.get(leg.symbol, "") for leg in fill.legs), "sides", "a leg lost its ref", fill)
        if order.symbol != taker.symbol:
            expected.append((order.symbol, quantity, fill.price, Counter()))
        elif order is not taker:
            opposite = order.side == -taker.side and order.terms.side * fill.price == -bid
            require(opposite and _bought(fill.legs, -1) == _bought(first.legs, 1), "sides", "the sides differ", *fills)
    if trade.legged:
        taken = [LegFill(f.symbol, f.terms.side, f.quantity, f.price) for f in fills[1:]]
        require(_bought(taken, -1) == _bought(first.legs, 1), "sides", "the legs are not what the book gave", *fills)
    printed = [(each.symbol, each.quantity, each.price, _bought(each.legs, 1)) for each in prints]
    same = len(printed) == len(expected) and all(printed.count(each) == expected.count(each) for each in expected)
    require(same, "sides", "the prints differ from the fills", *prints, *fills)
    if trade.market is not None:
        _check_legs(trade, trade.market, first)


def _bought(legs: Sequence[LegFill], direction: int) -> Counter[tuple[str, int, int]]:
    totals: Counter[tuple[str, int, int]] = Counter()
    for leg in legs:
        totals[leg.symbol, leg.side * direction, leg.price] += leg.quantity
    return totals


def _check_legs(trade: Trade, market: Market, fill: Filled) -> None:
    """5.33(f)(2)."""
    require(all(leg.price > 0 for leg in fill.legs), "leg-at-zero", "a leg has no price", fill)
    wanted = Counter({(leg.series.symbol, leg.side): leg.ratio * trade.quantity for leg in market.legs})
    wanted[market.settings.symbol, market.stock_side] = market.shares * trade.quantity
    traded = sum((Counter({(leg.symbol, leg.side): leg.quantity}) for leg in fill.legs), Counter())
    require(traded == wanted and all(leg.quantity > 0 for leg in fill.legs), "ratio", f"expected {wanted}", fill)

    parties = [(trade.taker, 1), *((maker, -1) for maker, _ in trade.makers)]
    multipliers = {leg.series.symbol: leg.series.multiplier for leg in market.legs}
    value = sum(leg.side * leg.quantity * leg.price * multipliers.get(leg.symbol, 1) for leg in fill.legs)
    residual = abs(value - fill.terms.side * fill.price * fill.quantity * 100)
    exact = not market.shares or any(order.customer for order, _ in parties)
    allowed = 0 if exact else market.settings.stock_option.allowance
    require(residual <= allowed, "net-price", f"the legs' value is off by {residual}", fill)

    placed = [
        (leg, [leg.side * part.price for part in fill.legs if part.symbol == leg.series.symbol]) for leg in market.legs
    ]
    for leg, prices in placed:
        inside = all(leg.low <= price <= leg.high and price % CENT == 0 for price in prices)
        require(inside and max(prices) - min(prices) <= CENT, "leg-market", leg.series.symbol, fill, market)
    if not trade.legged:
        require(_respects_customers(placed, trade), "leg-customer", "a customer is passed over", fill, market)
    if trade.taker.terms.all_or_none and trade.venue == "coa":
        inside = market.bid < fill.terms.side * fill.price < market.offer
        require(inside, "all-or-none", "an AON order trades only inside the SBBO", fill, market)
    if market.shares:
        stock = next(leg for leg in fill.legs if leg.symbol == market.settings.symbol)
        check_stock_price(trade, market, stock.price, parties)
        sent = trade.ordered
        same = sent is None or (sent.side, sent.shares, sent.price) == (stock.side, stock.quantity, stock.price)
        require(same, "broker", "the stock reported is not what the broker got", fill, sent)


def _respects_customers(placed: Sequence[tuple[Leg, list[int]]], trade: Trade) -> bool:
    """5.33(f)(2)(A)(iv) and (B)(i), 5.85(b), and for a QCC 5.6(c)."""
    bids = [(leg.ours.customer, min(prices) > leg.low) for leg, prices in placed]
    offers = [(leg.theirs.customer, max(prices) < leg.high) for leg, prices in placed]
    if trade.market.strict or trade.venue == "qcc":
        return all(improved for customer, improved in bids + offers if customer)
    on_legs = all if trade.venue == "floor" else any
    return all(any(improved for _, improved in side) for side in (bids, offers) if on_legs(c for c, _ in side))


def check_stock_price(trade: Trade, market: Market, price: int, parties: Sequence[tuple[Order, int]]) -> None:
    anywhere = trade.venue == "qcc"
    low, high = market.stock_prices(market.is_short_sale(*parties), anywhere)
    holds = low <= price <= high and (anywhere or not market.blind)
    require(holds, "stock-price", f"{price} is not within {low} to {high}", market)

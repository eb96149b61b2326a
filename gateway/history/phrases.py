"""The longer sentences of a story. Prices are turned into the terms of the order whose story it is."""

from typing import Final

from exchange.model import events as on
from exchange.model.prices import BUY, dollars, dollars_or_none
from gateway.history import shares, words
from gateway.history.auctions import AuctionRecord
from gateway.history.dossier import Dossier
from gateway.history.story import LegTrade, MarketQuote

_VENUES: Final[dict[on.Venue, str]] = {
    "book": "on the book",
    "opening": "in the opening",
    "coa": "in a COA",
    "caim": "in a C-AIM",
    "csam": "in a C-SAM",
    "cross": "in a customer cross",
    "qcc": "in a QCC",
    "floor": "on the floor",
    "variance": "as a variance trade",
}


def party(dossier: Dossier, order_id: int) -> str:
    terms = dossier.terms[order_id]
    kind = "contra order" if order_id in dossier.contras else words.kind_of(terms)
    return f"{terms.efid}'s {kind} {order_id}"


def market(dossier: Dossier, seen: on.MarketSeen) -> tuple[str, list[MarketQuote]]:
    """The SBBO in words; and as a table, with the leg markets."""
    sbbo = words.turned(seen.sbbo, dossier.turn(seen.order_id))
    table = [market_quote(sbbo, "SBBO"), *(market_quote(leg, words.symbol_name(leg.symbol)) for leg in seen.legs)]
    if sbbo.bid is None or sbbo.offer is None:
        return "There is no SBBO", table
    sides = [side for side, has in (("bid", sbbo.bid_customer), ("offer", sbbo.offer_customer)) if has]
    customers = f"a Priority Customer in the {' and the '.join(sides)}" if sides else "no Priority Customer"
    return f"The SBBO is {dollars(sbbo.bid)} x {dollars(sbbo.offer)}, with {customers}", table


def market_quote(quoted: on.Quoted, name: str) -> MarketQuote:
    bid, ask = dollars_or_none(quoted.bid), dollars_or_none(quoted.offer)
    return MarketQuote(quoted.symbol, name, bid, ask, quoted.bid_customer, quoted.offer_customer)


# Trades


def fill(dossier: Dossier, filled: on.Filled) -> str:
    verb = "Bought" if filled.terms.side == BUY else "Sold"
    others = dossier.counterparties(filled)
    if filled.legs and dossier.is_legging(filled):
        against = f", legging into {', '.join(dict.fromkeys(each.terms.efid for each in others))}"
    else:
        against = "".join(f", against {party(dossier, each.order_id)}" for each in others[:1])
    return f"{verb} {filled.quantity} at {dollars(filled.price)} {_VENUES[filled.venue]}{against}"


def leg_trade(leg: on.LegFill) -> LegTrade:
    name = words.symbol_name(leg.symbol)
    return LegTrade(leg.symbol, name, words.side_name(leg.side), leg.quantity, dollars(leg.price))


def stock_ordered(event: on.StockOrdered) -> str:
    stock = f"{event.shares} {event.symbol} at {dollars(event.price)}"
    return f"The options of {event.quantity} trade, unreported until {event.broker} has traded {stock}"


def amendment(event: on.TradeAmended) -> str:
    leg = event.leg_symbol and f" in {words.symbol_name(event.leg_symbol)}"
    change = "busted" if event.price is None else f"corrected to {dollars(event.price)}{leg}"
    if event.net_price is not None:
        change += f", for a net price of {dollars(event.net_price)}"
    return f"The fill of {event.fill.quantity} at {dollars(event.fill.price)} is {change}"


# Auctions


def auction_starts(dossier: Dossier, record: AuctionRecord) -> str:
    notice, terms, turn = record.notice, record.terms, dossier.turn(record.order_id)
    text = (
        f"{words.AUCTION_NAMES[notice.kind]} {notice.auction_id} starts, for "
        f"{words.duration(notice.ends_ns - notice.time_ns)}: {terms.efid} would "
        f"{words.side_name(turn * terms.side)} {notice.quantity} {words.at(terms.price and turn * terms.price)}"
    )
    if (cross := dossier.crosses.get(notice.auction_id)) and notice.kind == "caim":
        turn *= words.orientation(cross.contras[0], notice.strategy) * record.orientation
        limit = "" if cross.auto_match_limit is None else f" as far as {dollars(turn * cross.auto_match_limit)}"
        text += f"; the initiator {f'auto-matches{limit}' if cross.auto_match else 'gives a single price'}"
        text += ", with last priority" if cross.last_priority else ""
    return text


def auction_ends(dossier: Dossier, record: AuctionRecord) -> str:
    notice, end = record.notice, record.end
    assert end is not None
    early = f", {words.duration(notice.ends_ns - end.time_ns)} early" if record.ended_early else ""
    causes = (e for e in dossier.events if isinstance(e, on.EndedEarly) and e.auction_id == end.auction_id)
    cause = "".join(f" (order {each.order_id} of {each.efid})" for each in causes)
    return f"Auction {end.auction_id} ends{early}: {words.named(end.text)}{cause}"


def auction_result(dossier: Dossier, record: AuctionRecord) -> str:
    text = f"Auction {record.notice.auction_id} traded {record.traded} of {record.notice.quantity}"
    if (price := record.average_price) is not None:
        text += f" at an average of {dollars(dossier.turn(record.order_id) * price)}"
    if gain := record.improvement:
        text += f", {dollars(abs(gain))} {'better' if gain > 0 else 'worse'} for its order than the SBBO at the start"
    return text


def passed_over(dossier: Dossier, record: AuctionRecord) -> str:
    story = shares.auction_story(dossier, record)
    prices = ", ".join(f"{each.quantity} at {each.price}" for each in story.allocations) or "nothing"
    limit = "its limit" if story.kind.endswith("coa") else "its stop price"
    text = f"It had no part at any price: the order for {story.quantity} traded {prices}"
    return text + (f", and {limit} was {story.price}" if story.price else "")

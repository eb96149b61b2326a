"""Strategies and their books for the console. Each is shown the way round in which a buyer pays a debit."""

from datetime import date
from functools import lru_cache
from typing import Any, Final

from exchange.model.events import Quoted
from exchange.model.instruments import Leg, Strategy
from exchange.model.prices import dollars, dollars_or_none
from exchange.model.settings import ClassSettings
from exchange.model.views import BookView, LevelView, SyntheticView
from exchange.view import View
from gateway import wording

Part = dict[str, Any]

DEPTH: Final = 8


def name_of(strategy: Strategy) -> str:
    return _name_of(strategy, wording.distant_expiry())


@lru_cache(maxsize=16_384)
def _name_of(strategy: Strategy, distant: date) -> str:
    return wording.legs_name(strategy.legs)


def underlying(view: View, settings: ClassSettings, has_chain: bool) -> Part:
    symbol = settings.symbol
    about = {"symbol": symbol, "kind": settings.kind, "has_chain": has_chain, "halted": view.is_halted(symbol)}
    return about | quote(view.away(symbol))


def strategy_row(view: View, strategy: Strategy) -> Part | None:
    """None if it has just been delisted."""
    cob, synthetic = view.book(strategy.symbol, 1), view.synthetic(strategy.symbol)
    return _summary(strategy, cob, synthetic) if cob and synthetic else None


def book(view: View, symbol: str) -> Part | None:
    strategy, cob, synthetic = view.instrument(symbol), view.book(symbol, DEPTH), view.synthetic(symbol)
    if not (isinstance(strategy, Strategy) and cob and synthetic):
        return None
    turn, quotes = _turn(synthetic), {each.symbol: each for each in synthetic.legs}
    bid_size, ask_size = (synthetic.bid_size, synthetic.offer_size)[::turn]
    return _summary(strategy, cob, synthetic) | {
        "underlying": strategy.underlying,
        "reversed": turn < 0,
        "bid_size": bid_size,
        "ask_size": ask_size,
        "snbbo": quote(wording.turned(synthetic.snbbo, turn)),
        "legs": [_leg(view, leg, turn, quotes.get(leg.symbol)) for leg in strategy.legs],
    }


def _turn(synthetic: SyntheticView) -> int:
    return -1 if (synthetic.sbbo.bid or 0) + (synthetic.sbbo.offer or 0) < 0 else 1


def _summary(strategy: Strategy, cob: BookView, synthetic: SyntheticView) -> Part:
    turn = _turn(synthetic)
    bids, asks = (cob.bids, cob.offers)[::turn]
    return {
        "symbol": strategy.symbol,
        "name": name_of(strategy),
        "status": cob.status,
        "sbbo": quote(wording.turned(synthetic.sbbo, turn)),
        "bids": [level(each, turn) for each in bids],
        "asks": [level(each, turn) for each in asks],
    }


def _leg(view: View, leg: Leg, turn: int, quoted: Quoted | None) -> Part:
    """A side with no size is the away market's."""
    simple = view.book(leg.symbol, 1)
    return {
        "symbol": leg.symbol,
        "name": wording.symbol_name(leg.symbol),
        "side": wording.side_name(turn * leg.side),
        "ratio": leg.ratio,
        "status": simple.status if simple else None,
        "bid_size": simple.bids[0].quantity if simple and simple.bids else None,
        "ask_size": simple.offers[0].quantity if simple and simple.offers else None,
        **quote(quoted or view.away(leg.symbol)),
        "national": _national(view, leg.symbol, simple),
    }


def _national(view: View, symbol: str, here: BookView | None) -> Part:
    away = view.away(symbol) or wording.NO_MARKET
    bids = [price for price in (away.bid, *(each.price for each in (here.bids if here else ()))) if price]
    offers = [price for price in (away.offer, *(each.price for each in (here.offers if here else ()))) if price]
    return {"bid": dollars_or_none(max(bids, default=None)), "ask": dollars_or_none(min(offers, default=None))}


def level(at: LevelView, turn: int) -> Part:
    return {"price": dollars(turn * at.price), "quantity": at.quantity, "customer": at.customer_quantity}


def quote(quoted: Quoted | None) -> Part:
    quoted = quoted or wording.NO_MARKET
    bid, ask = dollars_or_none(quoted.bid), dollars_or_none(quoted.offer)
    return {"bid": bid, "ask": ask, "bid_customer": quoted.bid_customer, "ask_customer": quoted.offer_customer}

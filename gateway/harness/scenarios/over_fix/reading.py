"""The server's FIX messages as what a scenario sees."""

import re
from collections.abc import Iterator
from datetime import timedelta
from typing import Any, Final

from exchange.model.events import LegFill
from exchange.model.instruments import Leg, Strategy
from exchange.model.prices import BUY, DOLLAR, SELL
from gateway.harness.scenarios.seen import Seen
from spreadpit import Message
from spreadpit.reports import Auction, side_of, spread_of

_TEXT: Final = re.compile(r"(?:([A-Z]): )?(.*?)(?: ?\[([0-9][^\[\]]*)\])?", re.DOTALL)
_KINDS: Final = {
    **dict.fromkeys("12F", "fill"),
    "0": "accept",
    "8": "reject",
    "4": "cancel",
    "3": "cancel",
    "5": "replace",
    "6": "pending-cancel",
    "D": "reprice",
}
_TIMES_IN_FORCE: Final = {"0": "day", "1": "gtc", "2": "opg", "3": "ioc", "4": "fok", "6": "gtd"}
_HANDLINGS: Final = {"B": "book-only", "P": "post-only", "D": "complex-only"}
_ADDED: Final = {"A": True, "R": False}
_MARKINGS: Final = {"5": "short", "6": "exempt"}


class Reader:
    """Reads one session's messages, in order, into `seen`."""

    def __init__(self, session: str, role: str, seen: list[Seen]) -> None:
        self._session, self._role, self._seen = session, role, seen
        self._package = Seen("")

    def read(self, message: Message) -> None:
        match message.type:
            case "8":
                self._report(message)
            case "UCC" if (message.get(20), message.get(442)) not in (("1", "2"), ("2", "3")):
                # A package counts as busted whole, and as corrected by leg.
                seen = self._about("bust" if message.get(20) == "1" else "correct", message)
                seen.price = _price(message, 31) if seen.kind == "correct" else None
                seen.trade_id = _number(message, 880)
                self._seen.append(seen)
            case "9":
                kind = "reject replace" if message.get(434) == "2" else "reject cancel"
                self._seen.append(_with_text(Seen(kind, self._session, message[11]), message))
            case "b":
                for entry in message.group(295):
                    self._seen.append(_with_text(Seen("reject", self._session, message[117], symbol=entry[55]), entry))
            case "d" if self._role != "market-data":
                self._seen.append(self._definition(message))
            case "3" | "j" | "Y":
                self._seen.append(_with_text(Seen("reject"), message))
            case "D" if self._role == "broker":
                self._seen.append(self._stock(message))
            case "X":
                self._seen += self._market_data(message)
            case "R":
                self._seen.append(_notice(message))
            case "UAE":
                self._seen.append(_end(message))
            case "f":
                self._seen.append(Seen("rule", rule=message.get(9372)))

    def _about(self, kind: str, message: Message) -> Seen:
        seen = Seen(kind, message.get(9688, self._session), message.get(11), symbol=message.get(48, message.get(55)))
        seen.order_id, seen.exec_id, seen.side = _number(message, 37), _number(message, 17), _side(message)
        return _with_text(seen, message)

    def _report(self, message: Message) -> None:
        if (kind := _KINDS.get(message[150])) is None:
            return
        if message.get(442) == "2":
            self._package.legs += (LegFill(message[48], _side(message), message.integer(32), _price(message, 31) or 0),)
            return
        seen = self._about("nullify" if kind != "fill" and 880 in message else kind, message)
        seen.trade_id = _number(message, 880)
        if kind == "fill":
            seen.quantity, seen.price, seen.added = (
                message.integer(32),
                _price(message, 31),
                _ADDED.get(message[9730][0]),
            )
            self._package = seen
        elif seen.kind in ("cancel", "nullify"):
            seen.quantity = message.integer(84)
        elif kind == "replace":
            seen.quantity, seen.price = message.integer(38), _price(message, 44)
        elif kind == "reprice":
            seen.price, seen.code, seen.text = _price(message, 44), "", ""
        if self._role == "drop-copy" and (kind in ("accept", "reject") or 41 in message):
            seen.sent, seen.sending_time = _request(message), message.time(52)
        self._seen.append(seen)

    def _definition(self, message: Message) -> Seen:
        if message[323] == "5":
            return _with_text(Seen("reject", self._session, message[320]), message)
        state = "reduced" if message[323] == "2" else "unchanged"
        return Seen("definition", self._session, message[320], state=state, strategy=_strategy(message))

    def _stock(self, message: Message) -> Seen:
        seen = Seen("stock", self._session, trade_id=int(message[11]), side=_side(message), rule=message.get(9372))
        seen.state = _MARKINGS.get(message.get(22624, message[54]), "long")
        seen.quantity, seen.price = message.integer(38), _price(message, 44)
        return seen

    def _market_data(self, message: Message) -> Iterator[Seen]:
        """An indication comes as two entries: the price, which is deleted if there is none, and the imbalance."""
        indications: dict[str, Seen] = {}
        for entry in message.group(268):
            symbol, quantity, price = entry.get(55), entry.integer(271), _price(entry, 270)
            if entry[269] == "2":
                yield Seen("print", symbol=symbol, quantity=quantity, price=price)
            elif entry[269] in ("4", "A"):
                if symbol not in indications or (entry[269] == "4") or indications[symbol].imbalance is not None:
                    indications[symbol] = Seen("indication", symbol=symbol, quantity=0)
                    yield indications[symbol]
                if entry[269] == "4":
                    indications[symbol].quantity, indications[symbol].price = quantity, price
                else:
                    indications[symbol].imbalance = quantity


def refusal(text: str) -> Seen:
    return _with_text(Seen("reject"), Message("j", [(58, text)]))


def _with_text(seen: Seen, message: Message) -> Seen:
    match = _TEXT.fullmatch(message.get(58))
    assert match is not None
    seen.code, seen.text, rule = match.groups("")
    seen.rule = message.get(9372, rule)
    return seen


def _notice(message: Message) -> Seen:
    auction = Auction.parse(message)
    seen = Seen("notice", symbol=auction.strategy, auction_id=int(auction.id), state=auction.kind, side=_side(message))
    seen.strategy, seen.quantity, seen.price = _strategy(message), auction.quantity, _price(message, 44)
    seen.capacity, seen.efid, seen.rule = message.get(47) or None, message.get(9946) or None, message.get(9372)
    seen.sending_time = message.time(52)
    if auction.ends and (started := message.time(60)):
        seen.lasting_ns = (auction.ends - started) // timedelta(microseconds=1) * 1000
    return seen


def _end(message: Message) -> Seen:
    seen = Seen("end", symbol=message[55], auction_id=int(message[9370]), quantity=message.integer(14))
    seen.price = _price(message, 6) if seen.quantity else None
    return _with_text(seen, message)


def _request(message: Message) -> dict[str, Any]:
    time_in_force, routing = _TIMES_IN_FORCE.get(message.get(59, "0")), message.get(9303, "B")
    coa_by_default = time_in_force != "ioc" and routing[0] != "P"
    return {
        "quantity": message.integer(38),
        "price": _price(message, 44),
        "legs": _legs(message),
        "auction_id": _number(message, 9370),
        "cross_id": message.get(548),
        "capacity": message.get(47),
        "time_in_force": time_in_force,
        "efid": message.get(128),
        "handling": _HANDLINGS.get(routing[0]),
        "coa": routing[1:] == "S" if routing[1:] else coa_by_default,
        "all_or_none": "G" in message.get(18),
        "not_held": "1" in message.get(18),
    }


def _legs(message: Message) -> tuple[Leg, ...]:
    try:
        legs = spread_of(message).legs
    except (KeyError, ValueError):  # A rejected order's legs are whatever its sender wrote.
        return ()
    return tuple(Leg(leg.instrument.symbol, BUY if leg.ratio > 0 else SELL, abs(leg.ratio)) for leg in legs)


def _strategy(message: Message) -> Strategy:
    return Strategy(message[55], "", _legs(message))


def _side(message: Message) -> int:
    return BUY if side_of(message) == "buy" else SELL


def _price(message: Message, tag: int) -> int | None:
    price = message.decimal(tag)
    return None if price is None else round(price * DOLLAR)


def _number(message: Message, tag: int) -> int:
    return int(message[tag]) if message.get(tag).isdigit() else 0

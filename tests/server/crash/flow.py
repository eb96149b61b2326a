"""Mixed flow in class XYZ: quotes, simple and complex orders, auctions, stock-option and floor orders, and changes."""

import random

from tests.server.crash.ledger import Ledger
from tests.server.crash.party import Fields, Party
from tests.support import orders
from tests.support.orders import BUY, CALL_95, CALL_100, CALL_105, SELL

_SERIES_CENTS = {CALL_95: 543, CALL_100: 209, CALL_105: 51}
_APART = "XYZ270115P00100000"  # No strategy links it to the others, so its orders can go ahead of long work.
_SPREAD_CENTS = {  # Each is in canonical form, so that an order's side and price are those of its book.
    orders.VERTICAL: 158,
    orders.legs((CALL_95, 1), (CALL_100, -1)): 334,
    orders.legs((CALL_95, 1), (CALL_100, -2), (CALL_105, 1)): 176,
}
_LIVE_ORDERS = 150  # Of one session; beyond it the oldest are cancelled.


def _dollars(cents: float) -> str:
    return f"{cents / 100:.2f}"


class Flow:
    def __init__(self, ledger: Ledger, rng: random.Random) -> None:
        self._ledger = ledger
        self._rng = rng
        self._count = 0
        self._spreads = Party("FIRM1", ledger.listener("FIRM1"))
        self._singles = Party("FIRM2", ledger.listener("FIRM2"), "FIX.4.2")
        self._quotes = Party("QUOTE1", ledger.listener("QUOTE1"))
        self._responses = Party("MM1", self._respond)
        self._broker = Party("STOCK1", self._trade_stock)
        self.market_data = Party("MD1", ledger.note_market_data)
        self._apart = Party("FIRM3", ledger.listener("FIRM3"))
        self._feed = Party("FEED1", ledger.listener("FEED1"))
        traders = [self._spreads, self._singles, self._apart, self._feed, self._quotes, self._responses, self._broker]
        self.parties = [*traders, Party("DROP1", ledger.note_copy), self.market_data]

    def step(self) -> None:
        steps = (self._quote, self._single, self._spread, self._cross, self._stock, self._floor, self._change)
        steps += (self._single_apart, self._long_work)
        self._rng.choices(steps, (4, 6, 5, 1, 1, 0.3, 5, 5, 0.3))[0](self._rng.choice((BUY, SELL)))

    def _name(self) -> str:
        self._count += 1
        return f"n{self._count}"

    def _order_name(self) -> str:
        name = self._name()
        self._ledger.unanswered.add(name)
        return name

    def _near(self, cents: int, side: int) -> str:
        return _dollars(cents + self._rng.randint(-6, 4) * (1 if side == BUY else -1))

    def _quote(self, _: int) -> None:
        symbol, cents = self._rng.choice(list(_SERIES_CENTS.items()))
        bid, offer = (_dollars(cents + sign * self._rng.randint(3, 8)) for sign in (-1, 1))
        self._quotes.send("i", orders.quote(self._name(), symbol, bid, offer, 30))

    def _single(self, side: int) -> None:
        rng = self._rng
        symbol, cents = rng.choice(list(_SERIES_CENTS.items()))
        more = f"47={rng.choice('CFF')}|59={rng.choice('0013')}"
        body = orders.simple(self._order_name(), side, rng.randint(1, 20), self._near(cents, side), more, symbol)
        self._singles.send("D", body)

    def _single_apart(self, side: int) -> None:
        quantity, price = self._rng.randint(1, 20), self._near(200, side)
        self._apart.send("D", orders.simple(self._order_name(), side, quantity, price, "47=F", _APART))

    def _long_work(self, side: int) -> None:
        if side == BUY:
            self._singles.send("F", f"11={self._name()}|7700=A")
        else:
            self._feed.send("f", "55=XYZ|326=2")
            self._feed.send("f", "55=XYZ|326=3")

    def _spread(self, side: int) -> None:
        rng = self._rng
        legs, cents = rng.choice(list(_SPREAD_CENTS.items()))
        more = f"47={rng.choice('CF')}|9303=B{rng.choice('SL')}"
        body = orders.spread(self._order_name(), side, rng.randint(1, 20), self._near(cents, side), more, legs)
        self._spreads.send("AB", body)

    def _cross(self, side: int) -> None:
        name = self._order_name()
        self._ledger.unanswered.add(f"{name}c")
        legs, cents = self._rng.choice(list(_SPREAD_CENTS.items()))
        self._spreads.send("As", orders.caim(name, side, 50, _dollars(cents), legs))

    def _stock(self, side: int) -> None:
        more = "47=F|9303=BL|22016=STOCK1"
        self._spreads.send("AB", orders.spread(self._order_name(), side, 2, "-97.90", more, orders.SHORT_BUY_WRITE))

    def _floor(self, side: int) -> None:
        self._spreads.send("AB", orders.spread(self._order_name(), side, 5, "1.58", "47=F|22303=D"))

    def _change(self, _: int) -> None:
        party = self._rng.choice((self._spreads, self._singles, self._apart))
        live = [order for order in self._ledger.live.values() if order.session == party.comp_id]
        if len(live) > _LIVE_ORDERS:
            for order in live[:10]:
                party.send("F", f"11={self._name()}|41={order.client_id}")
        elif live and self._rng.random() < 0.5:
            party.send("F", f"11={self._name()}|41={self._rng.choice(live).client_id}")
        elif live:
            order = self._rng.choice(live)
            terms = f"38={self._rng.randint(1, 30)}|40=2|44={order.price}"
            party.send("G", f"11={self._name()}|41={order.client_id}|{terms}")

    def _respond(self, message: dict[str, str], fields: Fields) -> None:
        self._ledger.listener("MM1")(message, fields)
        if message["35"] == "R" and "132" in message and "133" in message:
            middle = _dollars(round(50 * (float(message["132"]) + float(message["133"]))))
            side = BUY + SELL - int(message["54"])
            self._responses.send(
                "AB", orders.response(self._order_name(), message["9370"], side, 9, middle, message["55"])
            )

    def _trade_stock(self, message: dict[str, str], _: Fields) -> None:
        """It leaves some orders unanswered until they are repeated at its next Logon."""
        if message["35"] == "D" and ("97" in message or self._rng.random() < 0.7):
            name, status = message["11"], self._rng.choice("2228")
            terms = f"55=XYZ|54={message['54']}|151=0|14={message['38']}|6={message['44']}"
            state = f"150={'F' if status == '2' else status}|39={status}"
            self._broker.send("8", f"37={name}|11={name}|17={self._name()}|{state}|{terms}")

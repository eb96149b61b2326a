"""An order router that reads tickets from its input, or makes the mistake that its argument names."""

import asyncio
import json
import os
import sys
from collections import Counter
from decimal import Decimal

from spreadpit import Session, requests
from spreadpit import session as sessions
from spreadpit.instruments import Leg, Series, Spread, Stock

TERMS = ("capacity", "time_in_force", "coa")


def leg(symbol: str, ratio: int) -> Leg:
    return Leg(Stock(symbol) if symbol.isalpha() else Series.parse(symbol), ratio)


def entry(ticket: dict, mistake: str):
    side, price, quantity = ticket["side"], Decimal(ticket["price"]), ticket["quantity"]
    what = ticket.get("symbol") or Spread(tuple(leg(**each) for each in ticket["legs"]))
    if isinstance(what, Spread) and side == "sell":  # On FIX 4.2, legs can only be bought.
        side, what, price = "buy", -what, price if mistake == "keeps-the-sign" else -price
    terms = {name: ticket[name] for name in TERMS if name in ticket and mistake != f"drops-{name}"}
    if ticket["action"] == "order":
        return requests.order("4.2", side, what, quantity, price, client_id=ticket["name"], **terms)
    agency, *contras = (requests.Party(t["name"], t["quantity"], t["capacity"]) for t in (ticket, *ticket["contras"]))
    auto_match = ticket["auto_match"] and mistake != "drops-auto_match"
    return requests.cross(
        "4.2", ticket["action"], ticket["name"], side, what, price, agency, contras, auto_match=auto_match
    )


class Blotter:
    """Fills and positions, read from the tags."""

    def __init__(self, mistake: str) -> None:
        self.mistake, self.fills, self.signs = mistake, [], {}

    def hear(self, message) -> None:
        if message.get(43) == "Y" and self.mistake == "ignores-resends":
            return
        if message.type == "8" and message.get(150) in ("1", "2") and self.mistake != "ignores-fills":
            if message[150] == "2" or self.mistake != "ignores-partial-fills":
                self.fills.append(message)
        elif message.type == "UCC" and self.mistake != "ignores-busts":
            self.fills = [fill for fill in self.fills if fill[17] != message[19]]

    def overhear(self, comp_id, direction, message) -> None:
        if direction == "received" and message.get(43) == "Y" and self.mistake == "counts-resends":
            self.hear(message)

    def report(self, ticket: dict) -> dict:
        orders, positions = {}, Counter()
        for name in ticket["orders"]:
            own = [fill for fill in self.fills if fill[11] == name and fill[442] != "2"]
            filled = sum(fill.integer(32) for fill in own)
            value = self.signs[name] * sum(fill.integer(32) * fill.decimal(31) for fill in own)
            price = own[-1][31] if own and self.mistake == "keeps-the-last-price" else filled and str(value / filled)
            orders[name] = {"filled": filled, "average_price": price}
        for fill in self.fills:
            if fill[442] != "3" and self.mistake != "keeps-no-positions":
                positions[fill[48]] += fill.integer(32) * (1 if fill[54] == "1" else -1)
        return {"orders": orders, "positions": positions}


async def main(mistake: str = "") -> None:
    orders, blotter = {}, Blotter(mistake)
    if mistake == "ignores-resends":
        sessions.FIRST_PAUSE_S = 0.5  # On a busy machine too, it is still away when the fill is sent.
    hooks = {"on_message": blotter.hear, "on_traffic": blotter.overhear}
    async with Session(os.environ["SPREADPIT_SESSION"], version="4.2", **hooks) as session:
        while line := await asyncio.to_thread(sys.stdin.readline):
            ticket = json.loads(line)
            if ticket["action"] == "report" and mistake != "knows-no-reports":
                print("asked for a report", json.dumps(blotter.report(ticket)), sep="\n")
                continue
            name = ticket["name"]
            if ticket["action"] == "cancel":
                message = requests.cancel(orders[name], orders[name][11], f"{name}-c")
            elif ticket["action"] == "replace":
                message = requests.replace(
                    orders[name], orders[name][11], f"{name}-r", ticket["quantity"], ticket["price"]
                )
            else:
                message = entry(ticket, mistake)
                blotter.signs[name] = -1 if "legs" in ticket and ticket["side"] == "sell" else 1
            orders[name] = message
            session.send(message)


asyncio.run(main(*sys.argv[1:]))

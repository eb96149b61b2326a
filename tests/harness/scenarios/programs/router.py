"""An order router that reads tickets from its input, or makes the mistake that its argument names."""

import asyncio
import json
import os
import sys
from decimal import Decimal

from spreadpit import Session, requests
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


async def main(mistake: str = "") -> None:
    orders = {}
    async with Session(os.environ["SPREADPIT_SESSION"], version="4.2") as session:
        while line := await asyncio.to_thread(sys.stdin.readline):
            ticket = json.loads(line)
            name = ticket["name"]
            if ticket["action"] == "cancel":
                message = requests.cancel(orders[name], orders[name][11], f"{name}-c")
            elif ticket["action"] == "replace":
                message = requests.replace(
                    orders[name], orders[name][11], f"{name}-r", ticket["quantity"], ticket["price"]
                )
            else:
                message = entry(ticket, mistake)
            orders[name] = message
            session.send(message)


asyncio.run(main(*sys.argv[1:]))

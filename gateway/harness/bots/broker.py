"""The designated broker of 5.33(l), which takes the stock leg of stock-option trades."""

from typing import Literal

from spreadpit import Client, Message
from spreadpit.message import Field
from spreadpit.session import Version

Answer = Literal["fill", "refuse", "silent"]


async def work_stock(client: Client, answer: Answer) -> None:
    """Give every stock order the same answer. Silence runs into the exchange's time-out."""
    session = client.session
    async for order in client.messages():
        if order.type == "D" and answer != "silent":
            session.send(_report(order, session.version, is_filled=answer == "fill"))


def _report(order: Message, version: Version, *, is_filled: bool) -> Message:
    shares, price = order[38], order[44]
    fields: list[Field] = [(37, order[11]), (17, order[11]), (20, 0 if version == "4.2" else None)]
    fields += [(tag, order[tag]) for tag in (11, 55, 54, 38)]
    if is_filled:
        fields += [(150, 2 if version == "4.2" else "F"), (39, 2), (32, shares), (31, price), (14, shares), (6, price)]
    else:
        fields += [(150, 8), (39, 8), (14, 0), (6, 0), (58, "the broker has no stock at this price")]
    return Message("8", [*fields, (151, 0)])

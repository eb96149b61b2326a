"""Answers every auction at 2.10, in the dialect that its argument names."""

import asyncio
import os
import sys

from spreadpit import Message, Session


async def main(dialect: str) -> None:
    session = Session("MM2", host=os.environ["SPREADPIT_HOST"], port=int(os.environ["SPREADPIT_FIX_PORT"]))
    async with session:
        while notice := await session.receive():
            if notice.type == "R":
                own = [(9370, notice[9370]), (47, "M")] if dialect == "cboe" else [(117, notice[131]), (529, "5")]
                side = "2" if notice[54] == "1" else "1"
                terms = [(55, notice[55]), (54, side), (38, notice[38]), (40, 2), (44, "2.10")]
                session.send(Message("AB", [(11, f"r{notice[131]}"), *own, *terms]))


asyncio.run(main(sys.argv[1]))

"""Holds the clock until every program has heard the news and been heard."""

import asyncio
from typing import Final

from exchange.model.prices import MILLISECOND
from gateway.harness.trials.programs.program import MOST_AT_ONCE, Fault, Program
from gateway.sequencer.sequencer import Sequencer

_MOST_ROUNDS: Final = 2000


async def await_logons(programs: list[Program], sequencer: Sequencer) -> None:
    """None waits for a slower one before its Logon is answered. Raises `Fault`."""
    waits = [asyncio.create_task(program.await_sessions()) for program in programs]
    try:
        await asyncio.gather(*waits)
    finally:
        for each in waits:
            each.cancel()
    await settle(programs, sequencer)
    for program in programs:
        await program.finish_starting()
    await settle(programs, sequencer)


async def settle(programs: list[Program], sequencer: Sequencer) -> None:
    """In each round all of them answer before any answer is applied. They take turns to be first. Raises `Fault`."""
    now_ns = sequencer.clock.now_ns
    first = now_ns // MILLISECOND % len(programs)
    in_turn, sent = programs[first:] + programs[:first], dict.fromkeys(programs, 0)
    for _ in range(_MOST_ROUNDS):
        for program in in_turn:
            await program.listen()
        delivered = 0
        for program in in_turn:
            count = program.deliver(now_ns)
            sent[program] += count
            delivered += count
        if delivered:
            await _finish_answers(sequencer)
        if not any(program.has_news for program in programs):
            return
        if max(sent.values()) > MOST_AT_ONCE:
            break
    loudest = max(programs, key=sent.__getitem__)
    reason = f"flooded the exchange: it sent {sent[loudest]:,} messages at one instant, and never let the clock move"
    raise Fault(loudest.party, reason)


async def _finish_answers(sequencer: Sequencer) -> None:
    """The server gives a long answer, such as a whole class's market data, in pieces."""
    size = -1
    while size != sequencer.journal.size:
        size = sequencer.journal.size
        await asyncio.sleep(0)

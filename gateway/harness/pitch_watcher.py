"""Prints a binary feed as it comes, a line for each message."""

import asyncio
import json
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from gateway.harness.process import cancel_on, trusting
from gateway.times import format_time
from gateway.wording import printable
from spreadpit import Controls
from spreadpit.pitch import Books, Listener
from spreadpit.pitch.codec import FeedName
from spreadpit.pitch.messages import Message, SymbolMapping


@dataclass(frozen=True)
class Options:
    feed: FeedName
    host: str
    http_port: int
    interface: str
    tls_ca: Path | None
    http_tls: bool
    as_json: bool
    count: int | None


async def watch(options: Options, say: Callable[[str], None], remark: Callable[[str], None]) -> None:
    cancel_on(signal.SIGINT, signal.SIGTERM)
    tls = bool(options.tls_ca) and trusting(options.tls_ca)
    controls = Controls(options.host, options.http_port, tls=options.http_tls and (tls or True))
    with suppress(asyncio.CancelledError):
        async with Listener(options.feed, controls, interface=options.interface, tls=tls) as listener:
            books, count = listener.books, 0
            orders = sum(len(book.orders) for book in books.values())
            remark(f"listening to the {options.feed} feed: {len(books):,} instruments, {orders:,} orders")
            async for message in listener:
                say((_as_json if options.as_json else _as_line)(listener, message))
                count += 1
                if count == options.count:
                    return


def _as_json(listener: Listener, message: Message) -> str:
    head = {"exchange_time": format_time(listener.time_ns), "unit": listener.unit, "message": type(message).__name__}
    return json.dumps(head | _fields(message), default=str)


def _as_line(listener: Listener, message: Message) -> str:
    fields = _fields(message)
    words = [f"{name}={_word(value)}" for name, value in fields.items() if name != "time_offset" and value != ""]
    if "symbol" in fields and not isinstance(message, SymbolMapping):
        words += _meaning(listener.books, fields["symbol"])
    seconds, fraction_ns = divmod(listener.time_ns, 10**9)
    time = f"{datetime.fromtimestamp(seconds, UTC):%H:%M:%S}.{fraction_ns // 1000:06d}Z"
    return printable(" ".join([time, f"unit {listener.unit}", type(message).__name__, *words]))


def _fields(message: Any) -> dict[str, Any]:
    return asdict(message)


def _word(value: object) -> str:
    return ",".join(f"{leg['ratio']:+d}*{leg['symbol']}" for leg in value) if isinstance(value, tuple) else str(value)


def _meaning(books: Books, symbol: str) -> list[str]:
    """The series behind a six-character symbol."""

    def series(name: str) -> str:
        return books.mappings[name].osi_symbol.replace(" ", "") if name in books.mappings else name

    if symbol in books.definitions:
        return [f"({' '.join(f'{leg.ratio:+d} {series(leg.symbol)}' for leg in books.definitions[symbol].legs)})"]
    return [f"({series(symbol)})"] if symbol in books.mappings else []

"""The options that supply what a chain's file does not say, for every command that reads one."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Final

import click

_OPTIONS: Final = (
    ("--underlying", "SYMBOL", "The underlying, for a chain that does not name it."),
    ("--as-of", "TIME", "When a chain was quoted, if it does not say. Eastern, unless it has an offset."),
    ("--price", "AMOUNT", "The underlying's price, for a chain without one.  [default: from put-call parity]"),
    ("--expiry", "DATE", "The expiry, for a chain that does not give it."),
    ("--right", "call|put", "What a chain holds, if it does not say."),
)


def chain_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the five options to a command, which receives them as one argument, `hints`."""

    @wraps(command)
    def with_hints(*arguments: Any, **options: Any) -> None:
        from gateway.market.chains import parse_hints

        hints = parse_hints(*(options.pop(name[2:].replace("-", "_")) for name, _, _ in _OPTIONS))
        command(*arguments, hints=hints, **options)

    return hint_options(with_hints)


def hint_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the five options to a command, which receives each as text."""
    for name, metavar, text in reversed(_OPTIONS):
        command = click.option(name, metavar=metavar, help=text)(command)
    return command

"""The readers of `fields.py` as steps of a `Reading`, each with the usual case that the native wire answers itself."""

from collections.abc import Callable, Collection, Mapping
from typing import Any

from exchange.model.prices import MAX_QUANTITY
from gateway.fix.dialects import fields as read
from gateway.fix.dialects.fields import MAX_TEXT, Fields
from gateway.fix.protocol.steps import Step
from gateway.fix.protocol.wire import has_any


def choice(tag: int, meanings: dict[str, Any], default: str | None = None) -> Step:
    return Step(
        lambda fields: read.choice(fields, tag, meanings, default), "choice", [tag], table=meanings, default=default
    )


def quantity(tag: int) -> Step:
    return Step(lambda fields: read.quantity(fields, tag), "whole", [tag], 1, MAX_QUANTITY)


def unless_absent(tags: Collection[int], reader: Callable[[Fields], object], default: object = None) -> Step:
    """For a reader that gives `default` where none of these tags is there."""
    return Step(reader, "short", tags, default=default)


def text(tag: int, default: str) -> Step:
    return unless_absent([tag], lambda fields: read.text(fields, tag, default), default)


def refuse_any(unsupported: frozenset[int]) -> Step:
    return unless_absent(unsupported, lambda fields: read.refuse_any(fields, unsupported))


def refuse_long(tags: tuple[int, ...]) -> Step:
    def check(fields: Fields) -> None:
        for tag in tags:
            read.text(fields, tag, "")

    return Step(check, "short", tags, most=MAX_TEXT)


def has_any_of(tags: frozenset[int]) -> Step:
    return unless_absent(tags, lambda fields: has_any(fields, tags), False)


def without(tags: Collection[int]) -> Mapping[int, None]:
    """For a step's `given`."""
    return dict.fromkeys(tags)

"""The text of a `Layout`, which writes a run of fields in one call.

It is FIX with a bar for SOH, and with slots in braces:

    {order_id}          an attribute of the first argument; {terms.price} is one of that
    {1}                 the second argument itself, and {1.price} an attribute of it
    {1[55]}             tag 55 of the second argument, a message or a dict of fields
    {price:price}       in one of the `FORMS`, or converted by a function that the layout was given under that name

A slot that is the whole value of a field, as in `44={price}|`, takes the field with it if it is None or empty.
A conversion must always give the same for the same object, as it may not be asked twice running.
"""

import re
import sys
from collections.abc import Callable, Mapping
from typing import Any, Final, NamedTuple

Conversion = Callable[[Any], object]

FORMS: Final = re.compile(r"|clean|price|base36_1?[1-9]|base36_10")
"""As it is; made safe; in dollars; in base 36, padded to a width."""

_SLOT: Final = r"\{([0-9]?)\.?([a-z_.]*)(?:\[([0-9]+)\])?(?::(\w+))?\}"
_FIELD_OR_SLOT: Final = re.compile(rf"((?<![^\x01}}])[0-9]+=(?=\{{[^}}]*\}}\x01))?{_SLOT}(?(1)\x01)")


class Slot(NamedTuple):
    fixed: str
    """The text since the last slot."""
    before: str
    argument: int
    attributes: tuple[str, ...]
    key: int | None
    convert: Conversion | None
    form: str
    after: str


def with_arguments(text: str, names: str) -> str:
    """For a text whose slots call the second and later arguments by these names, as in {echo} or {leg.price}."""
    numbers = {name: str(number) for number, name in enumerate(names.split(), 1)}
    return re.sub(r"(?<=\{)[a-z_]+", lambda name: numbers.get(name[0], name[0]), text)


def read_layout(text: str, conversions: Mapping[str, Conversion]) -> tuple[list[Slot], str]:
    """The slots, and the text after the last."""
    text, slots, position = text.replace("|", "\x01"), [], 0
    for match in _FIELD_OR_SLOT.finditer(text):
        tag, argument, path, key, name = match.groups("")
        convert, form = conversions.get(name), "" if name in conversions else name
        if not FORMS.fullmatch(form):
            raise ValueError(f"{name} is neither a form nor a conversion of this layout")
        attributes = tuple([sys.intern(each) for each in path.split(".") if each])
        fixed, position = text[position : match.start()], match.end()
        after = "\x01" if tag else ""
        slots.append(Slot(fixed, tag, int(argument or 0), attributes, int(key) if key else None, convert, form, after))
    if any("{" in each for each in [text[position:], *(slot.fixed for slot in slots)]):
        raise ValueError(f"a slot cannot be read in {text!r}")
    return slots, text[position:]

"""Builds HTML and SVG. Whatever is not itself an element is escaped, so a user's text stays text."""

from collections.abc import Iterable
from html import escape


class Markup(str):
    """Text that is already safe."""


Content = str | Iterable["Content"] | None


def tag(name: str, *children: Content, **attributes: object) -> Markup:
    """`name` may have classes after dots, as in `td.loss`. An underscore in an attribute's name is a hyphen."""
    element, *classes = name.split(".")
    if any(classes):
        attributes["class"] = " ".join(filter(None, classes))
    written = "".join(f' {key.replace("_", "-")}="{escape(str(value))}"' for key, value in attributes.items())
    return Markup(f"<{element}{written}>{_joined(children)}</{element}>")


def _joined(content: Content) -> str:
    if isinstance(content, str):
        return content if isinstance(content, Markup) else escape(content)
    return "".join(map(_joined, content or ()))

"""The tables of a saved web page, as text with tabs."""

import re
from html.parser import HTMLParser
from typing import Final

_START: Final = re.compile(r"\s*<(?:!doctype html|html|table|div|section|meta|!--)", re.IGNORECASE)
_LINES: Final = frozenset({"tr", "caption", "h1", "h2", "h3", "h4"})


def is_page(start: str) -> bool:
    return _START.match(start) is not None


def tables_as_text(page: str) -> str:
    """Each row and each heading is a line."""
    parser = _Tables()
    parser.feed(page.replace("<![", "<!"))  # The parser raises on a marked section that it does not know.
    return "\n".join("\t".join(" ".join(cell.replace('"', " ").split()) for cell in cells) for cells in parser.lines)


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[list[str]] = []
        self._open = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _LINES:
            self.lines.append([] if tag == "tr" else [""])
            self._open = tag != "tr"
        elif tag in ("td", "th") and self.lines:
            self.lines[-1].append("")
            self._open = True

    def handle_endtag(self, tag: str) -> None:
        if tag in _LINES or tag in ("td", "th", "table"):
            self._open = False

    def handle_data(self, data: str) -> None:
        if self._open and len(self.lines[-1][-1]) < 400:
            self.lines[-1][-1] += data[:400]

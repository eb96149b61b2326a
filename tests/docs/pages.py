"""The project's Markdown pages, as a renderer reads them."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache

from markdown_it import MarkdownIt

from tests.support.guides import CHECKOUT

PAGES = ["README.md", *sorted(str(path.relative_to(CHECKOUT)) for path in CHECKOUT.glob("docs/**/*.md"))]
_MARKDOWN = MarkdownIt("commonmark").enable("table")


@dataclass(frozen=True)
class Block:
    page: str
    line: int
    language: str
    text: str

    def __str__(self):
        return f"{self.page}:{self.line}"


@cache
def parse(text):
    return _MARKDOWN.parse(text)


def read(page):
    return (CHECKOUT / page).read_text()


def spans(text, *kinds):
    return [span for token in parse(text) for span in token.children or () if span.type in kinds]


def links(text):
    return [span.attrs.get("href", span.attrs.get("src")) for span in spans(text, "link_open", "image")]


def slug(heading):
    """A heading's anchor, as GitHub makes it."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


def anchors(text):
    tokens = parse(text)
    titles = [tokens[at + 1].children for at, token in enumerate(tokens) if token.type == "heading_open"]
    counts = Counter(slug("".join(span.content for span in title)) for title in titles)
    return {f"{name}-{repeat}" if repeat else name for name, count in counts.items() for repeat in range(count)}


def blocks(*pages):
    return [
        Block(page, token.map[0] + 1, token.info.strip(), token.content)
        for page in pages
        for token in parse(read(page))
        if token.type in ("fence", "code_block")
    ]

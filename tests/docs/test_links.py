"""Every link leads to a file and a heading, and every page can be found."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from tests.docs.pages import PAGES, anchors, links, read, spans
from tests.support.guides import CHECKOUT


def broken_links(path):
    text = path.read_text()
    for link in links(text):
        url = urlsplit(link)
        if url.scheme:
            continue
        target = path.parent / unquote(url.path) if url.path else path
        if not target.exists():
            yield f"{link}: no such file"
        elif url.fragment and unquote(url.fragment) not in anchors(target.read_text()):
            yield f"{link}: no such heading"
    for span in spans(text, "text"):
        for link in re.findall(r"\[[^\]]+\](?:\[[^\]]+\]|\([^)]*\))", span.content):
            yield f"{link}: not read as a link"


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    assert list(broken_links(CHECKOUT / page)) == []


def test_the_checker_finds_each_kind_of_broken_link(tmp_path):
    (tmp_path / "b.md").write_text("# The `cboe` dialect †\n\n## Twice\n\n## Twice\n\n```\n# code\n```\n")
    good = "[a](b.md#the-cboe-dialect-) [b](b.md#twice-1) [c](#here) <https://example.com> `[d](gone.md)`"
    bad = "[e](gone.md) ![f](gone.png) [g](b.md#code) [h](#there) [i][listed] [j][unlisted]"
    (tmp_path / "a.md").write_text(f"# Here\n\n{good}\n\n| x |\n|---|\n| {bad} |\n\n[listed]: lost.md\n")
    assert list(broken_links(tmp_path / "a.md")) == [
        "gone.md: no such file",
        "gone.png: no such file",
        "b.md#code: no such heading",
        "#there: no such heading",
        "lost.md: no such file",
        "[j][unlisted]: not read as a link",
    ]


def test_each_page_is_in_an_index():
    indexes = [page for page in PAGES if page.endswith("README.md")]
    listed = {(CHECKOUT / index).parent / urlsplit(link).path for index in indexes for link in links(read(index))}
    missing = {(CHECKOUT / page).resolve() for page in PAGES[1:]} - {path.resolve() for path in listed}
    assert not missing, "add a row to docs/README.md, or to docs/maintaining/README.md"


def test_each_page_that_the_source_names_exists():
    patterns = ["exchange/**/*.py", "gateway/**/*.py", "spreadpit/**/*.py", "config/**/*.*ml", "docker/*"]
    texts = [path.read_text() for pattern in patterns for path in CHECKOUT.glob(pattern)]
    named = {page for text in texts for page in re.findall(r"docs/[\w/-]+\.md", text)}
    assert named and named <= set(PAGES)

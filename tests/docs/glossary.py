"""Links each page's first use of a term to the glossary. `python -m tests.docs.glossary` rewrites the pages."""

import os
import re
from pathlib import Path

from tests.docs.pages import PAGES, read, slug
from tests.support.guides import CHECKOUT

GLOSSARY = "docs/glossary.md"
_FOR_MAINTAINERS = ("docs/maintaining/", "docs/architecture.md", "docs/performance.md")
USERS_PAGES = [page for page in PAGES if page != GLOSSARY and not page.startswith(_FOR_MAINTAINERS)]

_TO_GLOSSARY = re.compile(r"\[([^\]]+)\]\([./\w]*glossary\.md#[^)]+\)")
_NOT_PROSE = re.compile(r"^```(?s:.*?)^```|`[^`]+`|\[[^\]]*\](?:\([^)]*\)|\[[^\]]*\]|:.*)|^#.*", re.MULTILINE)


def terms():
    """A pattern for each heading's anchor. A capital must be matched, unless it only opens an ordinary phrase."""
    for heading in re.findall(r"^### (.+)", read(GLOSSARY), re.MULTILINE):
        forms = [
            f"[{form[0]}{form[0].lower()}]{form[1:]}" if form[1:].islower() else form for form in heading.split(", ")
        ]
        words = "|".join(form.replace(" ", r"\s+") for form in forms)
        yield slug(heading), re.compile(rf"(?<![\w-])(?:{words})(?:s|ed)?(?![\w-])")


def linked(page, text):
    """The text with each term linked at its first use in prose, and nowhere else."""
    glossary = os.path.relpath(GLOSSARY, Path(page).parent)
    text = _TO_GLOSSARY.sub(r"\1", text)
    prose = _NOT_PROSE.sub(lambda match: "\0" * len(match[0]), text)
    uses = [(*use.span(), anchor) for anchor, pattern in terms() if (use := pattern.search(prose))]
    for start, end, anchor in sorted(uses, reverse=True):
        text = f"{text[:start]}[{text[start:end]}]({glossary}#{anchor}){text[end:]}"
    return text


if __name__ == "__main__":
    for name in USERS_PAGES:
        (CHECKOUT / name).write_text(linked(name, read(name)))

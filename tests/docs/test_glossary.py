import re

import pytest

from tests.docs.glossary import GLOSSARY, USERS_PAGES, linked
from tests.docs.pages import read


@pytest.mark.parametrize("page", USERS_PAGES)
def test_each_term_is_linked_at_its_first_use(page):
    if read(page) != linked(page, read(page)):
        pytest.fail(f"the glossary links of {page} are out of date: run `python -m tests.docs.glossary`")


def test_a_first_use_is_in_prose():
    before = "# COA\n\n`COA` [COA](x.md) COAT\n\n```\nCOA\n```\n\nTwo COAs, a [COA](../glossary.md#coa), a drop\ncopy"
    after = "Two [COAs](../glossary.md#coa), a COA, a [drop\ncopy](../glossary.md#drop-copy)"
    assert linked("docs/guides/a.md", before) == before.partition("Two")[0] + after


def test_the_terms_are_in_order():
    terms = re.findall(r"^### (.+)", read(GLOSSARY), re.MULTILINE)
    assert terms == sorted(terms, key=str.lower)

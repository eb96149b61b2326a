"""Shares a long table of cases between `make test` and `make long-test`."""

import pytest


def mostly_long(cases, one_in, ids=None):
    """As parameters. All but one in so many are marked `long`."""
    return [
        pytest.param(case, marks=[pytest.mark.long] * bool(number % one_in), id=ids and ids[number])
        for number, case in enumerate(cases)
    ]

"""Simple orders as a router sends them: 6,000 series in ten classes, a few busy and most rare, from 500 accounts."""

import random
import time
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import accumulate, product
from typing import NamedTuple

from gateway.fix.protocol import format_timestamp
from tests.bench.mixed_flow import dollars

CLASSES = ("AAA", "BB", "CCCC", "DDD", "E", "FFF", "GGGG", "HH", "III", "JJJ")
STRIKES = range(51, 151)
EXPIRIES = [date.today() + timedelta(days=4 - date.today().weekday(), weeks=weeks) for weeks in (2, 6, 14)]
ACCOUNTS = 500
AWAY_CENTS = 20  # each side of a series' value

_SIZES = (1, 1, 1, 2, 2, 3, 4, 5, 5, 10, 10, 10, 15, 20, 25, 50)
_CAPACITIES = {"spreadpit": ("47=F", "47=C"), "cboe": ("47=F", "47=C"), "standard": ("528=P", "528=A")}
_ODD_SIZE_SHARE = 0.15  # any size up to 100


class Series(NamedTuple):
    symbol: str
    spelled_out: str
    cents: int


def _series(root: str, expiry: date, right: str, strike: int) -> Series:
    in_the_money = 100 * (100 - strike) * (1 if right == "C" else -1)
    time_value = 30 + (7 + CLASSES.index(root)) * (1 + EXPIRIES.index(expiry)) * 200 // (10 + abs(100 - strike))
    fields = f"55={root}|167=OPT|200={expiry:%Y%m}|205={expiry:%d}|201={int(right == 'C')}|202={strike}|"
    return Series(f"{root}{expiry:%y%m%d}{right}{1000 * strike:08}", fields, max(in_the_money, 0) + time_value)


SERIES = [_series(*each) for each in product(CLASSES, EXPIRIES, "CP", STRIKES)]


def config(dialect: str) -> str:
    """Price and time alone decide, so that the peer must report the same fills."""
    strikes = f"[{{ from = {STRIKES[0]}, to = {STRIKES[-1]}, step = 1 }}]"
    root = f"{{ strikes = {strikes}, expiry_count = 0, expiries = [{', '.join(map(str, EXPIRIES))}] }}"
    classes = [
        f'[classes.{name}]\nprice = 100\nalgorithm = "price-time"\ncustomer_overlay = false\nroots.{name} = {root}\n'
        for name in CLASSES
    ]
    spoken = f'sessions.FIRM1 = {{ dialect = "{dialect}", max_sending_lag_ms = 120000 }}\n'  # Orders are encoded ahead.
    return f'extends = "default"\n{spoken}{"".join(classes)}'


def away_quotes() -> Iterator[str]:
    for each in SERIES:
        yield f"S|117=Q|55={each.symbol}|132={dollars(each.cents - AWAY_CENTS)}|133={dollars(each.cents + AWAY_CENTS)}|"


def _zipf(rng: random.Random, items: list, count: int) -> list:
    """The second busiest is drawn half as often as the first, and so on."""
    weights = list(accumulate(1 / rank for rank in range(1, len(items) + 1)))
    return rng.choices(rng.sample(items, len(items)), cum_weights=weights, k=count)


def orders(count: int, seed: int, dialect: str, trading_share: float = 1 / 3) -> Iterator[str]:
    """On ten price levels a side. A share of them is priced to trade with whatever rests.

    Half of the classes are named by OSI symbol and half by root and series tags, where the dialect has both.
    """
    rng, now_ns = random.Random(seed), time.time_ns()
    accounts = _zipf(rng, [f"AC{number * 7919 % 10**6:06}" for number in range(ACCOUNTS)], count)
    for number, series in enumerate(_zipf(rng, SERIES, count)):
        side, account = rng.choice((1, -1)), accounts[number]
        cents = series.cents + side * (10 if rng.random() < trading_share else -rng.randint(1, 10))
        size = rng.randint(1, 100) if rng.random() < _ODD_SIZE_SHARE else rng.choice(_SIZES)
        by_symbol = dialect != "cboe" and series.symbol[0] in "ACEGI"
        capacity = _CAPACITIES[dialect][account[-1] < "6"]
        yield (
            f"D|11=O{number}|1={account}|{f'55={series.symbol}|' if by_symbol else series.spelled_out}"
            f"54={1 if side > 0 else 2}|38={size}|40=2|44={dollars(cents)}|59=0|{capacity}|77={rng.choice('OOC')}|"
            f"60={format_timestamp(now_ns + 20_000 * number)}|"
        )

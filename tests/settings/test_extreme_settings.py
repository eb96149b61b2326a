"""Whatever configuration passes the checks must start, and then run on: random keys at the ends of their ranges."""

from datetime import date, time
from decimal import Decimal
from random import Random

import pytest
from msgspec import inspect

from exchange.model.prices import BUY, DOLLAR, SELL
from exchange.model.settings import ClassSettings, Hours, Root, VarianceSettings
from exchange.model.terms import NewOrder
from gateway.errors import UserError
from gateway.settings import load_config

DAY_MS = 86_400_000
NAMES = ["S2", "S", "HOUSE", "IDX", "A", "ZZZZZZ"]
DATES = [date(1, 1, 1), date(2027, 1, 4), date(2027, 1, 15), date(2099, 12, 31), date(2127, 1, 15), date.max]
TIMES = [time(), time(9, 30), time(9, 30, 0, 1), time(16), time(23, 59, 59)]


def extreme(random, kind):
    """A value as a file would have it."""
    is_price = False
    if isinstance(kind, inspect.Metadata):
        is_price, kind = (kind.extra_json_schema or {}).get("title") == "price", kind.type
    match kind:
        case inspect.UnionType():
            return extreme(random, kind.types[0])
        case inspect.StructType():
            return some_keys(random, kind, 0.5)
        case inspect.VarTupleType():
            return [extreme(random, kind.item_type) for _ in range(random.randrange(4))]
        case inspect.LiteralType():
            return random.choice(kind.values)
        case inspect.IntType() | inspect.FloatType():
            number = random.choice([kind.ge or 0, 10**17 if kind.le is None else kind.le])
            return Decimal(number) / DOLLAR if is_price else number
    choices = {inspect.BoolType: [True, False], inspect.DateType: DATES, inspect.TimeType: TIMES}
    return random.choice(choices.get(type(kind), NAMES))


def some_keys(random, kind, share, but=()):
    fields = [field for field in kind.fields if field.name not in but]
    return {field.name: extreme(random, field.type) for field in fields if field.required or random.random() < share}


def extreme_settings(random):
    def table(kind, share, *but):
        return some_keys(random, inspect.type_info(kind), share, but)

    name = random.choice(NAMES)
    root = {"strikes": [95, 100, 105], "expiry_count": random.randrange(2), "expiries": [random.choice(DATES)]}
    settings = table(ClassSettings, 0.15, "symbol", "roots") | {
        "roots": {name: root | table(Root, 0.1, "symbol", "listings")},
        "variance": table(VarianceSettings, 0.3) | {"root": name},
    }
    venue = {"classes": {"XYZ": False, "ABC": False, "SPX": False, name: settings}}
    return venue | ({"hours": table(Hours, 0.15)} if random.random() < 0.5 else {})


async def run(start, seed):
    """Whether the settings of this seed pass the checks."""
    try:
        config = load_config(None, extreme_settings(Random(seed)))
    except UserError:
        return False
    venue = await start(config=config)
    sequencer = venue.server.sequencer
    for day in (1, 14):
        for number, saved in enumerate(sequencer.engine.snapshot().books[-3:]):
            symbol = (getattr(saved, "series", None) or saved.portfolio).symbol
            for side in (BUY, SELL):
                name = f"{day}.{number}.{side}"
                sequencer.submit(NewOrder("FIRM1", name, "FIRM1", "F", side, 999_999, 30 * DOLLAR, symbol))
        await venue.advance(day * DAY_MS)
    await venue.close()
    return True


@pytest.mark.parametrize("first_seed", [0, 20])
async def test_what_passes_the_checks_runs_on(start, first_seed):
    assert sum([await run(start, seed) for seed in range(first_seed, first_seed + 20)]) > 1

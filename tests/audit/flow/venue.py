"""A random configuration: a stock class and an index class, each with a few strikes."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from exchange.model import settings as s
from exchange.model.prices import CENT, DOLLAR, SECOND
from exchange.model.terms import CAPACITIES
from tests.audit.flow.protections import protected

FIRMS = {"A1": "ALPHA", "A2": "ALPHA", "B1": "BETA", "B2": "BETA", "C1": "GAMMA", "D1": "DELTA", "E1": "EPSILON"}
"""By EFID. Each EFID has a session of the same name."""
BULK_SESSION = "BULK"
WORKSTATIONS = ("PAR1", "PAR2")
BROKERS = (
    s.Broker(name="QUICK"),
    s.Broker(name="SLOW", delay_ms=60),
    s.Broker(name="NEVER", behaviour="refuse", delay_ms=20),
    s.Broker(name="REMOTE", behaviour="session", timeout_ms=400),
)
# Indications begin just before each opening, so that a night passes quickly.
HOURS = s.Hours(
    holidays=(date(2027, 1, 18), date(2027, 3, 26)),
    gth_indications=time(20, 14, 45),
    rth_indications=time(9, 29, 45),
    all_sessions_rth_indications=time(9, 29, 45),
)
# Before an expiry and a holiday weekend, before each change of the clocks, and on an ordinary day.
_FIRST_DAYS = ((2027, 1, 14), (2027, 1, 15), (2027, 3, 12), (2027, 11, 5), (2027, 6, 8))


def start_ns(dice):
    return int(datetime(*dice.pick(*_FIRST_DAYS), 15, tzinfo=UTC).timestamp()) * SECOND


def next_turn_ns(settings, hours, now_ns):
    """The next open or close of a class, holidays aside."""
    clocks = [time()]
    if hours:
        clocks = [hours.rth_open, hours.index_rth_close if settings.kind == "index" else hours.rth_close]
        clocks += [hours.gth_open, hours.gth_close, hours.curb_close] * settings.all_sessions
    eastern = ZoneInfo("America/New_York")
    days = [datetime.fromtimestamp(now_ns // SECOND, eastern).date() + timedelta(ahead) for ahead in range(4)]
    turns = [datetime.combine(day, clock, eastern) for day in days for clock in clocks]
    turns = [turn for turn in turns if not hours or (turn + timedelta(hours=4)).weekday() < 5]
    return min(turn_ns for turn in turns if (turn_ns := int(turn.timestamp()) * SECOND) > now_ns)


def venue(dice):
    limits = [
        s.RiskLimit(firm="BETA", window_ms=500, executions=dice.pick(3, 8)),
        s.RiskLimit(firm="ALPHA", window_ms=200, contracts=dice.pick(60, 2000)),
    ]
    plain = s.VenueSettings(
        classes=tuple(_class(dice, kind) for kind in dice.mostly(["stock"], 0.35, ["index"], ["index", "stock"])),
        hours=dice.pick(None, HOURS),
        members=tuple(
            s.Member(efid=efid, firm=firm, appointments=dice.pick((), ("*",), ("*",))) for efid, firm in FIRMS.items()
        ),
        risk_limits=tuple(limit for limit in limits if dice.chance(0.25)),
        brokers=BROKERS,
        workstations=WORKSTATIONS,
        bulk_sessions=(BULK_SESSION,),
        max_strategies=dice.mostly(1000, 0.05, 4),
    )
    return protected(dice, plain)


def _class(dice, kind):
    symbol, level = ("XYZ", 100 * DOLLAR) if kind == "stock" else ("IDX", 1000 * DOLLAR)
    percents = (92, 96, 100, 104, 108) if kind == "index" and dice.chance(0.4) else (95, 100, 105)
    strikes = tuple(level * percent // 100 for percent in percents)
    roots = [s.Root(symbol=symbol, expiry_count=2, strikes=strikes)]
    if dice.chance(0.4):
        multiplier, group = dice.pick((10, ""), (1, ""), (100, "weekly"), (100, "weekly"))
        roots.append(s.Root(symbol=symbol + "W", multiplier=multiplier, group=group, expiry_count=1, strikes=strikes))
    below_3, from_3 = dice.mostly((1, 1), 0.3, (1, 5), (5, 10))
    return s.ClassSettings(
        symbol=symbol,
        kind=kind,
        price=level,
        roots=tuple(roots),
        algorithm=dice.pick("price-time", "pro-rata"),
        customer_overlay=dice.chance(0.6),
        increment_below_3=below_3 * CENT,
        increment_from_3=from_3 * CENT,
        all_sessions=dice.chance(0.8 if kind == "index" else 0.2),
        floor=dice.chance(0.9),
        complex=_complex(dice, kind),
        coa=s.CoaSettings(
            enabled=dice.chance(0.95),
            period_ms=dice.pick(30, 100, 300),
            capacities=dice.mostly(CAPACITIES, 0.1, ("C", "F", "B")),
            responders=dice.mostly("all", 0.15, "appointed"),
            show_price=dice.chance(0.3),
            show_capacity=dice.chance(0.3),
        ),
        caim=s.CaimSettings(enabled=dice.chance(0.97), period_ms=dice.pick(100, 300), increment=_increment(dice)),
        csam=s.CsamSettings(enabled=dice.chance(0.97), period_ms=dice.pick(100, 300), increment=_increment(dice)),
        stock_option=s.StockOptionSettings(
            increment=dice.pick(1, 1, CENT),
            buffer=dice.mostly(0, 0.3, 2 * CENT),
            allowance=dice.mostly(50 * CENT, 0.3, 0, 5 * CENT),
        ),
        protections=s.ProtectionSettings(drill_through_rest_ms=dice.pick(200, 2000), reasonability=dice.chance(0.5)),
        variance=s.VarianceSettings(root=symbol, algorithm=_algorithm(dice)) if kind == "index" else None,
    )


def _complex(dice, kind):
    closed = dice.chance(0.15)
    return s.ComplexSettings(
        increment=_increment(dice) or CENT,
        max_legging_legs=dice.mostly(16, 0.15, 2, 3),
        any_ratio=dice.chance(0.85),
        index_combos=kind == "index",
        algorithm=_algorithm(dice),
        cob_capacities=tuple(capacity for capacity in CAPACITIES if not closed or capacity not in "MN"),
        market_maker_exception=s.MarketMakerException(cancel_after_ms=300) if closed else None,
        opening_delay_ms=dice.mostly(0, 0.3, 100),
        opening_give_up_ms=dice.pick(0, 300, 300, 30_000),
    )


def _increment(dice):
    return dice.mostly(None, 0.15, CENT, 5 * CENT)


def _algorithm(dice):
    return dice.pick(None, None, "price-time", "pro-rata")

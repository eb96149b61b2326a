"""The configuration as users write it, and what they are told when it is wrong."""

import re

import pytest
from msgspec import inspect

from gateway.errors import UserError
from gateway.settings import SHIPPED, load_config
from gateway.settings.model import Config
from tests.support.process import ROOT

EDIT = """\
# Müller's venue
extends = "default"

[classes.XYZ]
algorithm = "price-time"
price = 101.15
coa.capacities = ["C", "F"]

[sessions.FIRM9]
role = "order-entry"
"""


@pytest.fixture
def load(tmp_path):
    def load_text(content, name="venue.toml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(tmp_path / name)

    return load_text


def test_the_default_venue():
    config = load_config()
    sessions = {each.comp_id: each for each in config.sessions}
    xyz, abc, spx = config.venue.classes
    assert (config.comp_id, config.venue.hours) == ("SPREADPIT", None)
    assert (sessions["MM4"].efids, sessions["MM4"].auction_notices) == (("MM4",), True)
    assert not any(each.has_password or each.cancel_on_disconnect for each in config.sessions)
    assert (xyz.algorithm, xyz.customer_overlay, abc.algorithm, abc.customer_overlay) == (
        *("pro-rata", True),
        *("price-time", False),
    )
    assert xyz.roots[0].strikes == tuple(range(50_000, 2_000_001, 50_000))
    assert spx.complex.increment == 500
    assert load_config("cboe-hours").venue.hours.rth_open.isoformat() == "09:30:00"


@pytest.mark.parametrize(
    "saved",
    [
        EDIT.encode(),
        EDIT.encode("utf-8-sig"),
        EDIT.replace("\n", "\r\n").encode(),
        EDIT.replace("\n", "\r").encode(),
        EDIT.replace("\n", "\r\n").encode("utf-16"),
        EDIT.encode("utf-16-le"),
        EDIT.encode("utf-16-be"),
        EDIT.replace("price-time", "Price_Time").replace("order-entry", "ORDER ENTRY").replace('"C"', '"c"'),
        EDIT.replace("101.15", '"101.15"').replace("default", "Default"),
    ],
    ids=["plain", "bom", "crlf", "cr", "utf-16", "utf-16-le", "utf-16-be", "letter case", "quoted price"],
)
def test_a_file_reads_the_same_however_it_was_saved(load, saved):
    config = load(saved)
    xyz = config.venue.classes[0]
    assert (xyz.algorithm, xyz.price, xyz.coa.capacities) == ("price-time", 1_011_500, ("C", "F"))
    assert xyz.customer_overlay and len(xyz.roots) == 2  # What it does not mention stays.
    assert (config.sessions[-1].comp_id, config.sessions[-1].role) == ("FIRM9", "order-entry")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("clases.XYZ.price = 1", "clases: unknown key; did you mean classes?"),
        ("classes.XYZ.coa.period = 1", "classes.XYZ.coa.period: unknown key; did you mean period_ms?"),
        ("classes.XYZ.coa.period_ms = 501", "period_ms: 501 is not allowed by 5.33(d)(3); use 1 to 500"),
        ("classes.XYZ.caim.period_ms = 99", "period_ms: 99 is not allowed by 5.38(c)(3); use 100 to 1000"),
        ("classes.XYZ.csam.min_contracts = 499", "by 5.40(a)(3); use 500 or more"),
        ("classes.XYZ.complex.increment = 0.015", "use a multiple of 0.01"),
        ("classes.XYZ.price = 1.00001", "use dollars with at most four decimals"),
        ("classes.XYZ.price = nan", "is not a price"),
        ('classes.XYZ.coa.period_ms = "250"', "use a whole number, without quotes"),
        ("classes.XYZ.coa.period_ms = 1e999", "is too large"),
        ('classes.XYZ.algorithm = "fifo"', "'fifo' is not a choice; use one of price-time, pro-rata"),
        ("classes.XYZ.coa = 5", "classes.XYZ.coa: must be a table"),
        ("classes.NEW.price = 5", "classes.NEW.roots: is empty"),
        ("classes.ABC.roots.XYZ.strikes = [5]", "that name belongs to class XYZ"),
        ("classes.XYZ.roots.XYZ.strikes = [{ from = 1, to = 9000, step = 1 }]", "make it hold 1 to 2000"),
        ('members.MM1.appointments = ["XZY"]', "there is no class 'XZY'"),
        ('sessions.FIRM1.broker = "STOCK2"', "did you mean STOCK1?"),
        ("sessions.STOCK1 = false", "brokers.STOCK1: has no session"),
        ('sessions.FIRM1.password_hash = "hunter2"', "the value is not allowed; use the line that `spreadpit hash"),
        ('sessions.FIRM1.password = "hunter2"', "unknown key; did you mean password_"),
        ('risk_limits = [{ firm = "MM1" }]', "risk_limits[1]: limits nothing"),
        ("hours.rth_close = 09:00:00", "hours.rth_close: 09:00:00 is not after rth_open"),
        ("hours = { rth_open = 09:30:00.1, rth_close = 09:30:00.2 }", "hours.rth_close: 09:30:00 is not after"),
        ("classes.S2.roots.SS.strikes = [5]", "classes.S2: is named like a strategy"),
        ("classes.SPX.roots.SPX.expiries = [2027-01-15, 9999-12-31]", "SPX.expiries: 9999-12-31 is past 2099-12-31"),
        ("classes.XYZ.roots.XYZ7.expiries = [2127-01-15]", "classes.XYZ.roots.XYZ7.expiries: 2127-01-15 is past"),
        ("protections.fat_fingre = false", ": protections.fat_fingre: unknown key; did you mean fat_finger?"),
        ("protections.quote_cross = { percent = 5, min = 2, max = 1 }", "quote_cross.min: is above max"),
        ("protections.wide_market.widths = [{ up_to = 5, amount = 1 }]", "wide_market: needs simple_drill_through"),
        ("protections.simple_drill_through = [{ up_to = 5, amount = 0 }]", "simple_drill_through: has an amount of 0"),
        ("comp_id = PIT", ":2: is not valid TOML"),
        ("comp_id = \N{LEFT DOUBLE QUOTATION MARK}PIT", "retype the left double quotation mark"),
        ('comp_id =\N{NO-BREAK SPACE}"PIT"', "retype the no-break space"),
    ],
)
def test_a_fault_names_the_file_the_key_and_the_fix(load, tmp_path, line, message):
    with pytest.raises(UserError) as error:
        load(f'extends = "default"\n{line}\n')
    assert str(error.value).startswith(f"{tmp_path}/venue.toml:")
    assert message in str(error.value) and "hunter2" not in str(error.value)


def test_a_code_page_is_not_guessed(load):
    with pytest.raises(UserError, match=":1: is not UTF-8 text; save the file as UTF-8"):
        load(EDIT.encode("cp1252"))


def test_a_fault_is_blamed_on_the_file_that_holds_it(load, tmp_path):
    (tmp_path / "base.toml").write_text('extends = "default"\nlimits.connections = 0\n')
    with pytest.raises(UserError, match=r"base\.toml: limits\.connections"):
        load('extends = "base.toml"')
    with pytest.raises(UserError, match=r"base\.toml: limits\.connections"):
        load_config(tmp_path / "base.toml", {"away_market": {"mode": "none"}})
    with pytest.raises(UserError, match="leads back to this file"):
        load('extends = "venue.toml"')


def keys(kind):
    if isinstance(kind, inspect.StructType):
        return {key for field in kind.fields for key in (field.name, *keys(field.type))}
    inner = getattr(kind, "types", None) or [getattr(kind, "item_type", getattr(kind, "type", None))]
    return {key for each in inner if each is not None for key in keys(each)}


def test_the_manual_has_every_key_and_its_examples_load(load):
    manual = "".join((ROOT / "docs" / name).read_text() for name in ("configuration.md", "operations.md"))
    never_written = {"venue", "symbol", "efid", "name", "workstations", "bulk_sessions", "session_sizes", "session"}
    never_written |= {"listings", "expiry", "calls", "puts", "stops_ns", "house", "size", "return_ms"}
    documented = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", manual))))
    assert keys(inspect.type_info(Config)) - never_written - documented == set()
    examples = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    assert examples
    for example in examples:
        assert load(example) != load_config(SHIPPED["default"])


@pytest.mark.parametrize("line", ['dialect = "CBOE"', 'sessions.FIRM1.dialect = "Cboe"', 'dialect = " cboe "'])
def test_a_dialect_and_its_defaults_hold_in_any_letter_case(load, line):
    firm = load(f'extends = "default"\n{line}\n').sessions[0]
    assert (firm.comp_id, firm.dialect) == ("FIRM1", "cboe")
    assert firm.cancel_on_disconnect and firm.cancel_gtc_on_disconnect

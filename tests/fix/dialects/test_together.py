"""Sessions of different dialects on one exchange, and what holds in all three."""

import pytest

from gateway.settings import load_config
from tests.fix.roles.market import A, B, expect
from tests.support.peer import Peer

DIALECTS = ("spreadpit", "cboe", "standard")
every_dialect = pytest.mark.parametrize("dialect", DIALECTS)
ORDER = f"55={A}|54=1|38=10|40=2|44=3.10|77=O"


@pytest.mark.parametrize("version", ["4.2", "4.4"])
async def test_they_trade_with_each_other_and_each_drop_copy_speaks_its_own(open_market, version):
    firms = {f"FIRM{number}": {"dialect": each} for number, each in enumerate(DIALECTS, 1)}
    copies = {each.upper()[:4]: {"role": "drop-copy", "dialect": each} for each in DIALECTS}
    market = await open_market("spreadpit", "4.4", {"sessions": firms | copies})
    await market.join(*copies, version=version)
    await market.quote_legs()
    await market.complex("FIRM1", "38=4|54=C|1=one|77=N", market.legs((A, 1), (B, -1)))
    await market.complex("FIRM2", "38=6|44=-2.00|77=O|9303=RL|1=two|439=355", market.legs((A, -1), (B, 1)))
    await market.complex("FIRM3", "47=|528=A|167=|54=1|1=three")
    await market.order("FIRM2", "55=0zzzzz|47=X")
    for name, package in zip(copies, ("48=S1|880=*", "55=T00001|527=*", "527=|880="), strict=True):
        reports = await market.news(name)
        fills = [each for each in reports if each.get(442) == "3" and each[128] != "FIRM3"]
        expect(sorted(fills, key=lambda each: each[32]), f"{package}|1=one|31=2.00", f"{package}|1=two|31=-2.00")
        expect(reports[-1:], "150=8|128=FIRM2")


async def test_orders_outlive_a_change_of_dialect_and_of_version(start_kept, restart):
    venue = await start_kept({"dialect": "standard"})
    firm = await venue.log_on("FIRM1")
    await firm.ask("D", f"11=o|1=acct|528=A|{ORDER.replace('3.10', '1.00')}")
    await firm.log_out()
    firm.version = "4.2"
    await venue.log_on(firm)
    expect(await firm.resend(), "150=0|20=0|1=acct|528=|541=")
    venue = await restart(venue, {"dialect": "cboe", "sessions": {"FIRM1": {"cancel_on_disconnect": False}}})
    firm = await venue.log_on(Peer("FIRM1"), extra="141=Y")
    expect(await firm.ask("F", "11=c|41=o"), "150=4|1=acct|47=C|37=1D0000000001|48=")


@pytest.mark.parametrize(
    ("dialect", "msg_type", "body", "named"),
    [
        ("spreadpit", "D", f"11=o|47=C|{ORDER}|9303=R", "cboe"),
        ("spreadpit", "D", f"11=o|47=C|{ORDER.replace(A, '000001')}", "cboe"),
        ("spreadpit", "F", "11=o|7700=FMNB", "cboe"),
        ("spreadpit", "F", "7700=FM", "cboe"),
        ("spreadpit", "D", f"11=o|528=A|{ORDER}", "standard"),
        ("spreadpit", "D", f"11={'x' * 36}|47=C|{ORDER}", "standard"),
        ("spreadpit", "q", "11=o|530=7", "standard"),
        ("spreadpit", "s", f"548=x|549=1|550=1|552=2|54=1|11=a|38=5|54=2|11=b|38=5|55={A}|40=2|44=3.10", "standard"),
        ("cboe", "D", f"11=o|47=C|{ORDER.removesuffix('|77=O')}", "spreadpit"),
        ("cboe", "g", "335=g|263=0", "standard"),
        ("standard", "URR", "11=u", "spreadpit cboe"),
        ("spreadpit", "D", f"11=o|47=C|{ORDER}|99=1", ""),
        ("standard", "D", f"11=o|{ORDER.replace('38=10', '38=0')}", ""),
    ],
)
async def test_a_refusal_names_the_dialect_that_would_take_the_message(open_market, dialect, msg_type, body, named):
    market = await open_market(dialect, "4.4")
    text = (await market.ask("FIRM1", msg_type, body))[0][58]
    assert [each for each in DIALECTS if f'dialect = "{each}"' in text] == named.split(), text
    assert market.venue.server.sequencer.stats.refusals[-1].session == "FIRM1"


@pytest.mark.parametrize("dialect", ["spreadpit", "cboe"])
async def test_an_option_leg_in_the_standards_tags_is_not_taken_for_stock(open_market, dialect):
    market, spread = await open_market(dialect, "4.4"), "55=XYZ|54=1|38=1|40=2|47=M|555=2"
    await market.controls.nbbo("XYZ", "99.90", "100.10")
    for number, second in enumerate([f"600=XYZ|602={B}|603=8", f"600={B}"]):
        legs = f"600=XYZ|602={A}|603=8|623=100|624=1|{second}|623=1|624=2"
        [report] = await market.ask("FIRM1", "AB", f"11=o{number}|44=90|{spread}|{legs}")
        assert (report[150], 555 in report) == ("8", False) and 'dialect = "standard"' in report[58]
    buy_write = f"600=XYZ|623=100|624=1|600={B}|602={B}|603=8|623=1|624=2"
    expect(await market.ask("FIRM1", "AB", f"11=stock|44=90|{spread}|{buy_write}"), "150=0")


async def test_so_does_a_rejection_of_what_dialects_read_differently(open_market):
    market = await open_market("spreadpit")
    await market.quote_legs()
    advice = '150=8|58=*set dialect = "cboe"*'
    expect(await market.cross("FIRM1", "9040=2|9044=-2.05", "77=O", ["77=O"]), advice, advice)
    stock = market.legs(("XYZ", 100, "608=E"), (A, -1))
    expect(await market.complex("FIRM1", "77=O|22016=C", stock), advice)
    assert "dialect" not in (await market.complex("FIRM1", "77=O|22016=NOBODY", stock))[0][58]


@every_dialect
async def test_a_resent_order_that_has_since_been_renamed_gets_its_status(open_market, dialect):
    market = await open_market(dialect, "4.4")
    await market.ask("FIRM1", "D", f"11=a|47=C|{ORDER}")
    await market.ask("FIRM1", "G", "11=b|41=a|38=9")
    expect(await market.ask("FIRM1", "D", f"97=Y|11=a|47=C|{ORDER}"), "150=I|11=b|38=9")
    assert len(await market.controls.get("/api/orders")) == 1


@every_dialect
async def test_a_multiplier_must_be_the_series_own(open_market, dialect):
    market = await open_market(dialect, "4.4")
    expect(await market.ask("FIRM1", "D", f"11=a|47=C|{ORDER}|231=100.0"), "150=0")
    expect(await market.ask("FIRM1", "D", f"11=b|47=C|{ORDER}|231=10"), f"150=8|58=*(231) is 10*{A} is 100")
    legs = market.legs((A, 1, "614=10"), (B, -1))
    expect(await market.complex("FIRM1", "77=O", legs), f"150=8|58=*(614) is 10*{A} is 100")
    expect(await market.quote(f"55={A}|231=10|132=1|134=1"), "297=5|58=*(231)*")


@every_dialect
async def test_the_series_are_listed(open_market, dialect):
    market = await open_market(dialect, "4.4" if dialect == "standard" else "4.2")
    (listed,) = await market.ask("MD1", "x", "320=l|559=4")
    series = [each["symbol"] for each in await market.controls.get("/api/series")]
    assert sorted(entry[48] for entry in listed.group(146)) == sorted(series)


@every_dialect
async def test_a_response_may_use_the_feeds_ids(open_market, dialect):
    market = await open_market(dialect, "4.4")
    await market.quote_legs()
    await market.complex("FIRM1", "77=O|9303=BS")
    expect(await market.respond("FIRM2", "9370=1A0000000001|55=T00001"), "150=0")
    expect(await market.ask("FIRM2", "G", "11=r2|41=r|9370=1A0000000001|55=T00001|38=5"), "150=5")


@every_dialect
async def test_groups_are_read_as_engines_write_them(open_market, dialect):
    market = await open_market(dialect, "4.2", {"sessions": {"MM1": {"strict": True}}})
    entry = f"55={A}|132=3|134=1|60=20270104-15:00:00|15=USD"
    expect(await market.quote(entry, entry.replace(A, B)), "297=0")
    expect(await market.quote(entry, entry.replace(A, B), name="MM1"), "35=3|371=60")
    legs = f"555=2|600={A}|654=a|623=1|624=1|600={B}|654=b|623=1|624=2"
    expect(await market.ask("FIRM1", "c", f"11=d|320=d|{legs}"), "323=1")


def test_a_session_has_the_exchanges_dialect_unless_it_names_one():
    config = load_config("standard", {"sessions": {"MM1": {"dialect": "cboe"}}})
    spoken = {each.comp_id: (each.dialect, each.cancel_on_disconnect) for each in config.sessions}
    assert [spoken[name] for name in ("FIRM1", "MM1", "BOTFLOW")] == [
        ("standard", False),
        ("cboe", True),
        ("spreadpit", False),
    ]

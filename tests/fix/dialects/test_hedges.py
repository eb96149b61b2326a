"""An order in the stock alone, in each dialect: to its owner, to a drop copy and to a broker's session."""

import pytest

from spreadpit import Controls
from tests.fix.roles.market import expect

pytestmark = pytest.mark.parametrize(
    ("dialect", "version"), [("spreadpit", "4.2"), ("cboe", "4.2"), ("standard", "4.2"), ("standard", "4.4")]
)


@pytest.fixture
async def market(open_market, dialect, version):
    market = await open_market(dialect, version)
    await Controls("127.0.0.1", market.venue.server.http_port).nbbo("XYZ", "99.98", "100.02")
    return market


def stock(dialect, body):
    return f"21=1|55=XYZ|{'' if dialect == 'standard' else '47=M|'}60=20270104-15:00:00|{body}"


@pytest.mark.parametrize("kind", ["CS", "EQ"])
async def test_it_is_filled_at_the_nbbo(market, dialect, kind):
    await market.join("DROP1")
    reports = await market.ask("MM2", "D", stock(dialect, f"11=h|167={kind}|54=5|38=300|40=1"))
    expect(reports, "39=0|11=h|54=5", "39=2|55=XYZ|54=5|32=300|31=99.98")
    expect((await market.news("DROP1"))[-1:], "39=2|55=XYZ|32=300|31=99.98")


async def test_it_waits_and_is_replaced_and_cancelled(market, dialect):
    await market.ask("MM2", "D", stock(dialect, "11=h|167=CS|54=5|38=300|40=2|44=100.10"))
    replaced = await market.ask("MM2", "G", stock(dialect, "11=r|41=h|167=CS|54=5|38=200|40=2|44=100.05"))
    expect(replaced, "150=5|38=200|44=100.05")
    expect(await market.ask("MM2", "F", stock(dialect, "11=c|41=r|54=5|38=200")), "39=4|11=c")


async def test_a_brokers_session_is_sent_it(market, dialect):
    await market.join("STOCK1")
    await market.ask("MM2", "D", stock(dialect, "11=h|167=CS|54=1|38=300|40=1|22016=STOCK1"))
    expect(await market.news("STOCK1"), "35=D|55=XYZ|54=1|38=300|44=100.02")

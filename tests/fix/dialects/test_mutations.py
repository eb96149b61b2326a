"""The default dialect's mutated messages and the other two's own: each is dealt with, within the dictionaries."""

import random

import pytest

from tests.fix.dialects.test_standard import LEGS, RELATED, SERIES
from tests.fix.roles.test_mutations import good_messages, mutate

ROUNDS = 250


def more_messages(client_id, last_id):
    order, sides = f"11={client_id}|54=1|38=5|40=2|77=O", f"552=2|54=1|11={client_id}a|38=9|54=2|11={client_id}b|38=9"
    return [
        ("FIRM1", "D", f"{order}|44=3.10|{SERIES}|47=P|528=A|59=6|432=20270105|18=6"),
        ("FIRM1", "D", f"{order}|44=3.10|55=000001|47=C|7692=SC|7699=1|110=1|111=0|9732=C|109=c|7928=DF|439=1"),
        ("FIRM1", "AB", f"{order}|44=2.05|47=C|{LEGS}"),
        ("FIRM1", "s", f"548=x|549=2|550=1|{sides}|40=2|44=2.10|{LEGS}"),
        ("FIRM1", "c", f"320=d|321=1|{RELATED}"),
        ("FIRM1", "c", "320=d|321=3|55=ABC"),
        ("FIRM1", "G", f"11={client_id}|41={last_id}|38=4|9619=Y|{SERIES}"),
        ("FIRM1", "F", "7700=FBNSP|7695=m|55=XYZ|7698=1|7699=1"),
        ("FIRM1", "x", "320=l|559=0|55=ABC|200=202701|202=100"),
        ("FIRM1", "e", f"324=e|263=1|{SERIES}"),
        ("FIRM1", "g", "335=g|263=1|336=RTH"),
        ("FIRM1", "q", f"11={client_id}|530=1|{SERIES}|54=1"),
        ("FIRM1", "AF", "584=m|585=2|311=XYZ"),
        ("QUOTE1", "Z", f"117=z|298=1|295=1|{SERIES}"),
    ]


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.parametrize("dialect", ["cboe", "standard"])
async def test_mutated_messages(open_market, dialect, version):
    other = {"dialect": "cboe" if dialect == "standard" else "standard"}
    market = await open_market(dialect, version, {"sessions": {"DROP1": other, "BOTTAPE": {"fills_only": False}}})
    rng = random.Random(dialect + version)
    await market.quote_legs()
    await market.join("DROP1", "BOTTAPE", "STOCK1", "PAR1")
    await market.subscribe("*", name="MD2")
    await market.controls.nbbo("XYZ", "99.95", "100.05")
    for number in range(1, ROUNDS):
        ids = f"n{number}", f"n{number - rng.randint(1, 5)}"
        name, msg_type, body = rng.choice([*good_messages(market, *ids), *more_messages(*ids) * 2])
        body = mutate(rng, body)
        answers = await market.ask(name, msg_type, body)
        assert not [answer for answer in answers if "the exchange failed" in answer.get(58)], body
        if number % 100 == 0:
            await market.venue.advance(5000)
    for name in market.peers:
        await market.news(name)
    assert market.venue.server.sequencer.stats.problems["unreported"] == 0

"""Good messages with a few fields changed at random: each is dealt with, and each answer passes the dictionaries."""

import random

from tests.fix.roles.market import A_BY_PARTS, A, B
from tests.support.peer import fields

ROUNDS = 600
ODD_WORDS = """
    0 1 2 3 4 5 6 -1 10 1000 0.5 2.05 -2.05 3.10 .5 5. 999999 1000000 999999999999999999 -999999999999999999
    * [N/A] S1 S2 S0 XYZ XYZ7 SPX SPXVAR270104 XYZ271315C00100000 202701w3 00000101 20270115 20270231
    B C D E F G M N O P X Y BS DL NM AB OC MLEG OPT EQ STOCK1 PAR1 o 20270105-00:00:00 00000101-00:00:00
"""
ODD_VALUES = [*ODD_WORDS.split(), "é", "²", " ", "x" * 300, A, B]
EXTRA_TAGS = [1, 18, 37, 41, 44, 54, 55, 59, 77, 126, 167, 200, 201, 202, 205, 541, 6253, 7700, 7928, 9303, 9370]
EXTRA_TAGS += [9732, 22016, 22017, 22100, 22303, 22624]


def good_messages(market, client_id, last_id):
    stock = market.legs(("XYZ", 100, "608=E"), ("XYZ", -1, "608=OC|611=20270115|612=100"))
    sides = f"552=2|54=1|78=1|80=1000|11={client_id}a|47=C|54=2|78=1|80=1000|11={client_id}b|47=B|9946=FIRM1"
    order = f"11={client_id}|38=5|40=2|47=F"
    return [
        ("FIRM1", "D", f"{order}|54=1|44=3.10|{A_BY_PARTS}"),
        ("FIRM1", "D", f"{order}|54=2|44=3.10|55={A}|22303=D"),
        ("FIRM1", "AB", f"{order}|44=2.05|167=MLEG|{market.spread}"),
        ("FIRM1", "AB", f"{order}|44=96.90|54=1|22016=STOCK1|{stock}"),
        ("FIRM1", "AB", f"{order}|44=96.90|54=2|55=S2|22016=STOCK1"),
        ("FIRM1", "AB", f"{order}|44=2.00|54=2|55=S1|9370=1"),
        ("FIRM1", "As", f"548=x|549=1|38=1000|40=2|44=2.10|9040=2|9044=2.05|{sides}|{market.spread}"),
        ("FIRM1", "s", f"548=x|549=2|38=1000|40=2|44=3.11|55={A}|{sides}"),
        ("FIRM1", "c", f"320=d|{stock}"),
        ("FIRM1", "G", f"11={client_id}|41={last_id}|38=4|40=2|44=2.01"),
        ("FIRM1", "F", f"11={client_id}|41={last_id}"),
        ("FIRM1", "F", f"11={client_id}|7700=AB|7695=m|55=XYZ"),
        ("FIRM1", "H", f"11={last_id}"),
        ("FIRM1", "URR", "11=u|55=XYZ"),
        ("QUOTE1", "i", f"117=q|296=1|302=s|295=1|299=e|{A_BY_PARTS}|132=3.00|133=3.20|134=9|135=9"),
        ("MD1", "V", f"262={client_id}|263=0|264=1|267=1|269=0|146=1|{A_BY_PARTS}"),
        ("FEED1", "S", f"55={B}|132=1.00|133=1.20"),
        ("FEED1", "f", "55=XYZ|326=3|9376=N|1148=90|1149=110|9377=N"),
        ("STOCK1", "8", "11=1|39=2|150=2|31=100|32=500|58=no"),
        ("PAR1", "8", f"11=10|150=F|31=3.10|32=1|9379=9|{market.legs((A, 1, '566=3.10'), (B, -1, '566=1.10'))}"),
    ]


def mutate(rng, body):
    pairs = fields(body)
    for _ in range(rng.choice((0, 1, 1, 1, 2))):
        position = rng.randrange(len(pairs))
        match rng.randrange(4):
            case 0 if len(pairs) > 1:
                del pairs[position]
            case 1:
                pairs.insert(0, (rng.choice(EXTRA_TAGS), rng.choice(ODD_VALUES)))
            case _:
                pairs[position] = (pairs[position][0], rng.choice(ODD_VALUES))
    return "|".join(f"{tag}={value}" for tag, value in pairs)


async def test_mutated_messages(quoted):
    rng = random.Random(quoted.version)
    await quoted.join("DROP1", "STOCK1", "PAR1")
    await quoted.subscribe("*", name="MD2")
    await quoted.controls.nbbo("XYZ", "99.95", "100.05")
    await quoted.complex("FIRM1", "11=n0|9303=BS")
    for number in range(1, ROUNDS):
        name, msg_type, body = rng.choice(good_messages(quoted, f"n{number}", f"n{number - rng.randint(1, 5)}"))
        body = mutate(rng, body)
        answers = await quoted.ask(name, msg_type, body)
        assert answers or name in ("FEED1", "STOCK1", "PAR1") or "7700=" in body, body
        assert not [answer for answer in answers if "the exchange failed" in answer.get(58)], body
        if number % 100 == 0:
            await quoted.venue.advance(5000)
    for name in quoted.peers:
        await quoted.news(name)

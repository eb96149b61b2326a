"""Orders as a Cboe client writes them."""

from tests.fix.roles.market import A, B, amend

SPREAD, FIRST_AUCTION = "T00001", "1A0000000001"


def sessions(**changes):
    return {"sessions": changes}


async def order(market, name, body):
    return await market.order(name, f"77=O|{body}")


async def spread(market, name, body, legs=((A, 1), (B, -1))):
    return await market.complex(name, body, market.legs(*[(*leg[:2], "564=O", *leg[2:]) for leg in legs]))


async def cross(market, body, agency="", contra="", **options):
    return await market.cross("FIRM1", body, amend("77=O", agency), [amend("77=O", contra)], **options)


async def symbol_of(market, series):
    """As a client learns it from the feed."""
    (listed,) = await market.ask("FIRM4", "x", f"320=l|559=0|55={series}")
    return listed[55]

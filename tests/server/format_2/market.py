"""What the folder `moving` is made of: a chain in motion, the house, the binary feeds and a session of each dialect."""

from tests.support.orders import BUY, CALL_100, SELL, legs, simple, spread
from tests.support.venue import Venue

CALL, PUT, FAR_CALL = "OWN270115C00050000", "OWN270115P00050000", "OWN270115C00055000"
MARKET = {"chains": "chain.csv", "motion": "random", "seed": 7}


async def trade_on_a_chain(venue: Venue) -> None:
    """The clock stands, so every price is the file's. The orders get the ids 1 to 6."""
    firm, cboe, standard, held = [await venue.log_on(name) for name in ("FIRM1", "CBOE1", "STANDARD1", "HELD1")]
    post = venue.controls.post
    _, fill = await firm.ask("D", simple("lifts", BUY, 3, "1.20", symbol=CALL))
    await post(f"/api/trades/{fill[17]}/correct", price="1.15")
    await cboe.ask("D", "116=DESK|" + simple("cboe", BUY, 2, "1.05", "47=C|77=O|59=1|439=CLRG", PUT))
    await standard.ask("D", f"11=standard|55=OWN|48={PUT}|22=8|54=1|38=4|40=2|44=1.00|59=1|528=A|1=ACCOUNT")
    await firm.ask("AB", spread("straddle", SELL, 1, "9.00", "47=F|9303=BL|59=1", legs((CALL, 1), (PUT, 1))))
    await post("/api/sessions/HELD1/hold")
    await held.ask("D", simple("held", BUY, 1, "0.05", "47=F|59=3", PUT))
    await cboe.ask("D", simple("purged", BUY, 1, "0.05", "47=C|77=O", CALL_100))
    await cboe.ask("F", "11=lockout|55=XYZ|7700=FML")
    await post("/api/market", symbol="XYZ", price="120", volatility_points=5)
    await venue.controls.nbbo(FAR_CALL, "0.05", "0.50")

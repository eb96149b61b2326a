"""A small audited market for tests. Call A is 3.00 x 3.20 and call B 1.00 x 1.20, so +A -B is 1.80 x 2.20."""

from datetime import UTC, datetime

from msgspec import structs

from exchange.model import commands, events
from exchange.model.instruments import Leg
from exchange.model.prices import BUY, DOLLAR, MILLISECOND, SECOND, SELL
from exchange.model.settings import ClassSettings, Root, VenueSettings
from exchange.model.terms import NewOrder
from tests.audit.audited import Audited

A, B = "XYZ270115C00100000", "XYZ270115C00105000"
SPREAD = (Leg(A, BUY, 1), Leg(B, SELL, 1))
BUY_WRITE = (Leg(A, SELL, 1), Leg("XYZ", BUY, 100))


def price(dollars):
    return None if dollars is None else round(dollars * DOLLAR)


def configure(**settings):
    root = Root(symbol="XYZ", expiry_count=1, strikes=(100 * DOLLAR, 105 * DOLLAR))
    return commands.Configure(VenueSettings(classes=(ClassSettings(symbol="XYZ", **{"roots": (root,)} | settings),)))


def order(name, quantity, dollars, what=SPREAD, **terms):
    """A sale has a negative quantity. The name is also the order's session and EFID."""
    side, where = BUY if quantity > 0 else SELL, {"symbol" if isinstance(what, str) else "legs": what}
    return structs.replace(NewOrder(name, name, name, "F", side, abs(quantity), price(dollars), **where), **terms)


def cross(kind, quantity, dollars, what=SPREAD, capacity="F", name="", **election):
    agency = order("agency" + name, quantity, dollars, what, capacity="C")
    return commands.NewCross(
        kind, agency, (order("contra" + name, -quantity, dollars, what, capacity=capacity),), **election
    )


def quote(symbol, bid, offer, **terms):
    entry = commands.QuoteEntry(symbol, price(bid), 100, price(offer), 100)
    return commands.MassQuote("MM", "quote", "MM", (entry,), **terms)


def away(symbol, bid, offer):
    return commands.AwayQuote(symbol, price(bid), price(offer))


def move(a, b, size=0, stock=None):
    """New away quotes for A and B, each a bid and an offer in cents."""
    quotes = [commands.StrikeQuote(int(symbol[-8:]), *cents, size, size) for symbol, cents in ((A, a), (B, b))]
    return commands.Move("XYZ", stock, ((A[:-8], tuple(quotes)),))


def cancel(name):
    return commands.Cancel(name, "cancel", name)


class Desk(Audited):
    def __init__(self, **settings):
        super().__init__()
        self.now_ns = int(datetime(2027, 1, 4, 15, 0, 1, tzinfo=UTC).timestamp()) * SECOND
        self.events = []
        self.send(configure(**settings), away("XYZ", 99.98, 100.02), quote(A, 3.00, 3.20), quote(B, 1.00, 1.20))

    def send(self, *sent):
        for command in sent:
            self.events += self.apply(command, self.now_ns)

    def wait(self, milliseconds=100):
        self.now_ns += milliseconds * MILLISECOND
        self.send(commands.Tick())

    def seen(self, kind):
        return [event for event in self.events if isinstance(event, kind)]

    def fills(self, name):
        """Each quantity, with its price in dollars."""
        return [
            (fill.quantity, fill.price / DOLLAR) for fill in self.seen(events.Filled) if fill.terms.client_id == name
        ]

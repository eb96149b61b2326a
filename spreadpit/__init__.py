"""The Python client of the exchange.

Names load on first use, because pytest imports this package for its plugin in every project that has it installed.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from spreadpit.book import Book as Book
    from spreadpit.chain import Chain as Chain
    from spreadpit.client import Client as Client
    from spreadpit.controls import Controls as Controls
    from spreadpit.errors import ConnectError as ConnectError
    from spreadpit.errors import Disconnected as Disconnected
    from spreadpit.errors import Rejected as Rejected
    from spreadpit.errors import SpreadpitError as SpreadpitError
    from spreadpit.instruments import Leg as Leg
    from spreadpit.instruments import Series as Series
    from spreadpit.instruments import Spread as Spread
    from spreadpit.instruments import Stock as Stock
    from spreadpit.instruments import call as call
    from spreadpit.instruments import put as put
    from spreadpit.message import Message as Message
    from spreadpit.orders import Cross as Cross
    from spreadpit.orders import Fill as Fill
    from spreadpit.orders import LegFill as LegFill
    from spreadpit.orders import Order as Order
    from spreadpit.positions import Position as Position
    from spreadpit.reports import Auction as Auction
    from spreadpit.reports import Report as Report
    from spreadpit.requests import Quote as Quote
    from spreadpit.session import Session as Session
    from spreadpit.testing import Exchange as Exchange
else:
    _MODULES = {
        "book": "Book",
        "chain": "Chain",
        "client": "Client",
        "controls": "Controls",
        "errors": "ConnectError Disconnected Rejected SpreadpitError",
        "instruments": "Leg Series Spread Stock call put",
        "message": "Message",
        "orders": "Cross Fill LegFill Order",
        "positions": "Position",
        "reports": "Auction Report",
        "requests": "Quote",
        "session": "Session",
        "testing": "Exchange",
    }
    _HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
    __all__ = sorted(_HOMES)

    def __getattr__(name):
        if name == "sync":
            return import_module(".sync", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__():
        return __all__

"""The Python client of the exchange, installed as `spreadpit`.

Names load on first use, because pytest imports this package for its plugin in every project that has it installed.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .client import Client as Client
    from .controls import Controls as Controls
    from .errors import ConnectError as ConnectError
    from .errors import Disconnected as Disconnected
    from .errors import Rejected as Rejected
    from .errors import SpreadpitError as SpreadpitError
    from .instruments import Leg as Leg
    from .instruments import Series as Series
    from .instruments import Spread as Spread
    from .instruments import Stock as Stock
    from .instruments import call as call
    from .instruments import put as put
    from .message import Message as Message
    from .orders import Cross as Cross
    from .orders import Fill as Fill
    from .orders import LegFill as LegFill
    from .orders import Order as Order
    from .reports import Auction as Auction
    from .reports import Report as Report
    from .requests import Quote as Quote
    from .session import Session as Session
    from .testing import Exchange as Exchange
else:
    _MODULES = {
        "client": "Client",
        "controls": "Controls",
        "errors": "ConnectError Disconnected Rejected SpreadpitError",
        "instruments": "Leg Series Spread Stock call put",
        "message": "Message",
        "orders": "Cross Fill LegFill Order",
        "reports": "Auction Report",
        "requests": "Quote",
        "session": "Session",
        "testing": "Exchange",
    }
    _HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
    __all__ = sorted(_HOMES)

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)

    def __dir__():
        return __all__

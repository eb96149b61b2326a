"""The default dialect. The other two extend its parts, and override only what they spell differently."""

from collections.abc import Callable, Mapping
from typing import Final, NamedTuple

from gateway.fix.dialects.spreadpit.answers import AnswerWriter
from gateway.fix.dialects.spreadpit.changes import ChangeReader
from gateway.fix.dialects.spreadpit.crosses import CrossReader
from gateway.fix.dialects.spreadpit.echoes import Echoes
from gateway.fix.dialects.spreadpit.instructions import Instructions
from gateway.fix.dialects.spreadpit.market_data import MarketDataWriter
from gateway.fix.dialects.spreadpit.names import Names
from gateway.fix.dialects.spreadpit.notices import NoticeWriter
from gateway.fix.dialects.spreadpit.orders import OrderReader
from gateway.fix.dialects.spreadpit.quotes import QuoteReader
from gateway.fix.dialects.spreadpit.reports import ReportWriter
from gateway.fix.dialects.spreadpit.routed import RoutedOrderWriter
from gateway.fix.dialects.versions import convert
from gateway.fix.protocol import FIX42, FIX44

_TYPES: Final = frozenset({"D", "AB", "As", "s", "c", "F", "G", "AC", "H", "URR", "i", "x", "V", "S", "f", "8"})


class Parts(NamedTuple):
    """What makes up a dialect."""

    message_types: Mapping[str, frozenset[str]]
    """By version, those that a client may send if its role has a use for them."""
    market_data_types: frozenset[str]
    """Of those, the ones that a market-data session may send."""
    restate: Callable[[str, str, str, str], str]
    """Gives a stored body again, for a client that has changed version since."""
    names: type[Names]
    echoes: type[Echoes]
    instructions: type[Instructions]
    orders: type[OrderReader]
    crosses: type[CrossReader]
    changes: type[ChangeReader]
    quotes: type[QuoteReader]
    reports: type[ReportWriter]
    answers: type[AnswerWriter]
    notices: type[NoticeWriter]
    market_data: type[MarketDataWriter]
    routed: type[RoutedOrderWriter]


PARTS: Final[Parts] = Parts(
    {FIX42: _TYPES, FIX44: _TYPES},
    frozenset({"V", "x"}),
    convert,
    Names,
    Echoes,
    Instructions,
    OrderReader,
    CrossReader,
    ChangeReader,
    QuoteReader,
    ReportWriter,
    AnswerWriter,
    NoticeWriter,
    MarketDataWriter,
    RoutedOrderWriter,
)

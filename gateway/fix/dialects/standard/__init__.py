"""FIX 4.4 and 4.2 as published. It sends no tag of ours or Cboe's, and reads them all the same."""

from typing import Final

from gateway.fix.dialects import spreadpit
from gateway.fix.dialects.standard.answers import StandardAnswerWriter
from gateway.fix.dialects.standard.echoes import StandardEchoes
from gateway.fix.dialects.standard.names import StandardNames
from gateway.fix.dialects.standard.notices import (
    StandardMarketDataWriter,
    StandardNoticeWriter,
    StandardRoutedOrderWriter,
)
from gateway.fix.dialects.standard.orders import (
    StandardChangeReader,
    StandardCrossReader,
    StandardInstructions,
    StandardOrderReader,
)
from gateway.fix.dialects.standard.reports import StandardReportWriter, restate
from gateway.fix.protocol import FIX42, FIX44

_ON_42: Final = frozenset({"D", "c", "F", "G", "H", "i", "Z", "e", "g", "V", "S", "f", "8"})

PARTS: Final[spreadpit.Parts] = spreadpit.PARTS._replace(
    message_types={FIX42: _ON_42, FIX44: _ON_42 | {"AB", "AC", "s", "q", "AF", "x"}},
    market_data_types=frozenset({"V", "x", "c", "e", "g"}),
    restate=restate,
    names=StandardNames,
    echoes=StandardEchoes,
    instructions=StandardInstructions,
    orders=StandardOrderReader,
    crosses=StandardCrossReader,
    changes=StandardChangeReader,
    reports=StandardReportWriter,
    answers=StandardAnswerWriter,
    notices=StandardNoticeWriter,
    market_data=StandardMarketDataWriter,
    routed=StandardRoutedOrderWriter,
)

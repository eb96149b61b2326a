"""Cboe's US options FIX, as its public descriptions have it. docs/fix/cboe.md says what is inferred."""

from typing import Final

from gateway.fix.dialects import spreadpit
from gateway.fix.dialects.cboe.answers import CboeAnswerWriter
from gateway.fix.dialects.cboe.changes import CboeChangeReader
from gateway.fix.dialects.cboe.crosses import CboeCrossReader
from gateway.fix.dialects.cboe.echoes import CboeEchoes
from gateway.fix.dialects.cboe.instructions import CboeInstructions
from gateway.fix.dialects.cboe.names import CboeNames
from gateway.fix.dialects.cboe.notices import CboeMarketDataWriter, CboeNoticeWriter, CboeRoutedOrderWriter
from gateway.fix.dialects.cboe.orders import CboeOrderReader
from gateway.fix.dialects.cboe.reports import CboeReportWriter

PARTS: Final[spreadpit.Parts] = spreadpit.PARTS._replace(
    names=CboeNames,
    echoes=CboeEchoes,
    instructions=CboeInstructions,
    orders=CboeOrderReader,
    crosses=CboeCrossReader,
    changes=CboeChangeReader,
    reports=CboeReportWriter,
    answers=CboeAnswerWriter,
    notices=CboeNoticeWriter,
    market_data=CboeMarketDataWriter,
    routed=CboeRoutedOrderWriter,
)

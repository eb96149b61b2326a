"""The tags that are read, under the names by which refusals cite them.

They are plain numbers, since looking up a member of an enum takes longer than the read that it serves.
"""

from typing import Final

Account: Final = 1
ClOrdID: Final = 11
CumQty: Final = 14
ExecInst: Final = 18
LastPx: Final = 31
LastQty: Final = 32
OrderID: Final = 37
OrderQty: Final = 38
OrdStatus: Final = 39
OrdType: Final = 40
OrigClOrdID: Final = 41
Price: Final = 44
OrderCapacity: Final = 47
SecurityID: Final = 48
Side: Final = 54
Symbol: Final = 55
Text: Final = 58
TimeInForce: Final = 59
TransactTime: Final = 60
OpenClose: Final = 77
NoAllocs: Final = 78
AllocQty: Final = 80
OnBehalfOfCompID: Final = 115
QuoteID: Final = 117
ExpireTime: Final = 126
BidPx: Final = 132
OfferPx: Final = 133
BidSize: Final = 134
OfferSize: Final = 135
NoRelatedSym: Final = 146
ExecType: Final = 150
SecurityType: Final = 167
MaturityMonthYear: Final = 200
PutOrCall: Final = 201
StrikePrice: Final = 202
MaturityDay: Final = 205
ContractMultiplier: Final = 231
MDReqID: Final = 262
SubscriptionRequestType: Final = 263
MarketDepth: Final = 264
MDUpdateType: Final = 265
AggregatedBook: Final = 266
NoMDEntryTypes: Final = 267
MDEntryType: Final = 269
NoQuoteEntries: Final = 295
NoQuoteSets: Final = 296
QuoteEntryID: Final = 299
QuoteSetID: Final = 302
SecurityReqID: Final = 320
SecurityTradingStatus: Final = 326
CFICode: Final = 461
MaturityDate: Final = 541
CrossID: Final = 548
CrossType: Final = 549
NoSides: Final = 552
NoLegs: Final = 555
LegPositionEffect: Final = 564
LegPrice: Final = 566
LegSymbol: Final = 600
LegCFICode: Final = 608
LegMaturityDate: Final = 611
LegStrikePrice: Final = 612
LegContractMultiplier: Final = 614
LegRatioQty: Final = 623
LegSide: Final = 624
LegRefID: Final = 654
OrdStatusReqID: Final = 790
LowLimitPrice: Final = 1148
HighLimitPrice: Final = 1149
DrillThruProtection: Final = 6253
MassCancelID: Final = 7695
MassCancelInst: Final = 7700
PreventMatch: Final = 7928
AutoMatch: Final = 9040
AutoMatchPrice: Final = 9044
RoutingInst: Final = 9303
AuctionID: Final = 9370
LimitUpLimitDownState: Final = 9376
RegShoActive: Final = 9377
ContraOrderID: Final = 9379
AttributedQuote: Final = 9732
LastPriority: Final = 9849
EFID: Final = 9946
StockBroker: Final = 22016
SessionEligibility: Final = 22017
LegPositionEffects: Final = 22019
FloorDestination: Final = 22100
FloorRoutingInst: Final = 22303
StockLegShortSale: Final = 22624

# Instructions that the exchange does not carry out
StopPx: Final = 99
MinQty: Final = 110
MaxFloor: Final = 111
CashOrderQty: Final = 152
EffectiveTime: Final = 168
MaxShow: Final = 210
PegDifference: Final = 211
TradingSessionID: Final = 336
ValidUntilTime: Final = 62
QuoteSetValidUntilTime: Final = 367
DiscretionInst: Final = 388
DiscretionOffset: Final = 389
ExpireDate: Final = 432
OrderPercent: Final = 516
TargetStrategy: Final = 847
TriggerType: Final = 1100
DisplayQty: Final = 1138
RiskReset: Final = 7692
DisplayRange: Final = 8020
RoutStrategy: Final = 9400
DisplayIndicator: Final = 9479
DiscretionAmount: Final = 9622

_NAMES: Final = {tag: name for name, tag in dict(globals()).items() if isinstance(tag, int)}


def label(tag: int) -> str:
    return f"{_NAMES[tag]} ({tag})"

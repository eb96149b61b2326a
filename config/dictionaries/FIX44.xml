<?xml version="1.0" encoding="UTF-8"?>
<!-- The Spreadpit dialect of FIX 4.4. The exchange validates against this file; docs/fix/spreadpit.md explains it. -->
<fix type="FIX" major="4" minor="4" servicepack="0">
  <header>
    <field name="BeginString" required="Y"/>
    <field name="BodyLength" required="Y"/>
    <field name="MsgType" required="Y"/>
    <field name="MsgSeqNum" required="Y"/>
    <field name="SenderCompID" required="Y"/>
    <field name="SendingTime" required="Y"/>
    <field name="TargetCompID" required="Y"/>
    <field name="PossDupFlag" required="N"/>
    <field name="SenderSubID" required="N"/>
    <field name="TargetSubID" required="N"/>
    <field name="SecureDataLen" required="N"/>
    <field name="SecureData" required="N"/>
    <field name="PossResend" required="N"/>
    <field name="OnBehalfOfCompID" required="N"/>
    <field name="OnBehalfOfSubID" required="N"/>
    <field name="OrigSendingTime" required="N"/>
    <field name="DeliverToCompID" required="N"/>
    <field name="DeliverToSubID" required="N"/>
    <field name="SenderLocationID" required="N"/>
    <field name="TargetLocationID" required="N"/>
    <field name="OnBehalfOfLocationID" required="N"/>
    <field name="DeliverToLocationID" required="N"/>
    <field name="XmlDataLen" required="N"/>
    <field name="XmlData" required="N"/>
    <field name="MessageEncoding" required="N"/>
    <field name="LastMsgSeqNumProcessed" required="N"/>
  </header>
  <trailer>
    <field name="SignatureLength" required="N"/>
    <field name="Signature" required="N"/>
    <field name="CheckSum" required="Y"/>
  </trailer>
  <messages>
    <message name="Heartbeat" msgtype="0" msgcat="admin">
      <field name="TestReqID" required="N"/>
    </message>
    <message name="TestRequest" msgtype="1" msgcat="admin">
      <field name="TestReqID" required="Y"/>
    </message>
    <message name="ResendRequest" msgtype="2" msgcat="admin">
      <field name="BeginSeqNo" required="Y"/>
      <field name="EndSeqNo" required="Y"/>
    </message>
    <message name="Reject" msgtype="3" msgcat="admin">
      <field name="RefSeqNum" required="Y"/>
      <field name="RefTagID" required="N"/>
      <field name="RefMsgType" required="N"/>
      <field name="SessionRejectReason" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message name="SequenceReset" msgtype="4" msgcat="admin">
      <field name="GapFillFlag" required="N"/>
      <field name="NewSeqNo" required="Y"/>
    </message>
    <message name="Logout" msgtype="5" msgcat="admin">
      <component name="FreeText" required="N"/>
    </message>
    <message name="Logon" msgtype="A" msgcat="admin">
      <field name="EncryptMethod" required="Y"/>
      <field name="HeartBtInt" required="Y"/>
      <field name="RawDataLength" required="N"/>
      <field name="RawData" required="N"/>
      <field name="ResetSeqNumFlag" required="N"/>
      <field name="MaxMessageSize" required="N"/>
      <field name="Username" required="N"/>
      <field name="Password" required="N"/>
      <field name="NextExpectedMsgSeqNum" required="N"/>
      <field name="TestMessageIndicator" required="N"/>
      <group name="NoMsgTypes" required="N">
        <field name="RefMsgType" required="N"/>
        <field name="MsgDirection" required="N"/>
      </group>
    </message>
    <message name="BusinessMessageReject" msgtype="j" msgcat="app">
      <field name="RefSeqNum" required="N"/>
      <field name="RefMsgType" required="Y"/>
      <field name="BusinessRejectRefID" required="N"/>
      <field name="BusinessRejectReason" required="Y"/>
      <component name="FreeText" required="N"/>
    </message>
    <message name="NewOrderSingle" msgtype="D" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Currency" required="N"/>
      <component name="Instructions" required="N"/>
      <component name="Unsupported" required="N"/>
      <component name="FloorDetails" required="N"/>
      <field name="ContraBroker" required="N"/>
      <field name="RuleParagraph" required="N"/>
      <field name="StockLegShortSale" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message name="NewOrderMultileg" msgtype="AB" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="Y"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Currency" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="LegPositionEffects" required="N"/>
      <field name="StockLegShortSale" required="N"/>
      <component name="Instructions" required="N"/>
      <component name="Unsupported" required="N"/>
      <component name="FloorDetails" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Legs" required="N"/>
    </message>
    <message name="NewOrderCrossMultileg" msgtype="As" msgcat="app">
      <component name="Instrument" required="N"/>
      <component name="Instructions" required="N"/>
      <component name="Unsupported" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Cross" required="Y"/>
      <component name="Legs" required="N"/>
    </message>
    <message name="NewOrderCross" msgtype="s" msgcat="app">
      <component name="Instrument" required="N"/>
      <component name="Instructions" required="N"/>
      <component name="Unsupported" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Cross" required="Y"/>
    </message>
    <message name="OrderCancelRequest" msgtype="F" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Account" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="MassCancelID" required="N"/>
      <field name="MassCancelInst" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message name="OrderCancelReplaceRequest" msgtype="G" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="StockLegShortSale" required="N"/>
      <component name="Instructions" required="N"/>
      <component name="Unsupported" required="N"/>
      <component name="FloorDetails" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Legs" required="N"/>
    </message>
    <message name="MultilegOrderCancelReplace" msgtype="AC" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="StockLegShortSale" required="N"/>
      <component name="Instructions" required="N"/>
      <component name="Unsupported" required="N"/>
      <component name="FloorDetails" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Legs" required="N"/>
    </message>
    <message name="OrderStatusRequest" msgtype="H" msgcat="app">
      <field name="ClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="Account" required="N"/>
      <field name="OrdStatusReqID" required="N"/>
    </message>
    <message name="ExecutionReport" msgtype="8" msgcat="app">
      <component name="Report" required="N"/>
      <component name="Instructions" required="N"/>
      <field name="CxlQty" required="N"/>
      <field name="OrdRejReason" required="N"/>
      <field name="ExecRestatementReason" required="N"/>
      <field name="MassCancelID" required="N"/>
      <field name="CancelledOrderCount" required="N"/>
      <field name="LegReportCount" required="N"/>
      <field name="ContraOrderID" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Legs" required="N"/>
      <field name="OrdStatusReqID" required="N"/>
    </message>
    <message name="OrderCancelReject" msgtype="9" msgcat="app">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="Y"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejResponseTo" required="Y"/>
      <field name="CxlRejReason" required="N"/>
      <field name="TransactTime" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message name="TradeCancelCorrect" msgtype="UCC" msgcat="app">
      <field name="ExecRefID" required="Y"/>
      <component name="Report" required="N"/>
      <component name="Instructions" required="N"/>
    </message>
    <message name="RiskResetRequest" msgtype="URR" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="N"/>
    </message>
    <message name="RiskResetAck" msgtype="URA" msgcat="app">
      <field name="ClOrdID" required="Y"/>
      <field name="Symbol" required="N"/>
    </message>
    <message name="SecurityDefinitionRequest" msgtype="c" msgcat="app">
      <field name="SecurityReqID" required="N"/>
      <field name="ClOrdID" required="N"/>
      <field name="SecurityRequestType" required="N"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="TransactTime" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Legs" required="N"/>
    </message>
    <message name="SecurityDefinition" msgtype="d" msgcat="app">
      <field name="SecurityReqID" required="N"/>
      <field name="ClOrdID" required="N"/>
      <field name="SecurityResponseID" required="Y"/>
      <field name="SecurityResponseType" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="Side" required="N"/>
      <field name="TransactTime" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Legs" required="N"/>
    </message>
    <message name="VariancePortfolio" msgtype="UVP" msgcat="app">
      <field name="SecurityID" required="Y"/>
      <field name="UnderlyingSymbol" required="Y"/>
      <field name="MaturityDate" required="Y"/>
      <field name="StrikePrice" required="Y"/>
      <field name="ContractMultiplier" required="Y"/>
      <group name="NoRelatedSym" required="Y">
        <field name="Symbol" required="Y"/>
      </group>
    </message>
    <message name="MassQuote" msgtype="i" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="TransactTime" required="N"/>
      <component name="Instructions" required="N"/>
      <group name="NoQuoteSets" required="Y">
        <field name="QuoteSetID" required="Y"/>
        <field name="UnderlyingSymbol" required="N"/>
        <field name="TotNoQuoteEntries" required="N"/>
        <group name="NoQuoteEntries" required="Y">
          <field name="QuoteEntryID" required="Y"/>
          <component name="Instrument" required="N"/>
          <field name="BidPx" required="N"/>
          <field name="OfferPx" required="N"/>
          <field name="BidSize" required="N"/>
          <field name="OfferSize" required="N"/>
        </group>
      </group>
    </message>
    <message name="MassQuoteAcknowledgement" msgtype="b" msgcat="app">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteStatus" required="Y"/>
      <field name="Text" required="N"/>
      <group name="NoQuoteSets" required="N">
        <field name="QuoteSetID" required="Y"/>
        <group name="NoQuoteEntries" required="N">
          <field name="QuoteEntryID" required="Y"/>
          <field name="Symbol" required="N"/>
          <field name="QuoteEntryRejectReason" required="N"/>
          <field name="Text" required="N"/>
        </group>
      </group>
    </message>
    <message name="QuoteRequest" msgtype="R" msgcat="app">
      <field name="QuoteReqID" required="Y"/>
      <field name="AuctionID" required="Y"/>
      <field name="AuctionKind" required="Y"/>
      <field name="RuleParagraph" required="N"/>
      <field name="TransactTime" required="N"/>
      <group name="NoRelatedSym" required="Y">
        <field name="Symbol" required="Y"/>
        <field name="SecurityType" required="N"/>
        <field name="Side" required="N"/>
        <field name="OrderQty" required="N"/>
        <field name="Price" required="N"/>
        <field name="OrderCapacity" required="N"/>
        <field name="EFID" required="N"/>
        <field name="ExpireTime" required="N"/>
        <field name="BidPx" required="N"/>
        <field name="OfferPx" required="N"/>
        <component name="Legs" required="N"/>
      </group>
    </message>
    <message name="AuctionEnd" msgtype="UAE" msgcat="app">
      <field name="AuctionID" required="Y"/>
      <field name="AuctionKind" required="Y"/>
      <field name="Symbol" required="Y"/>
      <field name="CumQty" required="Y"/>
      <field name="AvgPx" required="Y"/>
      <field name="Text" required="N"/>
      <field name="RuleParagraph" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <message name="SecurityListRequest" msgtype="x" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityListRequestType" required="Y"/>
      <component name="Instrument" required="N"/>
      <field name="SubscriptionRequestType" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message name="SecurityList" msgtype="y" msgcat="app">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityResponseID" required="Y"/>
      <field name="SecurityRequestResult" required="Y"/>
      <field name="TotNoRelatedSym" required="N"/>
      <field name="LastFragment" required="N"/>
      <group name="NoRelatedSym" required="N">
        <field name="Symbol" required="Y"/>
        <field name="SecurityID" required="N"/>
        <field name="SecurityIDSource" required="N"/>
        <field name="SecurityType" required="N"/>
        <field name="MaturityMonthYear" required="N"/>
        <field name="MaturityDay" required="N"/>
        <field name="MaturityDate" required="N"/>
        <field name="PutOrCall" required="N"/>
        <field name="StrikePrice" required="N"/>
        <field name="ContractMultiplier" required="N"/>
        <component name="Legs" required="N"/>
      </group>
    </message>
    <message name="MarketDataRequest" msgtype="V" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="SubscriptionRequestType" required="Y"/>
      <field name="MarketDepth" required="N"/>
      <field name="MDUpdateType" required="N"/>
      <field name="AggregatedBook" required="N"/>
      <group name="NoMDEntryTypes" required="N">
        <field name="MDEntryType" required="Y"/>
      </group>
      <group name="NoRelatedSym" required="N">
        <component name="Instrument" required="N"/>
      </group>
    </message>
    <message name="MarketDataSnapshotFullRefresh" msgtype="W" msgcat="app">
      <field name="MDReqID" required="N"/>
      <field name="Symbol" required="Y"/>
      <field name="SecurityTradingStatus" required="N"/>
      <field name="LastRptRequested" required="N"/>
      <group name="NoMDEntries" required="Y">
        <field name="MDEntryType" required="Y"/>
        <field name="MDEntryPx" required="N"/>
        <field name="MDEntrySize" required="N"/>
        <field name="NumberOfOrders" required="N"/>
        <field name="PriorityCustomerSize" required="N"/>
      </group>
    </message>
    <message name="MarketDataIncrementalRefresh" msgtype="X" msgcat="app">
      <field name="MDReqID" required="N"/>
      <group name="NoMDEntries" required="Y">
        <field name="MDUpdateAction" required="Y"/>
        <field name="MDEntryType" required="N"/>
        <field name="Symbol" required="N"/>
        <field name="MDEntryPx" required="N"/>
        <field name="MDEntrySize" required="N"/>
        <field name="NumberOfOrders" required="N"/>
        <field name="PriorityCustomerSize" required="N"/>
        <field name="TrdMatchID" required="N"/>
        <field name="TradeVenue" required="N"/>
      </group>
    </message>
    <message name="MarketDataRequestReject" msgtype="Y" msgcat="app">
      <field name="MDReqID" required="Y"/>
      <field name="MDReqRejReason" required="N"/>
      <field name="Text" required="N"/>
    </message>
    <message name="SecurityStatus" msgtype="f" msgcat="app">
      <component name="Instrument" required="N"/>
      <field name="SecurityTradingStatus" required="N"/>
      <field name="TradingSessionID" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="LowLimitPrice" required="N"/>
      <field name="HighLimitPrice" required="N"/>
      <field name="RuleParagraph" required="N"/>
      <field name="LimitUpLimitDownState" required="N"/>
      <field name="RegShoActive" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message name="Quote" msgtype="S" msgcat="app">
      <field name="QuoteID" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="BidPx" required="N"/>
      <field name="OfferPx" required="N"/>
      <field name="BidSize" required="N"/>
      <field name="OfferSize" required="N"/>
      <field name="TransactTime" required="N"/>
    </message>
    <!-- The other standard messages are not supported: each gets a BusinessMessageReject. -->
    <message name="IOI" msgtype="6" msgcat="app"><field name="Text" required="N"/></message>
    <message name="Advertisement" msgtype="7" msgcat="app"><field name="Text" required="N"/></message>
    <message name="News" msgtype="B" msgcat="app"><field name="Text" required="N"/></message>
    <message name="Email" msgtype="C" msgcat="app"><field name="Text" required="N"/></message>
    <message name="NewOrderList" msgtype="E" msgcat="app"><field name="Text" required="N"/></message>
    <message name="AllocationInstruction" msgtype="J" msgcat="app"><field name="Text" required="N"/></message>
    <message name="ListCancelRequest" msgtype="K" msgcat="app"><field name="Text" required="N"/></message>
    <message name="ListExecute" msgtype="L" msgcat="app"><field name="Text" required="N"/></message>
    <message name="ListStatusRequest" msgtype="M" msgcat="app"><field name="Text" required="N"/></message>
    <message name="ListStatus" msgtype="N" msgcat="app"><field name="Text" required="N"/></message>
    <message name="AllocationInstructionAck" msgtype="P" msgcat="app"><field name="Text" required="N"/></message>
    <message name="DontKnowTrade" msgtype="Q" msgcat="app"><field name="Text" required="N"/></message>
    <message name="SettlementInstructions" msgtype="T" msgcat="app"><field name="Text" required="N"/></message>
    <message name="QuoteCancel" msgtype="Z" msgcat="app"><field name="Text" required="N"/></message>
    <message name="QuoteStatusRequest" msgtype="a" msgcat="app"><field name="Text" required="N"/></message>
    <message name="SecurityStatusRequest" msgtype="e" msgcat="app"><field name="Text" required="N"/></message>
    <message name="TradingSessionStatusRequest" msgtype="g" msgcat="app"><field name="Text" required="N"/></message>
    <message name="TradingSessionStatus" msgtype="h" msgcat="app"><field name="Text" required="N"/></message>
    <message name="BidRequest" msgtype="k" msgcat="app"><field name="Text" required="N"/></message>
    <message name="BidResponse" msgtype="l" msgcat="app"><field name="Text" required="N"/></message>
    <message name="ListStrikePrice" msgtype="m" msgcat="app"><field name="Text" required="N"/></message>
    <message name="RegistrationInstructions" msgtype="o" msgcat="app"><field name="Text" required="N"/></message>
    <message name="RegistrationInstructionsResponse" msgtype="p" msgcat="app"><field name="Text" required="N"/></message>
    <message name="OrderMassCancelRequest" msgtype="q" msgcat="app"><field name="Text" required="N"/></message>
    <message name="OrderMassCancelReport" msgtype="r" msgcat="app"><field name="Text" required="N"/></message>
    <message name="CrossOrderCancelReplaceRequest" msgtype="t" msgcat="app"><field name="Text" required="N"/></message>
    <message name="CrossOrderCancelRequest" msgtype="u" msgcat="app"><field name="Text" required="N"/></message>
    <message name="SecurityTypeRequest" msgtype="v" msgcat="app"><field name="Text" required="N"/></message>
    <message name="SecurityTypes" msgtype="w" msgcat="app"><field name="Text" required="N"/></message>
    <message name="DerivativeSecurityListRequest" msgtype="z" msgcat="app"><field name="Text" required="N"/></message>
    <message name="DerivativeSecurityList" msgtype="AA" msgcat="app"><field name="Text" required="N"/></message>
    <message name="TradeCaptureReportRequest" msgtype="AD" msgcat="app"><field name="Text" required="N"/></message>
    <message name="TradeCaptureReport" msgtype="AE" msgcat="app"><field name="Text" required="N"/></message>
    <message name="OrderMassStatusRequest" msgtype="AF" msgcat="app"><field name="Text" required="N"/></message>
    <message name="QuoteRequestReject" msgtype="AG" msgcat="app"><field name="Text" required="N"/></message>
    <message name="RFQRequest" msgtype="AH" msgcat="app"><field name="Text" required="N"/></message>
    <message name="QuoteStatusReport" msgtype="AI" msgcat="app"><field name="Text" required="N"/></message>
    <message name="QuoteResponse" msgtype="AJ" msgcat="app"><field name="Text" required="N"/></message>
    <message name="Confirmation" msgtype="AK" msgcat="app"><field name="Text" required="N"/></message>
    <message name="PositionMaintenanceRequest" msgtype="AL" msgcat="app"><field name="Text" required="N"/></message>
    <message name="PositionMaintenanceReport" msgtype="AM" msgcat="app"><field name="Text" required="N"/></message>
    <message name="RequestForPositions" msgtype="AN" msgcat="app"><field name="Text" required="N"/></message>
    <message name="RequestForPositionsAck" msgtype="AO" msgcat="app"><field name="Text" required="N"/></message>
    <message name="PositionReport" msgtype="AP" msgcat="app"><field name="Text" required="N"/></message>
    <message name="TradeCaptureReportRequestAck" msgtype="AQ" msgcat="app"><field name="Text" required="N"/></message>
    <message name="TradeCaptureReportAck" msgtype="AR" msgcat="app"><field name="Text" required="N"/></message>
    <message name="AllocationReport" msgtype="AS" msgcat="app"><field name="Text" required="N"/></message>
    <message name="AllocationReportAck" msgtype="AT" msgcat="app"><field name="Text" required="N"/></message>
    <message name="ConfirmationAck" msgtype="AU" msgcat="app"><field name="Text" required="N"/></message>
    <message name="SettlementInstructionRequest" msgtype="AV" msgcat="app"><field name="Text" required="N"/></message>
    <message name="AssignmentReport" msgtype="AW" msgcat="app"><field name="Text" required="N"/></message>
    <message name="CollateralRequest" msgtype="AX" msgcat="app"><field name="Text" required="N"/></message>
    <message name="CollateralAssignment" msgtype="AY" msgcat="app"><field name="Text" required="N"/></message>
    <message name="CollateralResponse" msgtype="AZ" msgcat="app"><field name="Text" required="N"/></message>
    <message name="CollateralReport" msgtype="BA" msgcat="app"><field name="Text" required="N"/></message>
    <message name="CollateralInquiry" msgtype="BB" msgcat="app"><field name="Text" required="N"/></message>
    <message name="NetworkCounterpartySystemStatusRequest" msgtype="BC" msgcat="app"><field name="Text" required="N"/></message>
    <message name="NetworkCounterpartySystemStatusResponse" msgtype="BD" msgcat="app"><field name="Text" required="N"/></message>
    <message name="UserRequest" msgtype="BE" msgcat="app"><field name="Text" required="N"/></message>
    <message name="UserResponse" msgtype="BF" msgcat="app"><field name="Text" required="N"/></message>
    <message name="CollateralInquiryAck" msgtype="BG" msgcat="app"><field name="Text" required="N"/></message>
    <message name="ConfirmationRequest" msgtype="BH" msgcat="app"><field name="Text" required="N"/></message>
  </messages>
  <components>
    <component name="Instrument">
      <field name="Symbol" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="ContractMultiplier" required="N"/>
    </component>
    <component name="Legs">
      <group name="NoLegs" required="N">
        <field name="LegSymbol" required="N"/>
        <field name="LegRefID" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegContractMultiplier" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegPrice" required="N"/>
      </group>
    </component>
    <component name="Instructions">
      <field name="Account" required="N"/>
      <field name="ExecInst" required="N"/>
      <field name="HandlInst" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="TimeInForce" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="ExpireTime" required="N"/>
      <field name="DrillThruProtection" required="N"/>
      <field name="PreventMatch" required="N"/>
      <field name="RoutingInst" required="N"/>
      <field name="AttributedQuote" required="N"/>
      <field name="StockBroker" required="N"/>
      <field name="SessionEligibility" required="N"/>
      <field name="FloorDestination" required="N"/>
      <field name="DisplayIndicator" required="N"/>
      <field name="FloorRoutingInst" required="N"/>
    </component>
    <component name="Unsupported">
      <field name="StopPx" required="N"/>
      <field name="MinQty" required="N"/>
      <field name="MaxFloor" required="N"/>
    </component>
    <component name="FreeText">
      <field name="Text" required="N"/>
      <field name="EncodedTextLen" required="N"/>
      <field name="EncodedText" required="N"/>
    </component>
    <component name="FloorDetails">
      <field name="OwnerClOrdID" required="N"/>
      <field name="OrigCompID" required="N"/>
      <field name="EFID" required="N"/>
    </component>
    <component name="Cross">
      <field name="CrossID" required="Y"/>
      <field name="CrossType" required="Y"/>
      <field name="CrossPrioritization" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="AutoMatch" required="N"/>
      <field name="AutoMatchPrice" required="N"/>
      <field name="LastPriority" required="N"/>
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <group name="NoAllocs" required="Y">
          <field name="AllocQty" required="Y"/>
          <field name="ClOrdID" required="Y"/>
          <field name="OrderCapacity" required="N"/>
          <field name="Account" required="N"/>
          <field name="PositionEffect" required="N"/>
          <field name="EFID" required="N"/>
          <field name="LegPositionEffects" required="N"/>
          <field name="StockLegShortSale" required="N"/>
        </group>
      </group>
    </component>
    <component name="Report">
      <field name="OrderID" required="N"/>
      <field name="ExecID" required="N"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="ExecTransType" required="N"/>
      <field name="OrdStatus" required="N"/>
      <field name="ExecType" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="LeavesQty" required="N"/>
      <field name="CumQty" required="N"/>
      <field name="AvgPx" required="N"/>
      <field name="LastPx" required="N"/>
      <field name="LastQty" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="MultiLegReportingType" required="N"/>
      <field name="SecondaryExecID" required="N"/>
      <field name="CrossID" required="N"/>
      <field name="LegRefID" required="N"/>
      <field name="TrdMatchID" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="RuleParagraph" required="N"/>
      <field name="OrigCompID" required="N"/>
      <field name="TradeLiquidityIndicator" required="N"/>
    </component>
  </components>
  <fields>
    <field number="1" name="Account" type="STRING"/>
    <field number="6" name="AvgPx" type="PRICE"/>
    <field number="7" name="BeginSeqNo" type="SEQNUM"/>
    <field number="8" name="BeginString" type="STRING"/>
    <field number="9" name="BodyLength" type="LENGTH"/>
    <field number="10" name="CheckSum" type="STRING"/>
    <field number="11" name="ClOrdID" type="STRING"/>
    <field number="14" name="CumQty" type="QTY"/>
    <field number="15" name="Currency" type="CURRENCY"/>
    <field number="16" name="EndSeqNo" type="SEQNUM"/>
    <field number="17" name="ExecID" type="STRING"/>
    <field number="18" name="ExecInst" type="MULTIPLEVALUESTRING"/>
    <field number="19" name="ExecRefID" type="STRING"/>
    <field number="20" name="ExecTransType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CANCEL"/>
      <value enum="2" description="CORRECT"/>
      <value enum="3" description="STATUS"/>
    </field>
    <field number="21" name="HandlInst" type="CHAR">
      <value enum="1" description="AUTOMATED_PRIVATE"/>
      <value enum="2" description="AUTOMATED_PUBLIC"/>
      <value enum="3" description="MANUAL"/>
    </field>
    <field number="22" name="SecurityIDSource" type="STRING"/>
    <field number="31" name="LastPx" type="PRICE"/>
    <field number="32" name="LastQty" type="QTY"/>
    <field number="34" name="MsgSeqNum" type="SEQNUM"/>
    <field number="35" name="MsgType" type="STRING"/>
    <field number="36" name="NewSeqNo" type="SEQNUM"/>
    <field number="37" name="OrderID" type="STRING"/>
    <field number="38" name="OrderQty" type="QTY"/>
    <field number="39" name="OrdStatus" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIALLY_FILLED"/>
      <value enum="2" description="FILLED"/>
      <value enum="3" description="DONE_FOR_DAY"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="A" description="PENDING_NEW"/>
      <value enum="C" description="EXPIRED"/>
    </field>
    <field number="40" name="OrdType" type="CHAR">
      <value enum="1" description="MARKET"/>
      <value enum="2" description="LIMIT"/>
      <value enum="3" description="STOP"/>
      <value enum="4" description="STOP_LIMIT"/>
      <value enum="5" description="MARKET_ON_CLOSE"/>
      <value enum="6" description="WITH_OR_WITHOUT"/>
      <value enum="7" description="LIMIT_OR_BETTER"/>
      <value enum="8" description="LIMIT_WITH_OR_WITHOUT"/>
      <value enum="9" description="ON_BASIS"/>
      <value enum="A" description="ON_CLOSE"/>
      <value enum="B" description="LIMIT_ON_CLOSE"/>
      <value enum="D" description="PREVIOUSLY_QUOTED"/>
      <value enum="E" description="PREVIOUSLY_INDICATED"/>
      <value enum="I" description="FUNARI"/>
      <value enum="J" description="MARKET_IF_TOUCHED"/>
      <value enum="K" description="MARKET_THEN_LIMIT"/>
      <value enum="P" description="PEGGED"/>
    </field>
    <field number="41" name="OrigClOrdID" type="STRING"/>
    <field number="43" name="PossDupFlag" type="BOOLEAN"/>
    <field number="44" name="Price" type="PRICE"/>
    <field number="45" name="RefSeqNum" type="SEQNUM"/>
    <field number="47" name="OrderCapacity" type="STRING"/>
    <field number="48" name="SecurityID" type="STRING"/>
    <field number="49" name="SenderCompID" type="STRING"/>
    <field number="50" name="SenderSubID" type="STRING"/>
    <field number="52" name="SendingTime" type="UTCTIMESTAMP"/>
    <field number="54" name="Side" type="CHAR">
      <value enum="1" description="BUY"/>
      <value enum="2" description="SELL"/>
      <value enum="3" description="BUY_MINUS"/>
      <value enum="4" description="SELL_PLUS"/>
      <value enum="5" description="SELL_SHORT"/>
      <value enum="6" description="SELL_SHORT_EXEMPT"/>
      <value enum="7" description="UNDISCLOSED"/>
      <value enum="8" description="CROSS"/>
      <value enum="9" description="CROSS_SHORT"/>
      <value enum="B" description="AS_DEFINED"/>
      <value enum="C" description="OPPOSITE"/>
    </field>
    <field number="55" name="Symbol" type="STRING"/>
    <field number="56" name="TargetCompID" type="STRING"/>
    <field number="57" name="TargetSubID" type="STRING"/>
    <field number="58" name="Text" type="STRING"/>
    <field number="59" name="TimeInForce" type="CHAR">
      <value enum="0" description="DAY"/>
      <value enum="1" description="GOOD_TILL_CANCEL"/>
      <value enum="2" description="AT_THE_OPENING"/>
      <value enum="3" description="IMMEDIATE_OR_CANCEL"/>
      <value enum="4" description="FILL_OR_KILL"/>
      <value enum="5" description="GOOD_TILL_CROSSING"/>
      <value enum="6" description="GOOD_TILL_DATE"/>
      <value enum="7" description="AT_THE_CLOSE"/>
    </field>
    <field number="60" name="TransactTime" type="UTCTIMESTAMP"/>
    <field number="77" name="PositionEffect" type="CHAR"/>
    <field number="78" name="NoAllocs" type="NUMINGROUP"/>
    <field number="80" name="AllocQty" type="QTY"/>
    <field number="84" name="CxlQty" type="QTY"/>
    <field number="89" name="Signature" type="DATA"/>
    <field number="90" name="SecureDataLen" type="LENGTH"/>
    <field number="91" name="SecureData" type="DATA"/>
    <field number="93" name="SignatureLength" type="LENGTH"/>
    <field number="95" name="RawDataLength" type="LENGTH"/>
    <field number="96" name="RawData" type="DATA"/>
    <field number="97" name="PossResend" type="BOOLEAN"/>
    <field number="98" name="EncryptMethod" type="INT">
      <value enum="0" description="NONE"/>
    </field>
    <field number="99" name="StopPx" type="PRICE"/>
    <field number="102" name="CxlRejReason" type="INT">
      <value enum="0" description="TOO_LATE_TO_CANCEL"/>
      <value enum="1" description="UNKNOWN_ORDER"/>
      <value enum="2" description="BROKER_OPTION"/>
    </field>
    <field number="103" name="OrdRejReason" type="INT"/>
    <field number="108" name="HeartBtInt" type="INT"/>
    <field number="110" name="MinQty" type="QTY"/>
    <field number="111" name="MaxFloor" type="QTY"/>
    <field number="112" name="TestReqID" type="STRING"/>
    <field number="115" name="OnBehalfOfCompID" type="STRING"/>
    <field number="116" name="OnBehalfOfSubID" type="STRING"/>
    <field number="117" name="QuoteID" type="STRING"/>
    <field number="122" name="OrigSendingTime" type="UTCTIMESTAMP"/>
    <field number="123" name="GapFillFlag" type="BOOLEAN"/>
    <field number="126" name="ExpireTime" type="UTCTIMESTAMP"/>
    <field number="128" name="DeliverToCompID" type="STRING"/>
    <field number="129" name="DeliverToSubID" type="STRING"/>
    <field number="131" name="QuoteReqID" type="STRING"/>
    <field number="132" name="BidPx" type="PRICE"/>
    <field number="133" name="OfferPx" type="PRICE"/>
    <field number="134" name="BidSize" type="QTY"/>
    <field number="135" name="OfferSize" type="QTY"/>
    <field number="141" name="ResetSeqNumFlag" type="BOOLEAN"/>
    <field number="142" name="SenderLocationID" type="STRING"/>
    <field number="143" name="TargetLocationID" type="STRING"/>
    <field number="144" name="OnBehalfOfLocationID" type="STRING"/>
    <field number="145" name="DeliverToLocationID" type="STRING"/>
    <field number="146" name="NoRelatedSym" type="NUMINGROUP"/>
    <field number="150" name="ExecType" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="PARTIAL_FILL"/>
      <value enum="2" description="FILL"/>
      <value enum="3" description="DONE_FOR_DAY"/>
      <value enum="4" description="CANCELED"/>
      <value enum="5" description="REPLACED"/>
      <value enum="6" description="PENDING_CANCEL"/>
      <value enum="8" description="REJECTED"/>
      <value enum="A" description="PENDING_NEW"/>
      <value enum="C" description="EXPIRED"/>
      <value enum="D" description="RESTATED"/>
      <value enum="F" description="TRADE"/>
      <value enum="G" description="TRADE_CORRECT"/>
      <value enum="H" description="TRADE_CANCEL"/>
      <value enum="I" description="ORDER_STATUS"/>
      <value enum="M" description="MASS_CANCEL_COMPLETE"/>
    </field>
    <field number="151" name="LeavesQty" type="QTY"/>
    <field number="167" name="SecurityType" type="STRING"/>
    <field number="200" name="MaturityMonthYear" type="MONTHYEAR"/>
    <field number="201" name="PutOrCall" type="INT">
      <value enum="0" description="PUT"/>
      <value enum="1" description="CALL"/>
    </field>
    <field number="202" name="StrikePrice" type="PRICE"/>
    <field number="205" name="MaturityDay" type="DAYOFMONTH"/>
    <field number="212" name="XmlDataLen" type="LENGTH"/>
    <field number="213" name="XmlData" type="DATA"/>
    <field number="231" name="ContractMultiplier" type="FLOAT"/>
    <field number="262" name="MDReqID" type="STRING"/>
    <field number="263" name="SubscriptionRequestType" type="CHAR">
      <value enum="0" description="SNAPSHOT"/>
      <value enum="1" description="SNAPSHOT_PLUS_UPDATES"/>
      <value enum="2" description="UNSUBSCRIBE"/>
    </field>
    <field number="264" name="MarketDepth" type="INT"/>
    <field number="265" name="MDUpdateType" type="INT">
      <value enum="0" description="FULL_REFRESH"/>
      <value enum="1" description="INCREMENTAL_REFRESH"/>
    </field>
    <field number="266" name="AggregatedBook" type="BOOLEAN"/>
    <field number="267" name="NoMDEntryTypes" type="NUMINGROUP"/>
    <field number="268" name="NoMDEntries" type="NUMINGROUP"/>
    <field number="269" name="MDEntryType" type="CHAR">
      <value enum="0" description="BID"/>
      <value enum="1" description="OFFER"/>
      <value enum="2" description="TRADE"/>
      <value enum="3" description="INDEX_VALUE"/>
      <value enum="4" description="OPENING_PRICE"/>
      <value enum="5" description="CLOSING_PRICE"/>
      <value enum="6" description="SETTLEMENT_PRICE"/>
      <value enum="7" description="SESSION_HIGH_PRICE"/>
      <value enum="8" description="SESSION_LOW_PRICE"/>
      <value enum="9" description="SESSION_VWAP_PRICE"/>
      <value enum="A" description="IMBALANCE"/>
      <value enum="B" description="TRADE_VOLUME"/>
      <value enum="C" description="OPEN_INTEREST"/>
      <value enum="N" description="NATIONAL_BID"/>
      <value enum="O" description="NATIONAL_OFFER"/>
      <value enum="S" description="SYNTHETIC_BID"/>
      <value enum="T" description="SYNTHETIC_OFFER"/>
    </field>
    <field number="270" name="MDEntryPx" type="PRICE"/>
    <field number="271" name="MDEntrySize" type="QTY"/>
    <field number="279" name="MDUpdateAction" type="CHAR">
      <value enum="0" description="NEW"/>
      <value enum="1" description="CHANGE"/>
      <value enum="2" description="DELETE"/>
    </field>
    <field number="281" name="MDReqRejReason" type="CHAR">
      <value enum="0" description="UNKNOWN_SYMBOL"/>
      <value enum="1" description="DUPLICATE_MDREQID"/>
      <value enum="2" description="INSUFFICIENT_BANDWIDTH"/>
      <value enum="5" description="UNSUPPORTED_MARKETDEPTH"/>
      <value enum="6" description="UNSUPPORTED_MDUPDATETYPE"/>
      <value enum="7" description="UNSUPPORTED_AGGREGATEDBOOK"/>
      <value enum="8" description="UNSUPPORTED_MDENTRYTYPE"/>
    </field>
    <field number="295" name="NoQuoteEntries" type="NUMINGROUP"/>
    <field number="296" name="NoQuoteSets" type="NUMINGROUP"/>
    <field number="297" name="QuoteStatus" type="INT">
      <value enum="0" description="ACCEPTED"/>
      <value enum="5" description="REJECTED"/>
    </field>
    <field number="299" name="QuoteEntryID" type="STRING"/>
    <field number="302" name="QuoteSetID" type="STRING"/>
    <field number="304" name="TotNoQuoteEntries" type="INT"/>
    <field number="311" name="UnderlyingSymbol" type="STRING"/>
    <field number="320" name="SecurityReqID" type="STRING"/>
    <field number="321" name="SecurityRequestType" type="INT"/>
    <field number="322" name="SecurityResponseID" type="STRING"/>
    <field number="323" name="SecurityResponseType" type="INT">
      <value enum="1" description="ACCEPTED_AS_IS"/>
      <value enum="2" description="ACCEPTED_WITH_REVISIONS"/>
      <value enum="4" description="NEW_STRATEGY"/>
      <value enum="5" description="REJECTED"/>
    </field>
    <field number="326" name="SecurityTradingStatus" type="INT"/>
    <field number="336" name="TradingSessionID" type="STRING"/>
    <field number="346" name="NumberOfOrders" type="INT"/>
    <field number="347" name="MessageEncoding" type="STRING"/>
    <field number="354" name="EncodedTextLen" type="LENGTH"/>
    <field number="355" name="EncodedText" type="DATA"/>
    <field number="368" name="QuoteEntryRejectReason" type="INT"/>
    <field number="369" name="LastMsgSeqNumProcessed" type="SEQNUM"/>
    <field number="371" name="RefTagID" type="INT"/>
    <field number="372" name="RefMsgType" type="STRING"/>
    <field number="373" name="SessionRejectReason" type="INT"/>
    <field number="375" name="ContraBroker" type="STRING"/>
    <field number="378" name="ExecRestatementReason" type="INT">
      <value enum="3" description="REPRICING_OF_ORDER"/>
      <value enum="5" description="PARTIAL_DECLINE_OF_ORDERQTY"/>
    </field>
    <field number="379" name="BusinessRejectRefID" type="STRING"/>
    <field number="380" name="BusinessRejectReason" type="INT"/>
    <field number="383" name="MaxMessageSize" type="LENGTH"/>
    <field number="384" name="NoMsgTypes" type="NUMINGROUP"/>
    <field number="385" name="MsgDirection" type="CHAR">
      <value enum="S" description="SEND"/>
      <value enum="R" description="RECEIVE"/>
    </field>
    <field number="393" name="TotNoRelatedSym" type="INT"/>
    <field number="434" name="CxlRejResponseTo" type="CHAR">
      <value enum="1" description="ORDER_CANCEL_REQUEST"/>
      <value enum="2" description="ORDER_CANCEL_REPLACE_REQUEST"/>
    </field>
    <field number="442" name="MultiLegReportingType" type="CHAR">
      <value enum="1" description="SINGLE_SECURITY"/>
      <value enum="2" description="INDIVIDUAL_LEG"/>
      <value enum="3" description="MULTI_LEG_SECURITY"/>
    </field>
    <field number="461" name="CFICode" type="STRING"/>
    <field number="464" name="TestMessageIndicator" type="BOOLEAN"/>
    <field number="527" name="SecondaryExecID" type="STRING"/>
    <field number="541" name="MaturityDate" type="LOCALMKTDATE"/>
    <field number="548" name="CrossID" type="STRING"/>
    <field number="549" name="CrossType" type="INT"/>
    <field number="550" name="CrossPrioritization" type="INT"/>
    <field number="552" name="NoSides" type="NUMINGROUP"/>
    <field number="553" name="Username" type="STRING"/>
    <field number="554" name="Password" type="STRING"/>
    <field number="555" name="NoLegs" type="NUMINGROUP"/>
    <field number="559" name="SecurityListRequestType" type="INT"/>
    <field number="560" name="SecurityRequestResult" type="INT"/>
    <field number="564" name="LegPositionEffect" type="CHAR"/>
    <field number="566" name="LegPrice" type="PRICE"/>
    <field number="600" name="LegSymbol" type="STRING"/>
    <field number="608" name="LegCFICode" type="STRING"/>
    <field number="611" name="LegMaturityDate" type="LOCALMKTDATE"/>
    <field number="612" name="LegStrikePrice" type="PRICE"/>
    <field number="614" name="LegContractMultiplier" type="FLOAT"/>
    <field number="623" name="LegRatioQty" type="FLOAT"/>
    <field number="624" name="LegSide" type="CHAR"/>
    <field number="654" name="LegRefID" type="STRING"/>
    <field number="789" name="NextExpectedMsgSeqNum" type="SEQNUM"/>
    <field number="790" name="OrdStatusReqID" type="STRING"/>
    <field number="880" name="TrdMatchID" type="STRING"/>
    <field number="893" name="LastFragment" type="BOOLEAN"/>
    <field number="912" name="LastRptRequested" type="BOOLEAN"/>
    <field number="1148" name="LowLimitPrice" type="PRICE"/>
    <field number="1149" name="HighLimitPrice" type="PRICE"/>
    <field number="6253" name="DrillThruProtection" type="PRICEOFFSET"/>
    <field number="7695" name="MassCancelID" type="STRING"/>
    <field number="7696" name="CancelledOrderCount" type="INT"/>
    <field number="7700" name="MassCancelInst" type="STRING"/>
    <field number="7928" name="PreventMatch" type="STRING"/>
    <field number="9040" name="AutoMatch" type="CHAR"/>
    <field number="9044" name="AutoMatchPrice" type="PRICE"/>
    <field number="9303" name="RoutingInst" type="STRING"/>
    <field number="9370" name="AuctionID" type="STRING"/>
    <field number="9371" name="AuctionKind" type="CHAR">
      <value enum="C" description="COA"/>
      <value enum="O" description="ALL_OR_NONE_COA"/>
      <value enum="B" description="C_AIM"/>
      <value enum="S" description="C_SAM"/>
    </field>
    <field number="9372" name="RuleParagraph" type="STRING"/>
    <field number="9373" name="LegReportCount" type="INT"/>
    <field number="9374" name="PriorityCustomerSize" type="QTY"/>
    <field number="9375" name="TradeVenue" type="STRING"/>
    <field number="9376" name="LimitUpLimitDownState" type="CHAR">
      <value enum="N" description="NORMAL"/>
      <value enum="L" description="LIMIT"/>
      <value enum="S" description="STRADDLE"/>
    </field>
    <field number="9377" name="RegShoActive" type="BOOLEAN"/>
    <field number="9378" name="OwnerClOrdID" type="STRING"/>
    <field number="9379" name="ContraOrderID" type="STRING"/>
    <field number="9479" name="DisplayIndicator" type="CHAR"/>
    <field number="9688" name="OrigCompID" type="STRING"/>
    <field number="9730" name="TradeLiquidityIndicator" type="STRING"/>
    <field number="9732" name="AttributedQuote" type="CHAR"/>
    <field number="9849" name="LastPriority" type="CHAR"/>
    <field number="9946" name="EFID" type="STRING"/>
    <field number="22016" name="StockBroker" type="STRING"/>
    <field number="22017" name="SessionEligibility" type="CHAR"/>
    <field number="22019" name="LegPositionEffects" type="STRING"/>
    <field number="22100" name="FloorDestination" type="STRING"/>
    <field number="22303" name="FloorRoutingInst" type="CHAR"/>
    <field number="22624" name="StockLegShortSale" type="CHAR"/>
  </fields>
</fix>

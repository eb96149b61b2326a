<?xml version="1.0" encoding="UTF-8"?>
<!-- How the standard dialect changes FIX42.xml and FIX44.xml. `spreadpit init` writes the result. -->
<changes>
  <messages>
    <message msgtype="D" add="Y">
      <field name="QuoteID" required="N"/>
      <field name="AuctionID" required="N"/>
    </message>
    <message msgtype="AB" add="Y">
      <field name="QuoteID" required="N"/>
    </message>
    <message msgtype="s" add="Y">
      <component name="Legs" required="N"/>
    </message>
    <message msgtype="G" add="Y">
      <field name="QuoteID" required="N"/>
    </message>
    <message msgtype="AC" add="Y" version="4.4">
      <field name="QuoteID" required="N"/>
    </message>
    <message msgtype="F" add="Y">
      <component name="Parties" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ClientID" required="N"/>
    </message>
    <message msgtype="H" add="Y">
      <component name="Parties" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ClientID" required="N"/>
    </message>
    <message msgtype="c">
      <field name="SecurityReqID" required="Y"/>
      <field name="ClOrdID" required="N"/>
      <field name="SecurityRequestType" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Currency" required="N"/>
      <field name="TransactTime" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Related" required="N"/>
      <component name="Legs" required="N"/>
    </message>
    <message msgtype="d">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityResponseID" required="Y"/>
      <field name="SecurityResponseType" required="Y"/>
      <field name="TotNoRelatedSym" required="N"/>
      <component name="Instrument" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Related" required="N"/>
      <group name="NoUnderlyings" required="N">
        <field name="UnderlyingSymbol" required="N"/>
      </group>
      <component name="Legs" required="N"/>
    </message>
    <message msgtype="R">
      <field name="QuoteReqID" required="Y"/>
      <field name="StandardOrderCapacity" required="N"/>
      <field name="Text" required="N"/>
      <group name="NoRelatedSym" required="Y">
        <component name="Instrument" required="N"/>
        <field name="Side" required="N"/>
        <field name="OrderQty" required="N"/>
        <component name="Legs" required="N"/>
        <field name="ExpireTime" required="N"/>
        <field name="TransactTime" required="N"/>
        <field name="Price" required="N"/>
        <component name="Parties" required="N"/>
      </group>
    </message>
    <message msgtype="AG" version="4.4">
      <field name="QuoteReqID" required="Y"/>
      <field name="QuoteRequestRejectReason" required="Y"/>
      <field name="Text" required="N"/>
      <group name="NoRelatedSym" required="Y">
        <component name="Instrument" required="N"/>
        <field name="TransactTime" required="N"/>
      </group>
    </message>
    <message msgtype="y">
      <field name="SecurityReqID" required="Y"/>
      <field name="SecurityResponseID" required="Y"/>
      <field name="SecurityRequestResult" required="Y"/>
      <field name="TotNoRelatedSym" required="N"/>
      <field name="LastFragment" required="N"/>
      <group name="NoRelatedSym" required="N">
        <component name="Instrument" required="N"/>
        <component name="Legs" required="N"/>
      </group>
    </message>
    <message msgtype="W">
      <field name="MDReqID" required="N"/>
      <component name="Instrument" required="N"/>
      <group name="NoMDEntries" required="Y">
        <field name="MDEntryType" required="Y"/>
        <field name="MDEntryPx" required="N"/>
        <field name="MDEntrySize" required="N"/>
        <field name="NumberOfOrders" required="N"/>
      </group>
    </message>
    <message msgtype="X">
      <field name="MDReqID" required="N"/>
      <group name="NoMDEntries" required="Y">
        <field name="MDUpdateAction" required="Y"/>
        <field name="MDEntryType" required="N"/>
        <field name="Symbol" required="N"/>
        <field name="SecurityID" required="N"/>
        <field name="SecurityIDSource" required="N"/>
        <field name="MDEntryPx" required="N"/>
        <field name="MDEntrySize" required="N"/>
        <field name="NumberOfOrders" required="N"/>
      </group>
    </message>
    <message msgtype="e">
      <field name="SecurityStatusReqID" required="Y"/>
      <component name="Instrument" required="N"/>
      <field name="SubscriptionRequestType" required="Y"/>
      <field name="TradingSessionID" required="N"/>
    </message>
    <message msgtype="f" add="Y">
      <field name="SecurityStatusReqID" required="N"/>
      <field name="UnsolicitedIndicator" required="N"/>
    </message>
    <message msgtype="g">
      <field name="TradSesReqID" required="Y"/>
      <field name="TradingSessionID" required="N"/>
      <field name="SubscriptionRequestType" required="Y"/>
    </message>
    <message msgtype="h">
      <field name="TradSesReqID" required="N"/>
      <field name="TradingSessionID" required="Y"/>
      <field name="UnsolicitedIndicator" required="N"/>
      <field name="TradSesStatus" required="Y"/>
    </message>
    <message msgtype="q" version="4.4">
      <field name="ClOrdID" required="Y"/>
      <field name="MassCancelRequestType" required="Y"/>
      <component name="Instrument" required="N"/>
      <field name="UnderlyingSymbol" required="N"/>
      <field name="Side" required="N"/>
      <field name="TransactTime" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message msgtype="r" version="4.4">
      <field name="ClOrdID" required="N"/>
      <field name="OrderID" required="Y"/>
      <field name="MassCancelRequestType" required="Y"/>
      <field name="MassCancelResponse" required="Y"/>
      <field name="MassCancelRejectReason" required="N"/>
      <field name="TotalAffectedOrders" required="N"/>
      <field name="TransactTime" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message msgtype="AF" version="4.4">
      <field name="MassStatusReqID" required="Y"/>
      <field name="MassStatusReqType" required="Y"/>
      <component name="Parties" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="UnderlyingSymbol" required="N"/>
      <field name="Side" required="N"/>
    </message>
    <message msgtype="Z">
      <field name="QuoteID" required="Y"/>
      <field name="QuoteCancelType" required="Y"/>
      <component name="Parties" required="N"/>
      <group name="NoQuoteEntries" required="N">
        <component name="Instrument" required="N"/>
        <field name="UnderlyingSymbol" required="N"/>
      </group>
    </message>
  </messages>
  <components>
    <component name="Instrument">
      <field name="Symbol" required="N"/>
      <field name="SecurityID" required="N"/>
      <field name="SecurityIDSource" required="N"/>
      <field name="CFICode" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="SecuritySubType" required="N"/>
      <field name="MaturityMonthYear" required="N"/>
      <field name="MaturityDay" required="N"/>
      <field name="MaturityDate" required="N"/>
      <field name="PutOrCall" required="N"/>
      <field name="StrikePrice" required="N"/>
      <field name="ContractMultiplier" required="N"/>
      <field name="SecurityExchange" required="N"/>
    </component>
    <component name="Legs">
      <group name="NoLegs" required="N">
        <field name="LegSymbol" required="N"/>
        <field name="LegSecurityID" required="N"/>
        <field name="LegSecurityIDSource" required="N"/>
        <field name="LegCFICode" required="N"/>
        <field name="LegSecurityType" required="N"/>
        <field name="LegMaturityMonthYear" required="N"/>
        <field name="LegMaturityDate" required="N"/>
        <field name="LegStrikePrice" required="N"/>
        <field name="LegContractMultiplier" required="N"/>
        <field name="LegRatioQty" required="N"/>
        <field name="LegSide" required="N"/>
        <field name="LegPositionEffect" required="N"/>
        <field name="LegRefID" required="N"/>
        <field name="LegPrice" required="N"/>
        <field name="LegPutOrCall" required="N"/>
      </group>
    </component>
    <component name="Capacity">
      <field name="CustomerOrFirm" required="N"/>
      <field name="StandardOrderCapacity" required="N"/>
      <field name="OrderRestrictions" required="N"/>
    </component>
    <component name="Parties">
      <group name="NoPartyIDs" required="N">
        <field name="PartyID" required="N"/>
        <field name="PartyIDSource" required="N"/>
        <field name="PartyRole" required="N"/>
      </group>
    </component>
    <component name="Instructions" add="Y">
      <component name="Capacity" required="N"/>
      <component name="Parties" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="PriceType" required="N"/>
      <field name="ExpireDate" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="SecondaryClOrdID" required="N"/>
      <field name="AccountType" required="N"/>
      <field name="RiskReset" required="N"/>
      <field name="CustomGroupID" required="N"/>
      <field name="RoutDeliveryMethod" required="N"/>
      <field name="RoutStrategy" required="N"/>
    </component>
    <component name="Related">
      <group name="NoRelatedSym" required="N">
        <field name="UnderlyingSymbol" required="N"/>
        <field name="UnderlyingSecurityID" required="N"/>
        <field name="UnderlyingSecurityIDSource" required="N"/>
        <field name="UnderlyingSecurityType" required="N"/>
        <field name="UnderlyingMaturityMonthYear" required="N"/>
        <field name="UnderlyingMaturityDay" required="N"/>
        <field name="UnderlyingPutOrCall" required="N"/>
        <field name="UnderlyingStrikePrice" required="N"/>
        <field name="UnderlyingContractMultiplier" required="N"/>
        <field name="RatioQty" required="N"/>
        <field name="Side" required="N"/>
      </group>
    </component>
    <component name="Cross" version="4.2">
      <field name="CrossID" required="Y"/>
      <field name="CrossType" required="Y"/>
      <field name="CrossPrioritization" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="AutoMatch" required="N"/>
      <field name="AutoMatchPrice" required="N"/>
      <field name="LastPriority" required="N"/>
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <field name="ClOrdID" required="Y"/>
        <field name="SecondaryClOrdID" required="N"/>
        <component name="Parties" required="N"/>
        <field name="Account" required="N"/>
        <field name="AccountType" required="N"/>
        <field name="OrderQty" required="Y"/>
        <field name="OrderCapacity" required="N"/>
        <component name="Capacity" required="N"/>
        <field name="Text" required="N"/>
        <field name="OpenClose" required="N"/>
        <field name="EFID" required="N"/>
        <field name="LegPositionEffects" required="N"/>
        <field name="StockLegShortSale" required="N"/>
      </group>
    </component>
    <component name="Cross" version="4.4">
      <field name="CrossID" required="Y"/>
      <field name="CrossType" required="Y"/>
      <field name="CrossPrioritization" required="Y"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="AutoMatch" required="N"/>
      <field name="AutoMatchPrice" required="N"/>
      <field name="LastPriority" required="N"/>
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <field name="ClOrdID" required="Y"/>
        <field name="SecondaryClOrdID" required="N"/>
        <component name="Parties" required="N"/>
        <field name="Account" required="N"/>
        <field name="AccountType" required="N"/>
        <field name="OrderQty" required="Y"/>
        <field name="OrderCapacity" required="N"/>
        <component name="Capacity" required="N"/>
        <field name="Text" required="N"/>
        <field name="PositionEffect" required="N"/>
        <field name="EFID" required="N"/>
        <field name="LegPositionEffects" required="N"/>
        <field name="StockLegShortSale" required="N"/>
      </group>
    </component>
    <component name="Report" add="Y">
      <field name="ExecRefID" required="N"/>
      <field name="MassStatusReqID" required="N"/>
      <field name="QuoteRespID" required="N"/>
      <field name="LastLiquidityInd" required="N"/>
      <field name="TotNumReports" required="N"/>
      <field name="LastRptRequested" required="N"/>
    </component>
  </components>
  <fields>
    <field number="76" name="ExecBroker" type="STRING"/>
    <field number="100" name="ExDestination" type="STRING"/>
    <field number="109" name="ClientID" type="STRING"/>
    <field number="204" name="CustomerOrFirm" type="INT"/>
    <field number="207" name="SecurityExchange" type="EXCHANGE"/>
    <field number="297" name="QuoteAckStatus" type="INT" version="4.2"/>
    <field number="297" name="QuoteStatus" type="INT" version="4.4"/>
    <field number="298" name="QuoteCancelType" type="INT"/>
    <field number="305" name="UnderlyingSecurityIDSource" type="STRING"/>
    <field number="309" name="UnderlyingSecurityID" type="STRING"/>
    <field number="310" name="UnderlyingSecurityType" type="STRING"/>
    <field number="313" name="UnderlyingMaturityMonthYear" type="MONTHYEAR"/>
    <field number="314" name="UnderlyingMaturityDay" type="DAYOFMONTH"/>
    <field number="315" name="UnderlyingPutOrCall" type="INT"/>
    <field number="316" name="UnderlyingStrikePrice" type="PRICE"/>
    <field number="319" name="RatioQty" type="QTY"/>
    <field number="323" name="SecurityResponseType" type="INT" add="Y">
      <value enum="6" description="NO_MATCH"/>
    </field>
    <field number="324" name="SecurityStatusReqID" type="STRING"/>
    <field number="325" name="UnsolicitedIndicator" type="BOOLEAN"/>
    <field number="335" name="TradSesReqID" type="STRING"/>
    <field number="340" name="TradSesStatus" type="INT"/>
    <field number="423" name="PriceType" type="INT"/>
    <field number="432" name="ExpireDate" type="LOCALMKTDATE"/>
    <field number="436" name="UnderlyingContractMultiplier" type="FLOAT"/>
    <field number="439" name="ClearingFirm" type="STRING"/>
    <field number="440" name="ClearingAccount" type="STRING"/>
    <field number="447" name="PartyIDSource" type="CHAR"/>
    <field number="448" name="PartyID" type="STRING"/>
    <field number="452" name="PartyRole" type="INT"/>
    <field number="453" name="NoPartyIDs" type="NUMINGROUP"/>
    <field number="526" name="SecondaryClOrdID" type="STRING"/>
    <field number="528" name="StandardOrderCapacity" type="CHAR"/>
    <field number="529" name="OrderRestrictions" type="MULTIPLEVALUESTRING"/>
    <field number="530" name="MassCancelRequestType" type="CHAR">
      <value enum="1" description="SECURITY"/>
      <value enum="2" description="UNDERLYING"/>
      <value enum="3" description="PRODUCT"/>
      <value enum="4" description="CFI_CODE"/>
      <value enum="5" description="SECURITY_TYPE"/>
      <value enum="6" description="TRADING_SESSION"/>
      <value enum="7" description="ALL"/>
    </field>
    <field number="531" name="MassCancelResponse" type="CHAR"/>
    <field number="532" name="MassCancelRejectReason" type="STRING"/>
    <field number="533" name="TotalAffectedOrders" type="INT"/>
    <field number="581" name="AccountType" type="INT"/>
    <field number="584" name="MassStatusReqID" type="STRING"/>
    <field number="585" name="MassStatusReqType" type="INT"/>
    <field number="602" name="LegSecurityID" type="STRING"/>
    <field number="603" name="LegSecurityIDSource" type="STRING"/>
    <field number="609" name="LegSecurityType" type="STRING"/>
    <field number="610" name="LegMaturityMonthYear" type="MONTHYEAR"/>
    <field number="658" name="QuoteRequestRejectReason" type="INT"/>
    <field number="693" name="QuoteRespID" type="STRING"/>
    <field number="711" name="NoUnderlyings" type="NUMINGROUP"/>
    <field number="762" name="SecuritySubType" type="STRING"/>
    <field number="851" name="LastLiquidityInd" type="INT"/>
    <field number="911" name="TotNumReports" type="INT"/>
    <field number="1358" name="LegPutOrCall" type="INT"/>
    <field number="7692" name="RiskReset" type="STRING"/>
    <field number="7699" name="CustomGroupID" type="INT"/>
    <field number="9350" name="RoutDeliveryMethod" type="STRING"/>
    <field number="9400" name="RoutStrategy" type="STRING"/>
  </fields>
</changes>

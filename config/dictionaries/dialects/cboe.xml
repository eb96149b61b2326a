<?xml version="1.0" encoding="UTF-8"?>
<!-- How the cboe dialect changes FIX42.xml and FIX44.xml. `spreadpit init` writes the result. -->
<changes>
  <messages>
    <message msgtype="D" add="Y">
      <field name="AuctionID" required="N"/>
    </message>
    <message msgtype="F" version="4.2">
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Account" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="OpenClose" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="RoutingFirmID" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="MassCancelID" required="N"/>
      <field name="MassCancelInst" required="N"/>
      <field name="FloorTraderAcronym" required="N"/>
      <component name="FreeText" required="N"/>
      <group name="CustomGroupIDCnt" required="N">
        <field name="CustomGroupID" required="Y"/>
      </group>
    </message>
    <message msgtype="F" version="4.4">
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="N"/>
      <field name="OrderID" required="N"/>
      <component name="Instrument" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="Account" required="N"/>
      <field name="OrderCapacity" required="N"/>
      <field name="PositionEffect" required="N"/>
      <field name="ExecBroker" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="RoutingFirmID" required="N"/>
      <field name="AuctionID" required="N"/>
      <field name="MassCancelID" required="N"/>
      <field name="MassCancelInst" required="N"/>
      <field name="FloorTraderAcronym" required="N"/>
      <component name="FreeText" required="N"/>
      <group name="CustomGroupIDCnt" required="N">
        <field name="CustomGroupID" required="Y"/>
      </group>
    </message>
    <message msgtype="G" add="Y">
      <field name="CancelOrigOnReject" required="N"/>
    </message>
    <message msgtype="AC" add="Y" version="4.4">
      <field name="CancelOrigOnReject" required="N"/>
    </message>
    <message msgtype="9">
      <field name="OrderID" required="Y"/>
      <field name="ClOrdID" required="N"/>
      <field name="OrigClOrdID" required="Y"/>
      <field name="OrdStatus" required="Y"/>
      <field name="CxlRejResponseTo" required="Y"/>
      <field name="CxlRejReason" required="N"/>
      <field name="Account" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="MassCancelID" required="N"/>
      <component name="FreeText" required="N"/>
    </message>
    <message msgtype="UCC" add="Y">
      <field name="CorrectedSize" required="N"/>
      <field name="CorrectedPrice" required="N"/>
    </message>
    <message msgtype="c" add="Y">
      <field name="Account" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
    </message>
    <message msgtype="d">
      <field name="ClOrdID" required="N"/>
      <field name="Account" required="N"/>
      <field name="SecurityResponseType" required="Y"/>
      <field name="Symbol" required="N"/>
      <field name="SecurityType" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="NoOfSecurities" required="N"/>
      <component name="FreeText" required="N"/>
      <component name="Legs" required="N"/>
    </message>
    <message msgtype="R">
      <field name="QuoteReqID" required="Y"/>
      <field name="AuctionID" required="Y"/>
      <field name="AuctionKind" required="Y"/>
      <field name="Text" required="N"/>
      <field name="TransactTime" required="N"/>
      <group name="NoRelatedSym" required="Y">
        <field name="Symbol" required="Y"/>
        <field name="SecurityType" required="N"/>
        <field name="Side" required="N"/>
        <field name="OrderQty" required="N"/>
        <field name="Price" required="N"/>
        <field name="OrderCapacity" required="N"/>
        <field name="EFID" required="N"/>
        <field name="ClientID" required="N"/>
        <field name="ExpireTime" required="N"/>
        <field name="BidPx" required="N"/>
        <field name="OfferPx" required="N"/>
        <component name="Legs" required="N"/>
      </group>
    </message>
  </messages>
  <components>
    <component name="Instructions" add="Y">
      <field name="ExecBroker" required="N"/>
      <field name="ExDestination" required="N"/>
      <field name="ClientID" required="N"/>
      <field name="PriceType" required="N"/>
      <field name="ClearingFirm" required="N"/>
      <field name="ClearingAccount" required="N"/>
      <field name="TargetPartyID" required="N"/>
      <field name="RiskReset" required="N"/>
      <field name="CustomGroupID" required="N"/>
      <field name="RoutingFirmID" required="N"/>
      <field name="DisplayRange" required="N"/>
      <field name="ClearingOptionalData" required="N"/>
      <field name="RoutDeliveryMethod" required="N"/>
      <field name="RoutStrategy" required="N"/>
      <field name="OrderOrigin" required="N"/>
      <field name="FloorTraderAcronym" required="N"/>
      <field name="FrequentTraderID" required="N"/>
      <field name="StrategyID" required="N"/>
      <field name="ORS" required="N"/>
      <field name="ComboOrder" required="N"/>
      <field name="Compression" required="N"/>
      <field name="EquityPartyID" required="N"/>
      <field name="TiedHedge" required="N"/>
      <field name="Cboe22021" required="N"/>
      <field name="Cboe22022" required="N"/>
      <field name="Cboe22026" required="N"/>
      <field name="Cboe22028" required="N"/>
    </component>
    <component name="Cross" version="4.2">
      <field name="CrossID" required="Y"/>
      <field name="CrossType" required="Y"/>
      <field name="CrossPrioritization" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="AutoMatch" required="N"/>
      <field name="AutoMatchPrice" required="N"/>
      <field name="LastPriority" required="N"/>
      <field name="EquityTradePrice" required="N"/>
      <field name="EquityTradeSize" required="N"/>
      <field name="EquityTradeVenue" required="N"/>
      <field name="EquityBuyClearingFirm" required="N"/>
      <field name="EquitySellClearingFirm" required="N"/>
      <field name="LegPositionEffects" required="N"/>
      <field name="EquityTransactTime" required="N"/>
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <field name="ClientID" required="N"/>
        <field name="TargetPartyID" required="N"/>
        <field name="PreventMatch" required="N"/>
        <field name="AttributedQuote" required="N"/>
        <field name="StockBroker" required="N"/>
        <group name="NoAllocs" required="Y">
          <field name="AllocShares" required="Y"/>
          <field name="ClOrdID" required="Y"/>
          <field name="OrderCapacity" required="N"/>
          <field name="Account" required="N"/>
          <field name="OpenClose" required="N"/>
          <field name="ClearingFirm" required="N"/>
          <field name="ClearingAccount" required="N"/>
          <field name="ClearingOptionalData" required="N"/>
          <field name="EFID" required="N"/>
          <field name="FrequentTraderID" required="N"/>
          <field name="EquityPartyID" required="N"/>
          <field name="StockBroker" required="N"/>
          <field name="LegPositionEffects" required="N"/>
          <field name="StockLegShortSale" required="N"/>
        </group>
      </group>
    </component>
    <component name="Cross" version="4.4">
      <field name="CrossID" required="Y"/>
      <field name="CrossType" required="Y"/>
      <field name="CrossPrioritization" required="N"/>
      <field name="Side" required="N"/>
      <field name="OrderQty" required="N"/>
      <field name="OrdType" required="N"/>
      <field name="Price" required="N"/>
      <field name="TransactTime" required="N"/>
      <field name="AutoMatch" required="N"/>
      <field name="AutoMatchPrice" required="N"/>
      <field name="LastPriority" required="N"/>
      <field name="EquityTradePrice" required="N"/>
      <field name="EquityTradeSize" required="N"/>
      <field name="EquityTradeVenue" required="N"/>
      <field name="EquityBuyClearingFirm" required="N"/>
      <field name="EquitySellClearingFirm" required="N"/>
      <field name="LegPositionEffects" required="N"/>
      <field name="EquityTransactTime" required="N"/>
      <group name="NoSides" required="Y">
        <field name="Side" required="Y"/>
        <field name="ClientID" required="N"/>
        <field name="TargetPartyID" required="N"/>
        <field name="PreventMatch" required="N"/>
        <field name="AttributedQuote" required="N"/>
        <field name="StockBroker" required="N"/>
        <group name="NoAllocs" required="Y">
          <field name="AllocQty" required="Y"/>
          <field name="ClOrdID" required="Y"/>
          <field name="OrderCapacity" required="N"/>
          <field name="Account" required="N"/>
          <field name="PositionEffect" required="N"/>
          <field name="ClearingFirm" required="N"/>
          <field name="ClearingAccount" required="N"/>
          <field name="ClearingOptionalData" required="N"/>
          <field name="EFID" required="N"/>
          <field name="FrequentTraderID" required="N"/>
          <field name="EquityPartyID" required="N"/>
          <field name="StockBroker" required="N"/>
          <field name="LegPositionEffects" required="N"/>
          <field name="StockLegShortSale" required="N"/>
        </group>
      </group>
    </component>
    <component name="Report" add="Y">
      <field name="OrigTime" required="N"/>
      <field name="TradeDate" required="N"/>
      <field name="MaxFloor" required="N"/>
      <field name="SecondaryOrderID" required="N"/>
      <field name="CrossType" required="N"/>
      <field name="CrossPrioritization" required="N"/>
      <group name="NoContraBrokers" required="N">
        <field name="ContraBroker" required="N"/>
        <field name="ContraTrader" required="N"/>
      </group>
    </component>
  </components>
  <fields>
    <field number="42" name="OrigTime" type="UTCTIMESTAMP"/>
    <field number="75" name="TradeDate" type="LOCALMKTDATE"/>
    <field number="76" name="ExecBroker" type="STRING"/>
    <field number="100" name="ExDestination" type="STRING"/>
    <field number="109" name="ClientID" type="STRING"/>
    <field number="198" name="SecondaryOrderID" type="STRING"/>
    <field number="337" name="ContraTrader" type="STRING"/>
    <field number="378" name="ExecRestatementReason" type="INT" add="Y">
      <value enum="1" description="GT_RENEWAL"/>
      <value enum="6" description="SLID_OFF_THE_NBBO"/>
      <value enum="8" description="STOCK_LEG_FAILED"/>
    </field>
    <field number="382" name="NoContraBrokers" type="NUMINGROUP"/>
    <field number="423" name="PriceType" type="INT"/>
    <field number="439" name="ClearingFirm" type="STRING"/>
    <field number="440" name="ClearingAccount" type="STRING"/>
    <field number="1462" name="TargetPartyID" type="STRING"/>
    <field number="6655" name="CorrectedSize" type="QTY"/>
    <field number="7692" name="RiskReset" type="STRING"/>
    <field number="7698" name="CustomGroupIDCnt" type="NUMINGROUP"/>
    <field number="7699" name="CustomGroupID" type="INT"/>
    <field number="7933" name="RoutingFirmID" type="STRING"/>
    <field number="8020" name="DisplayRange" type="QTY"/>
    <field number="8641" name="NoOfSecurities" type="INT"/>
    <field number="9324" name="ClearingOptionalData" type="STRING"/>
    <field number="9350" name="RoutDeliveryMethod" type="STRING"/>
    <field number="9400" name="RoutStrategy" type="STRING"/>
    <field number="9465" name="OrderOrigin" type="STRING"/>
    <field number="9619" name="CancelOrigOnReject" type="BOOLEAN"/>
    <field number="9620" name="CorrectedPrice" type="PRICE"/>
    <field number="20012" name="FloorTraderAcronym" type="STRING"/>
    <field number="21097" name="FrequentTraderID" type="STRING"/>
    <field number="22002" name="StrategyID" type="STRING"/>
    <field number="22003" name="ORS" type="STRING"/>
    <field number="22005" name="ComboOrder" type="STRING"/>
    <field number="22006" name="Compression" type="STRING"/>
    <field number="22008" name="EquityPartyID" type="STRING"/>
    <field number="22011" name="EquityTradePrice" type="STRING"/>
    <field number="22012" name="EquityTradeSize" type="STRING"/>
    <field number="22013" name="EquityTradeVenue" type="STRING"/>
    <field number="22014" name="EquityBuyClearingFirm" type="STRING"/>
    <field number="22015" name="EquitySellClearingFirm" type="STRING"/>
    <field number="22018" name="TiedHedge" type="STRING"/>
    <field number="22021" name="Cboe22021" type="STRING"/>
    <field number="22022" name="Cboe22022" type="STRING"/>
    <field number="22026" name="Cboe22026" type="STRING"/>
    <field number="22028" name="Cboe22028" type="STRING"/>
    <field number="22060" name="EquityTransactTime" type="STRING"/>
  </fields>
</changes>

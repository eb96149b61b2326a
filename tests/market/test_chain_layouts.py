"""Each vendor's layout, in a small sample of our own. All hold the same options, so that all must read alike."""

import json

import pytest

from gateway.market.chains import ChainQuote
from gateway.times import parse_time
from tests.support.chains import quotes_of, read_one, read_text

CALL, PUT = "XYZ240119C00100000", "XYZ240119P00100000"
BOTH = {CALL: ("2.10", "2.20"), PUT: ("1.05", "1.15")}
TIME, CLOSE = "2024-01-16T14:30", "2024-01-16T16:00"
SECONDS = 1705433400  # 14:30 Eastern.
EXPIRY_SECONDS = 1705622400
NAME, WHEN, PRICE, EXPIRY = {"underlying": "XYZ"}, {"as_of": TIME}, {"price": "101.25"}, {"expiry": "2024-01-19"}
PARITY = 1_010_500  # 100 + 2.15 - 1.10


def each_side(make):
    return [make(CALL, "call", 2.1, 2.2), make(PUT, "put", 1.05, 1.15)]


TEXT = {
    "yahoo web table": (
        f"""Calls
Contract Name\tLast Trade Date (EST)\tStrike\tLast Price\tBid\tAsk\tChange\t% Change\tVolume\tOpen Interest
{CALL}\t1/12/2024 3:59 PM\t100.00\t2.00\t2.10\t2.20\t+0.10\t+5.00%\t-\t1,200
Puts
Contract Name\tLast Trade Date (EST)\tStrike\tLast Price\tBid\tAsk\tChange\t% Change\tVolume\tOpen Interest
{PUT}\t1/11/2024 9:31 AM\t100.00\t1.00\t1.05\t1.15\t0.00\t-\t3\t7""",
        WHEN | PRICE,
        TIME,
    ),
    "stacked under headings": (
        """XYZ Option Chain
Last: 101.25,As of: Jan 16 2024 1:30 PM CT
"Calls for January 19, 2024"
Strike,Bid,Ask
100,2.10,2.20
"Puts for January 19, 2024"
100,1.05,1.15
Quotes are delayed.""",
        {},
        TIME,
    ),
    "labels above": (
        """Symbol,XYZ
Underlying price,$101.25
Quote time,2024-01-16 14:30
Expiration,2024-01-19
Call Bid,Call Ask,Strike Price,Put Bid,Put Ask
$2.10,$2.20,$100.00,$1.05,$1.15""",
        {},
        TIME,
    ),
    "the stock's own quote above": (
        """Symbol,Last,Bid,Ask,Date
XYZ,101.25,101.20,101.30,2024-01-16 14:30

Expiry,Strike,Bid (Call),Ask (Call),Bid (Put),Ask (Put)
19-Jan-24,100,2.1,2.2,1.05,1.15""",
        {},
        TIME,
    ),
    "puts on the left": (
        "PUTS,,,CALLS,\nBid,Ask,Strike,Bid,Ask\n1.05,1.15,100,2.10,2.20",
        NAME | WHEN | PRICE | EXPIRY,
        TIME,
    ),
    "pandas renames the second side": (
        "# Exported: 2024-01-17\nBid,Ask,Strike,Bid.1,Ask.1\n2.10,2.20,100,1.05,1.15",
        NAME | WHEN | PRICE | EXPIRY,
        TIME,
    ),
    "nasdaq": (
        """Exp. Date,Last,Change,Bid,Ask,Volume,Open Int.,Strike,Last,Change,Bid,Ask,Volume,Open Int.
"January 19, 2024",,,,,,,,,,,,,
Jan 19,2.00,--,2.10,2.20,--,5,100.00,1.00,--,1.05,1.15,--,7""",
        NAME | WHEN | PRICE,
        TIME,
    ),
    "nasdaq before 2019": (
        """Calls,Last,Chg,Bid,Ask,Volume,Open Int,Root,Strike,Puts,Last,Chg,Bid,Ask,Volume,Open Int
"Jan 19, 2024",2,,2.10,2.20,0,5,XYZ,100,"Jan 19, 2024",1,,1.05,1.15,0,7""",
        WHEN | PRICE,
        TIME,
    ),
    "schwab": (
        "Symbol,Bid,Ask\nXYZ 01/19/2024 100.00 C,2.10,2.20\nXYZ 01/19/2024 100.00 P,1.05,1.15",
        WHEN | PRICE,
        TIME,
    ),
    "fidelity": ("Symbol,Bid,Ask\n -XYZ240119C100,2.10,2.20\n -XYZ240119P100,1.05,1.15", WHEN | PRICE, TIME),
    "tradestation": (
        """C A L L S,,,,,,
Symbol,Bid,Ask,Strike,Bid,Ask,Symbol
"   19 Jan 24\t(3d)\t Weekly  (2.10), 22.50%",,,,,,
XYZ 240119C100,2.10,2.20,100,1.05,1.15,XYZ 240119P100""",
        WHEN | PRICE,
        TIME,
    ),
    "interactive brokers": (
        """symbol,lastTradeDateOrContractMonth,strike,right,multiplier,bid,ask,undPrice,time
XYZ,20240119,100.0,C,100,2.1,2.2,101.25,2024-01-16 19:30:00+00:00
XYZ,20240119,100.0,P,100,1.05,1.15,101.25,2024-01-16 19:30:00+00:00""",
        {},
        TIME,
    ),
    "optionmetrics": (
        """secid,date,symbol,exdate,last_date,cp_flag,strike_price,best_bid,best_offer,ss_flag,ticker
1,16JAN2024,XYZ 240119C100000,19JAN2024,12JAN2024,C,100000,2.1,2.2,0,XYZ
1,16JAN2024,XYZ 240119P100000,19JAN2024,,P,100000,1.05,1.15,0,XYZ""",
        PRICE,
        CLOSE,
    ),
    "orats": (
        """ticker,stkPx,expirDate,yte,strike,cVolu,cBidPx,cValue,cAskPx,pBidPx,pValue,pAskPx,cBidIv,spot_px,trade_date
XYZ,101.25,1/19/2024,0.01,100,0,2.1,2.15,2.2,1.05,1.1,1.15,0.3,,1/16/2024""",
        {},
        CLOSE,
    ),
    "optionsdx": (
        "[QUOTE_UNIXTIME], [QUOTE_READTIME], [QUOTE_DATE], [UNDERLYING_LAST], [EXPIRE_DATE], [EXPIRE_UNIX], [C_SIZE], "
        "[C_BID], [C_ASK], [STRIKE], [P_BID], [P_ASK], [P_SIZE], [STRIKE_DISTANCE]\n"
        f"{SECONDS}, 2024-01-16 14:30, 2024-01-16, 101.250000, 2024-01-19, 1705698000, 7 x 8, "
        "2.100000, 2.200000, 100.000000, 1.050000, 1.150000, 9 x 10, 1.25",
        NAME,
        TIME,
    ),
    "datashop end of day": (
        "underlying_symbol,quote_date,root,expiration,strike,option_type,bid_1545,ask_1545,underlying_bid_1545,"
        """underlying_ask_1545,bid_eod,ask_eod,underlying_bid_eod,underlying_ask_eod
XYZ,2024-01-16,XYZ,2024-01-19,100.000,c,2.10,2.20,101.20,101.30,3,4,102,103
XYZ,2024-01-16,XYZ,2024-01-19,100.000,p,1.05,1.15,101.20,101.30,3,4,102,103""",
        {},
        "2024-01-16T15:45",
    ),
    "databento": (
        f"""ts_recv,ts_event,side,price,size,bid_px_00,ask_px_00,bid_sz_00,ask_sz_00,symbol
{SECONDS}000000000,0,N,9223372036854775807,0,2100000000,2200000000,7,8,XYZ   240119C00100000
2024-01-16T19:30:00.000000000Z,,A,1.1,3,1.050000000,1.150000000,9,10,XYZ   240119P00100000""",
        PRICE,
        TIME,
    ),
    "thetadata": (
        """root,expiration,strike,right,ms_of_day,bid_size,bid_exchange,bid,ask_size,ask,date
XYZ,20240119,100000,C,52200000,7,1,2.1,8,2.2,20240116
XYZ,20240119,100000,P,52200000,9,1,1.05,10,1.15,20240116""",
        PRICE,
        TIME,
    ),
    "yahooquery": (
        f"""symbol,expiration,optionType,contractSymbol,strike,bid,ask,contractSize,lastTradeDate
xyz,2024-01-19,calls,{CALL},100.0,2.1,2.2,REGULAR,2024-01-12 20:59:00
xyz,2024-01-19,puts,{PUT},100.0,1.05,1.15,REGULAR,2024-01-11 14:31:00""",
        WHEN | PRICE,
        TIME,
    ),
    "barchart stacked, whose Time is of the last trade": (
        """Strike,Moneyness,Bid,Mid,Ask,Type,Time
100.00,+1.2%,2.10,2.15,2.20,Call,01/12/24
100.00,-1.2%,1.05,1.10,1.15,Put,11:02 ET
"Downloaded from Barchart.com as of 01-16-2024 01:30pm CST\"""",
        NAME | PRICE | EXPIRY,
        TIME,
    ),
    "a heading in three cells": (
        "Bid,Ask,Strike,Bid,Ask\nCALLS,,Expires 19 January 2024,,PUTS\n2.1,2.2,100,1.05,1.15\nTotal,2.2,100,1.05,1.15",
        NAME | WHEN | PRICE,
        TIME,
    ),
    "sides in brackets, puts first": (
        "Strike,Bid (Put),Ask (Put),Bid (IV),Bid %,Bid (Call),Ask (Call)\n100,1.05,1.15,30,4,2.1,2.2",
        NAME | WHEN | PRICE | EXPIRY,
        TIME,
    ),
    "two levels of the book": (
        "right,strike,bid1,ask1,bid2,ask2\nC,100,2.1,2.2,2,2.3\nP,100,1.05,1.15,1,1.2",
        NAME | WHEN | PRICE | EXPIRY,
        TIME,
    ),
    "a saved page": (
        "<html><script>let bid;</script><![x]><h1>Xyz Inc. (XYZ) Options</h1>"
        + "".join(
            each_side(
                lambda _, side, bid, ask: (
                    f"<h2>{side}s for January 19, 2024</h2><table><tr><th>Strike<th>Bid<th>Ask"
                    f"<tr><td><a>100.00</a></td><td>{bid}</td><td>{ask}&nbsp;</td></tr></table>"
                )
            )
        ),
        WHEN | PRICE,
        TIME,
    ),
    "markdown": (
        f"| Contract | Bid | Ask |\n|---|---|---|\n| {CALL} | 2.10 | 2.20 |\n| {PUT} | 1.05 | 1.15 |",
        WHEN | PRICE,
        TIME,
    ),
}

JSON = {
    "yahoo": (
        {
            "optionChain": {
                "result": [
                    {
                        "underlyingSymbol": "XYZ",
                        "strikes": [100],
                        "quote": {"regularMarketPrice": 101.25, "regularMarketTime": SECONDS, "bid": 101, "ask": 102},
                        "options": [
                            {"expirationDate": EXPIRY_SECONDS}
                            | dict(
                                each_side(
                                    lambda symbol, side, bid, ask: (
                                        f"{side}s",
                                        [{"contractSymbol": symbol, "bid": {"raw": bid, "fmt": "?"}, "ask": ask}],
                                    )
                                )
                            )
                        ],
                    }
                ]
            }
        },
        {},
    ),
    "schwab": (
        {"symbol": "XYZ", "underlyingPrice": 101.25, "underlying": {"quoteTime": SECONDS * 1000, "bid": 101}}
        | dict(
            each_side(
                lambda _, side, bid, ask: (
                    f"{side}ExpDateMap",
                    {"2024-01-19:3": {"100.0": [{"bid": bid, "ask": ask, "optionDeliverablesList": [{}]}]}},
                )
            )
        ),
        {},
    ),
    "td ameritrade": (
        each_side(
            lambda symbol, _, bid, ask: {
                "symbol": f"XYZ_011924{symbol[9]}100",
                "bid": bid,
                "ask": ask,
                "expirationDate": 1705698000000,
                "quoteTimeInLong": SECONDS * 1000,
                "nonStandard": False,
            }
        ),
        PRICE,
    ),
    "e*trade": (
        {
            "OptionPair": [
                dict(
                    each_side(
                        lambda _, side, bid, ask: (
                            side.title(),
                            {"displaySymbol": f"XYZ Jan 19 '24 $100 {side}", "symbol": "XYZ", "bid": bid, "ask": ask},
                        )
                    )
                )
            ],
            "timeStamp": SECONDS,
            "nearPrice": 100,
        },
        PRICE,
    ),
    "polygon": (
        {
            "results": each_side(
                lambda symbol, side, bid, ask: {
                    "day": {"close": 9, "last_updated": 1},
                    "details": {"contract_type": side, "strike_price": 100, "ticker": f"O:{symbol}"},
                    "last_quote": {"bid": bid, "ask": ask, "last_updated": (SECONDS - 5 * (bid > 2)) * 10**9},
                    "underlying_asset": {"price": 101.25, "ticker": "XYZ"},
                }
            )
        },
        {},
    ),
    "alpha vantage": (
        {
            "data": each_side(
                lambda symbol, side, bid, ask: {
                    "contractID": symbol,
                    "symbol": "XYZ",
                    "expiration": "2024-01-19",
                    "strike": "100.00",
                    "type": side,
                    "bid": str(bid),
                    "ask": str(ask),
                    "date": "2024-01-16",
                }
            )
        },
        WHEN | PRICE,
    ),
    "alpaca": (
        {
            "snapshots": dict(
                each_side(
                    lambda symbol, _, bid, ask: (symbol, {"latestQuote": {"bp": bid, "ap": ask, "t": f"{TIME}-05:00"}})
                )
            )
        },
        PRICE,
    ),
    "nasdaq": (
        {
            "data": {
                "lastTrade": "LAST TRADE: $101.25 (AS OF JAN 16, 2024 2:30 PM ET)",
                "table": {
                    "headers": {"c_Bid": "Bid", "c_Ask": "Ask", "strike": "Strike"},
                    "rows": [
                        {"expirygroup": "January 19, 2024", "c_Bid": None, "strike": None},
                        {"expirygroup": "", "expiryDate": "Jan 19", "c_Bid": "2.10", "c_Ask": "2.20", "strike": "100"}
                        | {"p_Bid": "1.05", "p_Ask": "1.15", "drillDownURL": "/xyz/xyz---240119c00100000"},
                    ],
                },
            }
        },
        {},
    ),
    "a list for each column": (
        {"s": "ok", "optionSymbol": [CALL, PUT], "bid": [2.1, 1.05], "ask": [2.2, 1.15], "updated": [SECONDS] * 2},
        PRICE,
    ),
    "pandas by column": (
        {"contractSymbol": {"0": CALL, "1": PUT}, "bid": {"0": 2.1, "1": 1.05}, "ask": {"0": 2.2, "1": 1.15}},
        WHEN | PRICE,
    ),
    "pandas split": (
        {"columns": ["contractSymbol", "bid", "ask"], "data": [[CALL, 2.1, 2.2], [PUT, 1.05, 1.15]]},
        WHEN | PRICE,
    ),
    "keyed by symbol, expiry and side": (
        {
            "XYZ": {
                "2024-01-19": dict(
                    each_side(lambda _, side, bid, ask: (f"{side}s", [{"strike": 100, "bid": bid, "ask": ask}]))
                )
            }
        },
        WHEN | PRICE,
    ),
}


def holds_the_sample(chain, as_of):
    assert (chain.underlying, chain.price, chain.as_of_ns) == ("XYZ", 1_012_500, parse_time(as_of))
    assert quotes_of(chain) == BOTH
    assert (len(chain.snapshots), chain.skipped) == (1, ())


@pytest.mark.parametrize("layout", TEXT)
def test_text(tmp_path, layout):
    text, hints, as_of = TEXT[layout]
    holds_the_sample(read_one(tmp_path, text, **hints), as_of)


@pytest.mark.parametrize("layout", JSON)
def test_json(tmp_path, layout):
    document, hints = JSON[layout]
    holds_the_sample(read_one(tmp_path, json.dumps(document, indent=1), **hints), TIME)


def test_json_lines_lose_only_the_broken_one(tmp_path):
    call, put = each_side(lambda symbol, _, bid, ask: json.dumps({"symbol": symbol, "bid": bid, "ask": ask}))
    chain = read_one(tmp_path, "\n".join([call, call[:20], put]), **WHEN)
    assert quotes_of(chain) == BOTH
    assert [row.line for row in chain.skipped] == [2]


def test_a_json_record_with_a_broken_symbol_is_counted(tmp_path):
    records = [{"option": symbol, "bid": 2.1, "ask": 2.2} for symbol in ("XYZ24011?C00105000", CALL)]
    assert [row.line for row in read_one(tmp_path, json.dumps(records), **WHEN, **PRICE).skipped] == [1]


@pytest.mark.parametrize("layout", ["optionsdx", "databento", "thetadata"])
def test_sizes(tmp_path, layout):
    text, hints, _ = TEXT[layout]
    assert list(read_one(tmp_path, text, **hints).snapshots[0].quotes()) == [
        (0, ChainQuote(21_000, 22_000, 7, 8)),
        (1, ChainQuote(10_500, 11_500, 9, 10)),
    ]


@pytest.mark.parametrize(
    "written",
    [
        "16 de enero de 2024, 2:30 p. m. GMT-5",
        "16. Januar 2024 um 20:30 MEZ",
        "2024年1月16日 GMT-5 下午2:30",
        "2024년 1월 16일 오후 2:30 GMT-5",
        "2024年1月17日 4:30 JST",
    ],
)
def test_a_title_in_the_language_of_the_browser(tmp_path, written):
    text = f'Xyz Inc,Last: 101.25\n"Date: {written}",Bid: 101\nCalls,Bid,Ask,Puts,Bid,Ask\n'
    holds_the_sample(read_one(tmp_path, f"{text}{CALL},2.1,2.2,{PUT},1.05,1.15"), TIME)


def test_puts_alone(tmp_path):
    chain = read_one(tmp_path, "Strike,Bid,Ask\n100,1.05,1.15", right="put", **NAME, **WHEN, **PRICE, **EXPIRY)
    assert quotes_of(chain) == {PUT: BOTH[PUT]}


def test_calls_and_puts_in_two_files_give_the_price_by_parity(tmp_path):
    files = (f"symbol,bid,ask\n{CALL},2.1,2.2", f"Ask;Bid;Contract\n1,15;1,05;{PUT}")
    [chain] = read_text(tmp_path, *files, **WHEN)
    assert quotes_of(chain) == BOTH
    assert (chain.price, chain.price_source, len(chain.sources)) == (PARITY, "put-call parity", 2)


def test_several_underlyings_in_one_file(tmp_path):
    text = """underlying,underlying_price,symbol,bid,ask
XYZ,101,XYZ240119C00100000,2,3
^SPX,4700,SPX240119C04700000,20,21
SPXW,4700,SPXW240119C04700000,22,23
BRK.B,360,BRKB240119P00360000,4,5"""
    chains = read_text(tmp_path, text, **WHEN)
    assert [(each.underlying, each.is_index, each.price, [one.root for one in each.series]) for each in chains] == [
        ("XYZ", False, 1_010_000, ["XYZ"]),
        ("SPX", True, 47_000_000, ["SPX", "SPXW"]),
        ("BRK.B", False, 3_600_000, ["BRKB"]),
    ]


def test_two_downloads_in_one_file_keep_their_own_titles(tmp_path):
    download = "{0} ({0} INC),{1},+1.0,\nJan 16 2024 @ 14:30 ET,\nCalls,Bid,Ask,Puts,Bid,Ask,\n"
    download += "24 Jan 100.00 ({0}2419A100-E),2,3,24 Jan 100.00 ({0}2419M100-E),1,2,\n"
    chains = read_text(tmp_path, download.format("XYZ", 101) + download.format("ABC", 99))
    assert [(each.underlying, each.price, len(each.series), each.skipped) for each in chains] == [
        ("XYZ", 1_010_000, 2, ()),
        ("ABC", 990_000, 2, ()),
    ]


def test_headings_tell_weeklies_and_other_deliverables_apart(tmp_path):
    table = "BID,ASK,Exp,Strike,BID,ASK\n20,21,19 JAN 24,4700,22,23\n"
    headings = ("100", "100 (Weeklys)", "13/100")
    text = "Stock quote and option quote for SPX on 1/16/24 14:30:00\n"
    chain = read_one(tmp_path, text + "".join(f"19 JAN 24  (3)  {each}\n{table}" for each in headings))
    assert {(each.root, each.adjusted) for each in chain.series} == {("SPX", False), ("SPXW", False), ("SPX1", True)}


def test_a_strike_has_no_quote_until_the_file_gives_one(tmp_path):
    text = f"""quote_datetime,symbol,bid,ask
2024-01-16 14:00,XYZ240119C00105000,0.5,0.6
2024-01-16 14:00,{CALL},3.1,3.2
2024-01-16 14:00,{PUT},1.05,1.15
2024-01-16 10:00,{CALL},2.1,2.2
2024-01-16 10:00,{PUT},1.05,1.15"""
    chain = read_one(tmp_path, text)
    assert quotes_of(chain) == BOTH
    assert quotes_of(chain, 1)["XYZ240119C00105000"] == ("0.50", "0.60")
    assert [each.price for each in chain.snapshots] == [PARITY, PARITY + 10_000]


def test_without_a_row_for_all_exchanges_the_best_of_each_side_is_taken(tmp_path):
    text = "Calls,Bid,Ask\n(XYZ2419A100-E),2.10,2.30\n(XYZ2419A100-4),2.00,2.20\n(XYZ2419A100-8),0,0"
    assert quotes_of(read_one(tmp_path, text, **WHEN, **PRICE)) == {CALL: BOTH[CALL]}

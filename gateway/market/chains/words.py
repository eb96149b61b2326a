"""The words that head a column or name a JSON key, and what each means."""

import re
from functools import lru_cache
from typing import Final, NamedTuple

from exchange.model.instruments import Right
from gateway.market.chains.dates import plain

SYNONYMS: Final = {  # Where a file has several words of one meaning, the earliest here is used.
    "bid": "bid bidprice bidpx bestbid bestbidprice nbbobid bidclose closebid closingbid lastbidprice bp",
    "ask": "ask askprice askpx bestask bestaskprice offer offerprice bestoffer nbboask askclose closeask closingask "
    "lastaskprice ap",
    "bid_size": "bidsize bidsz bidqty bidquantity bestbidsize bidvolume sizebid bsize bs",
    "ask_size": "asksize asksz askqty askquantity bestasksize askvolume sizeask asize offersize bestoffersize as",
    "sizes": "bidasksize size",
    "strike": "strike strikeprice strikepx strikes exerciseprice strk k",
    "expiry": "expiration expirationdate expiry expirydate expiredate expirdate expdate exdate exp expires expire "
    "maturity maturitydate lasttradedateorcontractmonth expirationdatetime expirationtimestamp expireunix",
    "expiry_group": "expirygroup",
    "right": "optiontype putcall callput cpflag right contracttype opttype cp pc callorput putorcall type kind side "
    "flag class instrumentclass",
    "name": "contractsymbol optionsymbol osisymbol occsymbol osi osikey occ opra oprasymbol contractname contractid "
    "optionroot optioncode localsymbol rawsymbol contract option code displaysymbol description instrument "
    "financialinstrument name drilldownurl",
    "symbol": "symbol ticker sym",
    "root": "root rootsymbol tradingclass",
    "underlying": "underlyingsymbol underlyingticker underlyingassetticker underlier underlying actsymbol stocksymbol "
    "basesymbol chainsymbol stock",
    "multiplier": "multiplier contractsize sharespercontract contractmultiplier",
    "adjusted": "nonstandard isnonstandard adjustedflag isadjusted ssflag",
    "morning": "amsettlement",
    "price": "activeunderlyingprice spotpx spotprice spot underlyingprice underlyinglast underlyinglastprice "
    "underlyingassetprice underlyingassetvalue underlyingvalue underlyingspot underlyingclose underlyingmark "
    "underlyingmid underlyingpx undprice stockprice stockpriceclose stkpx indexlevel unadjustedclose "
    "unadjustedstockprice adjustedclose adjstockcloseprice",
    "underlying_bid": "underlyingbid underlyingbidprice",
    "underlying_ask": "underlyingask underlyingaskprice",
    "stamp": "quotedatetime quotereadtime quotetimestamp quoteunixtime quotetimeinlong snapshottime snapshotesttime "
    "snapshottimestamp asoftime asof datetime tsrecv tsevent timestamp capturedat fetchedat fetchtime "
    "retrievedat downloadedat observedat lastquotelastupdated bidasktime lastupdated updatedat updated "
    "underlyingquotetime regularmarkettime biddate ts t",
    "date": "quotedate datadate asofdate snapshotdate downloaddate datedownloaded fetchdate tradedate pricedate "
    "effectivedate valuationdate observationdate obsdate businessdate tradingdate tdate date",
    "clock": "quotetime msofday",
    "time": "time",
}
_MEANINGS: Final = {word: (role, rank) for role, words in SYNONYMS.items() for rank, word in enumerate(words.split())}
_UNIT: Final = re.compile(r"(?i)(?<=\S) ?[(\[](?![^)\]]*(?:call|put|size|qty|iv|vol|exch|percent))[^)\]]*[)\]]")
_SECOND_COPY: Final = re.compile(r"(?:\.+\d+|_[12xy]|(?<=[a-z]) ?\d)$")
"""What pandas, R or a spreadsheet adds to a word that comes twice."""
_PREFIX: Final = re.compile(r"^(?:details|lastquote|latestquote|quote|options?|contract)")
_SUFFIX: Final = re.compile(r"(?:1545|00|eod|usd|utc|gmt|et|est|raw)$")
_SIDED: Final = frozenset({"bid", "ask", "bid_size", "ask_size", "sizes", "name", "symbol", "strike", "expiry"})
_LESS_LIKELY: Final = 100


class Meaning(NamedTuple):
    role: str
    rank: int
    right: Right | None = None
    """Set if the word is of calls or of puts alone."""


def squash(text: str) -> str:
    """Letters and digits alone: "[C_BID]" is "cbid"."""
    return re.sub("[^a-z0-9]", "", plain(text))


@lru_cache(maxsize=4096)
def meaning(text: str) -> Meaning | None:
    text = text[:80].replace("%", "percent")
    word = squash(_UNIT.sub("", _SECOND_COPY.sub("", text)))
    if word in ("calls", "call", "puts", "put"):
        return Meaning("name", _LESS_LIKELY, _right(word))
    if found := _lookup(word):
        return Meaning(*found)
    for side in ("calls", "call", "puts", "put", "c", "p"):
        for rest in (word.removeprefix(side), word.removesuffix(side)):
            found = _lookup(rest) if rest != word and len(rest) > 2 else None
            if found and found[0] in _SIDED:
                return Meaning(*found, _right(side))
    return None


def _lookup(word: str) -> tuple[str, int] | None:
    if word in _MEANINGS:
        return _MEANINGS[word]
    stem = _SUFFIX.sub("", word)
    for shorter in (stem, _PREFIX.sub("", word), _PREFIX.sub("", stem)):
        if shorter in _MEANINGS and len(shorter) > 1:
            role, rank = _MEANINGS[shorter]
            return role, rank + (_LESS_LIKELY if word.endswith("eod") else 0)
    return None


def _right(word: str) -> Right:
    return "C" if word[0] == "c" else "P"

"""Files that are saved again, ambiguous, damaged, too large, or no chain at all."""

import gzip
import io
import json
import zipfile

import pytest

from gateway.market.chains import ChainError, parse_hints, read_chains, source
from gateway.times import parse_time
from tests.support.chains import quotes_of, read_one

HEADER = "underlying,spot,date,expiry,type,strike,bid,ask,volume"
GOOD = "XYZ,1201.25,2024-01-16,2024-02-02,call,1200,12.10,12.20,5"
PLAIN = f"{HEADER}\n{GOOD}\nXYZ,1201.25,2024-01-16,2024-02-02,put,2400,1198.5,1199.5,7\n"
QUOTES = {"XYZ240202C01200000": ("12.10", "12.20"), "XYZ240202P02400000": ("1198.50", "1199.50")}


def zipped(*names):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name in names:
            archive.writestr(name, PLAIN)
    return packed.getvalue()


def dated(day, expiry):
    return PLAIN.replace("2024-01-16", day).replace("2024-02-02", expiry)


EUROPEAN = PLAIN.replace(",", ";").replace(".", ",")
SAVED_AGAIN = {
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace(";1200", ";1.200").replace(";119", ";1.19"),
    "thousands commas": PLAIN.replace(",1200", ',"1,200"').replace("1198.5", '"$1,198.50"'),
    "sep line": f"sep=;\n{EUROPEAN}",
    "utf-16 with tabs": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": PLAIN.encode("utf-16-be"),
    "windows": f"Soci\xe9t\xe9\n{PLAIN}".replace("\n", "\r\n").encode("cp1252"),
    "old mac": PLAIN.replace("\n", "\r"),
    "empty rows and columns": PLAIN.replace("\n", ",,\n,,,,,,,,,,\n\n"),
    "upper case": PLAIN.upper(),
    "a full stop": PLAIN.replace("call", "Call."),
    "a cell of two lines": PLAIN.replace(",5\n", ',"5\nlots"\n'),
    "month first": dated("1/16/24", "2/2/24"),
    "day first": dated("16/01/2024", "02/02/2024"),
    "month names": dated("16-Jan-24", '"Friday, February 2, 2024"'),
    "german": dated("16. Januar 2024", "02.02.2024"),
    "serial numbers": dated("45307", "45324"),
    "midnight": dated("2024-01-16 00:00:00", "2024-02-02T00:00:00Z"),
    "float noise": PLAIN.replace("12.10", "12.0999999999").replace("1198.5", "1198.50006104"),
    "gzip": gzip.compress(PLAIN.encode()),
    "zip": zipped("chain.csv"),
}


@pytest.mark.parametrize("form", SAVED_AGAIN)
def test_a_file_saved_again_is_the_same_chain(tmp_path, form):
    chain = read_one(tmp_path, SAVED_AGAIN[form])
    assert (quotes_of(chain), chain.skipped) == (QUOTES, ())
    assert (chain.underlying, chain.price, chain.as_of_ns) == ("XYZ", 12_012_500, parse_time("2024-01-16T16:00"))


def test_an_ambiguous_date_is_refused_until_an_option_settles_it(tmp_path):
    text = dated("03/04/2024", "2024-06-21")
    with pytest.raises(ChainError, match="'03/04/2024' may be 2024-03-04 or 2024-04-03; say which with --as-of"):
        read_one(tmp_path, text)
    for day in ("2024-03-04", "2024-04-03"):
        assert read_one(tmp_path, text, as_of=day).as_of_ns == parse_time(f"{day}T16:00")


def test_a_date_settled_by_the_calendar_is_noted(tmp_path):
    chain = read_one(tmp_path, dated("2024-01-16", "01/03/2024"))
    assert str(chain.series[0].expiry) == "2024-03-01"
    assert "'01/03/2024' was read as 2024-03-01, not 2024-01-03" in chain.notes[0]


def test_an_ambiguous_number_is_refused(tmp_path):
    with pytest.raises(ChainError, match="'1,200' may have a decimal mark or a thousands separator"):
        read_one(tmp_path, "type;strike;bid;ask\nC;1,200;1;2")


@pytest.mark.parametrize(
    ("written", "eastern"),
    [
        ("2024-07-16 13:30 CT", "2024-07-16T14:30"),
        ("2024-07-16T18:30:00Z", "2024-07-16T14:30"),
        ("2024-07-17 00:00:01+0530", "2024-07-16T14:30:01"),
        ("16 juillet 2024 \xe0 14:30 UTC\N{MINUS SIGN}4", "2024-07-16T14:30"),
        ("7/16/2024 12:05 AM", "2024-07-16T00:05"),
        ("20240716 14:30:00 US/Eastern", "2024-07-16T14:30"),
        ("1721154600000", "2024-07-16T14:30"),
    ],
)
def test_times(tmp_path, written, eastern):
    assert read_one(tmp_path, dated(written, "2024-08-16")).as_of_ns == parse_time(eastern)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("12.10", "abc", "bid 'abc' is not a number"),
        ("12.10", "-3", "bid '-3' is negative"),
        ("12.20", "inf", "ask 'inf' is not a number"),
        ("12.20", "1e30", "ask '1e30' is too large"),
        ("12.20", '"12,2"', "ask '12,2' is not a number with '.' as its decimal mark"),
        ("12.10", "1,212.10", "it has 10 cells, and the header 9"),
        ("12.10,", "", "it has 8 cells, and the header 9"),
        (".20,5", "", "it has 8 cells, and the header 9"),
        ("1300", "#REF!", "strike '#REF!' is not a number"),
        ("1300", "", "it has no strike"),
        ("1300", "0", "its strike is not a multiple of 0.001 between 0 and 100,000"),
        ("1300", "1200", "it repeats the series of line 2"),
        ("call", "cal", "it is marked neither as a call nor as a put"),
        ("2024-02-02", "2024-02-30", "expiry '2024-02-30' is not a date"),
        ("2024-02-02", "", "expiry '' is not a date"),
        ("2024-01-16", "soon", "quote time 'soon' is not a date"),
        ("2024-01-16", "2024-01-16 1x:00", "quote time '2024-01-16 1x:00' is not a date"),
        ("XYZ", "", "it names no underlying"),
        ("12.10", '"12.10x', "bid '12.10x' is not a number"),
    ],
)
def test_a_bad_row_is_skipped_and_no_option_fills_it_in(tmp_path, old, new, reason):
    lines = PLAIN.splitlines()
    lines.insert(2, GOOD.replace("1200", "1300").replace(old, new))
    chain = read_one(tmp_path, "\n".join(lines), underlying="XYZ", expiry="2024-02-02", right="call")
    assert quotes_of(chain) == QUOTES
    assert [(row.line, row.reason) for row in chain.skipped] == [(3, reason)]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("XYZ240202C00105000,2024-02-02,C,110", "strike '110' is not the one in its symbol"),
        ("XYZ240202C00105000,2024-02-09,C,105", "expiry '2024-02-09' is not the one in its symbol"),
        ("XYZ240202C00105000,2024-02-02,P,105", "it is marked both as a call and as a put"),
        ("XYZ24020?C00105000,2024-02-02,C,105", "'XYZ24020?C00105000' is not an option's symbol"),
    ],
)
def test_a_row_at_odds_with_its_symbol_is_skipped(tmp_path, row, reason):
    text = f"symbol,expiry,type,strike,bid,ask\nXYZ240202C00100000,2024-02-02,C,100,1,2\n{row},1,2"
    chain = read_one(tmp_path, text, as_of="2024-01-16", price="100")
    assert ([each.strike for each in chain.series], [each.reason for each in chain.skipped]) == ([1_000_000], [reason])


def test_a_crossed_quote_is_no_quote_and_a_blank_bid_no_bid(tmp_path):
    chain = read_one(tmp_path, PLAIN.replace("12.10", "12.30").replace("1198.5", "N/A"))
    assert list(quotes_of(chain).values()) == [("0.00", "0.00"), ("0.00", "1199.50")]


@pytest.mark.parametrize("missing", ["underlying", "as_of", "price", "expiry", "right"])
def test_the_error_names_the_option_that_is_missing(tmp_path, missing):
    hints = {"underlying": "XYZ", "as_of": "2024-01-16", "price": "100", "expiry": "2024-02-02", "right": "call"}
    del hints[missing]
    with pytest.raises(ChainError, match=rf"give --{missing.replace('_', '-')} \S+$"):
        read_one(tmp_path, "strike,bid,ask\n100,1,2", **hints)


def test_the_file_outranks_the_options(tmp_path):
    chain = read_one(tmp_path, PLAIN, underlying="ABC", price="5", as_of="2020-01-02", expiry="2030-01-04", right="put")
    assert (chain.underlying, chain.price, quotes_of(chain)) == ("XYZ", 12_012_500, QUOTES)
    assert sum("was not used" in note for note in chain.notes) == 3


def test_calls_given_as_puts_are_refused(tmp_path):
    text = "strike,bid,ask\n" + "\n".join(f"{90 + step},{11 - step},{12 - step}" for step in range(8))
    with pytest.raises(ChainError, match="check --right"):
        read_one(tmp_path, text, underlying="XYZ", as_of="2024-01-16", price="100", expiry="2024-02-02", right="put")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Date,Open,Close\n2024-01-16,1,2", "sought columns for bid, ask, and strike .*found 'Date', 'Open', 'Close'"),
        ("Symbol,Bid,Ask\nXYZ,1,2", "no option chain.*found 'Symbol', 'Bid', 'Ask'"),
        ('{"name": "x", "version": 1}', "no option chain.*found 'name', 'version'"),
        ('{"options": [{"bid": 1', "the JSON is broken at line 1"),
        ("[" * 100_000, "nested too deeply"),
        ("x" * 100_000, "line 1 is longer than"),
        (bytes(range(256)), "no option chain"),
        ("\n", "the file is empty"),
        (HEADER, "a header, but no rows"),
        (f"{HEADER}\n{GOOD.replace('12.10', 'x')}", "no row can be read; line 2: bid 'x'"),
        (gzip.compress(PLAIN.encode())[:-20], "cannot be unpacked"),
        (zipped("[Content_Types].xml", "xl/workbook.xml"), "workbook; save it as CSV"),
    ],
    ids=lambda value: "" if len(value) > 80 else None,
)
def test_what_is_no_chain_is_refused(tmp_path, content, message):
    with pytest.raises(ChainError, match=message):
        read_one(tmp_path, content)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(source.MAX_BYTES + 1)
    with pytest.raises(ChainError, match="larger than the limit of 250 MB"):
        read_chains([tmp_path / "huge.csv"])


def test_the_limit_holds_after_unpacking(tmp_path):
    with pytest.raises(ChainError, match="250 MB once unpacked"):
        read_one(tmp_path, gzip.compress(b"0" * source.MEGABYTE) * 251)


@pytest.mark.parametrize(
    ("name", "text"),
    [("underlying", "a b c"), ("as_of", "1/2/2024"), ("price", "0"), ("price", "1,5"), ("expiry", "x"), ("right", "x")],
)
def test_a_bad_option_is_named(name, text):
    with pytest.raises(ChainError, match=f"^--{name.replace('_', '-')}: '{text}' is not"):
        parse_hints(**{name: text})


@pytest.mark.parametrize("form", ["// exported on Monday\n{}", "```json\n{}\n```\n"])
def test_json_under_a_comment_or_in_a_fence(tmp_path, form):
    header, *rows = [line.split(",") for line in PLAIN.splitlines()]
    document = json.dumps([dict(zip(header, row, strict=True)) for row in rows], indent=1)
    assert quotes_of(read_one(tmp_path, form.format(document))) == QUOTES


@pytest.mark.parametrize(("rows", "message"), [("", "a header, but no rows"), (",1,2\n", "line 2: it names no option")])
def test_a_table_of_symbols_with_none_in_it_is_not_said_to_lack_columns(tmp_path, rows, message):
    with pytest.raises(ChainError, match=message):
        read_one(tmp_path, f"option_symbol,bid,ask\n{rows}")

from contextvars import copy_context

import pytest

from gateway.times import parse_time
from gateway.wording import series_name, speak_as_of, strategy_name

EXPIRIES = {"Jan": "270115", "Feb": "270219", "Jan22": "270122"}


def legs(text):
    """`+1 100C`, `-2 Feb:105P` or `+100 stock`, separated by commas."""
    for leg in text.split(", "):
        ratio, what = leg.split()
        month, _, option = what.rpartition(":")
        if what == "stock":
            yield "XYZ", int(ratio)
        else:
            yield f"XYZ{EXPIRIES[month or 'Jan']}{option[-1]}{round(float(option[:-1]) * 1000):08d}", int(ratio)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("+1 100C, -1 105C", "Jan 100/105 call vertical"),
        ("+1 Jan22:102.5P, -1 Jan22:100P", "Jan22 100/102.5 put vertical"),
        ("+1 Feb:100C, -1 100C", "Jan/Feb 100 call calendar"),
        ("+1 Feb:105P, -1 100P", "Jan/Feb 100/105 put diagonal"),
        ("+1 100C, +1 100P", "Jan 100 straddle"),
        ("+1 105C, +1 95P", "Jan 95/105 strangle"),
        ("+1 95C, -2 100C, +1 105C", "Jan 95/100/105 call butterfly"),
        ("+1 95P, -2 100P, +1 110P", "Jan 95/100/110 broken-wing put butterfly"),
        ("+1 90C, -1 95C, -1 105C, +1 110C", "Jan 90/95/105/110 call condor"),
        ("-1 90P, +1 95P, +1 105C, -1 110C", "Jan 90/95/105/110 iron condor"),
        ("-1 95P, +1 100P, +1 100C, -1 105C", "Jan 95/100/105 iron butterfly"),
        ("+1 100C, -1 100P, -1 105C, +1 105P", "Jan 100/105 box"),
        ("+1 100C, -2 110C", "Jan 100/110 call 1x2 ratio"),
        ("+1 100P, -2 90P", "Jan 90/100 put 1x2 ratio"),
        ("+100 stock, -1 105C", "Jan 105 buy-write"),
        ("+100 stock, +1 95P, -1 105C", "Jan 95/105 collar"),
        ("+47 stock, +3 100C", "+3 Jan 100 call, +47 shares"),
        ("+1 100C, +1 105C", "+1 Jan 100 call, +1 Jan 105 call"),
    ],
)
def test_a_strategy_and_its_mirror_image_have_the_usual_name(text, name):
    assert strategy_name(legs(text)) == f"XYZ {name}"
    assert strategy_name((symbol, -ratio) for symbol, ratio in reversed(list(legs(text)))) == f"XYZ {name}"


def test_legs_of_different_roots_are_listed():
    name = strategy_name([("XYZ270115C00100000", 1), ("XYZ7270115C00105000", -10)])
    assert name == "+1 XYZ Jan 100 call, -10 XYZ7 Jan 105 call"


def test_series_names():
    assert series_name("SPXW270108P05000000") == "SPXW Jan8 5000 put"
    assert series_name("SPXVAR261221") == "SPXVAR261221"


def test_series_that_are_listed_together_have_different_names():
    def names():
        speak_as_of(parse_time("2027-01-04T10:00"))
        return [series_name(f"XYZ{day}C00100000") for day in ("270115", "271217", "280121", "290119")]

    months = ["Jan", "Dec", "Jan21'28", "Jan19'29"]
    assert copy_context().run(names) == [f"XYZ {month} 100 call" for month in months]

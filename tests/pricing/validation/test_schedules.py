"""Bad curves, events and shares: the error, its cause, and the limits on size and work."""

import numpy as np
import pytest

import xlput
from xlput.formulas import FORMULAS

PRICE, GREEKS, INFO = (FORMULAS[f"AMOPT_{name}"] for name in ("PRICE", "GREEKS", "INFO"))
PUT = ("put", 100, 100, 0.05, 0.2, 0.5, 0)


def cells(dividends=None, curve=None, events=None):
    return (*PUT, dividends, None, curve, events)


def many(count, figure, years=0.5):
    return [[t, figure + 1e-7 * (i % 2)] for i, t in enumerate(np.linspace(0.01, years, count))]


@pytest.mark.parametrize(
    ("market", "words"),
    [
        ({"curve": [[0.5, 4.3], [1, 4.1]]}, "curve, row 1: the rate 4.3 means 430%; type 4.3%"),
        ({"curve": [[0.25, 0.1], [0.3, 0.9]]}, "its rates are decimals"),
        ({"curve": [[46100, 0.04]]}, "curve, row 1: 46100 looks like a calendar date"),
        ({"curve": [[30, 0.04], [365, 0.04]]}, "curve, row 2: 365 looks like days"),
        ({"curve": [[1, 0.04], [0.5, 0.04], [1, 0.05]]}, "curve, row 3: 1 years is repeated"),
        ({"curve": [[-1, 0.04], [1, 0.04]]}, "curve, row 1: -1 years is in the past"),
        ({"curve": [[0, 0.04]]}, "no point after 0 years"),
        ({"curve": many(1001, 0.04)}, "1,001 rows; the limit is 1,000"),
        (
            {"events": [[0.1, 0.1], [0.2, 0.11]]},
            "exceed the variance.*a sigma of 21.03%, not 20.00%",
        ),
        ({"events": [[0.1, 0.2 * 0.5**0.5]]}, "exceed the variance"),
        ({"events": [[0.1, 6]]}, "events, row 1: the move 6 means 600%; type 6%"),
        ({"events": [[0.1, -0.06]]}, "is negative"),
        ({"events": [[46100, 0.06]]}, "events, row 1: 46100 looks like a calendar date"),
        ({"events": many(1001, 0.001)}, "1,001 rows; the limit is 1,000"),
        ({"dividends": [[0.02, 0.1, 0.2], [0.24] * 3]}, "three dates over three amounts"),
        ({"dividends": [[0.1, 0, 2]]}, "dividends, row 1: the share 2 means 200%"),
        ({"dividends": [[0.1, 0, -0.01]]}, "the share -0.01 is negative"),
        ({"dividends": [[0.1, 0, 0.6], [0.1, 0, 0.6]]}, "take the whole spot"),
    ],
)
def test_a_bad_figure_is_explained(market, words):
    with pytest.raises(xlput.InputError, match=words) as raised:
        xlput.option_price(*cells(**market))
    assert PRICE(*cells(**market)) == "#NUM!"
    assert dict(INFO(*cells(**market)))["status"] == str(raised.value)


@pytest.mark.parametrize(
    ("market", "error", "words"),
    [
        ({"curve": 0.04}, "#VALUE!", "curve needs two columns"),
        ({"curve": [[0.5, 1, 2], [0.04, 0.04, 0.04]]}, "#VALUE!", "curve needs two columns"),
        ({"curve": [["3 Mo", 0.04]]}, "#VALUE!", 'row 1: the time = "3 Mo" is text'),
        ({"curve": [[0.5, None]]}, "#N/A", "curve, row 1: the rate is blank"),
        ({"curve": "#NUM!"}, "#NUM!", "curve holds the error"),
        ({"events": [[None, 0.06]]}, "#N/A", "events, row 1: the time is blank"),
        ({"events": [[0.1, "#REF!"]]}, "#REF!", "the move holds the error"),
    ],
)
def test_a_bad_range_is_explained(market, error, words):
    assert PRICE(*cells(**market)) == error
    assert words in dict(INFO(*cells(**market)))["status"]


@pytest.mark.parametrize(
    ("market", "words"),
    [
        ({"curve": [[0.5, 0.45], [1, 0.5]]}, "the curve's rate 0.5 means 50%"),
        ({"curve": [[30, 0.04], [91, 0.05]]}, "for days, give 30/365"),
        ({"curve": [[1, 0.04], [7, 0.04], [90, 0.05]]}, "for days, give 90/365"),
        ({"curve": [[0.1, 0.08]]}, "if its rows are events, they go after it"),
        ({"events": [[12, 0.06]]}, "an event is 12 years away; for days, give 12/365"),
        ({"events": [[0.5001, 0.06]]}, "minutes after expiry"),
        ({"events": [[0.6, 0.8]]}, "move of 0.8 means 80%"),
        ({"dividends": [[0.1, None, 0.5]]}, "share of 0.5 is 50% of the spot"),
    ],
)
def test_a_slip_within_the_limits_is_pointed_out(market, words):
    report = dict(INFO(*cells(**market)))
    assert report["status"] == "ok"
    assert words in report["doubts"]


def test_an_ordinary_market_raises_no_doubt():
    curve = xlput.zero_curve([0.25, 2, 30], [0.044, 0.037, 0.048]).tolist()
    events = [[day / 365, 0.05] for day in range(40, 1500, 91)]
    assert dict(INFO(*cells([[0.1, 0.5, 0.005]], curve, events)))["doubts"] == "none"


def test_events_spoil_only_the_options_that_cannot_hold_them():
    found = PRICE("put", 100, 100, 0.0, [[0.1, 0.3]], 0.5, 0, None, None, None, [[0.1, 0.1]])
    assert found == [["#NUM!", pytest.approx(8.447, abs=1e-3)]]


def test_moves_on_one_date_add_as_variances():
    assert PRICE(*cells(events=[[0.1, 0.06], [0.1, 0.08]])) == pytest.approx(
        PRICE(*cells(events=[[0.1, 0.1]])), abs=1e-9
    )


@pytest.mark.parametrize("market", [{"curve": many(1000, 0.04)}, {"events": many(1000, 0.001)}])
def test_the_longest_schedule_is_priced_and_counts_as_work(market):
    assert PRICE(*cells(**market)) == pytest.approx(4.6557, abs=2e-3)
    table = ("put", 100, 100, 0.05, [[0.2 + 1e-5 * i] for i in range(5000)], *cells(**market)[5:])
    assert PRICE(*table) == "#NUM!"
    assert "too much work" in dict(INFO(*table))["status"]


def test_the_chances_count_as_work():
    table = ("put", 100, 100, 0.05, [[0.2 + 1e-6 * i] for i in range(100_000)], 0.5, 0, None)
    assert GREEKS(*table, "prob_early") == "#NUM!"
    assert len(GREEKS(*table, "prob_touch")) == 100_000

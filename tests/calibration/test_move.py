"""AMOPT_MOVE and implied_move, on volatilities that are worked out by hand."""

import math
from datetime import date, datetime

import pandas as pd
import pytest
from openpyxl.utils.datetime import to_excel
from pytest import approx

import xlput
from tests.made_market import TODAY, Market, day
from xlput.formulas import FORMULAS

MOVE = FORMULAS["AMOPT_MOVE"]
EXPIRIES = ["2026-04-17", "2026-05-15"]
GIVEN = EXPIRIES, [0.25, 0.3], "2026-03-20", "2026-04-28"


@pytest.mark.parametrize(
    ("days", "report"),
    [
        ((7, 14, 28, 56), 20),
        ((7, 13, 21), 7),  # after the close on a day of expiry
        ((3, 7, 28), 0),  # before the first
        ((3, 4), 3),
        ((28, 182), 40),  # the later has two reports
        ((182, 56, 7, 90), 3),
    ],
)
def test_the_move_comes_back_whatever_weekends_and_holidays_lie_between(days, report):
    market = Market(events=((report, 0.06), (report + 91, 0.06)))
    dates = [*map(day, days)]
    vols = [*map(market.at_the_money, days)]
    assert xlput.implied_move(dates, vols, TODAY, day(report)) == approx(0.06, rel=1e-9)
    column = [[float(to_excel(each))] for each in dates]
    assert MOVE(column, [vols], to_excel(TODAY), to_excel(day(report))) == approx(0.06, rel=1e-9)


def test_far_expiries_have_no_say():
    far = [*EXPIRIES, "2026-03-27", "2026-07-17"], [0.25, 0.3, 0.9, 0.5]
    assert xlput.implied_move(*far, *GIVEN[2:]) == xlput.implied_move(*GIVEN)


def test_times_of_day_count():
    """At 12:45 on a Monday half a session is left. The report is before Friday's open."""
    clocks, days = (0.375 + 3, 0.375 + 4), (3 + 3.25 / 24, 4 + 3.25 / 24)
    variances = 2e-4 * clocks[0], 2e-4 * clocks[1] + 0.05**2
    vols = [math.sqrt(365 * each / term) for each, term in zip(variances, days, strict=True)]
    given = ["2026-03-26", "2026-03-27"], vols, datetime(2026, 3, 23, 12, 45)
    for report in ("2026-03-27 BMO", "2026-03-27 07:30", date(2026, 3, 26)):
        assert xlput.implied_move(*given, report) == MOVE(*given, report) == approx(0.05)


def test_blank_rows_and_past_expiries_are_passed_over():
    move = xlput.implied_move(*GIVEN)
    dates = ["2026-03-13", *EXPIRIES, "2026-05-01", None]
    assert MOVE([dates], [[0.4, 0.25, "30%", None, ""]], *GIVEN[2:]) == move
    assert MOVE(["Expiry", *EXPIRIES], ["ATM vol", 0.25, 0.3], *GIVEN[2:]) == move
    vols = pd.Series([0.4, 0.25, 0.3, None, None])
    assert xlput.implied_move(pd.to_datetime(pd.Series(dates)), vols, *GIVEN[2:]) == move


def test_volatilities_that_show_no_move():
    assert MOVE(EXPIRIES, [0.3, 0.25], *GIVEN[2:]) == "#NUM!"
    assert math.isnan(xlput.implied_move(EXPIRIES, [0.3, 0.25], *GIVEN[2:]))
    assert MOVE(EXPIRIES, [0.9, 0.25], "2026-03-20", "2026-03-24") == "#NUM!"
    flat = [*map(Market().at_the_money, (28, 56))]
    assert xlput.implied_move(EXPIRIES, flat, *GIVEN[2:]) == 0


@pytest.mark.parametrize(
    ("place", "wrong", "error", "said"),
    [
        (0, EXPIRIES[:1], "#VALUE!", "1 expiries and 2 vols"),
        (0, [EXPIRIES[0]] * 2, "#NUM!", "twice"),
        (0, [0.1, 0.2], "#VALUE!", "date"),
        (0, [None, EXPIRIES[1]], "#N/A", "an expiry is blank"),
        (1, [25, 30], "#NUM!", r"^vols = 25 means 2500%; type 25% or 0.25 \(vols must"),
        (0, [EXPIRIES[0], "2150-05-15"], "#NUM!", "^expiries has a date that is over 100 years"),
        (1, [None, 0.3], "#N/A", "each side"),
        (1, [None, None], "#N/A", "no expiry after"),
        (1, [0, 0.3], "#NUM!", "a volatility is 0"),
        (2, None, "#N/A", "valuation is blank"),
        (3, None, "#N/A", "earnings is blank"),
        (3, "soon", "#VALUE!", "soon"),
        (3, "2026-03-19", "#NUM!", "before the valuation"),
        (3, "2026-05-15", "#N/A", "no expiry after"),
    ],
)
def test_bad_input_names_its_cause(place, wrong, error, said):
    given = *GIVEN[:place], wrong, *GIVEN[place + 1 :]
    assert MOVE(*given) == error
    with pytest.raises(xlput.InputError, match=said):
        xlput.implied_move(*given)


def test_an_error_value_is_passed_on():
    assert MOVE(EXPIRIES, [0.25, "#DIV/0!"], *GIVEN[2:]) == "#DIV/0!"

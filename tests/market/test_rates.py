"""A curve from par yields, and the rates on it."""

import numpy as np
import pandas as pd
import pytest

import xlput
from xlput.formulas import FORMULAS

CURVE, RATE = FORMULAS["AMOPT_CURVE"], FORMULAS["AMOPT_RATE"]
LABELS = ["1 Mo", "1.5 Month", "3 Mo", "6 Mo", "1 Yr", "2 Yr", "5 Yr", "30 Yr"]
YEARS = [1 / 12, 1.5 / 12, 0.25, 0.5, 1, 2, 5, 30]
PERCENT = [4.4, 4.38, 4.35, 4.2, 4.0, 3.7, 3.9, 4.8]
YIELDS = [each / 100 for each in PERCENT]


def discount(T, curve):
    return np.exp(-xlput.zero_rate(T, curve) * np.asarray(T))


@pytest.mark.parametrize("yields", [YIELDS, [each - 0.045 for each in YIELDS]])
def test_every_bill_and_bond_is_worth_par(yields):
    curve = xlput.zero_curve(YEARS, yields)
    for T, quoted in zip(YEARS[:4], yields, strict=False):
        assert (1 + quoted * T) * discount(T, curve) == pytest.approx(1, abs=1e-14)
    for T in np.arange(1, 30.5, 0.5):
        coupons = np.interp(T, YEARS, yields) / 2 * discount(np.arange(0.5, T + 0.1, 0.5), curve)
        assert coupons.sum() + discount(T, curve) == pytest.approx(1, abs=1e-13)


def test_level_bond_yields_are_one_rate_compounded_twice_a_year():
    curve = xlput.zero_curve([0.5, 10], [0.05, 0.05])
    assert curve[:, 1] == pytest.approx(2 * np.log(1.025))


def test_a_row_as_the_treasury_prints_it():
    expected = pytest.approx(xlput.zero_curve(YEARS, YIELDS), abs=1e-15)
    assert np.array(CURVE([LABELS], [PERCENT])) == expected
    assert np.array(CURVE([[each] for each in LABELS[::-1]], [YIELDS[::-1]])) == expected
    assert np.array(CURVE([[*LABELS, "4 Mo", "7 Yr"]], [[*PERCENT, None, "N/A"]])) == expected
    row = pd.Series([*PERCENT, np.nan], [*LABELS, "4 Mo"])
    assert xlput.zero_curve(row.index, row) == expected
    named = {**dict(zip(LABELS, PERCENT, strict=True)), "4 Mo": "n/a "}
    assert xlput.zero_curve(named.keys(), named.values()) == expected


def test_percentages_that_start_near_zero():
    curve = xlput.zero_curve([0.25, 1, 2, 5, 10], [0.02, 0.05, 0.16, 0.8, 1.6])
    assert discount(0.25, curve) == pytest.approx(1 / (1 + 0.0002 / 4))


@pytest.mark.parametrize(
    ("tenors", "yields", "error", "words"),
    [
        (["3 Mo", "soon"], [0.04, 0.04], "#VALUE!", "'soon' is not years"),
        (["12 Mo", "1 Yr"], [0.04, 0.04], "#NUM!", "repeated"),
        ([0.5, 46100], [0.04, 0.04], "#NUM!", "not from 0 to 100 years"),
        ([0, 1], [0.04, 0.04], "#NUM!", "not from 0 to 100 years"),
        ([0.5, 1], [0.4, 0.6], "#NUM!", "ambiguous: 0.6% or 60%"),
        ([0.5, 1], [400, 410], "#NUM!", "too large"),
        ([1, 30], [2.5, 60], "#NUM!", "too steeply"),
        ([0.25, 0.5, 1], [0.0435, 4.2, 4.0], "#NUM!", "0.0435 beside 4.2"),
        ([0.25, 0.5, 1], [0.0435, 0.042, 4.0], "#NUM!", "0.042 beside 4"),
        ([0.5, 1], [0.04], "#VALUE!", "2 tenors and 1 yields"),
        ([0.5, 1], [None, None], "#N/A", "no number"),
    ],
)
def test_quotes_that_give_no_curve(tenors, yields, error, words):
    assert CURVE([tenors], [yields]) == error
    with pytest.raises(xlput.InputError, match=words):
        xlput.zero_curve(tenors, yields)


def test_rate_times_years_is_straight_and_the_last_forward_goes_on():
    curve = [(2, 0.03), (1, 0.04)]
    expected = [0.04, 0.04, 0.04, 0.05 / 1.5, 0.03, 0.1 / 4]
    assert xlput.zero_rate([0, 0.5, 1, 1.5, 2, 4], curve) == pytest.approx(expected)
    assert RATE([[1.5, None, -1.0]], curve) == [[pytest.approx(0.05 / 1.5), "#N/A", "#NUM!"]]


def test_a_rate_needs_a_curve():
    assert RATE(1, [[None, None]]) == "#N/A"
    with pytest.raises(xlput.InputError, match="no points"):
        xlput.zero_rate(1, [])

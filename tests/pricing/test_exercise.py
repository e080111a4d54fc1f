"""The last day to exercise a call, its threshold, and the ex-dates of the boundary's table."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import xlput
from tests.stress import black_scholes
from xlput.formulas import FORMULAS

GREEKS, BOUNDARY, INFO = (FORMULAS[f"AMOPT_{name}"] for name in ("GREEKS", "BOUNDARY", "INFO"))
DAY = 1 / 365


def threshold(K, r, sigma, left, amount):
    return brentq(
        lambda S: black_scholes("call", S - amount, K, r, sigma, left, 0) - (S - K), K, 1e3
    )


def report(S, years, kind="call"):
    return dict(INFO(kind, S, 100, 0.05, 0.2, 30 * DAY, 0, [[years, 1.0]]))


@pytest.mark.parametrize("years", [DAY, 0.00274, 0.25 * DAY])
def test_on_the_last_day_a_call_above_its_threshold_is_exercised(years):
    loss = 10 - black_scholes("call", 109, 100, 0.05, 0.2, 30 * DAY - years, 0)
    found = report(110, years)
    advice, _, shown = found["advice"].rpartition(" ")
    assert (found["exercise now"], advice[:15]) == ("yes", "exercise today:")
    assert float(shown) == pytest.approx(loss, abs=1e-4)


@pytest.mark.parametrize("days", [1, 2, 20])
def test_the_threshold_is_a_number_on_every_day_and_decides_the_advice(days):
    level = threshold(100, 0.05, 0.2, (30 - days) * DAY, 1.0)
    below, above = (report(level + side, days * DAY) for side in (-0.01, 0.01))
    assert below["threshold"] == above["threshold"] == pytest.approx(level, abs=2e-3)
    assert (below["advice"], below["exercise now"]) == ("hold", "no")
    if days > 1:
        expected = f"exercise on the last trading day before the ex-date, which is in {days} days"
        assert (above["advice"], above["exercise now"]) == (expected, "no")


@pytest.mark.parametrize(
    ("kind", "dividends"),
    [("put", [[0.1, 1]]), ("call", None), ("call", [[0.6, 1]]), ("call", [[0.1, 0.01]])],
)
def test_where_there_is_no_threshold_the_other_fields_stand(kind, dividends):
    option = (kind, 100, 100, 0.05, 0.2, 0.5, 0, dividends)
    ((price, level),) = GREEKS(*option, "price,threshold")
    assert (price > 0, level, GREEKS(*option, "threshold")) == (True, "#N/A", [["#N/A"]])
    assert math.isnan(xlput.option_greeks(*option, "threshold")["threshold"][0])
    assert dict(INFO(*option))["threshold"] == "none"


@pytest.mark.parametrize("days", [1, 3, 30])
def test_with_the_ex_date_on_the_day_of_expiry_the_threshold_is_the_strike(days):
    """Holding gives at most the payoff after the drop, so any call in the money is exercised."""
    strikes, T = np.array([82.0, 83.0, 84.0, 85.0]), days * DAY
    for K in strikes, strikes[:1]:
        found = xlput.option_greeks("call", 84.2, K, 0.04, 0.3, T, 0, [(T, 0.6)], "threshold")
        assert found["threshold"].tolist() == pytest.approx(K)


def test_the_table_has_every_ex_date():
    dividends = [[day * DAY, 0.31] for day in range(10, 701, 30)]
    _, *rows = BOUNDARY("call", 75, 0.02, 0.15, 2, 0, dividends)
    assert len(rows) == 51
    assert all(np.isclose([tau for tau, _ in rows], 2 - years).any() for years, _ in dividends)
    last = next(boundary for tau, boundary in rows if math.isclose(tau, 30 * DAY))
    assert last == pytest.approx(threshold(75, 0.02, 0.15, 30 * DAY, 0.31), abs=2e-3)


def test_more_ex_dates_than_the_table_has_rows_are_refused_and_explained():
    terms = (75, 0.02, 0.15, 2, 0, [[week / 52, 0.05] for week in range(1, 51)])
    assert BOUNDARY("call", *terms) == "#NUM!"
    assert "give it times" in dict(INFO("call", 75, *terms))["dividends"]
    assert len(BOUNDARY("call", *terms[:-1], terms[-1][:49])) == 52

"""Values, marks and exercise, against Black-Scholes by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.portfolios import FRIDAY, Position, market_of, paying, portfolio_of
from tests.runs import call
from xlput.market.market import Underlying
from xlput.portfolio.exercise import thresholds
from xlput.portfolio.outcome import first_to_expire
from xlput.portfolio.remarks import Topic
from xlput.portfolio.valuing import value
from xlput.pricing.options import Style


def topics(remarks):
    return [(remark.topic, remark.rows.tolist()) for remark in remarks]


def test_a_mark_gives_the_volatility_and_a_future_has_no_value():
    worth = call(sigma=0.3, T=0.2)
    portfolio = portfolio_of(
        Position(-2, "XYZ", "call", 100, 73, worth),
        Position(50, "XYZ"),
        Position(3, "ZQ", "future"),
    )
    valued = value(portfolio, market_of(XYZ=Underlying(100), ZQ=Underlying(96)))
    assert valued.results["implied_vol"][0] == pytest.approx(0.3)
    assert valued.amounts["value"] == pytest.approx([-200 * worth, 5000, 0])
    assert valued.amounts["delta"][1:].tolist() == [50, 300]


def test_valuing_leaves_the_portfolio_as_it_was():
    portfolio = portfolio_of(Position(1, "XYZ", "put", 100, 73, mark=2))
    assert value(portfolio, market_of(XYZ=Underlying(80))).failed.all()
    assert value(portfolio, market_of(XYZ=Underlying(100))).priced.all()
    assert not portfolio.remarks.problems
    assert portfolio.overrides.volatility is None


@pytest.mark.parametrize(
    ("position", "lowest"),
    [
        (Position(1, "XYZ", "put", 120, 73, mark=19.95), 20),
        (Position(1, "XYZ", "put", 120, 73, mark=19.1), 20),
        (Position(1, "XYZ", "put", 160, 73, mark=57.1), 60),
        (Position(1, "XYZ", "put", 100.3, 1, mark=0.1), 0.3),  # the spot has moved a little
        (Position(1, "XYZ", "put", 50, 73, mark=0), 0),
        (Position(1, "XYZ", "put", 110, 0, mark=0), 10),  # it has expired
        # Above parity, as a dividend that nobody listed would leave it.
        (Position(1, "XYZ", "call", 50, 730, mark=50.2), 100 - 50 * math.exp(-0.1)),
        # A European put may be worth well under parity.
        (Position(1, "XYZ", "put", 150, 730, 35, Style.EUROPEAN), 150 * math.exp(-0.1) - 100),
    ],
)
def test_a_stale_mark_is_valued_at_its_lowest_price(position, lowest):
    valued = value(portfolio_of(position), market_of(XYZ=Underlying(100)))
    assert valued.results["price"] == pytest.approx([lowest])
    assert topics(valued.remarks.notes) == [(Topic.MARK, [0])]


@pytest.mark.parametrize(("strike", "mark"), [(120, 2), (120, 18.9), (160, 56.9), (102, 0.5)])
def test_a_mark_far_under_parity_is_refused(strike, mark):
    portfolio = portfolio_of(Position(1, "XYZ", "put", strike, 73, mark), Position(1, "XYZ"))
    valued = value(portfolio, market_of(XYZ=Underlying(100)))
    assert topics(valued.remarks.problems) == [(Topic.MARK, [0])]
    assert valued.amounts["value"] == pytest.approx([math.nan, 100], nan_ok=True)


@pytest.mark.parametrize(("today", "is_due"), [(FRIDAY - 1, False), (FRIDAY, True)])
def test_a_call_is_exercised_on_the_friday_before_a_mondays_ex_date(today, is_due):
    level = brentq(lambda S: call(S - 1, T=25 / 365) - (S - 100), 100, 200)
    held = Position(1, "XYZ", "call", 100, 28)
    portfolio = portfolio_of(
        held,
        held._replace(quantity=-1),
        held._replace(quantity=-1),
        held._replace(kind="put"),
        spot=[level + 0.05, level + 0.05, level - 0.05, level],
    )
    valued = value(portfolio, market_of(today, XYZ=Underlying(math.nan, 0, 0.2, paying((3, 1.0)))))
    assert valued.results["exercise"].tolist() == [is_due, is_due, 0, 0]
    assert topics(valued.remarks.notes) == ([(Topic.EXERCISE, [1])] if is_due else [])
    found = thresholds(valued)
    assert found.spots == pytest.approx([level, level, level, math.nan], abs=5e-3, nan_ok=True)
    np.testing.assert_array_equal(found.last_days, [FRIDAY, FRIDAY, FRIDAY, math.nan])


@pytest.mark.parametrize(("days", "first"), [(27.5, 0), (28.5, 1)])
def test_a_term_runs_from_the_time_of_the_valuation(days, first):
    """From Friday's close, beside an option that expires at the close 28 days later."""
    portfolio = portfolio_of(Position(1, "XYZ", "call", 100), Position(1, "XYZ", "call", 100, 28))
    contracts = replace(portfolio.contracts, term=np.array([days / 365, np.nan]))
    market = market_of(XYZ=Underlying(100, volatility=0.2))
    assert first_to_expire(value(replace(portfolio, contracts=contracts), market)) == first

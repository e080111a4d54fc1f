"""Implied volatility through every engine: round trips, and the prices that have none."""

from collections import Counter

import numpy as np
import pytest

import xlput
from tests.pricing.engines.integral.samples import (
    anywhere,
    assert_small,
    desk,
    reference_options,
    rows,
    without,
)
from xlput.pricing.engines import finite_difference, obstacle_problem
from xlput.pricing.implied import volatility as implied
from xlput.pricing.validation.arrays import Arguments
from xlput.pricing.validation.refusals import Fault

QUARTERLY = [(0.1, 1.5), (0.35, 1.5), (0.6, 1.5)]
NEAR_THE_SPOT = [(0.25, 20.0)]
ON_THE_FLOOR = {"kind": "put", "S": 20.0, "K": 100.0, "r": 0.05, "T": 0.5}


def _invert(options, price, dividends=None):
    given = Arguments(dividends, **without(options, "sigma"), price=price)
    return implied.volatility(given.options, given["price"])


def _round_trip(options, bound, least_vega, dividends=None):
    """Sigma comes back where vega counts, and no price is said to have no volatility."""
    priced = xlput.option_greeks(**options, dividends=dividends, fields="price,vega")
    found = _invert(options, priced.price, dividends)
    counts = priced.vega > least_vega * np.max([options["S"], options["K"], priced.price], axis=0)
    assert counts.mean() > 0.2
    assert_small(np.where(counts, found.columns["sigma"] - options["sigma"], 0.0), bound, options)
    assert {found.refusals.fault(row) for row in found.refusals.rows} <= {Fault.NA}


@pytest.mark.parametrize("name", ["yield", "puts"])
def test_reference_prices_give_their_volatilities(name):
    options, table = reference_options(name)
    sigma = xlput.implied_vol(price=table.price, **without(options, "sigma"))
    continues = table.gamma > 1e-9
    assert np.isnan(sigma[~continues]).all()
    assert_small(np.where(continues, sigma - table.sigma, 0.0), 1e-5, options)


def test_a_single_quote():
    sigma = xlput.implied_vol("put", 1.540983, 292.75, 200, 0.016, 316 / 365, 0.018)
    assert sigma == pytest.approx(0.2639, abs=1e-6)


@pytest.mark.parametrize(("options", "least_vega"), [(desk(2_000), 1e-9), (anywhere(3_000), 4e-7)])
def test_round_trips_with_one_boundary(options, least_vega):
    _round_trip(options, 1e-5, least_vega)


def test_round_trips_just_inside_the_boundary():
    options = desk(500, seed=1)
    inwards = np.where(options["kind"] == "call", -1.0, 1.0) * np.geomspace(1e-5, 1e-1, 500)
    B = xlput.option_boundary(**without(options, "S"))
    _round_trip({**options, "S": B * np.exp(inwards)}, 1e-5, 1e-7)


def test_round_trips_without_early_exercise():
    options = anywhere(2_000, seed=2)
    call = options["kind"] == "call"
    r, q = np.sort([-np.abs(options["r"]), options["q"]], axis=0)
    _round_trip({**options, "r": np.where(call, q, r), "q": np.where(call, r, q)}, 1e-5, 1e-9)


def test_round_trips_with_cash_dividends():
    options = desk(40, seed=3, corners=False)
    _round_trip({**options, "T": options["T"] + 0.2}, 1e-5, 1e-7, QUARTERLY)


def test_round_trips_beside_a_boundary_that_a_rough_grid_misplaces():
    terms = {"kind": "put", "K": 100.0, "r": 0.0176, "T": 0.78, "q": 0.0068}
    terms["curve"] = [(0.25, 0.018), (1.0, 0.0175)]
    S = xlput.option_boundary(**terms, sigma=0.41) * np.exp(np.geomspace(3e-4, 0.1, 200))
    price = xlput.option_price(**terms, S=S, sigma=0.41)
    assert xlput.implied_vol(**terms, S=S, price=price) == pytest.approx(0.41, abs=1e-5)


def test_most_quotes_with_dividends_need_one_full_solve(monkeypatch):
    terms = {"kind": [["put"], ["call"]], "S": 100.0, "K": np.arange(75.0, 125.0), "r": 0.04}
    terms |= {"T": 0.8, "dividends": QUARTERLY}
    price = xlput.option_price(**terms, sigma=0.25)
    solved = Counter()

    def counting(options, tau, reach, fineness, has_tangents):
        solved[fineness] += len(options)
        return obstacle_problem.solve(options, tau, reach, fineness, has_tangents)

    monkeypatch.setattr(finite_difference, "solve", counting)
    assert xlput.implied_vol(**terms, price=price) == pytest.approx(0.25, abs=2e-6)
    assert price.size <= solved[1.0] < 1.3 * price.size
    assert solved[obstacle_problem.ROUGH] < 2 * price.size


def test_round_trips_with_two_boundaries():
    options = desk(20, seed=4, corners=False)
    call, high, low = options["kind"] == "call", -options["r"], -options["r"] - options["q"]
    rates = {"r": np.where(call, low, high), "q": np.where(call, high, low)}
    _round_trip({**options, **rates}, 1e-5, 1e-7)


@pytest.mark.parametrize("sigma", [0.01, 0.3, 1.0])
def test_a_price_that_falls_with_volatility_gives_the_lesser_root(sigma):
    price, calm = xlput.option_price(**ON_THE_FLOOR, sigma=[sigma, 0.0], dividends=NEAR_THE_SPOT)
    assert price < calm
    found = xlput.implied_vol(**ON_THE_FLOOR, price=price, dividends=NEAR_THE_SPOT)
    assert found == pytest.approx(sigma, abs=1e-4)


def test_the_least_of_a_non_monotone_price_is_found_and_is_the_end_of_the_range():
    prices = xlput.option_price(
        **ON_THE_FLOOR, sigma=np.linspace(1.0, 5.0, 41), dividends=NEAR_THE_SPOT
    )
    assert 0 < prices.argmin() < 40
    (lowest,), _ = implied.price_range(Arguments(NEAR_THE_SPOT, **ON_THE_FLOOR).options)
    assert prices.min() - 5e-3 < lowest <= prices.min() + 1e-6
    found = _invert(ON_THE_FLOOR, [lowest + 1e-4, lowest - 1e-4], NEAR_THE_SPOT)
    again = xlput.option_price(
        **ON_THE_FLOOR, sigma=found.columns["sigma"][0], dividends=NEAR_THE_SPOT
    )
    assert again == pytest.approx(lowest + 1e-4, abs=1e-6)
    assert "below the least that any volatility gives" in found.refusals.reason(1)


@pytest.mark.parametrize("dividends", [None, QUARTERLY])
@pytest.mark.parametrize("kind", ["put", "call"])
def test_every_price_in_the_range_has_a_volatility_and_none_outside_it(kind, dividends):
    option = {"kind": kind, "S": 90.0, "K": 100.0, "r": 0.05, "T": 0.5, "q": 0.02}
    lowest, highest = xlput.option_price(**option, sigma=[0.0, 10.0], dividends=dividends)
    shares = np.array([1e-6, 1e-3, 0.1, 0.5, 0.9, 0.999, 1.0])
    prices = lowest + shares * (highest - lowest)
    sigma = xlput.implied_vol(**option, price=prices, dividends=dividends)
    again = xlput.option_price(**option, sigma=sigma, dividends=dividends)
    np.testing.assert_allclose(again, prices, rtol=1e-5)
    outside = [lowest - 1e-5, highest + 1e-5]
    assert np.isnan(xlput.implied_vol(**option, price=outside, dividends=dividends)).all()


@pytest.mark.parametrize(
    ("changes", "price", "fault", "words"),
    [
        ({}, 20.0, Fault.NA, "is the option's intrinsic value: many"),
        ({"S": 80.1}, 19.9, Fault.NA, "is the option's intrinsic value: many"),
        ({"S": 120.0}, 0.0, Fault.NA, "many volatilities"),
        ({"T": 0.0}, 20.0, Fault.NA, "many volatilities"),
        ({"r": 0.0, "T": 100.0}, 100.0, Fault.NA, "many volatilities"),
        ({}, 19.99, Fault.NUM, "below the option's intrinsic value, 20"),
        ({"S": 120.0}, -1.0, Fault.NUM, "below the option's intrinsic value, 0"),
        ({"q": 0.2}, 21.0, Fault.NUM, "below the least that any volatility gives"),
        ({}, 100.0, Fault.NUM, "above the most that a volatility up to 10 gives"),
        ({}, 1e300, Fault.NUM, "above the most"),
        ({"T": 0.0}, 21.0, Fault.NUM, "T = 0 adds nothing"),
        ({}, np.inf, Fault.NUM, "not a finite number"),
    ],
)
def test_a_price_without_one_volatility_says_why(changes, price, fault, words):
    found = _invert({"S": 80.0, "K": 100.0, "r": 0.05, "T": 1.0, **changes}, price)
    assert np.isnan(found.columns["sigma"][0])
    assert found.refusals.fault(0) == fault
    assert words in found.refusals.reason(0)


def test_a_call_certain_to_be_exercised_before_a_dividend_has_many_volatilities():
    option, dividends = {"kind": "call", "S": 200, "K": 100, "r": 0.05, "T": 0.5}, [(0.02, 10.0)]
    price = xlput.option_price(**option, sigma=[0.1, 0.2, 0.3], dividends=dividends)
    refusals = _invert(option, price, dividends).refusals
    assert [refusals.fault(row) for row in refusals.rows] == [Fault.NA] * 3


def test_a_volatility_does_not_depend_on_its_company():
    options = anywhere(600, seed=5)
    quotes = {"kind": options["kind"], "price": xlput.option_price(**options)}
    quotes |= without(options, "sigma")
    alone = [xlput.implied_vol(*quote) for quote in rows(quotes)[::7]]
    np.testing.assert_array_equal(alone, xlput.implied_vol(**quotes)[::7])

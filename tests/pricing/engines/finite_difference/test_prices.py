"""Prices with cash dividends or two boundaries, against other solutions and exact cases."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import xlput
from tests import plain_scheme
from tests.pricing.engines.finite_difference.support import (
    ACCURACY,
    CASH,
    DOUBLE,
    with_dividends,
    with_large_dividends,
    with_two_boundaries,
)
from tests.stress import black_scholes
from xlput.pricing.engines.obstacle_problem import NEAR

DAY, SECOND = 1 / 365, 1 / 365 / 86_400
SPOTS = np.array([70.0, 90.0, 100.0, 110.0, 140.0])
KINDS = pytest.mark.parametrize("kind", ["put", "call"])


def close(expected):
    return pytest.approx(expected, abs=ACCURACY)


@pytest.mark.parametrize(("option", "expected"), CASH + DOUBLE)
def test_reference_prices(option, expected):
    assert xlput.option_price(*option) == close(expected)


@pytest.mark.parametrize(
    "option",
    [
        *map(with_dividends, range(12)),
        *map(with_large_dividends, range(6)),
        ("put", 200 / 3, 100.0, 0.01, 0.05, 2.0, 0.3, [(0.25 + i / 2, 10 / 3) for i in range(4)]),
        ("put", SPOTS, 100.0, 0.04, 0.2, 0.6, -0.02, [(0.2, 0.5), (0.45, 0.5)]),
        *map(with_two_boundaries, range(4)),
        with_two_boundaries(243),  # the boundaries meet before today
        with_two_boundaries(257),
        ("put", SPOTS, 100.0, -0.01, 0.15, 2.0, -0.06, [(0.5, 1.0), (1.5, 1.0)]),
        ("call", SPOTS, 100.0, -0.06, 0.15, 2.0, -0.01, [(0.5, 1.0), (1.5, 1.0)]),
        ("put", SPOTS, 100.0, 0.05, 0.3, 0.5, 0.0, [(DAY, 3.0)]),
        ("call", SPOTS, 100.0, 0.05, 0.3, 0.5, 0.0, [(DAY, 3.0)]),
        ("put", SPOTS, 100.0, 0.05, 0.3, 0.5, 0.0, [(0.5, 3.0)]),
        ("put", SPOTS, 100.0, 0.05, 0.4, 1.0, 0.0, [(0.5, 80.0)]),
        ("call", SPOTS, 100.0, 0.05, 0.4, 1.0, 0.0, [(0.5, 30.0)]),
    ],
)
def test_prices_agree_with_the_plain_scheme(option):
    assert xlput.option_price(*option) == close(plain_scheme.price(*option))


@KINDS
def test_the_european_price_is_black_scholes_averaged_over_the_spot_after_the_drop(kind):
    r, sigma, T, q, date, amount = 0.04, 0.5, 1.5, 0.01, 0.7, 20.0

    def weighted(z):
        spot = 95 * math.exp((r - q - sigma**2 / 2) * date + sigma * date**0.5 * z)
        after = black_scholes(kind, max(spot - amount, 1e-12), 100, r, sigma, T - date, q)
        return math.exp(-r * date) * after * norm.pdf(z)

    found = xlput.option_greeks(kind, 95, 100, r, sigma, T, q, [(date, amount)], "european")
    assert found["european"][0] == close(quad(weighted, -9, 9, limit=200)[0])


@KINDS
@pytest.mark.parametrize("dividends", [[], [(0.3, 0.0)], [(-0.1, 2.0), (0.0, 2.0), (1.01, 2.0)]])
def test_no_dividend_in_the_life_gives_exactly_the_plain_result(kind, dividends):
    option = (kind, SPOTS, 100, 0.05, 0.3, 1.0, 0.02)
    assert xlput.option_greeks(*option, dividends).equals(xlput.option_greeks(*option))


@KINDS
@pytest.mark.parametrize("date", [5e-324, 1e-12, DAY, 0.4, 1.0])
@pytest.mark.parametrize(
    ("r", "sigma", "q"),
    [(0.05, 0.3, 0.0), (0.02, 0.2, 0.06), (-0.01, 0.2, -0.04), (1, 0.006, -0.1)],
)
def test_a_tiny_dividend_gives_nearly_the_plain_price(kind, date, r, sigma, q):
    option = (kind, SPOTS, 100, r, sigma, 1.0, q)
    assert xlput.option_price(*option, [(date, 1e-7)]) == close(xlput.option_price(*option))


@pytest.mark.parametrize(
    ("kind", "r", "sigma", "T", "q"),
    [("put", 0.0144, 0.1, 100, 0.0144), ("put", 1, 0.1, 8, 1), ("call", 0, 0.5, 45, 0.35)],
)
def test_a_tiny_dividend_changes_nothing_over_a_long_life(kind, r, sigma, T, q):
    option = (kind, np.geomspace(30, 300, 200), 100, r, sigma, T, q)
    assert xlput.option_price(*option, [(0.85, 1e-9)]) == close(xlput.option_price(*option))


def test_a_call_is_exercised_before_a_dividend_on_the_day_of_expiry():
    found = xlput.option_price("call", SPOTS, 100, 0.05, 0.3, 0.5, 0, [(0.5, 3.0)])
    assert found == close(black_scholes("call", SPOTS, 100, 0.05, 0.3, 0.5, 0))


def test_a_dividend_on_the_day_of_expiry_raises_a_puts_strike():
    found = xlput.option_price("put", SPOTS, 100, 0.0, 0.3, 0.5, 0, [(0.5, 3.0)])
    assert found == close(black_scholes("put", SPOTS, 103, 0.0, 0.3, 0.5, 0))


def test_a_dividend_larger_than_the_spot_leaves_nothing():
    terms = (SPOTS, 100, 0.05, 0.3, 1.0, 0, [(0.25, 1000.0)])
    assert xlput.option_price("put", *terms) == close(100 * math.exp(-0.05 * 0.25))
    expiring_then = black_scholes("call", SPOTS, 100, 0.05, 0.3, 0.25, 0)
    assert xlput.option_price("call", *terms) == close(expiring_then)


@KINDS
def test_dates_may_come_in_any_order_and_repeated_ones_add_up(kind):
    option = (kind, SPOTS, 100, 0.05, 0.3, 1.0, 0)
    tidy = xlput.option_price(*option, [(0.2, 1.0), (0.7, 2.0)])
    assert np.array_equal(xlput.option_price(*option, [(0.7, 0.5), (0.2, 1), (0.7, 1.5)]), tidy)
    assert xlput.option_price(*option, [(0.2, 1), (0.7, 0.5), (0.7 + SECOND, 1.5)]) == close(tidy)


@KINDS
@pytest.mark.parametrize("sigma", [0.0, 1e-9, 1e-6, 1e-4])
def test_with_no_volatility_the_holder_picks_the_best_moment(kind, sigma):
    r, q, dividends = 0.06, 0.02, {100: 2.0, 500: 3.0, 2500: 1.0}  # by thousandths of a year
    sign, spot = (1 if kind == "call" else -1), np.array([1.5, 70.0, 90.0, 110.0, 400.0])
    found = xlput.option_price(
        kind, spot, 100, r, sigma, 3.0, q, [(i / 1000, paid) for i, paid in dividends.items()]
    )
    best = np.zeros(spot.size)
    for i in range(3001):
        after = np.maximum(spot - dividends.get(i, 0.0), 0.0)
        gain = np.maximum(sign * (spot - 100), sign * (after - 100))
        best = np.maximum(best, math.exp(-r * i / 1000) * gain)
        spot = after * math.exp((r - q) / 1000)
    assert found == close(best)


@pytest.mark.parametrize("sigma", [1e-5, 0.3])
def test_hundreds_of_dividends(sigma):
    """Without interest a put is never exercised early, and far in the money it is a forward."""
    dividends = [(i / 4000, 0.05) for i in range(1, 401)]
    found = xlput.option_price("put", 50, 100, 0.0, sigma, 0.1, 0.0, dividends)
    assert found == close(100 - (50 - 400 * 0.05))


@pytest.mark.parametrize(
    ("inside", "outside"),
    [((-0.02, -0.02 - 1e-9), (-0.02, -0.02)), ((-1e-9, -0.04), (0.0, -0.04))],
    ids=["q just under r", "r just under 0"],
)
@pytest.mark.parametrize("T", [0.1, 5.0])
def test_two_boundaries_join_the_neighbouring_methods(inside, outside, T):
    found, expected = (
        xlput.option_price("put", SPOTS, 100, r, 0.25, T, q) for r, q in (inside, outside)
    )
    assert found == close(expected)


def test_a_call_with_two_boundaries_is_a_put_with_spot_and_strike_swapped():
    put = xlput.option_price("put", 100, SPOTS, -0.01, 0.15, 3.0, -0.05)
    assert xlput.option_price("call", SPOTS, 100, -0.05, 0.15, 3.0, -0.01) == close(put)


def test_near_the_floor_volatility_lowers_a_puts_price():
    """It is a put struck at K + D less one struck at D."""
    for sigma in (0.2, 0.6):
        long, short = (black_scholes("put", 5.0, K, 0.0, sigma, 1.0, 0.0) for K in (105, 5))
        assert xlput.option_price("put", 5, 100, 0, sigma, 1, 0, [(1, 5)]) == close(long - short)


def test_a_result_depends_on_nothing_but_its_own_option():
    kinds, spots = ["put", "call", "put", "put"], [90.0, 105.0, 1e11, 180.0]
    strikes, lives, dividends = [100, 100, 100, 200], [1.0, 0.5, 1.0, 1.0], [(0.3, 2), (0.8, 2)]
    together = xlput.option_greeks(kinds, spots, strikes, 0.05, 0.3, lives, 0, dividends)
    for row, (kind, S, K, T) in enumerate(zip(kinds, spots, strikes, lives, strict=True)):
        for field in ("price", "gamma", "rho"):
            xlput.clear_cache()
            alone = xlput.option_greeks(kind, S, K, 0.05, 0.3, T, 0, dividends, field)
            assert alone[field][0] == together[field][row]


def test_no_lane_depends_on_its_neighbours():
    """Of every length, kind and style, and with exercise regions of every shape."""
    rng, count, dividends = np.random.default_rng(0), 60, [(0.1, 0.5), (0.35, 0.5), (0.6, 3.0)]
    S, r, sigma, T, q = rng.uniform(
        [30, -0.02, 0.05, 0.1, -0.05], [160, 0.1, 1, 2, 0.05], (count, 5)
    ).T
    kinds, styles = rng.choice(["put", "call"], count), rng.choice(["A", "A", "E"], count)
    fields = "price,gamma,vega,rho,boundary"
    together = xlput.option_greeks(kinds, S, 100, r, sigma, T, q, dividends, fields, styles)
    for i in range(count):
        option = kinds[i], S[i], 100, r[i], sigma[i], T[i], q[i], dividends
        alone = xlput.option_greeks(*option, fields, styles[i])
        assert alone.iloc[0].tolist() == together.iloc[i].tolist()
        assert xlput.option_price(*option, styles[i]) == together["price"][i]


@KINDS
@pytest.mark.parametrize("x", NEAR)
def test_the_solve_for_near_spots_joins_that_for_the_rest(kind, x):
    spots = 100 * np.exp(x + np.array([-1e-9, 1e-9]))
    outer, inner = xlput.option_price(kind, spots, 100, 0.05, 0.6, 2, 0, [(0.3, 2), (1.3, 2)])
    assert inner == pytest.approx(outer, abs=ACCURACY / 2)


def test_the_cache_tells_strikes_and_schedules_apart():
    def price(scale, date=0.5, amount=2.0):
        return xlput.option_price("put", scale, scale, 0.05, 0.3, 1, 0, [(date, amount)]) / scale

    assert len({price(100), price(200), price(100, date=0.6), price(100, amount=3)}) == 4
    assert price(200, amount=4.0) == price(100)

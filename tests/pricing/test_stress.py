"""A quick run of the stress test. benchmarks/stress.py is the full one."""

import numpy as np
import pytest

import xlput
from tests import stress
from xlput.pricing.engines.front_fixing import FrontFixing


def assert_no_bound_is_broken(method, count):
    results = stress.run(method, count)
    assert len(results) == count // 2
    assert (failed := stress.failures(results)).empty, failed.to_string()


@pytest.mark.parametrize("method", stress.METHODS)
def test_no_bound_is_broken_in_a_few_options(method):
    assert_no_bound_is_broken(method, 60)


@pytest.mark.parametrize(
    ("method", "count"),
    list(zip(stress.METHODS, (600, 4_000, 400, 400, 2_000, 200, 400, 200), strict=True)),
)
def test_no_bound_is_broken_anywhere_in_the_accepted_range(sweep, method, count):
    assert_no_bound_is_broken(method, count)


def test_a_wrong_price_would_be_caught(monkeypatch):
    right = FrontFixing.greeks
    monkeypatch.setattr(FrontFixing, "greeks", lambda *given: 0.999 * right(*given))
    worst = stress.run("front-fixing", 100)[["under intrinsic", "differs from other method"]].max()
    assert (worst > stress.ACCURACY).all()


@pytest.mark.parametrize("std_dev", [8, 10, 13, 25])
def test_the_methods_agree_where_a_huge_volatility_reaches_a_far_spot(std_dev):
    put = ("put", np.geomspace(1e2, 1e32, 61), 100, 0.0, std_dev / 10, 100.0, 0.0)
    with_dividend = xlput.option_price(*put, [(0.5, 1e-80)])
    np.testing.assert_allclose(with_dividend, stress.black_scholes(*put), rtol=0, atol=1e-3)


@pytest.mark.parametrize("kind", ["put", "call"])
def test_a_tiny_volatility_is_not_lost_beside_a_huge_discounted_strike(kind):
    sigma = 1e-100
    expected = 100 * np.exp(80) * sigma * np.sqrt(80 / (2 * np.pi))
    found = xlput.option_price(kind, 100, 100, -1, sigma, 80, style="european future")
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_european_call_that_rounding_would_swamp_is_refused():
    call = ("call", 1e32, 100, 0.0, 0.2, 100, 0.7, [(0.5, 1.0)])
    assert xlput.option_price(*call) == pytest.approx(1e32)
    with pytest.raises(xlput.InputError, match="cannot be computed reliably"):
        xlput.option_price(*call, "european")

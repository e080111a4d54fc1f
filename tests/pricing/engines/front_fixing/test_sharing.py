"""One solve serves every spot, strike and formula, and no result depends on any other."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import xlput
from tests.pricing.engines.front_fixing.support import EXAMPLE_2, FIELDS, in_range
from xlput.formulas import FORMULAS
from xlput.methods.front_fixing import solver
from xlput.pricing import valuation
from xlput.pricing.validation.arrays import Arguments

# On grids, settled, with too small a rate for a grid, and exact.
MIXED = np.array([*in_range(12, seed=7), (0.2, 0.05, 30.0), (1e-12, 0.2, 1.0), (0.0, 0.2, 1.0)])


@pytest.fixture
def solves(monkeypatch):
    """The puts that are solved from now on."""
    made, solve = [], solver.solve
    monkeypatch.setattr(
        solver, "solve", lambda put, width, rho: made.append(put) or solve(put, width, rho=rho)
    )
    xlput.clear_cache()
    return made


@pytest.mark.parametrize("settings", [(None, None), (0.01, 1e-8)])
def test_one_solve_serves_all_but_vega_and_rho_which_share_another(solves, settings):
    put = (*EXAMPLE_2, *settings)
    xlput.put_price(np.linspace(50, 150, 30), np.array([[80.0], [125.0]]), *put)
    xlput.put_greeks(97, 40, *put, fields="delta,gamma,speed,theta,boundary,premium")
    xlput.solve(7, *put).price(6)
    FORMULAS["AMPUT_GRID"](10, *put)
    FORMULAS["AMPUT_STEPS"](20, *put)
    assert len(solves) == 1
    xlput.put_greeks([90, 100], 100, *put)
    xlput.put_greeks(3, 4, *put, fields="vega")
    assert len(solves) == 2


def test_a_call_solves_each_distinct_put_once(solves):
    xlput.put_price(100, 100, 0.05, np.tile([0.2, 0.3, 0.4], 50), 0.5)
    assert len(solves) == 3


def alone(put, field):
    xlput.clear_cache()
    return xlput.put_greeks(101.0, 100.0, *put, fields=field)[field][0]


def test_no_result_depends_on_what_was_asked_before_or_beside_it():
    expected = np.array([[alone(put, field) for field in FIELDS] for put in MIXED])
    xlput.clear_cache()
    for put in MIXED:
        FORMULAS["AMPUT_BOUNDARY"](100.0, *put)
        FORMULAS["AMPUT_INFO"](90.0, 100.0, *put)

    def together(seed):
        order = np.random.default_rng(seed).permutation(len(MIXED))
        found = xlput.put_greeks(101.0, 100.0, *MIXED[order].T, fields=FIELDS).to_numpy()
        return np.array_equal(found, expected[order])

    assert together(0)
    xlput.clear_cache()
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(together, range(8)))


@pytest.mark.parametrize("h", [None, 0.01])
def test_a_boundary_does_not_depend_on_the_times_beside_it(h):
    times = [0.0, 1e-9, 0.003, 0.1, 0.3, 0.5]
    together = xlput.put_boundary(100, *EXAMPLE_2, h, times=times)
    for tau, expected in zip(times, together, strict=True):
        xlput.clear_cache()
        assert xlput.put_boundary(100, *EXAMPLE_2, h, times=tau) == expected


def test_the_cost_of_a_call_counts_distinct_solves(solves):
    def seconds(sigma):
        given = Arguments(S=100, K=100, r=0.05, sigma=sigma, T=0.5, h=None, tol=None)
        return valuation.seconds(given.options)

    sigmas = np.linspace(0.2, 0.3, 2000)
    assert seconds(sigmas) == pytest.approx(2000 * seconds(0.25), rel=0.2)
    assert seconds(np.full(2000, 0.25)) < 0.01 * seconds(sigmas)
    assert not solves

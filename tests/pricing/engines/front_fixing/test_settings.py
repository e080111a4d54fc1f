"""A given h or tol: the scheme's order, the error estimate, and what is refused."""

import numpy as np
import pytest

import xlput
from tests.pricing.engines.front_fixing.support import EXAMPLE_1, EXAMPLE_2, in_range, info, orders
from tests.pricing.engines.integral import oracle
from xlput.formulas import FORMULAS
from xlput.methods.front_fixing import solver
from xlput.methods.front_fixing.interpolation import U, W, complete
from xlput.methods.front_fixing.plan import Put
from xlput.methods.front_fixing.stepping import STEP_CAP
from xlput.pricing.runtime.cache import SOLVES

HALVED = 0.04 / 2.0 ** np.arange(4)


def _by_brute_force(S, step=0.1):
    """Price, delta and gamma. The integral engine's own errors are as large as the finest h's."""
    spots = S + step * np.arange(-2, 3)[:, None]
    prices = 100 * oracle.put_price(spots / 100, *EXAMPLE_1, 0.0)
    delta = [1, -8, 0, 8, -1] @ prices / (12 * step)
    gamma = [-1, 16, -30, 16, -1] @ prices / (12 * step**2)
    return np.column_stack([prices[2], delta, gamma])


def test_fourth_order_in_h_between_the_nodes_too():
    S, fields = np.linspace(78.0, 160.0, 165), ["price", "delta", "gamma", "boundary"]
    boundary = xlput.option_boundary("put", 100, *EXAMPLE_1, times=EXAMPLE_1[-1])
    expected = np.column_stack([_by_brute_force(S), np.full(S.size, boundary)])
    found = [xlput.put_greeks(S, 100, *EXAMPLE_1, h, 1e-9, fields) for h in HALVED]
    errors = np.array([(table - expected).abs().max() for table in found])
    assert (orders(errors).mean(axis=0) > 3.7).all(), errors


def test_fourth_order_between_the_steps():
    tau = np.linspace(0.5, 1.0, 301)
    expected = xlput.option_boundary("put", 100, *EXAMPLE_1, times=tau)
    found = [xlput.put_boundary(100, *EXAMPLE_1, h, 1e-9, tau) for h in HALVED]
    assert orders(np.abs(found - expected).max(axis=1)).mean() > 3.7


def test_interpolation_alone_is_of_fourth_order_or_more():
    """Exact values of U = exp(−2x) at the nodes, which has gamma 6/S⁴ and speed −24/S⁵."""
    S, errors = np.exp(np.linspace(0.001, 0.5, 200)), []
    for h in 0.1 / 2.0 ** np.arange(3):
        table, out = np.zeros((4, round(2.0 / h))), np.empty((7, S.size))
        decay = np.exp(-2.0 * h * np.arange(table.shape[1]))
        table[U], table[W] = decay / h, -2.0 * decay
        complete(table, h, 6.0 * h)
        solve = solver.Solve(table, (h, 0.0, 0.0, 1.0), np.empty((0, 4)), 0, 0.0)
        solve.read(Put(1.0, 1e-3, 100.0), S, np.ones(S.size), np.arange(S.size), out)
        errors.append(np.abs(out[[0, 2, 3]] - [S**-2, 6 * S**-4, -24 * S**-5]).max(axis=1))
    assert (orders(errors) > 3.7).all(), errors


def test_h_is_used_as_given():
    spots = np.array(FORMULAS["AMPUT_GRID"](100.0, *EXAMPLE_2, 0.013)[1:])[:, 0]
    assert np.diff(np.log(spots)) == pytest.approx(0.013)
    assert spots[0] == xlput.put_boundary(100.0, *EXAMPLE_2, 0.013)
    assert info(100.0, 100.0, *EXAMPLE_2, 0.013)["h"] == 0.013


def test_steps_reach_T_under_the_cap_and_shorten_with_tol():
    counts = []
    for tol in (1e-3, 1e-8, 1e-11):
        tau, step = np.array(FORMULAS["AMPUT_STEPS"](100.0, *EXAMPLE_2, 0.01, tol)[1:]).T
        assert tau == pytest.approx(np.cumsum(step))
        assert tau[-1] == 0.5
        assert step.max() < 1.0001 * STEP_CAP * (0.01 / 0.2) ** 2
        assert xlput.put_boundary(100, *EXAMPLE_2, 0.01, tol) == pytest.approx(83.9196, abs=2e-4)
        counts.append(step.size)
    assert counts[0] < counts[1] < counts[2]


@pytest.mark.parametrize("tol", [None, 1e-8, 10.0])
@pytest.mark.parametrize("share", [0.0, 0.1, 0.3, 0.6, 1.0])
def test_the_error_estimate_is_honest_for_any_h_up_to_the_limit(share, tol):
    ratios = []
    for (r, sigma, T), z in zip(in_range(24, seed=6), np.linspace(-1.0, 2.0, 24), strict=True):
        h, S = share * Put(r, sigma, T).coarsest_h, 100.0 * np.exp(z * sigma * np.sqrt(T))
        expected = xlput.option_price("put", S, 100.0, r, sigma, T)
        error = abs(xlput.put_price(S, 100.0, r, sigma, T, h, tol) - expected)
        estimate = info(S, 100.0, r, sigma, T, h, tol)["price error estimate"]
        assert error <= estimate + 1e-7, (S, r, sigma, T)  # which the integral equation is good to
        ratios.append(error / estimate)
    assert np.median(ratios) > 0.03  # so it is no mere bound


@pytest.mark.parametrize(
    ("h", "tol", "reason"),
    [
        (0.1415, None, "h = 0.1415 is too coarse.* 0.1414"),
        (1e300, None, "h = 1e.300 is too coarse"),
        (1e-4, None, "h = 0.0001 is so fine"),
        (5e-324, 1e-8, "h = .* is so fine"),
        (0.01, 1e-30, "tol = 1e-30 is so fine"),
        (None, 5e-324, "tol = .* is so fine"),
    ],
)
def test_a_setting_is_refused_before_any_solve(h, tol, reason):
    xlput.clear_cache()
    with pytest.raises(xlput.InputError, match=reason):
        xlput.put_price(100, 100, *EXAMPLE_2, h, tol)
    assert FORMULAS["AMPUT_PRICE"](100, 100, *EXAMPLE_2, h, tol) == "#NUM!"
    assert len(SOLVES) == 0


def test_a_refused_h_spoils_only_its_own_cell():
    (row,) = FORMULAS["AMPUT_PRICE"](100, 100, *EXAMPLE_2, [[0.5, 0.01, 1e-9]])
    assert row == ["#NUM!", pytest.approx(4.6557, abs=1e-4), "#NUM!"]

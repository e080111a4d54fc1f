"""AMPUT_VARIANT."""

import itertools
import math

import numpy as np
import pytest

from tests import quantlib
from tests.support import reference
from xlput.formulas import FORMULAS
from xlput.formulas.cells import ERRORS
from xlput.pricing.variants.fields import VARIANT_FIELDS

PUT = {"K": 100.0, "r": 0.05, "sigma": 0.2, "T": 0.5}
GRIDS = ["RKF", "RK4", "RKF 18f", "RK4 18f", "RKF Kim", "RK4 Kim 18f"]


def variant(scheme, field, **changes):
    given = PUT | changes
    names = ("K", "r", "sigma", "T", "h", "tol", "dt", "at")
    return FORMULAS["AMPUT_VARIANT"](scheme, field, *map(given.get, names))


def true_price(S, **changes):
    engine = quantlib.qd_fp("highPrecision")
    return quantlib.american("put", S, **(PUT | changes), engine=engine).NPV()


@pytest.mark.parametrize("scheme", [*GRIDS, "CRR"])
def test_every_scheme_prices_the_reference_puts(scheme):
    puts = reference("puts").query("0.01 < r < 0.1 and 0.1 < sigma < 0.6 and T < 3").head(8)
    assert len(puts) == 8
    for put in puts.itertuples():
        price = variant(scheme, "price", K=put.K, r=put.r, sigma=put.sigma, T=put.T, at=put.S)
        assert price == pytest.approx(put.price, abs=1e-5 * put.K), put


@pytest.mark.parametrize("scheme", ["RKF", "RK4", "RK4 18f"])
def test_the_greeks_are_derivatives_in_the_spot(scheme):
    p = [true_price(45 + 0.25 * i, K=50.0) for i in range(-2, 3)]
    expected = {
        "delta": (p[3] - p[1]) / 0.5,
        "gamma": (p[3] - 2 * p[2] + p[1]) / 0.25**2,
        "speed": (p[4] - 2 * p[3] + 2 * p[1] - p[0]) / (2 * 0.25**3),
    }
    for field, value in expected.items():
        assert variant(scheme, field, K=50, at=45) == pytest.approx(value, abs=2e-4), field
    assert [variant(scheme, field, at=80) for field in ("price", *expected)] == [20, -1, 0, 0]


def test_the_boundary_before_t_is_that_of_a_shorter_put():
    start, early, last = variant("RK4", "boundary", h=0.01, dt=2e-5, at=[[0, 0.2, 0.5]])[0]
    assert start == 100
    assert early == pytest.approx(variant("RK4", "boundary", h=0.01, dt=2e-5, T=0.2), abs=1e-5)
    assert last == variant("RK4", "boundary", h=0.01, dt=2e-5)


def test_equal_steps_are_counted_without_the_last_short_one():
    def read(field):
        return variant("RK4", field, h=0.02, dt=0.0003)

    assert (read("steps taken"), read("steps rejected")) == (1667, 0)
    assert [read("least step"), read("step"), read("greatest step")] == pytest.approx([3e-4] * 3)


def test_adaptive_steps_grow_from_expiry_and_are_rejected_at_the_stability_limit():
    early, late = variant("RKF", "step", h=0.01, at=[[0.001, 0.4]])[0]
    assert early < 0.1 * late
    assert late == pytest.approx(3.73 / 3 * (0.01 / 0.2) ** 2, rel=0.2)
    assert variant("RKF", "steps rejected", h=0.01) > 0


@pytest.mark.parametrize(("scheme", "order"), [("RK4", 4), ("RK4 Kim", 3)])
def test_the_changes_show_the_order_in_space(scheme, order):
    coarse, fine = variant(scheme, "u change", r=0.1, sigma=0.3, T=1, h=[[0.025, 0.0125]])[0]
    assert math.log2(coarse / fine) == pytest.approx(order, abs=0.3)


def test_ranges_broadcast_and_a_bad_cell_spoils_only_its_own_results():
    rows = variant(" rk4, KIM ", " Price", h=[[0.01, 0.5]], at=[[90], ["x"], [None], ["#REF!"]])
    assert rows[0] == [pytest.approx(true_price(90), abs=1e-3), "#NUM!"]
    assert rows[1:] == [["#VALUE!"] * 2, ["#N/A"] * 2, ["#REF!"] * 2]


@pytest.mark.parametrize("scheme", ["RKF", "CRR"])
@pytest.mark.parametrize(
    ("changes", "price"), [({"T": 0}, 10), ({"sigma": 0}, 10), ({"r": 0}, 11.772451)]
)
def test_a_put_with_an_exact_answer_gets_it(scheme, changes, price):
    assert variant(scheme, "price", at=90, **changes) == pytest.approx(price, abs=1e-6)


@pytest.mark.parametrize(
    ("scheme", "changes", "error", "reason"),
    [
        ("Euler", {}, "#VALUE!", "scheme = 'Euler' is unknown"),
        ("CRR Kim", {}, "#VALUE!", "scheme = 'CRR Kim' is unknown"),
        ([["RKF", "RK4"]], {}, "#VALUE!", "scheme is a range"),
        (None, {}, "#N/A", "scheme is blank"),
        ("RKF", {"K": "abc"}, "#VALUE!", 'K = "abc" is text'),
        ("RKF", {"dt": "#DIV/0!"}, "#DIV/0!", "dt holds the error"),
        ("RKF", {"sigma": 20}, "#NUM!", "type 20% or 0.2"),
        ("RKF", {"at": -1}, "#NUM!", "= -1 is outside the limits"),
        ("RKF", {"h": 0.2}, "#NUM!", "h = 0.2 is too coarse"),
        ("RKF", {"h": 1e-5}, "#NUM!", "would be too long"),
        ("RKF", {"tol": 1e-30}, "#NUM!", "would be too long"),
        ("RKF", {"r": 1e-12}, "#NUM!", "r = 1e-12 is too small"),
        ("RKF", {"sigma": 1e-200}, "#NUM!", "sigma or T is too small"),
        ("RK4 Kim", {"r": 1, "sigma": 10, "T": 100, "h": 5, "dt": 0.05}, "#NUM!", "unstable here"),
        ("RK4", {"dt": -1}, "#NUM!", "dt = -1 is outside the limits"),
        ("RK4", {"h": 0.01, "dt": 0.003}, "#NUM!", "at most 0.9h²/σ² = 0.00225"),
        ("RK4", {"dt": 1e-9}, "#NUM!", "would be too long"),
        ("CRR", {"dt": 1e-6}, "#NUM!", "would be too long"),
        ("CRR", {"sigma": 0.01, "dt": 0.1}, "#NUM!", "probability above 1"),
        ("CRR", {"at": [list(range(1, 10_000))]}, "#NUM!", "too much work"),
    ],
)
def test_bad_input_gives_an_error_value_and_the_status_says_why(scheme, changes, error, reason):
    changes = {"at": 100} | changes
    assert variant(scheme, "price", **changes) == error
    assert reason in variant(scheme, "status", **changes)


def test_fields_need_what_they_read():
    assert variant("RKF", "status") == variant("CRR", "status") == "ok"
    assert variant("RKF", "vega", at=100) == variant("CRR", "delta", at=100) == "#VALUE!"
    assert variant("RKF", "price") == "#N/A"
    assert variant("RKF", "boundary", at=0.6) == variant("RK4", "u change", h=0.1) == "#NUM!"


def extreme_terms(r, sigma, T):
    h = 0.1 * sigma * min(math.sqrt(T), 0.5 * sigma / r)
    return {"r": r, "sigma": sigma, "T": T, "h": h, "dt": T / 2000}


def test_extreme_inputs_give_a_possible_value_or_a_refusal(caplog):
    extremes = itertools.product([1e-300, 1e-4, 1.0], [1e-300, 1e-3, 10.0], [1e-300, 1e-6, 100.0])
    for (r, sigma, T), scheme in itertools.product(extremes, ["RKF", "RK4 Kim", "CRR"]):
        terms = extreme_terms(r, sigma, T)
        price = variant(scheme, "price", at=100, **terms)
        assert price == "#NUM!" or 0 <= price <= 100, (scheme, terms)
        is_ok = variant(scheme, "status", at=100, **terms) == "ok"
        assert is_ok == (price != "#NUM!"), (scheme, terms)
        for field in VARIANT_FIELDS[1:-1] if scheme != "CRR" else ():
            value = variant(scheme, field, at=T, **terms)
            assert value == "#NUM!" if value in ERRORS else np.isfinite(value), (field, terms)
    assert not caplog.records


@pytest.mark.parametrize("scheme", ["RKF", "RK4 Kim", "CRR"])
@pytest.mark.parametrize(
    ("r", "sigma", "T"),
    [(1e-4, 1e-3, 1e-6), (1e-4, 1e-3, 100.0), (1.0, 1e-3, 1e-6), (1.0, 10.0, 1e-6)],
)
def test_the_extremes_that_a_grid_can_resolve_are_priced(scheme, r, sigma, T):
    terms = extreme_terms(r, sigma, T)
    price = variant(scheme, "price", at=100, **terms)
    assert price == pytest.approx(true_price(100, r=r, sigma=sigma, T=T), rel=1e-3)
    for field in VARIANT_FIELDS[1:-1] if scheme != "CRR" else ():
        assert variant(scheme, field, at=T, **terms) not in ERRORS, field

"""Cells in, cells out: what each kind of cell gives, and how results are laid out."""

import math
from datetime import date, datetime
from decimal import Decimal
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xlput
from xlput.formulas import FORMULAS, workload
from xlput.formulas.cells import ERRORS
from xlput.pricing import valuation
from xlput.pricing.runtime.cache import SOLVES
from xlput.pricing.validation.arrays import Arguments

PUT_PRICE, PUT_GREEKS, PUT_BOUNDARY, PUT_GRID, PUT_STEPS, PUT_INFO = (
    FORMULAS[f"AMPUT_{name}"] for name in ("PRICE", "GREEKS", "BOUNDARY", "GRID", "STEPS", "INFO")
)
PRICE, GREEKS, BOUNDARY, IV, INFO = (
    FORMULAS[f"AMOPT_{name}"] for name in ("PRICE", "GREEKS", "BOUNDARY", "IV", "INFO")
)

# The paper's second example, at spots of 90, 100 and 110.
EXAMPLE = {"S": 100.0, "K": 100.0, "r": 0.05, "sigma": 0.2, "T": 0.5, "h": None, "tol": None}
P90, P100, P110 = (pytest.approx(price, abs=1e-4) for price in (10.6661112, 4.6556844, 1.6680111))
EDGE = pytest.approx(83.919615, abs=1e-3)


def example(**changes):
    return list({**EXAMPLE, **changes}.values())


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"S": " 100 ", "r": "5%", "sigma": "20 %", "T": ".5"},
        {"S": "1e2", "K": "+100.\N{NO-BREAK SPACE}"},
        {"S": Decimal("100.0000"), "K": 100},
        {"S": [[100.0]], "K": ((100.0,),), "h": [[None]]},
        {"h": "", "tol": 0},
        {"h": 0.01, "tol": 1e-8},
    ],
)
def test_every_form_of_a_number_prices(changes):
    assert PUT_PRICE(*example(**changes)) == P100


BAD_CELLS = [
    ("S", "abc", "#VALUE!", '"abc" is text'),
    ("S", "1,000", "#VALUE!", '"1,000"'),
    ("S", "nan", "#VALUE!", '"nan"'),
    ("S", "1_00", "#VALUE!", '"1_00"'),
    ("r", True, "#VALUE!", "TRUE is a boolean"),
    ("h", False, "#VALUE!", "FALSE is a boolean"),
    ("r", None, "#N/A", "r is blank"),
    ("T", " ", "#N/A", "T is blank"),
    ("K", "#REF!", "#REF!", "K holds the error #REF!"),
    ("h", "#DIV/0!", "#DIV/0!", "h holds"),
    ("tol", -2146826243, "#SPILL!", "tol holds"),
    ("S", -2146826238, "#CALC!", "S holds"),
    ("S", 0.0, "#NUM!", "S = 0"),
    ("K", -5.0, "#NUM!", "K = -5"),
    ("S", math.nan, "#NUM!", "S = nan"),
    ("S", 10**400, "#NUM!", "S = inf"),
    ("r", 5.0, "#NUM!", "r = 5 means 500%; type 5% or 0.05"),
    ("sigma", 20.0, "#NUM!", "sigma = 20 means 2000%; type 20% or 0.2"),
    ("sigma", -0.2, "#NUM!", "sigma = -0.2"),
    ("T", 46100.0, "#NUM!", "T = 46100 looks like a date"),
    ("T", datetime(2026, 3, 19), "#NUM!", "T = 46100 looks like a date"),
    ("T", date(2026, 3, 19), "#NUM!", "T = 46100 looks like a date"),
    ("T", 182.0, "#NUM!", "182/365"),
    ("T", -0.1, "#NUM!", "expired"),
    ("h", -0.01, "#NUM!", "h = -0.01"),
    ("h", 0.15, "#NUM!", "h = 0.15"),
    ("h", 1e-6, "#NUM!", "h = 1e-06"),
    ("tol", 1e-30, "#NUM!", "tol = 1e-30"),
]


@pytest.mark.parametrize(("name", "cell", "error", "reason"), BAD_CELLS, ids=lambda x: str(x)[:20])
def test_a_bad_cell_gives_its_error_and_info_says_why(name, cell, error, reason):
    assert PUT_PRICE(*example(**{name: cell})) == error
    assert PUT_GREEKS(*example(**{name: cell})) == error
    assert PUT_PRICE(*example(**{name: [[cell], [EXAMPLE[name]]]})) == [[error], [P100]]
    info = PUT_INFO(*example(**{name: cell}))
    assert reason in dict(info)["status"]
    assert [label for label, _ in info] == [label for label, _ in PUT_INFO(*example())]
    if name != "S":
        for formula in (PUT_BOUNDARY, PUT_GRID, PUT_STEPS):
            assert formula(*example(**{name: cell})[1:]) == error


def test_a_column_against_a_row_spills_a_table():
    table = PUT_PRICE(*example(S=[[90.0], [100.0], ["x"]], sigma=[[0.2, 0.0, None]]))
    assert table == [[P90, 10.0, "#N/A"], [P100, 0.0, "#N/A"], ["#VALUE!"] * 3]


def test_ranges_that_do_not_fit_are_refused():
    assert PUT_PRICE(*example(S=[[90.0], [100.0]], K=[[1.0], [2.0], [3.0]])) == "#VALUE!"
    assert PUT_PRICE(*example(S=[[90.0], [100.0, 110.0]])) == "#VALUE!"


def test_tables_and_info_take_one_option():
    two = example(K=[[90.0], [100.0]])
    assert {formula(*two[1:]) for formula in (PUT_BOUNDARY, PUT_GRID, PUT_STEPS)} == {"#VALUE!"}
    assert "one option" in dict(PUT_INFO(*two))["status"]


def test_greeks_have_a_header_and_a_row_an_option():
    header, first, bad, last = PUT_GREEKS(*example(S=[[90.0, -1.0, 110.0]]))
    assert header == ["price", "delta", "gamma", "speed", "theta", "vega", "rho"]
    assert (first[0], first[2], last[0]) == (P90, pytest.approx(0.0367, abs=5e-5), P110)
    assert bad == ["#NUM!"] * 7


@pytest.mark.parametrize(
    "fields", ["Boundary, price,EUROPEAN,premium", [["boundary", "Price ", "european,premium"]]]
)
def test_fields_choose_the_columns(fields):
    european, premium = (pytest.approx(x, abs=1e-4) for x in (4.4197198, 4.6556844 - 4.4197198))
    assert PUT_GREEKS(*example(), fields) == [[EDGE, P100, european, premium]]
    assert GREEKS("P", *example(), fields) == [[EDGE, P100, european, premium]]


def test_a_bad_field_spoils_its_own_column():
    assert PUT_GREEKS(*example(), "price,colour") == "#VALUE!"
    assert PUT_GREEKS(*example(), "#REF!") == "#REF!"
    assert PUT_GREEKS(*example(), [["colour", None, "price"]]) == [["#VALUE!", "#N/A", P100]]


@pytest.mark.parametrize("table", [PUT_BOUNDARY, lambda *cells: BOUNDARY("put", *cells)])
def test_the_boundary_table_runs_from_expiry_to_today(table):
    header, *rows = table(*example()[1:])
    assert (header, len(rows)) == (["tau", "boundary"], 51)
    assert (rows[0], rows[-1]) == ([0, 100], [0.5, EDGE])
    assert rows[1][0] < 0.5 / 1000


def test_times_give_the_boundary_in_their_shape():
    times = [[0.0, 0.5], [0.6, None]]
    assert PUT_BOUNDARY(*example()[1:], times) == [[100, EDGE], ["#NUM!", "#N/A"]]
    assert PUT_BOUNDARY(*example()[1:], 0.5) == EDGE


def test_a_call_that_is_never_exercised_has_no_boundary():
    assert BOUNDARY("call", 100, 0.05, 0.2, 1, 0, None, 1) == "#N/A"
    assert {row[1] for row in BOUNDARY("call", 100, 0.05, 0.2, 1)[1:]} == {"#N/A"}
    assert GREEKS("call", 100, 100, 0.05, 0.2, 1, 0, None, "boundary") == [["#N/A"]]


def test_grid_and_steps_describe_the_solve():
    header, *nodes = PUT_GRID(100, 0.05, 0.2, 0.5, 0.01)
    assert header == ["S", "price", "delta", "gamma", "speed"]
    assert nodes[0][:3] == [EDGE, pytest.approx(100 - nodes[0][0]), pytest.approx(-1)]
    # At the boundary the equation itself gives gamma: σ²S²Γ/2 = rK.
    assert nodes[0][3] == pytest.approx(2 * 0.05 * 100 / (0.2 * 83.919615) ** 2, rel=1e-3)
    assert math.log(nodes[1][0] / nodes[0][0]) == pytest.approx(0.01)
    header, *steps = PUT_STEPS(100, 0.05, 0.2, 0.5, 0.01)
    assert header == ["tau", "step"]
    assert (steps[-1][0], sum(step for _, step in steps)) == pytest.approx((0.5, 0.5))
    info = dict(PUT_INFO(100, 100, 0.05, 0.2, 0.5, 0.01))
    assert (info["h"], info["nodes"], info["steps taken"]) == (0.01, len(nodes), len(steps))


def test_an_exact_case_has_a_grid_and_no_steps():
    assert PUT_STEPS(100, 0, 0.2, 1) == [["tau", "step"]]
    assert PUT_GRID(100, 0, 0.2, 1)[51][:2] == pytest.approx([100, 7.965567])


def test_kind_may_be_a_range():
    kinds = [["put", " P ", "CALL", "c", "straddle", 1.0, None]]
    assert PRICE(kinds, 90, 100, 0.05, 0.2, 0) == [[10, 10, 0, 0, "#VALUE!", "#VALUE!", "#N/A"]]


@pytest.mark.parametrize(
    "dividends", [None, "", 0, [[None, None]], [["", ""], [-0.1, 1.0], [0.0, 1.0], [0.6, 1.0]]]
)
def test_blank_past_and_late_dividends_change_nothing(dividends):
    plain = PRICE("put", 100, 100, 0.05, 0.2, 0.5)
    assert PRICE("put", 100, 100, 0.05, 0.2, 0.5, None, dividends) == plain == P100


@pytest.mark.parametrize(
    ("dividends", "error", "reason"),
    [
        ([[None, None], [46100.0, 1.0]], "#NUM!", "row 2: 46100 looks like a calendar date"),
        ([[datetime(2026, 3, 19), 1.0]], "#NUM!", "looks like a calendar date"),
        ([[0.25, -1.0]], "#NUM!", "-1 is negative"),
        ([[0.25, None]], "#N/A", "the amount is blank"),
        ([[0.25, "#REF!"]], "#REF!", "#REF!"),
        ("#REF!", "#REF!", "#REF!"),
        ([["date", "amount"]], "#VALUE!", "is text"),
        ([[0.25], [1.0]], "#VALUE!", "two columns"),
        (1.5, "#VALUE!", "two columns"),
    ],
)
def test_a_bad_schedule_is_explained(dividends, error, reason):
    cells = ("put", 100, 100, 0.05, 0.2, 0.5, 0, dividends)
    assert PRICE(*cells) == error
    assert reason in dict(INFO(*cells))["status"]


def test_info_shows_up_dividends_that_do_not_count():
    option = ("put", 100, 100, 0.05, 0.2, 0.5)
    in_days, in_years = [[30.0, 1.0], [120.0, 1.0]], [[0.1, 1.0], [0.5, 1.0], [0.6, 1.0]]
    assert dict(INFO(*option, 0, in_days))["dividends"] == "0 of 2 by expiry"
    assert dict(INFO(*option, 0, in_years))["dividends"] == "2 of 3 by expiry"
    assert "dividends come after q" in dict(INFO(*option, in_years))["status"]


def test_info_says_when_to_exercise():
    deep, near = (dict(INFO("put", S, 100, 0.05, 0.2, 0.5)) for S in (83.9, 83.95))
    assert (deep["exercise now"], near["exercise now"], near["boundary"]) == ("yes", "no", EDGE)
    # Worth its payoff to the last digit, but nothing is gained by exercising.
    assert dict(INFO("put", 1, 100, 0, 0.2, 0.5))["exercise now"] == "no"


def test_info_gives_the_price_range_when_the_volatility_is_a_failed_iv():
    sigma = IV("call", 5, 110, 100, 0, 1)
    info = dict(INFO("call", 110, 100, 0, sigma, 1))
    assert sigma == "#NUM!"
    assert (info["lowest price"], info["highest price"]) == pytest.approx((10, 110), abs=1e-4)


@pytest.mark.parametrize("q", [0.0, -1.0, 0.5])
def test_a_price_too_large_for_a_float_is_an_error_value(q):
    assert PRICE("put", 1, 1e300, -1, 0.2, 100, q) == "#NUM!"
    assert PUT_PRICE(1, [[1e300, 1.0]], -1, 0.2, 100)[0][0] == "#NUM!"


def test_too_many_options_are_refused():
    cells = ("put", [[90.0]] * 2_000, [[100.0] * 2_000], 0.05, 0.2, 0.5)
    assert PRICE(*cells) == "#NUM!"
    assert "4,000,000 options are too many" in dict(INFO(*cells))["status"]


VOLS = [[0.1 + n / 2_000] for n in range(1_000)]
YEARS = [[0.5 + n / 1_000 for n in range(1_000)]]
HOURLY = [[n / 8_760, 1e-4] for n in range(1, 500_000)]


@pytest.mark.parametrize(
    ("formula", "info", "cells"),
    [
        (PUT_PRICE, PUT_INFO, (100, 100, 0.05, VOLS, YEARS)),
        (PUT_PRICE, PUT_INFO, (100, 100, 0.05, VOLS, 0.5, 0.001)),
        (GREEKS, INFO, ("put", 100, 100, 0.05, VOLS, YEARS)),
        (PRICE, INFO, ("put", 100, 100, 0.05, VOLS, YEARS, 0, [[0.25, 1.0]])),
        (PRICE, INFO, ("put", 100, 100, 0.05, 0.2, 60, 0, HOURLY)),
    ],
)
def test_too_much_work_is_refused_before_any_is_done(formula, info, cells):
    xlput.clear_cache()
    assert formula(*cells) == "#NUM!"
    assert "the limit is 60 s" in dict(info(*cells))["status"]
    assert len(SOLVES) == 0


def test_info_does_not_call_a_range_too_much_work_if_its_prices_are_not():
    sigmas = [[sigma] for sigma in np.linspace(0.2, 0.4, 150_000).tolist()]
    status = FORMULAS["AMOPT_INFO"]("put", 100, 100, 0.05, sigmas, 1, 0, [[0.5, 1.0]])[0][1]
    assert status.startswith("sigma is a range")
    assert "can give the range's prices, but not its Greeks or volatilities" in status


def test_one_option_skips_the_estimate_only_where_it_could_not_reach_the_limit():
    dividends = [(0.6 * (i + 1), 0.1) for i in range(workload._FEW_DATES)]
    for r, q, sigma in product([-1, 0.01, 1], [-1, 0, 1], [1e-6, 10]):
        given = Arguments(dividends, kind="put", S=100, K=100, r=r, sigma=sigma, T=100, q=q)
        assert workload.VOLATILITY * valuation.seconds(given.options) < workload.MAX_SECONDS


def test_a_large_range_that_shares_its_solves_is_priced():
    table = PUT_PRICE([[100.0]] * 1_000, [[100.0] * 1_000], 0.05, 0.2, 0.5)
    assert (len(table), len(table[0]), table[-1][-1]) == (1_000, 1_000, P100)


CELLS = st.sampled_from(
    [None, "", True, "x", "#REF!", "put", "delta", -1.0, 0.0, 0.05, 1.0, 1e300, math.inf, []]
)


@settings(max_examples=400)
@given(st.sampled_from(list(FORMULAS.values())), st.data())
def test_no_cell_makes_a_formula_raise_or_give_nan(formula, data):
    cells = [*formula.example, *[None] * (len(formula.arguments) - len(formula.example))]
    for place in data.draw(st.sets(st.integers(0, len(cells) - 1), max_size=2)):
        cells[place] = data.draw(CELLS | st.lists(st.lists(CELLS, max_size=2), max_size=2))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("logging.Logger.exception", lambda *_: pytest.fail("an internal fault"))
        result = formula(*cells)
    rows = result if isinstance(result, list) else [[result]]
    assert len({len(row) for row in rows}) == 1
    assert all(type(cell) is str or math.isfinite(cell) for row in rows for cell in row)
    assert not (formula.name.endswith("INFO") and ERRORS & {row[-1] for row in rows})

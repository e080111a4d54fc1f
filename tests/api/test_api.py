"""The Python interface: shapes, types and errors."""

import doctest
import inspect
import math
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import xlput
from xlput.pricing.runtime.cache import SOLVES

SPOTS = [90, 100, 110, 120]
PRICES = [10.6661112, 4.6556844, 1.6680111, 0.4975758]


def test_scalars_give_floats():
    for price in (
        xlput.put_price(Decimal(100), 100, 0.05, 0.2, np.float32(0.5)),
        xlput.option_price("P", 100, 100, 0.05, 0.2, 0.5),
    ):
        assert type(price) is float
        assert price == pytest.approx(PRICES[1], abs=1e-4)


def test_arrays_broadcast():
    prices = xlput.option_price([["put"], ["call"]], pd.Series(SPOTS), 100, 0.05, 0.2, [[0.5], [0]])
    np.testing.assert_allclose(prices, [PRICES, [0, 0, 10, 20]], atol=1e-5)


def test_no_options_give_no_results():
    assert xlput.put_price([], 100, 0.05, 0.2, 0.5).shape == (0,)
    assert xlput.option_greeks([], [], 100, 0.05, 0.2, 0.5).shape == (0, 7)
    assert xlput.implied_vol("put", [], 100, 100, 0.05, 0.5).shape == (0,)


@pytest.mark.parametrize("fields", ["Price, boundary", ["price", "boundary"]])
def test_greeks_are_a_frame_with_the_fields_asked_for(fields):
    frame = xlput.put_greeks(SPOTS, 100, 0.05, 0.2, 0.5, fields=fields)
    assert list(frame) == ["price", "boundary"]
    np.testing.assert_allclose(frame, [[price, 83.919615] for price in PRICES], atol=1e-3)


def test_a_solution_serves_every_spot_without_solving_again():
    xlput.clear_cache()
    assert len(SOLVES) == 0
    solution = xlput.solve(100, 0.05, 0.2, 0.5)
    solves = len(SOLVES)
    np.testing.assert_allclose(solution.price(SPOTS), PRICES, atol=1e-4)
    assert len(SOLVES) == solves > 0
    assert solution.greeks(80).loc[0, "delta"] == -1
    np.testing.assert_allclose(solution.boundary([0, 0.5]), [100, 83.919615], atol=1e-3)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sigma": [0.2, 0.3, 20]}, r"sigma = 20 means 2000%.* \(at sigma\[2\]\)"),
        ({"S": [[1], [-2]], "K": [1, 2, 3]}, r"S = -2 .* \(at S\[1, 0\]\)"),
        ({"S": [[1], [2]], "K": [1, 2, math.nan]}, r"K = nan .* \(at K\[2\]\)"),
        ({"T": 46100}, "T = 46100 looks like a date"),
        ({"T": date(2026, 3, 19)}, "T = datetime.date"),
        ({"T": np.timedelta64(30, "D")}, "T = .* is not a number"),
        ({"r": "0.05"}, "r = '0.05' is not a number"),
        ({"r": [0.05, True]}, r"r = True is not a number \(at r\[1\]\)"),
        ({"S": [[100, True]]}, r"S = True is not a number \(at S\[0, 1\]\)"),
        ({"dividends": [(0.25, np.True_)]}, "True.* is not a number"),
        ({"fields": 5}, "'5' is unknown"),
        ({"S": [100, None]}, r"S = None is not a number \(at S\[1\]\)"),
        ({"S": 1j}, "S = 1j"),
        ({"S": [[1], [2, 3]]}, "S has rows of different lengths"),
        ({"S": np.ma.array([1, 2], mask=[0, 1])}, "S has masked"),
        ({"S": [1, 2], "K": [1, 2, 3]}, r"do not broadcast: S \(2,\), K \(3,\)"),
        ({"S": np.ones((100_000, 1)), "K": np.ones(100_000)}, "too many"),
        ({"kind": ["put", "straddle"]}, r"kind = 'straddle' is unknown.* \(at kind\[1\]\)"),
        ({"q": 2}, "q = 2 means 200%"),
        ({"dividends": [(0.1, -1)]}, "row 1: the amount -1 is negative"),
        ({"dividends": [(date(2026, 3, 19), 1)]}, "not dates"),
        ({"dividends": [0.1, 1, 2]}, "pairs"),
        ({"dividends": 1.5}, "pairs"),
        ({"fields": "delta,colour"}, "'colour' is unknown"),
    ],
)
def test_bad_input_names_the_argument_position_and_value(changes, message):
    inputs = {"kind": "put", "S": 100, "K": 100, "r": 0.05, "sigma": 0.2, "T": 0.5}
    with pytest.raises(xlput.InputError, match=message):
        xlput.option_greeks(**{**inputs, **changes})


def test_other_functions_refuse_bad_input_too():
    assert issubclass(xlput.InputError, ValueError)
    with pytest.raises(xlput.InputError, match="K = 0"):
        xlput.solve(0, 0.05, 0.2, 0.5)
    with pytest.raises(xlput.InputError, match="one option"):
        xlput.solve([90, 100], 0.05, 0.2, 0.5)
    with pytest.raises(xlput.InputError, match=r"times = 1 .*\[1\]"):
        xlput.put_boundary(100, 0.05, 0.2, 0.5, times=[0.5, 1])
    with pytest.raises(xlput.InputError, match="S = -1"):
        xlput.implied_vol("put", 5, -1, 100, 0.05, 0.5)


def test_a_result_is_the_same_alone_in_company_and_across_threads():
    rng = np.random.default_rng(1)
    S, sigma = rng.uniform(70, 130, 12), rng.choice([0.0, 0.2, 0.3, 0.5], 12)
    r = rng.choice([-0.01, 0.0, 0.05], 12)

    def greeks(rows):
        put = (S[rows], 100, r[rows], sigma[rows], 0.5)
        frames = [xlput.put_greeks(*put), xlput.option_greeks("put", *put, -0.02)]
        return np.hstack([*frames, xlput.option_greeks("call", *put, 0.01, [(0.2, 1)])])

    together = greeks(slice(None))
    xlput.clear_cache()
    with ThreadPoolExecutor(4) as pool:
        alone = np.vstack(list(pool.map(greeks, range(11, -1, -1))))[::-1]
    np.testing.assert_array_equal(alone, together)


PUBLIC = [getattr(xlput, name) for name in xlput.__all__ if name != "InputError"]
PUBLIC += [xlput.Solution.price, xlput.Solution.greeks, xlput.Solution.boundary]


@pytest.mark.parametrize("function", PUBLIC, ids=lambda function: function.__qualname__)
def test_a_docstring_covers_every_argument_and_its_example_runs(function):
    text, name = inspect.getdoc(function), function.__qualname__
    failed, tried = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    )
    assert (failed, tried > 1) == (0, True)
    if inspect.isfunction(function):
        described = ", ".join(re.findall(r"^(\w[\w, ]*) : ", text, re.MULTILINE))
        arguments = [each for each in inspect.signature(function).parameters if each != "self"]
        assert described == ", ".join(arguments)
        assert not arguments or ("Returns\n" in text and "Raises\n" in text)

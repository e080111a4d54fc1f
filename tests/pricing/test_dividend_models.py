"""Dividends that are a share of the spot, and cash that is escrowed."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import xlput
from tests import plain_scheme, quantlib
from tests.markets import ACCURACY, fields
from tests.plain_scheme import Option
from tests.stress import black_scholes
from xlput.formulas import FORMULAS

PRICE, INFO = FORMULAS["AMOPT_PRICE"], FORMULAS["AMOPT_INFO"]
PUT = ("put", 100, 100, 0.05, 0.3, 1.0, 0)


def test_a_european_escrowed_call_is_black_and_scholes_on_what_is_left():
    dividends = [(2 / 12, 0.5), (5 / 12, 0.5)]
    left = 40 - sum(cash * np.exp(-0.09 * years) for years, cash in dividends)
    found = PRICE("call", 40, 40, 0.09, 0.3, 0.5, 0, dividends, "european escrowed")
    assert found == pytest.approx(black_scholes("call", left, 40, 0.09, 0.3, 0.5, 0))


def test_an_escrowed_call_with_one_dividend_is_roll_geske_and_whaleys():
    def held_or_taken(z):
        left = (80 - 4 * np.exp(-0.06 / 4)) * np.exp((0.06 - 0.045) / 4 + 0.15 * z)
        best = max(left + 4 - 82, black_scholes("call", left, 82, 0.06, 0.3, 1 / 12, 0))
        return best * np.exp(-0.06 / 4 - z * z / 2) / np.sqrt(2 * np.pi)

    found = PRICE("call", 80, 82, 0.06, 0.3, 1 / 3, 0, [(0.25, 4)], "escrowed")
    assert found == pytest.approx(quad(held_or_taken, -8, 8)[0], abs=ACCURACY["price"])


@pytest.mark.parametrize(
    ("in_row", "in_market", "flag", "style"),
    [
        ("", "", "escrowed", "escrowed"),
        ("european", "", "escrowed", "european escrowed"),
        ("american", "escrowed", "european", "escrowed"),
        ("", "escrowed", "european", "european escrowed"),
        ("escrowed", "european", "american", "european escrowed"),
        ("", "european", "american", "european"),
    ],
)
def test_in_a_book_the_model_and_the_exercise_may_be_given_apart(
    batch, saved, in_row, in_market, flag, style
):
    book = f"underlying,kind,spot,strike,rate,sigma,years,style\nX,put,100,100,5%,30%,1,{in_row}"
    market = saved("--market", f"underlying,style\nX,{in_market}")
    run = batch(book, "--style", flag, *market, *saved("--dividends", "years,amount\n0.5,7\n"))
    expected = plain_scheme.price(*PUT, [(0.5, 7)], style)
    assert run.numbers() == pytest.approx([expected], abs=ACCURACY["price"])


@pytest.mark.parametrize(("kind", "q"), [("put", 0.0), ("call", 0.0), ("call", 0.03)])
def test_escrowed_is_quantlibs(kind, q):
    option = (kind, 102, 100, 0.06, 0.3, 1.0, q)
    dividends = [(0.2, 2.0), (0.7, 2.5)]
    engine = quantlib.finite_differences(3000, 1000, "Escrowed")
    expected = quantlib.american(*option, engine=engine, dividends=dividends).NPV()
    assert xlput.option_price(*option, dividends, "escrowed") == pytest.approx(expected, abs=1e-3)
    assert xlput.option_price(*option, dividends) > expected + 0.1


def test_an_escrowed_calls_threshold():
    def holding(S):
        return black_scholes("call", S - 4, 100, 0.05, 0.2, 0.3, 0) - (S - 100)

    option = Option("call", 100, 100, 0.05, 0.2, 0.5, 0, [(0.2, 4.0)], "escrowed")
    expected = brentq(holding, 100, 200)
    assert fields(option, "threshold").iloc[0, 0] == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("style", ["escrowed", "european escrowed", "american", "european"])
@pytest.mark.parametrize("kind", ["put", "call"])
def test_the_greeks_with_cash_and_a_share(sweep, kind, style):
    dividends = [(0.2, 1.5, 0.01), (0.45, 0.0, 0.02), (0.7, 2.0, 0.0)]
    option = Option(kind, np.array([90.0, 105.0]), 100.0, 0.06, 0.3, 0.8, 0.01, dividends, style)
    found = fields(option, list(ACCURACY))
    for name, expected in plain_scheme.greeks(option).items():
        assert found[name].to_numpy() == pytest.approx(expected, abs=ACCURACY[name]), name


def test_a_european_option_sees_what_the_shares_leave_of_the_spot():
    dividends = [(0.2, None, 0.02), (0.7, 0, 0.03), (1.1, 0, 0.5)]
    expected = black_scholes("put", 100 * 0.98 * 0.97, *PUT[2:])
    assert xlput.option_price(*PUT, dividends, "E") == pytest.approx(expected, abs=1e-12)


def test_the_share_is_taken_before_the_cash_and_the_spot_stops_at_zero():
    def price(cash):
        return xlput.option_price("put", 100, 100, 0, 0, 1, 0, [(0.5, cash, 0.5)])

    assert [price(10), price(60)] == pytest.approx([60, 100])


def test_the_cash_may_be_blank_beside_a_share():
    rows = [(0.2, 0.0, 0.02), (0.7, 1.0, 0.0)]
    expected = pytest.approx(plain_scheme.price(*PUT, rows), abs=ACCURACY["price"])
    assert PRICE(*PUT, [[0.2, None, 0.02], [None, "", None], [0.7, 1.0, ""]]) == expected
    assert xlput.option_price(*PUT, [(0.2, None, 0.02), (0.7, 1.0)]) == expected
    table = pd.DataFrame({"years": [0.2, 0.7], "cash": [None, 1.0], "share": [0.02, None]})
    assert xlput.option_price(*PUT, table) == expected
    assert xlput.option_price(*PUT, list(table.to_numpy())) == expected
    assert PRICE(*PUT, [[0.2, None, None]]) == "#N/A"


def test_without_cash_escrowed_changes_nothing():
    for dividends in (None, [(0.5, 0, 0.02)], [(1.5, 3.0)]):
        assert PRICE(*PUT, dividends, "escrowed") == PRICE(*PUT, dividends)


def test_an_escrow_must_leave_something_of_the_spot():
    option = ("put", 3, 100, 0.05, 0.3, 1.0, 0, [[0.2, 2.0], [0.7, 2.0]], "escrowed")
    assert PRICE(*option) == "#NUM!"
    assert "leaves nothing of S = 3" in dict(INFO(*option))["status"]


@pytest.mark.parametrize(
    "style", ["european escrowed", "Escrowed European", " E, escrowed", "escrowed_european"]
)
def test_a_styles_words_come_in_any_order(style):
    expected = black_scholes("put", 100 - 2 * np.exp(-0.025), *PUT[2:])
    assert PRICE(*PUT, [[0.5, 2.0]], style) == pytest.approx(expected)


@pytest.mark.parametrize("style", ["escrow", "american european", "hard", "escrowed escrowed"])
def test_other_styles_are_refused(style):
    assert PRICE(*PUT, None, style) == "#VALUE!"

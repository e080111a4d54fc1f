"""The argument `style`, in both engines, against QuantLib and tests/data/styles.csv."""

import math

import numpy as np
import pytest

from tests import quantlib
from tests.support import reference
from tests.workbook.lambdas.engines import IronCalc, PyOpenVBA, calculate, numbers, on_columns
from tests.workbook.lambdas.samples import INPUTS

pytestmark = pytest.mark.parametrize("engine", [IronCalc, PyOpenVBA])

QUOTES = ["kind", "price", "S", "K", "r", "T", "q"]


def references(engine):
    """The rows without dividends. pyOpenVBA is slow at early exercise, so it gets two of those."""
    table = reference("styles")
    table = table[table.dividends.isna()].assign(T=table.days / 365)
    if engine is IronCalc:
        return table
    futures = table.index[table["style"] == "future"][:2]
    return table[table["style"].str.contains("european") | table.index.isin(futures)]


def black(*option):
    return quantlib.european(*option).value()


def early(*option):
    return quantlib.american(*option, engine=quantlib.qd_fp("highPrecision")).NPV()


def test_prices_and_greeks(engine):
    table = references(engine)
    options = table[[*INPUTS, "style"]]
    prices = numbers(on_columns(engine, "AMERICAN_PRICE", options))[:, 0]
    assert prices == pytest.approx(table.price.to_numpy(), abs=2e-5)
    greeks = numbers(on_columns(engine, "AMERICAN_GREEKS", options))[:, [0, 1, 5, 6]]
    assert greeks == pytest.approx(table[["price", "delta", "vega", "rho"]].to_numpy(), abs=2e-5)


def test_implied_volatilities(engine):
    table = references(engine)
    if engine is PyOpenVBA:
        table = table[1:]  # which leaves one future
    found = numbers(on_columns(engine, "AMERICAN_IV", table[[*QUOTES, "style"]]))[:, 0]
    assert found == pytest.approx(table.sigma.to_numpy(), abs=1e-6)


@pytest.mark.parametrize(
    ("kind", "S", "q", "style"),
    [
        ("put", 70, 0.01, "european"),
        ("call", 140, 0.08, "european"),
        ("put", 60, 0.05, "european future"),
        ("call", 160, 0.05, "european future"),
    ],
)
def test_a_european_option_under_its_intrinsic_value(engine, kind, S, q, style):
    price = black(kind, S, 100, 0.05, 0.2, 1, q)
    assert price < abs(S - 100) - 1
    terms = f'"{kind}",{S},100,0.05,0.2,1,{q},"{style}"'
    assert calculate(engine, f"=AMERICAN_PRICE({terms})") == [[pytest.approx(price, abs=1e-9)]]
    assert calculate(engine, f"=AMERICAN_GREEKS({terms})")[1][0] == pytest.approx(price, abs=1e-9)
    implied = f'=AMERICAN_IV("{kind}",A1,{S},100,0.05,1,{q},"{style}")'
    assert calculate(engine, implied, [[price]]) == [[pytest.approx(0.2, abs=1e-7)]]


def test_the_ends_of_a_european_put_s_prices(engine):
    """The intrinsic value, 20, is a price like any other. The least is that of the forward."""
    highest = 100 * math.exp(-0.05)
    lowest = highest - 80
    quotes = [[20.0], [lowest], [lowest - 0.01], [highest + 0.01]]
    found = calculate(engine, '=AMERICAN_IV("put",A1:A4,80,100,0.05,1,0,"E")', quotes)
    assert black("put", 80, 100, 0.05, found[0][0], 1) == pytest.approx(20, abs=1e-6)
    assert found[1:] == [["#N/A"], ["#NUM!"], ["#NUM!"]]


def test_at_expiry_every_style_is_worth_its_payoff(engine):
    formula = '=AMERICAN_PRICE("put",{80;120},100,0.05,0.2,0,,{"a","e","future","e future"})'
    assert calculate(engine, formula) == [[20] * 4, [0] * 4]


def test_the_words(engine):
    """This put is exercised at once if it can be, and so is then worth 50."""
    spellings = {
        50.0: [None, " ", "american", "A", " American\xa0", "future", "Futures"],
        black("put", 50, 100, 0.05, 0.1, 1): ["european", "E", "e", " EUROPEAN "],
        black("put", 50, 100, 0.05, 0.1, 1, 0.05): [
            *("european future", "Future  European", "E futures", "european-future"),
            *("european_future", "future, e"),
        ],
        "#VALUE!": [
            *("bermudan", "euro", "europeanfuture", "american european", "e e", "future future"),
            *("escrowed", "european escrowed", "hard to borrow", "-", "e*", 0.0, 1.0, True),
        ],
        "#DIV/0!": ["=1/0"],
    }
    rows = [[word] for words in spellings.values() for word in words]
    expected = [result for result, words in spellings.items() for _ in words]
    found = calculate(engine, f'=AMERICAN_PRICE("put",50,100,0.05,0.1,1,,A1:A{len(rows)})', rows)
    assert [cell for (cell,) in found] == pytest.approx(expected, abs=1e-9)


def test_the_american_spellings_are_told_apart(engine):
    stock = black("call", 110, 100, 0.05, 0.3, 1)  # which is never exercised early
    future = early("call", 110, 100, 0.05, 0.3, 1, 0.05)
    rows = [[None], ["A"], ["american"], ["future"], ["American Future"]]
    found = calculate(engine, '=AMERICAN_PRICE("call",110,100,0.05,0.3,1,,A1:A5)', rows)
    assert np.ravel(found) == pytest.approx([stock] * 3 + [future] * 2, abs=1e-5)


@pytest.mark.parametrize("name", ["PRICE", "GREEKS", "IV"])
def test_what_cannot_be_honoured_is_an_error_in_every_formula(engine, name):
    terms = '"c",8,100,100,0.05,1' if name == "IV" else '"c",100,100,0.05,0.2,1'
    rows = [[0.02, "future"], [0.0501, "european future"], [0.21, "e"], [0.0, "escrowed"]]
    found = calculate(engine, f"=AMERICAN_{name}({terms},A1:A4,B1:B4)", rows)[-4:]
    assert [set(row) for row in found] == [{"#NUM!"}] * 3 + [{"#VALUE!"}]


def test_a_future_s_q_may_be_blank_or_0_or_r(engine):
    formula = '=AMERICAN_PRICE("put",90,100,0.05,0.2,1,A1:A3,"european future")'
    found = calculate(engine, formula, [[None], [0.0], [0.05]])
    assert np.ravel(found) == pytest.approx([black("put", 90, 100, 0.05, 0.2, 1, 0.05)] * 3)


@pytest.mark.parametrize("ending", ["", ",", ",,", ",0,", ",,A1", ',,""'])
def test_no_style_is_american(engine, ending):
    assert calculate(engine, f'=AMERICAN_PRICE("put",50,100,0.05,0.1,1{ending})') == [[50]]


def test_a_row_of_styles_stretches_over_a_column(engine):
    styles = '{"e","e future"}'
    prices = [[black("put", S, 100, 0.05, 0.2, 1, q) for q in (0, 0.05)] for S in (90, 100, 110)]
    terms = f'"put",{{90;100;110}},100,0.05,0.2,1,,{styles}'
    assert np.array(calculate(engine, f"=AMERICAN_PRICE({terms})")) == pytest.approx(
        np.array(prices)
    )
    listed = [row[0] for row in calculate(engine, f"=AMERICAN_GREEKS({terms})")[1:]]
    assert listed == pytest.approx(np.ravel(prices))
    implied = f'=AMERICAN_IV("put",A1:B3,{{90;100;110}},100,0.05,1,,{styles})'
    assert np.array(calculate(engine, implied, prices)) == pytest.approx(np.full((3, 2), 0.2))


@pytest.mark.parametrize(
    ("spots", "styles"), [("{90;100;110}", '{"e";"e"}'), ("{90,100}", '{"e","e","e"}')]
)
def test_styles_whose_shape_does_not_fit(engine, spots, styles):
    formula = f'=AMERICAN_PRICE("put",{spots},100,0.05,0.2,1,,{styles})'
    assert calculate(engine, formula) == [["#VALUE!"]]

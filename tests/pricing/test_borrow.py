"""Yields of up to 1000%, for a stock that is hard to borrow."""

import re

import numpy as np
import pytest

import xlput
from tests import plain_scheme, quantlib
from tests.markets import ACCURACY, SIGMA_ACCURACY
from xlput.formulas import FORMULAS

PRICE, INFO, YIELD = (FORMULAS[f"AMOPT_{name}"] for name in ("PRICE", "INFO", "YIELD"))
BORROWED = "hard to borrow"
PUT = ("put", 214.06, 215, 0.023, 1.2, 177 / 365)


def test_it_has_to_be_asked_for():
    assert PRICE(*PUT, 1.3, None, BORROWED) == pytest.approx(114.99, abs=5e-3)
    assert dict(INFO(*PUT, 1.3, None, BORROWED))["doubts"] == "none"
    assert PRICE(*PUT, 1.3, None, [[None, BORROWED]])[0][0] == "#NUM!"
    assert "type 1.3% or 0.013, or give the style hard to borrow" in INFO(*PUT, 1.3)[0][1]


@pytest.mark.parametrize(
    ("T", "q", "words"), [(0.5, 10.5, "-1 to 10"), (0.5, -1.5, "-1 to 10"), (20, 6, "q times T")]
)
def test_its_limits(T, q, words):
    assert words in dict(INFO(*PUT[:5], T, q, None, BORROWED))["status"]


@pytest.mark.parametrize("kind", ["put", "call"])
@pytest.mark.parametrize(("q", "T", "sigma"), [(1.5, 1.0, 0.8), (4, 0.25, 1.5), (10, 0.05, 2.5)])
def test_prices_and_volatilities_are_quantlibs(kind, q, T, sigma):
    option = (kind, 98, 100, 0.04, sigma, T, q)
    price = quantlib.american(*option, engine=quantlib.qd_fp("highPrecision")).NPV()
    assert xlput.option_price(*option, style=BORROWED) == pytest.approx(price, abs=1e-5)
    found = xlput.implied_vol(kind, price, 98, 100, 0.04, T, q, style=BORROWED)
    assert found == pytest.approx(sigma, abs=SIGMA_ACCURACY)


@pytest.mark.parametrize("kind", ["put", "call"])
def test_with_a_dividend_a_curve_and_earnings(kind):
    market = [(0.1, 1.0)], BORROWED, [(0.05, 0.01), (1, 0.05)], [(0.15, 0.2)]
    option = (kind, np.array([80.0, 100.0, 110.0]), 100, 0.04, 1.5, 0.2, 3.0, *market)
    expected = pytest.approx(plain_scheme.price(*option), abs=ACCURACY["price"])
    assert xlput.option_price(*option) == expected


def quotes_at_300_percent():
    """Two weeks, on a spot of 10 at 150%."""

    def market(kind, K):
        option = quantlib.american(kind, 10, K, 0.04, 1.5, 14 / 365, 3, engine=accurate)
        return round(option.NPV() - 0.02, 2), round(option.NPV() + 0.02, 2)

    accurate = quantlib.qd_fp("accurate")
    return [[K, *market("call", K), *market("put", K)] for K in range(7, 14)]


def test_a_formula_implies_it_if_asked():
    terms = 10, 0.04, 14 / 365, quotes_at_300_percent(), None
    assert YIELD(*terms) == "#NUM!"
    assert YIELD(*terms, BORROWED) == pytest.approx(3.0, abs=0.03)


def test_a_chain_implies_it_unasked_and_says_so(fit):
    rows = [",".join(map(str, row)) for row in quotes_at_300_percent()]
    terms = "--spot 10 --rate 4% --valuation-date 2026-03-20 --expiry 2026-04-03"
    run = fit("\n".join(["strike,call bid,call ask,put bid,put ask", *rows]), *terms.split())
    assert (run.status, set(run.column("outside_spread"))) == (0, {"no"})
    assert run.numbers("smile_vol") == pytest.approx([1.5] * 14, abs=0.02)
    assert int(re.search(r"imply a borrow of (\d+)%", run.printed)[1]) == pytest.approx(300, abs=3)


def test_in_a_file_a_percent_sign_is_request_enough(batch):
    rows = [f"put,214.06,215,2.3%,120%,177,{q}" for q in ("130%", "3", "1100%")]
    run = batch("\n".join(["kind,spot,strike,rate,volatility,days,yield", *rows]))
    meant, bare, too_high = run.column("status")
    assert (run.status, run.numbers(), meant) == (1, [pytest.approx(114.99, abs=5e-3)], "ok")
    assert "3% or 300%" in bare
    assert "from -1 to 10" in too_high


def test_so_it_is_in_a_market_file_and_after_a_flag(batch, saved):
    book = "underlying,kind,spot,strike,rate,volatility,days\nXYZ,put,214.06,215,2.3%,120%,177"
    for request in (("--yield", "130%"), saved("--market", "underlying,yield\nXYZ,130%")):
        assert batch(book, *request).numbers() == [pytest.approx(114.99, abs=5e-3)]
    assert batch(book, "--yield", "3").status == 2

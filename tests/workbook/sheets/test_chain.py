"""The Chain sheet in LibreOffice, on quotes made from a known yield and smile."""

import math

import numpy as np
import pytest
from pytest import approx

from tests import plain_scheme
from tests.workbook.support import CHAIN, TODAY, made_up_chain, numbers_shown, slope

QUOTES = "Chain!A22:E61"


@pytest.fixture
def pasted(typed):
    def paste(rows, dividends=(), **inputs):
        market = {"Chain_Spot": 250.0, "Chain_Expiry": TODAY + 178} | inputs
        padded = [*rows, *[[None] * 5] * (40 - len(rows))]
        return typed(dividends, "Chain_", **{QUOTES: padded}, **market)

    return paste


def test_each_strike_has_its_band_and_greeks(pasted):
    rows, smile = made_up_chain()
    book = pasted(rows[::-1])
    assert (book.errors(), book.get("Chain!A3")) == ({}, "")
    shown = book.get("Chain!A22:V32")[::-1]
    for (K, *_, fitted, bid, ask), row, sigma in zip(
        (r[:8] for r in shown), shown, smile, strict=True
    ):
        assert bid < sigma < ask and bid < fitted < ask
        terms = {"S": 250, "K": K, "sigma": fitted, "q": 0.02}
        assert row[8] == approx(slope("S", kind="call", **terms), abs=1e-3)
        assert row[18] == approx(slope("sigma", **terms) / 100, abs=1e-3)


def test_the_forward_allows_for_cash_dividends(pasted):
    book = pasted(made_up_chain([(60 / 365, 4.0)])[0], [(60, 4.0), (200, 4.0)])
    assert book.get("Implied_yield") == approx(0.02, abs=1e-3)
    forward = 250 * math.exp(0.03 * 178 / 365) - 4 * math.exp(0.03 * 118 / 365)
    assert book.get("Forward") == approx(forward, abs=0.1)


@pytest.mark.parametrize(
    ("column", "cell", "note"),
    [
        (1, "=1/0", "bad call quote: left out"),
        (4, "halted", "bad put quote: left out"),
        (3, 99.0, "bad put quote: left out"),  # crossed
        (2, -1.0, "bad call quote: left out"),
        (0, "=NA()", "bad strike: left out"),
        (3, "-", ""),
        (slice(None), ["240", "28", "29", "14", "15"], "bad strike: left out"),
    ],
)
def test_a_bad_quote_spoils_only_its_row(pasted, column, cell, note):
    rows, smile = made_up_chain()
    rows[4][column] = cell
    book = pasted(rows)
    assert set(book.errors()) <= {f"Chain!{letter}26" for letter in "ABCDE"[column]}
    assert np.ravel(book.get("Row_notes"))[:11].tolist() == [*[""] * 4, note, *[""] * 6]
    fitted = np.delete(np.ravel(book.get("Smile_volatilities"))[:11], 4).astype(float)
    assert fitted == approx(np.delete(smile, 4), abs=2e-3)


@pytest.mark.parametrize(
    ("change", "inputs", "said"),
    [
        (lambda rows: [*rows, rows[3]], {}, "A strike is there twice"),
        (lambda rows: rows, {"Chain_Spot": 280.0}, "The yield is large"),
        (lambda rows: rows, {"Chain!A422": 310.0}, "Only the first 400 rows"),
    ],
)
def test_what_looks_like_a_slip_is_pointed_out(pasted, change, inputs, said):
    assert said in pasted(change(made_up_chain()[0]), **inputs).get("Chain_Notice")


@pytest.mark.parametrize(
    ("count", "inputs", "cause"),
    [
        (0, {}, "Paste at least three strikes"),
        (11, {"Chain_Spot": 25.0}, "No yield fits"),
        (11, {"Chain_Expiry": TODAY}, "The expiry has come"),
        (11, {"Chain_Interest_rate": 5.0}, "Interest rate: give a rate"),
    ],
)
def test_no_fit_gives_its_reason_and_no_number(pasted, count, inputs, cause):
    book = pasted(made_up_chain()[0][:count], **inputs)
    assert book.get("Chain!A3").startswith(cause)
    assert numbers_shown(book, CHAIN) == []


def test_one_strike_gives_the_forward_and_asks_for_more(pasted):
    book = pasted(made_up_chain()[0][5:6])
    assert book.get("Implied_yield") == approx(0.02, abs=2e-3)
    assert book.get("Chain!A3").startswith("Paste at least three strikes")


def test_the_curve_and_earnings_reach_the_fit_and_the_chances(pasted):
    curve = [(0.25, math.log1p(0.01 * 0.25) / 0.25), (0.5, math.log1p(0.08 * 0.5) / 0.5)]
    T = 178 / 365
    r = np.interp(T, [0.25, 0.5], [years * rate for years, rate in curve]) / T
    events = [(80 / 365, 0.12), (171 / 365, 0.12)]
    option = plain_scheme.Option("put", 250, 0, r, 0.3, T, curve=curve, events=events)
    rows = [[K] for K in (230.0, 250.0, 270.0, 290.0)]
    for row in rows:
        for kind in ("call", "put"):
            price = float(plain_scheme.price(*option._replace(kind=kind, K=row[0])))
            row += [price - 0.01, price + 0.01]
    yields = {"Market!A17:G17": [[TODAY, None, None, None, 1.0, None, 8.0]]}
    book = pasted(rows, Chain_Earnings=TODAY + 80, Chain_Move=0.12, **yields)
    assert (book.get("Chain!A3"), book.errors()) == ("", {})
    assert book.get("Implied_yield") == approx(0, abs=1e-4)
    assert book.get("Forward") == approx(250 * math.exp(r * T), abs=0.01)
    assert np.ravel(book.get("Smile_volatilities"))[:4].astype(float) == approx(0.3, abs=2e-4)
    *_, ends, touches, early = book.get("Chain_puts")[2]
    d2 = (math.log(250 / 270) + (r - 0.3**2 / 2) * T) / (0.3 * math.sqrt(T))
    assert (ends, touches) == (approx(math.erfc(d2 / math.sqrt(2)) / 2, abs=1e-3), 1)
    assert early == approx(plain_scheme.prob_early(option._replace(K=270)), abs=3e-3)

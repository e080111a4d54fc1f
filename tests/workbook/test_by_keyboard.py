"""More of a trader's jobs, typed in a real Calc window, and the faults that only typing meets."""

import math
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from openpyxl.utils.datetime import to_excel
from pytest import approx
from scipy.optimize import brentq

from tests.workbook.support import (
    black_scholes,
    expected_price,
    made_up_chain,
    series,
    slope,
)


@pytest.fixture
def window(screen, built):
    return screen(built)


def test_a_put_that_expires_at_the_close_today(window):
    window.type("Expiry", "=TODAY()")
    window.type("Market_date", "=TODAY()")
    assert window.book.get("Notice").startswith("It expires today: type the time of day")
    window.type("Expiry_time", "16:00")  # also on a half day
    window.type("Time_of_day", "10:30")
    window.type("Spot", "=(99.9+100.1)/2")
    assert window.book.get("Model_price") == approx(expected_price(S=100, T=5.5 / 8760), abs=1e-5)
    assert window.book.get("Problem") == ""
    for typed, meant in (("31%", 0.31), ("32%", 0.32), ("0.33", 0.33)):
        window.type("Volatility", typed)
        assert window.book.get("Sigma") == meant
    window.type("Market_price", "0.40")
    window.type("Volatility", "=B12")
    assert expected_price(S=100, T=5.5 / 8760, sigma=window.book.get("Sigma")) == approx(0.4, 1e-4)


def test_a_short_call_is_assigned_on_the_friday_before_a_mondays_ex_date(window):
    window.type("Kind", "call\n100\n2027-03-19")
    window.type("Spot", "110")
    window.type("Valuation_date", "2027-02-05")
    window.type("Pricer!E16", "2027-02-08\t1.5")
    book = window.book
    # From the ex-date on it is a European call, which is worth the payoff at the threshold.
    later = (date(2027, 3, 19) - date(2027, 2, 8)).days / 365
    level = brentq(lambda S: black_scholes("call", S - 1.5, T=later) - (S - 100), 100, 200)
    assert book.get("Threshold") == approx(level, abs=0.01)
    assert book.get("Last_day") == to_excel(datetime(2027, 2, 5))
    assert book.get("Exercise_now") == "yes"
    said = f"A short call will be assigned tonight: the spot is above {level:.2f}."
    assert book.get("Pricer!A3").strip() == said

    window.type("Market_price", "10")
    assert book.get("Exercise_now") == "yes"
    assert "assigned tonight: the spot is above 100." in book.get("Pricer!A3")
    assert "parity" in book.get("Pricer!A3")


def test_an_iron_condor_and_a_covered_call(window):
    book = window.book
    window.type("Strategy_Underlying", "ALFA\niron condor\n2027-06-17\n\n2")
    window.type("Strategy!C18", "80\n90\n105\n120")
    legs = [("put", 80, 1), ("put", 90, -1), ("call", 105, -1), ("call", 120, 1)]

    def value(**terms):
        return sum(200 * n * expected_price(kind=kind, K=K, **terms) for kind, K, n in legs)

    credit = -value()
    assert book.get("Greatest_profit") == approx(credit, abs=0.05)
    assert book.get("Greatest_loss") == approx(credit - 3000, abs=0.05)
    assert book.get("Break_evens")[0][:2] == approx([90 - credit / 200, 105 + credit / 200], 1e-5)
    window.type("Chosen_date", "2027-06-16")
    # The last day has 1 part of the variance, of 122 trading days and 56 closed ones.
    spots = np.ravel(book.get("Strategy_spots"))[::20]
    drawn = series(book, "Profit", "Strategy")[1]["y"][::20]
    assert drawn == approx(
        [value(S=S, T=1 / 365, sigma=0.25 * (178 / 127.6) ** 0.5) + credit for S in spots], abs=0.1
    )

    window.type("Strategy!C18:C21", None)
    window.type("Starting_point", "covered call\n\n\n1")
    window.type("Strategy!C19", "110\t\t\t\t3.50")
    assert book.get("Greatest_profit") == approx(100 * (110 - 98 + 3.5))
    assert book.get("Greatest_loss") == approx(-100 * (98 - 3.5))
    assert book.get("Break_evens")[0][:2] == [approx(94.5), ""]
    assert book.get("Net_delta") == approx(100 - 100 * slope("S", kind="call", K=110), abs=0.01)


def test_a_pasted_chain_shows_its_smile(window):
    book, (rows, smile) = window.book, made_up_chain()
    rows[3][3] = "=NA()"
    book.set("Start!H1", [["Strike", "Bid", "Ask", "Bid", "Ask"], *rows])
    window.type("Chain!A22:E61", None)
    window.go(f"Start!H1:L{1 + len(rows)}")
    window.press("ctrl+c")
    window.go("Chain!A22")
    window.press("ctrl+v")
    window.type("Chain_Spot", "250")
    window.type("Chain_Expiry", "2027-06-17")
    assert book.get("Implied_yield") == approx(0.02, abs=1e-3)
    assert book.get("Forward") == approx(250 * math.exp(0.03 * 178 / 365), abs=0.1)
    fitted = np.ravel(book.get("Smile_volatilities"))[1 : 1 + len(rows)].astype(float)
    assert fitted == approx(smile, abs=3e-3)
    assert [note for (note,) in book.get("Row_notes") if note] == ["bad put quote: left out"]
    drawn = series(book, "Smile", "Chain")[0]["y"]
    ends = book.get("Upward_first") + book.get("Upward_gap") * np.array([drawn[0], drawn[-1]])
    assert ends == approx([fitted[0], fitted[-1]], abs=1e-6)


def test_shares_and_index_and_stock_options_give_the_risk_by_underlying(window):
    book, expiry = window.book, date.today() + timedelta(73)
    window.type("Market_date", "=TODAY()")
    window.type("Portfolio!A8:N16", None)
    window.type("Portfolio!A8", "DIV\tshares\t300")
    window.type("Portfolio!A9", f"DIV{expiry:%y%m%d}P48\t\t3\t\t\t\t30%")
    window.type("Portfolio!A10", f"SPX\tput\t-2\t6100\t{expiry}\t\t18%")
    window.type("Market!A24", "DIV\t50")
    window.type("Market!D23", None)
    window.type("Market!P21", f"DIV\t{expiry + timedelta(1)}\t1")
    assert [book.get(cell) for cell in ("Portfolio!A8", "Market!A24", "Market!P21")] == [
        *("DIV", "DIV", "DIV")
    ]
    assert "Out of date" in book.get("Risk!A3")
    window.recalculate("RiskButton")
    assert book.get("Risk!E1").startswith("OK: 3 of 3")
    assert book.get("Portfolio_warning") == ""
    put = {"S": 50, "K": 48, "sigma": 0.3, "T": 0.2}
    index = {"kind": "put", "K": 6100, "sigma": 0.18, "T": 0.2}
    delta = black_scholes(S=6000.5, **index) - black_scholes(S=5999.5, **index)
    assert book.get("Risk!E19:H20") == [
        ["SPX", 6000, approx(-200 * black_scholes(S=6000, **index)), approx(-200 * delta, 1e-5)],
        [
            *("DIV", 50),
            approx(15_000 + 300 * expected_price(**put), abs=0.02),
            approx(300 + 300 * slope("S", **put), abs=0.02),
        ],
    ]


def test_the_25_delta_strike(window):
    window.type("Delta_wanted", "10")
    assert slope("S", K=window.book.get("Put_strike")) == approx(-0.10, abs=1e-4)
    window.type("Delta_wanted", "0.25")
    assert slope("S", K=window.book.get("Put_strike")) == approx(-0.25, abs=1e-4)
    assert slope("S", kind="call", K=window.book.get("Call_strike")) == approx(0.25, abs=1e-4)
    window.type("Strike", "=B18")
    assert window.book.get("Greeks")[1] == approx([-0.25], abs=1e-5)


def test_the_sheets_fit_the_window(window):
    """The Portfolio, as far as its Status and Price."""
    last = {
        "Market": "R",
        "Pricer": "L",
        "Strategy": "S",
        "Chain": "V",
        "Risk": "Q",
        "Portfolio": "Q",
    }
    seen = "result = [pane.VisibleRange.EndColumn for pane in document.CurrentController]"
    for sheet, column in last.items():
        window.go(f"{sheet}!A21")
        assert max(window.book.run(seen)) >= ord(column) - ord("A"), sheet
    assert window.book.run("result = document.CurrentController.hasFrozenPanes()")

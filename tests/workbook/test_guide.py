"""The jobs of docs/guide.md, typed in a real Calc window.

docs/make_guide runs them to take the guide's pictures.
"""

import csv
import math
from datetime import date, timedelta

import numpy as np
import pytest
from openpyxl.utils.datetime import to_excel
from pytest import approx
from scipy.optimize import brentq

from tests import plain_scheme
from tests.support import DATA, ROOT
from tests.workbook.support import black_scholes, series

GUIDE = (ROOT / "docs" / "guide.md").read_text("utf-8")
FRIDAY = date(2026, 3, 20)
GOOD_FRIDAY = date(2026, 4, 3)
MEMORIAL_DAY = date(2026, 5, 25)
SPOT = 61.3
MOVE = 0.07


def assert_in_guide(*figures):
    assert [each for each in figures if each not in GUIDE] == []


def bill_rate(years):
    """The Treasury's bills of the sample row, with rate times years linear between them."""
    tenors = np.array([1, 2, 3, 4, 6]) / 12
    logs = np.log1p(np.array([4.36, 4.33, 4.31, 4.29, 4.24]) / 100 * tenors)
    return np.interp(years, [0, *tenors], [0, *logs]) / years


def on_the_clock(start, end):
    """From close to close: a trading day counts 1, and a closed day 0.1."""
    days = (start + timedelta(count) for count in range(1, (end - start).days + 1))
    return sum(0.1 if d.weekday() > 4 or d in (GOOD_FRIDAY, MEMORIAL_DAY) else 1 for d in days)


def call_later(S, K, expiry, quote, day, report=None):
    """A call without dividends on a later day, by Black and Scholes's formula."""
    T, left = ((expiry - each).days / 365 for each in (FRIDAY, day))
    r = bill_rate(T)
    sigma = brentq(lambda s: black_scholes("call", S, K=K, r=r, sigma=s, T=T) - quote, 0.05, 2)
    jump = MOVE**2 if report else 0
    variance = (sigma**2 * T - jump) * on_the_clock(day, expiry) / on_the_clock(FRIDAY, expiry)
    variance += jump if report and day <= report else 0
    forward_rate = (r * T - bill_rate(T - left) * (T - left)) / left
    return black_scholes("call", S, K=K, r=forward_rate, sigma=math.sqrt(variance / left), T=left)


def import_the_export(window):
    answers = [("Import positions", str(ROOT / "docs" / "positions.csv")), ("xlput", ("alt+y",))]
    window.click("ImportButton", window.book.has_notice, answers)


def supply_the_spot(window):
    window.type("Market!B25", "61.30")
    window.recalculate()


def paste_the_yields(window):
    _, row, _ = csv.reader((DATA / "books" / "treasury.csv").read_text().splitlines())
    window.paste("Market!A17", [row])
    window.type("Market!H25", "2026-04-23\t7%\t1.4")
    window.type("Market!J24", "1.2")
    window.type("Market!J26", "0.8")


STEPS = (import_the_export, supply_the_spot, paste_the_yields)


@pytest.fixture
def after(screen, built):
    """A window in which the guide has been followed up to a step."""

    def followed(last):
        window = screen(built)
        for step in STEPS[: STEPS.index(last) + 1]:
            step(window)
        return window

    return followed


def test_an_export_is_imported_and_its_missing_spot_supplied(after):
    window = after(import_the_export)
    book = window.book
    assert book.get("Market!A24:B26") == [["QRVX", 84.2], ["TUVA", ""], ["ZLMT", 212.5]]
    assert book.get("Market_date") == to_excel(FRIDAY)
    assert book.get("Portfolio!A11:F11") == [
        ["TUVA", "put", -5, 65, to_excel(date(2026, 5, 15)), 5.45]
    ]
    assert book.get("Portfolio!P1").startswith("Warning: 6 of 8 positions priced")
    assert book.get("Portfolio!P11") == "there is no spot for TUVA; give it on the Market sheet"
    assert "spot" in book.get("Market!A3")
    window.picture("guide-import", "Portfolio", 1410, 368, cursor="A22")

    supply_the_spot(window)
    assert book.get("Portfolio!P1").startswith("OK: 8 of 8")
    assert book.get("Portfolio!Q4") == approx(23_931 - 5_000)  # the file's total, less its cash
    assert_in_guide("18,931")


def test_a_pasted_row_of_yields_gives_each_term_its_rate(after):
    window = after(paste_the_yields)
    book = window.book
    assert book.get("Market!A3") == ""
    (drawn,) = series(book, "The rate", "Market")
    assert drawn["y"][:6] == approx([bill_rate(month / 12) for month in range(1, 7)])
    window.type("Expiry", "2026-05-15")
    assert book.get("Rate") == approx(bill_rate(56 / 365))
    assert "Out of date" in book.get("Portfolio_warning")
    window.picture("guide-market", "Market", 1132, 462, cursor="A30")


def test_a_calendar_spread_on_the_days_before_and_after_earnings(after):
    window = after(paste_the_yields)
    book = window.book
    window.type("Strategy_Underlying", "TUVA\ncalendar\n2026-05-01")
    window.type("Strategy!C18", "60\t\t\t3.85\n60\t\t\t4.55")
    assert book.get("Strategy!A3") == ""
    marks = book.get("Map_marks")[0]
    days = [FRIDAY + timedelta(int(each - to_excel(FRIDAY))) for each in book.get("Map_labels")[0]]
    assert all(day.weekday() < 5 and day != GOOD_FRIDAY for day in days)
    report = date(2026, 4, 23)
    unmoved = book.get("Heat_map")[5]
    shown = []
    for mark, day in (("before earnings", report), ("after earnings", report + timedelta(1))):
        column = marks.index(mark)
        legs = ((date(2026, 5, 1), 3.85), (date(2026, 5, 29), 4.55))
        sold, bought = (call_later(SPOT, 60, *leg, day, report) for leg in legs)
        assert (days[column], unmoved[column]) == (
            day,
            approx(100 * (bought - sold - 0.7), abs=0.02),
        )
        shown.append(f"{unmoved[column]:.0f}")
    figures = book.get("Chance_of_profit"), book.get("Net_margin")
    window.picture("guide-strategy", "Strategy", 1186, 720, cursor="U1")
    assert_in_guide(f"up {shown[0]}", f"up {shown[1]}", f"{figures[0]:.0%}", f"{figures[1]:.2f}")


def test_a_short_puts_chance_of_assignment(after):
    window = after(paste_the_yields)
    book = window.book
    window.type("Underlying", "TUVA\nput\n65\n2026-05-15\n\n5.45")
    assert (book.get("Pricer!A3"), book.get("Model_price")) == ("", approx(5.45, abs=1e-5))
    curve = [(month / 12, bill_rate(month / 12)) for month in (1, 2)]
    terms = "put", SPOT, 65, bill_rate(56 / 365), book.get("Sigma"), 56 / 365
    put = plain_scheme.Option(*terms, curve=curve, events=[(34 / 365, MOVE)])
    chance = book.get("Prob_early")
    assert chance == approx(plain_scheme.prob_early(put), abs=0.002)
    window.picture("guide-pricer", "Pricer", 1152, 742, cursor="O1")

    window.recalculate()
    assert book.get("Portfolio!V11") == approx(chance, abs=1e-4)
    assert_in_guide(f"{chance:.1%}", f"{book.get('Prob_itm'):.1%}")


def test_the_weekends_decay_of_a_book(after):
    window = after(paste_the_yields)
    book = window.book
    window.type("Later_date", "2026-04-24")
    window.recalculate("RiskButton")
    assert "decay until Monday 23 March 2026" in book.get("Risk!E16")
    monday = call_later(84.2, 92.5, date(2026, 5, 15), 1.57, FRIDAY + timedelta(3))
    by_position = np.ravel(book.get("Portfolio!T8:T15"))
    assert by_position[1] == approx(-300 * (monday - 1.57), abs=0.01)
    (total,) = book.get("Risk!E18:Q18")
    row = dict(zip(book.get("Risk!E17:Q17")[0], total, strict=True))
    assert row["Decay"] == approx(by_position.sum())
    assert "until Friday 24 April 2026" in book.get("Risk!L4")
    window.picture("guide-risk", "Risk", 1150, 406, cursor="A30")
    amounts = [row[name] for name in ("Delta, money", "Beta-weighted delta")]
    amounts += [-row["Gamma, money 1%"], row["Vega"], -book.get("Risk!H12")]
    assert_in_guide(*(f"{each:,.0f}" for each in amounts))
    assert_in_guide(*(f"{row[name]:,.2f}" for name in ("Decay", "Theta", "Margin")))

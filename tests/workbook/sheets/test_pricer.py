"""The Pricer and its charts follow their inputs in LibreOffice."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from tests import plain_scheme
from tests.workbook.support import (
    BAD_INPUTS,
    TODAY,
    black_scholes,
    expected_price,
    numbers_shown,
    series,
    slope,
)

DASHES = [["–"]] * 10
PAPERS_COLUMN = "Pricer!K6:K15"
# The term that each Greek is a slope in, and its unit.
BUMPS = {"Delta": ("S", 1), "Theta": ("T", -1 / 365), "Vega": ("sigma", 0.01), "Rho": ("r", 0.01)}


def boundary_points(book):
    """The (day, spot) points that the boundary chart draws, by its own tick labels."""
    _, _, line, dots, _, _, lowest, second, *_ = series(book, "Exercise")
    first, gap = float(lowest["name"]), float(second["name"]) - float(lowest["name"])
    points = (point for each in (line, dots) for point in zip(each["x"], each["y"], strict=True))
    return sorted((day, first + gap * y) for day, y in points if y >= 0)


def test_volatility_reaches_the_price_and_the_charts(typed):
    book = typed(Volatility=0.4)
    price = expected_price(sigma=0.4)
    assert book.get("Model_price") == approx(price, abs=1e-4)
    assert book.get("Pricer!K6") == approx(price, abs=1e-4)

    payoff, _, american = series(book, "Value")
    x = np.ravel(book.get("Chart_spots"))
    assert x[0] < 80 and x[-1] > 120 and 100 in x
    assert [float(label) for label in american["x"][::10]] == approx(x[::10])
    assert set(np.round(x[::10], 4) % 10) == {0}
    assert american["y"] == approx([expected_price(S=S, sigma=0.4) for S in x], abs=2e-4)
    assert payoff["y"] == approx(np.maximum(100 - x, 0))
    for greek, (term, unit) in BUMPS.items():
        drawn = series(book, greek)[0]["y"][40]
        assert drawn == approx(unit * slope(term, S=x[40], sigma=0.4), abs=2e-4), greek

    (day, today), *_, last = boundary_points(book)
    assert (day, last) == (0, approx((178, 100)))
    assert expected_price(S=today - 0.2, sigma=0.4) == approx(100 - (today - 0.2), abs=1e-5)
    assert expected_price(S=today + 0.5, sigma=0.4) > 100 - (today + 0.5) + 1e-4
    assert today - 20 < book.get("Level_first") <= today


@pytest.mark.parametrize(
    ("inputs", "terms"),
    [({"Kind": "call"}, {"kind": "call"}), ({"Interest_rate": 0.0}, {"r": 0.0})],
)
def test_an_option_that_is_never_exercised_has_no_boundary(typed, inputs, terms):
    book = typed(**inputs)
    assert book.errors() == {}
    assert book.get("Model_price") == approx(expected_price(**terms), abs=1e-4)
    assert (book.get("Boundary"), book.get("Exercise_now")) == ("none", "no")
    assert boundary_points(book) == []
    assert "never pays" in book.get("Boundary_caption")


def test_a_yield_is_priced_but_not_by_the_papers_method(typed):
    book = typed(Kind="call", Dividend_yield=0.08)
    assert book.errors() == {}
    assert book.get("Model_price") == approx(expected_price(kind="call", q=0.08), abs=1e-4)
    assert book.get(PAPERS_COLUMN) == DASHES
    x = np.ravel(book.get("Chart_spots"))
    payoff, _, american = series(book, "Value")
    prices = [expected_price(kind="call", q=0.08, S=S) for S in x]
    assert american["y"] == approx(prices, abs=2e-4)
    assert payoff["y"] == approx(np.maximum(x - 100, 0))
    assert min(spot for _, spot in boundary_points(book)) == approx(100)


@pytest.mark.parametrize("kind", ["put", "call"])
def test_only_the_dividends_before_expiry_count(typed, kind):
    book = typed([(-5, 9.0), (45, 3.0), (130, 3.0), (400, 9.0)], Kind=kind)
    assert book.errors() == {}
    assert book.get(PAPERS_COLUMN) == DASHES
    notes = ["already ex", "counted", "counted", "after expiry"]
    assert np.ravel(book.get("Dividend_notes"))[:4].tolist() == notes
    paid = [(45 / 365, 3.0), (130 / 365, 3.0)]
    assert book.get("Model_price") == approx(expected_price(paid, kind=kind), abs=3e-3)
    drawn, spot = series(book, "Value")[-1]["y"][40], book.get("Chart_spots")[40][0]
    assert drawn == approx(expected_price(paid, kind=kind, S=spot), abs=3e-3)


def test_a_call_is_exercised_only_just_before_an_ex_date(typed):
    book = typed([(1, 5.0)], Kind="call", Spot=140.0)
    assert book.get("Advice") == "Advice: exercise today, the last day before the ex-date"
    assert [day for day, _ in boundary_points(book) if day < 177] == approx([1], abs=1e-3)
    assert "dot" in book.get("Boundary_caption")


def test_a_deep_put_is_exercised_now(typed):
    book = typed(Spot=60.0, Market_price=40.0)
    assert (book.get("Exercise_now"), book.get("Model_price")) == ("yes", approx(40))
    assert book.get("Implied_volatility") == "none"
    assert "many volatilities" in book.get("Quote_problem")


def test_a_blank_volatility_is_implied_from_the_quote(typed):
    book = typed(Market_price=expected_price(sigma=0.33))
    assert book.get("Sigma") == approx(0.33, abs=1e-5)
    assert book.get("Model_price") == approx(book.get("Market_price"), abs=1e-5)


@pytest.mark.parametrize(
    ("strike", "days", "mark", "is_valued"),
    [
        (120.0, 90, 19.1, True),
        (120.0, 90, 18.9, False),
        (160.0, 90, 57.1, True),
        (160.0, 90, 56.9, False),
        (50.0, 90, 0.0, True),
        (120.0, 0, 2.0, True),
    ],
)
def test_a_mark_under_parity_is_judged_as_in_a_batch(typed, batch, strike, days, mark, is_valued):
    book = typed(Spot=100.0, Strike=strike, Expiry=TODAY + days, Market_price=mark)
    run = batch(f"kind,spot,strike,dte,qty,price\nput,100,{strike},{days},1,{mark}", "--rate", "5%")
    assert (book.get("Problem") == "", run.status == 0) == (is_valued, is_valued)


@pytest.mark.parametrize(
    ("ex_day", "time", "last_day", "verdict"),
    [
        (1, 10.5 / 24, 0, "yes"),
        (2, None, 1, "no"),
        (7, None, 3, "no"),  # a Monday, after Christmas Day
    ],
)
def test_the_last_day_is_the_trading_day_before_the_ex_date(typed, ex_day, time, last_day, verdict):
    book = typed([(ex_day, 5.0)], Kind="c", Spot=140.0, Time_of_day=time)
    assert (book.get("Last_day"), book.get("Exercise_now")) == (TODAY + last_day, verdict)
    assert ("assigned tonight" in book.get("Notice")) == (verdict == "yes")


def test_a_call_that_is_assigned_tonight_has_no_chance_of_escaping(typed):
    book = typed([(7, 1.0)], Kind="call", Spot=118.0, Valuation_date=TODAY + 3, Expiry=TODAY + 25)
    assert (book.get("Exercise_now"), book.get("Prob_early")) == ("yes", 1)


def test_below_the_threshold_the_notice_says_where_it_is(typed):
    book = typed([(1, 5.0)], Kind="call")
    assert book.get("Exercise_now") == "no"
    assert f"if the spot ends above {book.get('Threshold'):.2f}" in book.get("Notice")


@pytest.mark.parametrize(
    ("inputs", "hours"),
    [
        ({"Valuation_date": TODAY + 14 / 24}, 2),
        ({"Time_of_day": TODAY - 3 + 15 / 24}, 1),  # as NOW() gives it
        ({"Expiry": TODAY + 1, "Expiry_time": 9.5 / 24}, 17.5),
        ({"Expiry": TODAY + 1 + 9.5 / 24}, 17.5),
        ({"Time_of_day": 17 / 24}, 0),
    ],
)
def test_a_time_may_stand_in_either_cell(typed, inputs, hours):
    assert typed(**{"Expiry": TODAY} | inputs).get("Years") == approx(hours / 8760)


@pytest.mark.parametrize(
    ("style", "price"),
    [
        ("european", black_scholes("put", 98)),
        ("european future", black_scholes("put", 98, q=0.05)),
        ("future", expected_price(q=0.05)),
        (None, expected_price()),
    ],
)
def test_each_style(typed, style, price):
    book = typed(Exercise_style=style)
    assert book.errors() == {}
    assert book.get("Model_price") == approx(price, abs=1e-4)
    assert (book.get(PAPERS_COLUMN) == DASHES) == bool(style)


def test_a_users_formula_can_test_whether_to_exercise(typed):
    book = typed(Spot=60.0, **{"Start!H1": '=IF(Exercise_now="yes";1;2)'})
    assert book.get("Start!H1") == 1


@pytest.mark.parametrize(
    ("inputs", "name", "text"),
    [
        ({}, "Implied_volatility", "no quote"),
        (
            {"Market_price": 0.5, "Volatility": 0.3},
            "Quote_problem",
            "Too low: no volatility gives less than 2.",
        ),
        ({"Market_price": 150.0, "Volatility": 0.3}, "Quote_problem", "Too high"),
        ({"Expiry": TODAY}, "Exercise_now", "yes"),
        ({"Volatility": 0.0}, "Exercise_now", "yes"),
        ({"Volatility": 3.0, "Dividend_yield": None}, "Exercise_now", "no"),
        ({"Spot": 0.31, "Strike": 0.3}, "Exercise_now", "no"),
        ({"Interest_rate": -0.005, "Dividend_yield": -0.04}, "Exercise_now", "no"),
    ],
)
def test_no_ordinary_state_shows_an_error(typed, inputs, name, text):
    book = typed(**inputs)
    assert book.errors() == {}
    assert book.get("Problem") == ""
    assert book.get(name).startswith(text)
    spots = np.ravel(book.get("Chart_spots"))
    assert 0 < spots[0] < book.get("Spot_used") < spots[-1]


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        *BAD_INPUTS,
        ({"Expiry": "03/04/2027"}, "Expiry: give a calendar date"),
        ({"dividends": [(30, None)]}, "Cash dividends: "),
        ({"dividends": [(30, -1.0)]}, "Cash dividends: "),
        ({"dividends": [(None, 1.0)]}, "Cash dividends: "),
        ({"dividends": [(0.25, 1.0)]}, "Cash dividends: "),  # years, where a date belongs
        ({"dividends": [("2027-02-11", 1.0)]}, "Cash dividends: "),
        ({"dividends": [("=1/0", 1.0)]}, "Cash dividends: "),
    ],
)
def test_a_bad_input_gives_its_reason_and_no_number(typed, inputs, cause):
    book = typed(**inputs)
    assert book.get("Problem").startswith(cause)
    assert numbers_shown(book) == []


def test_a_put_is_priced_by_typing_on_the_pricer_alone(typed):
    nothing = {"Market!A21:J23": [[None] * 10] * 3, "Market_date": None, "Market_rate": None}
    own = {"Spot": 91.0, "Volatility": 0.3, "Interest_rate": 0.04, "Valuation_date": TODAY + 32}
    book = typed(Underlying=None, **own, **nothing)
    assert book.get("Pricer!A3") == ""
    assert book.get("Model_price") == approx(
        expected_price(S=91, sigma=0.3, r=0.04, T=0.4), abs=1e-5
    )


BRAVO = plain_scheme.Option(
    *("put", 54.2, 55, 0.05, 0.3, 88 / 365),
    dividends=[(52 / 365, 0.45)],
    events=[(38 / 365, 0.06)],
)


@pytest.mark.parametrize(
    ("inputs", "changes"),
    [
        ({}, {}),
        ({"Move": 0.0, "Spot": 50.0}, {"events": [], "S": 50}),
        ({"Earnings": "2027-03-19 BMO"}, {"events": [((88 - 9 / 24) / 365, 0.06)]}),
        ({"dividends": [(10, 1.0)]}, {"dividends": [(10 / 365, 1.0)]}),
        ({"dividends": [(10, 0.0)]}, {"dividends": []}),
        (
            {"Market!P21:R21": [["bravo", TODAY + 60, 2.0]]},
            {"dividends": [(60 / 365, 2.0)]},
        ),
    ],
)
def test_an_underlying_brings_its_market_and_any_input_may_be_overridden(typed, inputs, changes):
    book = typed(Underlying="bravo", Strike=55.0, Expiry=TODAY + 88, **inputs)
    option = BRAVO._replace(**changes)
    assert (book.get("Pricer!A3"), book.errors()) == ("", {})
    assert book.get("Model_price") == approx(plain_scheme.price(*option), abs=1e-4)
    spot = book.get("Chart_spots")[40][0]
    drawn = series(book, "Value")[-1]["y"][40]
    assert drawn == approx(plain_scheme.price(*option._replace(S=spot)), abs=1e-4)


def test_the_three_chances(typed):
    book = typed(Strike=90.0)
    T = 178 / 365
    deviation = 0.25 * math.sqrt(T)
    drift = (0.05 - 0.25**2 / 2) * T
    away = math.log(90 / 98)
    ends = norm.cdf((away - drift) / deviation)
    reflected = math.exp(2 * drift * away / deviation**2) * norm.cdf((away + drift) / deviation)
    early = plain_scheme.prob_early(plain_scheme.Option("put", 98, 90, 0.05, 0.25, T))
    assert [book.get(f"Prob_{name}") for name in ("itm", "touch")] == approx(
        [ends, ends + reflected]
    )
    assert book.get("Prob_early") == approx(early, abs=2e-3)


def test_the_boundary_sinks_before_a_report_and_jumps_after_it(typed):
    plain = boundary_points(typed())
    book = typed(Earnings=TODAY + 150, Move=0.08)
    *_, report, without = series(book, "Exercise")[:6]
    assert report["x"] == approx([150, 150], abs=0.01)
    levels = book.get("Level_first") + book.get("Level_gap") * np.array(without["y"])
    assert levels == approx(np.interp(without["x"], *zip(*plain, strict=True)), abs=0.3)
    points = boundary_points(book)
    before = [spot for day, spot in points if day < 149][-1]
    after = next(spot for day, spot in points if day >= 150)
    assert before < np.interp(149, *zip(*plain, strict=True)) - 2 < after - 2
    assert "report" in book.get("Boundary_caption")


def test_a_move_that_the_volatility_cannot_hold_shrinks_with_a_note(typed):
    book = typed(Earnings=TODAY + 1, Move=0.1, Expiry=TODAY + 3)
    assert book.errors() == {}
    assert "the move shrinks to 2.2%" in book.get("Notice")
    assert book.get("Model_price") == approx(black_scholes("put", 98, T=3 / 365), abs=0.03)


@pytest.mark.parametrize(
    ("inputs", "days", "said"),
    [
        ({"Expiry": TODAY + 3}, 3 - 3 / 24, "settles at 13:00"),  # Christmas Eve is a half day
        ({"Expiry": TODAY + 179}, 179, "the exchange is closed on the expiry"),
        ({"Underlying": "SPX", "Strike": 6e3, "Expiry": TODAY + 25}, 25 - 6.5 / 24, "European"),
        ({"Underlying": "ZULU", "Spot": 98.0, "Volatility": 0.2}, 178, "ZULU is not on the Market"),
    ],
)
def test_the_exchanges_rules_set_the_term(typed, inputs, days, said):
    book = typed(Market_time=16 / 24, **inputs)
    assert book.get("Years") == approx(days / 365)
    assert said in book.get("Notice")


def test_a_series_root_takes_the_market_of_its_index(typed):
    """The expiry is a third Friday, on which SPXW lives until the close."""
    book = typed(Underlying="spxw", Strike=6e3, Expiry=TODAY + 25, Market_time=16 / 24)
    terms = {"K": 6000, "sigma": 0.16, "T": 25 / 365, "q": 0.015}
    assert book.get("Model_price") == approx(black_scholes("put", 6000, **terms))
    assert "not on the Market" not in book.get("Notice")


def test_a_root_with_a_row_of_its_own_takes_that(typed):
    book = typed(Underlying="SPXW", **{"Market!A24:C24": [["SPXW", 101.0, 0.2]]})
    assert (book.get("Problem"), book.get("Spot_used")) == ("", 101)

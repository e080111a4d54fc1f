"""The Recalculate macro on the sheets of format 3."""

import math

import pytest
from pytest import approx

from tests.reports.portfolio_sheet.format3 import DATE, TIME, YIELDS, Sheets, position, underlying
from tests.runs import call
from tests.sheets import SERIAL

WEEK = "XYZ 27MAR26 100 C"
XYZ = underlying("XYZ", 100.0, volatility=0.3, beta=1.5)


def week_call(S=100.0, sigma=0.3, days=7, r=0.05):
    return call(S=S, r=r, sigma=sigma, T=days / 365)


def test_a_symbol_and_its_terms_are_one_option_and_a_bare_ticker_is_shares():
    terms = position("xyz", 1, kind="call", strike=100, expiry=SERIAL + 7)
    sheets = Sheets([position(WEEK, 1, note="Total hedge"), terms, position("XYZ", 7)], [XYZ])
    assert sheets.recalculate().startswith("OK: 3 of 3")
    assert [each["Position value"] for each in sheets.results] == approx(
        [100 * week_call()] * 2 + [700]
    )


@pytest.mark.parametrize(
    ("cells", "price"),
    [
        ({"market_price": 2.5}, 2.5),
        ({"market_price": 2.5, "volatility": 0.2}, week_call(sigma=0.2)),
        ({"spot": 101.0, "rate": 0.01}, week_call(S=101, r=0.01)),
    ],
)
def test_a_rows_own_inputs_go_before_the_markets(cells, price):
    sheets = Sheets([position(WEEK, 1, **cells), position(WEEK, 1)], [XYZ])
    sheets.recalculate()
    assert [each["Price"] for each in sheets.results] == approx([price, week_call()])


def test_a_row_that_cannot_be_priced_says_what_to_do():
    rows = [position("ABC 27MAR26 5 P", 1, market_price=1.0), position("XYZ 27MAR 100 C", 1)]
    sheets = Sheets([*rows, position(WEEK, 1)], [XYZ])
    assert sheets.recalculate().startswith("Warning: 1 of 3")
    assert sheets.results[0]["Status"] == "there is no spot for ABC; give it on the Market sheet"
    assert "is not one such as XYZ260918P00100000" in sheets.results[1]["Status"]
    assert sheets.risks["Total"]["Left out"] == 2


def test_the_risk_has_the_weekends_decay_the_beta_and_the_margin():
    sheets = Sheets([position(WEEK, -10)], [XYZ])
    sheets.recalculate()
    total = sheets.risks["Total"]
    monday = week_call(sigma=0.3 * math.sqrt(7 / 5.2), days=4)
    assert total["Decay"] == approx(-1000 * (monday - week_call()))
    delta = (week_call(S=100.001) - week_call(S=99.999)) / 0.002
    assert total["Beta-weighted delta"] == approx(-1000 * delta * 100 * 1.5)
    assert total["Margin"] == approx(1000 * (week_call(S=115) - week_call()))
    assert sheets.ladders[1][3][1] == approx(total["Decay"])
    assert "Monday 23 March 2026" in sheets.ladders[1][0][0]


def test_a_total_without_a_beta_says_whose_is_missing():
    sheets = Sheets([position("XYZ", 1), position("ABC", 1)], [XYZ, underlying("ABC", 5.0)])
    sheets.recalculate()
    assert (sheets.risks["Total"]["Beta-weighted delta"], sheets.caveats) == ("", "No beta for ABC")


def test_the_second_ladder_is_at_the_later_date():
    sheets = Sheets([position(WEEK, 1)], [XYZ], later=SERIAL + 6)
    sheets.recalculate()
    sigma = 0.3 * math.sqrt(7 / 5.2)
    now, later = (ladder[2][1:] for ladder in sheets.ladders)
    assert now == approx([100 * (week_call(110, s) - week_call()) for s in (0.3, 0.35)])
    assert later == approx(
        [100 * (week_call(110, s, 1) - week_call()) for s in (sigma, sigma + 0.05)]
    )


@pytest.mark.parametrize("later", [SERIAL - 1, "soon"])
def test_a_bad_later_date_costs_only_its_ladder(later):
    sheets = Sheets([position(WEEK, 1)], [XYZ], later=later)
    assert "Later date: " in sheets.recalculate().removeprefix("Warning: 1 of 1")
    assert [ladder[3][1] for ladder in sheets.ladders] == [0, ""]


def test_the_treasurys_row_goes_before_the_rate_and_the_portfolios_rate_before_both():
    sheets = Sheets([position(WEEK, 1)], [XYZ])
    sheets.market[YIELDS][:2] = SERIAL, 2.0
    sheets.recalculate()
    assert sheets.results[0]["Price"] == approx(week_call(r=12 * math.log1p(0.02 / 12)))
    sheets.portfolio[2][3] = 0.08
    sheets.recalculate()
    assert sheets.results[0]["Price"] == approx(week_call(r=0.08))


def test_listed_dividends_replace_the_regular_one():
    paying = underlying("XYZ", 100.0, ex_date=SERIAL + 3, dividend=1.0)
    sheets = Sheets([position("XYZ", 10)], [paying], later=SERIAL + 9)
    sheets.recalculate()
    assert sheets.ladders[1][3][1] == approx(10)
    assert "dividend of XYZ" in sheets.caveats
    sheets.market[-1][15:18] = "XYZ", SERIAL + 5, 3.0
    sheets.recalculate()
    assert sheets.ladders[1][3][1] == approx(30)


@pytest.mark.parametrize(
    ("row", "column", "cells", "cause"),
    [
        (DATE, 2, [None], "Market: the Valuation date is blank; type a date, or =TODAY()"),
        (TIME, 2, ["noonish"], "Time of day 'noonish' is no time of day"),
        (YIELDS, 0, [SERIAL, *[4.0] * 13], "Market, Treasury yields: the row has other tenors"),
        (YIELDS, 0, [SERIAL + 3, 4.0], "the yields begin on 2026-03-23"),
        (10, 1, ["#N/A"], "Market: row 11: spot"),
        (10, 8, [0.05], "Market: 'XYZ' has a move, and earnings is blank"),
        (8, 0, [None], "the heading Underlyings is missing"),
    ],
)
def test_a_fault_on_the_market_is_named(row, column, cells, cause):
    sheets = Sheets([position(WEEK, 1)], [XYZ])
    sheets.market[row][column : column + len(cells)] = cells
    assert sheets.recalculate().startswith(f"Error: {cause}")


def test_no_positions_and_no_underlyings_are_no_error():
    assert Sheets().recalculate().startswith("OK: 0 of 0")


def test_an_option_says_when_the_price_of_shares_replaces_the_markets_spot():
    sheets = Sheets([position(WEEK, 1), position("XYZ", 5, market_price=103.0)], [XYZ])
    sheets.recalculate()
    assert sheets.results[0]["Price"] == approx(week_call(S=103))
    assert (
        sheets.results[0]["Status"] == "ok; the spot is that of your shares, 103, not the Market's"
    )

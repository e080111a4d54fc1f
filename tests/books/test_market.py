"""A market's curve, dividends and earnings, against the same terms worked out in years."""

import math
from datetime import date

import pytest

import xlput
from tests.books.support import FRIDAY, R, book, market
from tests.runs import workbook

PUT = book(["XYZ 19MAR27 100 P", 1, 100, 0.3])
T = 364 / 365
TREASURY = """Date,"1 Mo","1.5 Month","3 Mo","6 Mo","1 Yr","2 Yr"
03/23/2026,9,9,9,9,9,9
03/20/2026,4.4,,4.3,4.2,4.0,3.7
03/19/2026,1,1,1,1,1,1
"""
FRED = """observation_date,DGS1MO,DGS3MO,DGS6MO,DGS1,DGS2
2026-03-18,1,1,1,1,1
2026-03-19,4.4,4.3,4.2,4.0,3.7
2026-03-20,,,,,
2026-03-23,9,9,9,9,9
"""


def in_years(days):
    return (date.fromisoformat(days) - date.fromisoformat(FRIDAY)).days / 365


def put(r=R, **terms):
    return pytest.approx(xlput.option_price("put", 100, 100, r, 0.3, T, **terms), abs=1e-9)


def priced(rate=R, market=None, dividends=None, positions=PUT):
    return xlput.price_book(positions, FRIDAY, rate, market, dividends).iloc[0]


def discount(rate, expiry):
    """From a call that is sure to be exercised."""
    return (100 - priced(rate, positions=book([f"XYZ {expiry} 50 C", 1, 100, 0.001])).price) / 50


@pytest.fixture
def file(tmp_path):
    def save(text):
        (tmp_path / "rates.csv").write_text(text)
        return tmp_path / "rates.csv"

    return save


@pytest.mark.parametrize("text", [TREASURY, FRED])
def test_a_download_gives_the_last_yields_on_or_before_the_valuation(file, text):
    half_a_year = 1 / (1 + 0.042 / 2)
    a_year = (1 - 0.02 * half_a_year) / 1.02  # the bond that pays 2% twice is worth par
    assert discount(file(text), "20MAR27") == pytest.approx(a_year)
    curve = xlput.zero_curve([1 / 12, 0.25, 0.5, 1, 2], [4.4, 4.3, 4.2, 4.0, 3.7])
    assert priced(str(file(text))).price == put(xlput.zero_rate(T, curve), curve=curve)


def test_one_series_of_small_percentages_is_still_in_percent(file):
    found = discount(file("observation_date,DGS3MO\n2026-03-20,0.05\n"), "19JUN26")
    assert found == pytest.approx((1 + 0.0005 / 4) ** -(4 * 91 / 365), rel=1e-9)


@pytest.mark.parametrize(
    "text",
    ["years,rate\n0.25,2%\n1,0.06\n", "0.25,0.02\n1,0.06\n", "Term;Rate (%)\n3M;2,0\n1Y;6,0\n"],
)
def test_a_file_may_hold_a_curve_of_zero_rates(file, text):
    assert discount(file(text), "20MAR27") == pytest.approx(math.exp(-0.06))


@pytest.mark.parametrize("header", ["Term,Rate\n", ""])
def test_a_curves_bare_terms_that_are_too_long_for_years_are_refused(file, header):
    with pytest.raises(xlput.InputError, match="the term 90 is ambiguous; head its column Days"):
        priced(file(f"{header}1,1%\n7,2%\n30,3%\n90,6%\n"))


def test_a_fraction_among_its_terms_shows_that_a_long_curve_is_in_years(file):
    curve = file("Term,Rate\n0.25,2%\n1,6%\n60,3%\n")
    assert discount(curve, "20MAR27") == pytest.approx(math.exp(-0.06))


@pytest.mark.parametrize(
    ("text", "rate"),
    [
        ("Days,Rate\n1,1%\n7,2%\n91,6%\n", 0.06),
        ("Term,Rate\n1d,1%\n7d,2%\n91d,6%\n", 0.06),
        ("Months,Rate\n6,2%\n60,6%\n", 0.02),
        ("Years,Rate\n1,1%\n7,2%\n90,6%\n", 0.01),
        ("Term,Rate\n1,1%\n30,2%\n50,6%\n", 0.01),
    ],
)
def test_a_curves_terms_are_in_the_unit_stated_or_else_in_years(file, text, rate):
    assert discount(file(text), "19JUN26") == pytest.approx(math.exp(-rate * 91 / 365))


def test_the_batch_takes_the_file_and_says_which_day_it_used(batch, file):
    run = batch(
        "symbol,spot,vol\nXYZ 19MAR27 100 P,100,30%",
        *("--rate", file(FRED), "--valuation-date", FRIDAY),
    )
    assert run.numbers() == [priced(file(FRED)).price]
    assert "from --rate, the par yields of 2026-03-19" in run.printed


def test_a_rows_own_rate_goes_before_the_curve(file):
    own = book([*PUT[1][:4], 0.01], header="symbol,quantity,spot,volatility,rate")
    assert priced(file(TREASURY), positions=own).price == put(0.01)


def test_yields_that_may_be_decimals_get_a_note(file):
    assert "read as percentages" in priced(file("Date,1 Mo,3 Mo\n03/20/2026,0.0436,0.0431")).status


def test_freds_workbook_is_read_from_its_sheet_of_data(tmp_path):
    days = [["observation_date", "DGS1"], [date(2026, 3, 20), 4.0]]
    path = workbook(tmp_path / "DGS1.xlsx", README=[["FRED Graph Observations"]], Daily=days)
    assert discount(path, "20MAR27") == pytest.approx(1.02**-2)


def test_old_yields_get_a_note(file):
    found = priced(file("observation_date,DGS3MO\n2025-12-31,4\n"))
    assert "the yields are those of 2025-12-31" in found.status


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("observation_date,DGS3MO\n2026-04-01,4\n", "begin on 2026-04-01, after 2026-03-20"),
        ("observation_date,UNRATE\n2026-03-01,4\n", "FRED's series from DGS1MO to DGS30"),
        ("observation_date,DGS3MO\n2026-03-20,high\n", "row 2"),
        ("years,rate\n1,4\n", "4%"),
        ("", "rates.csv"),
    ],
)
def test_rates_that_cannot_serve_are_refused(file, text, words):
    with pytest.raises(xlput.InputError, match=words):
        priced(file(text))


@pytest.mark.parametrize(
    ("ex_date", "a_year", "expected"),
    [
        ("2026-04-09", None, "2026-04-09 2026-07-09 2026-10-09 2027-01-11"),  # from a Saturday
        ("2026-03-20", 4, "2026-06-22 2026-09-21 2026-12-21"),  # today's has gone
        ("2025-08-31", 2, "2026-08-31 2027-03-01"),  # from the last day of February, a Sunday
        ("2019-04-03", 1, "2026-04-06"),  # from Good Friday
        ("2026-05-01", 0, "2026-05-01"),
    ],
)
def test_a_dividend_repeats_in_whole_months_on_trading_days(ex_date, a_year, expected):
    paying = market("ex-date,dividend,dividends a year", ["XYZ", ex_date, 1.5, a_year])
    dividends = [(in_years(day), 1.5) for day in expected.split()]
    assert priced(market=paying).price == put(dividends=dividends)


def test_listed_dividends_go_before_the_projection_which_then_goes_on():
    paying = market("ex-date,dividend", ["XYZ", "2026-04-09", 1.5])
    listed = [["underlying", "ex-date", "amount"], ["XYZ", "2026-04-16", 2.0]]
    days = "2026-07-09", "2026-10-09", "2027-01-11"
    dividends = [(in_years("2026-04-16"), 2.0), *((in_years(day), 1.5) for day in days)]
    assert priced(market=paying, dividends=listed).price == put(dividends=dividends)


def test_a_history_that_changes_nothing_gets_a_note():
    found = priced(dividends=[["Date", "Dividends"], ["2025-11-07", 0.26], ["2026-02-09", 0.26]])
    assert (found.price, "xlput market projects a history" in found.status) == (put(), True)


def test_earnings_are_events_every_13_weeks():
    found = priced(market=market("earnings,move", ["XYZ", "2026-04-28 07:00", "6%"]))
    events = [((39 - 9 / 24 + 91 * count) / 365, 0.06) for count in range(4)]
    assert (found.price, found.status) == (put(events=events), "ok")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (market("earnings,move", ["XYZ", "2026-04-28", None]), "as the market gives no move"),
        (market("ex-date,dividend", ["XYZ", "2026-04-28", None]), "an ex-date and no dividend"),
    ],
)
def test_a_date_without_its_size_gets_a_note(given, words):
    found = priced(market=given)
    assert (found.price, words in found.status) == (put(), True)


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("earnings,move", ["2026-04-28", 6], "move"),
        ("earnings,move", [None, "6%"], "has a move, and earnings is blank"),
        ("earnings,move", ["soon", "6%"], "row 2: earnings 'soon'"),
        ("ex-date,dividend", [None, 1], "has a dividend, and ex-date is blank"),
        ("ex-date,dividend", ["2026-04-28", -1], "dividend -1 is negative"),
        ("ex-date,dividend,dividends a year", ["2026-04-28", 1, 52], "52 is not 1, 2, 3"),
        ("dividend,dividends a year", [0.15, 4], "has a dividend, and ex-date is blank"),
        ("beta", [120], "beta 120 is too large"),
    ],
)
def test_a_slip_in_the_market_is_refused(header, cells, words):
    with pytest.raises(xlput.InputError, match=words):
        priced(market=market(header, ["XYZ", *cells]))


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("dividend", [0.15], "Dividend is taken as a yield; if it is cash, add a column Ex-date"),
        ("ex-date,dividend", ["2026-05-11", 6], "24% of the spot a year; check their unit"),
    ],
)
def test_a_dividend_that_may_be_in_another_unit_gets_a_note(header, cells, words):
    assert words in priced(market=market(header, ["XYZ", *cells])).status

"""Where two inputs could serve one row: a stock's and a future's, or a term and an expiry."""

import math

import pytest
from pytest import approx

import xlput
from tests.books.support import FRIDAY, R, book, market
from tests.runs import call
from tests.sheets import SERIAL
from xlput.formulas import FORMULAS

HEADER = "symbol,quantity,volatility,style"
ON_THE_STOCK = ["ES 18SEP26 70 C", 1, 0.2, "european"]
ON_THE_FUTURE = ["/ES 18SEP26 70 C", 1, 0.2, "european future"]
T = 182 / 365


def black(F):
    return call(F * math.exp(-R * T), 70, T=T)


def priced(rows, spots):
    return xlput.price_book(book(*rows, header=HEADER), FRIDAY, R, market("spot", *spots))


def test_a_future_alone_may_be_listed_without_its_slash():
    assert priced([ON_THE_FUTURE], [["ES", 80]]).price[0] == approx(black(80))


def test_a_stocks_spot_does_not_serve_the_future_of_its_name(batch, saved):
    rows = [ON_THE_STOCK, ON_THE_FUTURE]
    found = priced(rows, [["ES", 70]])
    assert found.price[0] == approx(call(70, 70, T=T))
    assert math.isnan(found.price[1]) and "/ES" in found.status[1]

    given = book(*rows, header=HEADER), SERIAL, R, market("spot", ["ES", 70]), None
    assert "/ES" in FORMULAS["AMOPT_BOOK"](*given, "status")[-1][0]

    text = "\n".join(",".join(map(str, row)) for row in [[HEADER], *rows])
    spots = saved("--market", "underlying,spot\nES,70")
    run = batch(text, "--valuation-date", FRIDAY, "--rate", "5%", *spots)
    assert (run.status, run.numbers()) == (1, [approx(call(70, 70, T=T))])


@pytest.mark.parametrize("rows", [[ON_THE_FUTURE], [ON_THE_FUTURE, ON_THE_STOCK]])
def test_a_future_with_a_row_of_its_own_takes_nothing_from_the_stocks(rows):
    assert priced(rows, [["ES", 70], ["/ES", 80]]).price[0] == approx(black(80))
    found = priced([*rows, ["X 18SEP26 70 C", 1, 0.2, ""]], [["ES", 70], ["/ES", None], ["X", 70]])
    assert math.isnan(found.price[0])


def with_term(term, header="DTE", symbol="XYZ 18SEP26 100 C"):
    return book([symbol, 1, 100, 0.2, term], header=f"symbol,quantity,spot,volatility,{header}")


@pytest.mark.parametrize(
    ("table", "days", "words"),
    [
        (with_term(30), 30, "2026-09-18 is 182 days after"),
        (with_term(190), 190, "2026-09-18 is 182 days after"),
        (with_term(1, "years"), 365, "2026-09-18 is 182 days after"),
        (with_term(30, symbol="XYZ 13MAR26 100 C"), 30, "2026-03-13 is 7 days before"),
    ],
)
def test_a_term_that_contradicts_the_symbol_is_used_with_a_note(table, days, words):
    row = xlput.price_book(table, FRIDAY, R).iloc[0]
    assert row.price == approx(call(T=days / 365))
    assert row.status.startswith(f"ok; the term of {days} days is used, but the expiry {words}")


@pytest.mark.parametrize(
    "table",
    [
        *map(with_term, (182, 181, 185)),
        *(with_term(years, "years") for years in (0.5, 182 / 360, 125 / 252)),
        with_term(1, symbol="XYZ 23MAR26 100 C"),
    ],
)
def test_rounding_a_weekend_and_other_years_get_no_note(table):
    assert xlput.price_book(table, FRIDAY, R).status[0] == "ok"


def test_the_notes_remedy_prices_by_the_expiry(batch):
    text = "symbol,spot,vol,rate,DTE\nXYZ260918C00100000,100,20%,5%,30"
    dated = "--valuation-date", FRIDAY
    assert batch(text, *dated).column("status")[0].endswith("give --column years=")
    assert batch(text, *dated, "--column", "years=").numbers() == [approx(call(T=T))]
    assert batch(text).column("status") == ["ok"]  # there is no date to contradict


def test_a_term_is_checked_against_columns_of_dates(batch):
    rows = [f"call,100,100,20%,5%,2026-09-18,{day},30" for day in (FRIDAY, "2026-08-19")]
    run = batch("\n".join(["kind,spot,strike,vol,rate,expiry,valuation date,DTE", *rows]))
    assert run.numbers() == approx([call(T=30 / 365)] * 2)
    stale, fresh = run.column("status")
    assert "182 days after" in stale and fresh == "ok"


def test_a_symbols_date_is_checked_in_the_users_order(batch):
    text = "symbol,spot,vol,rate,DTE\nXYZ 10/04/2026 100 C,100,20%,5%,21"
    assert batch(text, "--valuation-date", FRIDAY, "--date-order", "dmy").column("status") == ["ok"]

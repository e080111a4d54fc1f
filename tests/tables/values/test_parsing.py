"""Numbers, dates and headers as people write them."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlput.tables.files.cells import text_of
from xlput.tables.layouts.general import SPELLINGS
from xlput.tables.layouts.titles import meanings
from xlput.tables.values.dates import AmbiguousDate, date_orders, parse_date
from xlput.tables.values.numbers import AmbiguousNumber, decimal_marks, parse_number

NUMBERS = {
    1234.5: [
        *("1234.5", "1,234.5", "1.234,5", "1 234,5", "1\xa0234,5", "1\u202f234,5", "1'234.50"),
        *("1’234.50", "1.2345E+03", "1,2345e3", "+1234.5", "１２３４．５", " 1234,5\0"),
        *("$1,234.50", "1.234,50 €", "USD 1234.5", "CHF 1'234.50", "US$1234.5", "1234.5 GBP"),
    ],
    -250: ["-250", "−250", "(250)", "250-", "($250.00)", "$(250)", "-$250", "$-250", "250,00- €"],
    1234567: ["1,234,567", "1.234.567", "12,34,567", "1234567."],
    0.125: ["0.125", "0,125", ".125", ",125"],
    1000: ["1.000E+03"],
}


@pytest.mark.parametrize(("text", "value"), [(t, v) for v, ts in NUMBERS.items() for t in ts])
@pytest.mark.parametrize("decimal", [None, ".", ","])
def test_numbers_that_speak_for_themselves(text, value, decimal):
    assert parse_number(text_of(text), decimal) == (value, "")


@pytest.mark.parametrize(
    "text",
    [
        *("nan", "inf", "1e999", "n/a", "-", "about 100", "1_000", "1,23,4", "1.2.3", "10 5"),
        *("--5", "(-5)", "(5", "5-3", "1/2", "12,34.5", "0x10", "18.09.2026", "10²", "1½"),
    ],
)
def test_text_that_is_no_number(text):
    assert parse_number(text_of(text), ".") is None


@pytest.mark.parametrize("text", ["-4.125%", "-4,125 %", "(4.125%)", "(4.125)%"])
def test_a_percentage_has_no_thousands(text):
    assert parse_number(text, None) == (-4.125, "%")


@pytest.mark.parametrize(("text", "point", "comma"), [("1,000", 1000, 1), ("1.250", 1.25, 1250)])
def test_one_mark_before_three_digits_needs_the_convention(text, point, comma):
    assert (parse_number(text, ".").value, parse_number(text, ",").value) == (point, comma)
    assert decimal_marks([text, "18.09.2026", "100"]) == set()
    with pytest.raises(AmbiguousNumber):
        parse_number(text, None)


@given(st.floats(-1e12, 1e12), st.integers(0, 6), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_formatted_number_reads_back(value, places, marks):
    text = f"{value:,.{places}f}".translate(str.maketrans(",.", marks))
    assert parse_number(text, marks[1]).value == float(f"{value:.{places}f}")


@pytest.mark.parametrize(
    "text",
    [
        *(
            "2026-09-18",
            "2026/9/18",
            "2026.09.18",
            "20260918",
            "46283",
            "46283.66",
            "2026年9月18日",
        ),
        *("18/09/2026", "9/18/2026", "9/18/26", "18.09.2026", "18.9.26", "18-09-2026"),
        *("18-Sep-26", "18SEP2026", "18 Sept. 2026", "18th September 2026", "18. September 2026"),
        *("Sep 18, 2026", "Sep 18 '26", "Fri Sep 18 2026", "Friday, September 18, 2026"),
        *("2026-Sep-18", "2026-09-18T23:00:00Z", "2026-09-18 19:58:03.5-04:00"),
        *("9/18/2026 4:00 PM", "September 18, 2026 at 4:15 p.m. EDT", "18 septembre 2026"),
    ],
)
def test_spellings_of_a_date(text):
    assert parse_date(text, None) == date(2026, 9, 18).toordinal()


@pytest.mark.parametrize(
    "text", ["Sep 2026", "Sep 26", "2026-09", "31/02/2026", "18 Jui 2026", "2026", "0.5", "18/9"]
)
def test_text_that_is_no_whole_date(text):
    assert parse_date(text, None) is None


def test_day_and_month_need_an_order():
    with pytest.raises(AmbiguousDate):
        parse_date("03/04/2026", None)
    assert parse_date("04/04/2026", None) == date(2026, 4, 4).toordinal()
    assert parse_date("03/04/2026", "dmy") == date(2026, 4, 3).toordinal()
    assert parse_date("03/04/2026", "mdy") == date(2026, 3, 4).toordinal()
    assert parse_date("26/04/03", "ymd") == date(2026, 4, 3).toordinal()
    assert parse_date("18/09/2026", "mdy") is None
    assert date_orders([("03/04/2026", None), ("2026-09-18", None)]) == set()
    assert date_orders([("9/18/2026", None), ("18/9/2026", None)]) == {"mdy", "dmy"}


@pytest.mark.parametrize(
    ("header", "name", "unit"),
    [
        ("UNDERLYING_PRICE", "spot", None),
        ("underlyingPrice", "spot", None),
        ("Spot ($)", "spot", None),
        ("Strike (K)", "strike", None),
        ("Strike in EUR", "strike", None),
        ("C/P", "kind", None),
        ("Risk-free rate, % p.a.", "rate", "percent"),
        ("Rate [bp]", "rate", "bp"),
        ("vol_pct", "volatility", "percent"),
        ("σ", "volatility", None),
        ("DTE", "years", "days"),
        ("Time to expiry (days)", "years", "days"),
        ("T (years)", "years", "years"),
        ("Expiry (dd/mm/yyyy)", "expiry", None),
    ],
)
def test_headers(header, name, unit):
    assert [(found.name, found.unit) for found in meanings(header, SPELLINGS)] == [(name, unit)]


@pytest.mark.parametrize("header", ["Qty (000s)", "Strike (%)", "Volume", "FX rate", "Trade price"])
def test_headers_that_only_resemble_an_input(header):
    assert meanings(header, SPELLINGS) == []

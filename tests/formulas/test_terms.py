"""AMOPT_TERMS and AMOPT_DAYS."""

from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests import plain_scheme
from tests.sheets import SERIAL
from xlput.formulas import FORMULAS

TERMS, DAYS, PRICE, PROFIT = (
    FORMULAS[f"AMOPT_{name}"] for name in ("TERMS", "DAYS", "PRICE", "PROFIT")
)
CURVE = [[0.1, 0.02], [1.0, 0.05]]
HEADER = ["underlying", "spot", "ex-date", "dividend", "earnings", "move"]
MARKET = [HEADER, ["XYZ", 100.0, "2026-04-09", 1.0, "2026-04-28", 0.08]]


def holding(*symbols, sigma=0.4):
    return [
        ["symbol", "qty", "vol", "multiplier"],
        *([each, 1.0, sigma, 100.0] for each in symbols),
    ]


def test_the_terms_price_the_option_in_the_formulas_for_one():
    book = holding("XYZ 15MAY26 105 P", "XYZ 18SEP26 90 C"), SERIAL, CURVE, MARKET, None
    found = dict(TERMS(*book))
    T = 56 / 365
    r = (0.002 + (T - 0.1) * (0.05 - 0.002) / 0.9) / T
    assert [found[name] for name in "SrTq"] == approx([100, r, T, 0])
    assert (found["style"], found["last day to exercise"]) == ("american", SERIAL + 19)
    assert found["before expiry"] == (
        "a dividend of 1.00 on 2026-04-09; earnings on 2026-04-28, with a move of 8%"
    )
    dividends, curve, events = (TERMS(*book, name) for name in ("dividends", "Curve", "events"))
    expected = plain_scheme.price(
        *("put", 100, 105, r, 0.4, T, 0, [(20 / 365, 1)], "american", CURVE, [(39 / 365, 0.08)])
    )
    price = PRICE("put", 100, 105, r, 0.4, T, 0, dividends, "american", curve, events)
    assert price == approx(expected, abs=1e-4)


def test_a_move_that_was_shrunk_is_accepted_by_those_formulas():
    book = holding("XYZ 01MAY26 100 C", sigma=0.1), SERIAL, 0.05, MARKET, None
    events = TERMS(*book, "events")
    assert events[0][1] == approx(0.1 * (42 / 365) ** 0.5, rel=0.01)
    assert isinstance(PRICE("call", 100, 100, 0.05, 0.1, 42 / 365, *[None] * 4, events), float)


@pytest.mark.parametrize(
    ("positions", "status"),
    [
        ([["symbol", "qty", "price"], ["XYZ", 1.0, 5.0], ["XYZ 02JAN26 5 C", 1.0, 1.0]], "expired"),
        ([["ticker", "kind", "qty", "spot"], ["XYZ", "shares", 1.0, 5.0]], "no option"),
    ],
)
def test_the_status_says_why_there_are_no_terms(positions, status):
    assert status in TERMS(positions, SERIAL, 0.05)[0][1]
    assert TERMS(positions, SERIAL, 0.05, None, None, "events") == "#NUM!"
    assert DAYS(positions, SERIAL, 0.05) == "#NUM!"


def test_bad_arguments_and_an_empty_table():
    book = holding("XYZ 27MAR26 100 C"), SERIAL, 0.05, MARKET, None
    assert TERMS(*book, "dividends") == [["", ""]]
    assert TERMS(*book, "smile") == "#VALUE!"
    assert [DAYS(*book, count) for count in (1, 2.5, 1001, "x")] == [*["#NUM!"] * 3, "#VALUE!"]


def test_every_trading_day_is_listed_with_what_marks_it():
    market = [HEADER, ["XYZ", 100.0, "2026-04-08", 1.0, "2026-04-02 BMO", 0.02]]
    assert DAYS(holding("XYZ 10APR26 100 C"), SERIAL + 11, 0.05, market) == [
        [SERIAL + 11, "now"],
        [SERIAL + 12, "before earnings"],
        [SERIAL + 13, "after earnings"],
        [SERIAL + 17, "after a weekend"],  # and Good Friday
        [SERIAL + 18, ""],
        [SERIAL + 19, "ex-dividend"],
        [SERIAL + 20, ""],
        [SERIAL + 21, "expiry"],
    ]


def test_a_morning_settlement_ends_the_days_at_the_open():
    market = [["underlying", "spot"], ["SPX", 6000.0]]
    last = DAYS(holding("SPX 17APR26 6000 C"), SERIAL, 0.05, market, None, 5)[-1]
    assert last == [approx(SERIAL + 28 + 9.5 / 24, abs=1e-9), "09:30, expiry"]


@settings(max_examples=60)
@given(
    st.integers(0, 30), st.sampled_from([0, 10, 15.9, 17]), st.integers(0, 40), st.integers(2, 12)
)
def test_the_chosen_days_run_in_order_to_the_expiry_and_flank_the_report(start, hour, life, count):
    expiry = date(2026, 3, 20) + timedelta(start + life)
    book = holding(f"XYZ {expiry:%d%b%y} 100 C"), SERIAL + start + hour / 24, 0.05, MARKET, None
    rows = DAYS(*book, count)
    whens = [day if day % 1 else day + 16 / 24 for day, _ in rows]
    assert (len(rows), whens, int(whens[-1])) == (count, sorted(whens), SERIAL + start + life)
    inner = {int(day - SERIAL) for day, _ in rows} - {start, start + life}
    assert not any(day % 7 in (1, 2) or day == 14 for day in inner)
    if start + life > 39 and count > 3:
        assert [int(day - SERIAL) for day, remark in rows if "earnings" in remark] == [39, 40]
    (profits,) = PROFIT(*book, None, None, [[day for day, _ in rows]])
    assert profits[0] == approx(0, abs=1e-6)
    assert all(isinstance(each, float) for each in profits)


@pytest.mark.parametrize(
    ("valuation", "expiry", "ex_date", "counts"),
    [
        ("2026-03-20 03:00", "2026-04-16", "2026-04-17", False),
        ("2026-03-20 03:00", "2026-04-16", "2026-04-16", True),
        ("2026-03-20 22:00", "2026-04-16 09:30", "2026-04-16", True),
        ("2026-03-20 22:00", "2026-04-16 09:30", "2026-04-17", False),
    ],
)
def test_at_any_hour_the_dividends_that_are_named_are_those_that_are_priced(
    valuation, expiry, ex_date, counts
):
    positions = [
        ["underlying", "kind", "strike", "expiry", "vol", "qty"],
        ["XYZ", "shares", None, None, None, 1.0],
        ["XYZ", "put", 100.0, expiry, 0.2, 1.0],
    ]
    book = positions, valuation, 0.05, [HEADER[:4], ["XYZ", 100.0, ex_date, 2.0]], None
    assert (TERMS(*book, "dividends")[0][1] == 2.0) == counts
    assert (ex_date in dict(TERMS(*book))["before expiry"]) == counts
    assert (ex_date in dict(FORMULAS["AMOPT_BOOK_INFO"](*book))["projected"]) == counts
    assert ("ex-dividend" in DAYS(*book)[-1][1]) == counts

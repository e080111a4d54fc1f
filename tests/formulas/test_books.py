"""The formulas for books: their layouts, errors and cache. tests/books has their finance."""

from datetime import UTC, datetime
from unittest import mock

import numpy as np
import openpyxl
import pytest

import xlput
from tests.books.pasted import NAMES, assert_as_the_batch, texts_of, valuation_of
from tests.mutations import EXPORTS
from tests.runs import call
from tests.sheets import SERIAL
from xlput.formulas import FORMULAS
from xlput.formulas.dated import book_cache
from xlput.pricing.greeks import FIELDS

BOOK, RISK, PROFIT, OUTCOME, INFO = (
    FORMULAS[f"AMOPT_{name}"] for name in ("BOOK", "RISK", "PROFIT", "OUTCOME", "BOOK_INFO")
)
HEADER = ["Underlying", "Kind", "Strike", "Expiry", "Quantity", "Price", "Multiplier"]
SHARES = ["XYZ", "shares", None, None, 100.0, 100.0, 1.0]
CALL = ["XYZ", "call", 110.0, SERIAL + 182, -1.0, call(K=110, T=182 / 365), 100.0]
NO_SPOT = ["ABC", "put", 50.0, SERIAL + 28, 2.0, 1.5, 100.0]
COVERED = [HEADER, SHARES, CALL], SERIAL, 0.05, None, None
LACKING = [HEADER, SHARES, CALL, NO_SPOT], *COVERED[1:]


@pytest.mark.parametrize("name", NAMES)
def test_a_pasted_export_gives_what_the_batch_does(batch, name):
    assert_as_the_batch(BOOK(texts_of(name), valuation_of(name), 0.04), batch, name)


@pytest.mark.parametrize("name", ["schwab_positions.csv", "ibkr_activity.csv"])
def test_so_does_one_that_was_pasted_into_one_column(batch, name):
    lines = [[line] for line in (EXPORTS / name).read_text("utf-8-sig").splitlines()]
    assert_as_the_batch(BOOK(lines, None, 0.04), batch, name)


def test_the_risk_and_the_profits_are_those_of_the_batchs_report(batch, saved):
    name = "schwab_positions.csv"
    market = [
        ["underlying", "ex-date", "dividend", "earnings", "move", "beta"],
        ["QRVX", "2026-04-09", "0.4", "2026-04-28", "6%", "1.2"],
        ["ZLMT", "", "", "", "", "0.8"],
    ]
    given = saved("--market", "\n".join(map(",".join, market)))
    run = batch(EXPORTS / name, "--rate", "4%", *given, to="risk.xlsx")
    report = {row[0]: row for row in openpyxl.load_workbook(run.output)["Report"].values}
    arguments = texts_of(name), None, 0.04, market, None
    header, *lines = RISK(*arguments)
    shown = "value", "delta_money", "beta_delta", "gamma_money", "vega", "theta", "decay", "margin"
    for line in lines:
        _, _, value, _, *others = report[line[0]]
        assert [line[header.index(each)] for each in shown] == pytest.approx([value, *others])
    moves = [-0.2, 0.05]
    found = PROFIT(*arguments, [[move] for move in moves], [[-0.05, 0.0, 0.05]])
    assert found == [pytest.approx(report[move][1:4]) for move in moves]


def test_results_stand_beside_their_rows_in_a_range_with_room_to_spare():
    blank = [None] * len(HEADER)
    rows = [["My book", *blank[1:]], blank, HEADER, SHARES, blank, CALL, blank, blank]
    found = BOOK(rows, *COVERED[1:], "Position value")
    assert [cell for (cell,) in found] == [
        *("", "", "position_value", 10_000, "", pytest.approx(-100 * CALL[5]), "", "")
    ]


def test_a_line_below_an_export_is_read_however_many_rows_are_to_spare():
    rows = texts_of("fidelity_positions.csv")
    rows += [[None] * len(rows[0])] * 500
    assert dict(INFO(rows, None, 0.04))["valuation"].startswith("Friday 20 March 2026")


@pytest.mark.parametrize("cell", [SERIAL, datetime(2026, 3, 20), "20-Mar-26"])
def test_a_statements_date_is_read_as_a_spreadsheet_leaves_it(cell):
    rows = texts_of("ibkr_activity.csv")
    rows[1][3] = cell
    assert dict(INFO(rows, None, 0.04))["valuation"] == "Friday 20 March 2026"


def test_any_field_of_the_greeks_is_what_that_formula_gives():
    header, _, found = BOOK(*COVERED, [[*FIELDS]])
    expected = FORMULAS["AMOPT_GREEKS"]("call", 100, 110, 0.05, 0.2, 182 / 365, 0, None, [header])
    for name, cell, greek in zip(FIELDS, found, expected[0], strict=True):
        if not isinstance(cell, str):
            assert cell == pytest.approx(greek, rel=1e-6, abs=1e-12), name
    assert sum(isinstance(cell, float) for cell in found) >= 13


def test_a_row_with_no_price_has_its_status_or_else_an_error():
    assert BOOK(*LACKING, "price")[3] == ["#N/A"]
    price, status = BOOK(*LACKING, "price,status")[3]
    assert (price, "xlput market" in status) == ("", True)


def test_the_risk_counts_what_each_row_lacks_and_the_total_names_a_missing_beta():
    header, *lines = RISK(*LACKING)
    assert ", ".join(header) == (
        "underlying, spot, value, delta_shares, delta_money, gamma_money, theta, vega, rho, decay, "
        "beta_delta, margin, left_out"
    )
    assert [(line[0], line[-3], line[-1]) for line in lines] == [
        ("XYZ", "", 0),
        ("ABC", "", 1),
        ("Total", "no beta for XYZ", 1),
    ]


def test_beta_delta_is_delta_in_money_times_beta():
    market = [["Underlying", "Spot", "Beta"], ["XYZ", None, 1.5], ["ABC", 50.0, -0.5]]
    _, xyz, abc, total = RISK(*LACKING[:3], market)
    expected = [1.5 * xyz[4], -0.5 * abc[4]]
    assert [xyz[10], abc[10], total[10]] == pytest.approx([*expected, sum(expected)])


def test_spots_down_and_dates_across_give_a_table():
    found = PROFIT(*COVERED, [[-0.1], [0.2]], None, [[None, SERIAL + 182, "18 Sep 2026 16:00"]])
    now = [100 * (S - 100 - call(S, 110, T=182 / 365) + CALL[5]) for S in (90, 120)]
    expired = [100 * (gain + CALL[5]) for gain in (-10, 10)]
    assert found == [pytest.approx([a, b, b]) for a, b in zip(now, expired, strict=True)]


def test_a_bad_scenario_spoils_only_its_own_cells():
    found = PROFIT(*COVERED, [[0.0], [-10.0], ["#DIV/0!"]], 0, [[None, SERIAL - 1, "soon"]])
    assert found[0] == [pytest.approx(0, abs=1e-9), "#NUM!", "#VALUE!"]
    assert [row[0] for row in found[1:]] == ["#NUM!", "#DIV/0!"]


def test_a_macros_date_is_on_the_sheets_clock_whatever_zone_com_gives_it():
    positions, _, *others = COVERED
    assert RISK(positions, datetime(2026, 3, 20, tzinfo=UTC), *others) == RISK(*COVERED)


def test_a_formula_never_reads_the_clock():
    positions, _, *others = COVERED
    assert RISK(positions, None, *others) == "#VALUE!"
    assert "valuation" in INFO(positions, None, *others)[0][1]


@pytest.mark.parametrize(
    ("formula", "label", "words"),
    [
        (PROFIT, "profit", "1 row left out; the first is row 4: "),
        (OUTCOME, "outcome", "xlput market"),
    ],
)
def test_a_position_that_is_left_out_is_an_error_where_there_is_no_room_to_say_so(
    formula, label, words
):
    assert formula(*LACKING) == "#NUM!"
    assert words in dict(INFO(*LACKING))[label]


@pytest.mark.parametrize(
    ("arguments", "label", "words"),
    [
        ((None, *COVERED[1:]), "status", "positions is blank"),
        (([SHARES, CALL], *COVERED[1:]), "status", "header"),
        ((*COVERED[:2], None), "status", "no rate; give the argument rate"),
        ((*COVERED[:2], 5.0), "status", "5%"),
        ((*COVERED[:2], "#REF!"), "status", "rate holds the error #REF!"),
        ((*COVERED[:3], [["Underlying", "Beta"], ["XYZ", "high"]]), "status", "market: row 2"),
        ((*COVERED[:3], [["Ticker", "Beta", "Erns"], ["XYZ", 1, SERIAL]]), "notes", "read: 'Erns'"),
        ((*COVERED, 10.0), "profit", "for 10%, give 0.1"),
        ((*COVERED, None, 5.0), "profit", "for 5%, give 0.05"),
        ((*COVERED, None, None, SERIAL - 1), "outcome", "is before the valuation"),
        ((*COVERED, None, None, None, "prise"), "fields", "'prise' is unknown"),
    ],
)
def test_info_says_why(arguments, label, words):
    assert words in dict(INFO(*arguments))[label]


def test_several_formulas_on_one_book_read_it_once_and_a_change_is_seen():
    xlput.clear_cache()
    with mock.patch.object(book_cache, "read_files", wraps=book_cache.read_files) as read:
        before = [formula(*COVERED) for formula in (BOOK, RISK, PROFIT, OUTCOME, INFO)]
        assert read.call_count == 1
        assert RISK([HEADER, SHARES], *COVERED[1:]) != before[1]
        assert read.call_count == 2


def test_a_table_of_scenarios_that_would_take_too_long_is_refused():
    many = [HEADER, SHARES, *[[*CALL[:5], price, 100.0] for price in np.linspace(1, 5, 300)]]
    scenarios = None, [[move] for move in np.linspace(0, 0.1, 1000)], [[*(SERIAL + np.arange(150))]]
    assert PROFIT(many, *COVERED[1:], *scenarios) == "#NUM!"
    assert "the limit is 60 s" in dict(INFO(many, *COVERED[1:], *scenarios))["profit"]

"""The formulas' VBA, executed against the real Python functions."""

from dataclasses import replace
from datetime import datetime, timedelta
from math import log, sqrt
from statistics import NormalDist
from unittest import mock

import pytest
from pytest import approx

from tests.hosts.excel.simulator import (
    DIV0,
    INPUT_SYNCHRONOUS,
    NA,
    NUM,
    SETUP,
    SPILL,
    VALUE,
    Error,
    Excel,
    InProcess,
    assert_shows,
    example_call,
)
from tests.markets import ACCURACY, REFERENCE
from xlput.formulas import FORMULAS

ONE_PRICE = "AMPUT_PRICE(100, 100, 0, 0.2, 1)"


def put(K=100.0, sigma=0.2, T=1.0):
    """At the money and with r = 0, a put is European and has this closed form."""
    return approx(K * (2 * NormalDist().cdf(sigma * sqrt(T) / 2) - 1))


@pytest.mark.parametrize("formula", FORMULAS.values(), ids=FORMULAS)
def test_each_example_gives_what_python_gives_in_one_call(excel, formula):
    assert_shows(excel.cell(example_call(formula)), formula(*formula.example))
    assert len(excel.calls) == 1


def test_a_put_has_its_published_price(excel):
    assert excel.cell("AMPUT_PRICE(100, 100, 0.05, 0.2, 0.5)") == approx(4.6557, abs=1e-4)


def test_a_curve_events_and_shares_come_from_ranges(excel):
    option, row = REFERENCE[27]
    paid = [[years, cash or None, share or None] for years, cash, share in option.dividends]
    dividends = excel.fill("A1", paid)
    curve = excel.fill("D1", [*map(list, option.curve), [None, None]])
    events = excel.fill("F1", [*map(list, option.events)])
    terms = ", ".join(map(str, option[1:7]))
    call = f'AMOPT_GREEKS("put", {terms}, {dividends}, "{",".join(ACCURACY)}", , {curve}, {events})'
    expected = [approx(getattr(row, name), abs=each) for name, each in ACCURACY.items()]
    assert excel.cell(call) == [expected]


def test_a_treasury_row_with_a_gap_gives_a_rate(excel):
    tenors, yields = (
        excel.fill("A1", [["3 Mo", "4 Mo", "6 Mo"]]),
        excel.fill("A2", [[4.4, None, 4.2]]),
    )
    assert excel.cell(f"AMOPT_RATE(0.5, AMOPT_CURVE({tenors}, {yields}))") == approx(2 * log(1.021))


def test_rows_columns_and_tables_keep_their_shapes(excel):
    row, column = excel.fill("B1", [[0.1, 0.2, 0.3]]), excel.fill("A2", [[1.0], [4.0]])
    assert excel.cell(f"AMPUT_PRICE(100, 100, 0, {row}, 1)") == [
        [put(sigma=0.1), put(), put(sigma=0.3)]
    ]
    assert excel.cell(f"AMPUT_PRICE(100, 100, 0, 0.2, {column})") == [[put()], [put(T=4)]]
    assert excel.cell(f"AMPUT_PRICE(100, 100, 0, {row}, {column})") == [
        [put(sigma=sigma, T=T) for sigma in (0.1, 0.2, 0.3)] for T in (1, 4)
    ]
    assert len(excel.calls) == 3


def test_one_cell_gives_a_number_and_an_array_constant_is_a_row(excel):
    assert excel.cell(f"AMPUT_PRICE({excel.fill('A1', [[100.0]])}, 100, 0, 0.2, 1)") == put()
    assert excel.cell("AMPUT_PRICE(100, 100, 0, 0.2, Array(1, 4))") == [[put(), put(T=4)]]


def test_a_currency_format_costs_no_digits(excel):
    excel.fill("A1", [[1.23456789]])
    excel.do('Range("A1").NumberFormat = "$#,##0.00"')
    assert excel.cell('AMPUT_PRICE(Range("A1"), Range("A1"), 0, 0.2, 1)') == put(K=1.23456789)


def test_omitted_and_blank_optional_arguments_take_their_defaults(excel):
    assert excel.cell('AMPUT_GREEKS(100, 100, 0, 0.2, 1, , , "price,premium")') == [[put(), 0.0]]
    assert excel.cell('AMPUT_PRICE(100, 100, 0, 0.2, 1, Range("A1"), "")') == put()


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ('AMPUT_PRICE(100, 100, Range("A1"), 0.2, 1)', NA),
        ("AMPUT_PRICE(-1, 100, 0, 0.2, 1)", NUM),
        ('AMPUT_PRICE("spot", 100, 0, 0.2, 1)', VALUE),
        ("AMPUT_PRICE(True, 100, 0, 0.2, 1)", VALUE),
        ("AMPUT_PRICE(CVErr(2007), 100, 0, 0.2, 1)", DIV0),
        ("AMPUT_PRICE(100, 100, 0, 0.2, 1, CVErr(2045))", SPILL),
        ('AMPUT_PRICE(Range("A1,B2"), 100, 0, 0.2, 1)', VALUE),
        ('AMPUT_PRICE(Range("A:Z"), 100, 0, 0.2, 1)', NUM),
        ("AMPUT_PRICE(ActiveSheet, 100, 0, 0.2, 1)", VALUE),
    ],
)
def test_bad_input_gives_a_real_error_value(excel, call, expected):
    assert excel.cell(call) == expected
    assert excel.dialogs == []


def test_a_bad_cell_spoils_only_its_own_result(excel):
    spots = excel.fill("A1", [[100.0, -1.0, DIV0], [None, "spot", 100.0]])
    assert excel.cell(f"AMPUT_PRICE({spots}, 100, 0, 0.2, 1)") == [
        [put(), NUM, DIV0],
        [NA, VALUE, put()],
    ]


def test_a_price_that_equals_an_errors_number_stays_a_number(excel):
    assert excel.cell("AMPUT_PRICE(100, 2136, 0, 0.2, 0)") == 2036.0


def test_a_formula_that_the_installed_xlput_lacks_is_a_name_error(excel):
    with mock.patch.dict(FORMULAS):  # which restores the table's order too
        del FORMULAS["AMPUT_PRICE"]
        assert (excel.cell(ONE_PRICE), excel.dialogs) == (Error(2029), [])


def test_a_macro_calls_a_formula_with_application_run(excel):
    assert excel.macro('Application.Run("AMOPT_PRICE", "put", 100, 100, 0, 0.2, 1)') == put()


def test_a_large_table_is_calculated_while_the_toolbars_are_disabled(excel):
    strikes, lives = excel.fill("A2", [[100.0]] * 30), excel.fill("B1", [[1.0] * 30])
    excel.toolbars = False
    assert excel.cell(f"AMPUT_PRICE(100, {strikes}, 0, 0.2, {lives})") == [[put()] * 30] * 30


def test_a_long_reason_is_cut_to_what_excel_spills(excel, monkeypatch):
    long_winded = replace(FORMULAS["AMPUT_INFO"], compute=lambda **_: [["x" * 255, "y" * 256]])
    monkeypatch.setitem(FORMULAS, "AMPUT_INFO", long_winded)
    assert excel.cell("AMPUT_INFO(1, 1, 0, 0, 0)") == [["x" * 255, "y" * 254 + "…"]]


@pytest.mark.parametrize("refused_while_hidden", [False, True])
def test_opening_describes_every_formula(excel, path, refused_while_hidden):
    excel.refuses_hidden_workbooks = refused_while_hidden
    excel.raise_open_event()
    book = path.name.replace("'", "''")
    assert excel.descriptions == {
        f"'{book}'!{f.name}": (f.summary, "xlput", tuple(a.description for a in f.arguments))
        for f in FORMULAS.values()
    }
    assert excel.macro("ThisWorkbook.IsAddin") == (path.suffix == ".xlam")
    assert (excel.has_flashed, excel.macro("Application.ScreenUpdating")) == (False, True)
    assert excel.system.commands == []


def test_python_starts_once_whatever_a_conf_sheet_says(excel):
    for name in ("xlwings.conf", "xlput.conf"):
        excel.do(f'Worksheets.Add().Name = "{name}"')
        excel.fill("A1", [["Interpreter_Win", "other.exe"], ["PYTHONPATH", "C:\\other"]])
    assert [excel.cell(ONE_PRICE) for _ in range(3)] == [put()] * 3
    (command,) = excel.system.commands
    assert command.startswith(f'"{SETUP.interpreter}" -E -P -c "')


def test_the_add_in_and_a_workbook_share_a_process_and_restart_it_once(built):
    system = InProcess()
    both = [Excel(path, system) for path in built.values()]
    for launches in (1, 2, 3):
        assert [excel.cell(ONE_PRICE) for excel in both * 2] == [put()] * 4
        assert len(system.commands) == launches
        system.kill()
    assert [excel.dialogs for excel in both] == [[], []]


@pytest.mark.parametrize("failure", ["start_failure", "import_failure"])
def test_a_failed_start_is_explained_once_and_tried_again_later(excel, failure):
    def calculate_at(seconds):
        excel.model.freeze_clock(datetime(2026, 1, 1) + timedelta(seconds=seconds))
        return [excel.cell(ONE_PRICE) for _ in range(3)]

    setattr(excel.system, failure, "No module named 'numba'")
    assert calculate_at(0) == calculate_at(29) == [VALUE] * 3
    assert len(excel.system.commands) == 1
    assert calculate_at(31) == [VALUE] * 3
    assert len(excel.system.commands) == 2
    (dialog,) = excel.dialogs
    assert "No module named 'numba'" in dialog
    assert "xlput doctor" in dialog

    setattr(excel.system, failure, None)
    assert calculate_at(62) == [put()] * 3

    excel.system.kill()
    setattr(excel.system, failure, "another fault")
    assert calculate_at(63) == [VALUE] * 3
    assert len(excel.dialogs) == 2


@pytest.mark.parametrize("refusal", [INPUT_SYNCHRONOUS, 0x80010001 - 2**32, 0x8001010A - 2**32])
@pytest.mark.parametrize("started_by", ["itself", "another workbook", "nobody"])
def test_a_call_that_a_busy_excel_refuses_spoils_no_other(built, excel, refusal, started_by):
    system = excel.system
    if started_by != "nobody":
        starter = excel if started_by == "itself" else Excel(built["xlsm"], system)
        assert starter.cell(ONE_PRICE) == put()
    system.refusal = refusal
    assert excel.cell(ONE_PRICE) == VALUE
    system.refusal = None
    assert excel.cell(ONE_PRICE) == put()
    assert (len(system.commands), excel.dialogs) == (1, [])


def test_a_macro_gets_no_dialog_and_leaves_it_for_the_first_cell(excel):
    excel.system.start_failure = "blocked"
    assert (excel.macro(ONE_PRICE), excel.dialogs) == (VALUE, [])
    assert excel.cell(ONE_PRICE) == VALUE
    assert "blocked" in excel.dialogs[0]


def test_a_hidden_excel_gets_no_dialog(excel):
    excel.system.start_failure = "blocked"
    excel.do("Application.Visible = False")
    assert (excel.cell(ONE_PRICE), excel.dialogs) == (VALUE, [])


def test_a_missing_dll_is_named(excel):
    excel.system.folders.clear()
    assert excel.cell(ONE_PRICE) == VALUE
    assert rf"{SETUP.dll_folder}\xlput-xlwings64.dll" in excel.dialogs[0]


def test_only_a_workbook_needs_the_registry(built):
    system = InProcess()
    system.registry.clear()
    add_in, workbook = Excel(built["xlam"], system), Excel(built["xlsm"], system)
    assert (add_in.cell(ONE_PRICE), workbook.cell(ONE_PRICE)) == (put(), VALUE)
    assert "xlput install" in workbook.dialogs[0]

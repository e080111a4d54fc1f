"""The workbook as a file: what a reader sees with nothing installed and nothing recalculated."""

import html
import re
from datetime import datetime
from itertools import accumulate, product

import holidays
import openpyxl
import pytest
from openpyxl.worksheet.cell_range import CellRange

import xlput
from tests import plain_scheme
from tests.workbook.support import expected_price, parts, stored_values
from xlput.formulas import FORMULAS
from xlput.workbook.builder import build
from xlput.workbook.sheets import start


@pytest.fixture(scope="module")
def formulas(built):
    return openpyxl.load_workbook(built)


@pytest.fixture(scope="module")
def named(built):
    book = openpyxl.load_workbook(built, data_only=True)

    def value(name):
        ((sheet, address),) = book.defined_names[name].destinations
        cells = book[sheet][address]
        return [[c.value for c in row] for row in cells] if ":" in address else cells.value

    return value


def test_a_second_build_gives_the_same_bytes(built):
    xlput.clear_cache()
    same = build() == built.read_bytes()
    assert same


def test_excel_is_not_asked_to_recalculate_on_load(built):
    (settings,) = re.findall(r"<calcPr [^>]*>", parts(built)["xl/workbook.xml"])
    assert settings == '<calcPr calcId="191029"/>'


def test_an_empty_result_is_stored_as_text(built):
    sheets = "".join(xml for name, xml in parts(built).items() if "worksheets/" in name)
    empty = re.findall(r"<c ([^>]*)><f[^>]*>[^<]*</f><v></v>", sheets)
    assert empty and all('t="str"' in attributes for attributes in empty)


def test_formulas_keep_within_what_excel_opens(built):
    """Excel offers to repair a file that breaks one of its limits. A function newer than Excel 2007
    would need a prefix."""
    old = "ABS AND COUNT COUNTA EXP FIXED FREQUENCY IF IFERROR INDEX INT ISERROR ISNUMBER LEFT LN "
    old += "LOG10 MATCH MAX MIN NA OR RIGHT ROUND ROW ROWS SQRT SUM TODAY TRIM "
    old += "TRANSPOSE CHOOSE COLUMNS COUNTIF ERROR.TYPE FIND INFO MID"
    found = re.findall(r"<(f|formula\d?)\b[^>]*>([^<]*)</\1>", "".join(parts(built).values()))
    assert len(found) > 100
    for _, xml in found:
        text = html.unescape(xml)
        assert len(text) <= 8192
        assert all(len(literal) <= 255 for literal in re.findall(r'"((?:[^"]|"")*)"', text)), text
        bare = re.sub(r'"[^"]*"', "", text)
        assert set(re.findall(r"([\w.]+)\(", bare)) <= {*old.split(), *FORMULAS}, text
        depths = [0, *accumulate((sign == "(") - (sign == ")") for sign in bare)]
        assert (min(depths), depths[-1]) == (0, 0) and max(depths) <= 64, text


def test_no_name_could_be_read_as_a_cell(formulas):
    for name in formulas.defined_names:
        assert re.fullmatch(r"[A-Za-z_]\w{0,254}", name, re.ASCII)
        assert not re.fullmatch(r"[A-Z]{1,3}\d+|(R\d*)?(C\d*)?", name.upper()), name


def test_no_array_meets_a_merged_cell(formulas):
    """Excel allows none there."""
    for sheet in formulas:
        for spill, merged in product(sheet.array_formulae.values(), sheet.merged_cells.ranges):
            assert merged.isdisjoint(CellRange(spill)), (sheet.title, spill)


def test_the_stored_self_check_does_not_pass(named):
    assert named("Self_check") == start.NOT_CONNECTED


def test_stored_values_are_right(named):
    price = expected_price()
    assert named("Model_price") == pytest.approx(price, abs=1e-4)
    legs = (("put", 47.5, 1), ("put", 50, -1), ("call", 60, -1), ("call", 62.5, 1))
    terms = 0.05, 0.3, 88 / 365, 0, [(52 / 365, 0.45)], "american", (), [(38 / 365, 0.06)]
    credit = -100 * sum(n * plain_scheme.price(kind, 54.2, K, *terms) for kind, K, n in legs)
    assert [row[-1] for row in named("Heat_map")[::5]] == pytest.approx(
        [credit - 250, credit, credit - 250], abs=0.01
    )


def test_start_shows_every_formula_with_its_example(built):
    texts = [value for cell, value in stored_values(built).items() if cell[0] == "Start"]
    for formula in FORMULAS.values():
        assert f"{formula.signature}\n{formula.example_text}" in texts


def test_no_validation_can_refuse_a_typed_formula(formulas):
    rules = [rule for sheet in formulas for rule in sheet.data_validations.dataValidation]
    assert rules and not any(rule.showErrorMessage for rule in rules)
    assert all(len(rule.formula1) <= 255 for rule in rules)  # Excel's limit on a list


def test_the_traders_sheets_come_first(formulas):
    names = formulas.sheetnames
    assert names[:8] == [
        "Start",
        "Market",
        "Pricer",
        "Strategy",
        "Chain",
        "Portfolio",
        "Risk",
        "Table 1",
    ]
    assert names[13:15] == ["Figure 2", "Self-test"]


def test_every_sheet_prints_one_page_wide(formulas):
    for sheet in formulas:
        assert sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.title
        assert sheet.page_setup.fitToWidth in (None, 1), sheet.title


def test_every_chart_has_stored_data_and_titled_axes(built):
    charts = {name: xml for name, xml in parts(built).items() if name.startswith("xl/charts/")}
    assert len(charts) >= 3
    for name, xml in charts.items():
        xml = re.sub(r"<c:errBars>.*?</c:errBars>", "", xml)  # XlsxWriter stores none for these
        assert xml.count("<c:numRef>") == xml.count("<c:numCache>") > 0, name
        for axis in re.findall(r"<c:(?:val|cat)Ax>.*?</c:(?:val|cat)Ax>", xml):
            assert "<c:title>" in axis or '<c:delete val="1"/>' in axis, name


def test_a_formula_with_an_array_constant_is_stored_as_an_array(formulas):
    """Or Excel might take one cell of it."""
    cells = (cell for sheet in formulas for row in sheet.iter_rows() for cell in row)
    plain = [cell.value for cell in cells if cell.data_type == "f" and isinstance(cell.value, str)]
    assert plain and [text for text in plain if "{" in re.sub(r'"[^"]*"', "", text)] == []


def test_every_sample_date_is_a_trading_day(built):
    closed = holidays.financial_holidays("XNYS")
    book = openpyxl.load_workbook(built, data_only=True)
    sheets = (book[name] for name in ("Market", "Pricer", "Strategy", "Chain", "Portfolio", "Risk"))
    cells = (cell for sheet in sheets for row in sheet.values for cell in row)
    days = {cell.date() for cell in cells if isinstance(cell, datetime)}
    assert len(days) > 9
    assert [day for day in days if day.weekday() > 4 or day in closed] == []

"""The paper's sheets of the workbook: as stored, and at work in LibreOffice."""

import numpy as np
import openpyxl
import pytest

from tests import quantlib
from xlput.paper import printed
from xlput.workbook.sheets.paper import figures as paper_figures
from xlput.workbook.sheets.paper import input_cells
from xlput.workbook.sheets.paper import tables as paper_tables
from xlput.workbook.toolkit.book import Book

SHEETS = ["Table 1", "Table 2", "Table 3", "Table 4", "Table 5", "Figure 1", "Figure 2"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    book = Book()
    paper_tables.add(book)
    paper_figures.add(book)
    path = tmp_path_factory.mktemp("sheets") / "paper.xlsx"
    path.write_bytes(book.finish())
    return path


def true_price(S, *terms):
    return quantlib.american("put", S, *terms, engine=quantlib.qd_fp("highPrecision")).NPV()


def assert_is_boundary(spot, K, *terms):
    """The put is worth its payoff just below the spot, and more just above it."""
    below, above = 0.998 * spot, 1.002 * spot
    assert true_price(below, K, *terms) - (K - below) < 1e-6
    assert true_price(above, K, *terms) - (K - above) > 1e-4


def figures(rows, kind):
    """The numbers of each row that column B calls computed, printed, difference or quoted."""
    return [
        [cell for cell in row[2:] if isinstance(cell, int | float)]
        for row in rows
        if row[1] == kind
    ]


@pytest.mark.parametrize("table", printed.TABLES, ids=lambda table: table.name)
def test_a_table_stores_computed_and_printed_figures_and_their_difference(path, table):
    rows = list(openpyxl.load_workbook(path, data_only=True)[table.name].values)
    shown = figures(rows, "printed")
    assert sorted(shown + figures(rows, "quoted")) == sorted(
        list(series.printed) for series in table.series
    )
    assert shown
    for computed, print_, difference in zip(
        figures(rows, "computed"), shown, figures(rows, "difference"), strict=True
    ):
        gap = np.subtract(computed[: len(print_)], print_)
        assert difference == pytest.approx(gap, abs=5e-4 if len(print_) == 5 else 5e-5)


def test_the_larger_step_of_table_5_keeps_its_first_digits(path):
    rows = list(openpyxl.load_workbook(path, data_only=True)["Table 5"].values)
    asset, rates, delta, *_ = figures(rows, "computed")
    assert asset[:3] == pytest.approx([1.263, 7.147e-2, 7.470e-3], rel=2e-3)
    assert delta[:3] == pytest.approx([1.822, 3.756e-1, 2.127e-2], rel=2e-3)
    assert rates[:2] == pytest.approx([4.142, 3.258], abs=3e-3)
    assert rates[4] == pytest.approx(np.mean(rates[:4]))


@pytest.mark.parametrize("name", SHEETS)
def test_every_input_is_named_and_turns_red_when_bad(path, name):
    book = openpyxl.load_workbook(path)
    sheet = book[name]
    inputs = [c for row in sheet.iter_rows() for c in row if c.fill.fgColor.rgb == "FFFFF9E5"]
    named = [
        openpyxl.worksheet.cell_range.CellRange(address)
        for each in book.defined_names.values()
        for title, address in each.destinations
        if title == name
    ]
    assert len(inputs) > 4
    for cell in inputs:
        assert any(cell.coordinate in rule for rule in sheet.conditional_formatting)
        assert any(cell.coordinate in cells for cells in named)


def test_a_changed_example_moves_the_boundaries(calc, path):
    book = calc.load(path)
    for name, T in ("Table1", 1.0), ("Table3", 0.5), ("Table4", 0.5):
        assert book.get(f"{name}_status") == input_cells.AS_BUILT
        for ending, value in ("K", 90), ("r", 0.08), ("sigma", 0.35):
            book.set(f"{name}_{ending}", value)
        assert book.get(f"{name}_status") == input_cells.CHANGED
        first, second, *_ = figures(book.sheets()[f"Table {name[-1]}"], "computed")
        for boundaries in first, second:
            assert_is_boundary(boundaries[0 if name == "Table1" else 2], 90, 0.08, 0.35, T)


def test_changed_spots_and_sigma_move_table_2_and_its_chart(calc, path):
    book, spots = calc.load(path), [70.0, 95.0, 100.0, 105.0, 140.0]
    book.set("Table2_sigma", 0.3)
    book.set("Table2_spots", [spots])
    expected = [true_price(S, 100, 0.05, 0.3, 0.5) for S in spots]
    rows = figures(book.sheets()["Table 2"], "computed")
    for prices, error in zip(rows, (3e-4, 3e-4, 3e-4, 2e-3, 3e-4), strict=True):  # 2e-3: h = 0.025
        assert prices[:5] == pytest.approx(expected, abs=error)
    line = book.charts("Table 2")[0]["series"][0]
    assert line["x"] == spots
    assert line["y"] == pytest.approx(expected, abs=2e-4)


def test_table_5_follows_its_inputs(calc, path):
    """Prices are proportional to K, and depend on the rest only through σ²T and rT."""
    book = calc.load(path)
    errors, rates, *_ = figures(book.sheets()["Table 5"], "computed")
    book.set("Table5_sigma", 0.6)
    assert figures(book.sheets()["Table 5"], "computed")[0][0] != pytest.approx(errors[0], rel=0.1)
    book.set("Table 5!B5", [[200], [0.4], [0.6], [0.25], [5e-6]])
    doubled, same_rates, *_ = figures(book.sheets()["Table 5"], "computed")
    assert doubled == pytest.approx(2 * np.array(errors), rel=1e-4)
    assert same_rates == pytest.approx(rates, rel=1e-4)


def test_figure_1_draws_the_changed_put(calc, path):
    book = calc.load(path)
    book.set("Figure1_sigma", 0.4)
    charts = {chart["title"]: chart["series"] for chart in book.charts("Figure 1")}
    S, step, terms = charts["Price"][0]["x"][17], 1.0, (100, 0.1, 0.4, 1.0)
    p = [true_price(S + i * step, *terms) for i in range(-2, 3)]
    expected = {
        "Price": p[2],
        "Delta": (p[3] - p[1]) / 2,
        "Gamma": p[3] - 2 * p[2] + p[1],
        "Speed": (p[4] - 2 * p[3] + 2 * p[1] - p[0]) / 2,
    }
    for method in 0, 1:
        for title, value in expected.items():
            assert charts[title][method]["y"][17] == pytest.approx(value, rel=2e-3), title
        boundary = charts["Boundary"][method]
        assert_is_boundary(boundary["y"][35], *terms[:3], boundary["x"][35])


def test_figure_2_follows_the_stability_limit(calc, path):
    """Cash and Karp's steps are stable up to 3.73 over the fastest rate of decay, 3σ²/h²."""
    book = calc.load(path)
    book.set("Figure2_sigma", 0.4)
    book.set("Figure2_a_tol", [[2.5e-4, 1e-5, 1e-8]])
    curves = book.charts("Figure 2")[0]["series"]
    assert [curve["name"] for curve in curves] == ["tol = 2.5e-4", "tol = 1e-5", "tol = 1e-8"]
    for curve in curves:
        assert np.mean(curve["y"][100:]) == pytest.approx(3.73 / 3 * (0.01 / 0.4) ** 2, rel=0.03)


@pytest.mark.parametrize(
    ("name", "typed", "reason"),
    [
        ("Table1_h", 0.5, "h = 0.5 is too coarse"),
        ("Table2_run5_step", 0.01, "dt = 0.01 is unstable"),
        ("Table5_T", 0.25, "On the grid of spacing 2h: h = 0.2 is too coarse"),
        ("Figure1_sigma", 30, "type 30% or 0.3"),
        ("Figure2_K", None, "K is blank"),
    ],
)
def test_the_status_says_why_a_result_is_an_error(calc, path, name, typed, reason):
    book = calc.load(path)
    book.set(name, typed)
    assert book.errors()
    assert reason in book.get(f"{name.partition('_')[0]}_status")

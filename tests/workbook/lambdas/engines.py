"""Two spreadsheet engines that run LAMBDAs, each with a workbook open. Errors are their text."""

import ironcalc
import numpy as np
from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.apps.excel._engine_book import scalar
from pyopenvba.formula._calc.values import CellError, Empty

from tests.support import ROOT

SAVED = ROOT / "workbook" / "xlput-lambda.xlsx"


class IronCalc:
    def __init__(self, path):
        self.model = ironcalc.load_from_xlsx(str(path), "en", "UTC", "en")

    def add_sheet(self):
        self.model.add_sheet("Scratch")
        self.model.delete_sheet(0)

    def set(self, row, column, value):
        if value is None:
            self.model.clear_cell_contents(0, row, column)
        elif isinstance(value, bool):
            self.model.update_cell_with_bool(0, row, column, value)
        elif not isinstance(value, str):
            self.model.update_cell_with_number(0, row, column, value)
        elif value.startswith("="):
            self.model.set_user_input(0, row, column, value)
        else:
            self.model.update_cell_with_text(0, row, column, value)

    def values(self):
        self.model.evaluate()
        cells = {cell[1:]: self.model.get_cell_value(*cell) for cell in self.model.get_all_cells()}
        return {place: value for place, value in cells.items() if value not in (None, "")}


class PyOpenVBA:
    def __init__(self, path):
        self.model = ExcelApplication.open(path)
        self.sheet = self.model.workbook.sheets_[0]
        self.model.application.vba_set("Calculation", -4135)  # manual

    def add_sheet(self):
        self.sheet = self.model.workbook.vba_get("Worksheets", []).vba_get("Add", [])

    def set(self, row, column, value):
        cell = self.sheet.vba_get("Cells", [row, column])
        if value is None:
            cell.vba_get("ClearContents", [])
        elif isinstance(value, str) and value.startswith("="):
            cell.vba_set("Formula2", value)
        else:
            cell.vba_set("Value2", f"'{value}" if isinstance(value, str) else value)

    def values(self):
        self.sheet.vba_get("Calculate", [])
        cells = {place: scalar(cell.value) for place, cell in self.sheet.cells_.items()}
        return {
            place: value.code if isinstance(value, CellError) else value
            for place, value in cells.items()
            if not isinstance(value, Empty) and value != ""
        }


def calculate(engine, formula, rows=()):
    """What a formula spills, on a new sheet of the saved file that has `rows` from A1 on."""
    book = engine(SAVED)
    book.add_sheet()
    for row, cells in enumerate(rows, 1):
        for column, value in enumerate(cells, 1):
            book.set(row, column, value)
    book.set(1, 11, formula)
    spill = {place: value for place, value in book.values().items() if place[1] >= 11}
    height, right = max(spill)
    return [[spill[row, column] for column in range(11, right + 1)] for row in range(1, height + 1)]


def on_columns(engine, name, table):
    """One of the formulas on a table's columns, as an array with one row an option."""
    letters = "ABCDEFGH"[: len(table.columns)]
    ranges = ",".join(f"{letter}1:{letter}{len(table)}" for letter in letters)
    spill = calculate(engine, f"={name}({ranges})", table.to_numpy(object).tolist())
    return np.array(spill[-len(table) :], object)


def numbers(cells):
    """With NaN for an error."""
    return np.vectorize(lambda cell: np.nan if isinstance(cell, str) else cell, [float])(cells)

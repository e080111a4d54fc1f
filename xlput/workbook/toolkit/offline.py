"""Keeping the .xlsx readable in a LibreOffice that has no add-in.

Calc ignores the stored values of array formulas and works them out on every load, which would
fill the book with #NAME?. So each formula that calls the add-in becomes

    =IF(Offline, a copy of its values on a hidden sheet, the formula)

A sheet's `Offline` is true only while the add-in is missing and every cell that the sheet's
formulas rest on is as it was built. A copy therefore never stands beside other inputs than its own.
"""

from collections import defaultdict
from collections.abc import Iterator

from xlsxwriter.utility import quote_sheetname

from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.sheet import CellFormula, Constants, Sheet

SHEET = "Stored"
NAME = "Offline"
_NO_ADD_IN = 'ISERROR(AMOPT_PRICE("call",1,1,1,1,1))'  # a 0 would start Calc's hunt for blanks


def add(book: Book) -> None:
    """Add the hidden sheet, and have the formulas fall back on it."""
    book.work_out()
    sheets = list(book.sheets.values())
    subtitle = "The values that show while the add-in is missing and no input has been changed."
    store = book.add_sheet(SHEET, "Stored values", subtitle, ())
    store.worksheet.hide()
    row = 3
    for sheet in sheets:
        if calls := [each for each in sheet.formulas if each.calls_add_in and not each.is_given]:
            row = _add_switch(store, row, sheet, calls)
            for formula in calls:
                row = _add_copy(store, row, formula)


def _literal(value: float | str) -> str:
    return f"{value:.15g}" if isinstance(value, float) else '"{}"'.format(value.replace('"', '""'))


def _tests(store: Sheet, constants: Constants) -> Iterator[str]:
    """Formulas that hold while cells are as built: one for each value, and each run of blanks."""
    sheets = store.book.sheets
    blanks = []
    for (name, column, row), value in sorted(constants.items()):
        if value is None:
            blanks.append((name, column, row))
        else:  # as text, a blank differs from 0
            address = sheets[name].address(at(row, column))
            yield f'=IFERROR({address}&""={_literal(value)}&"",FALSE)'
    runs: dict[tuple[str, int, int], list[int]] = defaultdict(list)
    for place, (name, column, row) in enumerate(blanks):
        runs[name, column, row - place].append(row)
    for (name, column, _), rows in runs.items():
        yield f"=COUNTA({sheets[name].address(at(rows[0], column, len(rows)))})=0"


def _add_switch(store: Sheet, row: int, sheet: Sheet, calls: list[CellFormula]) -> int:
    """Define one sheet's `Offline` from a row on, and return the row after it."""
    constants = {cell: value for call in calls for cell, value in call.constants.items()}
    tests = [*_tests(store, constants)]
    for place, test in enumerate(tests, row + 1):
        store.formula(at(place, 1), test)
    # A test gives an error once the user has deleted its cell.
    unchanged = f",IFERROR(AND({at(row + 1, 1, rows=len(tests))}),FALSE)" if tests else ""
    store.put(at(row, 0), sheet.name)
    switch = store.formula(at(row, 1), f"=AND({_NO_ADD_IN}{unchanged})", stored=False)
    store.book.define(f"{quote_sheetname(sheet.name)}!{NAME}", switch)
    return row + 1 + len(tests)


def _add_copy(store: Sheet, row: int, formula: CellFormula) -> int:
    where = at(row, 1, *formula.area.shape)
    for cell, value in zip(area(where).cells, formula.values.flat, strict=True):
        if value == "" or isinstance(value, bool):  # neither would come back as it was
            store.formula(at(*cell), '=""' if value == "" else f"={value}".upper())
        else:
            store.put(at(*cell), value)
    formula.text = f"=IF({NAME},{store.address(where)},{formula.text[1:]})"
    return row + formula.area.shape[0]

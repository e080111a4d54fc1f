"""Excel repeats a volatile formula at every edit in any workbook, and all that depend on it.

That holds even in a branch that is not taken, so the formulas are read here and not run.
"""

from functools import cache

import openpyxl
import pytest
from openpyxl.formula import Tokenizer
from openpyxl.worksheet.cell_range import CellRange

from tests.support import DATA

VOLATILE = {"TODAY(", "NOW(", "RAND(", "RANDBETWEEN(", "OFFSET(", "INDIRECT(", "INFO(", "CELL("}


def volatile_calls(path):
    """The sheets of the add-in's formulas that rest on a volatile function, one for each."""
    book = openpyxl.load_workbook(path)
    formulas = {sheet.title: [] for sheet in book}
    for sheet in book:
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            cells = CellRange(getattr(cell.value, "ref", cell.coordinate))
            formulas[sheet.title].append((cells, getattr(cell.value, "text", cell.value)))

    @cache
    def reads_volatile(home, reference):
        name = book[home].defined_names.get(reference) or book.defined_names.get(reference)
        sheet, _, where = (name.value if name else reference).rpartition("!")
        sheet = sheet.strip("'") or home
        wanted = CellRange(where.replace("$", ""))
        meeting = (text for cells, text in formulas[sheet] if not cells.isdisjoint(wanted))
        return any(is_volatile(sheet, text) for text in meeting)

    @cache
    def is_volatile(sheet, text):
        tokens = Tokenizer(text).items
        if VOLATILE.intersection(token.value for token in tokens):
            return True
        return any(reads_volatile(sheet, each.value) for each in tokens if each.subtype == "RANGE")

    return [
        sheet
        for sheet, listed in formulas.items()
        for _, text in listed
        if ("AMOPT_" in text or "AMPUT_" in text) and is_volatile(sheet, text)
    ]


@pytest.mark.parametrize("fixture", ["built", "built_with_macros"])
def test_only_the_self_test_calls_the_add_in_at_every_edit(fixture, request):
    assert set(volatile_calls(request.getfixturevalue(fixture))) == {"Self-test"}


def test_the_blank_date_of_format_2_is_found():
    found = volatile_calls(DATA / "frozen" / "xlput-format-2.xlsm")
    assert {"Start", "Pricer", "Strategy", "Chain"} <= set(found)

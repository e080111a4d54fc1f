"""A workbook in pyOpenVBA's model of Excel, with cells that call the workbook's own VBA.

The model spills and shrinks formulas by rules that its authors measured in Excel. It calls no VBA
from a cell and has no INFO, so both are added here.
"""

from contextlib import contextmanager
from functools import cache
from unittest import mock

from pyopenvba.apps.excel._engine_book import ERROR_NUMBERS, scalar
from pyopenvba.formula._calc import registry
from pyopenvba.formula._calc.nodes import Missing
from pyopenvba.formula._calc.values import Array, CellError, Empty, Reference
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAErrorValue

from tests.hosts.excel.simulator import Excel
from xlput.formulas import FORMULAS
from xlput.workbook.toolkit.area import at

HOST = {"release": "16.0", "system": "pcdos", "osversion": "Windows (64-bit) NT 10.00"}


def _for_vba(value):
    if isinstance(value, Array):
        items = [_for_vba(cell) for column in zip(*value.rows, strict=True) for cell in column]
        is_row = value.height == 1  # which Excel passes with one dimension
        bounds = [(1, value.width)] if is_row else [(1, value.height), (1, value.width)]
        return VBAArray(bounds, items=items)
    if isinstance(value, CellError):
        return VBAErrorValue(ERROR_NUMBERS[value.code])
    return EMPTY if isinstance(value, Empty) else value


def _for_cells(value):
    if not isinstance(value, VBAArray):
        return scalar(value)
    (top, bottom), _ = value.bounds
    height = bottom - top + 1
    return Array([[*map(scalar, value.items[row::height])] for row in range(height)])


def _read_spills_in_order(calculator, sheets):
    """At a blank cell, the model works out every spill of the sheet, and so finds circles where
    there are none. Have it work out just the one that the file stores there."""
    anchors = {
        (sheet.name.lower(), row, column): anchor
        for sheet in sheets
        for anchor, spill in sheet.spills.items()
        for row in range(spill.area.top, spill.area.bottom + 1)
        for column in range(spill.area.left, spill.area.right + 1)
        if (row, column) != anchor
    }
    value = calculator._value

    def after_its_anchor(sheet, row, column, force):
        if anchor := anchors.get((sheet.lower(), row, column)):
            value(sheet, *anchor, False)
        return value(sheet, row, column, force)

    calculator._value, calculator._settle = after_its_anchor, lambda sheet: None


def _read_each_name_once(calculator):
    """To parse a workbook, the model searches all its names at each use of one."""
    build, book = calculator.build, calculator.engine_book

    def with_names_remembered():
        if not calculator._built:
            with mock.patch.object(book, "defined_name", cache(book.defined_name)):
                build()

    calculator.build = with_names_remembered


class Workbook(Excel):
    def _argument(self, context, node):
        if isinstance(node, Missing):
            return MISSING
        value = context.evaluate(node)
        if not isinstance(value, Reference):
            return _for_vba(value)
        block = value.area
        cells = at(block.top - 1, block.left - 1, block.height, block.width)
        context.grid(value)  # Excel calculates a function's inputs first
        return self.book.vba_get("Worksheets", [block.sheet]).vba_get("Range", [cells])

    def _function(self, name):
        def call(context, *nodes):
            arguments = [self._argument(context, node) for node in nodes]
            sheet = self.book.vba_get("Worksheets", [context.sheet])
            cell = sheet.vba_get("Cells", [context.row, context.column])
            is_tied = name.endswith("_INFO") and cell.vba_get("HasArray", [])
            with self.called_from_a_cell(cell.vba_get("CurrentArray", []) if is_tied else cell):
                return _for_cells(self.model.interpreter.run(name, arguments))

        return registry.Function(name, call, (registry.LAZY,), 0, len(FORMULAS[name].arguments))

    def recalculate(self, *sheets):
        """Ctrl+Alt+F9, for some sheets or all. Calculation is otherwise manual, as the model would
        repeat what is volatile at every read."""
        calculator = self.book.calculator
        calculator.rebuild()
        calculator.build()
        with mock.patch.object(type(calculator), "automatic", True):
            for compiled in calculator.compiled.values():
                compiled.volatile = False
            for sheet, row, column in list(calculator.compiled):
                if not sheets or sheet in map(str.lower, sheets):
                    calculator.value_of(sheet, row, column)
        assert not calculator.circular

    def range(self, address):
        sheet, _, cells = address.rpartition("!")
        return f'Worksheets("{sheet}").Range("{cells}")' if sheet else f'Range("{cells}")'

    def get(self, address):
        return self.macro(f"{self.range(address)}.Value2")

    def set(self, address, value):
        typed = "Empty" if value is None else f'"{value}"' if isinstance(value, str) else value
        self.do(f"{self.range(address)}.Formula = {typed}")


@contextmanager
def opened(path, system, macros=True):
    """The workbook, not yet calculated. Without `macros`, its functions are unknown names."""
    book = Workbook(path, system)
    book.do("Application.Calculation = xlCalculationManual")
    _read_spills_in_order(book.book.calculator, book.book.sheets_)
    _read_each_name_once(book.book.calculator)
    functions = {name: book._function(name) for name in FORMULAS} if macros else {}
    functions["INFO"] = registry.Function("INFO", lambda _, key: HOST[key], (registry.V,), 1, 1)
    with mock.patch.dict(registry.FUNCTIONS, functions):
        yield book


def shown_values(book):
    """{(sheet, row, column): value} of the cells that are not blank, with errors as their text."""
    cells = {
        (sheet.name, row - 1, column - 1): scalar(cell.value)
        for sheet in book.book.sheets_
        for (row, column), cell in sheet.cells_.items()
    }
    return {
        place: value.code if isinstance(value, CellError) else value
        for place, value in cells.items()
        if not isinstance(value, Empty) and value != ""
    }

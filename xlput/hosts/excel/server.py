"""What the VBA calls, through xlwings' COM server. Saved workbooks depend on these names.

Values pass "raw": xlwings' converters would turn errors into blanks, and are slow on large ranges.
Each answer is wrapped as a table of one cell, which xlwings' CallUDF takes off again. Unwrapped,
a table of one row would lose a dimension. Tables are lists, since pywin32 takes a tuple for several
results and would hand back only its first row.
"""

from collections.abc import Callable
from typing import Any

import xlwings

from xlput.formulas import FORMULAS
from xlput.formulas.cells import ERROR_NUMBERS, Value
from xlput.hosts.excel.text import fit_to_spill, fit_to_write

Answer = list[list[object]]

_FIRST_INFO_ROWS = 10


def exposed(function: Callable[..., Answer]) -> Callable[..., Answer]:
    """Let CallUDF call a function, with nothing converted on the way in or out."""
    code: Any = function.__code__
    for name in code.co_varnames[: code.co_argcount]:
        function = xlwings.arg(name, "raw")(function)
    return xlwings.func(xlwings.ret("raw")(function))


def _for_vba(value: Value) -> float | int | str:
    """A number as a Double and an error as a Long, which the VBA turns into the error value."""
    if isinstance(value, str):
        return ERROR_NUMBERS.get(value) or fit_to_spill(value)
    return float(value)


def _to_write(rows: list[list[Value]]) -> Answer:
    return [[[[fit_to_write(value) for value in row] for row in rows]]]


@exposed
def ready() -> Answer:
    return [[True]]


@exposed
def formula(name: str, arguments: tuple[object, ...], has_room: bool = False) -> Answer:
    """Release 1's VBA never says that a table has room to grow, and its workbook leaves none."""
    # A workbook from a later version of xlput may have formulas that this one lacks.
    result = FORMULAS[name](*arguments) if name in FORMULAS else "#NAME?"
    if isinstance(result, list):
        rows = result[:_FIRST_INFO_ROWS] if name.endswith("_INFO") and not has_room else result
        return [[[[_for_vba(value) for value in row] for row in rows]]]
    return [[_for_vba(result)]]


@exposed
def portfolio(cells: Any, second: Any = None, third: Any = None) -> Answer:
    # Imported here, so that formulas do not wait for what the macro alone needs.
    from xlput.reports.portfolio_sheet import recalculate

    return _to_write(recalculate(*(each for each in (cells, second, third) if each is not None)))


@exposed
def import_file(path: str, existing: str, sheets: Any) -> Answer:
    from xlput.reports.portfolio_sheet.importing.job import import_positions

    return _to_write(import_positions(path, existing, *sheets))

"""The spreadsheet's own operators and functions, as far as the workbook uses them.

Each one here exists in both Excel and LibreOffice 7.4. A formula that uses any other stops the
build. A value is one cell's content or a two-dimensional array of them; an error is its text.
"""

import math
import operator
from collections import Counter
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

import numpy as np

from xlput.formulas.cells import error_in

Function = Callable[..., Any]


def is_array(value: object) -> bool:
    return isinstance(value, np.ndarray)


def _each(function: Function) -> Function:
    """Apply `function` cell by cell, broadcasting rows against columns."""

    def lifted(*values: Any) -> Any:
        if any(map(is_array, values)):
            return np.frompyfunc(function, len(values), 1)(*(np.array(v, object) for v in values))
        return function(*values)

    return lifted


def _strict(function: Function) -> Function:
    """As `_each`, and the first error among the arguments is the result."""
    return _each(lambda *cells: next(filter(error_in, cells), None) or function(*cells))


def _numeric(function: Function) -> Function:
    """As `_strict`, on numbers. A blank counts as 0."""

    def on_numbers(*cells: Any) -> float | str:
        if any(isinstance(cell, str) for cell in cells):
            return "#VALUE!"
        try:
            return float(function(*(float(cell or 0.0) for cell in cells)))
        except ZeroDivisionError:
            return "#DIV/0!"
        except (ValueError, OverflowError):
            return "#NUM!"

    return _strict(on_numbers)


def _aggregate(function: Function) -> Function:
    """Apply `function` to the list of all numbers in the arguments. Text and blanks are skipped."""

    def on_all(*values: Any) -> Any:
        cells = [cell for value in values for cell in np.array(value, object).flat]
        numbers = [cell for cell in cells if isinstance(cell, float | bool)]
        return next(filter(error_in, cells), None) or function(numbers)

    return on_all


def _comparison(test: Function) -> Function:
    def rank(cell: Any, other: Any) -> tuple[bool, Any]:
        if cell is None:
            cell = "" if isinstance(other, str) else 0.0
        return (True, cell.lower()) if isinstance(cell, str) else (False, cell)  # text > numbers

    return _strict(lambda left, right: test(rank(left, right), rank(right, left)))


def _text(cell: Any) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else cell or ""


def _rounded(number: float, digits: float) -> Decimal:
    return Decimal(_text(number)).quantize(Decimal(10) ** -int(digits), ROUND_HALF_UP)


def _index(table: Any, rows: Any, columns: Any) -> Any:
    def pick(row: float, column: float) -> Any:
        inside = 1 <= row <= table.shape[0] and 1 <= column <= table.shape[1]
        return table[int(row) - 1, int(column) - 1] if inside else "#REF!"

    return _strict(pick)(rows, columns) if is_array(table) else table


def _numbers(value: Any) -> list[float]:
    return [cell for cell in np.array(value, object).flat if isinstance(cell, float)]


def _match(wanted: Any, cells: Any, _exactly: float) -> Any:
    found = (at for at, cell in enumerate(cells.flat, 1) if _EQUAL(cell, wanted) is True)
    return next(map(float, found), "#N/A")


def _frequency(value: Any, _itself: Any) -> Any:
    """How often each number occurs, which is all that the workbook asks of it."""
    return np.array([[0.0], *([float(n)] for n in Counter(_numbers(value)).values())], object)


def _find(wanted: str, text: Any) -> float | str:
    place = _text(text).find(wanted)
    return place + 1.0 if place >= 0 else "#VALUE!"


_EQUAL = _comparison(operator.eq)
# From the loosest binding to the tightest.
OPERATORS: tuple[dict[str, Function], ...] = (
    {
        "=": _EQUAL,
        "<>": _comparison(operator.ne),
        "<": _comparison(operator.lt),
        "<=": _comparison(operator.le),
        ">": _comparison(operator.gt),
        ">=": _comparison(operator.ge),
    },
    {"&": _strict(lambda left, right: _text(left) + _text(right))},
    {"+": _numeric(operator.add), "-": _numeric(operator.sub)},
    {"*": _numeric(operator.mul), "/": _numeric(operator.truediv)},
    {"^": _numeric(math.pow)},
)
negative = _numeric(operator.neg)

FUNCTIONS: dict[str, Function] = {
    "ABS": _numeric(abs),
    "AND": _aggregate(all),
    "COUNT": lambda value: float(len(_numbers(value))),
    "COUNTA": lambda value: float(sum(cell is not None for cell in np.array(value, object).flat)),
    "EXP": _numeric(math.exp),
    "FIND": _strict(_find),
    "FIXED": _strict(lambda number, digits: f"{_rounded(number, digits):,}"),
    "FREQUENCY": _frequency,
    "IF": _each(lambda test, yes, no: error_in(test) or (yes if test else no)),
    "IFERROR": _each(lambda value, otherwise: otherwise if error_in(value) else value),
    "INDEX": _index,
    "INT": _numeric(math.floor),
    "ISERROR": _each(lambda cell: bool(error_in(cell))),
    "ISNUMBER": _each(lambda cell: isinstance(cell, float)),
    "LEFT": _strict(lambda text, length: _text(text)[: int(length)]),
    "LN": _numeric(math.log),
    "LOG10": _numeric(math.log10),
    "MATCH": _match,
    "MAX": _aggregate(lambda numbers: max(numbers, default=0.0)),
    "MID": _strict(lambda text, start, length: _text(text)[int(start) - 1 :][: int(length)]),
    "MIN": _aggregate(lambda numbers: min(numbers, default=0.0)),
    "NA": lambda _: "#N/A",
    "OR": _aggregate(any),
    "ROUND": _numeric(_rounded),
    "ROWS": lambda value: float(len(value)) if is_array(value) else 1.0,
    "SQRT": _numeric(math.sqrt),
    "SUM": _aggregate(math.fsum),
    "TRANSPOSE": lambda value: value.T if is_array(value) else value,
    "TRIM": _strict(lambda text: " ".join(_text(text).split())),
}

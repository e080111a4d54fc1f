"""Laying out results as the cells that a formula spills."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from xlput.formulas.cells import ERRORS, CellError, Result, Table, Value
from xlput.formulas.ranges import MAX_OPTIONS, Broadcast, read_fields
from xlput.methods.compiled import Floats
from xlput.methods.periods import YEARS
from xlput.pricing.greeks import DEFAULT_COLUMNS
from xlput.pricing.options import SAME_TIME, Options
from xlput.pricing.schedules import merged
from xlput.pricing.validation.refusals import Fault, InputError, Valuation
from xlput.pricing.valuation import boundary

BOOK_INFO_LABELS = (
    *("positions", "left out", "valuation", "rate", "multiplier", "projected", "notes"),
    *("fields", "profit", "outcome"),
)
TERMS_LABELS = (
    "S",
    "r",
    "T",
    "q",
    "style",
    "multiplier",
    "last day to exercise",
    "before expiry",
    "notes",
)
BOUNDARY_ROWS = 51
MOST_JUMPS = BOUNDARY_ROWS - 2  # that the table has room for, between 0 and T
_MOST_SHOWN_TWICE = 20  # with no more jumps, each gets two rows
_MOMENT = 1e-7  # years, about three seconds: how long after its jump the later row lies


def _column(name: str, valuation: Valuation, inputs: Broadcast) -> list[Value]:
    """One field's cells, with error values in place of the results that do not exist."""
    values = valuation.columns[name]
    column: list[Value] = values.tolist()
    if name in ("boundary", "threshold"):
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            column[row] = str(Fault.NA)
    if valuation.refusals:
        for row in np.flatnonzero(np.isnan(values) & ~valuation.refusals.ok).tolist():
            bad_cell = inputs.errors is not None and inputs.errors[row]
            column[row] = bad_cell or str(valuation.refusals.fault(row))
    return column


def in_shape(valuation: Valuation, inputs: Broadcast) -> Result:
    """A valuation's only column, in the shape that the inputs broadcast to."""
    (name,) = valuation.columns
    column = _column(name, valuation, inputs)
    if len(column) == 1:
        return column[0]
    width = inputs.shape[1]
    if width == 1:
        return [[cell] for cell in column]
    return [column[start : start + width] for start in range(0, len(column), width)]


def by_option(
    value: Callable[[Sequence[str]], Valuation], inputs: Broadcast, fields: object
) -> Result:
    """One row an option: the fields asked for, or a header and all the Greeks."""
    asked = read_fields(fields)
    names = asked or DEFAULT_COLUMNS
    known = [name for name in names if name not in ERRORS]
    if not known:
        return names[0]
    valuation = value(known)
    count = inputs.shape[0] * inputs.shape[1]
    is_lost = valuation.refusals and all(math.isnan(each[0]) for each in valuation.columns.values())
    if count == 1 and is_lost:
        return str(valuation.refusals.fault(0))
    columns = [
        [name] * count if name in ERRORS else _column(name, valuation, inputs) for name in names
    ]
    rows: Table = [list(row) for row in zip(*columns, strict=True)]
    return rows if asked else [list(DEFAULT_COLUMNS), *rows]


def with_header(columns: dict[str, Floats]) -> Table:
    table = np.column_stack(list(columns.values()))
    if len(table) >= MAX_OPTIONS:
        raise CellError(Fault.NUM, f"{len(table):,} rows do not fit on a sheet")
    rows = table.tolist()
    for row, column in np.argwhere(np.isinf(table)):
        rows[row][column] = str(Fault.NA)
    return [list(columns), *rows]


def jumps_within(option: Options) -> list[float]:
    """The years left at each ex-date and event, where one option's boundary jumps."""
    T = option.T.item() * option.is_american().item()
    dates = merged(option.dividends, None, option.events)[:, YEARS]
    return [T - years for years in dates.tolist() if T - years > SAME_TIME]


def boundary_table(option: Options) -> Table:
    """One option's boundary from expiry back to today.

    The times are squares, as the boundary moves like √tau near expiry. Each ex-date and event has
    a row just before it and, if there is room, one just after it, which shows the jump.
    """
    T = float(np.nan_to_num(option.T[0]))
    jumps = jumps_within(option)
    if len(jumps) > MOST_JUMPS:
        raise CellError(Fault.NUM, "the table has no room for every ex-date and event")
    if len(jumps) <= _MOST_SHOWN_TWICE:
        jumps += [tau - _MOMENT for tau in jumps if tau > _MOMENT]
    tau = np.sort([*T * np.linspace(0.0, 1.0, BOUNDARY_ROWS - len(jumps)) ** 2, *jumps])
    found = boundary(option.take(np.zeros(tau.size, np.intp)), tau)
    return with_header({"tau": tau, **found.checked()})


def labelled(labels: Sequence[str], describe: Callable[[], Sequence[Value]]) -> Table:
    """A status row, then label and value rows. It never fails: the status says what is wrong."""
    try:
        status = "ok"
        values = describe()
    except (CellError, InputError) as problem:
        status = str(problem)
        values = [""] * len(labels)
    return [["status", status], *([*row] for row in zip(labels, values, strict=True))]

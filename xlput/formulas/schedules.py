"""Reading the arguments that are tables for all of a formula's options: dividends, curve, events.

Blank rows are passed over.
"""

from collections.abc import Callable, Sequence
from typing import Any

from xlput.formulas import cells
from xlput.formulas.cells import CellError
from xlput.pricing.curve import Curve
from xlput.pricing.schedules import Schedules
from xlput.pricing.validation import schedules
from xlput.pricing.validation.refusals import Fault

_NAMES = ("dividends", "curve", "events")


def _rows(
    name: str, argument: object, read: Callable[[str, Sequence[Any]], Sequence[float]]
) -> schedules.Rows:
    rows = cells.rows_of(name, argument)
    if len(rows) == len(rows[0]) == 1 and cells.number_or_zero(name, rows[0][0]) == 0.0:
        return []
    return [
        None if all(map(cells.is_blank, row)) else read(f"{name}, row {place}:", row)
        for place, row in enumerate(rows, 1)
    ]


def _pairs(name: str, argument: object, figure: str) -> schedules.Rows:
    def read(where: str, row: Sequence[Any]) -> Sequence[float]:
        if len(row) != 2:
            raise CellError(Fault.VALUE, f"{name} needs two columns: years, and {figure}")
        years = cells.number(f"{where} the time", row[0])
        return years, cells.number(f"{where} the {figure}", row[1])

    return _rows(name, argument, read)


def _dividend(where: str, row: Sequence[Any]) -> Sequence[float]:
    if len(row) not in (2, 3):
        raise CellError(
            Fault.VALUE,
            "dividends needs two columns: years, and amount; a third is a share of the spot",
        )
    years = cells.number(f"{where} the time", row[0])
    if len(row) == 2 or cells.is_blank(row[2]):
        return years, cells.number(f"{where} the amount", row[1])
    cash = cells.number_or_zero(f"{where} the amount", row[1])
    return years, cash, cells.number(f"{where} the share", row[2])


def read_curve(argument: object) -> Curve | None:
    return schedules.curve(_pairs("curve", argument, "rate"))


def read_schedules(arguments: dict[str, object]) -> Schedules:
    """Those among a formula's arguments."""
    found = Schedules()
    if (dividends := arguments.get("dividends")) is not None:
        found["dividends"] = schedules.dividends(_rows("dividends", dividends, _dividend))
    if (curve := arguments.get("curve")) is not None:
        found["curve"] = read_curve(curve)
    if (events := arguments.get("events")) is not None:
        found["events"] = schedules.events(_pairs("events", events, "move"))
    return found


def without_schedules(arguments: dict[str, object]) -> dict[str, object]:
    """The others, which describe each option."""
    return {name: cell for name, cell in arguments.items() if name not in _NAMES}

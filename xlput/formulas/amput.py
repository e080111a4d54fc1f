"""The formulas that show the paper's method at work on one put."""

from xlput.formulas import spills, workload
from xlput.formulas.cells import Result, Value
from xlput.formulas.ranges import read_one
from xlput.pricing import inspection
from xlput.pricing.options import Options
from xlput.pricing.schedules import Schedules
from xlput.pricing.validation.doubts import doubts, of_spacing

INFO_LABELS = (
    "method",
    "h",
    "nodes",
    "steps taken",
    "steps rejected",
    "least step",
    "greatest step",
    "solve time (s)",
    "price error estimate",
    "doubts",
)


def _put(cells: dict[str, object]) -> Options:
    return Options.of(**read_one(cells), **Schedules())


def grid(**cells: object) -> Result:
    return spills.with_header(inspection.grid(_put(cells)))


def steps(**cells: object) -> Result:
    return spills.with_header(inspection.steps(_put(cells)))


def info(**cells: object) -> Result:
    def describe() -> list[Value]:
        option = workload.one_option(cells, {})
        method, *figures = inspection.solve(option)
        slips = [*doubts(option), *of_spacing(option)]
        return [method, *map(float, figures), "; ".join(slips) or "none"]

    return spills.labelled(INFO_LABELS, describe)

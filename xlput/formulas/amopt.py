"""AMOPT_INFO: whether to exercise one option, and the prices that it can have."""

import math
from contextlib import suppress
from functools import cache, partial

from xlput.formulas import spills, workload
from xlput.formulas.cells import CellError, Result, Value
from xlput.formulas.schedules import read_schedules, without_schedules
from xlput.pricing import inspection
from xlput.pricing.implied.volatility import price_range
from xlput.pricing.validation.checks import MAX_SIGMA
from xlput.pricing.validation.doubts import doubts
from xlput.pricing.validation.refusals import InputError

INFO_LABELS = (
    "method",
    "exercise now",
    "early-exercise premium",
    "boundary",
    "far boundary",
    "advice",
    "dividends",
    "lowest price",
    "highest price",
    "threshold",
    "doubts",
)
_NO_TABLE = "; too many for AMOPT_BOUNDARY's table, so give it times"


def _level(boundary: float) -> Value:
    return boundary if 0.0 < boundary < math.inf else "none"


def info(**arguments: object) -> Result:
    cells = without_schedules(arguments)
    schedules = cache(partial(read_schedules, arguments))

    def describe() -> list[Value]:
        option = workload.one_option(cells, schedules())
        report = inspection.exercise(option)
        is_crowded = len(spills.jumps_within(option)) > spills.MOST_JUMPS
        return [
            report.method,
            "yes" if report.exercise_now else "no",
            report.premium,
            _level(report.boundary),
            _level(report.far_boundary),
            report.advice,
            report.dividends + _NO_TABLE if is_crowded else report.dividends,
            *("", ""),
            _level(report.threshold),
            "; ".join(doubts(option)) or "none",
        ]

    rows = spills.labelled(INFO_LABELS, describe)
    # The range needs no sigma, and is most wanted where sigma is a failed AMOPT_IV.
    with suppress(CellError, InputError):
        ends = price_range(workload.one_option({**cells, "sigma": MAX_SIGMA}, schedules()))
        for row, (end,) in enumerate(ends, 1 + INFO_LABELS.index("lowest price")):
            rows[row][1] = "" if math.isnan(end) else float(end)
    return rows

"""When to exercise: now, or on the last day before an ex-date."""

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.pricing.engines.engine import Engine
from xlput.pricing.options import DAYS_A_YEAR, Options

_ROUNDING = 1e-12  # of the larger of spot and strike
_LAST_DAY = 1.001 / DAYS_A_YEAR  # with room for a day typed as 0.00274


def ex_date_interval(engine: Engine, options: Options) -> Floats:
    """The spots between which each is exercised just before the next ex-date; infinite if never."""
    ends = np.full((2, len(options)), np.inf)
    rows = options.call & options.is_american() & options.meets_dividend()
    if rows.any():
        calls = options.take(rows)
        tau = np.maximum(calls.T - calls.years_to_ex_date(), 0.0)
        ends[:, rows] = engine.boundary(calls, tau), engine.far_boundary(calls, tau)
    return ends


def pays_before_ex_date(engine: Engine, options: Options) -> Flags:
    """With the spot where it is today."""
    threshold, far = ex_date_interval(engine, options)
    return (threshold < options.S) & (options.S < far)


def is_last_day(options: Options) -> bool:
    """Whether the spot will have dropped before the holder next has a chance to exercise.

    Years alone show that only within a day of the ex-date. A calendar shows it on a Friday too.
    """
    return options.is_last_session or options.years_to_ex_date() <= _LAST_DAY


def is_due(engine: Engine, options: Options, price: Floats, boundary: Floats | None) -> Flags:
    """Whether to exercise today: the one rule behind every front end's answer.

    An option is exercised if it is past its boundary and worth no more than its payoff, since there
    may be a second boundary; or on the last day before an ex-date that is worth exercising for.
    A `boundary` that is not at hand is found only for the options that need it.
    """
    intrinsic = options.intrinsic()
    due = (intrinsic > 0.0) & (price <= intrinsic + _ROUNDING * np.maximum(options.S, options.K))
    if due.any():
        some = options.take(due)
        level = engine.boundary(some, some.T) if boundary is None else boundary[due]
        is_past = np.where(some.call, some.S >= level, some.S <= level)
        due[due] = is_past | (some.T == 0.0)
    if is_last_day(options):
        due |= pays_before_ex_date(engine, options)
    return due

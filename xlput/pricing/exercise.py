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
        tau = np.maximum(calls.T - calls.dividends[0][0], 0.0)
        ends[:, rows] = engine.boundary(calls, tau), engine.far_boundary(calls, tau)
    return ends


def pays_before_ex_date(engine: Engine, options: Options) -> Flags:
    """With the spot where it is today."""
    threshold, far = ex_date_interval(engine, options)
    return (threshold < options.S) & (options.S < far)


def is_last_day(options: Options) -> bool:
    """Whether the spot will have dropped before the holder next has a chance to exercise."""
    return bool(options.dividends) and options.dividends[0][0] <= _LAST_DAY


def is_due(engine: Engine, options: Options, price: Floats, boundary: Floats) -> Flags:
    """Past the boundary and worth no more than the payoff, since there may be a second boundary;
    or on the last day before an ex-date that is worth exercising for."""
    S, intrinsic = options.S, options.intrinsic()
    past = np.where(options.call, S >= boundary, S <= boundary) | (options.T == 0.0)
    due = past & (intrinsic > 0.0) & (price <= intrinsic + _ROUNDING * np.maximum(S, options.K))
    return due | pays_before_ex_date(engine, options) if is_last_day(options) else due

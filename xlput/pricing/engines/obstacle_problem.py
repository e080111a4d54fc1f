"""Options as obstacle problems with a strike of 1: which of them share a solve, and its results."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods import deterministic
from xlput.methods.black_scholes import ROWS
from xlput.methods.compiled import Flags, Floats
from xlput.methods.finite_difference.snapshot import Snapshot
from xlput.methods.finite_difference.timetable import NEAR
from xlput.methods.finite_difference.values import REACH, TAU, coming, evaluate, read
from xlput.methods.lanes import WIDTH
from xlput.pricing.options import Options
from xlput.pricing.runtime import sharing
from xlput.pricing.runtime.cache import SOLVES
from xlput.pricing.runtime.threads import on_all_cores

_NO_VOLATILITY = 1e-7  # a σ√T below this moves no price by over 4e-8 of the spot
# Outside NEAR, the grid reaches this far in ln(S/K) beyond the spot. It serves the spots within as
# much again of the strike, and is widened for the others, as far as floating point allows.
_MARGIN = 16.0
_FARTHEST = 256.0
_MOST_CACHED = 2  # more problems are quicker to solve together than to store one by one
_PROBLEMS_A_JOB = 4 * WIDTH
_DIVIDEND_BYTES = 120  # a tuple of two floats, in a key of the cache


class _Solve(NamedTuple):
    snapshot: Snapshot
    ends: Floats

    @property
    def nbytes(self) -> int:
        return self.snapshot.table.nbytes + self.snapshot.ends.nbytes + self.snapshot.nodes.nbytes


def is_deterministic(options: Options, tau: Floats) -> Flags:
    return options.sigma * np.sqrt(tau) < _NO_VOLATILITY


def reach_for(x: Floats) -> Floats:
    """The REACH of the solve that serves ln(S/K) = x."""
    wide = _MARGIN * (1.0 + np.maximum(np.ceil(np.abs(x) / _MARGIN), 1.0))
    return np.where((NEAR[0] <= x) & (x <= NEAR[1]), 0.0, wide)


def _pose(o: Options, tau: Floats, reach: Floats, fineness: float) -> Floats:
    """A row for each option, as `evaluate` takes it."""
    model = np.where(o.call, 1.0, -1.0), o.r, o.sigma, o.q, o.is_american(), 0.0 * tau + fineness
    return np.array([*model, tau, o.T, np.where(o.meets_dividend(), o.K, 1.0), reach]).T.copy()


def _is_representable(options: Options, reach: Floats) -> Flags:
    amounts = [0.0, *(amount * math.exp(-_FARTHEST) for _, amount in options.dividends)]
    largest = np.maximum.accumulate(amounts)[options.dividends_met()]
    return (largest < options.K) & (reach <= _FARTHEST)


def solve(
    options: Options, tau: Floats, reach: Floats, fineness: float = 1.0, has_tangents: bool = False
) -> tuple[Floats, Floats]:
    """The rows of `black_scholes` per unit of strike, and the two ends of the exercise interval.

    They are NaN for an option beyond the range of floating point.
    """
    rows = np.flatnonzero(_is_representable(options, reach))
    posed = _pose(options, tau, reach, fineness)[rows]
    schedule = options.schedule()
    # Neighbours share a step, so they should be alike: in kind, life and reach, before all else.
    order, starts = sharing.by_solve(posed[:, 0], posed[:, TAU], posed[:, REACH], *posed.T)
    rows = rows[order]
    problems = posed[order[starts[:-1]]]
    spots = options.S[rows] / options.K[rows]
    values = np.zeros((rows.size, ROWS))
    ends = np.empty((len(problems), 2))

    def run(first: int) -> None:
        job = slice(first, first + _PROBLEMS_A_JOB)
        bounds = starts[first:]
        evaluate(problems[job], schedule, has_tangents, bounds, spots, values, ends[job])

    def run_cached(i: int) -> None:
        def solved() -> _Solve:
            none = np.zeros(2, np.intp)
            found = np.empty((1, 2))
            one = problems[i : i + 1]
            return _Solve(evaluate(one, schedule, has_tangents, none, spots, values, found), found)

        key = problems[i].tobytes(), options.dividends, has_tangents
        snapshot, ends[i] = SOLVES.fetch(key, solved, _DIVIDEND_BYTES * len(schedule))
        some = slice(starts[i], starts[i + 1])
        read(problems[i], snapshot, spots[some], values[some])

    if len(problems) <= _MOST_CACHED:
        for i in range(len(problems)):
            run_cached(i)
    else:
        on_all_cores(run, range(0, len(problems), _PROBLEMS_A_JOB))
    found = np.full((ROWS + 2, len(options)), np.nan)
    found[:ROWS, rows], found[ROWS:, rows] = values.T, np.repeat(ends, np.diff(starts), axis=0).T
    return found[:ROWS], found[ROWS:]


def deterministic_intervals(options: Options, tau: Floats) -> Floats:
    """The ends of the exercise intervals over the strike, where there is no volatility."""
    ends = np.empty((2, len(options)))
    schedule = options.schedule()
    posed = _pose(options, tau, 0.0 * tau, 1.0)
    for rows in sharing.groups(*posed.T.copy()):
        sign, r, _, q, *_ = problem = posed[rows[0]]
        dates, amounts = coming(problem, schedule)
        if dates.size:
            contract = bool(sign > 0.0), 1.0, r, tau[rows[0]], q
            near, far = deterministic.exercise_interval(contract, dates, amounts)
        else:  # two boundaries, between which exercise earns more than holding
            near, far = 1.0, r / q
        ends[0, rows], ends[1, rows] = near, far
    return ends

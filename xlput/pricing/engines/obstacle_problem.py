"""Options as obstacle problems with a strike of 1: which of them share a solve, and its results."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods import deterministic
from xlput.methods.black_scholes import ROWS, VEGA
from xlput.methods.compiled import Flags, Floats
from xlput.methods.finite_difference.snapshot import Snapshot
from xlput.methods.finite_difference.values import (
    CUTOFF,
    FINENESS,
    NEAR_HIGH,
    NEAR_LOW,
    REACH,
    SPARSE_FINENESS,
    SPARSE_YEARS,
    evaluate,
    read,
)
from xlput.methods.lanes import WIDTH
from xlput.methods.periods import SIGN, TAU
from xlput.pricing.options import SAME_TIME, Options
from xlput.pricing.problems import escrow, pose
from xlput.pricing.runtime import sharing
from xlput.pricing.runtime.cache import SOLVES
from xlput.pricing.runtime.threads import on_all_cores

_NO_VOLATILITY = 1e-7  # a σ√T below this moves no price by over 4e-8 of the spot
# The interval of x that holds nearly every spot that is priced. A solve for it alone needs half the
# nodes, since it can leave out the kinks near a spot of zero.
NEAR = (-0.7, 2.0)
# The fineness of a search's first solves. Each serves x from its own spot to the strike, and
# _BESIDE beyond them.
ROUGH = 0.5
_BESIDE = 0.02
# Outside NEAR, the grid reaches this far in ln(S/K) beyond the spot. It serves the spots within as
# much again of the strike, and is widened for the others, as far as floating point allows.
_MARGIN = 16.0
_FARTHEST = 256.0
# A price is found as the payoff plus a time value. Where a European call's payoff exceeds both its
# forward and its strike by more than this, rounding swamps that sum.
_MOST_PAYOFF = 1e7
_MOST_CACHED = 2  # more problems are quicker to solve together than to store one by one
_OBJECT_BYTES = 1_500  # a cached solve's tuples of floats, and the owners of its arrays
_PROBLEMS_A_JOB = 4 * WIDTH
# Rough times for one thread: a solve's fixed part, one stage, and one spot.
_SOLVE_SECONDS = 2e-5
_STAGE_SECONDS = 4e-5
_READ_SECONDS = 1e-6
_ALONE = 5.0  # how many times as long a solve takes with no others beside it
# How rate times years adds stages and, if the rate is negative, work to each.
_RATE_A_STAGE = 2.0
_FINER_A_RATE = 30.0
_MOST_FINER = 8.0


class _Solve(NamedTuple):
    snapshot: Snapshot
    ends: Floats

    @property
    def nbytes(self) -> int:
        arrays = self.snapshot.table, self.snapshot.ends, self.snapshot.nodes, self.ends
        return _OBJECT_BYTES + sum(each.nbytes for each in arrays)


def is_deterministic(options: Options, tau: Floats) -> Flags:
    """Whether next to no variance is left in the last `tau` years."""
    std_dev = options.diffusion() * np.sqrt(tau)
    if options.events:
        before = options.replace(T=options.T - tau - 2.0 * SAME_TIME).event_variance()
        to_come = options.move_scale() * np.sqrt(options.event_variance() - before)
        std_dev = np.hypot(std_dev, to_come)
    return std_dev < _NO_VOLATILITY


def reach_for(x: Floats) -> Floats:
    """The REACH of the solve that serves a spot whose risky part is e^x strikes."""
    wide = _MARGIN * (1.0 + np.maximum(np.ceil(np.abs(x) / _MARGIN), 1.0))
    return np.where((NEAR[0] <= x) & (x <= NEAR[1]), 0.0, wide)


def _places(o: Options) -> Floats:
    """Today's spots, in x."""
    return np.log(o.S - escrow(o)[0]) - np.log(o.K)


def reach_for_spots(o: Options) -> Floats:
    return reach_for(_places(o))


def _pose(
    o: Options, tau: Floats, reach: Floats, fineness: float, cutoff: Floats | None = None
) -> Floats:
    """A row for each option, as `evaluate` takes it. Without cash, one solve serves any strike."""
    posed = pose(o, tau, unit=np.where(o.meets_cash(), o.K, 1.0), spare=5)
    posed[:, FINENESS] = fineness
    posed[:, REACH] = reach
    posed[:, NEAR_LOW], posed[:, NEAR_HIGH] = NEAR
    if fineness == ROUGH:
        x = _places(o)
        posed[:, NEAR_LOW] = np.minimum(x, 0.0) - _BESIDE
        posed[:, NEAR_HIGH] = np.maximum(x, 0.0) + _BESIDE
    posed[:, CUTOFF] = math.inf if cutoff is None else cutoff
    return posed


def _is_representable(options: Options, reach: Floats) -> Flags:
    amounts = [0.0, *(each.cash * math.exp(-_FARTHEST) for each in options.dividends)]
    largest = np.maximum.accumulate(amounts)[options.dividends_met()]
    return (largest < options.K) & (reach <= _FARTHEST) & ~_is_swamped(options)


def _is_swamped(o: Options) -> Flags:
    rows = o.call & ~o.is_american()
    if rows.any():
        kept = o.share_kept() * np.exp(-o.q * o.T)
        rows &= (o.S / _MOST_PAYOFF > o.K) & (kept < 1.0 / _MOST_PAYOFF)
    return rows


def solve(
    options: Options,
    tau: Floats,
    reach: Floats,
    fineness: float = 1.0,
    has_tangents: bool = False,
    cutoff: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The rows of `black_scholes` per unit of strike, and the two ends of the exercise interval.

    They are NaN for an option beyond the range of floating point.
    """
    rows = np.flatnonzero(_is_representable(options, reach))
    posed = _pose(options, tau, reach, fineness, cutoff)[rows]
    schedule = options.schedule()
    # Neighbours share a step, so they should be alike: in kind, life and reach, before all else.
    order, starts = sharing.by_solve(posed[:, SIGN], posed[:, TAU], posed[:, REACH], *posed.T)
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

        key = problems[i].tobytes(), schedule.tobytes(), has_tangents
        snapshot, ends[i] = SOLVES.fetch(key, solved, schedule.nbytes)
        some = slice(starts[i], starts[i + 1])
        read(snapshot, cutoff is not None, spots[some], values[some])

    if len(problems) <= _MOST_CACHED:
        for i in range(len(problems)):
            run_cached(i)
    else:
        on_all_cores(run, range(0, len(problems), _PROBLEMS_A_JOB))
    found = np.full((ROWS + 2, len(options)), np.nan)
    found[:ROWS, rows], found[ROWS:, rows] = values.T, np.repeat(ends, np.diff(starts), axis=0).T
    return found[:ROWS], found[ROWS:]


def chance_of_exercise(options: Options, cutoff: Floats, fineness: float) -> Floats:
    """That it becomes best within `cutoff` years. An ex-date at that moment counts."""
    return solve(options, options.T, reach_for_spots(options), fineness, True, cutoff)[0][VEGA]


def deterministic_intervals(options: Options, tau: Floats) -> Floats:
    """The ends of the exercise intervals over the strike, where there is no volatility."""
    ends = np.empty((2, len(options)))
    schedule = options.schedule()
    posed = _pose(options, tau, 0.0 * tau, 1.0)
    for rows in sharing.groups(*posed.T.copy()):
        ends[0, rows], ends[1, rows] = deterministic.exercise_interval(posed[rows[0]], schedule)
    return ends


def solving_seconds(options: Options) -> float:
    """About how long one thread would take over the prices, with the cache empty."""
    o = options
    strikes = np.where(o.meets_cash(), o.K, 1.0)
    columns = o.call.astype(float), strikes, o.r, o.sigma, o.T, o.q, o.style.astype(float)
    solves = options.take(sharing.distinct(*columns))
    r, q = solves.put_rates()
    sigma = solves.diffusion()
    T = solves.T
    stages = solves.period_count().astype(np.float64)
    # A boundary costs more the further the drift carries it, in units of the diffusion.
    travel = np.abs(r - q) * np.sqrt(T / stages) / np.maximum(sigma, 1e-9)
    effort = np.where(solves.is_never_exercised(), 0.5, 1.0 + np.minimum(travel, 5.0) ** 2)
    effort *= np.where(r < 0.0, np.minimum(2.0 - _FINER_A_RATE * r * T, _MOST_FINER), 1.0)
    effort *= np.where(solves.dividends_met() * SPARSE_YEARS < T, SPARSE_FINENESS**2, 1.0)
    stages += np.maximum(np.abs(r), np.abs(q)) * T / _RATE_A_STAGE
    stages += 2.0 * np.log1p(solves.sigma**2 * T)  # a kink outgrows its grid
    solving = _SOLVE_SECONDS + _STAGE_SECONDS * stages * effort
    return float(max(solving.sum(), _ALONE * solving.max())) + len(options) * _READ_SECONDS

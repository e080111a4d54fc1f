"""Prices, Greeks and exercise intervals: the entry point of the method."""

import math

import numpy as np

from xlput.methods.black_scholes import DELTA, GAMMA, PRICE, RHO, SPEED, THETA, VEGA
from xlput.methods.compiled import Floats, Indices, kernel, routine, subroutine
from xlput.methods.finite_difference import ex_date
from xlput.methods.finite_difference.model import Model, has_free_boundary, payoff
from xlput.methods.finite_difference.snapshot import (
    PLAIN_ROWS,
    SPOT,
    TANGENT_ROWS,
    Point,
    Snapshot,
    count_below,
    point_at,
)
from xlput.methods.finite_difference.solver import go_back
from xlput.methods.finite_difference.timetable import Stage, stages
from xlput.methods.lanes import WIDTH

# A problem is a row of these, after the fields of its `Model`: an option as it will stand with TAU
# of its T years left. Dividends are divided by K. The grid covers ln S within ±REACH, or NEAR if 0.
TAU, T, K, REACH = range(len(Model._fields), len(Model._fields) + 4)

SAME_TIME = 1e-12  # two times this close, in years, differ only by rounding
_HORIZON = 20.0  # what lies past this many 1/r (for a call, 1/q) is discounted to under 3e-9
_FINEST = 4.0
_FOR_TAILS, _FOR_MEETING = 0.5, 15.0  # more fineness, for a unit of rate times years
_FOR_DIVIDENDS, _MOST_FOR_DIVIDENDS = 12.0, 1.8  # a large one leaves a sharp kink
_LEAST_VALUE = 1e-300  # inside the continuation region
_SOONEST = 1e-30  # years; the steps to an earlier ex-date would underflow
_SPARSE_FINENESS = 1.5  # with ex-dates sparse or absent, one long stage bears the whole error
_SPARSE_YEARS = 2.0
# The fineness doubles as σ√T crosses this range, and the price curves in the widest cells.
_FAR_STD_DEVS = (6.0, 10.0)


@routine
def _model(problem: Floats) -> Model:
    return Model(problem[0], problem[1], problem[2], problem[3], problem[4] > 0.0, problem[5])


@kernel
def coming(problem: Floats, schedule: Floats) -> tuple[Floats, Floats]:
    """The dates and amounts of its dividends. An ex-date of 0 is about to pass."""
    passed = problem[T] - problem[TAU]
    count = 0
    now = passed + SAME_TIME if passed > 0.0 else 0.0
    dates = np.empty(len(schedule))
    amounts = np.empty(len(schedule))
    for i in range(len(schedule)):
        years = schedule[i, 0]
        if passed - SAME_TIME <= years <= problem[T] + SAME_TIME:
            dates[count] = min(years - passed, problem[TAU]) if years > now else 0.0
            amounts[count] = schedule[i, 1] / problem[K]
            count += 1
    return dates[:count], amounts[:count]


@routine
def _extra_fineness(model: Model, T: float) -> float:
    """What negative discounting calls for: it magnifies the price's tails, and their errors.

    Two boundaries can also meet, near S = √(r/q), and the error made there does not extrapolate
    away. Neither matters if the drift towards the exercise region is strong.
    """
    sign = model.sign
    r = model.r
    sigma = model.sigma
    q = model.q
    growth = -(q if sign > 0.0 else r)
    drift = sign * (q - r) - 0.5 * sigma**2
    if growth <= 0.0:
        return 0.0
    if not has_free_boundary(model):
        return _FOR_TAILS * growth * T
    return 0.0 if drift > 2.0 * sigma * math.sqrt(growth) else _FOR_MEETING * math.sqrt(r * q) * T


@subroutine
def _timetable(problem: Floats, schedule: Floats) -> tuple[list[Stage], float]:
    """Its stages, and the amount of a dividend that is about to pass, or 0."""
    model = _model(problem)
    tau = problem[TAU]
    dates, amounts = coming(problem, schedule)
    sign, r, sigma, q, american, fineness = model
    discount = q if sign > 0.0 else r
    if american and discount * tau > _HORIZON:
        tau = _HORIZON / discount
    first, last = int(dates.size > 0 and dates[0] == 0.0), dates.size
    while last > first and dates[last - 1] > tau:
        last -= 1
    for i in range(first, last):
        dates[i] = min(max(dates[i], _SOONEST), tau)
    least = _SPARSE_FINENESS if (last - first) * _SPARSE_YEARS < tau else 1.0
    for amount in amounts:
        least = max(least, min(1.0 + _FOR_DIVIDENDS * amount, _MOST_FOR_DIVIDENDS))
    fineness *= min(least + _extra_fineness(model, tau), _FINEST)
    far = (sigma * math.sqrt(tau) - _FAR_STD_DEVS[0]) / (_FAR_STD_DEVS[1] - _FAR_STD_DEVS[0])
    model = Model(sign, r, sigma, q, american, fineness * (1.0 + min(max(far, 0.0), 1.0)))
    found = stages(model, tau, dates[first:last], amounts[first:last], problem[REACH])
    return found, amounts[0] if first else 0.0


@routine
def _beside_boundary(model: Model, snapshot: Snapshot, S: float, found: Point) -> Point:
    """In the two or three cells beside a boundary, a polynomial may not vanish where the boundary
    is. So the values there are joined to those of smooth pasting, which gives gamma exactly."""
    end = count_below(snapshot.ends, math.log(S), 0)
    if end % 2 == 0:  # outside every span; at expiry there is none
        return found
    for side in range(end - 1, end + 1):
        inward = 1 - 2 * (side % 2)
        B = math.exp(snapshot.ends[side])
        node = snapshot.table[SPOT, snapshot.nodes[side] + inward]
        share = (S - B) / (node - B)
        if 0.0 < B < math.inf and share < 1.0:
            share = max(share, 0.0)
            clear = point_at(snapshot, node)
            gamma = 2.0 * model.sign * (model.q * B - model.r) / (model.sigma * B) ** 2
            steepest = min(found.slope / clear.slope, gamma * (S - B) / clear.slope)
            return Point(
                max(found.value, share * share * clear.value, _LEAST_VALUE),
                clear.slope * (min(steepest, 1.0) if steepest > share else share),
                gamma + share * (clear.gamma - gamma),
                clear.speed,
                share * clear.vega,
                share * clear.rho,
            )
    return found


@kernel
def read(problem: Floats, snapshot: Snapshot, spots: Floats, values: Floats) -> None:
    """Write the rows of `black_scholes` for each spot, as a row of `values`, which holds zeros.

    Theta comes from the Black-Scholes equation (1), so the ex-dates draw nearer with the expiry.
    """
    model = _model(problem)
    sign, r, sigma, q, american, _ = model
    for i in range(spots.size):
        S = spots[i]
        out = values[i]
        point = _beside_boundary(model, snapshot, S, point_at(snapshot, S))
        intrinsic = payoff(model, S)
        side = sign if intrinsic > 0.0 else 0.0
        if point.value > (0.0 if american else -intrinsic):
            gamma = max(point.gamma, 0.0) if sign > 0.0 else point.gamma  # a put can be concave
            drift_terms = side * (q * S - r) + r * point.value - (r - q) * S * point.slope
            out[PRICE] = intrinsic + point.value
            out[DELTA] = sign * max(sign * (side + point.slope), 0.0)
            out[GAMMA], out[SPEED], out[VEGA], out[RHO] = gamma, point.speed, point.vega, point.rho
            out[THETA] = drift_terms - 0.5 * sigma * sigma * (S * gamma) * S
        elif american:
            out[PRICE], out[DELTA] = intrinsic, side


@subroutine
def _exercise_interval(model: Model, snapshot: Snapshot, amount: float) -> tuple[float, float]:
    if amount > 0.0:
        return ex_date.exercise_interval(model, snapshot, amount)
    ends = snapshot.ends
    none = model.sign * math.inf
    near, far = (1, 2) if model.sign > 0.0 else (ends.size - 2, ends.size - 3)
    near_end = ends[near] if ends.size else 0.0
    far_end = ends[far] if ends.size > 2 else none
    return math.exp(near_end), math.exp(far_end)


@kernel
def evaluate(
    problems: Floats,
    schedule: Floats,
    has_tangents: bool,
    starts: Indices,
    spots: Floats,
    values: Floats,
    ends: Floats,
) -> Snapshot:
    """Solve the problems, `read` each at its spots, and return the last one's snapshot.

    Problem i has the spots from starts[i] to starts[i + 1]. Its row of `ends` gets the near and far
    end of the exercise interval nearest the strike: 0 or ∞ for none. `schedule` has a row of years
    and amount for each dividend. Without tangents, vega and rho are 0.
    """
    for first in range(0, len(problems), WIDTH):
        lanes = range(first, min(first + WIDTH, len(problems)))
        posed = [_timetable(problems[i], schedule) for i in lanes]
        rows = TANGENT_ROWS if has_tangents else PLAIN_ROWS
        snapshots = go_back([timetable for timetable, _ in posed], rows)
        for i in lanes:
            snapshot = snapshots[i - first]
            _, amount = posed[i - first]
            some = slice(starts[i], starts[i + 1])
            read(problems[i], snapshot, spots[some], values[some])
            ends[i, 0], ends[i, 1] = _exercise_interval(_model(problems[i]), snapshot, amount)
    return snapshot

"""Going back through an ex-date, by (3): V(S) becomes V(max(S − D, 0)) or the payoff."""

import math

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, subroutine
from xlput.methods.finite_difference.model import Model, payoff, payoff_gain
from xlput.methods.finite_difference.snapshot import (
    IN_R,
    IN_SIGMA,
    SPOT,
    TANGENT_ROWS,
    VALUE,
    Point,
    Snapshot,
    X,
    count_below,
    interpolate,
    point_at,
)
from xlput.methods.finite_difference.timetable import Stage

_MOST_ROUNDS = 60
_PRECISION = 1e-9  # of a crossing, as a share of the cell that holds it
_BESIDE = 1e-4  # of a cell: how far from a kink its two sides are sampled


@no_refcount
def _if_held(model: Model, later: Point, S: float, amount: float) -> float:
    """The time value of holding through a dividend. It is negative where exercise is better."""
    value = max(later.value, 0.0) if model.american else later.value
    return value + payoff_gain(model, S, amount)


@no_refcount
def _before_drop(stage: Stage, later: Point, S: float) -> tuple[float, float, float]:
    """The time value at the spot S, and the tangents (9), given the point that S drops to."""
    model = stage.model
    amount = stage.amount
    value = _if_held(model, later, S, amount)
    if model.american and value <= 0.0 and payoff(model, S) > 0.0:
        return 0.0, 0.0, 0.0
    # S ∂V/∂S − V of the payoff after the drop, in which the large terms cancel.
    of_payoff = model.sign * (amount + 1.0) if payoff(model, S - amount) > 0.0 else 0.0
    of_payoff = of_payoff if S > amount else -payoff(model, 0.0)
    in_r = later.rho + stage.length * (of_payoff + S * later.slope - later.value - model.sign)
    return (max(value, 0.0) if model.american else value), later.vega, in_r


@subroutine
def sample(stage: Stage, after: Snapshot, x: Floats, anchors: list[float], rows: int) -> Floats:
    """The table of the nodes x: their spots at the stage's start, and their values at its end."""
    table = np.empty((rows, x.size))
    growth = math.exp((stage.model.r - stage.model.q) * stage.length)
    above = 0
    for i in range(x.size):
        table[X, i], table[SPOT, i] = x[i], math.exp(x[i])
    for i in range(x.size):
        S = table[SPOT, i] * growth
        dropped = math.log(S - stage.amount) if S > stage.amount else -math.inf
        above = count_below(after.table[X], dropped, above)
        later = interpolate(after, S - stage.amount, dropped, above)
        table[VALUE, i], in_sigma, in_r = _before_drop(stage, later, S)
        if rows == TANGENT_ROWS:
            table[IN_SIGMA, i], table[IN_R, i] = in_sigma, in_r
    # At a kink the tangents jump, and its node takes their mean over its two cells.
    for anchor in anchors:
        i = count_below(x, anchor, 0)
        if rows == TANGENT_ROWS and 0 < i < x.size - 1 and x[i] == anchor:
            table[IN_SIGMA, i] = table[IN_R, i] = 0.0
            for cell in (x[i - 1] - anchor, x[i + 1] - anchor):
                S = math.exp(anchor + _BESIDE * cell) * growth
                _, in_sigma, in_r = _before_drop(stage, point_at(after, S - stage.amount), S)
                table[IN_SIGMA, i] += in_sigma * abs(cell) / (x[i + 1] - x[i - 1])
                table[IN_R, i] += in_r * abs(cell) / (x[i + 1] - x[i - 1])
    return table


@subroutine
def _crossing(model: Model, after: Snapshot, amount: float, kept: float, exercised: float) -> float:
    """The spot between two others at which holding and exercise are worth the same.

    Newton's method, inside a bracket.
    """
    S = 0.5 * (kept + exercised)
    precision = _PRECISION * abs(kept - exercised)
    for _ in range(_MOST_ROUNDS):
        later = point_at(after, S - amount)
        value = _if_held(model, later, S, amount)
        kept, exercised = (kept, S) if value < 0.0 else (S, exercised)
        step = -value / (later.slope - (S - amount < 1.0))
        if not min(kept, exercised) <= S + step <= max(kept, exercised):
            step = 0.5 * (kept + exercised) - S
        S += step
        if abs(step) <= precision:
            break
    return S


@subroutine
def exercise_interval(model: Model, after: Snapshot, amount: float) -> tuple[float, float]:
    """The spots between which a call is exercised just before the drop; infinite if never.

    A call's price is convex, so there is one such interval at most.
    """
    if after.table.size == 0:  # at expiry
        return 1.0, np.inf
    near = np.inf
    previous = 1.0
    for node in range(after.table.shape[1]):
        S = after.table[SPOT, node] + amount
        if S > 1.0:
            pays = after.table[VALUE, node] + payoff_gain(model, S, amount) < 0.0
            if pays and near == np.inf:
                near = _crossing(model, after, amount, previous, S)
            elif near < np.inf and not pays:
                return near, _crossing(model, after, amount, S, previous)
            previous = S
    return near, np.inf

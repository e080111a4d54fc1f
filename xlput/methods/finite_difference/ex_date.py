"""From one stage back to the end of the one before: through an ex-date, by (3), if there is one.

Here S is the risky part of the spot.
"""

import math

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, subroutine
from xlput.methods.finite_difference.model import (
    Drop,
    Model,
    is_dividend,
    payoff,
    payoff_gain,
    risky_after,
    risky_before,
)
from xlput.methods.finite_difference.snapshot import (
    CONTINUES,
    IN_R,
    IN_SIGMA,
    SPOT,
    TANGENT_ROWS,
    VALUE,
    Point,
    Snapshot,
    X,
    count_below,
    exercised,
    interpolate,
    point_at,
)
from xlput.methods.finite_difference.timetable import Stage
from xlput.methods.functions import exp
from xlput.methods.lanes import WIDTH, load, store

_MOST_ROUNDS = 60
_PRECISION = 1e-9  # of a crossing, as a share of the cell that holds it
_BESIDE = 1e-4  # of a cell: how far from a kink its two sides are sampled


@no_refcount
def _if_held(model: Model, later: Point, S: float, drop: Drop) -> float:
    """The time value of holding through a dividend. It is negative where exercise is better."""
    value = max(later.value, 0.0) if model.american else later.value
    return value + payoff_gain(model, drop, S + drop.escrow)


@no_refcount
def _in_sigma(stage: Stage, later: Point) -> float:
    """Or the chance that stands in its place, where the option is held through the drop."""
    if stage.reaches_cutoff:
        return 1.0 if later.continues or is_dividend(stage.drop) else 0.0
    return later.vega


@no_refcount
def _in_r(stage: Stage, after: Snapshot, later: Point, S: float) -> float:
    """(9)."""
    model = stage.model
    drop = stage.drop
    if stage.is_event:
        return later.rho
    # S ∂V/∂S − V of the payoff after the drop, in which the large terms cancel.
    dropped = risky_after(drop, S)
    of_payoff = 0.0
    if dropped <= 0.0:
        of_payoff = -payoff(model, after.escrow.amount)
    elif payoff(model, dropped + after.escrow.amount) > 0.0:
        of_payoff = model.sign * (drop.risky_cash + 1.0 - after.escrow.amount)
    of_time_value = S * (1.0 - drop.share) * later.slope - later.value
    of_growth = stage.length * (of_payoff + of_time_value - model.sign * (1.0 - drop.escrow))
    of_escrow = model.sign * after.escrow.in_r * drop.share / (1.0 - drop.share)
    return later.rho + of_growth - of_escrow


@no_refcount
def _before_drop(
    stage: Stage, after: Snapshot, later: Point, S: float
) -> tuple[float, float, float]:
    """The time value at S and its tangents, given the point that S drops to."""
    model = stage.model
    value = _if_held(model, later, S, stage.drop)
    if model.american and value <= 0.0 and payoff(model, S + stage.drop.escrow) > 0.0:
        is_tie = value == 0.0 and stage.carries_chance  # in which nobody need exercise
        return 0.0, (_in_sigma(stage, later) if is_tie else 0.0), 0.0
    value = max(value, 0.0) if model.american else value
    return value, _in_sigma(stage, later), _in_r(stage, after, later, S)


@subroutine
def at_zero(stage: Stage, after: Snapshot, table: Floats) -> Point:
    """At the stage's start, where the spot has no risky part. `table` is the stage's solution."""
    if stage.escrow.amount > 0.0:  # no dividend takes the spot there, so the lowest node will do
        rho = table[IN_R, 0] if len(table) == TANGENT_ROWS else 0.0
        vega = table[IN_SIGMA, 0] if len(table) == TANGENT_ROWS else 0.0
        return Point(table[VALUE, 0], 0.0, 0.0, 0.0, vega, rho, table[CONTINUES, 0] > 0.0)
    # A spot of zero stays there, so a put is its strike, paid when that is worth most.
    model = stage.model
    later = after.at_zero
    vega = _in_sigma(stage, later)
    if model.sign > 0.0:
        return Point(0.0, 0.0, 0.0, 0.0, vega, 0.0, True)
    years = 0.0 if stage.is_event else stage.length
    discount = math.exp(-model.r * years)
    value = math.expm1(-model.r * years) + later.value * discount
    if model.american and value <= 0.0:
        return exercised() if value < 0.0 else Point(0.0, 0.0, 0.0, 0.0, vega, 0.0, True)
    rho = (later.rho - years * (1.0 + later.value)) * discount
    return Point(value, 0.0, 0.0, 0.0, vega, rho, True)


@no_refcount
def _place_nodes(table: Floats, x: Floats) -> None:
    """The last block of spots runs on into the next rows, which are filled later."""
    for i in range(x.size):
        table[X, i] = x[i]
    for i in range(0, x.size, WIDTH):
        store(table[SPOT], i, exp(load(table[X], i)))


@subroutine
def sample(stage: Stage, after: Snapshot, x: Floats, anchors: list[float], rows: int) -> Floats:
    """The table of the nodes x: their spots at the stage's start, and their values at its end."""
    table = np.empty((rows, x.size))
    growth = math.exp((stage.model.r - stage.model.q) * stage.length)
    above = 0
    _place_nodes(table, x)
    for i in range(x.size):
        S = table[SPOT, i] * growth
        dropped = risky_after(stage.drop, S)
        place = math.log(dropped) if dropped > 0.0 else -math.inf
        above = count_below(after.table[X], place, above)
        later = interpolate(after, dropped, place, above)
        table[VALUE, i], in_sigma, in_r = _before_drop(stage, after, later, S)
        if rows == TANGENT_ROWS:
            table[IN_SIGMA, i], table[IN_R, i] = in_sigma, in_r
    # At a kink the tangents jump, and its node takes their mean over its two cells.
    for anchor in anchors:
        i = count_below(x, anchor, 0)
        if rows == TANGENT_ROWS and 0 < i < x.size - 1 and x[i] == anchor:
            table[IN_SIGMA, i] = table[IN_R, i] = 0.0
            for cell in (x[i - 1] - anchor, x[i + 1] - anchor):
                S = math.exp(anchor + _BESIDE * cell) * growth
                later = point_at(after, risky_after(stage.drop, S))
                _, in_sigma, in_r = _before_drop(stage, after, later, S)
                table[IN_SIGMA, i] += in_sigma * abs(cell) / (x[i + 1] - x[i - 1])
                table[IN_R, i] += in_r * abs(cell) / (x[i + 1] - x[i - 1])
    return table


@subroutine
def _crossing(model: Model, after: Snapshot, drop: Drop, kept: float, taken: float) -> float:
    """The spot, between one that is kept and one that is exercised, at which the two are equal.

    Newton's method, inside a bracket.
    """
    S = 0.5 * (kept + taken)
    precision = _PRECISION * abs(kept - taken)
    for _ in range(_MOST_ROUNDS):
        dropped = risky_after(drop, S)
        later = point_at(after, dropped)
        value = _if_held(model, later, S, drop)
        kept, taken = (kept, S) if value < 0.0 else (S, taken)
        of_payoff = 1.0 if dropped + after.escrow.amount < 1.0 else drop.share
        step = -value / ((1.0 - drop.share) * later.slope - of_payoff)
        if not min(kept, taken) <= S + step <= max(kept, taken):
            step = 0.5 * (kept + taken) - S
        S += step
        if abs(step) <= precision:
            break
    return S


@subroutine
def exercise_interval(model: Model, after: Snapshot, drop: Drop) -> tuple[float, float]:
    """The spots between which a call is exercised just before the drop; infinite if never.

    A call's price is convex, so there is one such interval at most.
    """
    strike = 1.0 - drop.escrow
    if after.table.size == 0:  # at expiry
        return strike, np.inf
    near = np.inf
    previous = strike
    for node in range(after.table.shape[1]):
        S = risky_before(drop, after.table[SPOT, node])
        if S > strike:
            pays = after.table[VALUE, node] + payoff_gain(model, drop, S + drop.escrow) < 0.0
            if pays and near == np.inf:
                near = _crossing(model, after, drop, previous, S)
            elif near < np.inf and not pays:
                return near, _crossing(model, after, drop, S, previous)
            previous = S
    return near, np.inf

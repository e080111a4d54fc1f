"""How an option's life is cut into stages, and each stage into steps."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, routine, subroutine
from xlput.methods.finite_difference.kinks import NARROWEST
from xlput.methods.finite_difference.model import Model, fastest_rate, has_free_boundary

_LONGEST = 8.0  # the most that any rate times a stage's length may come to
# Beside an exercise boundary is a layer of steep change. Once the drift has carried the nodes this
# many times its width, the solution in it no longer depends on earlier steps.
_SETTLED = 24.0
_PATH_WIDTHS = 40.0  # the most widths into which a boundary's path through the grid is cut
_SOON = 0.1  # of a stage's length
_JUST_BACK = 0.06
_MOST_FINER = 3.0
_USUAL_BOUNDARY = 0.75

# The interval of x that holds nearly every spot that is priced. A solve for it alone needs half the
# nodes, since it can leave out the kinks near a spot of zero.
NEAR = (-0.7, 2.0)
_STRAY = 4.5  # the standard deviations by which such a spot is followed
_WIDE = 32.0

# Steps on the coarse grid: a least number, and more for each unit of what makes a stage hard.
_STEPS = 13.0
_STEPS_A_STD_DEV = 12.0  # of σ√t, up to _MOST_STD_DEV
_MOST_STD_DEV = 5.0
_STEPS_FOR_BOUNDARIES = 5.0
_STEPS_FOR_FRESH_BOUNDARIES = 10.0
_STEPS_A_WIDTH = 4.0  # of a boundary's path
_STEPS_A_RATE = 60.0  # of rate times length, up to _MOST_RATE
_MOST_RATE = 2.0


class Stage(NamedTuple):
    """An interval of time that one grid serves."""

    model: Model
    start: float  # years from today
    length: float
    amount: float  # of the dividend at its end; 0 if there is none
    tau: float  # years from its start to expiry
    low: float  # the interval of x that its grid covers
    high: float


@routine
def _layer(model: Model) -> float:
    """The width beside a boundary in which diffusion balances drift and discounting.

    It is σ²/2|r − q| for drift alone, and σ/√(2r) for discounting alone.
    """
    drift = abs(model.r - model.q)
    variance = model.sigma**2
    discount = max(min(model.r, model.q), 0.0)
    return max(variance / (drift + math.sqrt(drift**2 + 2.0 * variance * discount)), NARROWEST)


@routine
def is_fresh(stage: Stage) -> bool:
    """Whether the stage starts so soon that no later diffusion smooths its boundaries."""
    return stage.start < _SOON * stage.length


@routine
def path_width(model: Model, length: float) -> float:
    """The least width resolved along the path of a boundary, past which the nodes drift."""
    return abs(model.r - model.q) * length / _PATH_WIDTHS


@routine
def boundary_width(model: Model, length: float) -> float:
    """The width resolved all along the path of a boundary."""
    width = min(_layer(model), model.sigma * math.sqrt(length))
    return max(width, path_width(model, length), NARROWEST)


@routine
def _stage_length(model: Model, done: float, left: float) -> float:
    """How much of the time `left` to the previous ex-date, or today, one grid can serve.

    A kink outgrows its grid once σ²τ passes 1. And where drift outweighs diffusion, only a short
    last stage can resolve the layer beside a boundary; what came before has been swept past it.
    """
    rate = fastest_rate(model)
    length = min(max(1.0 / model.sigma**2, 3.0 * done), _LONGEST / rate)
    if 1.5 * length > left:  # leave no sliver
        length = left
    last = _SETTLED * _layer(model) / abs(model.r - model.q)
    if has_free_boundary(model) and left > 1.5 * last:
        length = min(length, left - max(last, 0.25 * left if rate * left > 0.5 else 0.0))
    return length


@routine
def step_count(stage: Stage) -> int:
    model = stage.model
    length = stage.length
    steps = _STEPS + _STEPS_A_STD_DEV * min(model.sigma * math.sqrt(length), _MOST_STD_DEV)
    if has_free_boundary(model):
        widths = abs(model.r - model.q) * length / boundary_width(model, length)
        steps += _STEPS_FOR_FRESH_BOUNDARIES if is_fresh(stage) else _STEPS_FOR_BOUNDARIES
        steps += _STEPS_A_WIDTH * widths
        steps += _STEPS_A_RATE * min(fastest_rate(model) * length, _MOST_RATE)
    return int(steps * model.fineness)


@routine
def _cover(
    model: Model, start: float, end: float, paid: float, reach: float
) -> tuple[float, float]:
    """Where today's spots can be during a stage, after paying `paid`. A `reach` of 0 means NEAR."""
    drift = (model.r - model.q) * start
    std_dev = model.sigma * math.sqrt(end)
    if reach > 0.0:
        return -reach, reach + max(drift, 0.0)
    stray = min((_STRAY + 0.5 * std_dev) * std_dev, _WIDE)
    lowest = math.exp(NEAR[0] + min(drift, 0.0) - stray) - paid * math.exp(max(drift, 0.0))
    return math.log(max(lowest, math.exp(-_WIDE))), NEAR[1] + max(drift, 0.0) + stray


@routine
def _for_today(model: Model, length: float, amount: float) -> Model:
    """A put's boundary comes back once the interest until the ex-date outweighs the dividend. If it
    has only just done so, it still moves fast, and the layer beside it is thin."""
    sign, r, sigma, q, american, fineness = model
    earned = (r - q * _USUAL_BOUNDARY) * length
    if american and sign < 0.0 and 0.0 < amount < earned:
        fineness *= min(max(_JUST_BACK * earned / (earned - amount), 1.0), _MOST_FINER)
    return Model(sign, r, sigma, q, american, fineness)


@subroutine
def stages(model: Model, T: float, dates: Floats, amounts: Floats, reach: float) -> list[Stage]:
    """From expiry back to today. The ex-dates ascend, in 0 < date ≤ T."""
    found = [Stage(model, T, T, T, T, T, T) for _ in range(0)]
    t = T
    amount = 0.0
    paid = np.zeros(dates.size + 1)  # before each ex-date, and in all
    for i in range(dates.size):
        paid[i + 1] = paid[i] + amounts[i]
    for i in range(dates.size - 1, -2, -1):
        date = dates[i] if i >= 0 else 0.0
        done = 0.0
        while t > date:
            end = t
            length = _stage_length(model, done, t - date)
            t = t - length if length < t - date else date
            low, high = _cover(model, t, end, paid[i + 1], reach)
            own = model if t > 0.0 else _for_today(model, length, amount)
            found.append(Stage(own, t, length, amount, T - t, low, high))
            done = done + length
            amount = 0.0
        amount = amounts[i] if i >= 0 else 0.0
    return found

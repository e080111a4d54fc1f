"""How an option's life is cut into stages, and each stage into steps."""

import math
from typing import NamedTuple

from xlput.methods.compiled import routine, subroutine
from xlput.methods.finite_difference.kinks import NARROWEST
from xlput.methods.finite_difference.model import (
    Drop,
    Model,
    amount_paid,
    fastest_rate,
    has_free_boundary,
)
from xlput.methods.periods import SAME_TIME, Escrow, Period, earlier, escrows

_LONGEST = 8.0  # the most that any rate times a stage's length may come to
# Beside an exercise boundary is a layer of steep change. Once the drift has carried the nodes this
# many times its width, the solution in it no longer depends on earlier steps.
_SETTLED = 24.0
_PATH_WIDTHS = 40.0  # the most widths into which a boundary's path through the grid is cut
_SOON = 0.1  # of a stage's length
_JUST_BACK = 0.06
_MOST_FINER = 3.0
_USUAL_BOUNDARY = 0.75
_SHORTEST = 1e-30  # years; the steps of a shorter stage would underflow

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
    drop: Drop  # at its end
    escrow: Escrow  # at its start
    low: float  # the interval of x that its grid covers
    high: float
    is_event: bool  # so that its length is no time, and neither r nor σ bears on it
    # The tangent in sigma can give its place to the chance that the option is not exercised before
    # a cutoff. That chance starts afresh in each stage that reaches the cutoff.
    carries_chance: bool
    reaches_cutoff: bool


class Request(NamedTuple):
    """What a solve is for."""

    model: Model  # but for its rates and volatility, which are each period's own
    is_escrowed: bool
    reach: float  # the grid covers x within ± this, or NEAR if it is 0
    cutoff: float  # in years; infinite unless the chance of exercise is wanted


class _Past(NamedTuple):
    """What can have moved the spot, from today to some time."""

    fall: float  # in x, by drift and proportional dividends
    rise: float
    variance: float
    paid: float  # in cash, from the risky part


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
def _on(past: _Past, period: Period, length: float) -> _Past:
    drift = (period.r - period.q) * length
    variance = past.variance + period.sigma**2 * length
    return _Past(past.fall + min(drift, 0.0), past.rise + max(drift, 0.0), variance, past.paid)


@routine
def _pasts(life: list[Period], is_escrowed: bool) -> list[_Past]:
    """At the start of each period, and at expiry."""
    found = [_Past(0.0, 0.0, 0.0, 0.0)]
    for period in life:
        fall, rise, variance, paid = _on(found[-1], period, period.length)
        paid += 0.0 if is_escrowed else period.cash
        found.append(_Past(fall + math.log1p(-period.share), rise, variance, paid))
    return found


@routine
def _cover(start: _Past, end: _Past, reach: float) -> tuple[float, float]:
    """Where today's spots can be during a stage."""
    if reach > 0.0:
        return -reach, reach + start.rise
    std_dev = math.sqrt(end.variance)
    stray = min((_STRAY + 0.5 * std_dev) * std_dev, _WIDE)
    lowest = math.exp(NEAR[0] + start.fall - stray) - start.paid * math.exp(start.rise)
    return math.log(max(lowest, math.exp(-_WIDE))), NEAR[1] + start.rise + stray


@routine
def _for_today(model: Model, length: float, drop: Drop) -> Model:
    """A put's boundary comes back once the interest until the ex-date outweighs the dividend. If it
    has only just done so, it still moves fast, and the layer beside it is thin."""
    sign, r, sigma, q, american, fineness = model
    earned = (r - q * _USUAL_BOUNDARY) * length
    amount = amount_paid(drop, _USUAL_BOUNDARY)
    if american and sign < 0.0 and 0.0 < amount < earned:
        fineness *= min(max(_JUST_BACK * earned / (earned - amount), 1.0), _MOST_FINER)
    return Model(sign, r, sigma, q, american, fineness)


@routine
def model_in(period: Period, model: Model) -> Model:
    return Model(model.sign, period.r, period.sigma, period.q, model.american, model.fineness)


@routine
def drop_after(period: Period, escrow: Escrow, is_escrowed: bool) -> Drop:
    return Drop(period.cash, period.share, 0.0 if is_escrowed else period.cash, escrow.amount)


@subroutine
def _add_stages(
    found: list[Stage], request: Request, period: Period, past: _Past, escrow: Escrow
) -> None:
    """Those of one period, from its end back. `past` is at its start, and `escrow` at its end."""
    model = model_in(period, request.model)
    drop = drop_after(period, escrow, request.is_escrowed)
    cutoff = math.inf if period.is_event else request.cutoff - period.start
    left = max(period.length, _SHORTEST) if period.length > 0.0 else 0.0
    done = 0.0
    while left > 0.0:
        end = left
        stop = cutoff if SAME_TIME < cutoff < end - SAME_TIME else 0.0
        length = _stage_length(model, done, end - stop)
        left = end - length if length < end - stop else stop
        start = period.start + left
        low, high = _cover(_on(past, period, left), _on(past, period, end), request.reach)
        escrow = earlier(escrow, period, length)
        stage = Stage(
            model if start > 0.0 else _for_today(model, length, drop),
            start,
            length,
            drop,
            escrow,
            low,
            high,
            period.is_event,
            request.cutoff < math.inf,
            end >= cutoff - SAME_TIME,
        )
        found.append(stage)
        done += length
        drop = Drop(0.0, 0.0, 0.0, escrow.amount)


@subroutine
def stages(request: Request, life: list[Period]) -> list[Stage]:
    """From expiry back to today."""
    x = 0.0
    none = Stage(request.model, x, x, Drop(x, x, x, x), Escrow(x, x), x, x, False, False, False)
    found = [none for _ in range(0)]
    pasts = _pasts(life, request.is_escrowed)
    set_aside = escrows(life, request.is_escrowed)
    for i in range(len(life) - 1, -1, -1):
        _add_stages(found, request, life[i], pasts[i], set_aside[i])
    return found

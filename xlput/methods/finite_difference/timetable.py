"""How an option's life is cut into stages, and each stage into steps."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, routine, subroutine
from xlput.methods.finite_difference.kinks import NARROWEST
from xlput.methods.finite_difference.model import (
    Drop,
    Model,
    amount_paid,
    exercise_rates,
    fastest_rate,
    has_free_boundary,
)
from xlput.methods.periods import SAME_TIME, Escrow, Period, earlier, escrows, pays

_LONGEST = 8.0  # the most that any rate times a stage's length may come to
# Beside an exercise boundary is a layer of steep change. Once the drift has carried the nodes this
# many times its width, the solution in it no longer depends on earlier steps.
_SETTLED = 24.0
_PATH_WIDTHS = 40.0  # the most widths into which a boundary's path through the grid is cut
_SOON = 0.1  # of a stage's length
_JUST_BACK = 0.06  # of a stage's length
_LATELY_BACK = 0.25
_MOST_FINER = 3.0
_USUAL_BOUNDARY = 0.75
# A stage runs on through the curve's bends while the cost of holding varies by under this factor,
# at a boundary so many standard deviations past where it starts.
_MILD = 1.25
_USUAL_RETREAT = 0.6
_FOR_BENDS = 1.15  # such a stage is this much finer
_LEAST_TRIED = 0.7  # a solve of less fineness is about as rough as a trial, and does without
_SHORTEST = 1e-30  # years; the steps of a shorter stage would underflow

_STRAY = 4.5  # the standard deviations by which today's spots are followed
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


SINCE, RATE, YIELD = range(3)  # the columns of a stage's forwards; SINCE is in years from its start


class Stage(NamedTuple):
    """An interval of time that one grid serves."""

    model: Model  # with its average rates
    forwards: Floats  # a row for each period that it runs through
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
    reach: float  # the grid covers x within ± this, or if it is 0, follows today's `near` spots
    near: tuple[float, float]  # an interval of x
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
def _share_back(model: Model, length: float, drop: Drop) -> float:
    """A put's boundary comes back once the interest until the ex-date outweighs the dividend.

    This is the share of the stage for which it has done so; infinite if it does not come back.
    """
    earned = (model.r - model.q * _USUAL_BOUNDARY) * length
    amount = amount_paid(drop, _USUAL_BOUNDARY)
    if model.american and model.sign < 0.0 and 0.0 < amount < earned:
        return 1.0 - amount / earned
    return math.inf


@subroutine
def needs_trial(timetable: list[Stage], turn: int) -> bool:
    """Whether a stage's boundaries must be found before its grid is made.

    Not if it starts so late that diffusion hides just where they lie, among the kinks' nodes.
    But one that has lately come back is far from any kink, and so may one be with an event or a
    proportional dividend to come.
    """
    stage = timetable[turn]
    model = stage.model
    if not (has_free_boundary(model) and model.fineness > _LEAST_TRIED):
        return False
    if stage.start <= stage.length or _layer(model) <= model.sigma * math.sqrt(stage.length):
        return True
    may_stray = _share_back(model, stage.length, stage.drop) < _LATELY_BACK
    for later in range(turn + 1):
        may_stray |= timetable[later].drop.share > 0.0 or timetable[later].is_event
    return may_stray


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
def _cover(start: _Past, end: _Past, request: Request) -> tuple[float, float]:
    """Where today's spots can be during a stage."""
    if request.reach > 0.0:
        return -request.reach, request.reach + start.rise
    low, high = request.near
    std_dev = math.sqrt(end.variance)
    stray = min((_STRAY + 0.5 * std_dev) * std_dev, _WIDE)
    lowest = math.exp(low + start.fall - stray) - start.paid * math.exp(start.rise)
    return math.log(max(lowest, math.exp(-_WIDE))), high + start.rise + stray


@routine
def _for_today(model: Model, start: float, length: float, drop: Drop) -> Model:
    """A boundary that has only just come back still moves fast, and the layer beside it is thin."""
    sign, r, sigma, q, american, fineness = model
    if start == 0.0:
        fineness *= min(max(_JUST_BACK / _share_back(model, length, drop), 1.0), _MOST_FINER)
    return Model(sign, r, sigma, q, american, fineness)


@routine
def model_in(period: Period, model: Model) -> Model:
    return Model(model.sign, period.r, period.sigma, period.q, model.american, model.fineness)


@no_refcount
def model_on(stage: Stage, row: int) -> Model:
    """With the rates of that row of its forwards."""
    sign, _, sigma, _, american, fineness = stage.model
    r = stage.forwards[row, RATE]
    q = stage.forwards[row, YIELD]
    return Model(sign, r, sigma, q, american, fineness)


@routine
def drop_after(period: Period, escrow: Escrow, is_escrowed: bool) -> Drop:
    return Drop(period.cash, period.share, 0.0 if is_escrowed else period.cash, escrow.amount)


@no_refcount
def _is_mild(stage: Stage) -> bool:
    """Whether its changes of rate leave the boundary smooth enough to be stepped through."""
    model = stage.model
    received, forgone = exercise_rates(model)
    boundary = math.exp(-_USUAL_RETREAT * model.sigma * math.sqrt(stage.length))
    if forgone > received > 0.0:
        boundary *= received / forgone
    least = math.inf
    most = 0.0
    is_ever_free = False
    for row in range(len(stage.forwards)):
        then = model_on(stage, row)
        received, forgone = exercise_rates(then)
        cost = received - forgone * boundary if received > 0.0 else 0.0
        least = min(least, cost)
        most = max(most, cost)
        is_ever_free |= has_free_boundary(then)
    return most < _MILD * least or not is_ever_free


@subroutine
def _joined(first: Stage, second: Stage, model: Model) -> Stage:
    """One stage in place of two that follow each other. `model` is the first one's period's."""
    length = first.length + second.length
    share = second.length / length
    r = model.r + share * (second.model.r - model.r)
    q = model.q + share * (second.model.q - model.q)
    average = Model(model.sign, r, model.sigma, q, model.american, _FOR_BENDS * model.fineness)
    forwards = np.empty((1 + len(second.forwards), 3))
    for column in range(3):
        forwards[0, column] = first.forwards[0, column]
        for row in range(len(second.forwards)):
            forwards[row + 1, column] = second.forwards[row, column]
    for row in range(1, len(forwards)):
        forwards[row, SINCE] += first.length
    return Stage(
        _for_today(average, first.start, length, second.drop),
        forwards,
        first.start,
        length,
        second.drop,
        first.escrow,
        min(first.low, second.low),
        max(first.high, second.high),
        False,
        second.carries_chance,
        second.reaches_cutoff,
    )


@subroutine
def _add(found: list[Stage], stage: Stage, model: Model, ends_at_bend: bool) -> None:
    """Nodes follow the forward, so a bend of the curve needs a new grid only if it is sharp."""
    if ends_at_bend and found and not found[-1].is_event and not stage.reaches_cutoff:
        both = _joined(stage, found[-1], model)
        if _is_mild(both) and _stage_length(both.model, 0.0, both.length) == both.length:
            found[-1] = both
            return
    found.append(stage)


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
        low, high = _cover(_on(past, period, left), _on(past, period, end), request)
        escrow = earlier(escrow, period, length)
        forwards = np.zeros((1, 3))
        forwards[0, RATE] = period.r
        forwards[0, YIELD] = period.q
        stage = Stage(
            _for_today(model, start, length, drop),
            forwards,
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
        ends_at_bend = done == 0.0 and not (period.is_event or pays(period))
        _add(found, stage, model, ends_at_bend)
        done += length
        drop = Drop(0.0, 0.0, 0.0, escrow.amount)


@subroutine
def stages(request: Request, life: list[Period]) -> list[Stage]:
    """From expiry back to today."""
    x = 0.0
    rest = x, x, Drop(x, x, x, x), Escrow(x, x), x, x, False, False, False
    none = Stage(request.model, np.empty((0, 3)), *rest)
    found = [none for _ in range(0)]
    pasts = _pasts(life, request.is_escrowed)
    set_aside = escrows(life, request.is_escrowed)
    for i in range(len(life) - 1, -1, -1):
        _add_stages(found, request, life[i], pasts[i], set_aside[i])
    return found

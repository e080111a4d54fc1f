"""One stage each of up to eight problems, on grids of their own, stepped together.

A node follows the forward: it is the spot S e^((r−q)t) at a time t into the stage. The price
discounted to the stage's start, U, then obeys (4), which has no drift term, so the scheme is
monotone at any volatility and exact wherever the price is straight. The unknown y is U less the
discounted payoff, ±(S e^(−qt) − e^(−rt)), at the nodes that are ever in the money, and U elsewhere.
Along a curve, rt and qt stand for the rates' integrals, which enter only through that payoff.
An escrow follows the forward too, so it is part of S in the payoff and no part of the diffusion.
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, subroutine
from xlput.methods.finite_difference import snapshot
from xlput.methods.finite_difference.model import has_free_boundary
from xlput.methods.finite_difference.snapshot import IN_R, IN_SIGMA, TANGENT_ROWS, VALUE, X
from xlput.methods.finite_difference.sweeps import (
    ACROSS,
    AHEAD,
    BEHIND,
    CONTINUES,
    SHIFTED,
    SPARE_ROWS,
    SPOT,
    STEP_ROWS,
    Step,
    Y,
    solve_step,
    solve_tangents,
)
from xlput.methods.finite_difference.timetable import RATE, SINCE, YIELD, Stage
from xlput.methods.functions import exp, expm1
from xlput.methods.lanes import WIDTH, Lanes, if_negative, load, repeat, store


class Task(NamedTuple):
    """A stage to be stepped through."""

    stage: Stage
    steps: int
    table: Floats  # of its grid


_TANGENTS = STEP_ROWS + SPARE_ROWS  # the first of four more rows of `work`
# The rows of `terms`, which has a column for each lane. _BORDER is the place of the first node
# with the payoff taken off. _FREE is 1 or 0, and _DRIVEN is 0 where the tangents have no source.
_SIGMA, _LENGTH, _STEPS, _ESCROW_IN_R, _FREE, _DRIVEN, _BORDER, _OUTSIDE = range(8)
_STRIKE, _UNIT, _DIFFUSION = range(8, 11)  # of this step
_FORWARDS = 11  # from here, three rows for each of the forwards: its start, and the rates' changes


@no_refcount
def _place(work: Floats, task: Task, lane: int, node: int) -> int:
    stage, _, table = task
    from_end = table.shape[1] - node if stage.model.sign > 0.0 else node + 1
    return work.shape[1] - WIDTH * from_end + lane


@no_refcount
def _load(work: Floats, terms: Floats, lane: int, task: Task) -> None:
    stage, steps, table = task
    sign, r, sigma, q, _, _ = stage.model
    x = table[X]
    S = table[snapshot.SPOT]
    growth = math.exp((r - q) * stage.length)
    discount = math.exp(-r * stage.length)
    for row, term in enumerate((sigma, stage.length, float(steps), stage.escrow.in_r)):
        terms[row, lane] = term
    for row in range(len(stage.forwards)):
        for column in (SINCE, RATE, YIELD):
            before = stage.forwards[row - 1, column] if row > 0 and column != SINCE else 0.0
            terms[_FORWARDS + 3 * row + column, lane] = stage.forwards[row, column] - before
    terms[_FREE, lane] = has_free_boundary(stage.model)
    terms[_DRIVEN, lane] = not (stage.is_event or stage.carries_chance)
    below, above = (BEHIND, AHEAD) if sign > 0.0 else (AHEAD, BEHIND)
    for i in range(x.size):
        at = _place(work, task, lane, i)
        spot = S[i] + stage.escrow.amount
        gain = sign * (spot * growth - 1.0)
        shifted = 1.0 if max(gain, sign * (spot - 1.0)) > 0.0 else 0.0
        work[SHIFTED, at], work[SPOT, at] = sign * shifted, sign * shifted * spot
        work[Y, at] = discount * (table[VALUE, i] + shifted * max(-gain, 0.0))
        if not shifted and at + WIDTH > terms[_BORDER, lane]:
            terms[_BORDER, lane], terms[_OUTSIDE, lane] = at + WIDTH, spot
        if 0 < i < x.size - 1:  # (5)
            scale = 2.0 * S[i] / (x[i + 1] - x[i - 1])
            work[below, at], work[above, at] = scale / (S[i] - S[i - 1]), scale / (S[i + 1] - S[i])
        if len(table) == TANGENT_ROWS:
            work[_TANGENTS, at] = table[IN_SIGMA, i] * (1.0 if stage.carries_chance else discount)
            work[_TANGENTS + 2, at] = discount * table[IN_R, i]


@no_refcount
def _unload(work: Floats, lane: int, task: Task, now: int) -> None:
    table = task.table
    for i in range(table.shape[1]):
        at = _place(work, task, lane, i)
        table[VALUE, i] = work[Y, at] - max(work[SHIFTED, at] - work[SPOT, at], 0.0)
        table[snapshot.CONTINUES, i] = work[CONTINUES, at]
        if len(table) == TANGENT_ROWS:
            table[IN_SIGMA, i] = work[_TANGENTS + now, at]
            table[IN_R, i] = work[_TANGENTS + 2 + now, at]


@no_refcount
def _elapsed(terms: Floats, steps_left: int) -> Lanes:
    """The part of each stage that is gone. A lane with fewer steps than others starts later.

    Steps are short at first, as a kink widens like √τ, and also at the last if a boundary moves.
    """
    steps = load(terms[_STEPS], 0)
    share = max(steps - float(steps_left), 0.0) / steps
    return share * share * (1.0 + load(terms[_FREE], 0) * (2.0 - 2.0 * share))


@no_refcount
def _discounting(terms: Floats, column: int, t: Lanes, k: Lanes) -> tuple[Lanes, Lanes]:
    """The discount to t at the RATE or the YIELD, and by how much it exceeds that to t + k."""
    so_far = in_step = repeat(0.0)
    for row in range(_FORWARDS, len(terms), 3):
        change = load(terms[row + column], 0)
        since = t - load(terms[row + SINCE], 0)
        so_far += change * max(since, 0.0)
        in_step += change * min(max(since + k, 0.0), k)
    discount = exp(-so_far)
    return discount, -discount * expm1(-in_step)


@no_refcount
def _cross_borders(work: Floats, terms: Floats) -> None:
    """Where y changes its meaning between two nodes, each sees the other's in its own."""
    for lane in range(WIDTH):
        at = int(terms[_BORDER, lane])
        if 0 < at < work.shape[1]:
            strike = terms[_STRIKE, lane]
            unit = terms[_UNIT, lane]
            diffusion = terms[_DIFFUSION, lane]
            inside = work[SPOT, at] * unit - work[SHIFTED, at] * strike
            outside = work[SHIFTED, at] * (terms[_OUTSIDE, lane] * unit - strike)
            work[ACROSS, at - WIDTH] = diffusion * work[AHEAD, at - WIDTH] * inside
            work[ACROSS, at] = -diffusion * work[BEHIND, at] * outside


@subroutine
def march(tasks: list[Task]) -> None:
    """Take each table from its stage's end back to its start, by the steps (6)."""
    has_tangents = len(tasks[0].table) == TANGENT_ROWS
    nodes = most = forwards = 0
    for stage, steps, table in tasks:
        forwards = max(forwards, len(stage.forwards))
        nodes = max(nodes, table.shape[1] + 1)
        most = max(most, steps)
    nodes |= 1  # rows a power of two apart would compete for the processor's cache
    work = np.zeros((_TANGENTS + 4 * has_tangents, WIDTH * nodes))
    terms = np.zeros((_FORWARDS + 3 * forwards, WIDTH))
    notes = np.empty(4 * WIDTH)
    signs = np.zeros(WIDTH)
    terms[_SIGMA], terms[_STEPS] = 1.0, 1.0
    for lane, task in enumerate(tasks):
        _load(work, terms, lane, task)
        signs[lane] = task.stage.model.sign
    _step_back(work, terms, notes, load(signs, 0), most, has_tangents)
    for lane, task in enumerate(tasks):
        _unload(work, lane, task, most % 2)


@no_refcount
def _step_back(
    work: Floats, terms: Floats, notes: Floats, sign: Lanes, steps: int, has_tangents: bool
) -> None:
    sigma = load(terms[_SIGMA], 0)
    length = load(terms[_LENGTH], 0)
    is_free = load(terms[_FREE], 0)
    is_driven = load(terms[_DRIVEN], 0)
    escrow_in_r = load(terms[_ESCROW_IN_R], 0)
    previous = strike_rise = unit_rise = in_r_rise = repeat(0.0)
    for step in range(steps):
        elapsed = _elapsed(terms, steps - step - 1)
        k = length * (elapsed - _elapsed(terms, steps - step))
        t = length * (1.0 - elapsed)
        step_ratio = if_negative(-previous, k / previous, 0.0)
        memory = step_ratio * step_ratio / (1.0 + 2.0 * step_ratio)
        previous = k
        diffusion = 0.5 * sigma * sigma * k * (1.0 + step_ratio) / (1.0 + 2.0 * step_ratio)

        # The discounted strike, the same for a unit of spot, and the payoff's derivative in r.
        strike_cost = -memory * strike_rise
        unit_cost = -memory * unit_rise
        cost_in_r = -memory * in_r_rise
        strike, strike_rise = _discounting(terms, RATE, t, k)
        unit, unit_rise = _discounting(terms, YIELD, t, k)
        in_r_rise = sign * ((t + k) * strike_rise - k * strike + escrow_in_r * unit_rise)
        strike_cost = strike_cost + strike_rise
        unit_cost = unit_cost + unit_rise

        store(terms[_STRIKE], 0, strike)
        store(terms[_UNIT], 0, unit)
        store(terms[_DIFFUSION], 0, diffusion)
        _cross_borders(work, terms)
        this = Step(diffusion, memory, strike, unit, strike_cost, unit_cost, is_free)
        solve_step(work, notes, this, abs(sign), has_tangents)
        if has_tangents:
            cost_in_r = is_driven * (cost_in_r + in_r_rise)
            solve_tangents(work, work[_TANGENTS:], this, is_driven / sigma, cost_in_r, step % 2)

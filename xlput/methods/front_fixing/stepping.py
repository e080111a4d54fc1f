"""Runge-Kutta steps through time (section 3.2), in the units of `equations`."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, routine, subroutine
from xlput.methods.front_fixing.compact import Grid, grid_of
from xlput.methods.front_fixing.equations import System, further_rate, prepare, rates
from xlput.methods.lanes import WIDTH, Lanes, aligned_zeros, load, repeat, store, total

# A tableau has a row for each stage after the first, one for the step, and one for its error.
CASH_KARP = np.array(
    [
        [1 / 5, 0, 0, 0, 0, 0],
        [3 / 40, 9 / 40, 0, 0, 0, 0],
        [3 / 10, -9 / 10, 6 / 5, 0, 0, 0],
        [-11 / 54, 5 / 2, -70 / 27, 35 / 27, 0, 0],
        [1631 / 55296, 175 / 512, 575 / 13824, 44275 / 110592, 253 / 4096, 0],
        [37 / 378, 0, 250 / 621, 125 / 594, 0, 512 / 1771],  # (20a), of fifth order
        [2825 / 27648, 0, 18575 / 48384, 13525 / 55296, 277 / 14336, 1 / 4],  # (20b), of fourth
    ]
)
CASH_KARP[-1] -= CASH_KARP[-2]
CLASSICAL = np.array(  # (22) and (23)
    [
        [1 / 2, 0, 0, 0],
        [0, 1 / 2, 0, 0],
        [0, 0, 1, 0],
        [1 / 6, 1 / 3, 1 / 3, 1 / 6],
        [0, 0, 0, 0],
    ]
)

_MOST_STAGES = CASH_KARP.shape[1]
# A tableau's row as a stage uses it: the weights of five earlier slopes, and that of its own.
_Weights = tuple[float, float, float, float, float, float]
_OWN = _MOST_STAGES - 1

# The fastest mode decays at the rate 3, and Cash and Karp's steps are stable up to 3.73/3. Left to
# itself the controller rides that limit, and lets through noise that spoils gamma and speed.
STEP_CAP = 1.15
FIRST_STEP = 0.02  # about what the controller settles on at the payoff's kink
_SAFETY = 0.9  # of (21)
_MOST_GROWTH = 5.0
_MOST_SHRINKAGE = 0.1
_SLIVER = 1e-6  # of a step: a remainder this short is rounding, and joins the last step

# The columns of a log, which has a row for the start and one for each accepted step.
TIME, GAP, BOUNDARY, FALL = range(4)  # t, (1 − s)/h, s, and −s′/h


class Control(NamedTuple):
    """How steps are chosen. The classical method keeps to `cap`."""

    tol: float
    cap: float
    first_step: float
    floor: float  # under the g of (11f) at t = 0, from where it fades


class _Room(NamedTuple):
    """What the stages share."""

    grid: Grid
    weights: Floats  # a row of `_Weights` for each of the tableau's
    second: Floats  # as `second_derivatives` writes them
    slopes: Floats  # for each block of the state, its block in each stage's slope


@subroutine
def _room(system: System, tableau: Floats) -> _Room:
    fields = system.chain + system.rho
    size = fields * system.nodes
    stages = tableau.shape[1]
    weights = np.zeros((stages + 1, _MOST_STAGES))
    for row in range(stages + 1):
        for stage in range(min(row + 1, stages)):
            weights[row, _OWN if stage == row else stage] = tableau[row, stage]
    grid = grid_of(system.nodes)
    rows = aligned_zeros(1 + _MOST_STAGES, size)
    return _Room(grid, weights, rows[0], rows[1:].reshape(-1))


@no_refcount
def _weights(room: _Room, stage: int, k: float) -> _Weights:
    """As a tuple, they can stay in the processor's registers."""
    row = room.weights[stage]
    return k * row[0], k * row[1], k * row[2], k * row[3], k * row[4], k * row[5]


@no_refcount
def _place(stage: int, i: int) -> int:
    """Where a stage's slope has the state's block at i."""
    return _MOST_STAGES * i + WIDTH * stage


@no_refcount
def _blend(slopes: Floats, weights: _Weights, i: int, own: Lanes) -> Lanes:
    """The weighted sum of the slopes in the block at i. Those of later stages have no weight."""
    blend = weights[0] * load(slopes, _place(0, i))
    for stage in range(1, _OWN):
        blend += weights[stage] * load(slopes, _place(stage, i))
    return blend + weights[_OWN] * own


@no_refcount
def _add_slope(slopes: Floats, weights: _Weights, stage: int, i: int, own: Lanes) -> Lanes:
    """Keep a stage's own slope in the block at i, and give its blend with the earlier ones."""
    blend = _blend(slopes, weights, i, own)
    store(slopes, _place(stage, i), own)
    return blend


@no_refcount
def _stage(
    state: Floats,
    staged: Floats,
    out: Floats,
    system: System,
    room: _Room,
    stage: int,
    k: float,
    floor: float,
) -> None:
    """Take the slope at `staged`, and write the next of (20d) to (20h), or (20a), into `out`."""
    n = system.nodes
    slopes = room.slopes
    weights = _weights(room, stage, k)
    motion = prepare(staged, room.second, system, room.grid, floor)
    for i in range(0, n, WIDTH):
        u, w = rates(staged, room.second, system, motion, i)
        store(out, i, load(state, i) + _add_slope(slopes, weights, stage, i, u))
        store(out, n + i, load(state, n + i) + _add_slope(slopes, weights, stage, n + i, w))
    for field in range(2, system.chain + system.rho):
        for i in range(0, n, WIDTH):
            rate = further_rate(staged, room.second, system, motion, field, i)
            at = field * n + i
            store(out, at, load(state, at) + _add_slope(slopes, weights, stage, at, rate))


@no_refcount
def _largest_error(room: _Room, nodes: int, k: float) -> float:
    """(20c): the largest size of the error's blend of slopes in u, or NaN if there is one."""
    weights = _weights(room, len(room.weights) - 1, k)
    work = room.second
    largest = nan = repeat(0.0)
    for i in range(0, nodes, WIDTH):
        blend = _blend(room.slopes, weights, i, load(room.slopes, _place(_OWN, i)))
        largest = max(largest, abs(blend))
        nan = nan + 0.0 * blend
    store(work, 0, largest)
    size = 0.0
    for lane in range(WIDTH):
        size = max(size, work[lane])
    return size + total(nan)


@no_refcount
def _next_step(k: float, error: float, tol: float) -> float:
    """(21), kept within reason when the error is tiny, huge or not a number."""
    if error < tol:
        return k * min(_SAFETY * math.sqrt(math.sqrt(tol / error)), _MOST_GROWTH)
    shrinkage = _SAFETY * (tol / error) ** 0.2
    return k * (shrinkage if shrinkage > _MOST_SHRINKAGE else _MOST_SHRINKAGE)


@routine
def march(
    state: Floats,
    system: System,
    tableau: Floats,
    control: Control,
    t: float,
    end: float,
    log: Floats,
) -> tuple[int, int]:
    """Step `state` from `t` to `end`, and give the numbers of steps accepted and rejected.

    It gives up when it has tried as many steps as `log` has room for; the last time logged tells.
    """
    n = system.nodes
    room = _room(system, tableau)
    places = room.grid.places
    given = state
    rows = aligned_zeros(3, given.size)
    state = rows[0]
    staged = rows[1]
    spare = rows[2]
    for start in range(0, given.size, n):
        for node in range(n):
            state[start + np.intp(places[node])] = given[start + node]
    accepted = rejected = 0
    proposed = control.first_step
    while True:
        floor = control.floor * math.exp(-t) if control.floor else 0.0
        k = min(proposed, control.cap)
        is_last = end - t < k * (1.0 + _SLIVER)
        k = end - t if is_last else k
        for stage in range(tableau.shape[1] if t < end else 1):  # the log needs the last velocity
            _stage(state, staged if stage else state, spare, system, room, stage, k, floor)
            staged, spare = spare, staged
        log[accepted, TIME], log[accepted, FALL] = t, room.slopes[0]
        log[accepted, GAP], log[accepted, BOUNDARY] = state[0], -state[n]
        if t == end or accepted + rejected + 1 == len(log):
            break

        error = math.inf
        if staged[n] < 0.0:  # s is above zero
            error = _largest_error(room, n, k)
        if k < control.cap or not error < _SAFETY**4 * control.tol:  # else (21) stays at the cap
            proposed = _next_step(k, error, control.tol)
        if error < control.tol:
            state, staged = staged, state
            t = end if is_last else t + k
            accepted += 1
        else:
            room.slopes[:] = 0.0  # even with no weight, a NaN would spoil the next try
            rejected += 1
    for start in range(0, given.size, n):
        for node in range(n):
            given[start + node] = state[start + np.intp(places[node])]
    return accepted, rejected

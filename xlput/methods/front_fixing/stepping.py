"""Runge-Kutta steps through time (section 3.2), in the units of `equations`."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, routine
from xlput.methods.front_fixing.equations import System, rates
from xlput.methods.lanes import WIDTH, Lanes, load, repeat, store, total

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


@no_refcount
def _blend(slopes: Floats, weights: Floats, count: int, i: int) -> Lanes:
    """The weighted sum of the first `count` slopes, in the block at i."""
    blend = weights[0] * load(slopes[0], i)
    for j in range(1, _MOST_STAGES):  # a loop of known length is unrolled
        if j < count:
            blend += weights[j] * load(slopes[j], i)
    return blend


@no_refcount
def _stage(
    out: Floats, state: Floats, slopes: Floats, weights: Floats, count: int, k: float
) -> None:
    """(20d) to (20h)."""
    for i in range(0, out.size, WIDTH):
        store(out, i, load(state, i) + k * _blend(slopes, weights, count, i))


@no_refcount
def _copy(source: Floats, out: Floats) -> None:
    for i in range(0, out.size, WIDTH):
        store(out, i, load(source, i))


@no_refcount
def _largest_blend(slopes: Floats, weights: Floats, nodes: int, work: Floats) -> float:
    """The largest size of the weighted sum of all slopes in u, or NaN if there is one."""
    largest = nan = repeat(0.0)
    for i in range(0, nodes, WIDTH):
        blend = _blend(slopes, weights, len(slopes), i)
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
    stages = tableau.shape[1]
    n = system.nodes
    room = np.empty((stages + 3) * state.size + WIDTH)
    skip = -np.intp(room.ctypes.data // room.itemsize) % WIDTH  # puts each block in one cache line
    rows = room[skip : skip - WIDTH].reshape(stages + 3, state.size)
    given = state
    state = rows[0]
    staged = rows[1]
    work = rows[2]
    slopes = rows[3:]
    _copy(given, state)
    accepted = rejected = 0
    proposed = control.first_step
    while True:
        floor = control.floor * math.exp(-t)
        k = min(proposed, control.cap)
        is_last = end - t < k * (1.0 + _SLIVER)
        k = end - t if is_last else k
        for stage in range(stages if t < end else 1):  # the log needs the last velocity too
            rates(staged if stage else state, slopes[stage], work, system, floor)
            _stage(staged, state, slopes, tableau[stage], stage + 1, k)
        log[accepted, TIME], log[accepted, FALL] = t, slopes[0, 0]
        log[accepted, GAP], log[accepted, BOUNDARY] = state[0], -state[n]
        if t == end or accepted + rejected + 1 == len(log):
            _copy(state, given)
            return accepted, rejected

        error = math.inf
        if staged[n] < 0.0:  # s is above zero
            error = k * _largest_blend(slopes, tableau[stages], n, work)  # (20c)
        proposed = _next_step(k, error, control.tol)
        if error < control.tol:
            state, staged = staged, state
            t = end if is_last else t + k
            accepted += 1
        else:
            rejected += 1

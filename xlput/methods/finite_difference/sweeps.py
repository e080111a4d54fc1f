"""One implicit step of eight problems, one to a SIMD lane: the obstacle problem, and its tangents.

`work` has a row for each field below, which holds WIDTH entries for each node in turn. A lane's
nodes run from out of the money to in it, after some idle ones that make all lanes as long. No
lane's result depends on any other's.
"""

import math
from typing import NamedTuple

from xlput.methods.compiled import Floats, no_refcount
from xlput.methods.lanes import WIDTH, Lanes, any_negative, if_negative, load, repeat, store

# SHIFTED is ±1 where the payoff is taken off, else 0, and SPOT is that times S. ACROSS is what a
# node beside that border must add to see its neighbour's value as it does its own.
SHIFTED, SPOT, ACROSS, BEHIND, AHEAD = range(5)
# With a and b the weights BEHIND and AHEAD times `diffusion`, a step's system is
#     (1 + a + b) Y[i] − a Y[i−1] − b Y[i+1] = RIGHT,
# where RIGHT is PLAIN and some corrections, and OLDER is the last Y but one.
# COST is what holding loses in the step, at the nodes that may be exercised; elsewhere it is ≤ 0.
RIGHT, PLAIN, OLDER, COST, RATIO = range(5, 10)
# What a step finds. SCALE is the inverse of the tangents' pivot, or 0 where they are 0. REFUND and
# STIFFNESS are 0 except at the last node before a boundary.
Y, CONTINUES, SCALE, REFUND, STIFFNESS = range(10, 15)
STEP_ROWS = 15
SPARE_ROWS = STEP_ROWS - Y

# The correction (7) assumes that a step diffuses across a cell. It fades below this σ²k/2h².
_DIFFUSES = 0.1


class Step(NamedTuple):
    """The terms of (6), for each lane."""

    diffusion: Lanes
    memory: Lanes
    strike: Lanes  # discounted
    unit: Lanes  # of spot, discounted by the yield
    strike_cost: Lanes
    unit_cost: Lanes
    is_free: Lanes  # 1 or 0


@no_refcount
def _pose(work: Floats, i: int, step: Step, has_tangents: bool) -> None:
    """A node's RIGHT and COST. This fills the time in which the sweep waits for a division."""
    shifted = load(work[SHIFTED], i)
    spot = load(work[SPOT], i)
    y = load(work[Y], i)
    cost = spot * step.unit_cost - shifted * step.strike_cost
    plain = y + step.memory * (y - load(work[OLDER], i)) - cost
    forgone = shifted * step.strike - spot * step.unit
    store(work[COST], i, if_negative(forgone, step.is_free * cost, 0.0))
    store(work[RIGHT], i, plain + load(work[ACROSS], i))
    store(work[OLDER], i, y)
    if has_tangents:
        store(work[PLAIN], i, plain)


@no_refcount
def _correct(work: Floats, at: int, reduced: float, ratio: float, coupling: float) -> bool:
    """(7): raise the last node before a boundary from its plain value, if it is that node.

    The plain scheme charges the node the cost of holding over its whole hat function, though the
    part (1 − s)²/2 of it lies past a boundary s cells away. Refunding it makes the error smooth in
    where the boundary falls. The time value there is s² `full`, which gives a quadratic for s.
    """
    cost = work[COST, at]
    if not (2.0 * coupling * reduced < cost and cost > 0.0 and coupling > 0.0):
        return False
    full = 0.5 * cost / coupling
    fade = coupling**2 / (coupling**2 + _DIFFUSES**2)
    share = ratio * fade
    total = reduced / full + share
    if not total > 0.0:
        return False
    s = total / (share + math.sqrt(share * share + (1.0 - share) * total))
    work[Y, at], work[RATIO, at] = reduced + share * full * (1.0 - s) ** 2, ratio
    work[RIGHT, at] += 0.5 * fade * cost * (1.0 - s) ** 2
    work[CONTINUES, at], work[REFUND, at] = 1.0, fade * (1.0 - s)
    stiffness = fade * coupling * (1.0 - s) / s
    work[STIFFNESS, at], work[SCALE, at] = stiffness, ratio / (coupling + stiffness * ratio)
    return True


@no_refcount
def _close_intervals(work: Floats, notes: Floats, i: int, stride: int, ahead: int) -> None:
    """End continuation at node i, or just before, in the lanes whose plain scheme exercises it."""
    for lane in range(WIDTH):
        if notes[lane] < 0.0:
            at = i + lane
            diffusion = notes[3 * WIDTH + lane]
            reduced = notes[WIDTH + lane]
            ratio = notes[2 * WIDTH + lane]
            if not _correct(work, at, reduced, ratio, diffusion * work[ahead, at]):
                at -= stride
                _correct(work, at, work[Y, at], work[RATIO, at], diffusion * work[ahead, at])


@no_refcount
def _sweep(work: Floats, notes: Floats, step: Step, has_tangents: bool, forward: bool) -> Lanes:
    """Solve the linear complementarity problem (6), extending continuation in one direction.

    This is Brennan and Schwartz's elimination, restarted after every exercised node, so that any
    number of intervals is allowed. It leaves Y[i] = reduced + ratio · Y[next]. Returns a positive
    number in the lanes where some interval also has a boundary that faces backwards.
    """
    behind, ahead, stride = (BEHIND, AHEAD, WIDTH) if forward else (AHEAD, BEHIND, -WIDTH)
    first, last = (0, work.shape[1] - WIDTH) if forward else (work.shape[1] - WIDTH, 0)
    diffusion = step.diffusion
    y = work[Y]
    ratios = work[RATIO]
    continues = work[CONTINUES]
    reduced = ratio = faces_back = repeat(0.0)
    kept = repeat(1.0 if forward else 0.0)
    store(notes, 3 * WIDTH, diffusion)
    for i in range(first, last + stride, stride):
        if forward:
            _pose(work, i, step, has_tangents)
        a = diffusion * load(work[behind], i)
        b = diffusion * load(work[ahead], i)
        scale = 1.0 / (1.0 + a + b - a * ratio)
        right = load(work[RIGHT], i) + a * reduced
        already = repeat(0.0) if forward else load(continues, i)
        keep = if_negative(-right, 1.0, if_negative(-load(work[COST], i), already, 1.0))
        reduced = (keep * right) * scale
        ratio = (keep * b) * scale
        store(y, i, reduced)
        store(ratios, i, ratio)
        store(continues, i, keep)
        if has_tangents:
            store(work[SCALE], i, keep * scale)
        change = keep - kept
        kept = keep
        faces_back = max(faces_back, change)
        if any_negative(change):
            store(notes, 0, change)
            store(notes, WIDTH, right * scale)
            store(notes, 2 * WIDTH, b * scale)
            _close_intervals(work, notes, i, stride, ahead)
    value = repeat(0.0)
    for i in range(last, first - stride, -stride):
        value = load(y, i) + load(ratios, i) * value
        store(y, i, value)
    return faces_back


@no_refcount
def _factor(work: Floats, diffusion: Lanes) -> None:
    """SCALE, which a backward sweep leaves for the wrong direction."""
    ratio = repeat(0.0)
    for i in range(0, work.shape[1], WIDTH):
        a = diffusion * load(work[BEHIND], i)
        b = diffusion * load(work[AHEAD], i)
        scale = load(work[CONTINUES], i) / (1.0 + a + b + load(work[STIFFNESS], i) - a * ratio)
        ratio = b * scale
        store(work[SCALE], i, scale)


@no_refcount
def solve_step(work: Floats, notes: Floats, step: Step, used: Lanes, has_tangents: bool) -> None:
    """Fill the rows from Y on. `work` has SPARE_ROWS more, and `notes` four sets of lanes.

    `used` is 1 in the lanes that hold a problem.
    """
    spare = work[STEP_ROWS:]
    faces_back = _sweep(work, notes, step, has_tangents, True)
    if any_negative(-faces_back):
        kept = STEP_ROWS if any_negative(faces_back - used) else Y  # for the lanes that are done
        for row in range(Y, kept):
            for i in range(0, work.shape[1], WIDTH):
                store(spare[row - Y], i, load(work[row], i))
        _sweep(work, notes, step, False, False)
        if has_tangents:
            _factor(work, step.diffusion)
        for row in range(Y, kept):
            for i in range(0, work.shape[1], WIDTH):
                again = load(work[row], i)
                once = load(spare[row - Y], i)
                store(work[row], i, if_negative(-faces_back, again, once))


@no_refcount
def solve_tangents(
    work: Floats, rows: Floats, step: Step, per_sigma: Lanes, cost_in_r: Lanes, now: int
) -> None:
    """(10): the step's derivatives in sigma and r, which are 0 where the option is exercised.

    `rows` holds two steps of each tangent; the newer are at `now` and `now` + 2, and the older are
    replaced.
    """
    memory = step.memory
    v = rows[now]
    v_older = rows[1 - now]
    r = rows[2 + now]
    r_older = rows[3 - now]
    in_sigma = in_r = repeat(0.0)
    for i in range(0, work.shape[1], WIDTH):
        a = step.diffusion * load(work[BEHIND], i)
        scale = load(work[SCALE], i)
        refund = load(work[REFUND], i)
        diffused = 2.0 * (load(work[Y], i) - load(work[PLAIN], i)) - refund * load(work[COST], i)
        past = load(v, i) + memory * (load(v, i) - load(v_older, i))
        in_sigma = (past + per_sigma * diffused + a * in_sigma) * scale
        past = load(r, i) + memory * (load(r, i) - load(r_older, i))
        in_r = (past - cost_in_r * (1.0 - 0.5 * refund) + a * in_r) * scale
        store(v_older, i, in_sigma)
        store(r_older, i, in_r)
        if any_negative(-abs(refund)):
            store(work[REFUND], i, 0.0)
            store(work[STIFFNESS], i, 0.0)
    in_sigma = in_r = repeat(0.0)
    for i in range(work.shape[1] - WIDTH, -1, -WIDTH):
        ratio = step.diffusion * load(work[AHEAD], i) * load(work[SCALE], i)
        in_sigma = load(v_older, i) + ratio * in_sigma
        in_r = load(r_older, i) + ratio * in_r
        store(v_older, i, in_sigma)
        store(r_older, i, in_r)

"""The fourth-order compact derivatives of section 3.1, on a grid of unit spacing.

The fields are stored as `layout` describes.
"""

import math
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, subroutine
from xlput.methods.front_fixing.layout import Places, after, before, places_of
from xlput.methods.lanes import WIDTH, Lanes, aligned_zeros, lagged, load, repeat, store

# The rows (1, 10, 1) of (14a) annul DECAY**i, so a disturbance dies out at this rate a node.
DECAY = math.sqrt(24.0) - 5.0
# After this many nodes it is below rounding. No field may be shorter.
REACH = 2 * WIDTH
_FADED = REACH + 4  # from this power on, DECAY**i is taken as 0
_POWERS = np.append(DECAY ** np.arange(_FADED), 0.0)

# On an endless grid, the rows (14a) are solved by two passes of x[i] += DECAY·x[i ∓ 1], up the
# nodes and back, over the second differences of f, their sources. That leaves f″/GAIN, to which a
# source has added _SPREAD·DECAY**distance of itself. GAIN joins the equations' coefficients.
GAIN = -12.0 * DECAY
_SPREAD = 1.0 / (1.0 - DECAY * DECAY)

# The one-sided row (14b) and the next two rows fix f″ at node 2 outright, as these multiples of
# the sources from node 0 on. The endless grid agrees if it has one more source, at node −1, of
# _END_WEIGHTS times them. (14c) is the mirror image.
_OUTRIGHT = np.pad([0.0, -1.0, 14.0, -1.0], (0, _FADED - 4)) / (12.0 * GAIN)
_ENDLESS = _SPREAD * DECAY ** np.abs(np.arange(_FADED) - 2)
_END_WEIGHTS = (_OUTRIGHT - _ENDLESS) / (_SPREAD * DECAY**3)

_ONE_SIDED = np.array([-11.0 / 12.0, -4.0, 6.0, -4.0 / 3.0, 0.25])  # the right side of (18b)
# One over each pivot in the elimination of D's rows (1, 4, 1). They settle within REACH rows.
_PIVOTS = np.array([*accumulate(range(REACH), lambda last, _: 1.0 / (4.0 - last), initial=0.0)])


class Grid(NamedTuple):
    """What the derivatives need for fields of one length. `grid_of` makes one."""

    places: Places
    powers: Floats  # of DECAY, from 0 to the length of a run
    # The first source outside each end: _END_WEIGHTS at their nodes' places, then a block of how
    # much of it enters each run.
    near: Floats
    far: Floats


@subroutine
def grid_of(nodes: int) -> Grid:
    run = nodes // WIDTH
    places = places_of(nodes)
    rows = aligned_zeros(3, nodes + WIDTH)
    near = rows[0]
    far = rows[1]
    powers = rows[2, : run + 1]
    for block in range(run + 1):
        powers[block] = _POWERS[min(block, _FADED)]
    for node in range(min(nodes, _FADED)):
        near[places[node]] = far[places[nodes - 1 - node]] = _END_WEIGHTS[node]
    for lane in range(WIDTH):
        near[nodes + lane] = far[-1 - lane] = _POWERS[min(lane * run, _FADED)]
    return Grid(places, powers, near, far)


@no_refcount
def _in_every_lane(x: Lanes) -> Lanes:
    """The sum of the lanes."""
    x += lagged(x, x, 4)
    x += lagged(x, x, 2)
    return x + lagged(x, x, 1)


@no_refcount
def _carried_up(leaving: Lanes, fade: float, run: int) -> Lanes:
    """What enters each run from all before it, given what leaves each and the fade across one."""
    zero = repeat(0.0)
    carried = lagged(zero, leaving, 1) + fade * lagged(zero, leaving, 2)
    carried += fade**2 * lagged(zero, carried, 2)
    if 4 * run < REACH:
        carried += fade**4 * lagged(zero, carried, 4)
    return carried


@no_refcount
def _carried_down(leaving: Lanes, fade: float, run: int) -> Lanes:
    """The same from all the runs after it."""
    zero = repeat(0.0)
    carried = lagged(leaving, zero, 7) + fade * lagged(leaving, zero, 6)
    carried += fade**2 * lagged(carried, zero, 6)
    if 4 * run < REACH:
        carried += fade**4 * lagged(carried, zero, 4)
    return carried


class _Pass(NamedTuple):
    """A pass up each run of a field by itself, on reaching some block."""

    here: Lanes  # f
    rise: Lanes  # f less that at the node before
    up: Lanes  # what the sources so far carry to the node before
    down: Lanes  # and to the run's first node
    near: Lanes  # their part of the source outside the first node
    far: Lanes  # and outside the last


@no_refcount
def _begin(f: Floats, start: int, nodes: int) -> _Pass:
    here = load(f, start)
    zero = repeat(0.0)
    return _Pass(here, here - before(f, start, nodes, 0), zero, zero, zero, zero)


@no_refcount
def _pass_up(so_far: _Pass, f: Floats, out: Floats, start: int, grid: Grid, block: int) -> _Pass:
    """Take the pass through one more block."""
    i = block * WIDTH
    following = after(f, start, grid.places.size, i)
    rise = following - so_far.here
    source = rise - so_far.rise  # (14a)
    up = source + DECAY * so_far.up
    store(out, start + i, up)
    down = so_far.down + grid.powers[block] * source
    near = so_far.near + load(grid.near, i) * source
    far = so_far.far + load(grid.far, i) * source
    return _Pass(following, rise, up, down, near, far)


@no_refcount
def _join(done: _Pass, grid: Grid) -> tuple[Lanes, Lanes]:
    """What the nodes below each run carry into it, and f″/GAIN at the node after it."""
    nodes = grid.places.size
    run = grid.powers.size - 1
    fade = grid.powers[np.uintp(run)]
    below = _carried_up(done.up, fade, run) + _in_every_lane(done.near) * load(grid.near, nodes)
    above = _carried_down(done.down, fade, run) + _in_every_lane(done.far) * load(grid.far, nodes)
    return below, _SPREAD * (above + DECAY * done.up) + _SPREAD * DECAY * fade * below


@no_refcount
def second_derivatives(f: Floats, out: Floats, grid: Grid, fields: int) -> None:
    """f″/GAIN by (15), at the inner nodes of each field.

    The end nodes get the cubic through the next four. A pass waits at each block for the one
    before, so two fields, a and b, are passed together. An odd one out is both.
    """
    nodes = grid.places.size
    run = grid.powers.size - 1
    for field in range(0, fields, 2):
        a = field * nodes
        b = min(field + 1, fields - 1) * nodes
        pass_a = _begin(f, a, nodes)
        pass_b = _begin(f, b, nodes)
        for block in range(run):
            pass_a = _pass_up(pass_a, f, out, a, grid, block)
            pass_b = _pass_up(pass_b, f, out, b, grid, block)
        below_a, second_a = _join(pass_a, grid)
        below_b, second_b = _join(pass_b, grid)
        for block in range(run - 1, -1, -1):
            i = block * WIDTH
            fade = grid.powers[np.uintp(block + 1)]
            second_a = load(out, a + i) + fade * below_a + DECAY * second_a
            second_b = load(out, b + i) + fade * below_b + DECAY * second_b
            store(out, a + i, second_a)
            store(out, b + i, second_b)


@no_refcount
def _across(f: Floats, start: int, nodes: int, i: int) -> Lanes:
    return after(f, start, nodes, i) - before(f, start, nodes, i)


@no_refcount
def slope(f: Floats, second: Floats, start: int, nodes: int, i: int) -> Lanes:
    """f′ in the block at i of the field at `start`, to fourth order, from f and f″/GAIN."""
    return 0.5 * _across(f, start, nodes, i) - GAIN / 12.0 * _across(second, start, nodes, i)


@no_refcount
def _one_sided_slope(f: Floats, places: Places, end: int, inward: int) -> float:
    """The right side of (18b), or of its mirror image (18c)."""
    total = 0.0
    for i in range(_ONE_SIDED.size):
        total += _ONE_SIDED[i] * f[places[end + i * inward]]
    return inward * total


@no_refcount
def first_derivative(f: Floats, out: Floats, places: Places) -> None:
    """(18) at the inner nodes of the first field of `f`."""
    last = places.size - 2
    solved = 0.0
    for i in range(1, last + 1):
        side = 3.0 * (f[places[i + 1]] - f[places[i - 1]])
        if i == 1:
            side = _one_sided_slope(f, places, 0, 1)
        elif i == last:
            side = _one_sided_slope(f, places, last + 1, -1)
        pivot = _PIVOTS[min(i, REACH)]
        solved = out[places[i]] = pivot * side - pivot * solved
    for i in range(last - 1, 0, -1):
        solved = out[places[i]] = out[places[i]] - _PIVOTS[min(i, REACH)] * solved

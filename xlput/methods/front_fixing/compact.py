"""The fourth-order compact derivatives of section 3.1, on a grid of unit spacing.

Fields lie end to end in one array, and each is a whole number of blocks of `WIDTH` nodes.
"""

import math
from itertools import accumulate

import numpy as np

from xlput.methods.compiled import Floats, no_refcount
from xlput.methods.lanes import WIDTH, Lanes, lagged, load, repeat, store

# The rows (1, 10, 1) of (14a) annul DECAY**i, so a disturbance dies out at this rate a node.
DECAY = math.sqrt(24.0) - 5.0
# After this many nodes it is below rounding. No field may be shorter.
REACH = 2 * WIDTH
_ECHO = DECAY ** np.arange(-2.0, REACH - 2.0)  # 1 at the second node from an end
_MIRRORED_ECHO = _ECHO[::-1].copy()

# Cyclic reduction. Taking a(f[i-p] + f[i+p]) off each row of (a, 1, a) leaves rows of the same
# form that couple nodes 2p apart, with a about squared. After four passes a is 1e-16.
_A1 = 0.1
_A2 = -(_A1**2) / (1.0 - 2.0 * _A1**2)
_A4 = -(_A2**2) / (1.0 - 2.0 * _A2**2)
_A8 = -(_A4**2) / (1.0 - 2.0 * _A4**2)
_GAIN = 1.2 / math.prod(1.0 - 2.0 * a * a for a in (_A1, _A2, _A4, _A8))
_TRAIL = REACH + 3 * WIDTH  # how far the last pass is behind the first

# One over each pivot in the elimination of D's rows (1, 4, 1). They settle within REACH rows.
_PIVOTS = np.array([*accumulate(range(REACH), lambda last, _: 1.0 / (4.0 - last), initial=0.0)])


@no_refcount
def _block(f: Floats, i: int, size: int) -> Lanes:
    return load(f, i) if i < size else repeat(0.0)


@no_refcount
def _outright(f: Floats, i: int) -> float:
    """f″ two nodes from an end: the one-sided row (14b) or (14c) and the next two rows fix it."""
    near = f[np.uintp(i - 1)] + f[np.uintp(i + 1)]
    far = f[np.uintp(i - 2)] + f[np.uintp(i + 2)]
    return (16.0 * near - 30.0 * f[np.uintp(i)] - far) * (1.0 / 12.0)


@no_refcount
def _add_echo(out: Floats, start: int, size: float, echo: Floats) -> None:
    for i in range(0, REACH, WIDTH):
        store(out, start + i, load(out, start + i) + size * load(echo, i))


@no_refcount
def second_derivatives(f: Floats, out: Floats, fields: int, nodes: int) -> None:
    """(15) at the inner nodes of each field. The end nodes get the cubic through the next four.

    The rows (14a) are solved as if they ran on through all the fields, which needs no elimination
    from row to row. That is wrong only by a multiple of DECAY**i from each end. All the passes
    are made in one sweep, each on the blocks that the pass before it left a turn earlier, so that
    none waits for another. A name's number is the distance that its rows couple.
    """
    size = fields * nodes
    f_old = old_1 = new_1 = old_2 = new_2 = old_4 = new_4 = old_8 = new_8 = repeat(0.0)
    for i in range(0, size + _TRAIL, WIDTH):
        next_8 = lagged(old_4, new_4, 4) - _A4 * (old_4 + new_4)
        next_4 = lagged(old_2, new_2, 2) - _A2 * (lagged(old_2, new_2, 4) + new_2)
        next_2 = lagged(old_1, new_1, 1) - _A1 * (lagged(old_1, new_1, 2) + new_1)
        f_new = _block(f, i, size)
        next_1 = lagged(f_old, f_new, 2) - 2.0 * lagged(f_old, f_new, 1) + f_new  # (14a)
        store(out, max(i - _TRAIL, 0), _GAIN * (new_8 - _A8 * (old_8 + next_8)))
        f_old = f_new
        old_1 = new_1
        old_2 = new_2
        old_4 = new_4
        old_8 = new_8
        new_1 = next_1
        new_2 = next_2
        new_4 = next_4
        new_8 = next_8
    for field in range(fields):
        start = field * nodes
        end = (field + 1) * nodes
        _add_echo(out, start, _outright(f, start + 2) - out[start + 2], _ECHO)
        _add_echo(out, end - REACH, _outright(f, end - 3) - out[end - 3], _MIRRORED_ECHO)


@no_refcount
def _across(f: Floats, i: int, size: int) -> Lanes:
    """f[j + 1] − f[j − 1], for each node j of the block at i, which is not the first."""
    now = load(f, i)
    return lagged(now, _block(f, i + WIDTH, size), 7) - lagged(load(f, i - WIDTH), now, 1)


@no_refcount
def slope(f: Floats, second: Floats, i: int, size: int) -> Lanes:
    """f′ in the block at i, to fourth order, from f and its second derivative."""
    return 0.5 * _across(f, i, size) - (1.0 / 12.0) * _across(second, i, size)


@no_refcount
def _one_sided_slope(f: Floats, end: int, inward: int) -> float:
    """The right side of (18b), or of its mirror image (18c)."""
    near = -11.0 / 12.0 * f[end] - 4.0 * f[end + inward] + 6.0 * f[end + 2 * inward]
    return inward * (near - 4.0 / 3.0 * f[end + 3 * inward] + 0.25 * f[end + 4 * inward])


@no_refcount
def first_derivative(f: Floats, start: int, out: Floats, place: int, nodes: int) -> None:
    """(18) at the inner nodes of the field at `start` in `f`, written from `place` in `out`."""
    last = nodes - 2
    solved = 0.0
    for i in range(1, last + 1):
        side = 3.0 * (f[start + i + 1] - f[start + i - 1])
        if i == 1:
            side = _one_sided_slope(f, start, 1)
        elif i == last:
            side = _one_sided_slope(f, start + last + 1, -1)
        pivot = _PIVOTS[min(i, REACH)]
        solved = out[place + i] = pivot * side - pivot * solved
    for i in range(last - 1, 0, -1):
        solved = out[place + i] = out[place + i] - _PIVOTS[min(i, REACH)] * solved

"""A stage's nodes: close where the price is curved, far apart elsewhere, and on every kink."""

import math

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, subroutine
from xlput.methods.lanes import WIDTH, load, repeat, total

# An interval of x from `low` to `high`, the coarse `spacing` that it needs, and the `width` over
# which that need fades.
Zone = tuple[float, float, float, float]

_GROWTH = 0.35  # far from a zone, the coarse spacing is this share of the distance to it
_TAIL = 12.0  # the spacing grows that fast only this many widths away, where a Gaussian has died
_WIDEST = 3.0  # the greatest coarse spacing
_NO_NEED = 1e10
_USUAL_MARKS = 256
_SLIVER = 0.05  # anchors closer than this share of the spacing get one node between them


@subroutine
def packed(zones: list[Zone]) -> Floats:
    """A row for each of a zone's numbers, filled up to whole lanes with zones that ask nothing."""
    table = np.full((4, WIDTH * (1 + (len(zones) - 1) // WIDTH)), _NO_NEED)
    for i, zone in enumerate(zones):
        for row in range(4):
            table[row, i] = zone[row]
    return table


@no_refcount
def spacing_at(zones: Floats, x: float, fineness: float) -> float:
    """A smooth minimum of what the `packed` zones ask for."""
    density = repeat(0.0)
    for i in range(0, zones.shape[1], WIDTH):
        distance = max(max(load(zones[0], i) - x, x - load(zones[1], i)), 0.0)
        tail = distance + _TAIL * load(zones[3], i)
        need = tail / (load(zones[2], i) * tail + _GROWTH * distance * distance)
        density += (need * need) * (need * need)
    return (1.0 / fineness) / math.sqrt(math.sqrt(total(density) + _WIDEST**-4))


@no_refcount
def _position(marks: Floats, s: float) -> float:
    """x at a fractional count of spacings, by Lagrange's cubic through the four nearest marks."""
    i = min(max(int(s), 1), marks.size - 3)
    t = s - i
    origin = marks[i]
    before = marks[i - 1] - origin
    one = marks[i + 1] - origin
    two = marks[i + 2] - origin
    outer = (t - 1.0) * (two * (t + 1.0) - before * (t - 2.0)) * (1.0 / 6.0)
    return origin + t * (outer - 0.5 * one * (t + 1.0) * (t - 2.0))


@no_refcount
def _count(marks: Floats, x: float) -> float:
    """The inverse of `_position`."""
    i = 0
    while marks[i + 1] < x:
        i += 1
    s = float(i)
    for _ in range(8):
        change = (x - _position(marks, s)) / (marks[i + 1] - marks[i])
        s += change
        if abs(change) < 1e-9:
            break
    return s


@no_refcount
def _walk(zones: Floats, marks: Floats, low: float, high: float, fineness: float) -> int:
    """Mark off coarse spacings, to beyond both ends. Gives their count, or 0 for no room."""
    marks[0] = low - spacing_at(zones, low, fineness)
    marks[1] = x = low
    for i in range(2, marks.size):
        x += spacing_at(zones, x, fineness)
        marks[i] = x
        if not marks[i - 1] < high:
            return i + 1
    return 0


@no_refcount
def _divide(marks: Floats, s: float, step: float, x: Floats) -> None:
    """Fill in the nodes after the first, which is s spacings along, `step` spacings apart."""
    for i in range(1, x.size):
        x[i] = _position(marks, s + step * i)


@subroutine
def nodes(zones: Floats, anchors: list[float], low: float, high: float, fineness: float) -> Floats:
    """The fine grid from `low` to `high`. Every other node makes the coarse grid.

    Both grids have a node on each anchor, so that a kink there leaves an error in h² that
    extrapolation removes. `anchors` ascend, inside the range.
    """
    marks = np.empty(_USUAL_MARKS)
    count = _walk(zones, marks, low, high, fineness)
    while count == 0:
        marks = np.empty(4 * marks.size)
        count = _walk(zones, marks, low, high, fineness)
    marks = marks[:count]
    x = np.empty(2 * (count + len(anchors) + 1))
    size, s, x[0] = 0, 1.0, low
    for place in range(len(anchors) + 1):
        anchor = anchors[place] if place < len(anchors) else high
        spacings = _count(marks, anchor) - s
        if spacings > _SLIVER:
            cells = 2 * max(round(spacings), 1)
            _divide(marks, s, spacings / cells, x[size : size + cells])
            size = size + cells
            s = s + spacings
            x[size] = anchor
    return x[: size + 1]

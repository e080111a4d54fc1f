"""The time value at one moment, and its interpolation between nodes.

The time value, price less payoff, is stored rather than the price because it is small on both
sides of the strike: rounding then never decides whether to exercise.
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, Indices, no_refcount, routine, subroutine
from xlput.methods.finite_difference.model import Model
from xlput.methods.lanes import WIDTH, Lanes, if_negative, load, repeat, total
from xlput.methods.periods import Escrow

# The rows of a table, which has a column for each node. SPOT is e^x, the spot's risky part, as S
# is throughout this module. The last row is 1 at the nodes that continue.
# The two tangents, the value's derivatives in sigma and r, are there only if they are wanted.
X, SPOT, VALUE, IN_SIGMA, IN_R = range(5)
CONTINUES = -1
PLAIN_ROWS = 4
TANGENT_ROWS = 6

_STENCIL = 6  # nodes in an interpolating polynomial
_ROUNDING = 1e-13  # a curvature below this share of the values is noise, and is read as none
_LANE = np.arange(float(WIDTH))
_OTHERS = (1.0 - np.eye(WIDTH)).ravel()  # for each lane, 1 in all the others


class Point(NamedTuple):
    """The time value at one spot, with three derivatives in S, and those in sigma and r."""

    value: float
    slope: float
    gamma: float
    speed: float
    vega: float
    rho: float
    continues: bool


class Snapshot(NamedTuple):
    """The continuation region is some spans of x. Outside them the time value is 0."""

    table: Floats  # it has no columns at expiry
    ends: Floats  # of the spans, two to a span, ascending; the outermost may be infinite
    nodes: Indices  # the first and last node that each span is interpolated from
    at_zero: Point  # where the spot has no risky part
    model: Model  # of the stage that starts now
    escrow: Escrow


@routine
def exercised() -> Point:
    return Point(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, False)


@no_refcount
def count_below(ascending: Floats, x: float, guess: int) -> int:
    """How many entries lie below x. Spots mostly come in order, so the last answer is near."""
    while guess > 0 and ascending[guess - 1] >= x:
        guess -= 1
    while guess < ascending.size and ascending[guess] < x:
        guess += 1
    return guess


@no_refcount
def _weights(knots: Floats, start: int, count: int, x: float) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """Lagrange's weights of `count` knots for the value at x and three derivatives: one a lane.

    The lanes beyond them, which may be read from a table's next row, get no weight.
    """
    own = load(knots, start)
    p = scale = repeat(1.0)
    p1 = p2 = p3 = repeat(0.0)
    for k in range(count):
        other = load(_OTHERS, WIDTH * k)
        offset = (x - knots[start + k]) * other + (1.0 - other)
        scale *= (own - knots[start + k]) + (1.0 - other)
        p3 = p3 * offset + 3.0 * other * p2
        p2 = p2 * offset + 2.0 * other * p1
        p1 = p1 * offset + other * p
        p *= offset
    scale = if_negative(load(_LANE, 0) - float(count), 1.0 / scale, 0.0)
    return p * scale, p1 * scale, p2 * scale, p3 * scale


@no_refcount
def interpolate(snapshot: Snapshot, S: float, x: float, above: int) -> Point:
    """At the spot S = e^x, which has `above` nodes below it.

    Between nodes it is a chord in S plus a polynomial in x: exact where the price is straight,
    however far apart the nodes are there, and of sixth order elsewhere. Past them it is straight.
    """
    table, ends, nodes, at_zero, model, escrow = snapshot
    has_tangents = len(table) == TANGENT_ROWS
    if S <= 0.0:
        return at_zero
    end = count_below(ends, x, 0)
    if end % 2 == 0:
        return exercised()
    spots = table[SPOT]
    if above == 0:
        slope = (table[VALUE, 0] - at_zero.value) / spots[0]
        share = S / spots[0]
        rho = at_zero.rho + share * (table[IN_R, 0] - at_zero.rho) if has_tangents else 0.0
        return Point(at_zero.value + slope * S, slope, 0.0, 0.0, at_zero.vega, rho, True)
    first, last = nodes[end - 1], nodes[end]
    count = min(_STENCIL, last - first + 1) if above < spots.size else 2
    cell = min(max(above - 1, first), last - 1)
    start = min(max(cell - (count - 1) // 2, first), last + 1 - count)
    w, w1, w2, w3 = _weights(table[X], start, count, x)
    if above == spots.size:
        w = w1 = w2 = w3 = repeat(0.0)
    near = load(spots, start)
    left = spots[cell]
    width = spots[cell + 1] - spots[cell]

    # Measured from the payoff on this side of the strike, the time value is smooth.
    K = 1.0 - escrow.amount
    side = -model.sign if model.sign * (S - K) > 0.0 else model.sign
    level = table[VALUE, cell] + max(side * (left - K), 0.0)
    slope = (table[VALUE, cell + 1] + max(side * (spots[cell + 1] - K), 0.0) - level) / width
    y = load(table[VALUE], start) + max(side * (near - K), 0.0) - (level + slope * (near - left))
    y = if_negative(load(_LANE, 0) - float(count), y, 0.0)
    if not total(abs(y)) > _ROUNDING * (abs(level) + abs(slope) * spots[start + count - 1]):
        y = repeat(0.0)
    p1 = total(w1 * y)
    p2 = total(w2 * y)
    p3 = total(w3 * y)

    # What the polynomial misses of a straight line, which the chord of a tangent makes up.
    vega = rho = 0.0
    if has_tangents:
        missed = (S - left - total(w * (near - left))) / width
        v = table[IN_SIGMA]
        r = table[IN_R]
        vega = v[cell] + total(w * (load(v, start) - v[cell])) + missed * (v[cell + 1] - v[cell])
        rho = r[cell] + total(w * (load(r, start) - r[cell])) + missed * (r[cell + 1] - r[cell])
    value = level + slope * (S - left) + total(w * y)
    gamma = (p2 - p1) / S / S
    speed = (p3 - 3.0 * p2 + 2.0 * p1) / S / S / S
    return Point(value, slope + p1 / S, gamma, speed, vega, rho, True)


@subroutine
def point_at(snapshot: Snapshot, S: float) -> Point:
    """For a spot by itself."""
    x = math.log(S) if S > 0.0 else -math.inf
    return interpolate(
        snapshot, S, x, count_below(snapshot.table[X], x, snapshot.table.shape[1] // 2)
    )


@no_refcount
def _boundary(x: Floats, value: Floats, node: int, inward: int) -> float:
    """Where the time value vanishes, beyond the span's outermost `node`.

    By smooth pasting it leaves zero as a square, so its square root is smooth. That is
    extrapolated, from nodes far enough in not to feel where the boundary cuts the grid.
    """
    a = node + inward
    b = node + 2 * inward
    c = node + 3 * inward
    root_a = math.sqrt(value[a])
    root_b = math.sqrt(value[b])
    root_c = math.sqrt(value[c])
    if not root_a < root_b < root_c:
        return 0.5 * (x[node] + x[node - inward])
    near, far = (x[b] - x[a]) / (root_b - root_a), (x[c] - x[b]) / (root_c - root_b)
    boundary = x[a] - root_a * (near - root_b * (far - near) / (root_c - root_a))
    limit = x[min(max(node - 2 * inward, 0), x.size - 1)]
    return min(max(boundary, min(limit, x[a])), max(limit, x[a]))


@subroutine
def from_nodes(table: Floats, at_zero: Point, model: Model, escrow: Escrow) -> Snapshot:
    """Find the spans of the continuation region, and the exercise boundaries between nodes."""
    x = table[X]
    value = table[VALUE]
    continues = table[CONTINUES]
    ends = np.empty(x.size + 1)
    nodes = np.empty(x.size + 1, np.intp)
    count = first = 0
    for last in range(x.size):
        if not continues[last]:
            first = last + 1
        elif (last == x.size - 1 or not continues[last + 1]) and last > first:
            for node, inward in ((first, 1), (last, -1)):
                outside = node - inward
                if outside < 0 or outside == x.size:
                    ends[count], nodes[count] = -inward * math.inf, node
                elif last - first > _STENCIL:
                    ends[count], nodes[count] = _boundary(x, value, node, inward), node + inward
                else:
                    ends[count], nodes[count] = x[outside], outside
                count += 1
            if count > 2 and ends[count - 2] <= ends[count - 3]:  # the two boundaries have crossed
                ends[count - 3], nodes[count - 3] = ends[count - 1], nodes[count - 1]
                count -= 2
    return Snapshot(table, ends[:count].copy(), nodes[:count].copy(), at_zero, model, escrow)

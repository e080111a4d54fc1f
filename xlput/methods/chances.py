"""The chance that the spot is in the money at expiry, or at some time until then.

The spot's distribution is carried forward through the periods, as a histogram in x, the logarithm
of its risky part. Over one period x moves by a normal step, and a path between two places out of
the money has touched the strike with a chance that is known exactly. So there are no time steps.
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.black_scholes import normal_cdf
from xlput.methods.compiled import Floats, kernel, no_refcount, routine, subroutine
from xlput.methods.functions import expm1
from xlput.methods.lanes import WIDTH, load, store
from xlput.methods.periods import ESCROWED, SIGN, Period, earlier, escrows, periods

_CELLS = 500  # of a histogram after a step
_FEWEST_CELLS = 16  # of one before it, unless they would be under _FINEST of the step
_FINEST = 1.0 / 300.0
_REACH = 6.0  # of a step, in standard deviations
_LEAST_STD_DEV = 1e-9
_POINT = 1e-12  # half the width of the cell that holds today's spot
_NEGLIGIBLE = 1e-8  # a tail with less of the chance is trimmed
_LEAST_STRIKE = 1e-300  # for the risky part, where the escrow alone exceeds the strike
# The strike less a growing escrow is taken to be straight in x, over so much growth at a time.
_STRAIGHT = 0.1


class _Histogram(NamedTuple):
    edges: Floats  # in x, ascending
    below: Floats  # the chance that lies below each; it starts from 0


class _Step(NamedTuple):
    drift: float
    std_dev: float
    sign: float  # 1 for a call, −1 for a put
    strikes: tuple[float, float]  # in x, at its start and end; infinitely far if they stop no path


@no_refcount
def _chance_below(histogram: _Histogram, x: float, cell: int) -> tuple[float, int]:
    """And the cell that holds x, which is not before `cell`."""
    edges, below = histogram
    while cell < edges.size - 2 and edges[cell + 1] <= x:
        cell += 1
    if not edges[cell] < x < edges[cell + 1]:
        return below[cell if x <= edges[cell] else cell + 1], cell
    share = (x - edges[cell]) / (edges[cell + 1] - edges[cell])
    return below[cell] + share * (below[cell + 1] - below[cell]), cell


@subroutine
def _between(histogram: _Histogram, low: float, high: float) -> _Histogram:
    """Without what lies outside, and with its negligible tails moved inwards."""
    edges = np.empty(histogram.edges.size)
    below = np.empty(edges.size)
    outside, cell = _chance_below(histogram, low, 0)
    for i in range(edges.size):
        edges[i] = min(max(histogram.edges[i], low), high)
        chance, cell = _chance_below(histogram, edges[i], cell)
        below[i] = chance - outside
    total = below[-1]
    first = 0
    last = edges.size - 1
    while first + 1 < last and below[first + 1] < _NEGLIGIBLE:
        first += 1
    while first + 1 < last and below[last - 1] > total - _NEGLIGIBLE:
        last -= 1
    below[first] = 0.0
    below[last] = total
    return _Histogram(edges[first : last + 1], below[first : last + 1])


@routine
def _out_of_the_money(histogram: _Histogram, sign: float, strike: float) -> _Histogram:
    if sign > 0.0:
        return _between(histogram, -math.inf, strike)
    return _between(histogram, strike, math.inf)


@routine
def _cells(width: float, std_dev: float) -> tuple[int, float]:
    """The number and spacing of the even cells that fill a histogram's width, before a step."""
    spacing = min((width + 2.0 * _REACH * std_dev) / _CELLS, width / _FEWEST_CELLS)
    spacing = max(spacing, _FINEST * std_dev)
    count = math.ceil(width / spacing)
    return (count, width / count) if count > 1 else (1, spacing)


@subroutine
def _stepped(histogram: _Histogram, step: _Step) -> _Histogram:
    """Without the paths that touch the strike on the way. Those that end past it may remain."""
    width = histogram.edges[-1] - histogram.edges[0]
    count, h = _cells(width, step.std_dev)
    first = histogram.edges[0] + 0.5 * (width - count * h)
    reach = math.ceil(_REACH * step.std_dev / h)

    # Sorting into cells adds a variance of h²/4, which the step makes up for.
    spread = math.sqrt(max((step.std_dev / h) ** 2 - 0.25, 1e-6))
    weights = np.zeros(2 * reach + WIDTH)
    previous = 0.0
    for i in range(2 * reach + 1):
        chance = normal_cdf((i - reach + 0.5) / spread) if i < 2 * reach else 1.0
        weights[i] = chance - previous
        previous = chance

    edges = np.empty(count + 2 * reach + 1)
    distances = np.zeros(edges.size + WIDTH)  # from the strike, of each new cell's part outside it
    for i in range(edges.size):
        edges[i] = first + step.drift + (i - reach) * h
        middle = step.sign * (step.strikes[1] - edges[i] - 0.5 * h)
        distances[i] = max(middle, 0.5 * middle + 0.25 * h, 0.0)

    chances = np.zeros(distances.size)
    previous = 0.0
    cell = 0
    for i in range(count):
        chance, cell = _chance_below(histogram, first + (i + 1) * h, cell)
        distance = max(step.sign * (step.strikes[0] - first - (i + 0.5) * h), 0.0)
        exponent = -2.0 * distance / step.std_dev**2
        for j in range(0, 2 * reach + 1, WIDTH):
            clear = -expm1(exponent * load(distances, i + j))  # of a Brownian bridge
            arriving = (chance - previous) * load(weights, j) * clear
            store(chances, i + j, load(chances, i + j) + arriving)
        previous = chance

    below = np.zeros(edges.size)
    for i in range(1, edges.size):
        below[i] = below[i - 1] + chances[i - 1]
    return _Histogram(edges, below)


@subroutine
def _dropped(histogram: _Histogram, cash: float, share: float) -> _Histogram:
    """Without the cells that the dividend takes to a spot of zero, in whole or in part."""
    edges, below = histogram
    kept = math.log1p(-share)
    floor = math.log(cash) - kept
    first = 0
    while first < edges.size and edges[first] <= floor:
        first += 1
    if first > edges.size - 2:
        return _Histogram(np.zeros(2), np.zeros(2))
    for i in range(edges.size - 1, first - 1, -1):
        edges[i] += kept + math.log(-math.expm1(floor - edges[i]))
        below[i] -= below[first]
    return _Histogram(edges[first:], below[first:])


@routine
def _strike(K: float, escrow: float) -> float:
    return math.log(max(K - escrow, _LEAST_STRIKE))


@subroutine
def _chance(problem: Floats, life: list[Period], S: float, K: float, at_any_time: bool) -> float:
    sign = problem[SIGN]
    is_escrowed = problem[ESCROWED] > 0.0
    set_aside = escrows(life, is_escrowed)
    x = math.log(S - earlier(set_aside[0], life[0], life[0].length).amount)
    histogram = _Histogram(np.array([x - _POINT, x + _POINT]), np.arange(2.0))
    at_zero = 0.0
    for i in range(len(life)):
        period = life[i]
        escrow = set_aside[i]
        is_watched = at_any_time and not period.is_event
        is_bent = is_watched and escrow.amount > 0.0
        parts = 1 + int(abs(period.r - period.q) * period.length / _STRAIGHT) if is_bent else 1
        length = period.length / parts
        std_dev = max(period.sigma * math.sqrt(length), _LEAST_STD_DEV)
        drift = (period.r - period.q) * length - 0.5 * std_dev**2
        for left in range(parts, 0, -1):
            start = end = sign * 1e9
            if is_watched:
                start = _strike(K, earlier(escrow, period, left * length).amount)
                end = _strike(K, earlier(escrow, period, (left - 1) * length).amount)
            histogram = _out_of_the_money(histogram, sign, start)
            histogram = _stepped(histogram, _Step(drift, std_dev, sign, (start, end)))
            histogram = _out_of_the_money(histogram, sign, end)
        at_zero += histogram.below[-1]
        histogram = _dropped(histogram, 0.0 if is_escrowed else period.cash, period.share)
        at_zero -= histogram.below[-1]
        if histogram.below[-1] < _NEGLIGIBLE:
            break
    outside = _out_of_the_money(histogram, sign, math.log(K)).below[-1]
    return 1.0 - float(outside) - (at_zero if sign > 0.0 else 0.0)


@kernel
def in_the_money(
    problems: Floats, schedule: Floats, S: Floats, K: Floats, at_any_time: bool
) -> Floats:
    """Each option's chance of that at expiry, or else of touching the strike by then."""
    chances = np.empty(S.size)
    for i in range(S.size):
        life = periods(problems[i], schedule)
        chances[i] = _chance(problems[i], life, S[i], K[i], at_any_time)
    return chances

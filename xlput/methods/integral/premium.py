"""The early-exercise premium, equation (2), and its derivatives in the spot.

A spot near the boundary puts all the action at small t, and a strong drift puts it in a narrow
window around the moment of arrival. So the integral is cut into panels that follow d₊ and d₋.
"""

import math

from xlput.methods.compiled import Floats, no_refcount, routine
from xlput.methods.functions import density, normal
from xlput.methods.integral.collocation import gauss_legendre
from xlput.methods.integral.put import Put, final_fall, gain, point_at
from xlput.methods.lanes import WIDTH, load, repeat, store, total

_PANEL = 2 * WIDTH
_POINTS, _WEIGHTS = gauss_legendre(_PANEL)
_MOST_PANELS = 96
LONGEST_RULE = 2 * _PANEL * _MOST_PANELS
# Beyond this, Φ(d) is 0 or 1 to rounding.
_FAR = 8.5
# What one panel can integrate to 1e-10: the ratio of its ends, its change in d, and in rate × t.
_MOST_RATIO = 4.0
_MOST_CHANGE = 6.0
_MOST_DISCOUNT = 12.0


@routine
def _is_smooth(d0: float, d1: float) -> bool:
    return abs(d1 - d0) <= _MOST_CHANGE or min(d0, d1) > _FAR or max(d0, d1) < -_FAR


@no_refcount
def _first_contact(put: Put, series: Floats, level: float) -> float:
    """A w before which the spot cannot reach the boundary, by diffusion or by drift."""
    fall = final_fall(put, series)
    depth = level + fall
    boundary_speed = (2.0 * fall + 20.0 * put.sigma * math.sqrt(put.T)) / put.T
    closing_speed = max(put.sigma * put.sigma - put.drift, 0.0) + boundary_speed
    root_t = min(0.85 * depth / (_FAR * put.sigma), math.sqrt(0.15 * depth / closing_speed))
    return root_t / math.sqrt(3.0 * put.T)


@no_refcount
def quadrature(put: Put, series: Floats, level: float, rule: Floats) -> int:
    """Points for the spot X e^level: WIDTH values of w, then their weights, and so on.

    It gives how much of `rule` they fill.
    """
    size = 0
    settles_at = math.sqrt(1.0 - 1.0 / put.z_today)
    longest = 1.0 if series.size <= _PANEL else 0.5 * _PANEL / series.size  # to follow the series
    w0 = min(_first_contact(put, series, level), 1.0)
    start = point_at(put, series, level, w0, 0.0)
    length = w0
    while w0 < 1.0 and size < rule.size:
        w1 = min(w0 + min(_MOST_RATIO * length, longest), _MOST_RATIO * w0)
        w1 = min(w1, settles_at if w0 < settles_at else 1.0)
        while True:
            end = point_at(put, series, level, w1, 0.0)
            length = w1 - w0
            cash0 = start.d - start.std_dev
            cash1 = end.d - end.std_dev
            out_of_reach = min(cash0, cash1) > _FAR
            smooth = _is_smooth(start.d, end.d) and _is_smooth(cash0, cash1)
            smooth = smooth and put.rate_unit * (end.t - start.t) <= _MOST_DISCOUNT
            if out_of_reach or smooth or not length > 1e-9 * w0:
                break
            w1 = w0 + 0.5 * length
        if not out_of_reach:
            for k in range(0, _PANEL, WIDTH):
                store(rule, size, w0 + length * load(_POINTS, k))
                store(rule, size + WIDTH, length * load(_WEIGHTS, k))
                size += 2 * WIDTH
        w0 = w1
        start = end
    return size


@no_refcount
def interest_and_yield(put: Put, series: Floats, level: float, rule: Floats) -> tuple[float, float]:
    """The interest earned per unit of strike, and the yield given up per unit of spot."""
    interest = income = repeat(0.0)
    for k in range(0, rule.size, 2 * WIDTH):
        at = point_at(put, series, level, load(rule, k), load(rule, k + WIDTH))
        interest += normal(at.std_dev - at.d, -put.r * at.t)[0] * at.dt
        income += normal(-at.d, -put.q * at.t)[0] * at.dt
    return put.r * total(interest), put.q * total(income)


@no_refcount
def slopes(put: Put, series: Floats, level: float, rule: Floats) -> tuple[float, float, float]:
    """The flux, for delta = -(the yield given up) - flux, and two slopes of delta in ln S."""
    flux = first = second = repeat(0.0)
    for k in range(0, rule.size, 2 * WIDTH):
        at = point_at(put, series, level, load(rule, k), load(rule, k + WIDTH))
        per_std_dev = at.per_std_dev
        crossing = density(at.d, -put.q * at.t) * at.dt * per_std_dev
        earned = crossing * (put.rate_unit * gain(put, at.fall))
        flux += earned
        first += put.q * crossing + earned * at.d * per_std_dev
        second += (
            earned * (1.0 - at.d * at.d) * per_std_dev - put.q * crossing * at.d
        ) * per_std_dev
    return total(flux), total(first), total(second)

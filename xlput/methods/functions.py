"""The exponential, the normal distribution and Chebyshev series, on lanes.

The C library's versions take one number at a time. These are good to a relative 1e-13.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy import special

from xlput.methods.compiled import Floats, routine
from xlput.methods.lanes import Lanes, if_negative, power_of_two, repeat

_LN2 = math.log(2.0)
# Below the first, exp gives 0. Above the second it stops growing, which leaves room for sums.
_LEAST_EXPONENT = -1023 * _LN2
_GREATEST_EXPONENT = 700.0
# x -> (x - c) / (x + c) maps [0, ∞) to [-1, 1). This c needs the lowest degree for the tail.
_TAIL_CENTRE = 5.0
_LOG_DENSITY_AT_0 = -0.5 * math.log(2.0 * math.pi)


def _fit(function: Callable[[Floats], Floats], degree: int, reach: float) -> Floats:
    """The polynomial through `function` at the Chebyshev points of ±reach, highest power first."""
    series = Chebyshev.interpolate(function, degree, domain=[-reach, reach])
    return series.convert(kind=Polynomial).coef[::-1].astype(np.float64)


def _scaled_tail(t: Floats) -> Floats:
    """(x + c) Φ(-x) / φ(x), which is smooth in t = (x - c) / (x + c) all the way to x = ∞."""
    x = _TAIL_CENTRE * (1.0 + t) / (1.0 - t)
    return (x + _TAIL_CENTRE) * math.sqrt(math.pi / 2.0) * special.erfcx(x / math.sqrt(2.0))


_EXPREL = _fit(special.exprel, 9, _LN2 / 2.0)
_TAIL = _fit(_scaled_tail, 19, 1.0)


@routine
def _polynomial(coefficients: Floats, x: Lanes) -> Lanes:
    """Horner's rule on odd and even powers apart, which halves the chain of dependent steps."""
    odd = repeat(coefficients[0])
    even = repeat(coefficients[1])
    square = x * x
    for j in range(2, coefficients.size, 2):
        odd = odd * square + coefficients[j]
        even = even * square + coefficients[j + 1]
    return odd * x + even


@routine
def _exponential(x: Lanes) -> tuple[Lanes, Lanes]:
    """The power of two p nearest e^x, and e^x / p - 1."""
    x = min(max(x, _LEAST_EXPONENT), _GREATEST_EXPONENT)
    k = round(x * (1.0 / _LN2))
    rest = x - k * _LN2
    return power_of_two(k), rest * _polynomial(_EXPREL, rest)


@routine
def exp(x: Lanes) -> Lanes:
    power, excess = _exponential(x)
    return power * excess + power


@routine
def expm1(x: Lanes) -> Lanes:
    power, excess = _exponential(x)
    return power * excess + (power - 1.0)


@routine
def density(d: Lanes, log_weight: Lanes) -> Lanes:
    """e^log_weight φ(d), which may be an ordinary number when neither factor is."""
    return exp(log_weight + _LOG_DENSITY_AT_0 - 0.5 * d * d)


@routine
def normal(d: Lanes, log_weight: Lanes) -> tuple[Lanes, Lanes]:
    """e^log_weight times Φ(d), and times φ(d)."""
    weighted = density(d, log_weight)
    inverse = 1.0 / (abs(d) + _TAIL_CENTRE)
    tail = weighted * inverse * _polynomial(_TAIL, 1.0 - 2.0 * _TAIL_CENTRE * inverse)
    return if_negative(d, tail, exp(log_weight) - tail), weighted


@routine
def chebyshev(series: Floats, z: Lanes) -> Lanes:
    """Σ series[j] T_j(2z - 1) by Clenshaw's recurrence. z may be a float too."""
    x = 4.0 * z - 2.0
    last = before = 0.0 * z
    for j in range(series.size - 1, 0, -1):
        last, before = x * last + (series[j] - before), last
    return 0.5 * x * last + (series[0] - before)

"""European options in closed form (Black, Scholes and Merton), and the layout of every result."""

import math
import sys

import numpy as np

from xlput.methods.compiled import Flags, Floats, kernel, routine, subroutine

# The rows of a method's result. Theta is dV/dt per year; vega and rho are per unit of sigma and r.
# Users' column orders are apart from this one, in pricing/greeks.py.
ROWS = 7
PRICE, DELTA, GAMMA, SPEED, THETA, VEGA, RHO = range(ROWS)
# A Greek that overflows, as gamma does at a kink with next to no volatility, is given as this.
HUGE = sys.float_info.max / 4.0
# With the forward so near the strike, and so little volatility, the usual formula's two terms
# differ by little more than their rounding.
_CLOSE = 1e-8

Greeks = tuple[float, float, float, float, float, float, float]


@routine
def normal_cdf(x: float) -> float:
    return 0.5 * math.erfc(-x / math.sqrt(2.0))


@routine
def normal_density(x: float) -> float:
    return math.exp(-0.5 * x * x) / math.sqrt(2.0 * math.pi)


@subroutine
def european(call: bool, S: float, K: float, r: float, sigma: float, T: float, q: float) -> Greeks:
    """The price and its six Greeks. Where sigma√T is 0 they are the limits away from the kink."""
    sign = 1.0 if call else -1.0
    dividend_discount = math.exp(-q * T)
    discount = math.exp(-r * T)
    std_dev = sigma * math.sqrt(T)
    moneyness = math.log(S) - math.log(K) + (r - q) * T
    is_close = abs(moneyness) + std_dev < _CLOSE and 0.5 * K < S < 2.0 * K
    if is_close:
        moneyness = math.log1p((S - K) / K) + (r - q) * T
    if std_dev > 0.0:
        d1 = moneyness / std_dev + 0.5 * std_dev
    else:
        d1 = sign * math.inf if sign * moneyness > 0.0 else -sign * math.inf
    delta = sign * dividend_discount * normal_cdf(sign * d1)
    bond = sign * K * discount * normal_cdf(sign * (d1 - std_dev))
    price = max(S * delta - bond, 0.0)
    if is_close:
        spread = std_dev * normal_density(d1 - 0.5 * std_dev)
        gain = sign * math.expm1(moneyness) * normal_cdf(sign * d1)
        price = K * discount * max(gain + spread, 0.0)
    drift = q * S * delta - r * bond
    density = dividend_discount * normal_density(d1)
    if density == 0.0:
        return price, delta, 0.0, 0.0, drift, 0.0, T * bond
    gamma = density / S / std_dev
    speed = -gamma / S * (1.0 + d1 / std_dev)
    theta = drift - 0.5 * S * density * sigma / math.sqrt(T)
    return price, delta, gamma, speed, theta, S * density * math.sqrt(T), T * bond


@kernel
def europeans(
    call: Flags, S: Floats, K: Floats, r: Floats, sigma: Floats, T: Floats, q: Floats
) -> Floats:
    """`european` for each option: one column an option."""
    values = np.empty((ROWS, S.size))
    for i in range(S.size):
        for row, value in enumerate(european(call[i], S[i], K[i], r[i], sigma[i], T[i], q[i])):
            values[row, i] = value
    return values

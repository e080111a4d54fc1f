"""An American put on the plain tree, with no smoothing or extrapolation.

Its error falls like 1/steps, and swings as the nodes move past the strike.
"""

import math

import numpy as np

from xlput.methods.compiled import Floats, kernel, routine

# Far above the strike the values shrink into subnormal numbers, whose arithmetic is very slow.
_NEGLIGIBLE = 1e-290


@routine
def _step_back(values: Floats, payoffs: Floats, down: float, up: float) -> None:
    """Each node is worth the more of its payoff and its two successors, discounted."""
    for node in range(payoffs.size):
        value = max(down * values[node] + up * values[node + 1], payoffs[node])
        values[node] = value if value > _NEGLIGIBLE else 0.0


@kernel
def put_price(S: float, K: float, r: float, sigma: float, T: float, steps: int) -> float:
    """The price. A step must be shorter than σ²/r², or a rise has a probability above 1."""
    k = T / steps
    jump = sigma * math.sqrt(k)
    rise = (math.expm1(r * k) - math.expm1(-jump)) / (2.0 * math.sinh(jump))
    discount = math.exp(-r * k)

    # The nodes of one date take every second level, from 2·steps + 1 levels in all.
    payoffs = np.zeros((2, steps + 1))
    for level in range(2 * steps + 1):
        payoffs[level % 2, level // 2] = max(1.0 - S / K * math.exp(jump * (level - steps)), 0.0)

    values = payoffs[0].copy()
    for back in range(1, steps + 1):
        lowest = back // 2
        row = payoffs[back % 2, lowest : lowest + steps + 1 - back]
        _step_back(values, row, discount * (1.0 - rise), discount * rise)
    return K * values[0]

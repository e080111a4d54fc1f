"""The perpetual put, on which every put settles, in closed form.

With γ = 2r/σ², its boundary is s = Kγ/(1 + γ), as in (5c), and at x = ln(S/s) above that it is
worth (K − s)exp(−γx). A put that expires at T can follow the same rule, and so is worth less by at
most that value times Φ((x − (r + σ²/2)T)/(σ√T)), which bounds the chance of running out of time.
"""

import math

from xlput.methods.black_scholes import ROWS, normal_cdf
from xlput.methods.compiled import Floats, Indices, kernel, no_refcount
from xlput.methods.front_fixing.interpolation import log_moneyness

_SETTLED = 6.0  # a put has settled when the chance at the strike is Φ(−6) = 1e-9
GAP = 1e-8  # of K − s: the most by which a price given here may be too high
_LEAST, _MOST = 1e-305, 1e305  # keep γ and its inverse finite, as floors under r and σ would


@no_refcount
def _exponent(r: float, sigma: float) -> float:
    return min(max(2.0 * r / sigma / sigma, _LEAST), _MOST)


def boundary(r: float, sigma: float) -> float:
    """On a strike of 1."""
    gamma = _exponent(r, sigma)
    return gamma / (1.0 + gamma)


def settling_time(r: float, sigma: float) -> float:
    """The T from which the put is the perpetual one, at the strike and below."""
    gamma = _exponent(r, sigma)
    reach = _SETTLED + math.sqrt(_SETTLED**2 + 2.0 * (1.0 + gamma) * math.log1p(1.0 / gamma))
    root = reach / (2.0 * r / sigma + sigma)
    return root * root


@kernel
def read(
    put: tuple[float, float, float], spots: Floats, strikes: Floats, rows: Indices, out: Floats
) -> None:
    """As `interpolation.read`, but NaN at a spot so high that the put has not settled there."""
    r, sigma, T = put
    gamma = _exponent(r, sigma)
    for row in rows:
        S = spots[row]
        K = strikes[row]
        x = log_moneyness(S, K) + math.log1p(1.0 / gamma)
        share = math.exp(-gamma * x)
        shortfall = normal_cdf(
            (x / math.sqrt(T) - r * math.sqrt(T)) / sigma - 0.5 * sigma * math.sqrt(T)
        )
        if x <= 0.0:
            values = (K - S, -1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        elif share == 0.0:
            values = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        else:
            price = K * share / (1.0 + gamma)
            curvature = gamma * share * (K / S) / S
            exposure = price * (gamma * x)  # −∂V/∂ln γ
            values = (
                max(price, K - S),
                max(-gamma / (1.0 + gamma) * share * (K / S), -1.0),
                curvature,
                -(gamma + 2.0) * curvature / S,
                0.0,
                2.0 * exposure / max(sigma, math.sqrt(2.0 * r) / math.sqrt(_MOST)),
                -exposure / max(r, 0.5 * _LEAST * sigma * sigma),
            )
        is_settled = x <= 0.0 or not share * shortfall > GAP
        for field in range(ROWS):
            out[field, row] = values[field] if is_settled else math.nan

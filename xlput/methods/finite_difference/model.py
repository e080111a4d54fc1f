"""What is solved: a put or call with a strike of 1, on a spot that drops by its dividends."""

import math
from typing import NamedTuple

from xlput.methods.compiled import routine


class Model(NamedTuple):
    sign: float  # 1 for a call, −1 for a put
    r: float
    sigma: float
    q: float
    american: bool
    fineness: float  # every spacing and time step is divided by this


@routine
def payoff(model: Model, S: float) -> float:
    return max(model.sign * (S - 1.0), 0.0)


@routine
def payoff_gain(model: Model, S: float, amount: float) -> float:
    """What a dividend adds to the payoff, free of the rounding in a difference of payoffs."""
    if model.sign > 0.0:
        return -min(amount, max(S - 1.0, 0.0))
    return max(min(amount, S) - max(S - 1.0, 0.0), 0.0)


@routine
def has_free_boundary(model: Model) -> bool:
    """Whether exercise earns more than holding, ±(qS − r) > 0, at some spot in the money.

    If not, exercise can pay only just before an ex-date.
    """
    received, forgone = (model.q, model.r) if model.sign > 0.0 else (model.r, model.q)
    return model.american and received > min(forgone, 0.0)


@routine
def time_value_at_zero(model: Model, tau: float) -> tuple[float, float]:
    """And its rho. A spot of zero stays there, so a put is its strike, now or at expiry."""
    if model.sign > 0.0 or (model.american and model.r >= 0.0):
        return 0.0, 0.0
    return math.expm1(-model.r * tau), -tau * math.exp(-model.r * tau)


@routine
def fastest_rate(model: Model) -> float:
    return max(abs(model.r), abs(model.q), abs(model.r - model.q))

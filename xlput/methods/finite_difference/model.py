"""What is solved: a put or call with a strike of 1, on a spot that drops by its dividends.

The grids are of the risky part of the spot, which is all of it unless dividends are escrowed.
"""

from typing import NamedTuple

from xlput.methods.compiled import routine


class Model(NamedTuple):
    """The terms of one period or stage."""

    sign: float  # 1 for a call, −1 for a put
    r: float
    sigma: float
    q: float
    american: bool
    fineness: float  # every spacing and time step is divided by this


class Drop(NamedTuple):
    """What happens to the spot at the end of a stage. Without a dividend, nothing does."""

    cash: float
    share: float
    risky_cash: float  # the cash, unless it is paid from the escrow
    escrow: float  # just before


@routine
def payoff(model: Model, S: float) -> float:
    return max(model.sign * (S - 1.0), 0.0)


@routine
def is_dividend(drop: Drop) -> bool:
    return drop.cash > 0.0 or drop.share > 0.0


@routine
def risky_after(drop: Drop, risky: float) -> float:
    """It is negative where the spot stops at its floor of 0."""
    return risky * (1.0 - drop.share) - drop.risky_cash


@routine
def risky_before(drop: Drop, risky: float) -> float:
    return (risky + drop.risky_cash) / (1.0 - drop.share)


@routine
def amount_paid(drop: Drop, S: float) -> float:
    return drop.cash + drop.share * S


@routine
def payoff_gain(model: Model, drop: Drop, S: float) -> float:
    """What a dividend adds to the payoff, free of the rounding in a difference of payoffs."""
    amount = amount_paid(drop, S)
    if model.sign > 0.0:
        return -min(amount, max(S - 1.0, 0.0))
    return max(min(amount, S) - max(S - 1.0, 0.0), 0.0)


@routine
def exercise_rates(model: Model) -> tuple[float, float]:
    """The rate that exercise starts to earn, and the one that it gives up."""
    return (model.q, model.r) if model.sign > 0.0 else (model.r, model.q)


@routine
def has_free_boundary(model: Model) -> bool:
    """Whether exercise earns more than holding, ±(qS − r) > 0, at some spot in the money.

    If not, exercise can pay only just before an ex-date.
    """
    received, forgone = exercise_rates(model)
    return model.american and received > min(forgone, 0.0)


@routine
def fastest_rate(model: Model) -> float:
    return max(abs(model.r), abs(model.q), abs(model.r - model.q))

"""An expiry's calls less its puts at strikes far apart, and the regression that they go into.

Near the money, a yield can make up for a wrong rate or a missing dividend. Further out it cannot.
"""

from typing import NamedTuple

import numpy as np

from xlput.calibration.chain import Slice
from xlput.calibration.expiry import Expiry
from xlput.calibration.forward import LEAST_SPREAD, excesses
from xlput.calibration.quotes import FEWEST, like_neighbours
from xlput.methods.compiled import Floats, Indices

_MOST_STRIKES = 20
_FAR_BETTER = 2.0  # times less misfit
_ROUNDS = 12  # of reweighting: the first half as for a median, and the rest by Tukey's biweight
_OUTLYING = 4.7  # standard deviations, beyond which a strike has no say
_LEAST_SCATTER = 0.3  # of the half-spread: no mid is taken to be nearer the truth than this
_MEDIAN_MISS = 0.6745  # standard deviations
_LEAN = 0.1  # of the half-spread, by which all the mids may err in the way that matters most


class Regression(NamedTuple):
    coefficients: Floats
    error: float  # the standard error of the first
    bias: float  # how far mids that lean one way could move the first


def regress(columns: list[Floats], values: Floats, errors: Floats) -> Regression | None:
    """Least squares in which stale quotes have no say. None if too few rows are left."""
    table = np.column_stack([*columns, values]) / errors[:, None]
    table = table[np.isfinite(table).all(axis=1)]
    design, wanted = table[:, :-1], table[:, -1]
    if wanted.size < FEWEST or np.linalg.matrix_rank(design) < len(columns):
        return None
    roots = np.ones(wanted.size)  # of the weights
    for turn in range(_ROUNDS):
        leverage = np.linalg.pinv(design * roots[:, None]) * roots
        coefficients = leverage @ wanted
        misses = np.abs(wanted - design @ coefficients)
        scatter = max(float(np.median(misses)) / _MEDIAN_MISS, _LEAST_SCATTER)
        if 2 * turn < _ROUNDS:
            roots = np.maximum(misses, _LEAST_SCATTER) ** -0.5
        else:
            roots = np.maximum(1.0 - (misses / (_OUTLYING * scatter)) ** 2, 0.0)
    if np.count_nonzero(roots) < FEWEST:
        return None
    error = scatter * float(np.linalg.norm(leverage[0]))
    bias = _LEAN * float(np.abs(leverage[0]).sum())
    return Regression(coefficients, error, bias)


def evenly(count: int, most: int) -> Indices:
    """Places among so many, from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.intp))


def is_far_better(misfit: float, other: float) -> bool:
    return _FAR_BETTER * max(misfit, _LEAST_SCATTER) < other


class Pairs(NamedTuple):
    K: Floats
    mids: Floats  # a row for the calls and one for the puts
    errors: Floats  # their half-spreads together

    @classmethod
    def of(cls, slice_: Slice, needs_both_bids: bool = False) -> "Pairs | None":
        """Or else only the dearer of the two needs a bid. None if there are too few."""
        quotes = slice_.quotes
        dearer_has_bid = quotes.bids.max(axis=0) >= quotes.mids.min(axis=0)
        chosen = quotes.take(quotes.paired if needs_both_bids else dearer_has_bid)
        if np.unique(chosen.K).size < FEWEST:
            return None
        errors = np.maximum(np.hypot(*chosen.errors), LEAST_SPREAD * slice_.expiry.S)
        return cls(chosen.K, chosen.mids, like_neighbours(errors))

    @classmethod
    def to_price(cls, slice_: Slice, needs_both_bids: bool = False) -> "Pairs | None":
        """Few enough to be priced again and again, and spread over the whole range."""
        if not (pairs := cls.of(slice_, needs_both_bids)):
            return None
        places = evenly(pairs.K.size, _MOST_STRIKES)
        return cls(*(column[..., places] for column in pairs))

    def excesses(self, expiry: Expiry) -> Floats:
        return excesses(self.K, self.mids, expiry)

    def misfit(self, excesses: Floats) -> float:
        """The mean miss, in half-spreads. A wild or unknown one counts for a few at most."""
        return float(np.fmin(np.abs(excesses) / self.errors, _OUTLYING).mean())

    def misfit_at(self, expiry: Expiry, q: float) -> float:
        return self.misfit(self.excesses(expiry._replace(q=q)))

    def line_through(self, values: Floats) -> Regression | None:
        """Against the strike, with its slope first."""
        return regress([self.K - self.K.mean(), np.ones(self.K.size)], values, self.errors)

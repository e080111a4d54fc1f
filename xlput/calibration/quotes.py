"""One expiry's bids and asks."""

from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Flags, Floats, Indices
from xlput.pricing.validation.refusals import Fault, InputError, show

FEWEST = 3  # strikes that a fit needs
CALLS, PUTS = 0, 1  # the rows of bids and of asks


class NoFit(Exception):
    def __init__(self, fault: Fault, reason: str) -> None:
        super().__init__(reason)
        self.fault = fault


def row_of(call: Flags) -> Indices:
    return np.where(call, CALLS, PUTS)


class Quotes(NamedTuple):
    """By ascending strike. `bids` and `asks` have a row for calls and one for puts; NaN if none."""

    K: Floats
    bids: Floats
    asks: Floats

    @classmethod
    def of(cls, table: Floats) -> "Quotes":
        """From rows of strike, call bid, call ask, put bid and put ask, in any order."""
        table = table[~np.isnan(table[:, 0])]
        strikes = table[:, 0]
        bad = strikes[(strikes <= 0.0) | np.isinf(strikes)]
        if bad.size:
            raise InputError(f"quotes: the strike {show(bad[0])} is not above 0")
        K, call_bids, call_asks, put_bids, put_asks = table[np.lexsort(table.T[::-1])].T
        return cls.sound(K, np.array([call_bids, put_bids]), np.array([call_asks, put_asks]))

    @classmethod
    def sound(cls, K: Floats, bids: Floats, asks: Floats) -> "Quotes":
        """Without those that are crossed or have no ask. A missing bid is 0."""
        is_sound = (asks > 0.0) & (asks < np.inf) & ~(bids > asks) & ~(bids < 0.0)
        bids, asks = np.where(is_sound, [np.nan_to_num(bids), asks], np.nan)
        return cls(K, bids, asks)

    @property
    def two_sided(self) -> Flags:
        return self.bids > 0.0

    @property
    def mids(self) -> Floats:
        return 0.5 * (self.bids + self.asks)

    @property
    def half_spreads(self) -> Floats:
        return 0.5 * (self.asks - self.bids)

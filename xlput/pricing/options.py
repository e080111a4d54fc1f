"""What is priced, and on what terms."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np

from xlput.methods.compiled import Flags, Floats, Indices
from xlput.methods.finite_difference import values

Rows = Indices | Flags | slice | int

# (years to the ex-date, amount) pairs: sorted, one to a date, both positive. One schedule serves
# all the options of a call, so it may run past an option's expiry.
Dividends = tuple[tuple[float, float], ...]

SAME_TIME = values.SAME_TIME
DAYS_A_YEAR = 365.0

# A style is a sum of these; 0 is an American option on a spot.
EUROPEAN, FUTURE = 1.0, 2.0


class PaperTerms(NamedTuple):
    """A request for the paper's method, with each option's h and tol: 0 to have it chosen."""

    h: Floats
    tol: Floats


@dataclasses.dataclass(slots=True)
class Options:
    """Flat arrays of equal length, one entry an option, and the terms on which they are priced."""

    call: Flags
    S: Floats
    K: Floats
    r: Floats
    sigma: Floats
    T: Floats
    q: Floats  # r, for a future
    style: Floats
    dividends: Dividends = ()
    paper: PaperTerms | None = None  # it is heeded for plain puts only

    @classmethod
    def of(cls, columns: dict[str, Floats], dividends: Dividends = ()) -> "Options":
        """From arguments by name. Without `kind` (1 for a call) they are puts.

        Where S or K is not given, the other stands in.
        """
        K, r = columns["K" if "K" in columns else "S"], columns["r"]
        zeros = np.zeros(K.size)
        q, style = columns.get("q", zeros), columns.get("style", zeros)
        if style is not zeros and np.count_nonzero(style):
            q = np.where((style >= FUTURE) & (q == 0.0), r, q)
        call = columns["kind"] == 1.0 if "kind" in columns else np.zeros(K.size, np.bool_)
        S, sigma = columns.get("S", K), columns.get("sigma", zeros)
        paper = PaperTerms(columns["h"], columns["tol"]) if "h" in columns else None
        return cls(call, S, K, r, sigma, columns["T"], q, style, dividends, paper)

    def __len__(self) -> int:
        return self.K.size

    def take(self, rows: Rows) -> "Options":
        """Some of the options. One row gives scalars, which are much quicker to compare."""
        return Options(
            *(self.call[rows], self.S[rows], self.K[rows], self.r[rows]),
            *(self.sigma[rows], self.T[rows], self.q[rows], self.style[rows]),
            self.dividends,
            self.paper and PaperTerms(self.paper.h[rows], self.paper.tol[rows]),
        )

    def replace(self, **changes: Any) -> "Options":
        return dataclasses.replace(self, **changes)

    def is_american(self) -> Flags:
        return (self.style == 0.0) | (self.style == FUTURE)

    def is_future(self) -> Flags:
        return self.style >= FUTURE

    def intrinsic(self) -> Floats:
        return np.maximum(np.where(self.call, self.S - self.K, self.K - self.S), 0.0)

    def put_rates(self) -> tuple[Floats, Floats]:
        """r and q of the equivalent put. Put-call symmetry: call(S, K, r, q) = put(K, S, q, r)."""
        return np.where(self.call, self.q, self.r), np.where(self.call, self.r, self.q)

    def meets_dividend(self) -> Flags:
        """Which options live to see an ex-date. One on the day of expiry counts."""
        first = self.dividends[0][0] if self.dividends else np.inf
        return (self.T > 0.0) & (first <= self.T + SAME_TIME)

    def dividends_met(self) -> Indices:
        """How many ex-dates each option lives to see."""
        dates = [years for years, _ in self.dividends]
        return np.searchsorted(dates, self.T + SAME_TIME, "right") * self.meets_dividend()

    def schedule(self) -> Floats:
        """The dividends as an array, one a row."""
        return np.array(self.dividends, np.float64).reshape(-1, 2)

    def is_plain_put(self) -> Flags:
        """An American put on a spot that pays nothing in its life: the paper's subject."""
        plain = ~self.call & (self.q == 0.0) & (self.style == 0.0)
        return plain & ~self.meets_dividend() if self.dividends else plain

    def is_never_exercised(self) -> Flags:
        """Before expiry, and cash dividends aside."""
        r, q = self.r, self.q
        never = (self.call & (q <= 0.0) & (q <= r)) | (~self.call & (r <= 0.0) & (r <= q))
        return never | ~self.is_american()

    def has_two_boundaries(self) -> Flags:
        r, q = self.r, self.q
        two = (self.call & (r < q) & (q < 0.0)) | (~self.call & (q < r) & (r < 0.0))
        return two & self.is_american()

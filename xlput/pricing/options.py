"""Options as plain numbers, in years: the form in which every front end has them priced."""

import dataclasses
from enum import IntFlag
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from xlput.methods.compiled import Flags, Floats, Indices
from xlput.methods.finite_difference import values

Rows = Indices | Flags | slice | int

# (years to the ex-date, amount) pairs: sorted, one to a date, both positive. One schedule serves
# all the options of a call, so it may run past an option's expiry.
Dividends = tuple[tuple[float, float], ...]

SAME_TIME = values.SAME_TIME
DAYS_A_YEAR = 365.0
_ASKED = frozenset({"price", "delta", "times"})


class Style(IntFlag):
    """How an option is exercised, and on what. With neither flag it is American, on a spot."""

    AMERICAN = 0
    EUROPEAN = 1
    FUTURE = 2


Styles = NDArray[np.int64]  # each option's flags of `Style`
# NumPy is many times quicker with a plain number than with a member of an enum.
_EUROPEAN = Style.EUROPEAN.value
_FUTURE = Style.FUTURE.value


def terms_among(arguments: dict[str, Floats]) -> dict[str, Floats]:
    """Those for `Options.of`. The others say what is asked of an option."""
    if _ASKED.isdisjoint(arguments):
        return arguments
    return {name: column for name, column in arguments.items() if name not in _ASKED}


def as_styles(column: Floats) -> Styles:
    """From a column of numbers that stand for styles, in which a blank is NaN."""
    if not np.count_nonzero(column):  # as usual, and three times as quick
        return np.zeros(column.size, np.int64)
    return np.fmax(column, 0.0).astype(np.int64)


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
    style: Styles
    dividends: Dividends = ()
    paper: PaperTerms | None = None  # it is heeded for plain puts only
    # Whether a calendar shows that the exchange does not trade again before the next ex-date.
    is_last_session: bool = False

    @classmethod
    def of(
        cls,
        *,
        r: Floats,
        T: Floats,
        kind: Floats | None = None,
        S: Floats | None = None,
        K: Floats | None = None,
        sigma: Floats | None = None,
        q: Floats | None = None,
        style: Floats | None = None,
        h: Floats | None = None,
        tol: Floats | None = None,
        dividends: Dividends = (),
    ) -> "Options":
        """From a formula's arguments, in which numbers stand for words: `kind` is 1 for a call.

        Without a kind they are puts. Where S or K is not given, the other stands in. To give h and
        tol is to ask for the paper's method.
        """
        S = K if S is None else S
        K = S if K is None else K
        assert S is not None and K is not None
        zeros = np.zeros(r.size)
        call = np.zeros(r.size, np.bool_) if kind is None else kind == 1.0
        sigma = zeros if sigma is None else sigma
        q = zeros if q is None else q
        styles = np.zeros(r.size, np.int64) if style is None else as_styles(style)
        paper = None if h is None or tol is None else PaperTerms(h, tol)
        options = cls(call, S, K, r, sigma, T, q, styles, dividends, paper)
        if style is not None and options.has_futures():
            options.q = options.yields_with_futures()
        return options

    def __len__(self) -> int:
        return self.K.size

    def take(self, rows: Rows) -> "Options":
        """Some of the options. One row gives scalars, which are much quicker to compare."""
        return Options(
            self.call[rows],
            self.S[rows],
            self.K[rows],
            self.r[rows],
            self.sigma[rows],
            self.T[rows],
            self.q[rows],
            self.style[rows],
            self.dividends,
            self.paper and PaperTerms(self.paper.h[rows], self.paper.tol[rows]),
            self.is_last_session,
        )

    def replace(self, **changes: Any) -> "Options":
        return dataclasses.replace(self, **changes)

    def is_put(self) -> Flags:
        return self.call ^ np.True_  # for one option, twenty times as quick as ~

    def is_american(self) -> Flags:
        return self.style & _EUROPEAN == 0

    def is_future(self) -> Flags:
        return self.style & _FUTURE != 0

    def has_futures(self) -> bool:
        if self.style.size == 1:  # which Python tests ten times faster than NumPy does
            return self.style.item() & _FUTURE != 0
        return bool(self.is_future().any())

    def yields_with_futures(self) -> Floats:
        """A future's yield is r. Any other that it is given stays, so that it can be refused."""
        return np.where(self.is_future() & (self.q == 0.0), self.r, self.q)

    def intrinsic(self) -> Floats:
        return np.maximum(np.where(self.call, self.S - self.K, self.K - self.S), 0.0)

    def put_rates(self) -> tuple[Floats, Floats]:
        """r and q of the equivalent put. Put-call symmetry: call(S, K, r, q) = put(K, S, q, r)."""
        return np.where(self.call, self.q, self.r), np.where(self.call, self.r, self.q)

    def years_to_ex_date(self) -> float:
        """To the next one; infinite if there is none."""
        return self.dividends[0][0] if self.dividends else np.inf

    def meets_dividend(self) -> Flags:
        """Which options live to see an ex-date. One on the day of expiry counts."""
        return (self.T > 0.0) & (self.years_to_ex_date() <= self.T + SAME_TIME)

    def dividends_met(self) -> Indices:
        """How many ex-dates each option lives to see."""
        dates = [years for years, _ in self.dividends]
        return np.searchsorted(dates, self.T + SAME_TIME, "right") * self.meets_dividend()

    def schedule(self) -> Floats:
        """The dividends as an array, one a row."""
        return np.array(self.dividends, np.float64).reshape(-1, 2)

    def is_plain_put(self) -> Flags:
        """An American put on a spot that pays nothing in its life: the paper's subject."""
        plain = self.is_put() & (self.q == 0.0) & (self.style == 0)
        return plain & ~self.meets_dividend() if self.dividends else plain

    def is_never_exercised(self) -> Flags:
        """Before expiry, and cash dividends aside."""
        r = self.r
        q = self.q
        never = (self.call & (q <= 0.0) & (q <= r)) | (self.is_put() & (r <= 0.0) & (r <= q))
        return never | (self.style & _EUROPEAN != 0)

    def has_two_boundaries(self) -> Flags:
        r = self.r
        q = self.q
        two = (self.call & (r < q) & (q < 0.0)) | (self.is_put() & (q < r) & (r < 0.0))
        return two & self.is_american()

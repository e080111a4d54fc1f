"""The market as the options of one expiry see it."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Flags, Floats
from xlput.pricing.options import SAME_TIME, Dividends, Options, Style
from xlput.pricing.validation.checks import NO_DIVIDENDS_ON_A_FUTURE, check_limits
from xlput.pricing.validation.refusals import InputError


class Expiry(NamedTuple):
    """All that its options share, under the names that `Options` has for it."""

    S: float
    r: float
    T: float
    q: float = 0.0
    style: Style = Style.AMERICAN
    dividends: Dividends = ()
    is_last_session: bool = False

    @classmethod
    def of(
        cls, *, S: Floats, r: Floats, T: Floats, style: Floats | None = None, dividends: Dividends
    ) -> "Expiry":
        """From a formula's arguments, each a column of one entry."""
        flags = Style.AMERICAN if style is None else Style(int(style.item()))
        return cls(S.item(), r.item(), T.item(), style=flags, dividends=dividends)

    @property
    def is_future(self) -> bool:
        return Style.FUTURE in self.style

    def check(self) -> None:
        """Raise `InputError` if it breaks a limit."""
        figures = {"S": np.array([self.S]), "r": np.array([self.r]), "T": np.array([self.T])}
        if refusals := check_limits(figures, 1):
            raise InputError(refusals.reason(0))
        if self.is_future and self.dividends:
            raise InputError(NO_DIVIDENDS_ON_A_FUTURE)

    def forward(self) -> float:
        drift = self.r - self.q
        paid = sum(
            amount * math.exp(-drift * years)
            for years, amount in self.dividends
            if years <= self.T + SAME_TIME
        )
        return (self.S - paid) * math.exp(drift * self.T)

    def options(self, K: Floats, call: Flags, sigma: Floats | float = math.nan) -> Options:
        """Without a volatility, they serve to imply one."""
        return Options(
            call=call,
            S=np.full(K.size, self.S),
            K=K,
            r=np.full(K.size, self.r),
            sigma=np.full(K.size, sigma),
            T=np.full(K.size, self.T),
            q=np.full(K.size, self.q),
            style=np.full(K.size, self.style.value, np.int64),
            dividends=self.dividends,
            is_last_session=self.is_last_session,
        )

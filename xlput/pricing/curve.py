"""A curve of interest rates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlput.methods.compiled import Floats, Indices
from xlput.methods.periods import SAME_TIME

_SAME_RATE = 1e-14


@dataclass(frozen=True)
class Curve:
    """Continuously compounded zero rates, at ascending years above 0.

    Rate times years is linear between the points, from 0, so the forward rate is constant between
    them. The last one goes on.
    """

    years: tuple[float, ...]
    rates: tuple[float, ...]

    @cached_property
    def _points(self) -> Floats:
        return np.array([self.years, self.rates])

    @cached_property
    def forwards(self) -> Floats:
        """Up to each point from the one before. Equal rates give that rate, to the last bit."""
        years, rates = self._points
        later = rates[1:] + np.diff(rates) * years[:-1] / np.diff(years)
        return np.concatenate([rates[:1], later])

    @cached_property
    def bends(self) -> tuple[float, ...]:
        """The years at which the forward rate changes."""
        changes = np.abs(np.diff(self.forwards)) > _SAME_RATE
        return tuple(self._points[0, :-1][changes].tolist())

    def _next_point(self, years: Floats) -> Indices:
        return np.searchsorted(self._points[0, :-1], years)

    def zero_rates(self, T: Floats) -> Floats:
        point = self._next_point(T)
        years, rates = self._points[:, point]
        return rates + (rates - self.forwards[point]) * (years / np.maximum(T, self.years[0]) - 1.0)

    def after(self, passed: float) -> "Curve":
        """As it will stand so many years on, if rates follow their forwards."""
        later = [years for years in self.years if years > passed + SAME_TIME] or [passed + 1.0]
        years = np.array([passed, *later])
        interest = self.zero_rates(years) * years
        rates = (interest[1:] - interest[0]) / (years[1:] - passed)
        return Curve(tuple((years[1:] - passed).tolist()), tuple(rates.tolist()))

    def forwards_until(self, years: Floats) -> Floats:
        """The forward rates just before those times."""
        return self.forwards[self._next_point(years - SAME_TIME)]

    def extreme_forwards(self, T: Floats) -> tuple[Floats, Floats]:
        """The lowest and the highest from now to T."""
        point = self._next_point(T - SAME_TIME)
        lowest = np.minimum.accumulate(self.forwards)
        highest = np.maximum.accumulate(self.forwards)
        return lowest[point], highest[point]

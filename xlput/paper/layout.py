"""The parts that the paper's tables and figures are described with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

# Values for h, tol, dt and at, the arguments of AMPUT_VARIANT that the paper varies.
Settings = Mapping[str, float]

SYMBOLS = {"h": "h", "tol": "tol", "dt": "k", "at": "S"}  # as the tables show them


class Example(NamedTuple):
    name: str
    K: float
    r: float
    sigma: float
    T: float

    def __str__(self) -> str:
        name, K, r, sigma, T = self
        return f"{name}: K = {K:g}, r = {r:.0%}, sigma = {sigma:.0%}, T = {T:g}"


class Source(Enum):
    """Where the figures come from that stand beside a series of printed ones."""

    SOLVED = auto()
    QUOTED = auto()  # nowhere: they are other authors' results
    RATES = auto()  # the rates of convergence of the series before, and their average


@dataclass(frozen=True)
class Series:
    """One column of a printed table."""

    label: str
    printed: tuple[float, ...]
    source: Source = Source.QUOTED
    scheme: str = ""
    reads: str = ""  # the field of AMPUT_VARIANT
    settings: Settings = field(default_factory=dict)
    digits: str = ".4f"  # the format of a computed figure
    printed_digits: str = ".4f"


@dataclass(frozen=True)
class Table:
    name: str
    subject: str
    example: Example
    settings: Settings  # those that all its series share
    varied: str  # the setting that changes from row to row, if there is more than one row
    values: tuple[float, ...]  # and its values
    series: tuple[Series, ...]
    headline: tuple[str, int, int]  # the figure that sums it up: a label, its series and its row
    remarks: tuple[str, ...]  # on the differences from the print

    def rows(self, series: Series) -> list[Settings]:
        """All the settings of each of a series' figures."""
        shared = {**self.settings, **series.settings}
        return [{**shared, self.varied: value} for value in self.values] or [shared]


class FigureSolve(NamedTuple):
    """One solve that a figure draws."""

    scheme: str
    settings: Settings


def describe(settings: Settings) -> str:
    """As in "h = 0.01, k = 1e-4"."""
    return ", ".join(f"{SYMBOLS[name]} = {_brief(value)}" for name, value in settings.items())


def _brief(value: float) -> str:
    return f"{value:g}" if value > 1e-3 else f"{value:.0e}".replace("e-0", "e-")

"""The solves behind the tables and figures."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from xlput.methods.compiled import Floats
from xlput.paper.layout import Example, Settings, Source, Table
from xlput.pricing.runtime.threads import on_all_cores
from xlput.pricing.variants import fields as variants
from xlput.pricing.variants.schemes import Job
from xlput.progress import Advance


class Run(NamedTuple):
    """One solve. A setting that its scheme does not use is 0."""

    example: Example
    scheme: str
    h: float = 0.0
    tol: float = 0.0
    dt: float = 0.0

    @classmethod
    def of(cls, example: Example, scheme: str, settings: Settings) -> "Run":
        return cls(example, scheme, **{name: settings[name] for name in settings if name != "at"})

    def read(self, field: str, at: ArrayLike | None = None) -> Floats:
        """A field of AMPUT_VARIANT, at spots or times if it needs them."""
        _, K, r, sigma, T = self.example
        points = np.atleast_1d(T if at is None else at)
        numbers = np.array(np.broadcast_arrays(K, r, sigma, T, self.h, self.tol, self.dt, points))
        columns = dict(zip(variants.NUMBERS, numbers, strict=True))
        return variants.value(variants.scheme(self.scheme), field, columns).checked()[field]

    @property
    def seconds(self) -> float:
        """An estimate of its cost."""
        _, _, r, sigma, T = self.example
        return Job.of(
            variants.scheme(self.scheme), r, sigma, T, self.h, self.tol, self.dt
        ).seconds()


def runs_behind(tables: Iterable[Table]) -> set[Run]:
    runs = set()
    for table in tables:
        for series in table.series:
            for settings in table.rows(series) if series.source is Source.SOLVED else ():
                run = Run.of(table.example, series.scheme, settings)
                runs.add(run)
                if series.reads in variants.CHANGES:
                    runs.add(run._replace(h=2.0 * run.h))
    return runs


def solve_all(runs: Iterable[Run], advance: Advance) -> None:
    """Fill the cache on all cores. `advance` is told each finished run's share of the work."""
    ordered = sorted(runs, key=lambda run: (run.seconds, run))
    total = sum(run.seconds for run in ordered)

    def solve(run: Run) -> None:
        run.read("price", run.example.K)
        advance(run.seconds / total)

    # The first solve loads or compiles the solver, which must not count in a table's CPU times.
    Run(ordered[0].example, "RKF").read("boundary")
    on_all_cores(solve, ordered)

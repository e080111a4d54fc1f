"""The engine for options with one exercise boundary and no cash dividend."""

from collections.abc import Collection
from functools import partial

import numpy as np

from xlput.methods.black_scholes import PRICE
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.methods.integral.collocation import basis
from xlput.methods.integral.search import Tolerance
from xlput.methods.integral.values import ALL_ROWS, BOUNDARY, evaluate, no_solve
from xlput.pricing.engines.engine import LAST_STEP, Engine, TimeValues
from xlput.pricing.options import Options
from xlput.pricing.runtime import sharing
from xlput.pricing.runtime.cache import SOLVES
from xlput.pricing.runtime.threads import on_all_cores

# Storing a solve costs more than making it, so only a call of so few options uses the cache.
_MOST_CACHED = 4
# Of one core, for a solve and for reading an option from it: means over the whole accepted range.
_SOLVE_SECONDS = 12e-6
_READ_SECONDS = 2e-6
_ROUGH_TOLERANCE = 3e-3, 0.0  # of a search on the coarsest grid
_NO_ROWS = np.zeros(ALL_ROWS, np.bool_)


class _Batch:
    """Options with their equivalent puts' rates, and room for the wanted rows of their results."""

    def __init__(self, options: Options, rows: Collection[int]) -> None:
        self.options = options
        r, q = options.put_rates()
        self.solved_by = r, options.sigma, options.T, q  # all that a solve depends on
        self.wanted = _NO_ROWS.copy()
        self.values = np.zeros((ALL_ROWS, r.size))
        self.wanted[list(rows)] = True

    def run(
        self, rows: Indices, wanted: Flags, solve: Floats | None = None, rough: bool = False
    ) -> Floats:
        """Fill in the results of some options, and give the last solve."""
        o = self.options
        solve = no_solve() if solve is None else solve
        evaluate(
            o.call, o.S, o.K, *self.solved_by, rows, wanted, rough, basis(), solve, self.values
        )
        return solve


class Integral(Engine):
    name = "integral equation (Andersen, Lake and Offengenden)"

    def accepts(self, options: Options) -> Flags:
        return ~options.has_two_boundaries()

    def greeks(self, options: Options, wanted: frozenset[int]) -> Floats:
        return self._values(options, wanted)[:BOUNDARY]

    def boundary(self, options: Options, tau: Floats) -> Floats:
        """Each time gets a solve that ends there, so early times are as accurate as late ones."""
        return self._values(options.replace(T=tau), [BOUNDARY])[BOUNDARY]

    def seconds(self, options: Options) -> float:
        solves = sharing.distinct(*options.put_rates(), options.sigma, options.T).size
        return solves * _SOLVE_SECONDS + len(options) * _READ_SECONDS

    def searches(self, options: Options, lowest: Floats) -> list[tuple[TimeValues, Tolerance]]:
        """On the coarsest grid, then in full.

        Outside the boundary the time value grows as the distance squared. Inside, where it is 0, it
        is continued as minus that square, which tells the search how far it has to go.
        """
        batch = _Batch(options.replace(sigma=np.empty_like(lowest)), [PRICE, BOUNDARY])

        def at(rough: bool, rows: Indices, sigma: Floats) -> tuple[Floats, Floats]:
            batch.options.sigma[rows] = sigma
            batch.run(rows, batch.wanted, rough=rough)
            found = batch.values[PRICE, rows] - lowest[rows]
            if not found.all():
                inside = rows[found == 0.0]
                o = batch.options.take(inside)
                B = batch.values[BOUNDARY, inside]
                with np.errstate(all="ignore"):
                    square = abs(o.r * o.K - o.q * B) * (np.log(o.S / B) / o.sigma) ** 2
                found[found == 0.0] = np.where((lowest[inside] > 0) & (square < np.inf), -square, 0)
            return found, np.full(rows.size, np.nan)

        return [(partial(at, True), _ROUGH_TOLERANCE), (partial(at, False), (LAST_STEP, 0.0))]

    def _values(self, options: Options, rows: Collection[int]) -> Floats:
        batch = _Batch(options, rows)
        if len(options) <= _MOST_CACHED:
            for i, key in enumerate(zip(*[each.tolist() for each in batch.solved_by], strict=True)):
                row = np.array([i])
                solve = SOLVES.fetch((self.name, key), partial(batch.run, row, _NO_ROWS))
                batch.run(row, batch.wanted, solve)
        else:
            order = sharing.in_order(*batch.solved_by)
            jobs = [order[job] for job in self.jobs(order.size)]
            on_all_cores(partial(batch.run, wanted=batch.wanted), jobs)
        return batch.values

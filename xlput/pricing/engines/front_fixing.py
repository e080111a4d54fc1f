"""The engine for the paper's method: which solves a call needs, and the reading of them.

Two kinds of put get no grid. One that has settled on the perpetual put has a closed form. One
whose r is so small that no grid can find its boundary is left to the integral equation, and so is
a spot too far above the strike to have settled with the rest.
"""

from collections.abc import Callable

import numpy as np

from xlput.methods.black_scholes import PRICE, RHO, ROWS, VEGA
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.methods.front_fixing import perpetual
from xlput.methods.front_fixing.plan import Put, fine_width, plan
from xlput.pricing.engines import front_fixing_solves as solves
from xlput.pricing.engines.engine import Engine, SolveReport
from xlput.pricing.engines.integral import Integral
from xlput.pricing.options import Options, PaperTerms
from xlput.pricing.runtime import sharing
from xlput.pricing.runtime.threads import on_all_cores, thread_count
from xlput.pricing.validation.paper_terms import needs_grid, put_at, solved_by

_FROM_RHO = frozenset({VEGA, RHO})  # these need a solve of their own, with ∂U/∂r as a third field
_LEAST_WIDTH = 4.0  # a grid says little of the boundary until σ√τ is this many nodes
_RUNG = 1.5  # each solve for the boundary is this many times shorter than the last
_BATCHES_A_THREAD = 8  # a solve is too short to be a job of its own
_SOLVE_SECONDS, _READ_SECONDS = 15e-6, 0.3e-6  # beside a solve's steps, and for each spot
_SAMPLE = 500  # distinct puts whose cost stands for all


class FrontFixing(Engine):
    name = solves.NAME

    def accepts(self, options: Options) -> Flags:
        return needs_grid(options)

    def greeks(self, options: Options, wanted: frozenset[int]) -> Floats:
        S, K = options.S.copy(), options.K.copy()  # so that the kernels meet one kind of array
        needs_plain = not wanted <= _FROM_RHO
        needs_rho = bool(wanted & _FROM_RHO)
        outs = np.zeros((1 + needs_rho, ROWS, K.size))
        values = outs[0]
        left: list[Indices] = []  # to the integral equation

        def read(put: Put, rows: Indices) -> None:
            if solves.has_grid(put):
                if needs_plain:
                    solves.solved(put).read(put, S, K, rows, values)
                if needs_rho:
                    solves.solved(put, fine_width(put), rho=True).read(put, S, K, rows, outs[1])
            elif put.is_settled:
                for out in outs:
                    perpetual.read(put[:3], S, K, rows, out)
                left.append(rows[np.isnan(values[PRICE, rows])])
            else:
                left.append(rows)

        _for_each_solve(read, options)
        if needs_rho:
            values[[VEGA, RHO]] = outs[1, [VEGA, RHO]]
        if left and (rows := np.concatenate(left)).size:
            values[:, rows] = Integral().greeks(options.take(rows), wanted)
        return values

    def boundary(self, options: Options, tau: Floats) -> Floats:
        shares = np.ones(tau.size)
        is_last = tau == options.T
        left: list[Indices] = []

        def read(put: Put, rows: Indices) -> None:
            settled = tau[rows] >= perpetual.settling_time(put.r, put.sigma)
            lowest = perpetual.boundary(put.r, put.sigma)
            shares[rows] = np.where(tau[rows] > 0.0, lowest, 1.0)
            rows = rows[~settled & (tau[rows] > 0.0)]
            put = put.until_settled()
            if rows.size and put.has_negligible_rate:
                left.append(rows)
            elif rows.size:
                # At T itself it is the price's own, so that the two agree on when to exercise.
                for some, width in (is_last[rows], 0.0), (~is_last[rows], fine_width(put)):
                    if some.any():
                        found = solves.solved(put, width).boundary(tau[rows[some]] / put.T)
                        shares[rows[some]] = np.clip(found, lowest, 1.0)

        _for_each_solve(read, _shortened(options, tau))
        values = options.K * shares
        if left:
            rows = np.concatenate(left)
            values[rows] = Integral().boundary(options.take(rows), tau[rows])
        return values

    def seconds(self, options: Options) -> float:
        rows = sharing.distinct(*solved_by(options))
        sample = [put_at(options, row) for row in rows[:_SAMPLE].tolist()]  # in a hash's order
        on_grids = filter(solves.has_grid, sample)
        stepping = sum(plan(put).seconds for put in on_grids) / len(sample)
        return rows.size * (stepping + _SOLVE_SECONDS) + len(options) * _READ_SECONDS

    def describe(self, option: Options) -> SolveReport:
        return solves.report(put_at(option, 0), option.S.item(), option.K.item())

    def nodes(self, option: Options) -> Floats:
        boundary = self.boundary(option, option.T).item()
        return solves.nodes(put_at(option, 0), option.K.item(), boundary)

    def times(self, option: Options) -> Floats:
        return solves.times(put_at(option, 0))


def _for_each_solve(work: Callable[[Put, Indices], None], options: Options) -> None:
    groups = sharing.groups(*solved_by(options))
    if len(groups) == 1:
        work(put_at(options, 0), groups[0])
        return

    firsts = [rows.item(0) for rows in groups]
    puts = map(Put._make, np.column_stack(solved_by(options))[firsts].tolist())
    jobs = list(zip(puts, groups, strict=True))

    def work_through(batch: list[tuple[Put, Indices]]) -> None:
        for put, rows in batch:
            work(put, rows)

    count = min(len(jobs), _BATCHES_A_THREAD * thread_count())
    on_all_cores(work_through, [jobs[first::count] for first in range(count)])


def _shortened(options: Options, tau: Floats) -> Options:
    """The puts from whose solves the boundary at each tau is read.

    A grid resolves the boundary only late in its solve, so earlier times come from ever shorter
    solves. A given h serves all the times that it can resolve.
    """
    _, sigma, T, h, tol = solved_by(options)
    with np.errstate(divide="ignore"):
        rungs = np.floor((np.log2(T) - np.log2(tau)) / np.log2(_RUNG))
    rungs[(h > 0.0) & (sigma * np.sqrt(tau) >= _LEAST_WIDTH * h)] = 0.0
    shorter = np.maximum(T * _RUNG**-rungs, tau)
    return options.replace(T=shorter, paper=PaperTerms(h * (shorter == T), tol * (shorter == T)))

"""A put by any of the schemes that the paper compares, with the scheme's own error left in."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from xlput.methods.black_scholes import ROWS
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.pricing import valuation
from xlput.pricing.greeks import FIELDS
from xlput.pricing.options import Options
from xlput.pricing.runtime.sharing import groups
from xlput.pricing.runtime.threads import on_all_cores
from xlput.pricing.validation.checks import check, check_times
from xlput.pricing.validation.refusals import Fault, InputError, Refusals, Valuation, out_of_reach
from xlput.pricing.variants.schemes import Job, Scheme, TimedResult

NUMBERS = ("K", "r", "sigma", "T", "h", "tol", "dt", "at")

AT_SPOTS = ("price", "delta", "gamma", "speed")
AT_TIMES = ("boundary", "step")
_COUNTS: dict[str, Callable[[TimedResult], float]] = {
    "steps taken": lambda solve: solve.result.steps_taken,
    "steps rejected": lambda solve: solve.result.solve.rejected,
    "least step": lambda solve: _chosen_steps(solve).min(),
    "greatest step": lambda solve: _chosen_steps(solve).max(),
    "solve time": lambda solve: solve.seconds,
}
CHANGES = ("u change", "w change")  # in the order of a solve's fields
STATUS = "status"  # the only one that is not a number
VARIANT_FIELDS = (*AT_SPOTS, *AT_TIMES, *_COUNTS, *CHANGES, STATUS)

_OPTIONS = {"rkf": {"kim", "18f"}, "rk4": {"kim", "18f"}, "crr": set()}


def scheme(text: str) -> Scheme:
    """The scheme of a name such as "RK4 Kim"."""
    method, *options = text.lower().replace(",", " ").split() or [""]
    if method not in _OPTIONS or not _OPTIONS[method].issuperset(options):
        raise InputError(
            f"scheme = {text[:40]!r} is unknown; give CRR, "
            "or RKF or RK4 followed by any of Kim and 18f"
        )
    return Scheme(method, "kim" in options, "18f" in options)


def field(text: str, chosen: Scheme) -> str:
    """The name in `VARIANT_FIELDS` that the text stands for."""
    name = " ".join(text.lower().split())
    if name not in VARIANT_FIELDS:
        raise InputError(
            f"field = {text[:40]!r} is unknown; choose from {', '.join(VARIANT_FIELDS)}"
        )
    if chosen.method == "crr" and name != "price":
        raise InputError(f"field = {text[:40]!r} needs a grid; CRR gives only the price")
    return name


class _Work(NamedTuple):
    options: Options
    at: Floats
    refusals: Refusals
    jobs: list[tuple[Job, Indices]]  # the rows that each solve serves
    exact: Flags  # the rows that need none


def _work(chosen: Scheme, name: str, columns: dict[str, Floats]) -> _Work:
    at = columns["at"]
    options = Options.of(
        S=at if name in AT_SPOTS else None,
        K=columns["K"],
        r=columns["r"],
        sigma=columns["sigma"],
        T=columns["T"],
    )
    refusals = check(options, **{setting: columns[setting] for setting in ("h", "tol", "dt")})
    if name in AT_TIMES:
        at = check_times(at, options.T, refusals)
    needs_solve = np.minimum(np.minimum(options.r, options.sigma), options.T) > 0.0

    rows = np.flatnonzero(needs_solve & refusals.ok)
    settings = [columns[each][rows] for each in NUMBERS[1:-1]]
    own_equations = name in ("gamma", "speed") and not chosen.one_equation
    jobs = []
    for among in groups(*settings):
        job = Job.of(chosen, *(column.item(among[0]) for column in settings))
        jobs.append((job._replace(gamma_and_speed=own_equations), rows[among]))
    return _Work(options, at, refusals, jobs, ~needs_solve & refusals.ok)


def _chosen_steps(solve: TimedResult) -> Floats:
    """All but the last step, which is cut to end at T."""
    steps = solve.result.steps
    return steps[: max(steps.size - 1, 1)]


def _change(job: Job, name: str) -> float:
    """The largest difference at a node from the solve with twice the spacing."""
    solves = job.solved(), job._replace(h=2.0 * job.h).solved()
    fine, coarse = (solve.result.fields[CHANGES.index(name)] for solve in solves)
    shared = min(coarse.size, fine[::2].size)
    return np.abs(coarse[:shared] - fine[::2][:shared]).max()


def _read(job: Job, name: str, K: Floats, at: Floats) -> Floats | float:
    if job.scheme.method == "crr":
        return np.array([*map(job.tree_price, at.tolist(), K.tolist())])
    if name in CHANGES:
        return K * _change(job, name)
    solve = job.solved()
    result = solve.result
    if name in AT_SPOTS:
        values = np.empty((ROWS, at.size))
        result.solve.read(result.put, at, K, np.arange(at.size), values)
        return values[FIELDS[name].row]
    if name == "boundary":
        return K * result.boundary_at(at)
    if name == "step":
        steps = _chosen_steps(solve)
        return np.interp(at, result.tau[: steps.size], steps)
    return _COUNTS[name](solve)


def _exactly(name: str, exact: Options, at: Floats) -> Floats | float:
    """For puts that no scheme needs to solve. They take no steps, and have no grid."""
    if name in AT_SPOTS:
        return valuation.value(exact, [name]).columns[name]
    if name == "boundary":
        return valuation.boundary(exact, at).columns[name]
    return 0.0


def seconds(chosen: Scheme, name: str, columns: dict[str, Floats]) -> float:
    """About how long `value` would take on one core."""
    total = 0.0
    for job, rows in _work(chosen, name, columns).jobs:
        with suppress(InputError):  # a refused solve takes no time
            total += job.seconds() * (len(rows) if chosen.method == "crr" else 1)
    return total


def value(chosen: Scheme, name: str, columns: dict[str, Floats]) -> Valuation:
    """A numeric field for each put in the columns `NUMBERS`. An h, tol or dt of 0 is chosen."""
    options, at, refusals, jobs, exact = _work(chosen, name, columns)
    values = np.full(at.size, np.nan)
    reasons = dict[int, str]()
    if exact.any():
        values[exact] = _exactly(name, options.take(exact), at[exact])

    def work(task: tuple[Job, Indices]) -> None:
        job, rows = task
        try:
            values[rows] = _read(job, name, options.K[rows], at[rows])
        except InputError as refusal:
            reasons.update(dict.fromkeys(rows.tolist(), str(refusal)))

    on_all_cores(work, jobs)
    lost = ~np.isfinite(values)
    refusals.add(lost, Fault.NUM, name, lambda row: reasons.get(row, out_of_reach(name, row)))
    return Valuation({name: np.where(refusals.ok, values + 0.0, np.nan)}, refusals)

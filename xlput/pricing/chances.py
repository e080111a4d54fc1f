"""Risk-neutral chances: of ending in the money, of touching the strike, and of early exercise."""

import math
from collections.abc import Callable, Collection

import numpy as np

from xlput.methods import chances
from xlput.methods.compiled import Flags, Floats
from xlput.pricing.engines import obstacle_problem
from xlput.pricing.options import DAYS_A_YEAR, Options
from xlput.pricing.problems import lognormal_spot, pose
from xlput.pricing.runtime.threads import on_all_cores

_LAST_DAY = 1.0 / DAYS_A_YEAR
_LEAST_STD_DEV = 1e-6  # over the life. With less, a spot has no chance of leaving its path
_OPTIONS_A_JOB = 32
_FINENESS = 2.0  # a chance feels the boundary's place far more than a price does
# Rough costs: of one period of a histogram, and of a chance of exercise in prices.
_PERIOD_SECONDS = 1e-4
_EXERCISE_PRICES = 8.0


def _by_histogram(o: Options, at_any_time: bool) -> Floats:
    problems = pose(o, o.T)
    schedule = o.schedule()

    def run(first: int) -> Floats:
        job = slice(first, first + _OPTIONS_A_JOB)
        return chances.in_the_money(problems[job], schedule, o.S[job], o.K[job], at_any_time)

    return np.concatenate(on_all_cores(run, range(0, len(o), _OPTIONS_A_JOB)))


def _walk(o: Options) -> tuple[Floats, Floats, Floats]:
    """In ln S: how far out of the money the spot is, its drift further out, and its spread."""
    sign = np.where(o.call, -1.0, 1.0)
    std_dev = o.sigma * np.sqrt(o.T)
    distance = sign * (np.log(lognormal_spot(o)) - np.log(o.K))
    return distance, sign * ((o.r - o.q) * o.T - 0.5 * std_dev**2), std_dev


def _ends_past(distance: Floats, std_dev: Floats) -> Floats:
    from scipy.special import ndtr

    return np.where(std_dev > 0.0, ndtr(-distance / std_dev), distance < 0.0)


def in_the_money(o: Options) -> Floats:
    with np.errstate(all="ignore"):
        distance, drift, std_dev = _walk(o)
        found = _ends_past(distance + drift, std_dev)
    if (rows := ~o.is_lognormal()).any():
        found[rows] = _by_histogram(o.take(rows), at_any_time=False)
    return found


def _needs_watching(o: Options) -> Flags:
    return np.where(o.call, o.S < o.K, o.S > o.K) & ~o.is_steady()


def touch(o: Options) -> Floats:
    """By the reflection principle, where nothing changes in the option's life."""
    from scipy.special import erfcx, ndtr

    with np.errstate(all="ignore"):
        distance, drift, std_dev = _walk(o)
        mirrored = (distance - drift) / std_dev
        # Two forms of one product, each of which overflows where the other serves.
        inwards = erfcx(mirrored / math.sqrt(2.0)) / 2.0
        inwards *= np.exp(-0.5 * ((distance + drift) / std_dev) ** 2)
        outwards = np.exp(-2.0 * (drift / std_dev) * (distance / std_dev)) * ndtr(-mirrored)
        comes_back = np.where(std_dev > 0.0, np.where(mirrored < 0.0, outwards, inwards), 0.0)
        found = _ends_past(distance + drift, std_dev) + np.nan_to_num(comes_back)
    found[np.where(o.call, o.S >= o.K, o.S <= o.K)] = 1.0
    if (rows := _needs_watching(o)).any():
        found[rows] = _by_histogram(o.take(rows), at_any_time=True)
    return found


def _cutoff(o: Options) -> Floats:
    """Exercise is early until the last calendar day begins, or until an ex-date in that day."""
    ex_dates = np.array([0.0, *(each.years for each in o.dividends)])
    return np.maximum(o.T - _LAST_DAY, np.minimum(ex_dates[o.dividends_met()], o.T))


def _may_be_early(o: Options) -> Flags:
    has_reason = ~o.is_never_exercised() | (o.call & o.meets_dividend())
    return o.is_american() & has_reason & (_cutoff(o) > 0.0)


def early(options: Options) -> Floats:
    """Whichever engine prices the option, this comes from finite differences."""
    found = np.zeros(len(options))
    if (rows := _may_be_early(options)).any():
        o = options.take(rows)
        o = o.replace(sigma=np.maximum(o.sigma, _LEAST_STD_DEV / np.sqrt(np.maximum(o.T, 1e-12))))
        found[rows] = obstacle_problem.chance_of_exercise(o, _cutoff(o), _FINENESS)
    return found


_FINDERS: dict[str, Callable[[Options], Floats]] = {
    "prob_itm": in_the_money,
    "prob_touch": touch,
    "prob_early": early,
}


def columns(options: Options, fields: Collection[str]) -> dict[str, Floats]:
    """Those of the fields that are chances."""
    wanted = (name for name in fields if name in _FINDERS)
    return {name: np.clip(_FINDERS[name](options), 0.0, 1.0) for name in wanted}


def seconds(options: Options, fields: Collection[str]) -> float:
    """About how long one thread would take over `columns`."""
    histograms = np.zeros(len(options))
    if "prob_itm" in fields:
        histograms += ~options.is_lognormal()
    if "prob_touch" in fields:
        histograms += _needs_watching(options)
    total = _PERIOD_SECONDS * float(histograms @ options.period_count())
    if "prob_early" in fields and (rows := _may_be_early(options)).any():
        total += _EXERCISE_PRICES * obstacle_problem.solving_seconds(options.take(rows))
    return total

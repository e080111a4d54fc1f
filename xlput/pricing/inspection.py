"""What can be told of one option beyond its fields. Each raises `InputError` if it is refused."""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats
from xlput.pricing.engines.engine import Engine, SolveReport
from xlput.pricing.exercise import is_last_day, pays_before_ex_date
from xlput.pricing.greeks import EXERCISE
from xlput.pricing.options import DAYS_A_YEAR, SAME_TIME, Options
from xlput.pricing.valuation import route, value

NODE_FIELDS = ("price", "delta", "gamma", "speed")
_JUST_ABOVE = 1.0 + 1e-14  # gamma jumps at the first node, which shows the side that is solved


class ExerciseReport(NamedTuple):
    """What a holder wants to know of one option."""

    method: str
    exercise_now: bool
    premium: float
    boundary: float  # the one nearer the strike; 0 or infinity if there is none
    far_boundary: float  # the other end of the exercise region; 0 or infinity if it has none
    advice: str
    dividends: str  # how many of the ex-dates count, which shows up days typed for years
    threshold: float  # NaN if there is none


def _engine_of(option: Options) -> Engine:
    value(option, ["price"]).checked()
    return route(option, np.ones(1, np.bool_))[0].engine


def _just_after(option: Options, years: float) -> Options:
    """On the same forward rates and diffusion, just after an ex-date. An event then is to come."""
    T = np.maximum(option.T - years, 0.0)
    dividends = [each._replace(years=each.years - years) for each in option.dividends[1:]]
    events = [
        each._replace(years=max(each.years - years, SAME_TIME))
        for each in option.events
        if each.years >= years - SAME_TIME
    ]
    after = option.replace(T=T, dividends=tuple(dividends), events=tuple(events))
    if option.events and T[0] > 0.0:
        after.sigma = np.sqrt(option.diffusion() ** 2 + after.event_variance() / T)
        after.sigma = np.maximum(after.sigma, after.least_sigma())
    if option.curve:
        after.curve = option.curve.after(years)
        after.r = option.r + after.curve.zero_rates(T) - option.curve.zero_rates(option.T)
    return after


def _loss_from_holding(option: Options) -> float:
    """The payoff today, less the option's value after the next drop from today's spot."""
    years, cash, share = option.dividends[0]
    after = _just_after(option, years)
    after.S = np.maximum(option.S * (1.0 - share) - cash, math.ulp(0.0))
    return max(float((option.intrinsic() - value(after, ["price"]).columns["price"])[0]), 0.0)


def _advice(option: Options, engine: Engine, is_due: bool) -> str:
    if pays_before_ex_date(engine, option)[0]:
        if is_last_day(option):
            loss = _loss_from_holding(option)
            return f"exercise today: holding through the ex-date loses {loss:.4g}"
        if not is_due:
            days = option.years_to_ex_date() * DAYS_A_YEAR
            return (
                f"exercise on the last trading day before the ex-date, which is in {days:.4g} days"
            )
    return "exercise now" if is_due else "hold"


def exercise(option: Options) -> ExerciseReport:
    columns = value(option, ["premium", "boundary", "threshold", EXERCISE]).checked()
    engine = _engine_of(option)
    now = bool(columns[EXERCISE][0])
    listed = len(option.dividends)
    return ExerciseReport(
        engine.name,
        now,
        float(columns["premium"][0]),
        float(columns["boundary"][0]),
        float(engine.far_boundary(option, option.T)[0]),
        _advice(option, engine, now),
        f"{option.dividends_met()[0]} of {listed} by expiry" if listed else "none to come",
        float(columns["threshold"][0]),
    )


def solve(option: Options) -> SolveReport:
    return _engine_of(option).describe(option)


def grid(option: Options) -> dict[str, Floats]:
    """S and `NODE_FIELDS` at the nodes of the option's solve."""
    S = _engine_of(option).nodes(option)
    at_nodes = option.take(np.zeros(S.size, np.intp)).replace(S=S * _JUST_ABOVE)
    return {"S": S, **value(at_nodes, NODE_FIELDS).checked()}


def steps(option: Options) -> dict[str, Floats]:
    """Where each accepted step of the option's solve ended, and its length."""
    tau = _engine_of(option).times(option)
    return {"tau": tau[1:], "step": np.diff(tau)}

"""The one way to price: check the options, choose each one's engine, and gather the results."""

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from xlput.methods.black_scholes import GAMMA, HUGE, RHO
from xlput.methods.compiled import Flags, Floats
from xlput.pricing import chances, exercise, second_order
from xlput.pricing.engines.closed_form import ClosedForm
from xlput.pricing.engines.engine import Engine
from xlput.pricing.engines.finite_difference import FiniteDifference
from xlput.pricing.engines.front_fixing import FrontFixing
from xlput.pricing.engines.integral import Integral
from xlput.pricing.greeks import BEFORE_EX_DATE, CHANCES, EXERCISE, FIELDS, SECOND_ORDER
from xlput.pricing.options import Options, Rows
from xlput.pricing.validation.checks import check, check_terms, check_times
from xlput.pricing.validation.refusals import Fault, Refusals, Valuation, out_of_reach

# An option goes to the first that accepts it.
_ENGINES = (FrontFixing(), ClosedForm(), FiniteDifference(), Integral())
_INFINITE_IF_NONE = ("boundary", "threshold")
_RHO = frozenset({RHO})


class Part(NamedTuple):
    """The options of a call that one engine prices, and their rows in the call."""

    rows: Rows
    engine: Engine
    options: Options


def value(options: Options, fields: Sequence[str]) -> Valuation:
    """The fields of each option, in users' units."""
    refusals = check(options)
    pieces = [(part.rows, _columns(part, tuple(fields))) for part in route(options, refusals.ok)]
    return _gather(pieces, fields, len(options), refusals)


def boundary(options: Options, times: Floats) -> Valuation:
    """The column "boundary": each option's, when it has its entry of `times` years left."""
    refusals = check_terms(options)
    tau = check_times(times, options.T, refusals)
    pieces = [
        (rows, {"boundary": engine.boundary(part, tau[rows])})
        for rows, engine, part in route(options, refusals.ok)
    ]
    return _gather(pieces, ["boundary"], len(options), refusals)


def seconds(options: Options) -> float:
    """About how long one thread would take over the prices, with the cache empty."""
    parts = route(options, check_terms(options).ok)
    return sum(engine.seconds(part) for _, engine, part in parts)


def extra_seconds(options: Options, fields: Sequence[str]) -> float:
    """And over those of the fields that cost far more than a price."""
    if not fields:
        return 0.0
    _, wanted = _rows_of(tuple(fields))
    parts = route(options, check_terms(options).ok)
    return sum(
        engine.extra_seconds(part, wanted) + chances.seconds(part, fields)
        for _, engine, part in parts
    )


def route(options: Options, valid: Flags) -> list[Part]:
    """Share out the valid options among the engines."""
    if valid.size == 1 and valid[0]:
        option = options.take(0)
        for engine in _ENGINES:
            if engine.accepts(option):
                return [Part(slice(None), engine, options)]
    parts = []
    for engine in _ENGINES:
        if (chosen := valid & engine.accepts(options)).any():
            if chosen.all():
                return [Part(slice(None), engine, options)]
            parts.append(Part(chosen, engine, options.take(chosen)))
            valid = valid & ~chosen
    return parts


@lru_cache(maxsize=256)
def _rows_of(fields: tuple[str, ...]) -> tuple[dict[str, int], frozenset[int]]:
    """The fields that are rows of an engine's `greeks`, or that others need, and those rows."""
    names = {*fields, "price"} if {"premium", EXERCISE} & set(fields) else fields
    rows = {name: row for name, (row, *_) in FIELDS.items() if name in names and row is not None}
    return rows, frozenset(rows.values())


def _in_unit(name: str, derivative: Floats) -> Floats:
    return np.clip(derivative, -HUGE, HUGE) / FIELDS[name].per


def _yield_rho(engine: Engine, o: Options) -> Floats:
    """The derivative in q, which by put-call symmetry is the rho of the opposite option."""
    return engine.greeks(o.replace(call=~o.call, S=o.K, K=o.S, r=o.q, q=o.r), _RHO)[RHO]


def _columns(part: Part, fields: tuple[str, ...]) -> dict[str, Floats]:
    engine = part.engine
    options = part.options
    found = {}
    rows, wanted = _rows_of(fields)
    if wanted:
        values = engine.greeks(options, wanted)
        if RHO in wanted and (future := options.is_future()).any():
            both = values[RHO, future] + _yield_rho(engine, options.take(future))
            values[RHO, future] = np.minimum(both, 0.0)  # the rate only discounts; the sum rounds
        for name, row in rows.items():
            found[name] = values[row] if row < GAMMA else _in_unit(name, values[row])
    if not SECOND_ORDER.isdisjoint(fields):
        for name, column in second_order.derivatives(engine, options, fields).items():
            found[name] = _in_unit(name, column)
    if not CHANCES.isdisjoint(fields):
        found |= chances.columns(options, fields)
    if "boundary" in fields:
        found["boundary"] = engine.boundary(options, options.T)
    if "threshold" in fields:
        found["threshold"] = exercise.ex_date_interval(engine, options)[0]
    if "european" in fields or "premium" in fields:
        found["european"] = engine.european(options)
    if "premium" in fields:
        found["premium"] = np.maximum(found["price"] - found["european"], 0.0)
    if EXERCISE in fields:
        due = exercise.is_due(engine, options, found["price"], found.get("boundary"))
        found[EXERCISE] = due.astype(np.float64)
    if BEFORE_EX_DATE in fields:
        found[BEFORE_EX_DATE] = exercise.pays_before_ex_date(engine, options).astype(np.float64)
    return found


def _gather(
    pieces: list[tuple[Rows, dict[str, Floats]]],
    fields: Sequence[str],
    count: int,
    refusals: Refusals,
) -> Valuation:
    columns = {}
    for name in fields:
        if len(pieces) == 1 and not refusals:
            columns[name] = pieces[0][1][name] + 0.0  # which turns −0 into 0
            continue
        column = columns[name] = np.empty(count)
        for rows, found in pieces:
            column[rows] = found[name] + 0.0
    if refusals:
        for column in columns.values():
            column[refusals.rows] = np.nan
    for name, column in columns.items():
        if count == 1 and math.isfinite(column[0]):
            continue
        lost = np.isnan(column) if name in _INFINITE_IF_NONE else ~np.isfinite(column)
        refusals.add(lost, Fault.NUM, name, partial(out_of_reach, name))
        column[np.isinf(column) if name == "threshold" else lost] = np.nan
    return Valuation(columns, refusals)

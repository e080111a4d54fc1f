"""Giving each position its cash dividends, and saying where they may not be the ones meant."""

import numpy as np

from xlput.batch.files.cells import quoted
from xlput.batch.positions.dividends import CashDividends, Schedules
from xlput.batch.positions.holdings import UNNAMED
from xlput.batch.positions.inputs import Inputs, where_cash_goes
from xlput.methods.compiled import Flags, Floats
from xlput.pricing.options import Options
from xlput.pricing.validation.refusals import InputError


def _note_own_cash(inputs: Inputs, uncovered: Flags) -> None:
    if inputs.cash:
        inputs.notes.add(
            inputs.nonzero(inputs.cash.at) & uncovered,
            f"{inputs.cash} is not counted: {where_cash_goes(inputs.reader.settings)}",
        )


def without_dividends(inputs: Inputs) -> Schedules:
    """The schedules of a book that comes with no table of dividends."""
    cash, settings, count = inputs.cash, inputs.reader.settings, len(inputs.table)
    if cash and settings.columns.get("yield") != "" and inputs.nonzero(cash.at).any():
        remedy = settings.remedy(f"give --column yield={cash.argument}", "head it Yield")
        raise InputError(
            f"{cash} has ex-dates beside it, and {where_cash_goes(settings)} "
            f"(if it is a yield, {remedy})"
        )
    _note_own_cash(inputs, inputs.present)
    return Schedules(np.zeros(count, np.intp), [()], np.full(count, np.nan))


def with_dividends(
    inputs: Inputs,
    dividends: CashDividends,
    names: list[str],
    now: Floats,
    options: Options,
) -> Schedules:
    """The schedules of rows whose underlyings are `names`."""
    notes, problems, held = inputs.notes, inputs.problems, set(names) - {UNNAMED}
    is_option = inputs.holdings.options
    inputs.origins["dividends"] = dividends.account(held)
    problems.add_each(
        {
            row: dividends.problems[n]
            for row, n in enumerate(names)
            if n in dividends.problems and is_option[row]
        }
    )
    if dividends.repeats:
        problems.add(
            dividends.schedules(dividends.repeats, names, now).met_by(options),
            "the dividends list the same date and amount more than once for this underlying; "
            "delete the repeats, or add them up in one row if each is paid",
        )
    doubts = {
        name: f"the dividends of {quoted(other.upper())} are not counted: "
        f"if that is {quoted(name.upper())}, spell them alike"
        for name, other in dividends.lookalikes(held).items()
    }
    if UNNAMED not in dividends.underlyings:
        doubts[UNNAMED] = "the underlying is blank, so it has no dividends"
    notes.add_each({row: doubts[name] for row, name in enumerate(names) if name in doubts})
    schedules = dividends.schedules(dividends.payments, names, now)
    paying = schedules.met_by(options)
    notes.add(paying & (options.q != 0.0), "both the yield and cash dividends are counted")
    _note_own_cash(inputs, np.array([name not in dividends.payments for name in names], np.bool_))
    return schedules

"""A book as a whole: its risk by underlying, its profit in scenarios, and its outcome."""

import math
from collections.abc import Iterable

import numpy as np

from xlput.books import omissions
from xlput.books.priced_table import PricedTable
from xlput.contracts.tickers import Ticker
from xlput.market.clock import Moment
from xlput.methods.compiled import Floats
from xlput.portfolio import risk
from xlput.portfolio.outcome import Outcome, outcome
from xlput.portfolio.risk import Exposure, Outlook
from xlput.portfolio.scenarios import repricing
from xlput.pricing.validation.refusals import InputError, show
from xlput.readers.entries import read_entries
from xlput.readers.wording import first_few

RISK_COLUMNS = ("underlying", *Exposure._fields, *Outlook._fields, "left_out")
TOTAL = "Total"
UNPRICED = "an option breaks a limit in a scenario, and has no price there"
# The lowest and the highest of each. A larger one is likelier to lack its % sign.
_MOVES = {"spot_move": (-1.0, 4.0), "vol_move": (-1.0, 1.0)}

Line = list[float | str]


def name_of(ticker: Ticker) -> str:
    return ticker.name or "unnamed"


def some_names(tickers: Iterable[Ticker], most: int = 3) -> str:
    return first_few(sorted(map(name_of, tickers)), most)


def lacking(outlooks: dict[Ticker, Outlook]) -> dict[str, str]:
    """For each figure that the total cannot have, the reason."""
    reasons = {}
    for name in Outlook._fields:
        if some := [key for key, each in outlooks.items() if math.isnan(getattr(each, name))]:
            reasons[name] = f"no {name.removesuffix('_delta')} for {some_names(some)}"
    return reasons


def risk_lines(
    priced: PricedTable, exposures: dict[Ticker, Exposure], outlooks: dict[Ticker, Outlook]
) -> list[Line]:
    """Under RISK_COLUMNS, with the total last. An underlying with no price has a line too."""
    left_out = risk.left_out(priced.valued)
    unknown = [math.nan] * (len(RISK_COLUMNS) - 2)
    lines: list[Line] = []
    for ticker in {**exposures, **left_out}:
        figures = [*exposures[ticker], *outlooks[ticker]] if ticker in exposures else unknown
        lines.append([name_of(ticker), *map(float, figures), left_out.get(ticker, 0)])
    totals = [*risk.total_exposure(exposures), *risk.total_outlook(outlooks)]
    if priced.left_out and not exposures:
        totals = unknown
    return [*lines, [TOTAL, *map(float, totals), priced.left_out]]


def book_risk(priced: PricedTable) -> tuple[list[Line], dict[str, str]]:
    """Its lines, and what their total is `lacking`."""
    exposures = risk.exposures(priced.valued)
    outlooks = risk.outlooks(priced.valued, exposures, [*map(repricing.decay, priced.valued)])
    return risk_lines(priced, exposures, outlooks), lacking(outlooks)


def what_is_left_out(priced: PricedTable) -> str:
    """With the first one's reason. Empty if nothing is."""
    first = next(omissions.omitted(priced), None)
    if first is None:
        return ""
    return f"{omissions.left_out(priced)}; the first is {first.place}: {first.reason}"


def check_moves(name: str, moves: Floats) -> None:
    lowest, highest = _MOVES[name]
    for move in moves[~((moves >= lowest) & (moves <= highest))].tolist():
        raise InputError(
            f"{name} = {show(move)} means {100 * move:+g}%, and must be from {lowest:+.0%} to "
            f"{highest:+.0%}; for {show(move)}%, give {show(move / 100)}"
        )


def check_moment(priced: PricedTable, moment: Moment) -> None:
    for valued in priced.valued:
        repricing.passage_until(valued, moment)


def book_profit(
    priced: PricedTable, spot_moves: Floats, vol_moves: Floats, days: Floats, times: Floats
) -> Floats:
    """One entry a scenario. Its moment is on New York's clock, and NaN for now."""
    by_side = [
        repricing.profits_by_date(valued, spot_moves, vol_moves, days, times)
        for valued in priced.valued
    ]
    return np.sum(by_side, axis=0) + 0.0


def book_outcome(priced: PricedTable, moment: Moment) -> Outcome:
    if len(priced.valued) > 1:
        raise InputError("an outcome needs one option a row, not calls and puts side by side")
    (valued,) = priced.valued
    return outcome(valued, read_entries(priced.positions, valued), moment)

"""Pricing positions: each row's results, the totals, and profit and loss under shocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xlput.batch.layouts.result_columns import FIELDS, HEADERS, TOTALS
from xlput.batch.positions import sizes
from xlput.batch.positions.reading import Positions, no_implied
from xlput.batch.settings import Settings
from xlput.batch.values.times import trading_day_before
from xlput.batch.values.words import Asset
from xlput.methods.compiled import Flags, Floats, Indices
from xlput.pricing import valuation
from xlput.pricing.exercise import is_last_day
from xlput.pricing.greeks import BEFORE_EX_DATE, EXERCISE
from xlput.pricing.implied.volatility import volatility
from xlput.pricing.options import Options, PaperTerms
from xlput.pricing.validation.checks import MAX_SIGMA
from xlput.pricing.validation.refusals import Refusals, show
from xlput.progress import Advance

OK = "ok"
# Enough to keep every core busy, and few enough to keep the progress bar moving.
_ROWS_A_STEP, _SLOW_ROWS_A_STEP = 8192, 1024

_ROUNDING = 1e-9  # of the strike
_SOON = 7 / 365  # an ex-date that is further off has no last day today


def steps(
    positions: Positions, wanted: Flags, settings: Settings
) -> Iterator[tuple[Indices, Options]]:
    """The wanted options, in batches that share their dividends, with their terms."""
    wanted = wanted & positions.holdings.options
    for place, dividends in enumerate(positions.schedules.distinct):
        shared = np.flatnonzero(wanted & (positions.schedules.place_of == place))
        step = _SLOW_ROWS_A_STEP if dividends or settings.paper else _ROWS_A_STEP
        for start in range(0, shared.size, step):
            rows = shared[start : start + step]
            paper = PaperTerms(np.full(rows.size, settings.h), np.full(rows.size, settings.tol))
            terms = {"dividends": dividends, "paper": paper if settings.paper else None}
            yield rows, positions.options.take(rows).replace(**terms)


def _reasons(rows: Indices, refusals: Refusals) -> dict[int, str]:
    """The refusals of a pricing call that was made for `rows`."""
    return {int(rows[at]): refusals.reason(at) for at in refusals.rows.tolist()}


@dataclass(frozen=True)
class Results:
    positions: Positions  # with implied volatilities filled in, and pricing's refusals added
    columns: dict[str, Floats]  # all of HEADERS but the status; NaN where there is no number
    size: Floats  # quantity times multiplier
    last_days: Floats  # to exercise, for calls that are above their next ex-date's threshold
    copied: dict[int, str]  # what the rows that carry no risk hold

    @cached_property
    def present(self) -> Flags:
        present = self.positions.holdings.priced.copy()
        present[list(self.copied)] = False
        return present

    @property
    def priced(self) -> Flags:
        return self.present & ~self.positions.problems.made

    @property
    def failed(self) -> Flags:
        return self.present & self.positions.problems.made

    def _copy_status(self, row: int) -> str:
        return f"copied: {self.copied[row]}" if row in self.copied else ""

    def cells(self, rows: slice) -> list[list[float | str]]:
        """The columns under HEADERS for some rows, with "" for a blank."""
        columns = []
        for name, column in self.columns.items():
            values = column[rows]
            cells = np.where(values == 1.0, "yes", "no") if name == EXERCISE else values
            cells = cells.astype(object)
            cells[~np.isfinite(values)] = ""
            columns.append(cells.tolist())
        notes, problems = self.positions.notes.texts[rows], self.positions.problems.texts[rows]
        statuses = [
            (problem or (f"{OK}; {note}" if note else OK)) if present else self._copy_status(row)
            for row, (present, problem, note) in enumerate(
                zip(self.present[rows].tolist(), problems, notes, strict=True), rows.start
            )
        ]
        return [*columns, statuses]


def _imply(positions: Positions, rows: Indices, options: Options, found: Floats) -> None:
    """Put the quoted rows' volatilities in `found`, and use them where a row has none."""
    is_quoted = ~np.isnan(positions.quote[rows])
    if not is_quoted.any():
        return
    rows, options = rows[is_quoted], options.take(is_quoted).replace(paper=None)
    sigma, quotes = positions.options.sigma, positions.quote[rows]
    implied = volatility(options, quotes)
    found[rows], reasons = implied.columns["sigma"], _reasons(rows, implied.refusals)
    needed = np.isnan(sigma[rows]) & ~implied.refusals.ok
    positions.notes.add_each({r: no_implied(why) for r, why in reasons.items() if sigma[r] >= 0.0})
    sigma[rows] = np.where(np.isnan(sigma[rows]), found[rows], sigma[rows])
    if needed.any():
        some, quotes = rows[needed], quotes[needed]
        calm = options.take(needed).replace(sigma=np.zeros(some.size))
        floors = valuation.value(calm, ["price"]).columns["price"]
        is_low = (quotes >= 0.0) & (quotes <= floors + _ROUNDING * calm.K) & positions.is_held
        for row, quote, floor in zip(some[is_low], quotes[is_low], floors[is_low], strict=True):
            note = (
                f"valued at its lowest price, {floor:.6g}, as the mark {show(quote)} is no higher"
            )
            positions.notes.add_each({row: note})
        sigma[some[is_low | ((calm.T == 0.0) & positions.is_held)]] = 0.0
        positions.problems.add_each({r: reasons[r] for r in some.tolist() if np.isnan(sigma[r])})


def _last_days(positions: Positions, rows: Indices, options: Options) -> Floats:
    """For the calls that would be exercised before their next ex-date, the last day to do so."""
    pays = valuation.value(options, [BEFORE_EX_DATE]).columns[BEFORE_EX_DATE] == 1.0
    ex_dates, here = positions.schedules.ex_dates[rows], positions.calendar.in_new_york
    days = np.where(pays & is_last_day(options), 0.0, np.nan)  # of dividends that have no dates
    for at in np.flatnonzero(pays & (ex_dates > 0.0)).tolist():
        days[at] = trading_day_before(int(ex_dates[at]), here)
    return days


def _price_options(
    positions: Positions, settings: Settings, advance: Advance, columns: dict[str, Floats]
) -> Floats:
    problems, last_days = positions.problems, np.full(len(positions.options), np.nan)
    advance(int((problems.made | ~positions.holdings.options).sum()))
    for step, options in steps(positions, ~problems.made, settings):
        _imply(positions, step, options, columns["implied_vol"])
        rows = step[is_sound := ~problems.made[step]]
        batch = options.take(is_sound).replace(sigma=positions.options.sigma[rows])
        found = valuation.value(batch, FIELDS)
        for name, values in found.columns.items():
            columns[name][rows] = values
        problems.add_each(_reasons(rows, found.refusals))
        if batch.dividends and (positions.is_held or batch.dividends[0][0] < _SOON):
            last_days[rows] = _last_days(positions, rows, batch)
        if settings.paper:
            others = rows[~batch.is_plain_put()]
            positions.notes.add_each(dict.fromkeys(others, "no plain put, so by the usual method"))
        advance(step.size)
    return last_days


def _price_shares(positions: Positions, columns: dict[str, Floats]) -> None:
    rows, S = positions.holdings.linear, positions.options.S
    positions.problems.add(rows & (S <= 0.0), "spot must be above 0")
    for name in ("price", "delta", "gamma", "speed", "theta", "vega", "rho"):
        columns[name][rows] = S[rows] if name == "price" else name == "delta"


def price(
    positions: Positions, settings: Settings, advance: Advance, is_statement: bool
) -> Results:
    holdings, problems, notes = positions.holdings, positions.problems, positions.notes
    columns = {name: np.full(len(positions.options), np.nan) for name in HEADERS[:-1]}
    last_days = _price_options(positions, settings, advance, columns)
    _price_shares(positions, columns)
    shares, margined = holdings.of(Asset.SHARES, Asset.CFD), holdings.of(Asset.FUTURE, Asset.CFD)
    size = sizes.settle(positions.sizes, columns["price"], positions.groups[1], shares, notes)

    is_due = last_days == 0.0
    if (last_days > 0.0).any():
        is_due |= last_days <= positions.calendar.now.days
    columns[EXERCISE][is_due] = 1.0
    notes.add(is_due & (size < 0.0), "this short call is likely to be assigned before the ex-date")

    for total, name in TOTALS.items():
        with np.errstate(over="ignore", invalid="ignore"):
            total_by_row = columns[f"position_{total}"] = columns[name] * size + 0.0
        problems.add(
            holdings.priced & ~np.isfinite(total_by_row), "the position is too large to value"
        )
    sizes.compare_values(
        np.where(margined, np.nan, positions.sizes.values), columns["position_value"], size, notes
    )
    columns["position_value"][margined] = 0.0
    notes.add(margined, "its gains are settled daily, so it has a delta and no value")

    copied = {row: str(asset) for row, asset in holdings.assets.items() if not holdings.linear[row]}
    is_closed = holdings.priced & (positions.sizes.quantity == 0.0) & (problems.made | is_statement)
    copied |= dict.fromkeys(np.flatnonzero(is_closed).tolist(), "a closed position")
    for column in columns.values():
        column[problems.made | is_closed] = np.nan
    return Results(positions, columns, size, last_days, copied)


def totals(all_results: Sequence[Results]) -> dict[str, float]:
    """The sums over the positions that were priced."""
    with np.errstate(over="ignore", invalid="ignore"):
        return {
            name: float(
                sum(
                    results.columns[f"position_{name}"][results.priced].sum()
                    for results in all_results
                )
            )
            for name in TOTALS
        }


def profit(
    results: Results, settings: Settings, spot_shock: float, volatility_shock: float
) -> float:
    """The priced positions' gain if all spots move by a fraction and volatilities by an amount.

    It is NaN if one of them cannot be priced after the move.
    """
    positions, linear = results.positions, results.priced & results.positions.holdings.linear
    gain = spot_shock * float((positions.options.S[linear] * results.size[linear]).sum())
    for rows, batch in steps(positions, results.priced, settings):
        with np.errstate(over="ignore", invalid="ignore"):
            shocked = batch.replace(
                S=batch.S * (1.0 + spot_shock),
                sigma=np.clip(batch.sigma + volatility_shock, 0.0, MAX_SIGMA),
            )
            prices = valuation.value(shocked, ["price"]).columns["price"]
            gain += float(((prices - results.columns["price"][rows]) * results.size[rows]).sum())
    return gain

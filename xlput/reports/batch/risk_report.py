"""A portfolio's risk as tables, and as text for the terminal."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from xlput.books import assumptions, omissions, whole
from xlput.books.priced_table import PricedTable
from xlput.books.whole import TOTAL, name_of
from xlput.contracts.tickers import Ticker
from xlput.market.clock import hours_and_minutes, iso
from xlput.portfolio import risk as risks
from xlput.portfolio.agenda import Entry, Happening
from xlput.portfolio.risk import SPOT_SHOCKS, VOLATILITY_SHOCKS, Exposure, Risk, total_exposure
from xlput.pricing.validation.refusals import show
from xlput.reports.writing.columns import Line, aligned

# Of the columns of the risk by underlying.
TITLES = {
    "spot": "Spot",
    "value": "Value",
    "delta_shares": "Delta, shares",
    "delta_money": "Delta, money",
    "gamma_money": "Gamma, money 1%",
    "theta": "Theta",
    "vega": "Vega",
    "rho": "Rho",
    "decay": "Decay",
    "beta_delta": "Beta-weighted delta",
    "margin": "Margin",
    "left_out": "Left out",
}
EXPOSURE_HEADERS = ("Underlying", *(TITLES[name] for name in Exposure._fields))
LADDER_TITLE = "Profit and loss as all spots and volatilities move"

# What each means for a long position, and for a short one.
_HAPPENINGS = {
    Happening.EXERCISE_TODAY: ("exercise pays", "may be assigned"),
    Happening.EXERCISE_BEFORE_EX_DATE: (
        "exercise will pay before the ex-date, at today's spot",
        "may be assigned before the ex-date, at today's spot",
    ),
    Happening.EXPIRY_IN_THE_MONEY: (
        "expires, now in the money",
        "expires, now in the money: may be assigned",
    ),
    Happening.EXPIRY_OUT_OF_THE_MONEY: ("expires, now out of the money",) * 2,
}
_ROWS_PRINTED = 25
_MOST_OMITTED = 50
_MOST_DATES = 10
_A_MORNING = 0.25  # days, by which what happens before a session sorts before its expiries


class Figures(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Line]
    texts: Collection[int] = (0,)  # the columns that hold no figures
    ends_in_total: bool = False
    warning: str = ""  # below it


def exposure_lines(by_underlying: dict[Ticker, Exposure]) -> list[Line]:
    return [(name_of(ticker), *each) for ticker, each in by_underlying.items()]


def titled(title: str, priced: PricedTable) -> str:
    return f"{title}, in {priced.currency}" if priced.currency else title


def sentences(texts: Iterable[str]) -> str:
    """Those that are not empty, each with a capital."""
    return ". ".join(text[0].upper() + text[1:] for text in texts if text)


def _warning(priced: PricedTable) -> str:
    return omissions.in_full(priced) if priced.left_out else ""


def exposures_table(risk: Risk, priced: PricedTable) -> Figures:
    rows = [*exposure_lines(risk.by_underlying), (TOTAL, *risk.total)]
    warnings = [_warning(priced)]
    if others := omissions.not_counted(priced):
        warnings.append(f"Not counted: {others}")
    warning = ". ".join(filter(None, warnings))
    title = titled("Risk by underlying", priced)
    return Figures(title, EXPOSURE_HEADERS, rows, ends_in_total=True, warning=warning)


def partial_totals(risk: Risk) -> list[str]:
    """For each figure that some underlyings lack, what the others add up to."""
    texts = []
    for name, reason in whole.lacking(risk.outlooks).items():
        known = [
            each
            for outlook in risk.outlooks.values()
            if math.isfinite(each := getattr(outlook, name))
        ]
        if known:
            texts.append(f"{reason}; the others' {TITLES[name].lower()} is {_text(sum(known))}")
        elif risk.repriced or name == "beta_delta":
            texts.append(reason)
    return texts


def outlooks_table(risk: Risk, priced: PricedTable) -> Figures:
    rows: list[Line] = [(name_of(ticker), *each) for ticker, each in risk.outlooks.items()]
    rows.append((TOTAL, *risks.total_outlook(risk.outlooks)))
    title = titled(f"Decay {assumptions.next_day(priced)}, and margin", priced)
    texts = [*partial_totals(risk), assumptions.dividends_in_decay(priced), _warning(priced)]
    warning = sentences(texts)
    header = ("Underlying", *(TITLES[name] for name in risks.Outlook._fields))
    return Figures(title, header, rows, ends_in_total=True, warning=warning)


def unconverted_lines(currency: str, by_underlying: dict[Ticker, Exposure]) -> list[Line]:
    return [*exposure_lines(by_underlying), (f"In {currency}", *total_exposure(by_underlying))]


def unconverted_title(currency: str) -> str:
    return f"In {currency}, which has no rate and so is not in the total"


def unconverted_tables(risk: Risk) -> list[Figures]:
    return [
        Figures(
            unconverted_title(currency),
            EXPOSURE_HEADERS,
            unconverted_lines(currency, by_underlying),
            ends_in_total=True,
        )
        for currency, by_underlying in risk.unconverted.items()
    ]


def omitted_table(priced: PricedTable) -> Figures:
    first = islice(omissions.omitted(priced), _MOST_OMITTED)
    rows: list[Line] = [(each.place, each.position, each.value, each.reason) for each in first]
    warning = ""
    if priced.left_out > len(rows):
        warning = f"And {priced.left_out - len(rows):,} more: see the status column"
    header = ("Where", "Position", "The file's value", "Why")
    return Figures("Left out", header, rows, texts=(0, 1, 3), warning=warning)


def ladder_table(risk: Risk, priced: PricedTable) -> Figures:
    title = titled(LADDER_TITLE, priced)
    moves = [f"Vol {100 * shock:+g}" if shock else "Vol as is" for shock in VOLATILITY_SHOCKS]
    if not risk.repriced:
        return Figures(f"{title}: left out, as the book is too large to reprice so often", (), [])
    ladder = risk.repriced.ladder
    rows = [[spot, *profits] for spot, profits in zip(SPOT_SHOCKS, ladder, strict=True)]
    return Figures(title, ["Spot", *moves], rows, warning=_warning(priced))


def _entry_line(entry: Entry) -> Line:
    if entry.days == 0.0:
        when = "today"
    elif math.isnan(entry.day):
        when = f"in {entry.days:.4g} days"
    else:
        when = iso(entry.day)
    kind = "call" if entry.is_call else "put"
    option = f"{entry.ticker.name} {show(entry.strike)} {kind}".strip()
    if_long, if_short = _HAPPENINGS[entry.what]
    return when, f"{entry.quantity:+g} {option}", if_short if entry.quantity < 0.0 else if_long


def agenda_table(risk: Risk) -> Figures:
    rows = [_entry_line(entry) for entry in risk.agenda]
    return Figures("Next", ("When", "Position", "What"), rows, texts=(0, 1, 2))


def _market_lines(priced: PricedTable) -> Iterator[tuple[float, Line]]:
    """Each underlying's next ex-date and report, and the days until it."""
    for ticker, dates in priced.market_dates.items():
        name = name_of(ticker)
        for paid in dates.dividends[:1]:
            what = f"goes ex-dividend, {assumptions.a_share(paid.amount)} a share"
            if paid in dates.projected:
                what += " (projected)"
            yield paid.when - dates.today - _A_MORNING, (iso(paid.when), name, what)
        for report in dates.reports[:1]:
            time = report.time_of_day(dates.exchange)
            is_late = time > dates.exchange.closes
            what = f"reports at {hours_and_minutes(time)}"
            if is_late:
                what = "reports after the close"
            elif time < dates.exchange.opens:
                what = "reports before the open"
            if not math.isnan(report.move):
                what += f", with a move of {100 * report.move:.3g}%"
            days = report.day - dates.today + (_A_MORNING if is_late else -_A_MORNING)
            yield days, (iso(report.day), name, what)


def coming_table(risk: Risk, priced: PricedTable) -> Figures:
    """The agenda, with the soonest of the market's dates."""
    dates = sorted(_market_lines(priced), key=itemgetter(0))
    entries = [(entry.whole_days, _entry_line(entry)) for entry in risk.agenda]
    entries = sorted([*entries, *dates[:_MOST_DATES]], key=itemgetter(0))
    table = agenda_table(risk)._replace(rows=[line for _, line in entries])
    if len(dates) > _MOST_DATES:
        return table._replace(warning=f"Later ex-dates and reports: {len(dates) - _MOST_DATES:,}")
    return table


def assignments_table(risk: Risk, priced: PricedTable) -> Figures:
    """Each short option, with the likeliest first."""
    table = Figures("Chance of early assignment", ("Short option", "Chance"), [])
    if not risk.repriced:
        return table._replace(warning="The book is too large")
    found = [
        (omissions.position(valued, row), chances.item(row))
        for valued, chances in zip(priced.valued, risk.repriced.early_chances, strict=True)
        for row in np.flatnonzero(~np.isnan(chances)).tolist()
    ]
    return table._replace(rows=sorted(found, key=lambda line: -line[1]))


def _text(cell: float | str) -> str:
    if isinstance(cell, str):
        return cell
    return f"{round(cell, 2) + 0.0:,.2f}" if math.isfinite(cell) else ""


def _printed(table: Figures) -> list[str]:
    if not table.rows:
        return [table.title]
    texts = [[_text(cell) for cell in row] for row in (table.header, *table.rows)]
    to_the_right = [at not in table.texts for at in range(len(table.header))]
    lines = filter(None, [*aligned(texts, to_the_right), table.warning])
    return [table.title, *(f"  {line}" for line in lines)]


def _at_most(table: Figures, most: int) -> Figures:
    """With a line for the rest, before any total."""
    rows = [*table.rows]
    last = len(rows) - table.ends_in_total
    if last > most:
        rows[most:last] = [[f"{last - most:,} more", *[""] * (len(table.header) - 1)]]
    return table._replace(rows=rows)


def as_text(risk: Risk, priced: PricedTable) -> list[str]:
    ladder = ladder_table(risk, priced)
    tables = [
        exposures_table(risk, priced),
        *unconverted_tables(risk),
        outlooks_table(risk, priced),
        ladder._replace(rows=[[f"{row[0]:+.0%}", *row[1:]] for row in ladder.rows]),
    ]
    assignments = assignments_table(risk, priced)
    assignments = assignments._replace(rows=[[row[0], f"{row[1]:.0%}"] for row in assignments.rows])
    tables += [table for table in (coming_table(risk, priced), assignments) if table.rows]
    return [line for table in tables for line in _printed(_at_most(table, _ROWS_PRINTED))]

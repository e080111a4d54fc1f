"""The account of a run: what was taken for each input, what failed, and the totals."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlput.books import assumptions, omissions
from xlput.books.priced_table import PricedTable
from xlput.portfolio.risk import Risk, totals
from xlput.readers.wording import first_few
from xlput.reports.batch import risk_report

_KINDS_SHOWN = 10
_ROWS_SHOWN = 10
_PARTICULARS = re.compile(r"'[^']*'|[-+]?\d[\d.e+-]*")  # without which two remarks are of a kind


class Section(NamedTuple):
    title: str
    entries: Sequence[tuple[str, float | str]]  # each with its label


def _row_numbers(rows: list[int]) -> str:
    return f"{'rows' if len(rows) > 1 else 'row'} {first_few([*map(str, rows)], _ROWS_SHOWN)}"


def _inputs(priced: PricedTable) -> Section:
    account = priced.positions.account
    lines = account.of_the_file() + account.origins()
    if priced.priced and (unused := account.not_needed()):
        lines.append(("not needed", ", ".join(f"--{name}" for name in unused)))
    lines += account.of_other_columns() + account.of_the_market()
    if copied := omissions.copied_kinds(priced):
        lines.append(("no risk", f"copied: {copied}"))
    if passed := account.passed_over():
        lines.append(("not positions", _row_numbers(passed)))
    return Section("Inputs", lines)


def _remarks(priced: PricedTable, title: str, failed: bool) -> Section:
    """The first row with each kind of reason, or among the priced rows with each kind of note."""
    first: dict[str, tuple[str, str]] = {}
    counts: Counter[str] = Counter()
    for side, valued in zip(priced.positions.sides, priced.valued, strict=True):
        texts = valued.remarks.problems_by_row() if failed else valued.remarks.notes_by_row()
        rows = valued.failed if failed else valued.priced
        for row in np.flatnonzero(rows & (texts != "")).tolist():
            kind = _PARTICULARS.sub("", texts[row])
            counts[kind] += 1
            if kind not in first:
                place = priced.place(side, row)
                first[kind] = place, texts[row]
    lines = []
    for kind, (place, text) in first.items():
        others = counts[kind] - 1
        lines.append((place, f"{text} (and {others:,} more like it)" if others else text))
    if len(lines) > _KINDS_SHOWN:
        lines[_KINDS_SHOWN:] = [("others", "see the status column")]
    return Section(title, lines)


def _totals(priced: PricedTable) -> Section:
    sums = totals(priced.valued)
    tickers = {
        each for valued in priced.valued for each in valued.portfolio.contracts.tickers.named()
    }
    if len(tickers) > 1:  # whose deltas and gammas add up only in money, as the risk has them
        del sums["delta"], sums["gamma"]
    entries: list[tuple[str, float | str]] = list(sums.items())
    if priced.currency:
        entries.append(("currency", priced.currency))
    if which := omissions.which(priced):
        entries.append(("left out", which))
    if others := omissions.not_counted(priced):
        entries.append(("not counted", others))
    return Section(f"Totals ({omissions.left_out(priced)})", entries)


def notes(priced: PricedTable) -> Section:
    return _remarks(priced, "Priced with a note", failed=False)


def sections(priced: PricedTable) -> list[Section]:
    if_any = [
        Section("Projected from the market", assumptions.projected(priced)),
        _remarks(priced, "Not priced", failed=True),
        notes(priced),
    ]
    return [_inputs(priced), *(each for each in if_any if each.entries), _totals(priced)]


def as_text(priced: PricedTable, risk: Risk | None) -> str:
    lines = []
    for title, entries in sections(priced):
        lines.append(title)
        for label, value in entries:
            shown = value if isinstance(value, str) else f"{round(value, 2) + 0.0:>18,.2f}"
            lines.append(f"  {label:<15} {shown}")
    if risk and priced.is_held and priced.priced:
        lines += risk_report.as_text(risk, priced)
    return "\n".join([*lines, f"{priced.tally}."])

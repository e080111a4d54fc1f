"""The tables' figures, computed and set beside the printed ones."""

import textwrap
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xlput.paper.layout import Series, Source, Table, describe
from xlput.paper.runs import Run

WIDTH = 79  # of the text, in characters
_LINE = "{:<44}{:>11}{:>12}{:>12}"
_RULE = "-" * WIDTH


class Entry(NamedTuple):
    """One figure of a table."""

    row: str
    computed: float | None  # none for a quoted figure
    printed: float


Results = list[tuple[Series, list[Entry]]]


def reproduce(table: Table) -> Results:
    """Each series of a table, with its entries."""
    labels = [describe({table.varied: value}) for value in table.values] or [""]
    results: Results = []
    for series in table.series:
        rows = labels
        computed = list[float | None]([None] * len(labels))
        if series.source is Source.SOLVED:
            computed = [
                Run.of(table.example, series.scheme, each).read(series.reads, each.get("at")).item()
                for each in table.rows(series)
            ]
        elif series.source is Source.RATES:
            errors = np.array([entry.computed for entry in results[-1][1]])
            rates = np.diff(np.log(errors)) / np.diff(np.log(table.values))
            rows = [*labels[1:], "average"]
            computed = [*rates.tolist(), float(rates.mean())]
        results.append((series, [*map(Entry, rows, computed, series.printed)]))
    return results


def _line(label: str, series: Series, entry: Entry) -> str:
    computed = "quoted"
    difference = ""
    if entry.computed is not None:
        computed = f"{entry.computed:{series.digits}}"
        difference = f"{entry.computed - entry.printed:+z{series.digits}}"
    return _LINE.format(
        label, computed, f"{entry.printed:{series.printed_digits}}", difference
    ).rstrip()


def as_text(table: Table, results: Results) -> str:
    lines = [
        f"{table.name}. {table.subject}",
        "; ".join(filter(None, (str(table.example), describe(table.settings)))),
        _LINE.format("", "computed", "printed", "difference"),
    ]
    for series, entries in results:
        title = ", ".join(filter(None, (series.label, describe(series.settings))))
        if table.values or series is table.series[0]:
            lines.append(_RULE)
        for place, entry in enumerate(entries):
            lines.append(_line(f"{'' if place else title:<33}{entry.row}", series, entry))
    lines.append(_RULE)
    for remark in table.remarks:
        lines += textwrap.wrap(remark, WIDTH, initial_indent="* ", subsequent_indent="  ")
    return "\n".join(lines)


def headlines(reproduced: Iterable[tuple[Table, Results]]) -> str:
    """One line a table."""
    lines = [_LINE.format("Headline figures", "computed", "printed", "difference")]
    for table, results in reproduced:
        label, place, row = table.headline
        series, entries = results[place]
        lines.append(_line(f"{table.name}  {label}", series, entries[row]))
    return "\n".join(lines)

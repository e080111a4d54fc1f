"""A fitted chain as rows: one an expiry, and one a quote."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from xlput.chain import surface
from xlput.chain.reading import Chain
from xlput.chain.results import COLUMNS, FLAGS, Fit
from xlput.pricing.options import DAYS_A_YEAR

Line = Sequence[float | str]

# Each column of the expiries, with its format in the terminal and in a sheet.
EXPIRIES = {
    "Underlying": ("", "General"),
    "Expiry": ("", "General"),
    "Days": (".4g", "0.00"),
    "Spot": (",.2f", "#,##0.00"),
    "Forward": (",.2f", "#,##0.00"),
    "Yield": (".2%", "0.00%"),
    "ATM vol": (".2%", "0.00%"),
    "25d risk reversal": (".2%", "0.00%"),
    "25d butterfly": (".2%", "0.00%"),
    "Inside spread": (".0%", "0%"),
    "Status": ("", "General"),
}
QUOTES = (
    "row",
    "underlying",
    "expiry",
    "years",
    "kind",
    "strike",
    "bid",
    "ask",
    *COLUMNS,
    "status",
)


def expiry_lines(fits: list[Fit]) -> list[Line]:
    lines: list[Line] = []
    for fit in fits:
        expiry, smile = fit.expiry, fit.smile
        figures = (smile.forward, smile.q, *surface.shape(smile), fit.inside) if smile else [""] * 6
        days, S = expiry.market.T.item() * DAYS_A_YEAR, expiry.market.S.item()
        lines.append((expiry.underlying, expiry.label, days, S, *figures, fit.problem or "ok"))
    return lines


def quote_lines(chain: Chain, fits: list[Fit]) -> Iterator[Line]:
    for fit in fits:
        expiry, columns = fit.expiry, []
        for name, values in {"bid": expiry.bid, "ask": expiry.ask, **fit.columns}.items():
            shown = np.where(values == 1.0, "yes", "no") if name in FLAGS else values
            columns.append(
                [
                    c if ok else ""
                    for c, ok in zip(shown.tolist(), np.isfinite(values).tolist(), strict=True)
                ]
            )
        common = expiry.underlying, expiry.label, expiry.market.T.item()
        quotes = zip(expiry.rows.tolist(), expiry.call, expiry.K.tolist(), *columns, strict=True)
        for row, is_call, *cells in quotes:
            status = "ok" if cells[-len(FLAGS)] != "" else "ok; it has no market, or a crossed one"
            yield row, *common, "call" if is_call else "put", *cells, fit.problem or status
    for row, reason in chain.unread:
        yield row, *[""] * (len(QUOTES) - 2), reason


def as_text(lines: list[Line], notes: list[str]) -> str:
    def shown(cell: float | str, form: str) -> str:
        return cell if isinstance(cell, str) else format(cell, form) * math.isfinite(cell)

    forms = [form for form, _ in EXPIRIES.values()]
    rows = [[*EXPIRIES], *([*map(shown, line, forms)] for line in lines)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    is_named = any(line[0] for line in lines)
    text = []
    for row in rows:
        aligned = [
            c.rjust(w) if f else c.ljust(w) for c, w, f in zip(row, widths, forms, strict=True)
        ]
        text.append("  ".join(aligned[not is_named :]).rstrip())
    return "\n".join([*text, *(f"Note: {note}." for note in notes)])

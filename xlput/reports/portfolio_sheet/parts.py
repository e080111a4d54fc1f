"""What the results of both formats have: the status line, and the ladder."""

import math

from xlput.portfolio.risk import profit
from xlput.readers.sheets.parts import Shocks
from xlput.reports.batch.priced_table import PricedTable
from xlput.reports.batch.summary import left_out, outcome
from xlput.reports.writing.columns import Line

Block = dict[int, Line]  # the lines that are not blank, by their row on the sheet


def shown(number: float) -> float | str:
    return float(number) if math.isfinite(number) else "n/a"


def status(priced: PricedTable, warning: str | None = None) -> str:
    account = priced.positions.account
    sentences = [f"{outcome(priced)}; see Status" if priced.failed else outcome(priced)]
    if origin := account.origin("valuation-date"):
        sentences.append(f"Valuation date: {origin}")
    if account.has_stray_dividends():
        sentences.append(f"Dividends: {account.origin('dividends')}")
    if warning:
        sentences.append(warning)
    return f"{'Warning' if priced.failed or warning else 'OK'}: {'. '.join(sentences)}"


def ladder(priced: PricedTable, shocks: Shocks) -> Block:
    """Beside the shocks."""
    (valued,) = priced.valued
    lines: Block = {shocks.heading_row: [f"Profit and loss under shocks ({left_out(priced)})"]}
    if shocks.spots:
        lines[shocks.header_row] = ["Spot \\ Vol", *shocks.volatilities]
    for row, spot in shocks.spots.items():
        scenarios = (valued.market.moved(spot, volatility) for volatility in shocks.volatilities)
        lines[row] = [spot, *(shown(profit(valued, each)) for each in scenarios)]
    return lines

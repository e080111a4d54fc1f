"""The one sheet. The values that it stores are the add-in's, until Excel calculates its own."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from xlput.api.implied import implied_vol
from xlput.api.options import option_greeks, option_price
from xlput.workbook.lambdas import names
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.styles import Style

_OPTION = "put", 100.0, 100.0, 0.05, 0.2, 0.5, 0.02
_STYLES = "american", "european", "future", "european future"
_SPX_PUT = "put", 6000.0, 6600.0, 0.05, 0.16, 361 / 365, 0.013
_SUBTITLE = "Change the yellow cells. A preview or Protected View shows only stored values."
_MARKET_PRICE = 5.5
_SPOT_MOVES = 0.8, 0.9, 0.95, 1.0, 1.05, 1.1, 1.2
_SIGMA_MOVES = 0.5, 0.75, 1.0, 1.25, 1.5
_INPUTS = (
    ("kind", styles.RIGHT, "put or call"),
    ("S", styles.AMOUNT, f"Spot, from {names.MIN_RATIO} to {names.MAX_RATIO} times the strike"),
    ("K", styles.AMOUNT, "Strike, above 0"),
    ("r", styles.PERCENT, f"Interest rate, continuously compounded, 0 to {names.MAX_RATE:.0%}"),
    ("sigma", styles.PERCENT, f"Volatility a year, {names.MIN_SIGMA:.0%} to {names.MAX_SIGMA:.0%}"),
    ("T", styles.decimals(4), f"Years to expiry, 0 to {names.MAX_T}"),
    ("q", styles.PERCENT, f"Dividend yield, continuously compounded, 0 to {names.MAX_RATE:.0%}"),
    (
        "style",
        styles.WORD,
        "Choose european for SPX. For a future, give its price as S and clear q",
    ),
)
_LABELS = [label for label, _, _ in _INPUTS]
# Options, and their prices by QuantLib 1.44: QdFpAmericanEngine at high precision, or if they are
# European, Black's formula.
CHECKS = (
    ("put", 100, 100, 0.05, 0.2, 1, 0, "american", 6.090371),
    ("put", 90, 100, 0.03, 0.6, 5, 0.06, "american", 50.135332),
    ("call", 110, 100, 0.02, 0.3, 0.25, 0.08, "american", 11.628808),
    ("put", 80, 100, 0.05, 0.2, 1, 0.01, "european", 17.607558),
    ("call", 110, 100, 0.05, 0.3, 1, 0, "future", 17.503709),
)
_FIRST_DELTA = -0.411059
_NOTES = {
    "Use the functions in your own workbook": (
        "1. Open both workbooks. Right-click this sheet's tab, choose Move or Copy, pick your "
        "workbook and tick Create a copy.",
        "2. The functions go with the sheet, and stay if you delete it. Formulas > Name Manager "
        "describes them. Keep the xlput_ names: they are the functions' parts.",
        "3. Type AMERICAN_PRICE(kind, S, K, r, sigma, T, q, style), AMERICAN_GREEKS with the same "
        "arguments, or AMERICAN_IV(kind, price, S, K, r, T, q, style). Any argument may be a "
        "range. q and style may be left out. In Excel on the web, start from a copy of this file.",
    ),
    "Limits": (
        "Prices are within 0.0001 on a strike of 100, over the ranges beside the inputs. Outside "
        "them the result is #NUM!. A blank gives #N/A, and text gives #VALUE!.",
        "Gamma and speed are #NUM! right beside the exercise boundary. The implied volatility is "
        "#N/A where the price does not fix it to 0.01%, as at an American option's intrinsic "
        "value.",
        "Cash dividends and negative rates need the xlput add-in. This file needs Microsoft 365 or "
        "Excel 2024. Two other engines have tested it, but Excel has not: look at the self-check.",
    ),
}


class _Page:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.sheet = book.add_worksheet("American options")

    def style(self, style: Style) -> Any:
        return self.book.add_format(styles.BASE | style)

    def row(self, cell: str, values: Sequence[object], style: Style) -> None:
        self.sheet.write_row(cell, values, self.style(style))

    def heading(self, row: int, text: str) -> None:
        self.row(f"B{row}", [text, *[None] * 9], styles.HEADING)

    def option(self, row: int, terms: Sequence[object]) -> str:
        """Write an option's terms along a row, and give their cells as a formula's arguments."""
        cells = [f"{column}{row}" for column in "BCDEFGHI"]
        for cell, term, (_, style, _) in zip(cells, terms, _INPUTS, strict=True):
            self.row(cell, [term], style | styles.RULED)
        return ",".join(cells)

    def formula(self, cell: str, text: str, stored: Any, style: Style | list[Style]) -> None:
        """A dynamic-array formula, over as many cells as `stored` has."""
        top, left, *_ = area(cell)
        values = np.array(stored, object, ndmin=2)
        looks = np.broadcast_to(np.array(style, object), values.shape)
        cells = at(top, left, *values.shape)
        for (down, across), value in np.ndenumerate(values):
            value = round(value, 8) if isinstance(value, float) else value
            look = self.style(looks.item(down, across))
            if down or across:
                self.sheet.write(top + down, left + across, value, look)
            else:
                self.sheet.write_dynamic_array_formula(cells, text, look, value)

    def highlight(self, cells: str, condition: str, style: Style) -> None:
        rule = {"type": "formula", "criteria": condition, "format": self.book.add_format(style)}
        self.sheet.conditional_format(cells, rule)


def _pricer(page: _Page) -> None:
    page.heading(4, "Option")
    samples = *_OPTION, _STYLES[0]
    for row, ((label, style, note), value) in enumerate(zip(_INPUTS, samples, strict=True), 5):
        page.row(f"B{row}", [label], styles.BOLD)
        page.row(f"C{row}", [value], style | styles.INPUT)
        page.row(f"D{row}", [note], styles.NOTE | {"indent": 1})
    page.sheet.data_validation("C5", {"validate": "list", "source": ["put", "call"]})
    page.sheet.data_validation("C12", {"validate": "list", "source": list(_STYLES)})

    page.heading(14, "Price and Greeks")
    greeks = option_greeks(*_OPTION)
    page.row("C15", list(greeks.columns), styles.HEADER)
    figures = [styles.decimals(places) | styles.BOLD for places in (4, 4, 5, 5, 4, 4, 4)]
    call = "=_xlfn.TAKE(AMERICAN_GREEKS(C5,C6,C7,C8,C9,C10,C11,C12),-1)"
    page.formula("C16", call, greeks.to_numpy(), figures)
    page.row("G17", ["per day", "per point", "per point"], styles.NOTE | styles.RIGHT)
    page.formula(
        "B18",
        '=IF(ISNUMBER(C16),"",IF(ISERROR(K38),"This program cannot run the functions.",'
        'IF(ERROR.TYPE(C16)<>6,"An input is blank, or is text that cannot be read.",'
        'IF(AND(ISNUMBER(SEARCH("future",C12)),C11<>0,C11<>C8),"For a future, clear q.",'
        '"An input is outside the range beside it."))))',
        "",
        {"font_color": styles.RED},
    )

    kind, S, K, r, _, T, q = _OPTION
    page.heading(19, "Implied volatility")
    page.row("B20", ["market price"], styles.BOLD)
    page.row("C20", [_MARKET_PRICE], styles.AMOUNT | styles.INPUT)
    page.row("D20", ["gives sigma"], styles.RIGHT)
    sigma = implied_vol(kind, _MARKET_PRICE, S, K, r, T, q)
    call = "=AMERICAN_IV(C5,C20,C6,C7,C8,C10,C11,C12)"
    page.formula("E20", call, sigma, styles.PERCENT | styles.BOLD)


def _what_if(page: _Page) -> None:
    kind, S, K, r, sigma, T, q = _OPTION
    spots = S * np.array(_SPOT_MOVES)
    sigmas = sigma * np.array(_SIGMA_MOVES)[:, None]
    page.heading(22, "What if: the price by spot and volatility, from one formula")
    across = ",".join(map(str, _SPOT_MOVES))
    down = ";".join(map(str, _SIGMA_MOVES))
    page.formula("C23", f"=C6*{{{across}}}", spots, styles.decimals(2) | styles.HEADER)
    page.formula("B24", f"=C9*{{{down}}}", sigmas, styles.PERCENT | styles.HEADER)
    page.row("B23", ["sigma \\ S"], styles.HEADER)
    page.formula(
        "C24",
        "=AMERICAN_PRICE(C5,C23:I23,C7,C8,B24:B28,C10,C11,C12)",
        option_price(kind, spots, K, r, sigmas, T, q),
        styles.decimals(4) | styles.RULED,
    )


def _spx(page: _Page) -> None:
    page.heading(30, "Example: an SPX put")
    page.row("B31", [*_LABELS, "price"], styles.HEADER)
    figure = styles.decimals(2) | styles.BOLD | styles.RULED
    for row, style, verdict in ((32, "european", "right"), (33, "american", "too high")):
        arguments = page.option(row, [*_SPX_PUT, style])
        price = option_price(*_SPX_PUT, style=style)
        page.formula(f"J{row}", f"=AMERICAN_PRICE({arguments})", price, figure)
        page.row(f"K{row}", [verdict], styles.NOTE | {"indent": 1})
    note = "SPX options cannot be exercised early, so this put is worth less than K minus S."
    page.row("B34", [note], styles.NOTE)


def _self_check(page: _Page) -> None:
    page.heading(36, "Self-check")
    page.row("B37", [*_LABELS, "QuantLib", "here"], styles.HEADER)
    figure = styles.decimals(6) | styles.RULED
    for row, check in enumerate(CHECKS, 38):
        arguments = page.option(row, check[:8])
        page.row(f"J{row}", [check[8]], figure)
        price = option_price(*check[:7], style=check[7])
        page.formula(f"K{row}", f"=AMERICAN_PRICE({arguments})", price, figure)
    kind, S, K, r, sigma, T, q, _, price = CHECKS[0]
    delta = option_greeks(kind, S, K, r, sigma, T, q)["delta"].item()
    implied = implied_vol(kind, price, S, K, r, T, q)
    for row, label, expected, call, stored in (
        (
            43,
            "delta",
            _FIRST_DELTA,
            "INDEX(AMERICAN_GREEKS(B38,C38,D38,E38,F38,G38,H38),2,2)",
            delta,
        ),
        (44, "implied volatility", sigma, "AMERICAN_IV(B38,J38,C38,D38,E38,G38,H38)", implied),
    ):
        page.row(f"B{row}", [f"The first option's {label}", *[None] * 7], styles.RULED)
        page.row(f"J{row}", [expected], figure)
        page.formula(f"K{row}", f"={call}", stored, figure)
    passed = "Passed: all are within 0.0001."
    failed = "FAILED: do not use the results. The functions need Microsoft 365 or Excel 2024."
    verdict = f'=IF(IFERROR(MAX(ABS(K38:K44-J38:J44)),1)<0.0001,"{passed}","{failed}")'
    page.formula("B45", verdict, "Not run: these are stored values. Enable editing.", styles.BOLD)
    page.highlight("B45:K45", '=LEFT($B$45,6)="Passed"', styles.GOOD)
    page.highlight("B45:K45", '=LEFT($B$45,6)<>"Passed"', styles.BAD)


def add_sheet(book: Any) -> None:
    page = _Page(book)
    sheet = page.sheet
    sheet.hide_gridlines(2)
    sheet.set_column("A:A", 2)
    sheet.set_column("B:K", 12)
    sheet.set_column("C:C", 16)  # for the longest style
    sheet.set_row(0, 30)
    sheet.fit_to_pages(1, 1)
    sheet.set_selection("C5")
    page.row("B1", ["American and European options, without an add-in"], styles.TITLE)
    page.row("B2", [_SUBTITLE], styles.NOTE)
    _pricer(page)
    _what_if(page)
    _spx(page)
    _self_check(page)
    for top, (heading, notes) in zip((47, 52), _NOTES.items(), strict=True):
        page.heading(top, heading)
        for row, note in enumerate(notes, top + 1):
            sheet.merge_range(f"B{row}:K{row}", note, page.style(styles.WRAP))
            sheet.set_row(row - 1, 33)

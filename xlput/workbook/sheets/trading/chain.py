"""The Chain sheet: one expiry's pasted quotes, the forward and smile they imply, and the Greeks."""

import math
from datetime import date

import numpy as np

from xlput.api.options import option_price
from xlput.workbook.sheets.trading import market_block, status
from xlput.workbook.sheets.trading.market import SAMPLE_DATE
from xlput.workbook.sheets.trading.market_block import MarketBlock
from xlput.workbook.toolkit import rules, styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.book import Book
from xlput.workbook.toolkit.charts import Chart, Series
from xlput.workbook.toolkit.scales import OFF_THE_CHART, Scale
from xlput.workbook.toolkit.sheet import Content, Sheet
from xlput.workbook.toolkit.workings import Workings

ROWS = 400
_TOP = 21  # the first quote's row, counted from 0
_WIDTHS = (11, 11, 12, 8, 8, 8, 8, 11, 11, *[7] * 13, 22)
_EXPIRY = date(2027, 3, 19)
_INPUTS = (market_block.underlying("ALFA")._replace(remark=""), *market_block.expiry(_EXPIRY))
_MARKET = (market_block.SPOT, *market_block.VALUATION, market_block.STYLE, *market_block.EARNINGS)
_SIDES = ("Call bid", "Call ask", "Put bid", "Put ask")
_GREEKS = ("Delta", "Gamma", "Theta", "Vega")
_CHANCES = {"prob_itm": "In money", "prob_touch": "Touch", "prob_early": "Early"}
_SIDE_WIDTH = len(_GREEKS) + len(_CHANCES)
_NOTES = len(_WIDTHS) - 1
_SMILE_POINTS = 81
_REST = "@Style,@Curve,@Events"
_FIT = f"@Rate,@Span,Quotes,@Dividends,{_REST}"
_TERMS = "@Span,Implied_yield,@Dividends"
_PROBLEM = market_block.TOO_LONG.format(
    'IF(ISNUMBER(Forward_volatility),"",'
    'IF(@Years=0,"The expiry has come: type the time of day, or a later expiry.",'
    'IF(Two_sided<3,"Paste at least three strikes for a smile: four quotes each, as numbers.",'
    '"No yield fits: check the spot, the dates and the order of the columns"&'
    'IF(COUNT(@Events)>0,", and that the move is no larger than the quotes allow.","."))))'
)
_NOTICES = (
    ("Spoilt>0", 'Spoilt&IF(Spoilt=1," row has"," rows have")&" a bad quote: see Note."'),
    (
        "SUM(1*(FREQUENCY(Sound_strike,Sound_strike)>1))>0",
        '"A strike is there twice: are older rows or another expiry left below?"',
    ),
    ("Inside_spread<0.7", '"The smile misses many quotes: are they all of one expiry and time?"'),
    (
        "AND(@Is_future=0,ABS(Implied_yield)>0.15)",
        '"The yield is large: it is borrow, unless the spot is stale or a dividend is missing."',
    ),
    ("Beyond>0", f'"Only the first {ROWS} rows are read."'),
    status.notes("@Terms_notes"),
)


def add(book: Book) -> None:
    subtitle = "Paste one expiry's quotes: their forward and smile, and each strike's risk."
    sheet = book.add_sheet("Chain", "Chain", subtitle, _WIDTHS)
    steps = Workings(book, sheet.name)
    terms = MarketBlock(sheet, steps, "Chain_")
    terms.ask("A4:D4", "B", "The chain", _INPUTS)
    terms.ask_dividends("A8")
    terms.ask_market("F4:L4", "H", _MARKET)
    terms.work_out()
    terms.schedules()
    terms.say_what_comes("A18")
    _quotes(sheet, steps)
    _strikes(sheet, steps, terms)
    _summary(sheet, steps, terms)
    _chart(sheet, steps, terms)
    terms.status("A3:W3", _PROBLEM, _NOTICES)
    sheet.fade_errors("F5:L17")
    sheet.worksheet.set_selection(at(_TOP, 0))
    sheet.worksheet.print_area(0, 0, _TOP + 40, len(_WIDTHS) - 1)


def _sample() -> list[list[Content]]:
    """A made-up chain with a skew and a yield of 1%, quoted in cents."""
    K = np.arange(75.0, 121.0, 2.5)
    T = (_EXPIRY - SAMPLE_DATE).days / 365
    sigma = 0.25 - 0.3 * np.log(K / 99) + 0.7 * np.log(K / 99) ** 2
    rows: list[list[Content]] = [[strike] for strike in K.tolist()]
    for kind in ("call", "put"):
        prices = np.asarray(option_price(kind, 98.0, K, 0.05, sigma, T, 0.01))
        for row, cents in zip(rows, 100 * prices, strict=True):
            row += [math.floor(0.99 * cents - 2) / 100, math.ceil(1.01 * cents + 2) / 100]
    return rows


def _quotes(sheet: Sheet, steps: Workings) -> None:
    """The pasted cells, and as `Quotes` a copy without whatever is bad.

    Calc passes no range to an add-in while an error value is in it.
    """
    sheet.heading(at(_TOP - 2, 0, columns=5), "Paste here, in this order")
    sheet.row(at(_TOP - 1, 0), ["Strike", *_SIDES], styles.HEADER)
    for row, quotes in enumerate(_sample(), _TOP):
        sheet.row(at(row, 0), quotes)
    sheet.style(at(_TOP, 0, ROWS, 5), styles.AMOUNT | styles.INPUT)
    names = ["strike", *(side.lower().replace(" ", "_") for side in _SIDES)]
    for column, name in enumerate(names):
        sheet.book.define(f"Pasted_{name}", sheet.address(at(_TOP, column, ROWS)))
    steps.value("Beyond", f"=COUNTA({sheet.address(at(_TOP + ROWS, 0, 5000))})")

    steps.table("Has_strike", f"=IFERROR({rules.POSITIVE.kept_by('Pasted_strike')},0)", ROWS)
    copies = ['=IF(Has_strike=1,Pasted_strike,"")']
    for kind in ("call", "put"):
        bid = f"Pasted_{kind}_bid"
        ask = f"Pasted_{kind}_ask"
        usable = "*".join(
            f'({rules.NOT_NEGATIVE.kept_by(cell)}+({cell}="")+({cell}="-")+({cell}="--"))'
            for cell in (bid, ask)
        )
        crossed = f"ISNUMBER({bid})*ISNUMBER({ask})*({ask}>0)*({bid}>{ask})"
        steps.table(f"Sound_{kind}", f"=IFERROR({usable}*(1-{crossed}),0)", ROWS)
        copies += [f'=IF(Has_strike*Sound_{kind}*ISNUMBER({c}),{c},"")' for c in (bid, ask)]
    steps.side_by_side("Quotes", copies, ROWS)
    for column, name in enumerate(names):
        steps.part("Quotes", f"Sound_{name}", column=column)
    quoted = "*".join(f"ISNUMBER(Sound_{name})" for name in names)
    steps.value("Two_sided", f"=SUM({quoted})")
    steps.value("Spoilt", '=SUM(1*(LEFT(Row_notes,3)="bad"))')


def _strikes(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    """A row without a strike is priced at the spot, and shows nothing."""
    steps.table("Every_strike", terms("=IF(Has_strike=1,Sound_strike,@Spot_used)"), ROWS)
    steps.table("Fitted", terms(f'=IFERROR(AMOPT_SMILE(@Spot_used,Every_strike,{_FIT}),"")'), ROWS)
    steps.table("Out_kind", '=IF(Every_strike<IFERROR(Forward,0),"put","call")', ROWS)
    columns = {"Smile": "Fitted"}
    for side in ("bid", "ask"):
        steps.table(f"Out_{side}", f'=IF(Out_kind="put",Sound_put_{side},Sound_call_{side})', ROWS)
        implied = f"AMOPT_IV(Out_kind,Out_{side},@Spot_used,Every_strike,@Rate,{_TERMS},{_REST})"
        steps.table(f"Raw_{side}", terms(f'=IFERROR({implied},"")'), ROWS)
        columns[side.capitalize()] = f'IF(Out_{side}=0,"",Raw_{side})'
    sheet.heading(at(_TOP - 2, 5, columns=3), "Volatility")
    for column, (title, values) in enumerate(columns.items(), 5):
        sheet.put(at(_TOP - 1, column), title, styles.HEADER)
        shown = f'=IF(Has_strike=1,{values},"")'
        name = f"{title}_volatilities"
        sheet.formula(at(_TOP, column, ROWS), shown, styles.PERCENT, name)
    sheet.style(at(_TOP, 5, ROWS), styles.BOLD)

    for left, kind in ((8, "call"), (8 + _SIDE_WIDTH, "put")):
        title = f"{kind.capitalize()}, at the smile"
        sheet.heading(at(_TOP - 2, left, columns=_SIDE_WIDTH), title)
        sheet.put(at(_TOP - 2, left + len(_GREEKS)), "Chances", {"indent": 1})
        sheet.row(at(_TOP - 1, left), [*_GREEKS, *_CHANCES.values()], styles.HEADER | styles.WORD)
        option = f'"{kind}",@Spot_used,Every_strike,@Rate,Smile_volatilities,{_TERMS}'
        fields = ",".join((*_GREEKS, *_CHANCES))
        greeks = terms(f'=IFERROR(AMOPT_GREEKS({option},"{fields}",{_REST}),"")')
        where = at(_TOP, left, ROWS, _SIDE_WIDTH)
        sheet.formula(where, greeks, styles.decimals(4), f"Chain_{kind}s")
        sheet.style(at(_TOP, left + len(_GREEKS), ROWS, len(_CHANCES)), styles.CHANCE)

    capped = "ISNUMBER(Ask_volatilities)*ISNUMBER(Fitted)"
    outside = "(Fitted>Ask_volatilities)+ISNUMBER(Bid_volatilities)*(Fitted<Bid_volatilities)"
    steps.table("Is_quoted", f"={capped}", ROWS)
    steps.table("Is_outside", f"=Is_quoted*({outside}>0)", ROWS)
    sheet.style(at(_TOP - 2, _NOTES), styles.HEADING)
    sheet.put(at(_TOP - 1, _NOTES), "Note", styles.HEADER | styles.LEFT | {"indent": 1})
    numbers = "+".join(f"ISNUMBER(Pasted_{side.replace(' ', '_')})" for side in _SIDES)
    numbers += '+IFERROR((LEFT(Pasted_strike,1)>="0")*(LEFT(Pasted_strike,1)<="9"),0)'  # as text
    sheet.formula(
        at(_TOP, _NOTES, ROWS),
        f'=IF(Has_strike=0,IF({numbers}>0,"bad strike: left out",""),'
        'IF(Sound_call+Sound_put=0,"bad quotes: left out",'
        'IF(Sound_call=0,"bad call quote: left out",IF(Sound_put=0,"bad put quote: left out",'
        'IF(Is_outside=1,"smile outside the spread","")))))',
        styles.NOTE | {"indent": 1},
        "Row_notes",
    )
    sheet.highlight(at(_TOP, 0, ROWS, len(_WIDTHS)), f'=LEFT($W{_TOP + 1},3)="bad"', styles.BAD)


def _summary(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    # By parity. Without volatility the prices are exact. A bare 0 would slow Calc down.
    european = 'IF(@Is_future=1,"european future","european hard to borrow")'
    at_spot = "@Spot_used,@Spot_used,@Rate"
    both = f'AMOPT_PRICE({{"call","put"}},{at_spot},"0",{_TERMS},{european},@Curve)'
    forward = f"@Spot_used+EXP(@Rate*@Years)*SUM({{1,-1}}*{both})"
    figures = (
        ("Forward", "Forward", forward, styles.decimals(4), ""),
        (
            "Yield",
            "Implied_yield",
            f"AMOPT_YIELD(@Spot_used,{_FIT})",
            styles.PERCENT,
            "beside any cash dividends",
        ),
        (
            "Volatility",
            "Forward_volatility",
            f"AMOPT_SMILE(@Spot_used,Forward,{_FIT})",
            styles.PERCENT,
            "at the forward",
        ),
        (
            "Inside the spread",
            "Inside_spread",
            "1-SUM(Is_outside)/SUM(Is_quoted)",
            styles.CHANCE,
            "of out-of-the-money quotes",
        ),
    )
    sheet.heading("F13:L13", "What the quotes imply")
    for row, (label, name, formula, style, remark) in enumerate(figures, 14):
        sheet.style(f"F{row}:L{row}", styles.RULED)
        sheet.put(f"F{row}", label)
        sheet.formula(f"H{row}", terms(f"={formula}"), style | styles.BOLD, name)
        sheet.put(f"I{row}", remark, styles.REMARK)
    sheet.height(18, 8)


def _chart(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    """The smile over a bar from each bid to its ask, as far as there are bids."""
    steps.table("Has_bar", "=Is_quoted*ISNUMBER(Bid_volatilities)", ROWS)

    def spanning(name: str, low: str, high: str, gaps: int) -> Scale:
        ends = f"MIN(IF(Has_bar=1,{low},1E99))", f"MAX(IF(Has_bar=1,{high},0))"
        return Scale(steps, name, *ends, gaps)

    across = spanning("Across", "Every_strike", "Every_strike", 8)
    up = spanning("Upward", "Bid_volatilities", "Ask_volatilities", 6)

    def drawn(name: str, values: str, rows: int) -> str:
        return steps.table(name, terms(f"=IFERROR({values},{OFF_THE_CHART})"), rows)

    steps.constants("Along", np.linspace(0, 1, _SMILE_POINTS).tolist())
    strikes = "(Across_low+Along*(Across_high-Across_low))"
    smile = up.placed(f"AMOPT_SMILE(@Spot_used,{strikes},{_FIT})")
    series = [
        Series(
            "Smile",
            drawn("Smile_x", across.placed(strikes), _SMILE_POINTS),
            drawn("Smile_y", smile, _SMILE_POINTS),
        ),
        Series(
            "Bid to ask",
            drawn("Bar_x", f"{across.placed('Every_strike')}/Has_bar", ROWS),
            drawn("Bar_y", up.placed("Bid_volatilities"), ROWS),
            "bars",
            heights=steps.table(
                "Bar_heights", f"=IFERROR((Ask_volatilities-Bid_volatilities)/{up.gap},0)", ROWS
            ),
        ),
        Series(
            "Forward",
            drawn("Forward_x", f"{{1;1}}*{across.placed('Forward')}", 2),
            steps.constants("Forward_y", (0, 6)),
            "dashes",
            styles.GREY,
        ),
    ]
    title = "Smile and out-of-the-money quotes"
    sheet.chart("N4:W18", Chart(title, across.axis("Strike"), up.axis("Volatility", True), series))

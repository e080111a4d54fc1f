"""The Strategy's profit at other spots, days and volatilities: the chart and the heat map."""

from xlput.workbook.sheets.trading.market_block import MARKET, MarketBlock
from xlput.workbook.sheets.trading.strategy.legs import BOOK
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.charts import Axis, Chart, Series
from xlput.workbook.toolkit.scales import Scale
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

NOTICES = (
    (
        'IF(Chosen_date="",FALSE,OR(INT(Chosen_date)<@Day_number,INT(Chosen_date)>Last_stop))',
        '"The chosen date is not between now and the first expiry, so the nearer is drawn."',
    ),
)

_GAPS = 8
_PER_GAP = 10
_TOP = 30  # of the heat map's heading
_LEFT = 8
_SPOT_STEPS = range(5, -6, -1)
_BOTTOM = _TOP + 3 + len(_SPOT_STEPS)
_COLUMNS = 9
_MOST_MOVE = 1.1  # of the spot on the chart, whose round ticks then stay within AMOPT_PROFIT's 400%
_LINES = (  # the label, the name and the colour of each
    ("Today", "Profit_today", styles.BLUE),
    ("Chosen date", "Profit_on_date", styles.ORANGE),
    ("First expiry", "Profit_at_expiry", styles.NAVY),
)


def _profit(spot_moves: str, vol_moves: str, dates: str) -> str:
    return f"=Net_profit+AMOPT_PROFIT({BOOK},{spot_moves},{vol_moves},{dates})"


def add(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    # Shares alone run to the sheet's expiry.
    legs, probe = (f"AMOPT_DAYS({book},{_COLUMNS})" for book in (BOOK, f"@Probe,@Moment,{MARKET}"))
    steps.table("Stops", terms(f"=IF(SUM(Is_option)>0,{legs},{probe})"), _COLUMNS, 2)
    steps.part("Stops", "Stop_dates")
    steps.part("Stops", "Stop_remarks", column=1)
    steps.part("Stops", "First_stop", 0)
    steps.part("Stops", "Last_stop", -1)

    years = "MAX(INT(Last_stop)-@Day_number,0.25)/365"
    steps.value("Deviation", terms(f"=IF(SUM(Is_option)>0,MAX(Used_volatility),0.2)*SQRT({years})"))
    farthest = "MAX(IF(Is_option=1,ABS(Used_strike/@Spot_used-1),0))"
    steps.value("Rough_move", terms(f"=MAX(1.5*Deviation,1.2*{farthest},0.003)/{_SPOT_STEPS[0]}"))
    moves = "{0.001,0.002,0.005,0.01,0.02,0.05,0.1}"
    usual = f"MIN(IF({moves}>=Rough_move,{moves},0.15))"
    steps.value("Move_step", f'=IF(Spot_step="",{usual},Spot_step)')
    _chart(sheet, steps, terms)
    _heat_map(sheet, steps, terms)


def _chosen_date(sheet: Sheet, terms: MarketBlock) -> None:
    """If none is typed, it is just after the next report, or else halfway."""
    after = f'IFERROR(MATCH(1,1*ISNUMBER(FIND("after earnings",Stop_remarks)),0),{_COLUMNS})'
    usual = f"INDEX(Stop_dates,IF({after}<{_COLUMNS},{after},{(_COLUMNS + 1) // 2}),1)"
    typed = (
        "IF(INT(Chosen_date)<@Day_number,First_stop,"
        "IF(INT(Chosen_date)>=INT(Last_stop),Last_stop,INT(Chosen_date)))"
    )
    sheet.put(at(_BOTTOM, 0), "The chosen date is", styles.NOTE)
    shown = styles.NOTE | styles.WEEKDAY | styles.LEFT
    sheet.formula(at(_BOTTOM, 2), terms(f'=IF(Chosen_date="",{usual},{typed})'), shown, "Chosen")


def _chart(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    reach = f'{_SPOT_STEPS[0]}*IF(Spot_step="",Rough_move,Spot_step)'
    steps.value("Chart_move", f"=MIN({reach},{_MOST_MOVE})")
    ends = terms("@Spot_used*MAX(1-Chart_move,0)"), terms("@Spot_used*(1+Chart_move)")
    x = Scale(steps, "Strategy_chart", *ends, _GAPS).points("Strategy_spots", _PER_GAP)
    _chosen_date(sheet, terms)
    steps.side_by_side("Chart_dates", ["=First_stop", "=Chosen", "=Last_stop"], 1)
    profits = terms(_profit("Strategy_spots/@Spot_used-1", "", "Chart_dates"))
    steps.table("Profits", profits, _GAPS * _PER_GAP + 1, len(_LINES))
    series = [
        Series(label, x, steps.part("Profits", name, column=column), colour=colour)
        for column, (label, name, colour) in enumerate(_LINES)
    ]
    chart = Chart("Profit and loss", Axis("Spot"), Axis("Profit", "#,##0"), series, None, _PER_GAP)
    sheet.chart(at(_TOP, 0, _BOTTOM - _TOP, 7), chart)


def _headers(sheet: Sheet, steps: Workings) -> None:
    """The heat map's: each column's day with what marks it, or its move of the volatilities."""
    by_days = '(Heat_map_by="days")'
    places = ",".join(str(place - _COLUMNS // 2) for place in range(_COLUMNS))
    steps.table("Map_shifts", f"=(1-{by_days})*{{{places}}}*Volatility_step", 1, _COLUMNS)
    dates = f"=IF({by_days},TRANSPOSE(Stop_dates),First_stop+0*Map_shifts)"
    steps.table("Map_dates", dates, 1, _COLUMNS)

    title = f'="Profit and loss "&IF({by_days},"as the days pass","today, as volatilities move")'
    sheet.formula(at(_TOP, _LEFT), title)
    sheet.style(at(_TOP, _LEFT, columns=2 + _COLUMNS), styles.HEADING)
    sheet.style(at(_TOP + 1, _LEFT, columns=2), styles.HEADER)
    sheet.row(at(_TOP + 2, _LEFT), ["Move", "Spot"], styles.HEADER)
    marks, labels = (at(_TOP + down, _LEFT + 2, columns=_COLUMNS) for down in (1, 2))
    small = styles.HEADER | styles.WRAP | {"bold": False, "font_size": 8, "valign": "bottom"}
    remarks = f'=IF({by_days}+0*Map_shifts,TRANSPOSE(Stop_remarks)&"","")'
    sheet.formula(marks, remarks, small, "Map_marks")
    sheet.height(_TOP + 1, 42)
    shown = f"={by_days}*Map_dates+Map_shifts"
    sheet.formula(labels, shown, styles.HEADER | styles.WEEKDAY, "Map_labels")
    sheet.highlight(labels, '=Heat_map_by<>"days"', {"num_format": styles.SHOCK["num_format"]})
    mark = at(_TOP + 1, _LEFT + 2).replace(str(_TOP + 2), f"${_TOP + 2}")
    for cells in (marks, labels):
        sheet.highlight(cells, f'=ISNUMBER(FIND("earnings",{mark}))', styles.WARNING)


def _heat_map(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    _headers(sheet, steps)
    rows = len(_SPOT_STEPS)
    top = _TOP + 3
    steps.constants("Spot_steps", _SPOT_STEPS)
    minor = styles.HEADER | styles.NOTE | {"bold": False} | styles.SHOCK
    sheet.formula(at(top, _LEFT, rows), "=Spot_steps*Move_step", minor, "Map_moves")
    spots = at(top, _LEFT + 1, rows)
    moved = terms("=@Spot_used*(1+Map_moves)")
    sheet.formula(spots, moved, styles.HEADER | styles.MONEY, "Map_spots")
    sheet.highlight(spots, terms("=@Spot_used<10"), {"num_format": "0.0000"})
    body = at(top, _LEFT + 2, rows, _COLUMNS)
    profits = terms(_profit("Map_moves", "Map_shifts", "Map_dates"))
    sheet.formula(body, profits, styles.decimals(0), "Heat_map")
    sheet.heat_map(body)
    sheet.highlight(body, "=MAX(MAX(Heat_map),-MIN(Heat_map))<100", {"num_format": "#,##0.00"})
    unmoved = at(top + _SPOT_STEPS.index(0), _LEFT, columns=2 + _COLUMNS)
    sheet.style(unmoved, styles.BOLD | {"top": 1, "bottom": 1, "border_color": styles.GREY})
    note = (
        "At each day's close, before financing. On and after an ex-date, the spot is ex-dividend."
    )
    sheet.put(at(_BOTTOM, _LEFT), note, styles.NOTE)

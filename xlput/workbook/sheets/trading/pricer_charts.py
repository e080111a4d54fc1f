"""The Pricer's charts: the value and Greeks by spot, and the exercise boundary through time."""

from xlput.formulas.spills import BOUNDARY_ROWS
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.charts import Axis, Chart, Look, Series
from xlput.workbook.toolkit.scales import OFF_THE_CHART, Scale
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

_AREAS = ("A27:C40", "E27:G40", "I27:L40", "A43:C54", "E43:G54", "I43:L54")
_GAPS = 8
_LEVEL_GAPS = 6
_PER_GAP = 10
_POINTS = _GAPS * _PER_GAP + 1
_CHARTED = ("price", "european", "delta", "gamma", "theta", "vega", "rho")
_MINOR_CHARTS = {  # the unit and the caption of each Greek that has a chart to itself
    "Theta": ("Per calendar day", "The change in value from one day passing."),
    "Vega": ("Per vol point", "The change in value for one more point of volatility."),
    "Rho": ("Per rate point", "The change in value for one more point of interest."),
}


def add(sheet: Sheet, steps: Workings, option: str, rest: str) -> None:
    """`option` is the arguments of AMOPT_PRICE before the style, and `rest` the others."""
    for row in (25, 41):
        sheet.height(row, 8)
    _curves(sheet, steps, option, rest)
    _boundary(sheet, steps, option, rest)


def _place(sheet: Sheet, slot: int, chart: Chart, caption: str, name: str = "") -> None:
    """Draw a chart, and below it a caption, which is a formula's text."""
    sheet.chart(_AREAS[slot], chart)
    below = at(area(_AREAS[slot]).bottom + 1, area(_AREAS[slot]).left)
    sheet.formula(below, f'=IF(Problem="",{caption},"")', styles.NOTE, name)


def _curves(sheet: Sheet, steps: Workings, option: str, rest: str) -> None:
    steps.value("Chart_reach", "=EXP(MIN(MAX(1.5*Sigma*SQRT(Years),0.005),0.7))")
    ends = "MIN(Spot_used,Strike)/Chart_reach", "MAX(Spot_used,Strike)*Chart_reach"
    x = Scale(steps, "Chart", *ends, _GAPS).points("Chart_spots", _PER_GAP)
    gain = "(2*Is_call-1)*(Chart_spots-Strike)"
    payoff = steps.table("Payoff", f"=IF({gain}>0,{gain},0)", _POINTS)
    at_spots = option.replace("Spot_used", "Chart_spots")
    greeks = f'=AMOPT_GREEKS({at_spots},"{",".join(_CHARTED)}",{rest})'
    steps.table("Curves", greeks, _POINTS, len(_CHARTED))
    y = {name: steps.part("Curves", f"Curve_{name}", column=n) for n, name in enumerate(_CHARTED)}

    values = [
        Series("Payoff", x, payoff, "dashes", styles.GREY),
        Series("European", x, y["european"], "line", styles.ORANGE),
        Series("Model", x, y["price"], "line", styles.BLUE),
    ]
    _place(
        sheet,
        0,
        Chart("Value now", Axis("Spot"), Axis("Value", low=0), values, label_every=_PER_GAP),
        "IF(MAX(Curve_price-Curve_european)>1E-7*Strike,"
        '"The gap to the European value is the early-exercise premium.",'
        '"The model\'s value is the European one.")',
    )
    slopes = [
        Series("Delta", x, y["delta"], colour=styles.BLUE),
        Series("Gamma (right)", x, y["gamma"], colour=styles.GREEN, on_right=True),
    ]
    _place(
        sheet,
        1,
        Chart("Delta and gamma", Axis("Spot"), Axis("Delta"), slopes, Axis("Gamma"), _PER_GAP),
        "IF(AND(Boundary>MIN(Chart_spots),Boundary<MAX(Chart_spots)),"
        '"Gamma jumps to 0 at the exercise boundary.","")',
    )
    for slot, (name, (unit, caption)) in enumerate(_MINOR_CHARTS.items(), 3):
        line = [Series(name, x, y[name.lower()])]
        chart = Chart(name, Axis("Spot"), Axis(unit), line, label_every=_PER_GAP)
        _place(sheet, slot, chart, f'"{caption}"')


def _report(steps: Workings, scale: Scale, option: str, days: str) -> list[Series]:
    """The next report, and the boundary at the same volatility if there were none."""
    steps.value("Has_report", "=1*(COUNT(Priced_events)>0)")
    day = steps.table("Report_day", "={1;1}*IF(Has_report=1,365*INDEX(Priced_events,1,1),0)", 2)
    ends = f"=IF({{1;1}}*Has_report,{{0;{_LEVEL_GAPS}}},{OFF_THE_CHART})"
    mark = steps.table("Report_drawn", ends, 2)

    plain = f'IFERROR(AMOPT_BOUNDARY({option},Taus,Style,Curve),"")'
    is_drawn = 'AND(Has_report=1,Boundary_look="line")'
    steps.table("Plain_levels", f"=IF({is_drawn},{plain},LEFT(Taus,0))", BOUNDARY_ROWS)
    placed = f"=IF(ISNUMBER(Plain_levels),{scale.placed('Plain_levels')},{OFF_THE_CHART})"
    line = steps.table("Plain_drawn", placed, BOUNDARY_ROWS)
    return [
        Series("Earnings", day, mark, "dashes", styles.RED),
        Series("Without them", days, line, "dashes", styles.BLUE),
    ]


def _boundary(sheet: Sheet, steps: Workings, option: str, rest: str) -> None:
    """With the strike and the spot. A boundary with gaps is drawn as dots, not as a line."""
    option = option.replace("Spot_used,", "")
    table = f'=IFERROR(AMOPT_BOUNDARY({option},,{rest}),"none")'
    steps.table("Boundary_table", table, 1 + BOUNDARY_ROWS, 2)
    steps.part("Boundary_table", "Taus", slice(1, None))
    steps.part("Boundary_table", "Levels", slice(1, None), 1)
    steps.value(
        "Boundary_look",
        '=IF(COUNT(Taus)=0,"unknown",IF(MAX(Levels)=0,"nothing",'
        f'IF(COUNT(Levels)={BOUNDARY_ROWS},"line","dots")))',
    )
    # Just before a report or an ex-date a put's is 0, which would flatten the rest.
    levels = "IF(ISNUMBER(Levels)*(Levels>0),Levels,Strike),Plain_levels,Spot_used,Strike"
    scale = Scale(steps, "Level", f"MIN({levels})", f"MAX({levels})", _LEVEL_GAPS)
    ends = steps.table("First_and_last_day", "={0;1}*Years*365", 2)
    strikes = steps.table("Strike_drawn", f"={{1;1}}*{scale.placed('Strike')}", 2)
    spot = steps.value("Spot_drawn", f"={scale.placed('Spot_used')}")
    series = [
        Series("Spot", steps.part("First_and_last_day", "Day_0", 0), spot, "point", styles.ORANGE),
        Series("Strike", ends, strikes, "dashes", styles.GREY),
    ]
    days = steps.table("Boundary_days", "=IFERROR((Years-Taus)*365,0)", BOUNDARY_ROWS)
    looks: tuple[Look, ...] = ("line", "dots")
    for look in looks:
        shown = f'ISNUMBER(Levels)*(Boundary_look="{look}")'
        drawn = f"=IF({shown},{scale.placed('Levels')},{OFF_THE_CHART})"
        y = steps.table(f"Boundary_{look}", drawn, BOUNDARY_ROWS)
        series.append(Series("Boundary", days, y, look, styles.BLUE, in_legend=look == "line"))
    series += _report(steps, scale, option, days)
    _place(
        sheet,
        2,
        Chart("Exercise boundary", Axis("Days from now", low=0), scale.axis("Spot"), series),
        'IF(Boundary_look="unknown","The boundary cannot be worked out for these inputs.",'
        'IF(Boundary_look="nothing","Early exercise never pays, so there is no boundary.",'
        '"Exercise when the spot is at or "&IF(Is_call=1,"above","below")&'
        'IF(Boundary_look="dots"," a dot. On other days, hold.",'
        'IF(ISNUMBER(Report_far_boundary)," the line, up to the far boundary.",'
        'IF(Has_report=1," the solid line: a report rewards waiting."," the line.")))))',
        name="Boundary_caption",
    )

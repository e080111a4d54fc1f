"""The Pricer's charts: the value and Greeks by spot, and the exercise boundary through time."""

from xlput.formulas.spills import BOUNDARY_ROWS
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.charts import Axis, Chart, Look, Series
from xlput.workbook.toolkit.scales import OFF_THE_CHART, Scale
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

_AREAS = ("A23:C36", "E23:G36", "I23:L36", "A39:C50", "E39:G50", "I39:L50")
_GAPS = 8
_PER_GAP = 10
_POINTS = _GAPS * _PER_GAP + 1
_CHARTED = ("price", "european", "delta", "gamma", "theta", "vega", "rho")
_MINOR_CHARTS = {  # the unit and the caption of each Greek that has a chart to itself
    "Theta": ("Per calendar day", "The change in value from one day passing."),
    "Vega": ("Per vol point", "The change in value for one more point of volatility."),
    "Rho": ("Per rate point", "The change in value for one more point of interest."),
}


def add(sheet: Sheet, steps: Workings, option: str) -> None:
    """`option` is the arguments of AMOPT_PRICE, up to the style."""
    for row in (21, 37):
        sheet.height(row, 8)
    _curves(sheet, steps, option)
    _boundary(sheet, steps, option)


def _place(sheet: Sheet, slot: int, chart: Chart, caption: str, name: str = "") -> None:
    """Draw a chart, and below it a caption, which is a formula's text."""
    sheet.chart(_AREAS[slot], chart)
    below = at(area(_AREAS[slot]).bottom + 1, area(_AREAS[slot]).left)
    sheet.formula(below, f'=IF(Problem="",{caption},"")', styles.NOTE, name)


def _curves(sheet: Sheet, steps: Workings, option: str) -> None:
    steps.value("Chart_reach", "=EXP(MIN(MAX(1.5*Sigma*SQRT(Years),0.005),0.7))")
    ends = "MIN(Spot,Strike)/Chart_reach", "MAX(Spot,Strike)*Chart_reach"
    x = Scale(steps, "Chart", *ends, _GAPS).points("Chart_spots", _PER_GAP)
    gain = "(2*Is_call-1)*(Chart_spots-Strike)"
    payoff = steps.table("Payoff", f"=IF({gain}>0,{gain},0)", _POINTS)
    greeks = f'=AMOPT_GREEKS({option.replace("Spot", "Chart_spots")},"{",".join(_CHARTED)}",Terms)'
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


def _boundary(sheet: Sheet, steps: Workings, option: str) -> None:
    """With the strike and the spot. A boundary with gaps is drawn as dots, not as a line."""
    table = f'=IFERROR(AMOPT_BOUNDARY({option.replace("Spot,", "")},,Terms),"none")'
    steps.table("Boundary_table", table, 1 + BOUNDARY_ROWS, 2)
    steps.part("Boundary_table", "Taus", slice(1, None))
    steps.part("Boundary_table", "Levels", slice(1, None), 1)
    steps.value(
        "Boundary_look",
        '=IF(COUNT(Taus)=0,"unknown",IF(MAX(Levels)=0,"nothing",'
        f'IF(COUNT(Levels)={BOUNDARY_ROWS},"line","dots")))',
    )
    scale = Scale(steps, "Level", "MIN(Levels,Spot,Strike)", "MAX(Levels,Spot,Strike)", 6)
    ends = steps.table("First_and_last_day", "={0;1}*Years*365", 2)
    strikes = steps.table("Strike_drawn", f"={{1;1}}*{scale.placed('Strike')}", 2)
    spot = steps.value("Spot_drawn", f"={scale.placed('Spot')}")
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
    _place(
        sheet,
        2,
        Chart("Exercise boundary", Axis("Days from now", low=0), scale.axis("Spot"), series),
        'IF(Boundary_look="unknown","The boundary cannot be worked out for these inputs.",'
        'IF(Boundary_look="nothing","Early exercise never pays, so there is no boundary.",'
        '"Exercise when the spot is at or "&IF(Is_call=1,"above","below")&'
        'IF(Boundary_look="dots"," a dot. On other days, hold.",'
        'IF(ISNUMBER(Report_far_boundary)," the line, up to the far boundary."," the line."))))',
        name="Boundary_caption",
    )

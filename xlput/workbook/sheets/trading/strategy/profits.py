"""The Strategy's profit at other spots, times and volatilities: the chart and the heat map."""

from xlput.workbook.sheets.trading.market_block import DAY, YEAR, MarketBlock, dividends_at
from xlput.workbook.sheets.trading.strategy.legs import LEGS
from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import at
from xlput.workbook.toolkit.charts import Axis, Chart, Series
from xlput.workbook.toolkit.scales import Scale
from xlput.workbook.toolkit.sheet import Sheet
from xlput.workbook.toolkit.workings import Workings

_GAPS = 8
_PER_GAP = 10
POINTS = _GAPS * _PER_GAP + 1  # of Strategy_spots
NOTICES = (
    (
        'IF(Chosen_date="",FALSE,OR(INT(Chosen_date)<@Day_number,'
        f"{DAY}*INT(Chosen_date)>@Moment+Horizon))",
        '"The chosen date is not between now and the first expiry, so the nearer is drawn."',
    ),
)

_TOP, _LEFT = 27, 8  # of the heat map's heading
_SPOT_STEPS = range(6, -7, -1)
_COLUMNS = 7


def profit(spots: str, minutes: str, shift: str = "0") -> str:
    """A formula's text for the profit at a column of spots, some minutes from now.

    Shares have been paid their cash dividends by then. `shift` is added to every volatility.
    """
    left = f"Leg_minutes-{minutes}"
    sigma = f"Leg_volatilities+{shift}"
    then = f"(@Moment+{minutes})"
    prices = (
        f"AMOPT_PRICE(TRANSPOSE(Leg_kinds),{spots},TRANSPOSE(Leg_strikes),@Interest_rate,"
        f"TRANSPOSE(({sigma})*({sigma}>0)),TRANSPOSE(({left})*({left}>0))/{YEAR},"
        f"@Dividend_yield,{dividends_at(then)},@Terms)"
    )
    paid = f"SUM(@Cash*(@Ex_days>@Day_number)*(@Ex_days<=INT({then}/{DAY})))"
    return f"MMULT({prices},Leg_units)+SUM(Leg_shares)*({spots}+{paid})-Outlay"


def _share_of_horizon(share: str, parts: int) -> str:
    """Minutes from now: in whole days, unless some of `parts` would then be alike."""
    days = f"{DAY}*INT(Horizon*{share}/{DAY}+1E-9)"
    return f"IF((Horizon<{parts * DAY})+({share}=1),ROUND(Horizon*{share},0),{days})"


def add(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    first = "MIN(IF(Is_option=1,Leg_minutes,1E9))"
    steps.value("Horizon", terms(f"=IF(SUM(Is_option)>0,{first},ROUND(@Years*{YEAR},0))"))
    steps.table("Strikes_held", terms("=IF(Is_option=1,Leg_strikes,@Spot)"), LEGS)
    steps.value(
        "Deviation", f"=MAX(Leg_volatilities*Is_option,0.2*(SUM(Is_option)=0))*SQRT(Horizon/{YEAR})"
    )
    reach = "MAX(1.5*Deviation,1.2*MAX(ABS(Strikes_held/@Spot-1)),0.003)"
    steps.value("Rough_move", terms(f"={reach}/{_SPOT_STEPS[0]}"))
    moves = "{0.001,0.002,0.005,0.01,0.02,0.05,0.1}"
    usual = f"MIN(IF({moves}>=Rough_move,{moves},0.15))"
    steps.value("Move_step", f'=IF(Spot_step="",{usual},Spot_step)')
    _chart(sheet, steps, terms)
    _heat_map(sheet, steps, terms)


def _chart(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    steps.value("Chart_move", f'={_SPOT_STEPS[0]}*IF(Spot_step="",Rough_move,Spot_step)')
    ends = terms("@Spot*MAX(1-Chart_move,0)"), terms("@Spot*(1+Chart_move)")
    x = Scale(steps, "Strategy_chart", *ends, _GAPS).points("Strategy_spots", _PER_GAP)
    chosen = f"MIN(MAX({DAY}*(INT(Chosen_date)-@Day_number),0),Horizon)"
    steps.value("Chosen", terms(f'=IF(Chosen_date="",{_share_of_horizon("0.5", 2)},{chosen})'))
    series = []
    for label, name, minutes, colour in (
        ("Today", "Profit_today", "0", styles.BLUE),
        ("Chosen date", "Profit_on_date", "Chosen", styles.ORANGE),
        ("First expiry", "Profit_at_expiry", "Horizon", styles.NAVY),
    ):
        y = steps.table(name, terms(f"={profit('Strategy_spots', minutes)}"), POINTS)
        series.append(Series(label, x, y, colour=colour))
    chart = Chart("Profit and loss", Axis("Spot"), Axis("Profit", "#,##0"), series, None, _PER_GAP)
    bottom = _TOP + 2 + len(_SPOT_STEPS)
    sheet.chart(at(_TOP, 0, bottom - _TOP, 7), chart)
    days = f'"The chosen date is "&ROUND(Chosen/{DAY},2)&" days on, and the first expiry "'
    caption = f'=IF(@Problem="",{days}&ROUND(Horizon/{DAY},2)&".","")'
    sheet.formula(at(bottom, 0), terms(caption), styles.NOTE)
    note = "Before financing and any yield. On and after an ex-date, the spot is ex-dividend."
    sheet.put(at(bottom, _LEFT), note, styles.NOTE)


def _heat_map(sheet: Sheet, steps: Workings, terms: MarketBlock) -> None:
    rows = len(_SPOT_STEPS)
    last = _COLUMNS - 1
    by_days = '(Heat_map_by="days")'
    steps.constants("Spot_steps", _SPOT_STEPS)
    steps.constants("Map_columns", range(_COLUMNS))
    minutes = _share_of_horizon(f"Map_columns/{last}", last)
    steps.table("Map_minutes", f"={by_days}*{minutes}", _COLUMNS)
    steps.table(
        "Map_shifts", f"=(1-{by_days})*(Map_columns-{last / 2:G})*Volatility_step", _COLUMNS
    )

    title = f'="Profit and loss "&IF({by_days},"as the days pass","today, as volatilities move")'
    sheet.formula(at(_TOP, _LEFT), title)
    sheet.style(at(_TOP, _LEFT, columns=2 + _COLUMNS), styles.HEADING)
    sheet.row(at(_TOP + 1, _LEFT), ["Move", "Spot"], styles.HEADER)
    header = at(_TOP + 1, _LEFT + 2, columns=_COLUMNS)
    top = _TOP + 2
    labels = f"=TRANSPOSE({by_days}*(@Moment+Map_minutes)/{DAY}+Map_shifts)"
    sheet.formula(header, terms(labels), styles.HEADER | styles.DAY, "Map_labels")
    sheet.highlight(header, '=Heat_map_by<>"days"', {"num_format": styles.SHOCK["num_format"]})
    sheet.highlight(header, f"=Horizon<{last * DAY}", {"num_format": "ddd hh:mm"})
    minor = styles.HEADER | styles.NOTE | {"bold": False} | styles.SHOCK
    sheet.formula(at(top, _LEFT, rows), "=Spot_steps*Move_step", minor)
    spots = at(top, _LEFT + 1, rows)
    moved = terms("=@Spot*(1+Spot_steps*Move_step)")
    sheet.formula(spots, moved, styles.HEADER | styles.MONEY, "Map_spots")
    sheet.highlight(spots, terms("=@Spot<10"), {"num_format": "0.0000"})
    for column in range(_COLUMNS):  # a call takes one list of dividends, and each day has its own
        cells = (f"INDEX({name},{column + 1},1)" for name in ("Map_minutes", "Map_shifts"))
        formula = terms(f"={profit('Map_spots', *cells)}")
        sheet.formula(at(top, _LEFT + 2 + column, rows), formula, styles.decimals(0))
    body = at(top, _LEFT + 2, rows, _COLUMNS)
    sheet.book.define("Heat_map", sheet.address(body))
    sheet.heat_map(body)
    sheet.highlight(body, "=MAX(MAX(Heat_map),-MIN(Heat_map))<100", {"num_format": "#,##0.00"})
    unmoved = at(top + _SPOT_STEPS.index(0), _LEFT, columns=2 + _COLUMNS)
    sheet.style(unmoved, styles.BOLD | {"top": 1, "bottom": 1, "border_color": styles.GREY})

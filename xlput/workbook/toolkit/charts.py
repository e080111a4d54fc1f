"""Native charts, all in one look."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, Literal

from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import area, at

Look = Literal["line", "dashes", "dots", "point", "bars"]

_FONT = {"name": styles.FONT, "size": 9, "color": "#404040"}
_MARGINS = (76, 42, 24, 76)  # in pixels, around a plot with ticks of our own
_TITLE_FONT = {"name": styles.FONT, "size": 11, "bold": True, "color": styles.NAVY}


@dataclass(frozen=True)
class Series:
    name: str
    x: str  # an address with its sheet, as `Sheet.put` and `Sheet.formula` return it
    y: str
    look: Look = "line"
    colour: str | None = None  # the palette's next, if none
    on_right: bool = False  # against the right-hand axis
    in_legend: bool = True
    heights: str = ""  # of "bars", which stand on y


@dataclass(frozen=True)
class Axis:
    title: str
    numbers: str = "General"
    log: bool = False
    low: float | None = None
    high: float | None = None
    # Three columns that replace the axis's own labels: places along it, zeros, and the labels.
    ticks: tuple[str, str, str] | None = None


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    right: Axis | None = None
    # If given, the points are evenly spaced and x holds text: a label for every so many of them,
    # and "" between. Such an axis spans just the data, where a numeric one often starts from 0.
    label_every: int | None = None


def _axis(axis: Axis, gridlines: bool) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": _FONT | {"bold": False},
        "num_font": _FONT,
        "num_format": axis.numbers,
        "log_base": 10 if axis.log else None,
        "min": axis.low,
        "max": axis.high,
        "major_unit": 1 if axis.ticks else None,
        "label_position": "none" if axis.ticks else "low",
        "major_tick_mark": "none",
        "line": {"color": styles.RULE},
        "major_gridlines": {"visible": gridlines, "line": {"color": "#E9ECF0", "width": 0.5}},
    }


def _series(series: Series, colour: str) -> dict[str, Any]:
    paint = {"fill": {"color": colour}, "border": {"color": colour}}
    heights = dict.fromkeys(("plus_values", "minus_values"), f"={series.heights}")
    bars: dict[str, Any] = {"type": "custom", "direction": "plus", "end_style": 0, **heights}
    looks: dict[str, dict[str, Any]] = {
        "line": {"line": {"color": colour, "width": 2}},
        "dashes": {"line": {"color": colour, "width": 1.25, "dash_type": "dash"}},
        "dots": {"marker": {"type": "circle", "size": 5, **paint}},
        "point": {"marker": {"type": "circle", "size": 9, **paint}},
        "bars": {
            "y_error_bars": bars | {"line": {"color": colour, "width": 1.5}},
            "marker": {"type": "square", "size": 2, **paint},  # for the legend
        },
    }
    return {
        "name": series.name,
        "categories": f"={series.x}",
        "values": f"={series.y}",
        "y2_axis": series.on_right,
        "line": {"none": True, "color": colour},
        "marker": {"type": "none"},
    } | looks[series.look]


def _labels(axis: Axis, side: Literal["below", "left"]) -> list[dict[str, Any]]:
    """An unseen point for each tick, which shows its series' name: that alone follows a cell."""
    if not axis.ticks:
        return []
    sheet = axis.ticks[0].rpartition("!")[0]
    places, zeros, labels = (
        [f"={sheet}!{area(at(*cell)).absolute}" for cell in area(column.rpartition("!")[2]).cells]
        for column in axis.ticks
    )
    points = zip(*((places, zeros) if side == "below" else (zeros, places)), labels, strict=True)
    shown = {"series_name": True, "position": side, "font": _FONT}
    unseen = {"line": {"none": True}, "marker": {"type": "none"}, "data_labels": shown}
    return [{"name": label, "categories": x, "values": y} | unseen for x, y, label in points]


def draw(workbook: Any, chart: Chart, width: int, height: int) -> Any:
    """The XlsxWriter chart, of a size in pixels."""
    x_axis = _axis(chart.x, gridlines=False)
    y_axis = _axis(chart.y, gridlines=True)
    if chart.label_every:
        drawn = workbook.add_chart({"type": "line"})
        x_axis |= {"interval_unit": chart.label_every, "position_axis": "on_tick"}
    else:
        drawn = workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    for series, colour in zip(chart.series, cycle(styles.PALETTE)):
        drawn.add_series(_series(series, series.colour or colour))
    labels = [*_labels(chart.x, "below"), *_labels(chart.y, "left")]
    for label in labels:
        drawn.add_series(label)
    if labels:  # no room is left for them otherwise
        left, top, right, bottom = _MARGINS
        inner = {"width": 1 - (left + right) / width, "height": 1 - (top + bottom) / height}
        drawn.set_plotarea({"layout": {"x": left / width, "y": top / height, **inner}})
        x_axis["name_layout"] = {"x": 0.5, "y": 1 - (bottom - 24) / height}
        y_axis["name_layout"] = {"x": 8 / width, "y": 0.35}
    drawn.set_title({"name": chart.title, "name_font": _TITLE_FONT})
    drawn.set_x_axis(x_axis)
    drawn.set_y_axis(y_axis)
    if chart.right:
        drawn.set_y2_axis(_axis(chart.right, gridlines=False) | {"label_position": "next_to"})
    unnamed = [place for place, series in enumerate(chart.series) if not series.in_legend]
    unnamed += range(len(chart.series), len(chart.series) + len(labels))
    legend = {"position": "bottom", "font": _FONT, "delete_series": unnamed}
    drawn.set_legend(legend if len(chart.series) > 1 else {"none": True})
    drawn.set_chartarea({"border": {"color": styles.RULE}})
    drawn.set_size({"width": width, "height": height})
    return drawn

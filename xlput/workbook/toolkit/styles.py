"""The workbook's look. A style is XlsxWriter's format properties; combine them with `|`."""

from typing import Any

Style = dict[str, Any]

NAVY = "#1F3864"
BLUE = "#2F6FB5"
ORANGE = "#D9731A"
GREEN = "#2E7D4F"
RED = "#B3261E"
GREY = "#6B7280"
RULE = "#D5DAE1"
PALETTE = (BLUE, ORANGE, GREEN, RED, GREY, NAVY)  # for a chart's series, in turn

FONT = "Calibri"
BASE: Style = {"font_name": FONT, "font_size": 11, "valign": "vcenter"}

BOLD: Style = {"bold": True}
LEFT: Style = {"align": "left"}
CENTRE: Style = {"align": "center"}
RIGHT: Style = {"align": "right"}
WRAP: Style = {"text_wrap": True}
RULED: Style = {"bottom": 1, "bottom_color": RULE}  # a table's body

TITLE: Style = BOLD | {"font_size": 18, "font_color": NAVY}
NOTE: Style = {"font_color": GREY, "font_size": 10}
REMARK: Style = NOTE | RULED | {"indent": 1}  # beside a figure
HEADING: Style = BOLD | {"font_color": "#FFFFFF", "bg_color": NAVY}
HEADER: Style = BOLD | RIGHT | {"font_color": NAVY, "bg_color": "#E8EDF5"}
INPUT: Style = {"font_color": "#0000FF", "bg_color": "#FFF9E5", "border": 1, "border_color": RULE}

# For conditional formats, which can set only colours and weight.
GOOD: Style = {"font_color": GREEN, "bg_color": "#DFF2E3"}
WARNING: Style = {"font_color": "#8A4B00", "bg_color": "#FDE9C8"}
BAD: Style = {"font_color": RED, "bg_color": "#FBE3E1"}
FAINT: Style = {"font_color": "#A8AEB8"}


def number(pattern: str) -> Style:
    """A number that outgrows its column is set smaller, rather than shown as ####."""
    return RIGHT | {"num_format": pattern, "shrink": True}


def decimals(places: int) -> Style:
    return number(f"#,##0.{'0' * places}" if places else "#,##0")


GENERAL = number("General")
AMOUNT = number("#,##0.00##")
# In a cell of a plain percent format, Calc adds a % of its own, and a typed 30% becomes text.
PERCENT = number('0.00%;-0.00%;0.00"%"')
SHOCK = number('+0.0%;-0.0%;0.0"%"')
SCIENTIFIC = number("0.0E+00")
DATE = number("d mmm yyyy")
DAY = number("d mmm yy")
WEEKDAY = number("ddd d mmm")
CHANCE = number("0%")
TIME = number("hh:mm")
MONEY = decimals(2)
WORD: Style = RIGHT | {"shrink": True}
TEXT: Style = LEFT | {"num_format": "@"}  # so that a ticker such as 0700 keeps its zeros
UNSEEN: Style = {"num_format": ";;;"}

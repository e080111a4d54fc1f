"""What the user says about a table, beside the table itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Literal

from xlput.market.clock import TimeOfDay
from xlput.tables.files.cells import Cell

DateOrder = Literal["dmy", "mdy", "ymd"]


class Front(Enum):
    """Where the user is. That decides what advice they can follow."""

    COMMAND = auto()
    SHEET = auto()  # the Portfolio of formats 1 and 2
    SHEET_AND_MARKET = auto()  # the Portfolio, beside a Market sheet
    FORMULA = auto()
    PYTHON = auto()


@dataclass(frozen=True)
class Settings:
    """Keys are the names of inputs, as in `layouts.general.SPELLINGS`."""

    given: Mapping[str, Cell] = field(default_factory=dict)  # values that the table lacks
    columns: Mapping[str, str] = field(default_factory=dict)  # headers; "" means "use none"
    units: Mapping[str, str] = field(default_factory=dict)
    expiry_time: TimeOfDay | None = None
    decimal: str | None = None  # "." or ","
    date_order: DateOrder | None = None
    paper: bool = False  # price plain puts by the paper's method
    h: float = 0.0  # 0 is automatic, as is tol's
    tol: float = 0.0
    front: Front = Front.COMMAND

    @property
    def on_sheet(self) -> bool:
        return self.front in (Front.SHEET, Front.SHEET_AND_MARKET)

    @property
    def takes_market(self) -> bool:
        return self.front is not Front.SHEET

    def remedy(self, command: str, sheet: str, call: str | None = None) -> str:
        """The advice that this user can follow. That of a formula or of Python is the sheet's,
        unless one of its arguments serves."""
        if self.front is Front.COMMAND:
            return command
        return sheet if self.on_sheet or call is None else call

    def label(self, name: str) -> str:
        """What this user gives an input or a table with."""
        sheet = "the Market sheet" if self.takes_market else "Settings"
        return self.remedy(f"--{name}", sheet, f"the argument {name.removesuffix('-date')}")

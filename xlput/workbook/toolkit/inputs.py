"""Lists of named input cells, and the checks that stop a sheet while one is bad."""

from collections.abc import Sequence
from typing import NamedTuple

from xlput.workbook.toolkit import styles
from xlput.workbook.toolkit.area import area, at
from xlput.workbook.toolkit.rules import Rule
from xlput.workbook.toolkit.sheet import Content, Sheet


class Check(NamedTuple):
    label: str
    passes: str  # a formula's text, which is neither 0 nor an error if all is well
    remedy: str

    @property
    def fails(self) -> str:
        return f"IFERROR(1*({self.passes}),0)=0"


class Input(NamedTuple):
    label: str
    name: str
    sample: Content
    style: styles.Style
    rule: Rule | None  # none for any text
    remark: str = ""  # one that begins with "blank" says what a blank means, and so allows it

    @property
    def may_be_blank(self) -> bool:
        return self.remark.startswith("blank")

    @property
    def check(self) -> Check:
        if self.rule is None:
            return Check(self.label, f"1-ISERROR({self.name})", "it holds an error value.")
        return Check(self.label, self.rule.kept_by(self.name, self.may_be_blank), self.rule.remedy)


def place(sheet: Sheet, where: str, column: str, title: str, inputs: Sequence[Input]) -> None:
    """List inputs in a column under the heading `where`, between their labels and remarks."""
    top, left, _, right = area(where)
    sheet.heading(where, title)
    for row, each in enumerate(inputs, top + 1):
        cell = f"{column}{row + 1}"
        sheet.style(at(row, left, columns=right - left + 1), styles.RULED)
        sheet.put(at(row, left), each.label)
        sheet.put(cell, each.sample, name=each.name)
        sheet.accept(cell, each.style, each.rule, each.may_be_blank)
        sheet.put(at(row, area(cell).left + 1), each.remark or None, styles.REMARK)

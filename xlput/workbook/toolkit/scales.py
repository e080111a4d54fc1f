"""Axes that follow their data, with round ticks.

A chart's own axis starts from 0 unless the data lie close together, and its limits cannot be
formulas. So the ticks are worked out in cells, and the chart shows those cells as its labels.
"""

from xlput.workbook.toolkit.charts import Axis
from xlput.workbook.toolkit.workings import Workings

OFF_THE_CHART = -1  # a chart draws text as 0, so a point that does not exist is put here


class Scale:
    """`gaps` equal steps between round numbers, which span the formulas `low` to `high`."""

    def __init__(self, steps: Workings, name: str, low: str, high: str, gaps: int) -> None:
        self._steps = steps
        self._name = name
        self._gaps = gaps
        self.first = f"{name}_first"
        self.gap = f"{name}_gap"
        rough = f"{name}_rough"
        unit = f"{name}_unit"
        steps.value(f"{name}_low", f"={low}")
        steps.value(f"{name}_high", f"={high}")
        steps.value(rough, f"=MAX({name}_high-{name}_low,{name}_high/1000)/{gaps - 1}")
        steps.value(unit, f"=10^INT(LOG10({rough}))")
        steps.value(self.gap, f"={unit}*MIN(IF({{1,2,4,5}}*{unit}>={rough},{{1,2,4,5}},10))")
        middle = f"({name}_low+{name}_high)/2/{self.gap}"
        steps.value(self.first, f"={self.gap}*MAX(ROUND({middle}-{gaps / 2:G},0),0)")

    def points(self, name: str, per_gap: int) -> str:
        """Name evenly spaced values above 0, and return their labels for `label_every`."""
        count = self._gaps * per_gap + 1
        place = f"{name}_places"
        self._steps.constants(place, [at / per_gap for at in range(count)])
        value = f"{self.first}+{self.gap}*{place}"
        self._steps.table(name, f"=IF({value}>0,{value},{self.gap}/1E6)", count)
        label = f'=IFERROR(IF(INT({place})={place},ROUND({value},8)&"",""),"")'
        return self._steps.table(f"{name}_labels", label, count)

    def placed(self, values: str) -> str:
        """A formula's text for where values lie on `axis`."""
        return f"({values}-{self.first})/{self.gap}"

    def axis(self, title: str, percent: bool = False) -> Axis:
        place = f"{self._name}_ticks"
        count = self._gaps + 1
        value = f"{self.first}+{self.gap}*{place}"
        text = f'ROUND(100*({value}),6)&"%"' if percent else f'ROUND({value},8)&""'
        ticks = (
            self._steps.constants(place, range(count)),
            self._steps.constants(f"{self._name}_edge", [0] * count),
            self._steps.table(f"{self._name}_labels", f'=IFERROR({text},"")', count),
        )
        return Axis(title, low=0, high=self._gaps, ticks=ticks)

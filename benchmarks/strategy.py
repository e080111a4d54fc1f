"""From an edit to the new results on the Strategy sheet, in a real Calc window.

Run `python -m benchmarks.strategy`. The sample iron condor has earnings and a dividend. Each edit
has a value that no earlier one had, so no solve is cached. The time ends when the window is drawn.
"""

from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.harness import show_target, show_time
from tests import keyboard
from tests.workbook.support import TODAY
from xlput.workbook.builder import build

_EDITS = 9
_EDITED = {"Strategy_Volatility": 0.31, "Strategy_Spot": 53.0}
_YIELDS = [4.36, 4.35, 4.33, 4.31, 4.29, 4.24, 4.04, 3.94, 3.92, 4.0, 4.12, 4.25, 4.6, 4.59]
_RATES = (
    ("at 5%", "Market_rate", 0.05),
    ("at 0%", "Market_rate", 0.0),
    ("on a curve", "Market!A17", [[TODAY, *_YIELDS]]),
)
_TIMED = """
import time
start = time.perf_counter()
book.set({name!r}, {value})
for results in ("Strategy!A1:S45", "Profits"):
    book.cells(results).DataArray
office.toolkit.processEventsToIdle()
result = time.perf_counter() - start
"""


def main() -> None:
    with TemporaryDirectory() as folder, keyboard.screen(Path(folder)) as opened:
        path = Path(folder) / "xlput.xlsx"
        path.write_bytes(build())
        window = opened(path)
        window.go("Strategy!A1")
        book = window.book
        for case, (title, cell, content) in enumerate(_RATES):
            book.set(cell, content)
            for name, start in _EDITED.items():
                edits = (start * (1 + (_EDITS * case + n) / 1000) for n in range(_EDITS))
                seconds = median(book.run(_TIMED.format(name=name, value=each)) for each in edits)
                show_time(f"an edit of {name}, {title}", seconds)
                show_target("that, in quarters of a second", seconds / 0.25, at_most=1)


if __name__ == "__main__":
    main()

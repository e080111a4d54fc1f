"""`xlput batch` as a whole process, against QuantLib, and at a million rows.

    python -m benchmarks.batch           CSV to CSV, and to xlsx
    python -m benchmarks.batch --xlsx    a million rows from xlsx to xlsx, which takes many minutes

Peak memory comes from os.wait4, so this needs Linux or macOS.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from benchmarks.harness import best_time, show_target, show_time
from tests import quantlib

ROWS, MANY_ROWS = 100_000, 1_000_000
TIMED_IN_QUANTLIB = 2_000  # its time for these is scaled up
CHECKED = 200
TURNS = 3


def book(rows: int) -> pd.DataFrame:
    """Distinct puts and calls, all with a yield, so that every one needs a solve."""
    random = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "id": [f"T{row:07}" for row in range(rows)],
            "kind": random.choice(["put", "call"], rows),
            "S": random.uniform(70, 130, rows).round(2),
            "K": random.integers(16, 25, rows) * 5,
            "r": random.uniform(0.005, 0.08, rows).round(6),
            "sigma": random.uniform(0.1, 0.6, rows).round(6),
            "T": random.uniform(0.02, 2, rows).round(6),
            "q": random.uniform(0.005, 0.05, rows).round(6),
            "quantity": random.integers(-500, 500, rows),
        }
    )


def save(table: pd.DataFrame, path: Path) -> None:
    if path.suffix == ".csv":
        table.to_csv(path, index=False)
        return
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, table.columns)
        for row, cells in enumerate(table.itertuples(index=False), 1):
            sheet.write_row(row, 0, cells)


def run(folder: Path, rows: int, suffix: str, to: str = "") -> tuple[float, float, Path]:
    """The command's wall time and peak memory in GB, and its output's path.

    `to` is the output's suffix, if it is not the input's.
    """
    source = folder / f"in{suffix}"
    output = folder / f"out{to or suffix}"
    save(book(rows), source)
    start = time.perf_counter()
    command = [sys.executable, "-m", "xlput", "batch", str(source), "-o", str(output)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit("not all rows were priced")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9, output


def in_quantlib(table: pd.DataFrame, scheme: str) -> list[Any]:
    columns = table[["kind", "S", "K", "r", "sigma", "T", "q"]].itertuples(index=False)
    return [quantlib.american(*row, engine=quantlib.qd_fp(scheme)) for row in columns]


def against_quantlib(folder: Path) -> float:
    seconds, _, output = run(folder, ROWS, ".csv")
    priced = pd.read_csv(output, nrows=TIMED_IN_QUANTLIB)
    options = in_quantlib(priced, "accurate")
    peer = best_time(lambda: [option.recalculate() for option in options], 3)
    peer *= ROWS / 2 / TIMED_IN_QUANTLIB
    exact = np.array([option.NPV() for option in in_quantlib(priced[:CHECKED], "highPrecision")])
    theirs = np.array([option.NPV() for option in options[:CHECKED]])

    print(f"Errors are the largest in {CHECKED} prices, from QuantLib's high-precision scheme")
    error = np.abs(priced.price[:CHECKED] - exact).max()
    show_time(f"xlput batch, {ROWS:,} options with all Greeks", seconds, error)
    show_time(f"QuantLib accurate, {ROWS // 2:,} prices", peer, np.abs(theirs - exact).max())
    show_target("xlput's time over QuantLib's", seconds / peer, at_most=1)
    return seconds


def to_a_workbook(folder: Path) -> None:
    """The best of several runs, taken in turns so that both meet the same load."""
    times: dict[str, list[float]] = {".csv": [], ".xlsx": []}
    for _ in range(TURNS):
        for to, found in times.items():
            found.append(run(folder, ROWS, ".csv", to)[0])
    seconds = min(times[".xlsx"])
    show_time(f"xlput batch, {ROWS:,} options, CSV to xlsx", seconds)
    show_target("its time over that to CSV", seconds / min(times[".csv"]), at_most=1.5)


def at_a_million(folder: Path, suffix: str, tenth: float) -> None:
    seconds, memory, _ = run(folder, MANY_ROWS, suffix)
    show_time(f"xlput batch, {MANY_ROWS:,} options, {suffix[1:]}", seconds)
    show_target("time a row, over that at a tenth of the rows", seconds / tenth / 10, at_most=1.15)
    show_target("peak memory in GB", memory, at_most=2)


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        run(folder, 100, ".csv")  # compiles the kernels if need be
        if "--xlsx" in sys.argv:
            at_a_million(folder, ".xlsx", run(folder, ROWS, ".xlsx")[0])
        else:
            at_a_million(folder, ".csv", against_quantlib(folder))
            to_a_workbook(folder)


if __name__ == "__main__":
    main()

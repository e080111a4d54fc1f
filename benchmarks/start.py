"""The first start, which compiles, and the second: python -m benchmarks.start [CHECKOUT]

Given the folder of another checkout of xlput, it times that too, and shows the ratios.
"""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import show_target, show_time
from tests.support import ROOT

PRICE = "-m xlput price -S 100 -K 100 -r 5% --sigma 20% -T 0.5"
PAPER, README = "xlput paper", "The README's first command, after pip"
REPEATS = 2
MOST_SECONDS = {PAPER: 60, README: 45}


def readme_steps() -> list[str]:
    text = (ROOT / "README.md").read_text("utf-8")
    (line, *_) = re.findall(r"^python -m pip install .*", text, re.MULTILINE)
    return [step.removeprefix("python ") for step in line.split(" && ")[1:]]


# Python's arguments for each step of a job.
JOBS = {
    "A put by the paper's method": [PRICE],
    "A put with a yield": [f"{PRICE} --yield 2%"],
    "A put with a dividend": [f"{PRICE} --dividend 0.25:1.5"],
    PAPER: ["-m xlput paper"],
    README: readme_steps(),
    "Every solver, as for xlput install": [
        "-c 'from xlput.hosts.solver import compile_all; compile_all()'"
    ],
}


def seconds(steps: list[str], checkout: Path, folder: str) -> float:
    """The wall time of the steps, which keep their compiled code and their output in `folder`."""
    environment = os.environ | {"NUMBA_CACHE_DIR": folder, "PYTHONPATH": str(checkout)}
    began = time.perf_counter()
    for step in steps:
        command = [sys.executable, *shlex.split(step)]
        subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - began


def two_starts(steps: list[str], checkout: Path) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        return seconds(steps, checkout, folder), seconds(steps, checkout, folder)


def main(other: Path | None) -> None:
    checkouts = [ROOT, other] if other else [ROOT]
    for job, steps in JOBS.items():
        print(job)
        times = [[two_starts(steps, each) for each in checkouts] for _ in range(REPEATS)]
        (first, second), *others = np.min(times, axis=0)
        show_time("first start", first)
        show_time("second start", second)
        if job in MOST_SECONDS:
            show_target("seconds for the first start", first, at_most=MOST_SECONDS[job])
        for its_first, its_second in others:
            show_time(f"the other's first start; ours takes {first / its_first:.2f}", its_first)
            show_time("the other's second start", its_second)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve() if sys.argv[1:] else None)

"""`xlput paper`. The printed figures here are typed from the paper a second time."""

import re
import subprocess
import sys
from decimal import Decimal

import pytest
from matplotlib.image import imread

from tests.support import run_xlput
from tests.terminal import Terminal
from xlput.paper import figures

NUMBER = r"[+-]?\d+\.\d+(?:e[+-]\d+)?"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("paper")


@pytest.fixture(scope="module")
def run(folder):
    """One whole run, at the paper's own settings."""
    command = [sys.executable, "-m", "xlput", "paper"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)


def column(run, table, title, rows):
    """The computed and the printed figures of one series."""
    lines = run.stdout[run.stdout.index(f"Table {table}. ") :].splitlines()
    first = next(i for i, line in enumerate(lines) if line.startswith(title))
    cells = [line[44:].split() for line in lines[first : first + rows]]
    return [row[0] if row[0] == "quoted" else float(row[0]) for row in cells], [
        float(row[1]) for row in cells
    ]


@pytest.mark.parametrize(
    ("table", "title", "printed", "within"),
    [
        (1, "FCS-RKF", [76.16], 5e-3),
        (1, "FCS-RK4", [76.16], 5e-3),
        (2, "Binomial", [20, 10.6661, 4.6556, 1.6681, 0.4976], 0),
        (2, "FCS-RKF, h = 0.01,", [20, 10.6661, 4.6555, 1.6679, 0.4975], 2e-4),
        (2, "FCS-RKF, h = 0.0125", [20, 10.6660, 4.6554, 1.6678, 0.4974], 3e-4),
        (2, "FCS-RKF, h = 0.025", [20, 10.6653, 4.6539, 1.6666, 0.4968], 7e-4),
    ],
)
def test_tables_1_and_2_are_met(run, table, title, printed, within):
    assert column(run, table, title, len(printed)) == (pytest.approx(printed, abs=within), printed)


@pytest.mark.parametrize("table", [3, 4])
def test_the_finest_boundary_of_tables_3_and_4_is_met(run, table):
    computed, printed = column(run, table, "Boundary, coupled", 3)
    assert printed[2] == 83.9195
    assert computed[2] == pytest.approx(83.9195, abs=2e-4)


@pytest.mark.parametrize(
    ("title", "printed"),
    [("Asset, error", [1.263, 7.147e-2, 7.470e-3]), ("Delta, error", [1.822, 3.756e-1, 2.127e-2])],
)
def test_the_first_three_rows_of_table_5_are_met(run, title, printed):
    """To one or two units of the third digit."""
    assert "T = 1; k = 1e-6" in run.stdout
    assert column(run, 5, title, 3) == (pytest.approx(printed, rel=2e-3), printed)


@pytest.mark.parametrize(
    ("table", "title", "printed"),
    [
        (1, "Zhu", [76.11]),
        (1, "Wu and Kwok", [76.25]),
        (2, "Moving boundary", [20, 10.6680, 4.6504, 1.6629, 0.4993]),
        (2, "Kim et al.", [20, 10.6661, 4.6549, 1.6686, 0.4985]),
    ],
)
def test_other_authors_results_are_marked_as_quoted(run, table, title, printed):
    assert column(run, table, title, len(printed)) == (["quoted"] * len(printed), printed)


def test_every_computed_figure_stands_beside_the_printed_one_and_the_difference(run):
    rows = re.findall(rf"({NUMBER}) +({NUMBER}) +({NUMBER})$", run.stdout, re.MULTILINE)
    assert len(rows) == 2 + 25 + 15 + 15 + 30 + 5  # in the five tables, and the headlines
    for computed, printed, difference in (map(Decimal, row) for row in rows):
        last_digit = max(each.as_tuple().exponent for each in (computed, difference))
        assert abs(computed - printed - difference) <= Decimal(10) ** last_digit


def test_it_keeps_a_pipe_clean_and_ends_with_the_headline_figures(run):
    assert run.stderr == ""
    header, *lines = run.stdout.splitlines()[-6:]
    assert header.startswith("Headline figures")
    assert [line.split()[-2] for line in lines] == [
        "76.16",
        "4.6555",
        "83.9195",
        "83.9416",
        "7.147e-02",
    ]


def test_a_terminal_sees_progress(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    command = [sys.executable, "-m", "xlput", "paper", "--brief", "--table", "1"]
    with Terminal() as terminal:
        subprocess.run(command, stderr=terminal.stream, check=True)
    assert "Solving" in terminal.shown
    assert "100%" in terminal.shown


def test_brief_prints_just_those(capsys):
    status, output, _ = run_xlput(capsys, "paper", "--brief", "--table", "1")
    header, line = output.splitlines()
    assert (status, header.split()[0], line.split()[-2]) == (0, "Headline", "76.16")


@pytest.mark.usefixtures("run")
def test_it_writes_two_pictures_and_nothing_else(folder):
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    assert paths == [folder / "figures" / f"figure-{number}.png" for number in (1, 2)]
    assert all(imread(path).std() > 0.05 for path in paths)


def test_figure_1_draws_both_methods_down_to_the_boundary_of_table_1():
    panels = {axes.get_title(): axes.lines for axes in figures.figure_1().axes}
    for title in "Price", "Delta", "Gamma", "Speed":
        adaptive, classical = (line.get_ydata() for line in panels[title])
        assert adaptive == pytest.approx(classical, abs=0.01 * abs(classical).max())
    for line in panels["Boundary"]:
        assert line.get_ydata()[[0, -1]] == pytest.approx([100, 76.16], abs=5e-3)
    for line in panels["Gamma"]:  # the equation at the boundary gives 2rK/(σs)²
        assert line.get_ydata().max() == pytest.approx(20 / (0.3 * 76.16) ** 2, rel=5e-3)


def test_chosen_tables_come_without_figures(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, out, _ = run_xlput(capsys, "paper", "--table", 3, "--table", 1)
    assert (status, re.findall(r"^Table (\d)\.", out, re.MULTILINE)) == (0, ["1", "3"])
    assert not any(tmp_path.iterdir())


def test_a_mistake_gets_one_line_and_loses_nothing(capsys, tmp_path):
    kept = tmp_path / "notes"
    kept.write_text("mine")
    for words, cause in [
        (("-o", kept), "is a file"),
        (("-o", kept / "figures"), "notes"),
        (("--table", 6), "--table"),
    ]:
        status, out, err = run_xlput(capsys, "paper", *words)
        assert (status, out, err.count("\n")) == (2, "", 1)
        assert cause in err
    assert kept.read_text() == "mine"

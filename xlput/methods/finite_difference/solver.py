"""From expiry back to today, in stages that end at the dividends, events and sharp bends of a life.

Each stage is solved on two grids, one with half the spacing and half the step of the other, and
Richardson's extrapolation removes their common second-order error. Up to eight problems take their
stages together, since a step of eight costs no more than a step of one.
"""

import math
from typing import NamedTuple

import numpy as np

from xlput.methods.compiled import Floats, no_refcount, routine, subroutine
from xlput.methods.finite_difference import ex_date, grid
from xlput.methods.finite_difference.grid import Zone
from xlput.methods.finite_difference.kinks import Kink, add_zones, moved, survivors, zone
from xlput.methods.finite_difference.model import (
    Model,
    has_free_boundary,
    is_dividend,
    payoff,
    risky_before,
)
from xlput.methods.finite_difference.snapshot import (
    PLAIN_ROWS,
    VALUE,
    Snapshot,
    exercised,
    from_nodes,
    point_at,
)
from xlput.methods.finite_difference.stepping import Task, march
from xlput.methods.finite_difference.timetable import (
    Stage,
    boundary_width,
    is_fresh,
    model_on,
    needs_trial,
    path_width,
    step_count,
)
from xlput.methods.lanes import WIDTH
from xlput.methods.periods import Escrow

_FRESH_SHARE = 0.2  # fresh boundaries are resolved to this share of their width
_FEWEST_CELLS = 8.0
_TRIALS = 12  # the most trial solves that close in on a stage's boundaries
_TRIAL_SLACK = 6.0  # a trial finds a boundary if it is at most this much coarser than that needs
_TRIAL_FINENESS = 0.5
_NEGLIGIBLE = 1e-10  # a call worth less than this at S = D has no kink at the floor


class Plan(NamedTuple):
    """What is known of a stage before it is solved."""

    stage: Stage
    after: Snapshot  # at its end
    zones: list[Zone]  # of its grid
    anchors: list[float]


@routine
def _travel(stage: Stage) -> float:
    """How far in x the nodes drift, from the stage's start to its end."""
    return (stage.model.r - stage.model.q) * stage.length


@routine
def _path_zone(stage: Stage, x: float, path: float) -> Zone:
    """Resolve a boundary at x, and the `path` along which it lies at the stage's other times."""
    width = boundary_width(stage.model, stage.length)
    return zone(min(x, x + path), max(x, x + path), width, width)


@subroutine
def _new_kinks(stage: Stage, after: Snapshot) -> list[tuple[float, bool]]:
    """The risky spots of the price's kinks at the stage's end, and if a boundary starts there."""
    model = model_on(stage, -1)
    drop = stage.drop
    expiring = after.table.size == 0
    kinks = [(risky_before(drop, math.exp(end)), True) for end in after.ends if math.isfinite(end)]
    if model.sign > 0.0 and model.american and is_dividend(drop):
        near, far = ex_date.exercise_interval(model, after, drop)
        kinks.append((near, True))
        kinks.append((far, True))
    elif expiring:
        kinks.append((risky_before(drop, 1.0), True))
    has_new_rate = expiring or model.r != after.model.r or model.q != after.model.q
    if has_new_rate and has_free_boundary(model) and payoff(model, model.r / model.q) > 0.0:
        kinks.append((model.r / model.q - drop.escrow, True))
    if drop.risky_cash > 0.0:  # the floor
        worth = point_at(after, drop.cash).value + payoff(model, drop.cash)
        if model.sign < 0.0 or worth > _NEGLIGIBLE:
            kinks.append((risky_before(drop, 0.0), False))
    return kinks


@subroutine
def _plan(stage: Stage, after: Snapshot, kinks: list[Kink]) -> Plan:
    """Also brings `kinks` up to date."""
    model = stage.model
    travel = _travel(stage)
    zones = [(stage.low, stage.high, (stage.high - stage.low) / _FEWEST_CELLS, 1.0)]
    anchors = [0.0 for _ in range(0)]
    for i in range(len(kinks)):
        kinks[i] = moved(kinks[i], stage.drop, travel)
    # With no ex-date or expiry to make it a kink, a boundary leaves behind only a smooth path.
    is_smooth = after.table.size > 0 and not is_dividend(stage.drop)
    width = path_width(model, stage.length) if is_smooth else 0.0
    for S, starts_boundary in _new_kinks(stage, after):
        x = math.log(S) - travel
        if stage.low < x < stage.high:
            kinks.append((x, width, width))
            place = 0
            for anchor in anchors:
                place += anchor < x
            anchors.insert(place, x)
            if starts_boundary and has_free_boundary(model):
                zones.append(_path_zone(stage, x, travel))
    for kink in kinks:
        add_zones(zones, kink, model.sigma * math.sqrt(stage.length))
    return Plan(stage, after, zones, anchors)


@subroutine
def _task(plan: Plan, is_trial: bool, rows: int) -> Task:
    """The stage on its fine grid, or on a rough one for a trial."""
    stage, after, zones, anchors = plan
    steps = step_count(stage) // 2 if is_trial else 2 * step_count(stage)
    fineness = _TRIAL_FINENESS if is_trial else stage.model.fineness
    x = grid.nodes(grid.packed(zones), anchors, stage.low, stage.high, fineness)
    return Task(stage, steps, ex_date.sample(stage, after, x, anchors, rows))


@subroutine
def _resolve_boundaries(plan: Plan, planned: int, trial: Floats) -> bool:
    """Put zones on a trial's boundaries, after the planned ones. True if it could locate them."""
    stage, _, zones, _ = plan
    tried = grid.packed(zones)
    found = True
    del zones[planned:]
    for boundary in from_nodes(trial, exercised(), stage.model, stage.escrow).ends:
        if math.isfinite(boundary):
            zones.append(_path_zone(stage, boundary, -_travel(stage)))
            if is_fresh(stage):
                width = _FRESH_SHARE * boundary_width(stage.model, stage.length)
                zones.append(zone(boundary, boundary, width, width))
            found &= grid.spacing_at(tried, boundary, 1.0) < _TRIAL_SLACK * zones[-1][2]
    return found


@subroutine
def _find_boundaries(plans: list[Plan], sought: list[int]) -> None:
    """Rough trial solves find where the exercise boundaries end up, in the plans `sought`."""
    planned = [len(plan.zones) for plan in plans]
    for _ in range(_TRIALS):
        if not sought:
            break
        tasks = [_task(plans[i], True, PLAIN_ROWS) for i in sought]
        march(tasks)
        sought = [
            i
            for place, i in enumerate(sought)
            if not _resolve_boundaries(plans[i], planned[i], tasks[place].table)
        ]


@subroutine
def _coarse(task: Task) -> Task:
    stage, steps, fine = task
    table = np.empty((len(fine), (fine.shape[1] + 1) // 2))
    for row in range(len(table)):
        for i in range(table.shape[1]):
            table[row, i] = fine[row, 2 * i]
    return Task(stage, steps // 2, table)


@no_refcount
def _extrapolate(fine: Floats, coarse: Floats) -> None:
    """(8): add a third of the difference between the grids, by a cubic between the coarse nodes."""
    error = coarse
    for i in range(error.size):
        error[i] = (fine[2 * i] - coarse[i]) / 3.0
        fine[2 * i] += error[i]
    for i in range(1, error.size - 2):
        fine[2 * i + 1] += (9.0 * (error[i] + error[i + 1]) - error[i - 1] - error[i + 2]) / 16.0


@subroutine
def _finish(stage: Stage, after: Snapshot, fine: Floats, coarse: Floats) -> Snapshot:
    for row in range(VALUE, len(fine) - 1):
        _extrapolate(fine[row], coarse[row])
    for i in range(fine.shape[1] if stage.model.american else 0):
        fine[VALUE, i] = max(fine[VALUE, i], 0.0)
    return from_nodes(fine, ex_date.at_zero(stage, after, fine), model_on(stage, 0), stage.escrow)


@subroutine
def go_back(timetables: list[list[Stage]], rows: int) -> list[Snapshot]:
    """Today's snapshot for each timetable, with so many rows in its table."""
    unused = Model(1.0, 0.0, 0.0, 0.0, False, 1.0)
    at_expiry = from_nodes(np.empty((rows, 0)), exercised(), unused, Escrow(0.0, 0.0))
    snapshots = [at_expiry for _ in timetables]
    kinks = [[(0.0, 0.0, 0.0) for _ in range(0)] for _ in timetables]
    turn = 0
    lanes = [i for i in range(len(timetables)) if timetables[i]]
    while lanes:
        plans = [_plan(timetables[i][turn], snapshots[i], kinks[i]) for i in lanes]
        sought = [place for place, i in enumerate(lanes) if needs_trial(timetables[i], turn)]
        _find_boundaries(plans, sought)
        fine = [_task(plan, False, rows) for plan in plans]
        coarse = [_coarse(task) for task in fine]
        if 2 * len(lanes) <= WIDTH:
            march(coarse + fine)
        else:
            march(coarse)
            march(fine)
        for place, i in enumerate(lanes):
            stage, _, table = fine[place]
            snapshots[i] = _finish(stage, snapshots[i], table, coarse[place].table)
            if turn + 1 < len(timetables[i]):
                std_dev = stage.model.sigma * math.sqrt(stage.length)
                kinks[i] = survivors(snapshots[i], kinks[i], std_dev)
        turn += 1
        lanes = [i for i in lanes if turn < len(timetables[i])]
    return snapshots

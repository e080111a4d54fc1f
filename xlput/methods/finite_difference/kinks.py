"""The kinks that the payoff, ex-dates and exercise boundaries leave, and the spacing they need.

Diffusion rounds a kink off. Each is followed back in time, with its width, until it has faded.
"""

import math

from xlput.methods.compiled import routine, subroutine
from xlput.methods.finite_difference.grid import Zone
from xlput.methods.finite_difference.model import Drop, payoff, risky_before
from xlput.methods.finite_difference.snapshot import Snapshot, X, point_at

# Its place x, and a `narrow` and a `broad` width: a dividend squeezes the lower side more.
Kink = tuple[float, float, float]

NARROWEST = 2e-6  # nothing is resolved below this width: a kink so blunted is off by under 1e-7
_BROADEST = 1.0  # however far a kink has diffused, powers of S vary on this scale
# A narrow kink gets _CELLS coarse cells to its width. A broader one moves the price more, so its
# count of cells grows with its width: twice as fast while that is under _COSTLY.
_CELLS = 4.2
_COSTLY = 0.25
_MOST_RELIEF = 2.5  # cells far below the strike may be this many times as wide
_START_RATIO = 2.0  # cells for a kink at a stage's start are this many times as wide as at its end
_STRAIGHT = 1e-10  # a kink of less than this in the price is forgotten
_MOST_KINKS = 16  # with little volatility each dividend leaves one, and the work would grow as n³


@routine
def zone(low: float, high: float, narrow: float, broad: float) -> Zone:
    """Kinks far below the strike are small in money, and the error falls as the spacing⁴."""
    relief = min(max(math.exp(-0.25 * high), 1.0), _MOST_RELIEF)
    width = min(max(narrow, NARROWEST), _BROADEST)
    spacing = relief * width / (_CELLS * (1.0 + width + min(width, _COSTLY)))
    return low, high, spacing, max(broad + 0.5 * broad * broad, NARROWEST)


@routine
def moved(kink: Kink, drop: Drop, travel: float) -> Kink:
    """The kink before a drop, among the nodes of a stage that drift by `travel`."""
    x, narrow, broad = kink
    S = math.exp(x)
    share = S / (S + drop.risky_cash)
    tail = min(3.0 * broad, 50.0)
    if tail > 0.0:
        broad *= math.log1p(share * math.expm1(tail)) / tail
    return math.log(risky_before(drop, S)) - travel, narrow * share, broad


@subroutine
def add_zones(zones: list[Zone], kink: Kink, std_dev: float) -> None:
    """Resolve a kink as it is after diffusing by `std_dev` and, more loosely, before."""
    x, narrow, broad = kink
    zones.append(zone(x, x, math.hypot(narrow, std_dev), math.hypot(broad, std_dev)))
    early = _START_RATIO * narrow if narrow > 0.0 else std_dev / _START_RATIO
    if early < math.hypot(narrow, std_dev):
        zones.append(zone(x, x, early, early))


@subroutine
def _shows(snapshot: Snapshot, kink: Kink) -> bool:
    """Whether the price departs from a straight line across the kink, at either width."""
    x, narrow, broad = kink
    beyond = max(snapshot.table[X, 0] - x, x - snapshot.table[X, -1])
    if beyond > 0.0:  # it is off the grid, but its tail may not be
        return beyond < 6.0 * broad
    for reach in (3.0 * broad, narrow):
        S = math.exp(x)
        ratio = math.exp(min(max(reach, NARROWEST), 5.0))
        departure = 0.0
        for spot, weight in ((S / ratio, 1.0), (S, -1.0 - 1.0 / ratio), (S * ratio, 1.0 / ratio)):
            intrinsic = payoff(snapshot.model, spot + snapshot.escrow.amount)
            departure += weight * (point_at(snapshot, spot).value + intrinsic)
        if abs(departure) > _STRAIGHT:
            return True
    return False


@subroutine
def _merge_closest(kinks: list[Kink]) -> None:
    """Replace the two kinks that the narrowest one can cover by that one."""
    merged = (0.0, math.inf, 0.0)
    first = 0
    second = 0
    for j, (x, narrow, broad) in enumerate(kinks):
        for i in range(j):
            place, other_narrow, other_broad = kinks[i]
            half = 0.5 * (place - x)
            width = math.hypot(max(narrow, other_narrow), half)
            if width < merged[1]:
                merged = x + half, width, math.hypot(max(broad, other_broad), half)
                first = i
                second = j
    kinks[first], kinks[second] = merged, kinks[-1]
    kinks.pop()


@subroutine
def survivors(snapshot: Snapshot, kinks: list[Kink], std_dev: float) -> list[Kink]:
    """The kinks after diffusing, less those that have faded or that an older one covers."""
    kept = kinks[:0]
    for x, narrow, broad in kinks:
        narrow = math.hypot(narrow, std_dev)
        broad = math.hypot(broad, std_dev)
        for place, older_narrow, older_broad in kept:
            alike = older_narrow < 1.3 * narrow and 1.3 * older_broad > broad
            if alike and abs(place - x) < 0.5 * narrow:
                break
        else:
            if _shows(snapshot, (x, narrow, broad)):
                kept.append((x, narrow, broad))
    while len(kept) > _MOST_KINKS:
        _merge_closest(kept)
    return kept

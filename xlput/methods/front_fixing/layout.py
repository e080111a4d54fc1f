"""How the fields of a grid are stored while they are stepped.

Fields lie end to end in one array. Each is cut into `WIDTH` equal runs of nodes, one to a lane: its
first block holds the first node of every run, its second block the second, and so on. So a node's
neighbours are in the same lane of the blocks beside it, and an elimination from node to node works
on all the runs at once.
"""

import numpy as np
from numpy.typing import NDArray

from xlput.methods.compiled import Floats, no_refcount, subroutine
from xlput.methods.lanes import WIDTH, Lanes, lagged, load, repeat

Places = NDArray[np.uintp]  # where each node is stored, from the start of its field


@subroutine
def places_of(nodes: int) -> Places:
    """For a field of a whole number of blocks."""
    places = np.empty(nodes, np.uintp)
    place = 0
    for node in range(nodes):
        places[node] = place
        place += WIDTH
        if place >= nodes:  # the next run starts one lane on, in the first block
            place += 1 - nodes
    return places


@no_refcount
def before(f: Floats, start: int, nodes: int, i: int) -> Lanes:
    """f at the node before each in the block at i of the field at `start`, or 0 if it has none."""
    if i > 0:
        return load(f, start + i - WIDTH)
    return lagged(repeat(0.0), load(f, start + nodes - WIDTH), 1)


@no_refcount
def after(f: Floats, start: int, nodes: int, i: int) -> Lanes:
    """The same at the node after each."""
    if i < nodes - WIDTH:
        return load(f, start + i + WIDTH)
    return lagged(load(f, start), repeat(0.0), 7)

"""How a simulated delay passes from one machine to another, through a tool or a setter."""

from collections import deque
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sassched.analysis.lanes import Lane
from sassched.analysis.repairs import Seconds
from sassched.analysis.resources import CREW, Place, Resources

_SETUPS_KEPT = 6  # of one setter's last setups, which may be in the way of the next

Times = NDArray[np.int64]


class Contention:
    """When each tool and setter is taken in each run, while batches are simulated in order of their setups.

    A tool goes from machine to machine in the planned order. A setter does not wait for a machine that is
    behind, and does another's setup meanwhile if it fits.
    """

    def __init__(self, resources: Resources) -> None:
        self._tool_from: dict[Place, Place] = {}
        self._setters: dict[Place, deque[tuple[Times, Times]]] = {}
        for resource in resources.uses:
            for uses in resources.copies(resource):
                if resource is CREW:
                    own: deque[tuple[Times, Times]] = deque(maxlen=_SETUPS_KEPT)
                    self._setters |= {use.first: own for use in uses}
                else:
                    self._tool_from |= {b.first: a.last for a, b in pairwise(uses)}
        self._awaited = set(self._tool_from.values())
        self._ends: dict[Place, Times] = {}

    def begins(self, lane: Lane, index: int, free: Seconds, setup: Seconds) -> Seconds:
        """The reading at which the batch has its tool and a setter, on a machine that is `free` from then."""
        place = lane.machine, lane.batches[index].position
        if place in self._tool_from and (end := self._ends.pop(self._tool_from[place], None)) is not None:
            free = np.maximum(free, lane.readings(end))
        if (setups := self._setters.get(place)) is None:
            return free
        if lane.setup_starts[index] > lane.marks[index, 0]:  # the plan has it wait, and so does the setter
            free = np.maximum(free, lane.setup_starts[index])
        if setups:
            starts, ends = (np.sort(edges, axis=0) for edges in zip(*setups, strict=True))
            for start, end in zip(lane.readings(starts), lane.readings(ends), strict=True):
                free = np.where((free < end) & (free + setup > start), end, free)
        first, last = (np.rint(reading).astype(np.int64) for reading in (free, free + setup))
        setups.append((lane.times(first + 1) - 1, lane.times(last)))
        return free

    def ended(self, lane: Lane, index: int, ends: Times) -> None:
        """Note when the batch ends in each run, in seconds from the plan's start."""
        if (place := (lane.machine, lane.batches[index].position)) in self._awaited:
            self._ends[place] = ends

"""When the machines that are down with no return time come back in each simulated run."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sassched.problem import Calendar, Lot
from sassched.shop.build.week import Week
from sassched.shop.inputs.variability import Variability

_HOUR = 3600


@dataclass(eq=False)
class Returning:
    """A stopped machine, and the readings of its working clock from which it can take work in each run.

    A rerun gives it the late lots first, so those wait only for each other.
    """

    calendar: Calendar
    free: NDArray[np.float64]
    free_for_late: NDArray[np.float64]
    batches: int = 0  # how many it was offered


class Returns:
    """The week's stopped machines, of which none returns on a floor that has no breakdowns.

    The rest of a repair is exponential. Its mean is that of all repairs or, if that is longer, the time that
    the machine has been down, so that little is expected of one that is laid up.
    """

    def __init__(self, week: Week, floor: Variability, runs: int, rng: np.random.Generator) -> None:
        self._able: dict[str, list[tuple[Returning, float]]] = defaultdict(list)  # by product
        for machine in week.stopped if floor.hours_between_breakdowns < math.inf else ():
            back = rng.exponential(max(_HOUR * floor.repair_hours, machine.seconds_down), runs)
            returning = Returning(Calendar(week.calendars.down(machine.id, 0, week.reach)), back, back)
            for product, each in machine.job_times.items():
                self._able[product].append((returning, each))

    def helper(self, lot: Lot) -> tuple[Returning, float] | None:
        """The next in turn of those that may run the lot, with its job time.

        A lot that is kept to certain machines, or to a number of them, gets none.
        """
        able = self._able.get(lot.product)
        if not able or lot.machines is not None or lot.max_machines:
            return None
        machine, each = min(able, key=lambda it: it[0].batches)
        machine.batches += 1
        return machine, each

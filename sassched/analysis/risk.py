"""How sure each forecast is: each lot's chance of being late, and the quantiles of its finish."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

import numpy as np
from numpy.typing import NDArray

from sassched._settings import Settings
from sassched.analysis.lanes import Lane, lanes_of
from sassched.analysis.simulation import RUNS, simulated_finishes
from sassched.analysis.variability import as_set
from sassched.shop.build.week import Week
from sassched.shop.inputs.variability import Variability
from sassched.shop.plan.model import Plan

# What a figure counts as if the settings describe the floor and neither they nor history give that figure.
_UNSTATED = Variability(job_spread=0, time_error=0, hours_between_breakdowns=math.inf, repair_hours=2)


@dataclass(frozen=True, eq=False)
class Risk:
    """When one lot may finish. Times are seconds from the plan's start.

    The finishes do not depend on the lot's own due date, so one Risk answers for any date that is promised.
    """

    finishes: NDArray[np.int32]  # one for each simulated run, in ascending order

    def late_chance(self, due: int) -> float:
        """The chance that the lot finishes after `due`."""
        return (RUNS - int(np.searchsorted(self.finishes, due, "right"))) / RUNS

    def finish(self, share: float) -> int:
        """The time by which the lot is finished with a chance of at least `share`, such as 0.9."""
        return int(self.finishes[max(0, math.ceil(round(share * RUNS, 6)) - 1)])

    def safe_due(self, threshold: float) -> int:
        """The earliest due date whose chance of being missed is below `threshold`."""
        return int(self.finishes[RUNS - max(1, math.ceil(round(threshold * RUNS, 6)))])


def risks(week: Week, plan: Plan, settings: Settings, lanes: Sequence[Lane] = ()) -> Mapping[str, Risk]:
    """The Risk of each lot of the week that has a batch in the plan, by id.

    The same settings and seed give the same result. If the settings switch the simulation off, each lot
    finishes as planned. `lanes` are the plan's, if the caller has them already.
    """
    floor = _simulated(week.variability, settings)
    found = simulated_finishes(week, lanes or list(lanes_of(week, plan)), floor, settings.seed)
    for finishes in found.values():
        finishes.sort()
    return {lot_id: Risk(finishes) for lot_id, finishes in found.items()}


def _simulated(variability: Variability, settings: Settings) -> Variability:
    """The variability to simulate.

    Whoever sets the spread or the breakdowns describes the floor, and gets no assumed figure on top: only
    those that they set, and those that history gave.
    """
    if not settings.simulates:
        return _UNSTATED
    if settings.job_time_spread is not None or settings.hours_between_breakdowns is not None:
        assumed = asdict(Variability())
        learned = {name: value for name, value in asdict(variability).items() if value != assumed[name]}
        variability = replace(_UNSTATED, **learned)
    if settings.job_time_spread == 0:
        variability = replace(variability, time_error=0)
    return as_set(variability, settings)

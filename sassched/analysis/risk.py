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
# What lots that are not yet known do to the planned ones, as found with the closed-loop benchmark.
_RUSH_SHARE = 0.01  # of a machine's time: the rush work that no rerun can fit in without delaying a lot
_PUT_OFF_SHARE = 0.5  # of a lot's time to its finish: how far reruns may put it off to make room
_SLACK_SHARE = 0.75  # of its slack: the most that they take


@dataclass(frozen=True, eq=False)
class Risk:
    """When one lot may finish. Times are seconds from the plan's start.

    They are what reruns achieve if they try to keep the lot to its plan. So one Risk answers for any due date
    that might be promised.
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
    rush_share = 0 if _describes_floor(settings) else _RUSH_SHARE
    found = simulated_finishes(week, lanes or list(lanes_of(week, plan)), floor, rush_share, settings.seed)
    for finishes in found.values():
        finishes.sort()
    return {lot_id: Risk(finishes) for lot_id, finishes in found.items()}


def finish_p90(risk: Risk, due: int, settings: Settings) -> int:
    """The time by which a lot that is due then is finished with a chance of 90%.

    Reruns do not keep a lot with slack to its plan: they put it off for new lots, though not past `due`.
    """
    finish = risk.finish(0.9)
    if _describes_floor(settings):
        return finish
    return finish + round(min(_PUT_OFF_SHARE * finish, _SLACK_SHARE * max(0, due - finish)))


def _describes_floor(settings: Settings) -> bool:
    """Whether the settings say how the floor varies. If so, nothing is assumed on top of that."""
    return settings.job_time_spread is not None or settings.hours_between_breakdowns is not None


def _simulated(variability: Variability, settings: Settings) -> Variability:
    """Each figure to simulate: as it is set, or else as history gave it, or else as it is assumed."""
    if not settings.simulates:
        return _UNSTATED
    if _describes_floor(settings):
        assumed = asdict(Variability())
        learned = {name: value for name, value in asdict(variability).items() if value != assumed[name]}
        variability = replace(_UNSTATED, **learned)
    if settings.job_time_spread == 0:
        variability = replace(variability, time_error=0)
    return as_set(variability, settings)

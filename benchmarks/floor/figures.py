"""What a run is judged by: lateness and setups on the floor, and how well the plans warned of lateness."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import NamedTuple

from benchmarks.floor.clock import DAY, HOUR, instant
from benchmarks.floor.simulation import Floor
from sassched.shop.plan.model import Forecast, Plan

NOTICE = 8 * HOUR


class Chance(NamedTuple):
    """One plan's `late_chance` for one lot, and what came of the lot."""

    late_chance: float
    ended_late: bool
    at_notice: bool  # the plan was current `NOTICE` before the lot was due
    far_ahead: bool  # it was made more than a day before the lot was due


@dataclass(frozen=True)
class Figures:
    """The figures of one run. Those of several add up with `+`."""

    lots: int = 0
    weighted_hours_late: float = 0
    late_lots: int = 0
    setup_hours: float = 0
    plans: int = 0
    jobs_moved: int = 0
    warned: int = 0  # late or at risk in the plan that was current `NOTICE` before they were due
    warned_and_late: int = 0
    ever_warned: int = 0  # in any plan
    unseen_and_late: int = 0  # not in the plan that was current then, having come in after it
    chances: tuple[Chance, ...] = ()

    def __add__(self, other: "Figures") -> "Figures":
        return Figures(*(getattr(self, each.name) + getattr(other, each.name) for each in fields(self)))


def figures_of(floor: Floor, plans: Sequence[Plan] = ()) -> Figures:
    """The figures of a floor that has run to its end, under these plans if it followed any."""
    lots = {name: state.lot for name, state in floor.lots.items()}
    late = {
        name: over for name, lot in lots.items() if (over := (floor.lots[name].completed or 0) - lot.due) > 0
    }
    starts = [plan.planned_from for plan in plans]
    current = {name: bisect_right(starts, instant(lot.due - NOTICE)) - 1 for name, lot in lots.items()}
    forecasts = [
        (lot, number == current[lot.lot_id]) for number, it in enumerate(plans) for lot in it.forecasts
    ]
    warned = {lot.lot_id for lot, at_notice in forecasts if at_notice and _warns(lot)}
    return Figures(
        lots=len(lots),
        weighted_hours_late=sum(lots[name].weight * over for name, over in late.items()) / HOUR,
        late_lots=len(late),
        setup_hours=floor.setup_seconds / HOUR,
        plans=len(plans),
        jobs_moved=sum(plan.change.jobs_moved for plan in plans if plan.change),
        warned=len(warned),
        warned_and_late=len(warned & late.keys()),
        ever_warned=len({lot.lot_id for lot, _ in forecasts if _warns(lot)}),
        unseen_and_late=len(late.keys() - {lot.lot_id for lot, at_notice in forecasts if at_notice}),
        chances=tuple(
            Chance(
                lot.late_chance,
                lot.lot_id in late,
                number == current[lot.lot_id],
                plan.planned_from < instant(lots[lot.lot_id].due - DAY),
            )
            for number, plan in enumerate(plans)
            for lot in plan.forecasts
            if lot.late_chance is not None
        ),
    )


def _warns(forecast: Forecast) -> bool:
    return forecast.state == "late" or forecast.at_risk

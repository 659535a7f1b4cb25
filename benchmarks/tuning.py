"""What a planner's settings do to the demo's shop: its week from scratch, and the rerun after a breakdown."""

import argparse
from datetime import timedelta
from statistics import fmean
from typing import NamedTuple
from zoneinfo import ZoneInfo

from benchmarks.breakdowns import followed, planned
from benchmarks.output import counted, print_table
from benchmarks.weeks import MONDAY_MORNING
from sassched._settings import Settings
from sassched.shop.build.week import Week
from sassched.shop.inputs.sample import demo_snapshot
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.model import Plan
from sassched.shop.rerun.changes import change_from
from sassched.shop.rerun.freezing import OldPlan

DEMO = {"job_time_spread": 0.1, "hours_between_breakdowns": 150, "repair_hours": 2}
BREAKS_AFTER, REPAIR = timedelta(hours=4), timedelta(hours=8)
FIRST_PLAN_EFFORT = 3  # times that of a rerun

Turn = dict[str, float]  # settings that differ from their defaults
FOR_SETUPS: list[Turn] = [{}, {"setup_weight": 0.5}, {"setup_weight": 2}, {"setup_weight": 10}]
FOR_MOVES: list[Turn] = [
    {},
    {"move_cost_minutes": 15},
    {"move_cost_minutes": 60},
    {"reorder_cost_minutes": 120},
    {"freeze_minutes": 480},
]


class Figures(NamedTuple):
    setup_hours: float
    late_lots: float
    hours_late: float
    jobs_moved: float = 0
    batches_reordered: float = 0


class Shop:
    """One week of the demo's shop, and its plan under the default settings."""

    def __init__(self, number: int, iterations: int) -> None:
        self._number, self._iterations = number, iterations
        self._snapshot = demo_snapshot(MONDAY_MORNING, ZoneInfo("UTC"), number)
        self._first = self._planned({})

    def from_scratch(self, turn: Turn) -> Figures:
        return _figures((self._planned(turn) if turn else self._first)[1])

    def after_a_breakdown(self, turn: Turn) -> Figures:
        first = self._first[1]
        week, rerun = planned(
            self._broken(),
            self._settings(turn, self._iterations),
            OldPlan(first.assignments, self._snapshot.downtime),
        )
        change = change_from(1, first, week, rerun)
        return _figures(rerun, change.jobs_moved, change.batches_reordered)

    def _planned(self, turn: Turn) -> tuple[Week, Plan]:
        return planned(self._snapshot, self._settings(turn, FIRST_PLAN_EFFORT * self._iterations))

    def _settings(self, turn: Turn, iterations: int) -> Settings:
        return Settings(timezone="UTC", threads=1).changed("--{}", iterations=iterations, **DEMO, **turn)

    def _broken(self) -> Snapshot:
        """The inputs once the floor has followed the plan for a while and a saw stops, another each week."""
        broken = followed(self._snapshot, *self._first, self._snapshot.now + BREAKS_AFTER)
        row = broken.machine.index[self._number % len(broken.machine)]
        broken.machine.loc[row, "status"] = "down"
        broken.machine.loc[row, "down_until"] = broken.now + REPAIR
        return broken


def _figures(plan: Plan, moved: int = 0, reordered: int = 0) -> Figures:
    late = len(plan.lots("late"))
    return Figures(plan.setup_seconds / 3600, late, plan.tardiness_seconds / 3600, moved, reordered)


def name_of(turn: Turn) -> str:
    return ", ".join(f"{name} = {value}" for name, value in turn.items()) or "The defaults"


def _row(turn: Turn, weeks: list[Figures]) -> list[str]:
    return [name_of(turn), *(f"{fmean(column):.1f}" for column in zip(*weeks, strict=True))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--weeks", type=int, default=6)
    parser.add_argument("--iterations", type=int, default=1_000_000, help="moves of a rerun")
    given = parser.parse_args()
    if min(given.weeks, given.iterations) < 1:
        parser.error("--weeks and --iterations must be 1 or more")
    shops = list(counted((Shop(number, given.iterations) for number in range(given.weeks)), given.weeks))
    headings = ["Setting", "Setups, h", "Late lots", "Hours late", "Jobs moved", "Batches reordered"]
    print("The week, from scratch:")
    print_table(headings[:4], [_row(t, [shop.from_scratch(t) for shop in shops])[:4] for t in FOR_SETUPS])
    print("After a breakdown:")
    print_table(headings, [_row(t, [shop.after_a_breakdown(t) for shop in shops]) for t in FOR_MOVES])


if __name__ == "__main__":
    main()

"""The policy of a plant that runs sassched: plan when something happens, and follow the plan."""

from collections import deque
from collections.abc import Callable, Sequence

from benchmarks.floor.planners import Planner
from benchmarks.floor.simulation import Floor, LotState, Machine, News, Setup
from benchmarks.floor.watching import Watcher
from sassched.shop.build.week import Week
from sassched.shop.plan.model import Plan

PlanHook = Callable[[Week, Plan], object]


class Following:
    """Each machine works through its batches in the current plan, in order and as fast as it can.

    Plans are made at night, and at each breakdown, repair and rush lot; with `every_lot`, at each new lot.
    A `watcher` is asked at each new lot and each look whether to make one more.
    `plans` keeps them all, and `on_plan` is called with each.
    """

    def __init__(
        self,
        planner: Planner,
        *,
        every_lot: bool = False,
        watcher: Watcher | None = None,
        on_plan: PlanHook | None = None,
    ) -> None:
        self.planner, self.watcher, self.on_plan = planner, watcher, on_plan
        self.reasons = {"breakdown", "repair", "rush lot", *(["lot"] if every_lot else [])}
        self.plans: list[Plan] = []
        self.batches: dict[str, deque[tuple[LotState, int]]] = {}

    def hear(self, floor: Floor, news: Sequence[News]) -> None:
        if "night" in news:
            self._replan(floor, "nightly")
        elif self.reasons.intersection(news):
            self._replan(floor, "breakdown")
        elif (
            self.watcher
            and {"lot", "look"} & {*news}
            and (trigger := self.watcher.trigger(floor, self.plans[-1]))
        ):
            self._replan(floor, trigger)

    def choose(self, floor: Floor, machine: Machine) -> tuple[LotState, int] | None:
        batches = self.batches[machine.id]
        return batches[0] if batches else None

    def took(self, machine: Machine, jobs: int) -> None:
        batches = self.batches[machine.id]
        state, left = batches.popleft()
        if left > jobs:
            batches.appendleft((state, left - jobs))

    def _replan(self, floor: Floor, trigger: str) -> None:
        week, plan = self.planner(floor, trigger)
        self.plans.append(plan)
        if self.watcher:
            self.watcher.note_run(floor, trigger)
        if self.on_plan:
            self.on_plan(week, plan)
        self.batches = {machine.id: deque() for machine in floor.machines}
        for batch in plan.assignments:
            if not batch.running:
                self.batches[batch.machine_id].append((floor.lots[batch.lot_id], batch.quantity))
        for machine in floor.machines:
            floor.stop_after_this_job(machine)
            first = self.choose(floor, machine)
            if isinstance(machine.doing, Setup) and first and first[0].lot.product != machine.doing.product:
                floor.abandon(machine)

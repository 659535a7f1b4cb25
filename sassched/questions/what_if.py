"""What a change would do: the week is searched with and without it, and the two plans are compared fairly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from sassched._settings import Settings
from sassched.problem.objective import Previous
from sassched.problem.schedule import sequences_of
from sassched.questions.overtime import with_overtime
from sassched.questions.present import Present, Show, fitted
from sassched.questions.scenario import Scenario, suppose, without_running_jobs
from sassched.runs import searching
from sassched.shop.build.calendars import Window
from sassched.shop.build.week import Week
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.making import make_plan, rank_plan
from sassched.shop.plan.model import Change, Plan
from sassched.shop.rerun.changes import change_from
from sassched.shop.rerun.freezing import OldPlan, continued
from sassched.solver import Result
from sassched.solver.spread import Request

Effect = Literal["better", "worse", "none"]


@dataclass(frozen=True)
class WhatIf:
    changes: Sequence[str]
    notes: Sequence[str]
    baseline: Plan
    changed: Plan
    difference: Change
    iterations: int  # of each search, on each thread
    effect: Effect


@dataclass(frozen=True)
class _Side:
    week: Week
    request: Request
    unfrozen: Week  # the other side's plan is tried here, as that side may have frozen other jobs


def what_if(present: Present, scenario: Scenario, show: Show = lambda _: None) -> WhatIf:
    settings = present.search_settings(2 if present.old else 3)
    without = _side(present.snapshot, settings, present.old, {})
    supposed = suppose(present, without.unfrozen, scenario)
    with_it = _side(supposed.snapshot, settings, present.old, supposed.overtime)
    sides, notes = [without, with_it], supposed.notes
    if present.old is None:
        # Two searches from scratch would differ in every lot. Both start from one plan instead.
        first = sequences_of(_search(without.request, "Making a first plan", show).schedule)
        start = Previous(first, 60 * settings.move_cost_minutes, 60 * settings.reorder_cost_minutes)
        sides = [replace(side, request=replace(side.request, previous=start)) for side in sides]
    baseline, changed = (
        searching.plan_of(side.week, _search(side.request, label, show).schedule)
        for side, label in zip(sides, ("Searching the baseline", "Searching with the change"), strict=True)
    )
    baseline, changed = _cross_tried(without.unfrozen, baseline, with_it.unfrozen, changed)

    before, after = rank_plan(without.unfrozen, baseline), rank_plan(with_it.unfrozen, changed)
    if scenario.down and after < before:
        # A breakdown frees the running job. Giving that job up takes no breakdown, so it is no gain of one.
        freed = without_running_jobs(present.snapshot, list(scenario.down))
        tried = _tried_in(searching.prepare(freed, settings, None, "manual")[0], changed)
        if rank_plan(without.unfrozen, tried) < before:
            baseline, before = tried, rank_plan(without.unfrozen, tried)
            notes.append("It pays to restart a running job even with no breakdown, so the baseline does too.")

    planned = {lot.lot_id for lot in changed.forecasts}
    notes += [
        f"With the change, {lot_id} is not in the plan: it is on hold, has no jobs left, "
        f"or is due after the horizon of {settings.horizon_days} days."
        for lot_id in supposed.lot_ids
        if lot_id not in planned
    ]
    if len(baseline.lots("unplanned")) != len(changed.lots("unplanned")):
        notes.append("An unplanned lot has no finish, so it is not in the tardiness.")
    difference = change_from(0, baseline, with_it.unfrozen, changed)
    effect: Effect = "better" if after < before else "worse" if after > before else "none"
    return WhatIf(supposed.changes, notes, baseline, changed, difference, settings.iterations or 0, effect)


def _side(
    snapshot: Snapshot, settings: Settings, old: OldPlan | None, overtime: Mapping[str, Sequence[Window]]
) -> _Side:
    week, request = searching.prepare(snapshot, settings, old, "manual")
    unfrozen = searching.prepare(snapshot, settings, None, "manual")[0] if old else week
    if overtime:
        unfrozen = with_overtime(unfrozen, overtime)
        week = continued(unfrozen, snapshot, old, settings.freeze_minutes) if old else unfrozen
        previous = request.previous and replace(request.previous, sequences=week.carried or {})
        request = Request(week.problem, request.options, previous)
    return _Side(week, request, unfrozen)


def _search(request: Request, label: str, show: Show) -> Result:
    return request.run(lambda at: show(f"{label}: {at.fraction:.0%}"))


def _cross_tried(without: Week, baseline: Plan, with_it: Week, changed: Plan) -> tuple[Plan, Plan]:
    """Each side takes the other's plan while that is better, so neither keeps the luck of its own search.

    On a tie the changed side takes the baseline's plan: what the change does not call for does not move.
    """
    while True:
        changed = min(_tried_in(with_it, baseline), changed, key=lambda plan: rank_plan(with_it, plan))
        tried = _tried_in(without, changed)
        if rank_plan(without, tried) >= rank_plan(without, baseline):
            return baseline, changed
        baseline = tried


def _tried_in(week: Week, plan: Plan) -> Plan:
    sequences: dict[str, list[tuple[str, int]]] = {}
    for batch in plan.assignments:
        if not batch.running:
            sequences.setdefault(batch.machine_id, []).append((batch.lot_id, batch.quantity))
    return make_plan(week, fitted(week.problem, sequences))

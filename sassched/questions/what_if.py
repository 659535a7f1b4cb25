"""What a change would do: the week is searched with and without it, and the two plans are compared fairly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from sassched._settings import Settings
from sassched.analysis.appraisal import appraised
from sassched.problem.schedule import order_of, sequences_of
from sassched.questions.present import Present, Show, batches_of, fitted, order_in
from sassched.questions.scenario import Scenario, suppose, without_running_jobs
from sassched.runs import searching
from sassched.shop.build.week import Week
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan.making import make_plan, rank_plan
from sassched.shop.plan.model import Change, Plan
from sassched.shop.rerun.changes import change_from
from sassched.shop.rerun.freezing import OldPlan, continued
from sassched.shop.rerun.under_way import with_lots_under_way
from sassched.solver import Result
from sassched.solver.spread import Request

Effect = Literal["better", "worse", "none"]
_LEAST_GAIN = 60  # of expected cost, in weighted seconds, for which the changed side shows another plan


@dataclass(frozen=True)
class WhatIf:
    changes: Sequence[str]
    notes: Sequence[str]
    baseline: Plan
    changed: Plan
    difference: Change
    iterations: int  # of each search, on each thread
    effect: Effect  # by a run's objective, if lateness or the lots at risk differ


@dataclass(frozen=True)
class _Side:
    week: Week
    request: Request
    unfrozen: Week  # the other side's plan is tried here, as that side may have frozen other jobs


def what_if(present: Present, scenario: Scenario, show: Show = lambda _: None) -> WhatIf:
    settings = present.search_settings(2 if present.old else 3)

    def unfrozen(snapshot: Snapshot, setup_crew: int | None = settings.setup_crew) -> Week:
        early = present.old.planned_early if present.old else {}
        crewed = settings.model_copy(update={"setup_crew": setup_crew})
        week = searching.prepare(snapshot, crewed, None, "manual", early)[0]
        return with_lots_under_way(week, snapshot, present.old.assignments) if present.old else week

    without = _side(unfrozen(present.snapshot), present.snapshot, settings, present.old)
    supposed = suppose(present, without.unfrozen, scenario)
    week = unfrozen(supposed.snapshot, supposed.setup_crew)
    with_it = _side(_priced_like(without.unfrozen, week), supposed.snapshot, settings, present.old)
    sides, notes = [without, with_it], supposed.notes
    if present.old is None:
        # Two searches from scratch would differ in every lot. Both start from one plan instead.
        first = _search(without.request, "Making a first plan", show).schedule
        starts = [
            searching.previous_of(side.week.problem, sequences_of(first), settings, "manual", order_of(first))
            for side in sides
        ]
        sides = [
            replace(side, request=replace(side.request, previous=start))
            for side, start in zip(sides, starts, strict=True)
        ]
    baseline, changed = (
        searching.plan_of(side.week, _search(side.request, label, show).schedule)
        for side, label in zip(sides, ("Searching the baseline", "Searching with the change"), strict=True)
    )
    baseline, changed = _cross_tried(without.unfrozen, baseline, with_it.unfrozen, changed)

    before, after = rank_plan(without.unfrozen, baseline), rank_plan(with_it.unfrozen, changed)
    if scenario.down and after < before:
        # A breakdown frees the running job. Giving that job up takes no breakdown, so it is no gain of one.
        freed = without_running_jobs(present.snapshot, list(scenario.down))
        tried = _tried_in(unfrozen(freed), changed)
        if rank_plan(without.unfrozen, tried) < before:
            baseline, before = tried, rank_plan(without.unfrozen, tried)
            notes.append("It pays to restart a running job even with no breakdown, so the baseline does too.")

    baseline, changed = (
        appraised(without.unfrozen, baseline, settings),
        _unless_needless(with_it.unfrozen, baseline, changed, settings),
    )
    after = rank_plan(with_it.unfrozen, changed)
    planned = {lot.lot_id for lot in changed.forecasts}
    notes += [
        f"With the change, {lot_id} is not in the plan: it is on hold, has no jobs left, "
        f"or is due after the horizon of {settings.horizon_days} days and can wait."
        for lot_id in supposed.lot_ids
        if lot_id not in planned
    ]
    if len(baseline.lots("unplanned")) != len(changed.lots("unplanned")):
        notes.append("An unplanned lot has no finish, so it is not in the tardiness.")
    difference = change_from(0, baseline, with_it.unfrozen, changed)
    effect = _direction(before, after)
    if (
        _lateness(baseline) == _lateness(changed)
        and _direction((troubled(baseline),), (troubled(changed),)) != effect
    ):
        effect = "none"  # the cost differs only by setups, or by slack that no lot is short of
    return WhatIf(supposed.changes, notes, baseline, changed, difference, settings.iterations or 0, effect)


def troubled(plan: Plan) -> int:
    """How many of the plan's lots are late or at risk."""
    return sum(lot.state == "late" or lot.at_risk for lot in plan.forecasts)


def _lateness(plan: Plan) -> tuple[int, float]:
    return len(plan.lots("unplanned")), round(plan.weighted_tardiness_seconds, 6)


def _direction(before: tuple[float, ...], after: tuple[float, ...]) -> Effect:
    return "better" if after < before else "worse" if after > before else "none"


def _side(unfrozen: Week, snapshot: Snapshot, settings: Settings, old: OldPlan | None) -> _Side:
    options = searching.search_options(settings)
    if old is None:
        return _Side(unfrozen, Request(unfrozen.problem, options), unfrozen)
    week = continued(unfrozen, snapshot, old, settings.freeze_minutes)
    previous = searching.previous_of(week.problem, week.carried or {}, settings, "manual", week.carried_order)
    return _Side(week, Request(week.problem, options, previous), unfrozen)


def _priced_like(baseline: Week, week: Week) -> Week:
    """Return `week` with the baseline's price on setups, and its margins for lots whose due date is the same.

    Both are derived from the whole week, so any change would shift them and the costs could not be compared.
    Each lot's due date in the problem is no earlier than its running jobs end, as in `fixed.lots_after`.
    """
    was, targets = {lot.id: lot for lot in baseline.lots}, dict(week.targets)
    for lot in week.lots:
        if lot.id in was and was[lot.id].due == lot.due and (lot.id in targets or lot.id in baseline.targets):
            targets[lot.id] = baseline.target(was[lot.id])._replace(weight=lot.weight)
    week = replace(week, targets=targets)
    aims = {lot.id: week.target(lot) for lot in week.lots}
    running = {job.lot: job.end for job in sorted(week.fixed, key=lambda job: job.end)}
    lots = [
        replace(lot, due=max(aim.due, running.get(lot.id, aim.due)), uncertainty=aim.uncertainty)
        for lot in week.problem.lots
        for aim in [aims[lot.id]]
    ]
    weight, overhead = baseline.problem.setup_weight, baseline.problem.batch_overhead
    problem = replace(week.problem, lots=lots, setup_weight=weight, batch_overhead=overhead)
    return replace(week, problem=problem)


def _unless_needless(week: Week, baseline: Plan, changed: Plan, settings: Settings) -> Plan:
    """Return the changed side's plan with its risks, or the baseline's if a planner would see no gain in it.

    Under expected tardiness nearly any change shifts the best plan a little.
    """
    kept = _tried_in(week, baseline)
    (unplanned, cost), (least_unplanned, least) = rank_plan(week, kept), rank_plan(week, changed)
    kept, changed = (appraised(week, plan, settings) for plan in (kept, changed))
    slight = bool(week.targets) and unplanned == least_unplanned and cost - least < _LEAST_GAIN
    if slight or (_lateness(kept) == _lateness(changed) and troubled(kept) <= troubled(changed)):
        return kept
    return changed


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
    return make_plan(week, fitted(week.problem, batches_of(plan), order_in(plan)))

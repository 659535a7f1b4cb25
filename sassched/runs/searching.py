"""From a plan's inputs to its search, and on to the plan. A run and a replay both come through here."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from sassched._settings import Settings
from sassched.analysis.appraisal import appraised
from sassched.analysis.variability import as_set
from sassched.problem import Problem, Schedule, Sequences, verify
from sassched.problem.objective import Previous
from sassched.problem.schedule import Order
from sassched.runs.run import Run
from sassched.shop.build.margins import fastest_job_times, with_margins
from sassched.shop.build.week import Week, build_week
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan import wording
from sassched.shop.plan.due_order import in_due_order
from sassched.shop.plan.making import make_plan, rank_plan
from sassched.shop.plan.model import Plan
from sassched.shop.rerun.freezing import OldPlan, continued
from sassched.solver import PaperParameters, Result
from sassched.solver.initial.starts import carried_forward
from sassched.solver.options import Options, checked_options
from sassched.solver.spread import Request


def prepare(
    snapshot: Snapshot,
    settings: Settings,
    old: OldPlan | None,
    trigger: str,
    early: Mapping[str, datetime] | None = None,
) -> tuple[Week, Request]:
    """The week and its search. Only what is stored with a plan may shape them: a replay needs it.

    A planner's question may name in `early` the later lots to plan, in place of the old plan's.
    """
    if early is None and old:
        early = old.planned_early
    week = build_week(
        snapshot,
        timezone=settings.zone,
        horizon_days=settings.horizon_days,
        planned_early=early,
        setup_crew=settings.setup_crew,
    )
    week = replace(week, variability=as_set(week.variability, settings))
    if settings.objective == "expected":
        week = with_margins(week, settings.setup_weight)
    if old is None:
        return week, Request(week.problem, search_options(settings))
    week = continued(week, snapshot, old, settings.freeze_minutes)
    previous = previous_of(week.problem, week.carried or {}, settings, trigger, week.carried_order)
    return week, Request(week.problem, search_options(settings), previous)


def previous_of(
    problem: Problem, sequences: Sequences, settings: Settings, trigger: str, order: Order = ()
) -> Previous:
    """The plan that a rerun starts from, with what the settings charge for departing from it."""
    seconds = 60 * (settings.nightly_cost_share if trigger == "nightly" else 1)
    move_cost, reorder_cost = seconds * settings.move_cost_minutes, seconds * settings.reorder_cost_minutes
    if settings.objective == "plain":
        return Previous(sequences, move_cost, reorder_cost, order=order)
    milliseconds = {lot: max(1, round(1000 * time)) for lot, time in fastest_job_times(problem).items()}
    return Previous(
        sequences, move_cost / 3_600_000, reorder_cost, work=milliseconds, neighbours_only=False, order=order
    )


def plan_to_publish(week: Week, schedule: Schedule, settings: Settings) -> Plan:
    """The plan with its causes and risks."""
    return appraised(week, plan_of(week, schedule), settings)


def plan_of(week: Week, schedule: Schedule) -> Plan:
    """The schedule's plan, or the old plan carried forward if that costs less.

    The search may accept a little lateness to save a reordering, and knows the shifts only up to `reach`.
    """
    schedules = [schedule]
    if week.carried is not None and week.problem.lots:
        schedules.append(_carried(week))
    if week.targets:
        dues = {lot.id: lot.due for lot in week.lots}
        verify(week.problem, schedule)
        schedules = [in_due_order(week.problem, each, lambda lot: dues[lot.id]) for each in schedules]
    return min((make_plan(week, each) for each in schedules), key=lambda plan: rank_plan(week, plan))


def carried_plan(week: Week) -> Plan:
    """The old plan, retimed: what comes of changing nothing. Jobs that it has no place for go last."""
    return make_plan(week, _carried(week))


def _carried(week: Week) -> Schedule:
    return carried_forward(week.problem, Previous(week.carried or {}, 0, 0, order=week.carried_order))


def search(run: Run, request: Request) -> Result:
    """Search on the cluster if the run has one, and else in this process."""
    if run.spread and request.problem.lots:
        return run.spread(run, request)
    return search_here(run, request)


def search_here(run: Run, request: Request) -> Result:
    return request.run(
        lambda at: run.show(f"Searching: {at.fraction:.0%}, cost {wording.duration(at.best)}"),
        stop=run.stop,
    )


def search_options(settings: Settings) -> Options:
    paper = None
    if settings.method in ("paper", "job-sa"):
        paper = PaperParameters(
            acceptance=settings.paper_acceptance,
            cooling=settings.paper_cooling,
            epoch=settings.paper_epoch,
            patience=settings.paper_patience,
            final_temperature=60 * settings.paper_final_temperature,  # the week is in seconds
        )
    return checked_options(
        settings.method, settings.seconds, settings.iterations, settings.seed, settings.threads, paper
    )

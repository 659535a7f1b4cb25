"""From a plan's inputs to its search, and on to the plan. A run and a replay both come through here."""

from dataclasses import replace

from sassched._settings import Settings
from sassched.analysis.appraisal import appraised
from sassched.problem import Schedule
from sassched.problem.objective import Previous
from sassched.runs.run import Run
from sassched.shop.build.week import Week, build_week
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.inputs.variability import as_set
from sassched.shop.plan import wording
from sassched.shop.plan.making import make_plan, rank_plan
from sassched.shop.plan.model import Plan
from sassched.shop.rerun.freezing import OldPlan, continued
from sassched.solver import PaperParameters, Result
from sassched.solver.initial.starts import carried_forward
from sassched.solver.options import Options, checked_options
from sassched.solver.spread import Request


def prepare(
    snapshot: Snapshot, settings: Settings, old: OldPlan | None, trigger: str
) -> tuple[Week, Request]:
    """The week and its search. Only what is stored with a plan may shape them: a replay needs it."""
    early = old.planned_early if old else {}
    week = build_week(
        snapshot, timezone=settings.zone, horizon_days=settings.horizon_days, planned_early=early
    )
    week = replace(week, variability=as_set(week.variability, settings))
    if old is None:
        return week, Request(week.problem, search_options(settings))
    week = continued(week, snapshot, old, settings.freeze_minutes)
    seconds = 60 * (settings.nightly_cost_share if trigger == "nightly" else 1)
    costs = seconds * settings.move_cost_minutes, seconds * settings.reorder_cost_minutes
    return week, Request(week.problem, search_options(settings), Previous(week.carried or {}, *costs))


def plan_to_publish(week: Week, schedule: Schedule, settings: Settings) -> Plan:
    """The plan with its causes and risks."""
    return appraised(week, plan_of(week, schedule), settings)


def plan_of(week: Week, schedule: Schedule) -> Plan:
    """The schedule's plan, or the old plan carried forward if that is less late.

    The search may accept a little lateness to save a reordering, and knows the shifts only up to `reach`.
    """
    plan = make_plan(week, schedule)
    if week.carried is None or not week.problem.lots:
        return plan
    return min(plan, carried_plan(week), key=lambda it: rank_plan(week, it))


def carried_plan(week: Week) -> Plan:
    """The old plan, retimed: what comes of changing nothing. Jobs that it has no place for go last."""
    return make_plan(week, carried_forward(week.problem, Previous(week.carried or {}, 0, 0)))


def search(run: Run, request: Request) -> Result:
    """Search on the cluster if the run has one, and else in this process."""
    if run.spread and request.problem.lots:
        return run.spread(run, request)
    return search_here(run, request)


def search_here(run: Run, request: Request) -> Result:
    return request.run(
        lambda at: run.show(f"Searching: {at.fraction:.0%}, weighted tardiness {wording.duration(at.best)}"),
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

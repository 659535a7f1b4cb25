"""The four steps of a run. Each may be repeated without harm."""

import logging
from dataclasses import dataclass, replace
from typing import Any

from sassched._threads import start_thread
from sassched.alerts.delivery import DeliveryReport, deliver
from sassched.alerts.incidents import clear_after_plan
from sassched.alerts.outbox import announce
from sassched.db import publishing
from sassched.db.lock import Lock
from sassched.db.plans import load_plan, load_table
from sassched.db.reading import read_snapshot
from sassched.runs import searching
from sassched.runs.run import Run
from sassched.shop.build.week import Week
from sassched.shop.inputs.snapshot import Snapshot
from sassched.shop.plan import wording
from sassched.shop.plan.model import Plan, StoredPlan
from sassched.shop.rerun.changes import change_from
from sassched.shop.rerun.freezing import OldPlan
from sassched.solver.methods import warm_up_ahead, warm_up_for
from sassched.solver.spread import Request

logger = logging.getLogger("sassched")


@dataclass(frozen=True)
class Inputs:
    """What `read` returns: the input tables and the current plan, if there is one."""

    snapshot: Snapshot
    current: StoredPlan | None
    old: OldPlan | None  # what the search starts from


@dataclass(frozen=True)
class Solved:
    """What `solve` returns: the week, its plan, and the record from which the search can be replayed."""

    week: Week
    plan: Plan
    search: dict[str, Any]


def read(run: Run, lock: Lock) -> Inputs:
    """Read the lots, the machines and their rules as they stand at one moment, and the current plan."""
    run.show("Reading the lots and machines")
    current, old = load_plan(run.engine), None
    if current and not run.from_scratch:
        downtime = load_table(run.engine, current.id, "downtime")
        old = OldPlan(current.plan.assignments, downtime, current.planned_early)
    snapshot = read_snapshot(run.engine, run.now, run.settings)
    # A fault that made this step repeat may have cost the lock: don't search in vain.
    with lock.transaction():
        logger.info("Read %d lots and %d machines.", len(snapshot.lot), len(snapshot.machine))
    return Inputs(snapshot, current, old)


def solve(run: Run, inputs: Inputs) -> Solved:
    """Apply the shop's rules, search for the best schedule and verify it."""
    run.show("Searching")
    week, request = searching.prepare(inputs.snapshot, run.settings, inputs.old, run.trigger)
    ready_for(request)
    result = searching.search(run, request)
    plan = searching.plan_to_publish(week, result.schedule, run.settings)
    if current := inputs.current:
        plan = replace(plan, change=change_from(current.id, current.plan, week, plan))
    logger.info("Searched for %.1f s. %s", result.seconds, " ".join(wording.summary(plan)))
    return Solved(week, plan, dict(result.record))


def publish(run: Run, lock: Lock, inputs: Inputs, solved: Solved) -> int:
    """Make the plan current and write its alerts, in one transaction."""
    run.show("Publishing the plan")
    plan_id = publishing.publish(
        lock,
        solved.plan,
        snapshot=inputs.snapshot,
        old=inputs.old,
        trigger=run.trigger,
        seed=run.settings.seed,
        settings=run.settings.record(),
        search=solved.search,
        run_id=run.id,
        announce=lambda connection, plan_id: announce(
            connection,
            solved.plan,
            run.settings,
            plan_id=plan_id,
            run_id=run.id,
            trigger=run.trigger,
            snapshot=inputs.snapshot,
        ),
    )
    logger.info("Published plan %d.", plan_id)
    return plan_id


def alert(run: Run) -> DeliveryReport:
    """Send the alerts that are waiting, from this run and from earlier ones."""
    run.show("Sending alerts")
    clear_after_plan(run.engine, run.settings)
    report = deliver(run.engine, run.settings.destinations)
    logger.info("Alerts: %d sent, %d waiting, %d logged.", report.sent, report.pending, report.logged)
    return report


def warm_up(method: str, rules: bool = False, coupled: bool = False) -> None:
    """`warm_up_ahead` on a thread of its own, as the compiler would swallow a Ctrl-C."""
    start_thread("compile", warm_up_ahead, method, rules, coupled).result()


def ready_for(request: Request) -> None:
    """Refuse a shop that its method cannot plan, or else compile what `warm_up` has not."""
    start_thread("compile", warm_up_for, request.options.method, request.problem).result()

"""The flows `replan`, `nightly` and `breakdown`.

Stored deployments name them by this module's path, so it must keep its name.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from datetime import datetime
from typing import cast
from uuid import UUID, uuid4

from prefect import flow
from prefect.context import FlowRunContext
from prefect.states import Cancelled

from sassched._settings import load_settings
from sassched.alerts.delivery import check_urls
from sassched.flows._artifacts import leave_artifacts
from sassched.flows._plant import names_of, require_own_run
from sassched.flows._tasks import as_tasks, send_log_to_prefect
from sassched.runs import replanning
from sassched.runs.database import current_database
from sassched.runs.extras import require_extras
from sassched.runs.retries import retrying
from sassched.runs.run import Outcome, Run, Skipped
from sassched.runs.start_time import start_time
from sassched.service.planning import replan_after_any_hold, replan_and_report
from sassched.service.triggers import RERUNS, as_nightly, as_rerun


@dataclass
class Handover:
    """How a caller in this process gives a flow its database and settings, and learns what came of it.

    They cannot be parameters, which Prefect stores in clear.
    """

    run: Run
    ending: Outcome | Exception | None = None


_handover: ContextVar[Handover | None] = ContextVar("sassched_handover", default=None)


@flow(name="replan", persist_result=False)
def replan(
    now: datetime | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    method: str | None = None,
    from_scratch: bool = False,
) -> int | None:
    """Plan the week's lots, publish the plan, alert on late lots, and return the plan's id.

    The database and the alert destinations come from sassched's settings where the flow runs.

    Args:
        now: The moment to plan from; plant time if it has no zone. By default, the present.
        seconds: How long to search.
        iterations: How many moves to try on each thread. Without `seconds`, the plan can be repeated.
        seed: The seed of the search.
        threads: How many threads search.
        method: tuned, or one of the paper's: paper, job-sa or descent.
        from_scratch: Ignore the current plan, so that any job may move.
    """

    def as_asked(run: Run) -> Run:
        settings = run.settings.changed(
            "The parameter {}",
            seconds=seconds,
            iterations=iterations,
            seed=seed,
            threads=threads,
            method=method,
        )
        start = start_time(now, settings.zone, "The parameter now")
        return replace(run, settings=settings, now=start, from_scratch=from_scratch)

    return _plan("manual", as_asked)


@flow(name="nightly", persist_result=False)
def nightly() -> int | None:
    """Make the nightly plan and return its id, or nothing if this date has one, or in a hold or pause."""
    return _plan("nightly", as_nightly)


@flow(name="breakdown", persist_result=False)
def breakdown() -> int | None:
    """Repair the plan with a short search, and return the new plan's id, or nothing in a hold or pause."""
    return _plan("breakdown", as_rerun)


@contextmanager
def handed_over(run: Run) -> Iterator[Handover]:
    """Within this, a flow starts from `run` and does not load the settings or open a database."""
    handover = Handover(run)
    token = _handover.set(handover)
    try:
        yield handover
    finally:
        _handover.reset(token)


def _plan(trigger: str, configure: Callable[[Run], Run]) -> int | None:
    """Plan inside the current flow run. Return the plan's id, or None if the run is skipped.

    `configure` takes the run as handed over or loaded, and returns it with the flow's own settings.
    """
    send_log_to_prefect()
    with ExitStack() as stack:
        handover = _handover.get() or Handover(_run_from_settings(trigger, stack))
        try:
            run = replace(handover.run, id=_run_id())
            with replanning.failure_reported(run):
                run = _with_cluster(configure(run))
            plan = replan_after_any_hold if _is_on_a_worker() else replan_and_report
            handover.ending = outcome = plan(run, as_tasks())
        except Exception as error:
            handover.ending = error
            if not isinstance(error, Skipped):
                raise
            called_off = handover.run.stop and handover.run.stop.is_set()
            # A state that a flow returns becomes its run's. The caller that stopped it reads `ending`.
            return cast("None", Cancelled(message=str(error))) if called_off else None
    leave_artifacts(outcome, run.settings)
    return outcome.plan_id


def _is_on_a_worker() -> bool:
    """Whether this is a deployment's run outside `serve`, which nothing would start again after a hold."""
    context = FlowRunContext.get()
    return bool(_handover.get() is None and context and context.flow_run and context.flow_run.deployment_id)


def _run_from_settings(trigger: str, stack: ExitStack) -> Run:
    """Load the settings and open their database, which `stack` closes. Alert if it cannot be opened."""
    settings = load_settings()
    check_urls(settings)
    context = FlowRunContext.get()
    try:
        require_own_run(context.flow_run.tags if context and context.flow_run else [], names_of(settings))
        engine = retrying(lambda: stack.enter_context(current_database(settings)))
    except Exception as error:
        replanning.alert_on_failure(error, None, settings, trigger, _run_id())
        raise
    return Run(engine, settings, trigger=trigger)


def _with_cluster(run: Run) -> Run:
    """Return the run, set to search on the Dask cluster if one is configured.

    A short rerun stays on this machine: its search is too short to gain, and must not wait for a cluster.
    """
    if not run.settings.dask_address or run.trigger in RERUNS:
        return run
    require_extras(run.settings)
    from sassched.cluster.searching import search_on_cluster

    return replace(run, spread=search_on_cluster)


def _run_id() -> UUID:
    """The flow run's id, to store with the plan. A retry from the UI is a new run, with an id of its own."""
    context = FlowRunContext.get()
    if context and context.flow_run and context.flow_run.run_count <= 1:
        return context.flow_run.id
    return uuid4()

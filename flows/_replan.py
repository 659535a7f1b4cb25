"""The flow `replan`."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from datetime import datetime

from prefect import flow
from prefect.context import FlowRunContext

from sassched._settings import load_settings
from sassched.alerts.delivery import check_urls
from sassched.flows._artifacts import leave_artifacts
from sassched.flows._tasks import as_tasks, send_log_to_prefect
from sassched.runs import replanning
from sassched.runs.database import current_database
from sassched.runs.extras import require_extras
from sassched.runs.retries import retrying
from sassched.runs.run import Outcome, Run
from sassched.runs.start_time import start_time


@dataclass
class Handover:
    """How a caller in this process gives the flow a prepared run: Prefect stores parameters in clear."""

    run: Run
    outcome: Outcome | None = None


_handover: ContextVar[Handover | None] = ContextVar("sassched_handover", default=None)


@flow(name="replan", persist_result=False)
def replan(
    now: datetime | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    method: str | None = None,
) -> int:
    """Plan the week's lots, publish the plan, alert on late lots, and return the plan's id.

    The database and the alert destinations come from sassched's settings where the flow runs.

    Args:
        now: The moment to plan from; plant time if it has no zone. By default, the present.
        seconds: How long to search.
        iterations: How many moves to try on each thread. Without `seconds`, the plan can be repeated.
        seed: The seed of the search.
        threads: How many threads search.
        method: tuned, or one of the paper's: paper, job-sa or descent.
    """
    send_log_to_prefect()
    with ExitStack() as stack:
        if (handover := _handover.get()) is None:
            settings = load_settings().changed(
                "The parameter {}",
                seconds=seconds,
                iterations=iterations,
                seed=seed,
                threads=threads,
                method=method,
            )
            start = start_time(now, settings.zone, "The parameter now")
            check_urls(settings.destinations)
            engine = retrying(lambda: stack.enter_context(current_database(settings)))
            handover = Handover(Run(engine, settings, start))
        run = _with_cluster(_named_after_flow_run(handover.run))
        handover.outcome = replanning.replan(run, as_tasks())
    leave_artifacts(handover.outcome, handover.run.settings.zone)
    return handover.outcome.plan_id


@contextmanager
def handed_over(run: Run) -> Iterator[Handover]:
    """Within this, a flow works on `run` and does not load the settings or open a database."""
    handover = Handover(run)
    token = _handover.set(handover)
    try:
        yield handover
    finally:
        _handover.reset(token)


def _with_cluster(run: Run) -> Run:
    if not run.settings.dask_address:
        return run
    require_extras(run.settings)
    from sassched.flows._spreading import search_on_cluster

    return replace(run, spread=search_on_cluster)


def _named_after_flow_run(run: Run) -> Run:
    """Store the flow run's id with the plan. A retry from the UI is a new run, and keeps an id of its own."""
    context = FlowRunContext.get()
    if context and context.flow_run and context.flow_run.run_count <= 1:
        return replace(run, id=context.flow_run.id)
    return run

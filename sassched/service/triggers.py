"""What sets a nightly run and a rerun apart, with or without Prefect."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from sassched._settings import Settings
from sassched.db.watching import last_nightly, last_plans
from sassched.health import machine_states
from sassched.runs.run import Outcome, Run
from sassched.service import nights
from sassched.service.planning import replan_and_report

RERUNS = ("breakdown", "change", "drift")  # the triggers of the flow `breakdown`, with its short search


class Request(NamedTuple):
    """A run that another system has asked for. `plan` claims it in Prefect and carries it out."""

    trigger: str
    plan: Callable[[Run], Outcome]


def as_nightly(run: Run) -> Run:
    """Return `run` as a nightly run, which is skipped if this date has its nightly plan."""
    return replace(run, trigger="nightly", skip_reason=_reason_to_skip_nightly)


def as_rerun(run: Run) -> Run:
    """Return `run` as a rerun, which searches for `breakdown_seconds`. By default it is for a breakdown."""
    trigger = run.trigger if run.trigger in RERUNS else "breakdown"
    return replace(run, trigger=trigger, settings=with_short_search(run.settings))


def with_short_search(settings: Settings) -> Settings:
    return settings.changed(seconds=settings.breakdown_seconds, iterations=settings.iterations)


def plan_directly(run: Run) -> Outcome:
    """Carry out a nightly run or a rerun without Prefect, and return its outcome."""
    return replan_and_report(as_nightly(run) if run.trigger == "nightly" else as_rerun(run))


def reason_to_skip_rerun(run: Run) -> str | None:
    """Return why a rerun is not needed, if the current plan reflects the machines' states; else None."""
    found = machine_states.compare(run.engine, run.settings)
    if found.basis and not found.changes:
        return f"plan {found.basis.plan_id} reflects the machines' state."
    return None


def reason_to_skip_if_replaced(plan_id: int | None, run: Run) -> str | None:
    """Return why a rerun that was to replace the plan `plan_id` is not needed, if another has; else None."""
    current, _ = last_plans(run.engine)
    return None if current == plan_id else f"plan {current} has been published meanwhile."


def _reason_to_skip_nightly(run: Run) -> str | None:
    due = nights.is_due(run.settings.nightly_cron, run.settings.zone, *last_nightly(run.engine), early=True)
    return None if due else "the nightly plan has been made."

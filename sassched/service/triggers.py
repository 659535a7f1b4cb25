"""What sets a nightly run and a breakdown run apart, with or without Prefect."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from sassched._settings import Settings
from sassched.db.watching import last_nightly
from sassched.runs.run import Outcome, Run
from sassched.service import machine_states, nights
from sassched.service.planning import replan_and_report


class Request(NamedTuple):
    """A run that another system has asked for. `plan` claims it in Prefect and carries it out."""

    trigger: str
    plan: Callable[[Run], Outcome]


def as_nightly(run: Run) -> Run:
    """Return `run` as a nightly run, which is skipped if this date has its nightly plan."""
    return replace(run, trigger="nightly", skip_reason=_reason_to_skip_nightly)


def as_breakdown(run: Run) -> Run:
    """Return `run` as a breakdown run, which searches for `breakdown_seconds`."""
    return replace(run, trigger="breakdown", settings=with_short_search(run.settings))


def with_short_search(settings: Settings) -> Settings:
    return settings.changed(seconds=settings.breakdown_seconds, iterations=settings.iterations)


def plan_directly(run: Run) -> Outcome:
    """Carry out a nightly or a breakdown run without Prefect, and return its outcome."""
    return replan_and_report(as_nightly(run) if run.trigger == "nightly" else as_breakdown(run))


def reason_to_skip_rerun(run: Run) -> str | None:
    """Return why a rerun is not needed, if the current plan reflects the machines' states; else None."""
    found = machine_states.compare(run.engine, run.settings)
    if found.basis and not found.changes:
        return f"plan {found.basis.plan_id} reflects the machines' state."
    return None


def _reason_to_skip_nightly(run: Run) -> str | None:
    due = nights.is_due(run.settings.nightly_cron, run.settings.zone, *last_nightly(run.engine), early=True)
    return None if due else "the nightly plan has been made."

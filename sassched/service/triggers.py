"""What sets a nightly run and a breakdown run apart, with or without Prefect."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from sassched._settings import Settings
from sassched.db.watching import last_nightly
from sassched.runs import replanning
from sassched.runs.run import Outcome, Run
from sassched.service import floor, nights


class Request(NamedTuple):
    """A run that another system has asked for. `plan` takes it and carries it out."""

    trigger: str
    plan: Callable[[Run], Outcome]


def as_nightly(run: Run) -> Run:
    return replace(run, trigger="nightly", needless=_night_is_done)


def as_breakdown(run: Run) -> Run:
    return replace(run, trigger="breakdown", settings=with_short_search(run.settings))


def with_short_search(settings: Settings) -> Settings:
    return settings.changed(seconds=settings.breakdown_seconds, iterations=settings.iterations)


def plan_directly(run: Run) -> Outcome:
    """What the flow of a nightly or a breakdown run does."""
    return replanning.replan(as_nightly(run) if run.trigger == "nightly" else as_breakdown(run))


def plan_is_abreast(run: Run) -> str | None:
    """The `needless` of the watcher's runs."""
    found = floor.compare(run.engine, run.settings)
    if found.basis and not found.changes:
        return f"plan {found.basis.plan_id} reflects the machines' state."
    return None


def _night_is_done(run: Run) -> str | None:
    due = nights.is_due(run.settings.nightly_cron, run.settings.zone, *last_nightly(run.engine), early=True)
    return None if due else "the nightly plan has been made."

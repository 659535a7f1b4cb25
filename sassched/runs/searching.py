"""From a plan's inputs to its search. A run and a replay both come through here."""

from sassched._settings import Settings
from sassched.runs import wording
from sassched.runs.run import Run
from sassched.shop.snapshot import Snapshot
from sassched.shop.week import Week, build_week
from sassched.solver import PaperParameters, Result
from sassched.solver.options import Options, checked_options
from sassched.solver.spread import Request


def prepare(snapshot: Snapshot, settings: Settings) -> tuple[Week, Request]:
    """The week and its search. Only what is stored with a plan may shape them: a replay needs it."""
    week = build_week(snapshot, timezone=settings.zone, horizon_days=settings.horizon_days)
    return week, Request(week.problem, search_options(settings))


def search(run: Run, request: Request) -> Result:
    """Search on the cluster if the run has one, and else in this process."""
    if run.spread and request.problem.lots:
        return run.spread(run, request)
    return search_here(run, request)


def search_here(run: Run, request: Request) -> Result:
    return request.run(
        lambda at: run.show(f"Searching: {at.fraction:.0%}, weighted tardiness {wording.duration(at.best)}")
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

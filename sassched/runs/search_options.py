"""From the settings to the solver's options."""

from sassched._settings import Settings
from sassched.solver import PaperParameters
from sassched.solver.options import Options, checked_options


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

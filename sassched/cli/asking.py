"""What `what-if` and `quote` share: their flags, and reading the inputs and the current plan."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from sassched.cli.console import waiting
from sassched.cli.opening import chosen_database

if TYPE_CHECKING:
    from sassched.questions.present import Present

DEFAULT_SECONDS = 4.0
MOST_ROWS = 20

Now = Annotated[
    str | None,
    Option(metavar="TIMESTAMP", help="Plan from this ISO 8601 time; plant time if it has no zone."),
]
Seconds = Annotated[float | None, Option(metavar="S", help="About how long to search in all.  [default: 4]")]
Iterations = Annotated[int | None, Option(metavar="N", help="Moves to try on each thread in each search.")]
Seed = Annotated[int | None, Option(metavar="N", help="The seed of the searches.  [default: 0]")]
Demo = Annotated[bool, Option("--demo", help="Ask about the demo's shop instead.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object.")]


def read(
    now: str | None, seconds: float | None, iterations: int | None, seed: int | None, *, demo: bool
) -> "Present":
    from sassched._settings import load_settings
    from sassched.questions.present import read_present
    from sassched.runs.start_time import start_time

    if seconds is None and iterations is None:
        seconds = DEFAULT_SECONDS
    settings = load_settings().changed(seconds=seconds, iterations=iterations, seed=seed)
    start = start_time(now, settings.zone, "--now")
    if demo:
        settings = settings.changed(sources={})
    with chosen_database(settings, demo) as engine:
        return read_present(engine, settings, start)


def load_search() -> None:
    from sassched.runs import steps

    with waiting("Compiling or loading the search"):
        steps.warm_up("tuned")


def basis(present: "Present") -> str:
    """Return the sentences that say which plan and time an answer starts from."""
    from sassched.shop.plan import wording

    zone = present.settings.zone
    start = f"Starting from plan {present.current.id}" if present.current else "With no plan published yet"
    now = wording.moment(present.snapshot.now, zone)
    return f"{start}, at {now}; times are in {zone.key}. Nothing was published."

"""`sassched status`."""

from typing import Annotated

from typer import Option

from sassched.cli.console import out
from sassched.cli.notices import say_if_embedded


def status(demo: Annotated[bool, Option("--demo", help="Show the demo's plan instead.")] = False) -> None:
    """Print the current plan."""
    from sassched._settings import load_settings
    from sassched.cli import printing
    from sassched.db.plans import load_plan
    from sassched.runs import wording
    from sassched.runs.database import current_database, demo_database

    settings = load_settings()
    if not demo:
        say_if_embedded(settings)
    with demo_database(settings) if demo else current_database(settings) as engine:
        current = load_plan(engine)
    if current is None:
        out.print(f"No plan has been published yet. Run `sassched {'demo' if demo else 'replan'}`.")
        return
    published = wording.moment(current.published_at, settings.zone)
    printing.print_plan(
        f"Plan {current.id} ({current.trigger}), published {published}.", current.plan, settings.zone
    )
    printing.print_batches(current.plan, settings.zone)
    printing.print_findings(current.plan)

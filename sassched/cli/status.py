"""`sassched status`."""

from typing import Annotated

from typer import Exit, Option

from sassched.cli.console import out
from sassched.cli.notices import say_if_embedded


def status(
    demo: Annotated[bool, Option("--demo", help="Show the demo's plan instead.")] = False,
    check: Annotated[
        bool, Option("--check", help="Print one line, and exit 1 if the plan is stale.")
    ] = False,
) -> None:
    """Print the current plan."""
    from sassched._settings import load_settings
    from sassched.cli import printing
    from sassched.db.machines import down_machines, may_see_machines
    from sassched.db.plans import load_plan
    from sassched.runs import wording
    from sassched.runs.database import current_database, demo_database
    from sassched.service import health

    settings = load_settings()
    if not demo:
        say_if_embedded(settings)
    with demo_database(settings) if demo else current_database(settings) as engine:
        if check:
            well, line = health.check(engine, settings.stale_hours)
            out.print(line)
            raise Exit(0 if well else 1)
        current = load_plan(engine)
        down = down_machines(engine) if may_see_machines(engine) else []
    if current is None:
        out.print(f"No plan has been published yet. Run `sassched {'demo' if demo else 'replan'}`.")
    else:
        published = wording.moment(current.published_at, settings.zone)
        printing.print_plan(
            f"Plan {current.id} ({current.trigger}), published {published}.", current.plan, settings.zone
        )
        printing.print_batches(current.plan, settings.zone)
        printing.print_findings(current.plan)
    if down:
        out.print("\nMachines that are down now", style="bold")
    for machine_id, until, reason in down:
        back = f"until {wording.moment(until, settings.zone)}" if until else "with no return time"
        out.print(" ".join(f"{machine_id}, {back}{f': {reason}' if reason else ''}".split()))

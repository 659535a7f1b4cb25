"""`sassched replay`."""

from typing import Annotated

from typer import Argument, Exit, Option

from sassched._errors import InputError
from sassched.cli.console import out, waiting
from sassched.cli.notices import say_if_embedded

MOST_DIFFERENCES = 20


def replay(
    plan_id: Annotated[int, Argument(metavar="PLAN_ID", help="A plan_id from the view plan_history.")],
    demo: Annotated[bool, Option("--demo", help="Replay a plan of the demo instead.")] = False,
) -> None:
    """Rebuild a stored plan from its snapshot and say whether it matches. Nothing is published."""
    from sassched._settings import load_settings
    from sassched.db.plans import load_old_plan, load_plan, load_snapshot
    from sassched.runs.database import current_database, demo_database

    settings = load_settings()
    if not demo:
        say_if_embedded(settings)
    with demo_database(settings) if demo else current_database(settings) as engine:
        if (stored := load_plan(engine, plan_id)) is None:
            current = load_plan(engine)
            hint = f"The current plan is {current.id}." if current else "No plan has been published yet."
            raise InputError(f"There is no plan {plan_id}. {hint}")
        snapshot, old = load_snapshot(engine, plan_id), load_old_plan(engine, plan_id)
    with waiting(f"Replaying plan {plan_id}") as show:
        from sassched.runs import replaying, wording

        rebuilt = replaying.rebuild(stored, snapshot, old, show)
    differences = replaying.differences(stored.plan, rebuilt, settings.zone)
    if not differences:
        batches, lots = len(rebuilt.assignments), len(rebuilt.forecasts)
        out.print(f"Plan {plan_id} matches its replay (batches: {batches:,}, forecasts: {lots:,}).")
        return
    count = wording.count(len(differences), "difference")
    out.print(f"Plan {plan_id} does not match its replay: {count}.", style="bold")
    for line in differences[:MOST_DIFFERENCES]:
        out.print(f"  {line}")
    if len(differences) > MOST_DIFFERENCES:
        out.print(f"  And {len(differences) - MOST_DIFFERENCES:,} more.")
    before, after = (wording.duration(plan.weighted_tardiness_seconds) for plan in (stored.plan, rebuilt))
    out.print(f"Weighted tardiness: stored {before}, rebuilt {after}. Times are in {settings.timezone}.")
    out.print(replaying.likely_cause(stored))
    raise Exit(1)

"""`sassched replay`."""

from typing import Annotated

from typer import Argument, Exit, Option

from sassched.cli.console import out, waiting
from sassched.cli.opening import chosen_database, chosen_plan

MOST_DIFFERENCES = 20


def replay(
    plan_id: Annotated[int, Argument(metavar="PLAN_ID", help="A plan_id from the view plan_history.")],
    demo: Annotated[bool, Option("--demo", help="Replay a plan of the demo instead.")] = False,
) -> None:
    """Rebuild a stored plan from its snapshot and say whether it matches. Nothing is published."""
    from sassched._settings import load_settings
    from sassched.db.plans import load_old_plan, load_snapshot

    settings = load_settings()
    with chosen_database(settings, demo) as engine:
        stored = chosen_plan(engine, plan_id, demo)
        snapshot, old = load_snapshot(engine, plan_id), load_old_plan(engine, plan_id)
    with waiting(f"Replaying plan {plan_id}") as show:
        from sassched.runs import replaying
        from sassched.shop.plan import wording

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

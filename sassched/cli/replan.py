"""`sassched replan`."""

from contextlib import ExitStack
from typing import Annotated

from typer import Option

from sassched.cli.console import err, out
from sassched.cli.notices import say_if_embedded
from sassched.cli.opening import planning_database

MOST_ROWS = 50
MOST_CHANGES = 10


def replan(
    now: Annotated[
        str | None,
        Option(metavar="TIMESTAMP", help="Plan from this ISO 8601 time; plant time if it has no zone."),
    ] = None,
    seconds: Annotated[float | None, Option(metavar="S", help="How long to search.  [default: 60]")] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", help="Moves to try on each thread, for a plan that can be repeated.")
    ] = None,
    seed: Annotated[int | None, Option(metavar="N", help="The seed of the search.  [default: 0]")] = None,
    threads: Annotated[
        int | None, Option(metavar="N", help="Threads that search.  [default: all cores]")
    ] = None,
    method: Annotated[
        str | None, Option(metavar="NAME", help="tuned, paper, job-sa or descent.  [default: tuned]")
    ] = None,
    from_scratch: Annotated[
        bool, Option("--from-scratch", help="Ignore the current plan: freeze nothing, and move jobs freely.")
    ] = False,
    direct: Annotated[bool, Option("--direct", help="Run the same steps without Prefect.")] = False,
) -> None:
    """Plan the week, publish the plan and alert on late lots."""
    from sassched._settings import load_settings
    from sassched.alerts.delivery import check_urls
    from sassched.runs.extras import require_extras
    from sassched.runs.start_time import start_time

    settings = load_settings().changed(
        seconds=seconds, iterations=iterations, seed=seed, threads=threads, method=method
    )
    start = start_time(now, settings.zone, "--now")
    check_urls(settings)
    if not direct:
        require_extras(settings)
    elif settings.dask_address:
        err.print("Searching on this machine, as --direct does not use dask_address.")
    say_if_embedded(settings)

    with ExitStack() as stack:
        engine = planning_database(stack, settings, "manual")
        from sassched.cli import planning, printing
        from sassched.runs.run import Run
        from sassched.shop.plan import wording

        planning.print_warnings_as_they_come()
        plan = planning.plan_directly if direct else planning.plan_through_prefect
        outcome = plan(Run(engine, settings, start, from_scratch=from_scratch))
    printing.print_findings(outcome.plan, most=MOST_ROWS)
    printing.print_plan(f"Published plan {outcome.plan_id}.", outcome.plan, settings.zone, most=MOST_ROWS)
    if outcome.plan.change:
        printing.print_change(outcome.plan.change, most=MOST_CHANGES)
    delivery = outcome.delivery
    if delivery.sent or delivery.pending:
        out.print(f"\nAlerts: {wording.count(delivery.sent, 'message')} sent, {delivery.pending:,} waiting.")
    elif delivery.logged:
        out.print(
            "\nThe alert was logged and is kept in sassched.alert. Set SASSCHED_ALERT_URLS to send alerts."
        )

"""`sassched demo`."""

import os
import shlex
import shutil
import sys
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from sassched.cli.console import out, waiting

if TYPE_CHECKING:
    from sassched.runs.run import Outcome

SEARCH_SECONDS, RERUN_SECONDS = 4, 2
BROKEN_SAW, REPAIR_HOURS = "SAW-03", 24
MOST_LOTS = 10
MOST_CHANGES = 10


def demo() -> None:
    """Plan a sample week, break a saw and plan again, in a database of its own."""
    from sassched._settings import Settings, load_settings

    own = load_settings()
    settings = Settings(
        home=own.home,
        timezone=own.timezone,
        threads=own.threads,
        seconds=SEARCH_SECONDS,
        breakdown_seconds=RERUN_SECONDS,
        report_folder=own.home / "demo-reports",
        job_time_spread=0.1,
        hours_between_breakdowns=150,
        repair_hours=2,
    )
    with ExitStack() as stack:
        with waiting("Filling an embedded Postgres with a sample week of a dicing shop"):
            from sassched.cli import planning, printing
            from sassched.db.inputs import insert_snapshot
            from sassched.db.machines import set_down_status
            from sassched.runs.database import demo_database
            from sassched.runs.run import Run
            from sassched.shop.inputs.sample import demo_snapshot

            engine = stack.enter_context(demo_database(settings, fresh=True))
            snapshot = demo_snapshot(datetime.now(UTC), settings.zone)
            insert_snapshot(engine, snapshot)
        plan = stack.enter_context(planning.prefect_session(settings))
        first = plan(Run(engine, settings, snapshot.now))
        printing.print_findings(first.plan)
        heading = f"\nPublished plan {first.plan_id} of the sample week."
        printing.print_plan(heading, first.plan, settings.zone, most=MOST_LOTS, demo=True)
        _print_gain(first)

        out.print(
            f"\nNow {BROKEN_SAW} breaks down, and its repair will take {REPAIR_HOURS} hours.", style="bold"
        )
        set_down_status(engine, BROKEN_SAW, snapshot.now + timedelta(hours=REPAIR_HOURS))
        rerun = plan(Run(engine, settings, snapshot.now, "breakdown"))
        heading = f"\nPublished plan {rerun.plan_id}, after the breakdown."
        printing.print_plan(heading, rerun.plan, settings.zone, most=MOST_LOTS, demo=True)
        _print_rerun(first, rerun)
    out.print(f"\nThe demo's database is kept in {settings.home}.")
    if settings.report_folder and (report := settings.report_folder / "latest.html").exists():
        out.print("The report, as one file to open or send:")
        out.print(f"  {report}", soft_wrap=True)
    out.print("To see the plan on the board, run this and open the address that it prints:", style="bold")
    out.print(f"  {_command()} board --demo")


def _print_gain(outcome: "Outcome") -> None:
    from sassched.cli.printing import print_comparison
    from sassched.shop.plan.making import make_plan
    from sassched.solver.initial.dispatch import earliest_due_date

    dispatched = make_plan(outcome.week, earliest_due_date(outcome.week.problem))
    print_comparison(
        "Against dispatching by earliest due date to the machine that finishes first",
        {"Earliest due date": dispatched, "sassched": outcome.plan},
    )
    if before := dispatched.weighted_tardiness_seconds:
        gain = 1 - outcome.plan.weighted_tardiness_seconds / before
        out.print(f"Gain: {gain:.0%} less weighted tardiness.", style="bold")


def _print_rerun(first: "Outcome", rerun: "Outcome") -> None:
    from sassched.cli.printing import print_change, print_comparison
    from sassched.runs.searching import carried_plan

    if rerun.plan.change:
        print_change(rerun.plan.change, most=MOST_CHANGES)
    waited = carried_plan(rerun.week)
    print_comparison(
        "Against keeping the plan and waiting for the repair",
        {"Before the breakdown": first.plan, "Waiting": waited, "Replanned": rerun.plan},
    )
    if (harm := waited.weighted_tardiness_seconds - first.plan.weighted_tardiness_seconds) > 0:
        saved = waited.weighted_tardiness_seconds - rerun.plan.weighted_tardiness_seconds
        out.print(f"Replanning avoids {min(1, saved / harm):.0%} of the added tardiness.", style="bold")


def _command() -> str:
    """What to type to run this installation, which is not on the PATH after `make demo`."""
    script = Path(sys.executable).with_name("sassched")
    if not script.exists() or shutil.which("sassched") == str(script):
        return "sassched"
    return shlex.quote(os.path.relpath(script) if script.is_relative_to(Path.cwd()) else str(script))

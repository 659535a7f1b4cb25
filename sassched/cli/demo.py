"""`sassched demo`."""

import os
import shlex
import shutil
import sys
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from sassched.cli.console import out, waiting

if TYPE_CHECKING:
    from sassched.runs.run import Outcome

SEARCH_SECONDS = 5


def demo() -> None:
    """Plan a sample week, end to end, in a database of its own."""
    from sassched._settings import Settings, load_settings

    own = load_settings()
    settings = Settings(home=own.home, timezone=own.timezone, threads=own.threads, seconds=SEARCH_SECONDS)
    with ExitStack() as stack:
        with waiting("Filling an embedded Postgres with a sample week of a dicing shop"):
            from sassched.cli import planning, printing
            from sassched.db.inputs import insert_snapshot
            from sassched.runs.database import demo_database
            from sassched.runs.run import Run
            from sassched.shop.sample import demo_snapshot

            engine = stack.enter_context(demo_database(settings, fresh=True))
            snapshot = demo_snapshot(datetime.now(UTC), settings.zone)
            insert_snapshot(engine, snapshot)
        outcome = planning.plan_through_prefect(Run(engine, settings, snapshot.now))
    printing.print_findings(outcome.plan)
    printing.print_plan(
        f"\nPublished plan {outcome.plan_id} of the sample week.", outcome.plan, settings.zone
    )
    _print_gain(outcome)
    out.print(f"\nThe demo's database is kept in {settings.home}. To see every machine's batches:")
    out.print(f"  {_command()} status --demo")


def _print_gain(outcome: "Outcome") -> None:
    from sassched.cli.printing import print_comparison
    from sassched.shop.planning import make_plan
    from sassched.solver.dispatch import earliest_due_date

    dispatched = make_plan(outcome.week, earliest_due_date(outcome.week.problem))
    print_comparison(
        "Against dispatching by earliest due date to the machine that finishes first",
        {"Earliest due date": dispatched, "sassched": outcome.plan},
    )
    if before := dispatched.weighted_tardiness_seconds:
        gain = 1 - outcome.plan.weighted_tardiness_seconds / before
        out.print(f"Gain: {gain:.0%} less weighted tardiness.", style="bold")


def _command() -> str:
    """What to type to run this installation, which is not on the PATH after `make demo`."""
    script = Path(sys.executable).with_name("sassched")
    if not script.exists() or shutil.which("sassched") == str(script):
        return "sassched"
    return shlex.quote(os.path.relpath(script) if script.is_relative_to(Path.cwd()) else str(script))

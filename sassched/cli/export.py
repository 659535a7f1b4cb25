"""`sassched export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from sassched._errors import InputError, SasschedError
from sassched.cli.console import out
from sassched.cli.notices import say_if_embedded


def export(
    output: Annotated[Path, Option(metavar="FILE", help="The .csv or .xlsx file to write.")],
    plan: Annotated[
        int | None, Option(metavar="ID", help="A plan_id from plan_history; else the current plan.")
    ] = None,
    forecast: Annotated[bool, Option("--forecast", help="Write only the forecast: one row a lot.")] = False,
    demo: Annotated[bool, Option("--demo", help="Export a plan of the demo instead.")] = False,
) -> None:
    """Write the plan as CSV, or as a workbook with a dispatch list for each machine."""
    from sassched._atomic import check_writable
    from sassched._settings import load_settings
    from sassched.db.plans import load_plan
    from sassched.files.export import WRITERS
    from sassched.runs.database import current_database, demo_database

    if (write := WRITERS.get(output.suffix.lower())) is None:
        raise InputError(f"--output should end in {' or '.join(WRITERS)}, unlike {output}.")
    check_writable(output)
    settings = load_settings()
    if not demo:
        say_if_embedded(settings)
    with demo_database(settings) if demo else current_database(settings) as engine:
        if (stored := load_plan(engine, plan)) is None:
            if current := load_plan(engine):
                raise InputError(f"There is no plan {plan}. The current plan is {current.id}.")
            fault = SasschedError if plan is None else InputError
            raise fault(f"No plan has been published yet. Run `sassched {'demo' if demo else 'replan'}`.")
    write(output, stored, settings.zone, forecast)
    what = "the forecast of plan" if forecast else "plan"
    out.print(f"Wrote {what} {stored.id} to {output}. Times are in {settings.timezone}.")

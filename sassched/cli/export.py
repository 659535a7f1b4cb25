"""`sassched export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from sassched._errors import InputError
from sassched.cli.console import out
from sassched.cli.opening import chosen_database, chosen_plan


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
    from sassched.files.export import WRITERS

    if (write := WRITERS.get(output.suffix.lower())) is None:
        raise InputError(f"--output should end in {' or '.join(WRITERS)}, unlike {output}.")
    check_writable(output)
    settings = load_settings()
    with chosen_database(settings, demo) as engine:
        stored = chosen_plan(engine, plan, demo)
    write(output, stored, settings.zone, forecast)
    what = "the forecast of plan" if forecast else "plan"
    out.print(f"Wrote {what} {stored.id} to {output}. Times are in {settings.timezone}.")

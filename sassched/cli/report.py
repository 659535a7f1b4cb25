"""`sassched report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from sassched._errors import InputError
from sassched.cli.console import out
from sassched.cli.json_output import print_json
from sassched.cli.opening import chosen_database, chosen_plan


def report(
    output: Annotated[Path, Option(metavar="FILE", help="The .html file to write.")],
    plan: Annotated[
        int | None, Option(metavar="ID", help="A plan_id from plan_history; else the current plan.")
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print the path and headline figures as JSON.")] = False,
    demo: Annotated[bool, Option("--demo", help="Report on a plan of the demo instead.")] = False,
) -> None:
    """Write a plan as one HTML page that works offline: Gantt chart, late lots, load and changes."""
    from sassched._atomic import check_writable
    from sassched._settings import load_settings
    from sassched.db.history import history_up_to
    from sassched.report.page import plan_before, write_report

    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--output should end in .html, unlike {output}.")
    check_writable(output)
    settings = load_settings()
    with chosen_database(settings, demo) as engine:
        stored = chosen_plan(engine, plan, demo)
        history = history_up_to(engine, stored.id)
    write_report(output, stored, history, settings.zone)
    if as_json:
        before = plan_before(stored, history)
        figures = {"plan": history[-1]._asdict(), "previous_plan": before._asdict() if before else None}
        print_json({"path": output.absolute(), **figures}, settings.zone)
    else:
        out.print(f"Wrote the report of plan {stored.id} to {output}. Times are in {settings.timezone}.")

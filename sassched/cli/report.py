"""`sassched report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from sassched._errors import InputError, SasschedError
from sassched.cli.console import out
from sassched.cli.json_output import print_json
from sassched.cli.notices import say_if_embedded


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
    from sassched.db.plans import load_plan
    from sassched.report.history import history_up_to, stored_plan_ids
    from sassched.report.page import plan_before, write_report
    from sassched.runs.database import current_database, demo_database

    if output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--output should end in .html, unlike {output}.")
    check_writable(output)
    settings = load_settings()
    if not demo:
        say_if_embedded(settings)
    with demo_database(settings) if demo else current_database(settings) as engine:
        if (stored := load_plan(engine, plan)) is None:
            if plan_ids := stored_plan_ids(engine):
                raise InputError(f"There is no plan {plan}. The current plan is {max(plan_ids)}.")
            fault = SasschedError if plan is None else InputError
            raise fault(f"No plan has been published yet. Run `sassched {'demo' if demo else 'replan'}`.")
        history = history_up_to(engine, stored.id)
    write_report(output, stored, history, settings.zone)
    if as_json:
        before = plan_before(stored, history)
        figures = {"plan": history[-1]._asdict(), "previous_plan": before._asdict() if before else None}
        print_json({"path": output.absolute(), **figures}, settings.zone)
    else:
        out.print(f"Wrote the report of plan {stored.id} to {output}. Times are in {settings.timezone}.")

"""`sassched check`."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from sassched.cli.console import out
from sassched.cli.notices import say_if_embedded

if TYPE_CHECKING:
    from sassched._settings import Settings
    from sassched.runs.checking import Verdict


def check(
    now: Annotated[
        str | None,
        Option(metavar="TIMESTAMP", help="Check as of this ISO 8601 time; plant time if it has no zone."),
    ] = None,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """List all that is wrong or doubtful in the inputs, without planning."""
    from sassched._settings import load_settings
    from sassched.runs.checking import check_inputs
    from sassched.runs.database import current_database
    from sassched.runs.start_time import start_time

    settings = load_settings()
    start = start_time(now, settings.zone, "--now")
    say_if_embedded(settings)
    with current_database(settings) as engine:
        verdict = check_inputs(engine, settings, start)
    warnings = sum(found.severity == "warning" for found in verdict.findings)
    errors = len(verdict.failures) + len(verdict.findings) - warnings
    (_print_json if as_json else _print_text)(verdict, settings, errors, warnings)
    raise Exit(1 if verdict.unreadable else 2 if errors else 0)


def _print_json(verdict: "Verdict", settings: "Settings", errors: int, warnings: int) -> None:
    report = {
        "now": verdict.now.astimezone(settings.zone).isoformat(),
        "errors": errors,
        "warnings": warnings,
        "rows": verdict.rows,
        "failures": [str(failure) for failure in verdict.failures],
        "findings": [asdict(found) for found in verdict.findings],
        "job_times": [asdict(time) for time in verdict.learned_times],
        "variability": asdict(verdict.variability),
    }
    out.print(json.dumps(report, indent=2))


def _print_text(verdict: "Verdict", settings: "Settings", errors: int, warnings: int) -> None:
    from sassched.shop.plan.wording import count, finding, moment

    out.print(f"The inputs as of {moment(verdict.now, settings.zone)} ({settings.timezone})", style="bold")
    for name, rows in verdict.rows.items():
        origin = f"  from {settings.sources[name].place}" if name in settings.sources else ""
        number = "failed" if rows is None else count(rows, "row") + " " * (rows == 1)
        out.print(f"  {name:<12} {number:>14}{origin}".rstrip())
    if verdict.learned_times:
        seen = verdict.variability
        out.print(
            f"Learned: {count(len(verdict.learned_times), 'job time')}; jobs vary by {seen.job_spread:.0%}, "
            f"and the times may still be off by {seen.time_error:.0%}."
        )
    out.print("")
    for failure in verdict.failures:
        out.print(f"Error: {failure}", style="red")
    for found in sorted(verdict.findings, key=lambda found: found.severity):
        line = f"{found.severity.capitalize()}: {finding(found)}".replace("\n", "\\n")
        out.print(line, style="red" if found.severity == "error" else "yellow")
    totals = f"{count(errors, 'error')}, {count(warnings, 'warning')}."
    if verdict.failures:
        totals += " No plan can be made, and more may show once that is put right."
    elif errors:
        totals += " A plan can be made: each error costs only what depends on it."
    out.print(totals if errors or warnings else "Nothing is wrong or doubtful.", style="bold")

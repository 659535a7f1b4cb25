"""`sassched status`."""

from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from sassched._errors import InputError, SasschedError
from sassched.cli.console import err, out
from sassched.cli.opening import chosen_database

if TYPE_CHECKING:
    from sqlalchemy import Engine

    from sassched._settings import Settings
    from sassched.db.machines import DownMachine


def status(
    demo: Annotated[bool, Option("--demo", help="Show the demo's plan instead.")] = False,
    check: Annotated[
        bool, Option("--check", help="Print one line, and exit 1 if the plan is stale or something fails.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object, with the check's parts.")] = False,
) -> None:
    """Print the current plan."""
    from sassched._settings import load_settings
    from sassched.cli import printing
    from sassched.db.interventions import current_interventions
    from sassched.db.plans import load_plan
    from sassched.health import checking, interventions
    from sassched.service.unplanned import unplanned_changes
    from sassched.shop.plan import wording

    settings = load_settings()
    if demo:
        settings = settings.changed(sources={})
    if as_json:
        raise Exit(0 if _print_as_json(settings, demo, check) or not check else 1)
    with chosen_database(settings, demo) as engine:
        if check:
            health = checking.check(engine, settings)
            out.print(health.line)
            raise Exit(0 if health.ok else 1)
        current = load_plan(engine)
        in_force = interventions.sentences(current_interventions(engine), settings.zone)
        down = _down_now(engine, settings)
        behind = unplanned_changes(engine, settings)
    for sentence in in_force:
        out.print(sentence, style="bold yellow")
    if current is None:
        out.print(f"No plan has been published yet. Run `sassched {'demo' if demo else 'replan'}`.")
    else:
        published = wording.moment(current.published_at, settings.zone)
        printing.print_plan(
            f"Plan {current.id} ({current.trigger}), published {published}.", current.plan, settings.zone
        )
        printing.print_batches(current.plan, settings.zone)
        printing.print_findings(current.plan)
    if down:
        out.print("\nMachines that are down now", style="bold")
    for machine_id, until, reason in down:
        back = f"until {wording.moment(until, settings.zone)}" if until else "with no return time"
        out.print(" ".join(f"{machine_id}, {back}{f': {reason}' if reason else ''}".split()))
    if behind:
        err.print(f"Warning: this plan does not yet reflect that {behind}.", style="yellow")


def _print_as_json(settings: "Settings", demo: bool, check: bool) -> bool:
    """Print the check and, unless `check`, the whole plan. Return whether the check has passed."""
    from sassched.cli import status_json
    from sassched.cli.json_output import print_json
    from sassched.db.plans import load_plan
    from sassched.health import checking
    from sassched.health.result import Check, Health
    from sassched.service.unplanned import unplanned_changes

    shown: dict[str, object] = {"plan": None}
    try:
        with chosen_database(settings, demo) as engine:
            health = checking.check(engine, settings, wait=check)
            if not check:
                down, behind = _down_now(engine, settings), unplanned_changes(engine, settings)
                shown = status_json.status_as_json(load_plan(engine), down, behind)
            elif all(part.name != "database" for part in health.checks):
                shown = {"plan": status_json.plan_as_json(load_plan(engine))}
    except SasschedError as fault:
        if not check or isinstance(fault, InputError):
            raise
        health = Health((Check("database", False, str(fault)),))
    print_json(status_json.health_as_json(health) | shown, settings.zone)
    return health.ok


def _down_now(engine: "Engine", settings: "Settings") -> list["DownMachine"]:
    from sassched.db import machines
    from sassched.db.reading import read_tables
    from sassched.db.sources.faults import SourceFault

    if "machine" not in settings.sources:
        return machines.down_machines(engine) if machines.may_see_machines(engine) else []
    try:
        _, tables = read_tables(engine, ["machine"], settings)
    except SourceFault as fault:  # the plan is worth showing all the same
        err.print(f"Warning: {fault}", style="yellow")
        return []
    return machines.down_in(tables["machine"])

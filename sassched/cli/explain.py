"""`sassched explain`."""

from datetime import timedelta
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from sassched.cli.console import out
from sassched.cli.json_output import print_json
from sassched.cli.opening import chosen_database, chosen_plan

if TYPE_CHECKING:
    from sassched.questions.explanation import Explanation

_FORECAST = "product", "quantity", "due_at", "finishes_at", "cause", "late_chance", "finishes_p90_at"


def explain(
    lot: Annotated[str, Argument(metavar="LOT", help="The lot's id.")],
    plan: Annotated[
        int | None, Option(metavar="ID", help="A plan_id from plan_history; else the current plan.")
    ] = None,
    demo: Annotated[bool, Option("--demo", help="Explain a lot of the demo instead.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Say where a lot's time goes, and how much of its lateness no plan could avoid."""
    from sassched._settings import load_settings
    from sassched.db.inputs import status_now
    from sassched.db.plans import load_snapshot
    from sassched.questions import explanation, explanation_wording
    from sassched.shop.plan import wording

    settings = load_settings()
    with chosen_database(settings, demo) as engine:
        stored = chosen_plan(engine, plan, demo)
        snapshot = load_snapshot(engine, stored.id)
        status = status_now(engine, lot) if demo or "lot" not in settings.sources else None
    found = explanation.explain(stored, snapshot, lot, status)
    if as_json:
        about = {"plan_id": stored.id, "planned_from": stored.plan.planned_from, "lot_id": lot}
        print_json(about | _plain(found), settings.zone)
        return
    out.print(f"Lot {lot} in plan {stored.id}", style="bold")
    out.print(wording.planned_from(stored.plan, settings.zone))
    for sentence in explanation_wording.sentences(found, settings.zone):
        out.print(sentence)
    if found.split:
        _print_split(found, found.split.machine)


def _print_split(found: "Explanation", machine: str) -> None:
    from rich.table import Table

    from sassched.questions.explanation_wording import split_rows

    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(overflow="fold")
    table.add_column(justify="right")
    for row in split_rows(found):
        table.add_row(f"  {row.label}" if row.is_detail else row.label, row.time)
    out.print(f"\nIts time on {machine}, which runs its last batch", style="bold")
    out.print(table)


def _plain(found: "Explanation") -> dict[str, object]:
    from sassched.questions.explanation_wording import parts

    def span(seconds: int | None) -> timedelta | None:
        return None if seconds is None else timedelta(seconds=seconds)

    lot, split = found.forecast, found.split
    return {
        "state": found.state,
        "reason": found.reason,
        **{name: lot and getattr(lot, name) for name in _FORECAST},
        "at_risk": bool(lot and lot.at_risk),
        "tardiness_minutes": lot and span(lot.tardiness_seconds),
        "unavoidable_minutes": span(found.unavoidable_seconds),
        "earliest_finish_at": found.earliest_finish_at,
        "machine_id": split and split.machine,
        "parts": split and {f"{name}_minutes": span(part) for name, part in parts(split).items()},
        "lots_ahead": [
            {"lot_id": lot_id, "minutes": span(seconds)} for lot_id, seconds in (split.ahead if split else ())
        ],
    }

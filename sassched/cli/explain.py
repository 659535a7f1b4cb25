"""`sassched explain`."""

from dataclasses import asdict
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

from typer import Argument, Option

from sassched.cli.console import out
from sassched.cli.json_output import print_json
from sassched.cli.opening import chosen_database, chosen_plan

if TYPE_CHECKING:
    from sassched.analysis.split import Split
    from sassched.questions.explanation import Explanation

MOST_AHEAD = 10

_PARTS = {
    "release": "Waiting for release",
    "down": "Machine down",
    "off_shift": "Off shift",
    "other_lots": "Other lots ahead",
    "setups": "Setups",
    "own_run": "Its own run",
    "unbroken": "Idle, as its jobs may not pause",
    "tool": "Waiting for a tool",
    "setter": "Waiting for a setter",
}
_ONLY_IF_ANY = "unbroken", "tool", "setter"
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
    from sassched.questions import explanation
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
    for sentence in _sentences(found, settings.zone):
        out.print(sentence)
    if found.split:
        _print_split(found.split, found.shares_machines, found.firm)


def _sentences(found: "Explanation", zone: ZoneInfo) -> list[str]:
    from sassched.shop.plan.wording import chance, count, duration, moment

    if (lot := found.forecast) is None:
        return [f"It has no forecast: {found.reason}."]
    about = f"{count(lot.quantity, 'job')} of {lot.product}, due {moment(lot.due_at, zone)}."
    if lot.finishes_at is None or found.earliest_finish_at is None:
        return [about, f"It is not planned: {found.reason}."]
    finish = f"It finishes {moment(lot.finishes_at, zone)}"
    earliest = moment(found.earliest_finish_at, zone)
    subject = "With all its machines to itself, it" if found.shares_machines else "It"
    subject = "With its firm start, it" if found.firm else subject
    alone = f"{subject} could finish {earliest} at best"
    if late := lot.tardiness_seconds:
        lines = [f"{finish}, {duration(late)} late.", *([f"Main cause: {lot.cause}."] if lot.cause else [])]
        if unavoidable := found.unavoidable_seconds:
            share = "any of the lateness" if unavoidable == late else f"{duration(unavoidable)} of it"
            lines.append(f"{alone}: no plan could avoid {share}.")
        elif found.split and (found.split.parts.tool or found.split.parts.setter):
            lines.append(f"{alone}, which is in time. So other lots hold a tool or a setter that it needs.")
        elif found.shares_machines:
            lines.append(f"{alone}, which is in time. So other lots hold machines that it needs.")
        else:
            lines.append(f"{alone}, which is in time. `sassched replan --from-scratch` may do better.")
    else:
        spare = duration((lot.due_at - lot.finishes_at) // timedelta(minutes=1) * 60)
        lines = [f"{finish}, on time with {spare} to spare.", f"{alone}."]
    if lot.late_chance is not None and lot.finishes_p90_at:
        lines.append(
            f"{'At risk: its' if lot.at_risk else 'Its'} chance of being late is {chance(lot.late_chance)}, "
            f"and it is 90% sure to finish by {moment(lot.finishes_p90_at, zone)}."
        )
    return [about, *lines]


def _parts(split: "Split") -> dict[str, int]:
    """The seconds of each part. Those for unbroken jobs, tools and setters are left out if they are 0."""
    parts = asdict(split.parts).items()
    return {name: seconds for name, seconds in parts if seconds or name not in _ONLY_IF_ANY}


def _print_split(split: "Split", shares_machines: bool, firm: bool) -> None:
    from rich.table import Table

    from sassched.shop.plan.wording import count

    parts, rows = _parts(split), []
    labels = _PARTS | ({"release": "Waiting for its firm start"} if firm else {})
    for name, label in labels.items():
        if name in parts and (name != "other_lots" or shares_machines):
            rows.append((label, parts[name]))
        if name == "other_lots":
            rows += [(f"  {lot_id}", seconds) for lot_id, seconds in split.ahead[:MOST_AHEAD]]
            if rest := split.ahead[MOST_AHEAD:]:
                rows.append((f"  {count(len(rest), 'more lot')}", sum(seconds for _, seconds in rest)))
    rows.append(("Total", sum(parts.values())))
    table = Table(box=None, show_header=False, pad_edge=False)
    table.add_column(overflow="fold")
    table.add_column(justify="right")
    to_the_second = any(seconds % 60 for _, seconds in rows)  # rounded parts would not add up
    for label, seconds in rows:
        hours, minutes = divmod(seconds // 60, 60)
        shown = f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"
        table.add_row(label, f"{shown} {seconds % 60:02} s" if to_the_second else shown)
    out.print(f"\nIts time on {split.machine}, which runs its last batch", style="bold")
    out.print(table)


def _plain(found: "Explanation") -> dict[str, object]:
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
        "parts": split and {f"{name}_minutes": span(part) for name, part in _parts(split).items()},
        "lots_ahead": [
            {"lot_id": lot_id, "minutes": span(seconds)} for lot_id, seconds in (split.ahead if split else ())
        ],
    }

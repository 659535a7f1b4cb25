"""A plan on the terminal."""

from collections.abc import Mapping, Sequence
from zoneinfo import ZoneInfo

from rich import box
from rich.table import Table

from sassched.cli.console import err, out
from sassched.shop.inputs.cells import some
from sassched.shop.plan import wording
from sassched.shop.plan.model import Change, Plan

_RIGHT = {
    "Jobs",
    "Jobs moved",
    "Late by",
    "Setup",
    "Late lots",
    "Weighted tardiness",
    "Setups",
    "Chance late",
}
_WIDTH_FOR_CAUSES = 110  # on a narrower terminal they come below their table


def print_plan(
    heading: str, plan: Plan, zone: ZoneInfo, *, most: int | None = None, demo: bool = False
) -> None:
    """Print the plan's summary, then up to `most` each of its late, unplanned and at-risk lots."""
    out.print(heading, style="bold")
    out.print(wording.planned_from(plan, zone))
    for sentence in wording.summary(plan):
        out.print(sentence)
    late = wording.late_lots(plan, zone)
    narrow = out.width < _WIDTH_FOR_CAUSES
    causes = [{"Lot": row["Lot"], "Main cause": row.pop("Main cause")} for row in late if narrow]
    tables = {
        "Late lots": late,
        "Why they are late": causes[:most],
        "Unplanned lots": wording.unplanned_lots(plan, zone),
        "On time, but at risk": wording.lots_at_risk(plan, zone),
    }
    for title, rows in tables.items():
        print_table(title, rows[:most])
        if most and len(rows) > most:
            out.print(_the_rest(len(rows) - most, demo))


def print_change(change: Change, *, most: int) -> None:
    """Print up to `most` each of the lots that moved and the lots that became late."""
    rows = wording.moved_lots(change)
    print_table("Moved lots", rows[:most])
    if len(rows) > most:
        out.print(f"And {len(rows) - most:,} more: the view sassched.plan_change lists them all.")
    if late := [lot.lot_id for lot in change.newly_late]:
        out.print(f"\nNewly late: {some(late, most)}.")


def print_batches(plan: Plan, zone: ZoneInfo) -> None:
    rows = [
        {
            "Machine": batch.machine_id,
            "Lot": batch.lot_id,
            "Product": batch.product,
            "Jobs": f"{batch.quantity:,}",
            "Setup": "running" if batch.running else f"{round(batch.setup_seconds / 60, 1):g} min",
            "Starts": wording.moment(batch.starts_at, zone),
            "Ends": wording.moment(batch.ends_at, zone),
        }
        for batch in plan.assignments
    ]
    print_table("Batches", rows)


def print_comparison(title: str, plans: Mapping[str, Plan]) -> None:
    rows = [
        {
            "Plan": name,
            "Late lots": f"{len(plan.lots('late')):,}",
            "Weighted tardiness": wording.duration(plan.weighted_tardiness_seconds),
            "Setups": wording.duration(plan.setup_seconds),
        }
        for name, plan in plans.items()
    ]
    print_table(title, rows)


def print_findings(plan: Plan, *, most: int | None = None) -> None:
    for found in plan.findings[:most]:
        err.print(f"Warning: {wording.finding(found)}", style="yellow")
    if most and len(plan.findings) > most:
        err.print(_the_rest(len(plan.findings) - most), style="yellow")


def print_table(title: str, rows: Sequence[dict[str, str]]) -> None:
    if not rows:
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in rows[0]:
        table.add_column(heading, justify="right" if heading in _RIGHT else "left", overflow="fold")
    for row in rows:
        table.add_row(*row.values())
    out.print(f"\n{title}", style="bold")
    out.print(table)


def _the_rest(number: int, demo: bool = False) -> str:
    return f"And {number:,} more: `sassched status{' --demo' if demo else ''}` lists them all."

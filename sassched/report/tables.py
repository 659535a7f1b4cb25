"""The rows of the pages' tables. A row maps each heading to its cell, and an empty column is left out."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sassched.report.gantt import natural
from sassched.shop.plan import wording
from sassched.shop.plan.model import Assignment, Change, Forecast, Plan

_STATES = {"unplanned": "unplanned", "late": "late", "risk": "at risk", "on_time": "on time"}  # worst first


class Cell(NamedTuple):
    """A cell that sorts by a number and not by its text. `kind` is its CSS class."""

    text: str
    order: float
    kind: str = ""


Row = Mapping[str, str | Cell | list[str]]  # a list holds machine ids


def headings(rows: Sequence[Row]) -> list[str]:
    """Return the headings of the columns in which some row has a value."""
    return [heading for heading in (rows[0] if rows else ()) if any(row[heading] for row in rows)]


def changes(change: Change, zone: ZoneInfo) -> list[Row]:
    """Return a row for each lot that changed: the newly late first, then those with the most jobs moved."""
    newly_late = {lot.lot_id for lot in change.newly_late}
    rows: list[Row] = []
    for lot in sorted(change.lots, key=lambda lot: (lot.lot_id not in newly_late, -lot.jobs_moved)):
        if lot.change == "updated" and lot.state_before == lot.state_after == "on_time":
            continue
        kind = "new forecast" if lot.change == "updated" else lot.change
        rows.append(
            {
                "Lot": lot.lot_id,
                "Change": f"{wording.count(lot.jobs_moved, 'job')} moved" if lot.jobs_moved else kind,
                "State": _from_to(*(_STATES.get(it or "", "") for it in (lot.state_before, lot.state_after))),
                "Machines": _from_to(", ".join(lot.machines_before), ", ".join(lot.machines_after)),
                "Finishes": wording.moment(lot.finish_after, zone) if lot.finish_after else "",
                "Finish moved": wording.finish_moved(lot),
            }
        )
    return rows


def batches_by_machine(plan: Plan) -> dict[str, list[Assignment]]:
    """Return each machine's batches in the order in which they run, also for machines that have none."""
    found: dict[str, list[Assignment]] = {name: [] for name in sorted(plan.machines, key=natural)}
    for batch in sorted(plan.assignments, key=lambda batch: batch.position):
        found[batch.machine_id].append(batch)
    return found


def forecasts_by_lot(plan: Plan) -> dict[str, Forecast]:
    return {lot.lot_id: lot for lot in plan.forecasts}


def dispatch_list(
    batches: Iterable[Assignment], zone: ZoneInfo, lots: Mapping[str, Forecast] | None = None
) -> list[Row]:
    """Return a row for each of one machine's batches. With `lots`, also the lot's due date and state."""
    rows: list[Row] = []
    for batch in batches:
        lot = lots.get(batch.lot_id) if lots else None
        notes = ["already running"] if batch.running else []
        if lot and lot.shown_state != "on_time":
            notes.append(f"lot is {_STATES[lot.shown_state]}")
        rows.append(
            {
                "Lot": batch.lot_id,
                "Product": batch.product,
                "Jobs": f"{batch.quantity:,}",
                "Tool": batch.tool_id or "",
                "Setup": wording.duration(batch.setup_seconds) if batch.setup_seconds else "",
                "Setup starts": wording.moment(batch.setup_starts_at, zone) if batch.setup_seconds else "",
                "Starts": wording.moment(batch.starts_at, zone),
                "Ends": wording.moment(batch.ends_at, zone),
                "Lot due": wording.due(lot.due_at, zone) if lot else "",
                "Note": ", ".join(notes),
            }
        )
    return rows


def all_lots(plan: Plan, zone: ZoneInfo) -> list[Row]:
    """Return a row for each lot of the plan, in order of due date."""
    batches: dict[str, list[Assignment]] = defaultdict(list)
    for batch in plan.assignments:
        batches[batch.lot_id].append(batch)
    lots = sorted(plan.forecasts, key=lambda lot: (lot.due_at, natural(lot.lot_id)))
    return [_lot(lot, batches[lot.lot_id], zone) for lot in lots]


def _lot(lot: Forecast, batches: list[Assignment], zone: ZoneInfo) -> Row:
    def moment(instant: datetime | None) -> Cell | str:
        return Cell(wording.moment(instant, zone), int(instant.timestamp())) if instant else ""

    state = lot.shown_state
    late, chance = lot.tardiness_seconds, lot.late_chance
    spare = int((lot.due_at - lot.finishes_at).total_seconds()) if lot.finishes_at and not late else None
    return {
        "Lot": lot.lot_id,
        "Product": lot.product,
        "Jobs": Cell(f"{lot.quantity:,}", lot.quantity),
        "Weight": Cell(f"{lot.weight:g}", lot.weight),
        "State": Cell(_STATES[state], list(_STATES).index(state), f"state {state}"),
        "Due": Cell(wording.due(lot.due_at, zone), int(lot.due_at.timestamp())),
        "Starts": moment(min((batch.starts_at for batch in batches), default=None)),
        "Finishes": moment(lot.finishes_at),
        "Late by": Cell(wording.duration(late), late) if late else "",
        "To spare": "" if spare is None else Cell(wording.duration(spare // 60 * 60), spare),
        "Chance late": "" if chance is None else Cell(wording.chance(chance), round(chance, 4)),
        "Machines": sorted({batch.machine_id for batch in batches}, key=natural),
    }


def _from_to(before: str, after: str) -> str:
    return f"{before or '–'} → {after or '–'}" if before != after else after

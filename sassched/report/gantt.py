"""What the report's script draws the Gantt chart from. Instants are seconds since 1970."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from datetime import datetime
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from sassched.problem import Calendar
from sassched.shop.plan import wording
from sassched.shop.plan.model import Forecast, Plan

if TYPE_CHECKING:
    from sassched.report.rendering import Links

DAY = 86_400
DUE_REACH = 400 * DAY  # the chart can be moved this far from the plan's start to show a due date


def natural(name: str) -> list[str]:
    """A sort key that puts M2 before M10."""
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]


def chart(plan: Plan, zone: ZoneInfo, links: "Links | None" = None) -> dict[str, Any]:
    """Return the JSON-ready data of the plan's Gantt chart."""
    lots = {lot.lot_id: _lot(lot, zone) for lot in plan.forecasts}
    for batch in plan.assignments:  # a running job's lot has no forecast if it is on hold, say
        known = {"id": batch.lot_id, "product": batch.product, "state": "unplanned"}
        lots.setdefault(batch.lot_id, known | {"facts": ["Only its running job is planned"]})["drawn"] = True
    numbers = {lot_id: number for number, lot_id in enumerate(lots)}
    rows: dict[str, dict[str, Any]] = {
        name: {"id": name, "batches": [], "pauses": []} for name in sorted(plan.machines, key=natural)
    }
    for pause in plan.pauses:
        start, end = _seconds(pause.starts_at), _seconds(pause.ends_at)
        rows[pause.machine_id]["pauses"].append(
            {"start": start, "end": end, "kind": pause.kind, "reason": pause.reason}
        )
    calendars = {
        name: Calendar((it["start"], it["end"]) for it in row["pauses"]) for name, row in rows.items()
    }
    for batch in plan.assignments:
        set_up = calendars[batch.machine_id].after(_seconds(batch.setup_starts_at), batch.setup_seconds)
        rows[batch.machine_id]["batches"].append(
            {
                "lot": numbers[batch.lot_id],
                "jobs": batch.quantity,
                "running": batch.running,
                "tool": batch.tool_id,
                "setup": wording.duration(batch.setup_seconds) if batch.setup_seconds else None,
                "setupStart": _seconds(batch.setup_starts_at),
                "setupEnd": min(set_up, _seconds(batch.starts_at)),
                "start": _seconds(batch.starts_at),
                "end": _seconds(batch.ends_at),
            }
        )
    if links:
        for entries, address in ((lots, links.lot), (rows, links.machine)):
            for name, entry in entries.items():
                entry["href"] = address(name)
    now = _seconds(plan.planned_from)
    start = min([now, *(_seconds(batch.setup_starts_at) for batch in plan.assignments)])
    end = max([now + 3600, *(_seconds(batch.ends_at) for batch in plan.assignments)])
    dues = [due for lot in plan.forecasts if abs((due := _seconds(lot.due_at)) - now) < DUE_REACH]
    first, last = min([start, *dues]), max([end, *dues])
    return {
        "now": now,
        "work": [start, end],
        "reach": [first, last],
        "offsets": offsets(first - 30 * DAY, last + 30 * DAY, zone),
        "lots": list(lots.values()),
        "products": sorted({batch.product for batch in plan.assignments}, key=lambda it: (natural(it), it)),
        "folds": folds(plan),
        "machines": list(rows.values()),
    }


def folds(plan: Plan) -> list[tuple[int, int]]:
    """Return the stretches that the chart can fold away, in order.

    In each, some machine is off shift and every machine that has batches is paused. So a fold hides no work,
    and a machine that is down, or has no work, does not keep the nights open.
    """
    busy = {batch.machine_id for batch in plan.assignments}
    steps: dict[int, Counter[str]] = defaultdict(Counter)
    for pause in plan.pauses:
        for instant, step in ((pause.starts_at, 1), (pause.ends_at, -1)):
            steps[_seconds(instant)].update(
                paused=step * (pause.machine_id in busy), off=step * (pause.kind == "off_shift")
            )
    edges: list[int] = []
    machines: Counter[str] = Counter()
    for second in sorted(steps):
        machines.update(steps[second])
        if (machines["paused"] == len(busy) and machines["off"] > 0) != (len(edges) % 2 == 1):
            edges.append(second)
    return list(zip(edges[::2], edges[1::2], strict=True))


def offsets(start: int, end: int, zone: ZoneInfo) -> list[tuple[int, int]]:
    """Return (instant, UTC offset in seconds) for `start` and for each clock change up to `end`.

    The page shows plant time from these, and so does not depend on the browser's time zone data.
    """

    def offset(instant: int) -> int:
        ahead = datetime.fromtimestamp(instant, zone).utcoffset()
        return int(ahead.total_seconds()) if ahead else 0

    found = [(start, offset(start))]
    for day in range(start, end, DAY):
        if (after := offset(day + DAY)) != found[-1][1]:
            second = bisect_left(range(day, day + DAY), True, key=lambda at: offset(at) != found[-1][1])
            found.append((day + second, after))
    return found


def _lot(lot: Forecast, zone: ZoneInfo) -> dict[str, Any]:
    facts = [f"{wording.count(lot.quantity, 'job')} of {lot.product}, weight {lot.weight:g}"]
    due = wording.due(lot.due_at, zone)
    if lot.finishes_at is None:
        facts += [f"Due {due}", f"Unplanned: {lot.reason}"]
    else:
        verdict = f"late by {wording.duration(lot.tardiness_seconds)}" if lot.tardiness_seconds else "on time"
        facts.append(f"Due {due}, finishes {wording.moment(lot.finishes_at, zone)}: {verdict}")
    if lot.cause:
        facts.append(f"Main cause: {lot.cause}")
    if lot.late_chance is not None:
        facts.append(f"Chance of being late: {wording.chance(lot.late_chance)}")
    return {
        "id": lot.lot_id,
        "product": lot.product,
        "state": lot.shown_state,
        "due": _seconds(lot.due_at),
        "dueText": due,
        "facts": facts,
        "drawn": False,
    }


def _seconds(instant: datetime) -> int:
    return int(instant.timestamp())

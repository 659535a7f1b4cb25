"""How a lot's forecast has moved from plan to plan: the rows of a table, and the points of a chart."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sassched.board.lot_search import STATES
from sassched.db.history import PastForecast
from sassched.report.gantt import natural
from sassched.report.tables import Cell, Row
from sassched.shop.plan import wording


class Point(NamedTuple):
    """One plan's forecast. Heights are shares of the chart's, from the top; a later time is higher."""

    plan_id: int
    state: str
    finish: float | None
    due: float
    tip: str


def history_rows(past: Sequence[PastForecast], zone: ZoneInfo) -> list[Row]:
    """Return a row for each plan, the newest first. Due dates are shown only if they differ."""
    rows: list[Row] = []
    due_moved, before = len({it.due_at for it in past}) > 1, None
    for it in past:
        state = _state(it)
        rows.append(
            {
                "Plan": f"{it.plan_id} ({it.trigger})",
                "Published": wording.moment(it.published_at, zone),
                "State": Cell(STATES[state].lower(), 0, f"state {state}"),
                "Due": wording.due(it.due_at, zone) if due_moved else "",
                "Finishes": wording.moment(it.finishes_at, zone) if it.finishes_at else "",
                "Finish moved": wording.time_moved(before, it.finishes_at),
                "Late by": wording.duration(it.tardiness_seconds) if it.tardiness_seconds else "",
                "Machines": sorted(it.machines or (), key=natural),
            }
        )
        before = it.finishes_at
    return rows[::-1]


def history_points(past: Sequence[PastForecast], zone: ZoneInfo) -> list[Point]:
    """Return a point for each plan, the oldest first, or none unless two plans finish the lot."""
    finishes = [it.finishes_at for it in past if it.finishes_at]
    if len(finishes) < 2:
        return []
    instants = [*finishes, *(it.due_at for it in past)]
    first, last = min(instants), max(instants)

    def height(instant: datetime) -> float:
        return (last - instant) / (last - first) if last > first else 0.5

    return [
        Point(
            it.plan_id,
            _state(it),
            height(it.finishes_at) if it.finishes_at else None,
            height(it.due_at),
            f"Plan {it.plan_id}: {wording.moment(it.finishes_at, zone) if it.finishes_at else 'unplanned'}",
        )
        for it in past
    ]


def _state(forecast: PastForecast) -> str:
    return "risk" if forecast.at_risk else forecast.state

"""The report's headline figures, load and trend."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sassched.db.history import Totals
from sassched.report.gantt import natural
from sassched.shop.plan import wording
from sassched.shop.plan.model import Plan

# For each total: its label, which way is better (up 1, down -1, or neither) and what it means.
HEADLINE = {
    "late_lots": ("Late lots", -1, "Finish after their due date"),
    "unplanned_lots": ("Unplanned lots", -1, "Cannot be finished as things stand"),
    "on_time_lots": ("Lots on time", 0, "Those at risk included"),
    "total_tardiness_minutes": ("Total tardiness", -1, "How late the late lots are, added up"),
    "weighted_tardiness_minutes": ("Weighted tardiness", -1, "The same, each lot times its weight"),
    "setup_minutes": ("Setup time", 0, "Changing products, on all machines"),
}
_LOAD_PARTS = ("run", "setup", "down", "off_shift", "idle")


class Tile(NamedTuple):
    label: str
    value: str
    difference: str
    verdict: str
    meaning: str = ""


class Load(NamedTuple):
    machine_id: str
    seconds: dict[str, int]
    bars: list[tuple[str, float, float]]  # part, start and width, in percent
    busy: str


class Column(NamedTuple):
    plan_id: int
    share: float  # of the highest
    label: str
    tip: str


def tiles(now: Totals, before: Totals | None) -> list[Tile]:
    """Return the headline figures of a plan's totals, each compared with the plan `before` if given."""
    found = []
    for name, (label, better, meaning) in HEADLINE.items():
        value, difference, verdict = getattr(now, name), "", ""
        if before:
            step = value - getattr(before, name)
            words = f"{'▲' if step > 0 else '▼'} {_amount(name, abs(step))} from" if step else "as in"
            difference = f"{words} plan {before.plan_id}"
            verdict = "better" if step * better > 0 else "worse" if step * better < 0 else ""
        found.append(Tile(label, _amount(name, value), difference, verdict, meaning))
    return found


def loads(plan: Plan) -> list[Load]:
    """Return each machine's load over the whole plan. `busy` is run and setup time over working time."""
    machines: dict[str, Counter[str]] = defaultdict(Counter)
    for day in plan.load:
        machines[day.machine_id].update({part: getattr(day, f"{part}_seconds") for part in _LOAD_PARTS})
    found = []
    for machine_id, seconds in machines.items():
        bars, start, whole = [], 0.0, seconds.total() or 1
        for part in _LOAD_PARTS:
            bars.append((part, round(start, 2), round(100 * seconds[part] / whole, 2)))
            start += 100 * seconds[part] / whole
        busy = seconds["run"] + seconds["setup"]
        can_work = busy + seconds["idle"]
        found.append(Load(machine_id, seconds, bars, f"{busy / can_work:.0%}" if can_work else "–"))
    return sorted(found, key=lambda load: natural(load.machine_id))


def trends(history: Sequence[Totals], zone: ZoneInfo) -> dict[str, list[Column]]:
    """Return a bar chart for each trend, by title, with a column for each plan in `history`."""

    def columns(name: str, unit: int) -> list[Column]:
        highest = max(getattr(plan, name) for plan in history) or 1
        return [
            Column(
                plan.plan_id,
                (value := getattr(plan, name)) / highest,
                f"{value / unit:,.{1 if unit > 1 and 0 < value < 10 * unit else 0}f}",
                f"Plan {plan.plan_id} ({plan.trigger}), from {wording.moment(plan.planned_from, zone)}: "
                + _amount(name, value),
            )
            for plan in history
        ]

    return {
        "Late lots": columns("late_lots", 1),
        "Weighted tardiness, in hours": columns("weighted_tardiness_minutes", 60),
    }


def _amount(name: str, value: float) -> str:
    if not name.endswith("minutes"):
        return f"{value:,}"
    return f"{value / 60:,.0f} h" if value >= 60_000 else wording.duration(max(round(60 * value), value > 0))

"""A plan in a few plain sentences and rows, for the terminal and for Prefect's UI alike."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from sassched.shop.inputs.findings import Finding
from sassched.shop.plan.model import Change, Forecast, LotChange, Plan


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def duration(seconds: float) -> str:
    """Format seconds as hours and minutes, rounded down, except that 1 to 59 s read as 1 min."""
    hours, minutes = divmod(max(int(seconds // 60), int(seconds > 0)), 60)
    return f"{hours:,} h {minutes:02} min" if hours else f"{minutes} min"


def chance(share: float) -> str:
    """Format a probability as a percentage. It never reads 0% or 100%, which a simulation cannot show."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def moment(instant: datetime, zone: ZoneInfo) -> str:
    return f"{instant.astimezone(zone):%Y-%m-%d %H:%M}"


def due(instant: datetime, zone: ZoneInfo) -> str:
    """Format a due date. One at the very end of a day is that day's date alone, as people enter it.

    A due date without a time is stored as the first instant of the next day. That is 01:00 where a clock
    change skips midnight, so the test is whether the date changes, not whether the clock reads 00:00.
    """
    day = (instant.astimezone(UTC) - timedelta(microseconds=1)).astimezone(zone).date()
    return day.isoformat() if day < instant.astimezone(zone).date() else moment(instant, zone)


def planned_from(plan: Plan, zone: ZoneInfo) -> str:
    return f"Planned from {moment(plan.planned_from, zone)}; times are in {zone.key}."


def summary(plan: Plan) -> list[str]:
    """Return the plan's totals as sentences. They hold no ids or other user text, so need no escaping."""
    left = f"Left out: {count(plan.lots_later, 'lot')} due after the horizon, {plan.lots_on_hold:,} on hold."
    changed = [change(plan.change)] if plan.change else []
    if not plan.forecasts:
        return ["There are no lots to plan.", left, *changed]
    on_time, late, unplanned = (len(plan.lots(state)) for state in ("on_time", "late", "unplanned"))
    machines = {assignment.machine_id for assignment in plan.assignments}
    risky = f" ({number:,} at risk)" if (number := len(at_risk(plan))) else ""
    return [
        f"{count(len(plan.forecasts), 'lot')}: "
        f"{on_time:,} on time{risky}, {late:,} late, {unplanned:,} unplanned.",
        f"Total tardiness {duration(plan.tardiness_seconds)}; "
        f"setups {duration(plan.setup_seconds)} on {count(len(machines), 'machine')}.",
        left,
        *changed,
    ]


def change(since: Change) -> str:
    """What the plan changed from the one before, in one sentence."""
    kinds = Counter(lot.change for lot in since.lots)
    recovered = sum(
        lot.state_before in ("late", "unplanned") and lot.state_after == "on_time" for lot in since.lots
    )
    parts = [
        f"{count(since.jobs_moved, 'job')} moved to another machine" if since.jobs_moved else "no job moved"
    ]
    if reordered := since.batches_reordered:
        parts.append(f"{reordered:,} {'batch' if reordered == 1 else 'batches'} reordered")
    lots = {
        "added": kinds["added"],
        "removed": kinds["removed"],
        "newly late": len(since.newly_late),
        "on time again": recovered,
    }
    parts += [f"{count(number, 'lot')} {words}" for words, number in lots.items() if number]
    return f"Since plan {since.previous_plan_id}: {', '.join(parts)}."


def moved_lots(since: Change) -> list[dict[str, str]]:
    """One row for each lot with jobs on another machine, the most first."""
    return [
        {
            "Lot": lot.lot_id,
            "Jobs moved": f"{lot.jobs_moved:,}",
            "Was on": ", ".join(lot.machines_before),
            "Now on": ", ".join(lot.machines_after),
            "Finishes": finish_moved(lot),
        }
        for lot in sorted(since.lots, key=lambda lot: -lot.jobs_moved)
        if lot.jobs_moved
    ]


def late_lots(plan: Plan, zone: ZoneInfo) -> list[dict[str, str]]:
    """Return a table row for each late lot, the greatest tardiness first."""
    lots = sorted(plan.lots("late"), key=lambda lot: (-(lot.tardiness_seconds or 0), lot.lot_id))
    return [
        _lot(lot, zone)
        | {
            "Finishes": moment(lot.finishes_at, zone) if lot.finishes_at else "",
            "Late by": duration(lot.tardiness_seconds or 0),
            "Main cause": lot.cause or "",
        }
        for lot in lots
    ]


def at_risk(plan: Plan) -> list[Forecast]:
    """The lots that are on time but at risk, the likeliest to be late first."""
    lots = (lot for lot in plan.forecasts if lot.at_risk)
    return sorted(lots, key=lambda lot: (-(lot.late_chance or 0), lot.due_at, lot.lot_id))


def lots_at_risk(plan: Plan, zone: ZoneInfo) -> list[dict[str, str]]:
    return [
        _lot(lot, zone)
        | {
            "Finishes": moment(lot.finishes_at, zone) if lot.finishes_at else "",
            "Chance late": chance(lot.late_chance or 0),
            "90% by": moment(lot.finishes_p90_at, zone) if lot.finishes_p90_at else "",
        }
        for lot in at_risk(plan)
    ]


def unplanned_lots(plan: Plan, zone: ZoneInfo) -> list[dict[str, str]]:
    return [_lot(lot, zone) | {"Reason": lot.reason or ""} for lot in plan.lots("unplanned")]


def finding(found: Finding) -> str:
    place = ", ".join(part for part in (found.table, found.row, found.column) if part)
    return f"{place}: {found.message}"


def finish_moved(lot: LotChange) -> str:
    """Say how much later or sooner the lot finishes than in the plan before, if both plans finish it."""
    return time_moved(lot.finish_before, lot.finish_after)


def time_moved(before: datetime | None, after: datetime | None) -> str:
    """Say how much later or sooner `after` is, if both are known."""
    if not before or not after:
        return ""
    seconds = (after - before).total_seconds()
    return f"{duration(abs(seconds))} {'later' if seconds > 0 else 'sooner'}" if seconds else "as before"


def _lot(lot: Forecast, zone: ZoneInfo) -> dict[str, str]:
    return {
        "Lot": lot.lot_id,
        "Product": lot.product,
        "Jobs": f"{lot.quantity:,}",
        "Due": due(lot.due_at, zone),
    }

"""Plans written out by hand, for tests of pages that need no search."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from sassched.db.history import Totals
from sassched.report.page import render
from sassched.shop.plan.model import Assignment, Forecast, Pause, Plan, StoredPlan

ZONE = ZoneInfo("Asia/Seoul")
FRIDAY = datetime(2027, 3, 5, tzinfo=ZONE).astimezone(UTC)


def at(hours):
    """Hours after Friday 00:00, plant time."""
    return FRIDAY + timedelta(hours=hours)


def batch(machine, position, lot, product, jobs, start, end, setup=0, **more):
    times = at(start - setup), at(start), at(end)
    return Assignment(machine, position, lot, product, jobs, *times, int(3600 * setup), 3600, **more)


def forecast(lot, product, jobs, due, finish, **more):
    late = int(3600 * max(0, finish - due))
    return Forecast(lot, product, jobs, 1, at(due), "late" if late else "on_time", at(finish), late, **more)


def off_shift(machine, *stretches):
    return tuple(Pause(machine, at(start), at(end), "off_shift") for start, end in stretches)


def over_a_weekend(lot="L10", machine="M10", product="Gear", tool="T1"):
    """Friday and Monday from 08:00 to 16:00. L2 runs through the weekend's pause; L9 and `lot` are late."""
    return Plan(
        at(8),
        (
            batch("M2", 1, "L9", "Axle", 900, 8, 12),
            batch("M2", 2, "L2", product, 1200, 13, 84, setup=1, tool_id=tool),
            batch(machine, 1, lot, product, 30, 8, 16),
            batch(machine, 2, lot, product, 50, 80, 88),
        ),
        (
            forecast("L2", product, 1200, 96, 84),
            forecast("L9", "Axle", 900, 10, 12, cause="its own run takes 4 h 00 min on M2"),
            forecast(lot, product, 80, 24, 88, cause=f"{machine} is off shift for 64 h 00 min"),
            Forecast("L1", "Cam", 5, 1, at(12), "unplanned", reason="no machine can make Cam"),
        ),
        pauses=off_shift("M2", (16, 80), (88, 96)) + off_shift(machine, (16, 80), (88, 96)),
    )


def large(machines, lots_each):
    """Lot n runs for an hour on machine n % machines, and every seventh lot is late."""
    places = [(n, f"M{n % machines}", n // machines, f"P{n % 40}") for n in range(machines * lots_each)]
    return Plan(
        at(0),
        tuple(batch(m, hour + 1, f"L{n}", p, n + 1, hour + 0.2, hour + 1, 0.2) for n, m, hour, p in places),
        tuple(forecast(f"L{n}", p, n + 1, hour + (9 if n % 7 else 0), hour + 1) for n, _, hour, p in places),
    )


def report(plan):
    stored = StoredPlan(1, "manual", plan.planned_from, 0, "0", {}, {}, plan)
    return render(stored, [Totals(1, "manual", plan.planned_from, 0, 0, 0, 0, 0, 0)], ZONE)

import random
from zoneinfo import ZoneInfo

import pytest

from sassched.analysis.learning import learn
from sassched.problem import Calendar
from sassched.shop.inputs.snapshot import snapshot_of
from tests.hand_shop import NOW
from tests.shop.building import at, down, job, lot, machine, places, plan_of, running, shifts, spans, week_of

DAY = 1440
WEEKDAYS = shifts(8, 16, range(1, 6))
SATURDAY = down(5 * DAY, 5 * DAY + 240)  # now is Monday 08:00


def finish(hours, **tables):
    return spans(plan_of(**{"lot": [lot(quantity=hours)], "shift": WEEKDAYS} | tables))[-1][-1]


def test_overtime_opens_this_saturday_and_no_later_one():
    assert finish(44, overtime=[SATURDAY]) == 5 * DAY + 240
    assert finish(85, overtime=[SATURDAY]) == 14 * DAY + 60


def test_overtime_is_for_its_machine_and_downtime_wins():
    both = [machine("M1"), machine("M2")]
    assert finish(44, machine=both, overtime=[SATURDAY | {"machine_id": "M2"}]) == 7 * DAY + 240
    assert finish(44, overtime=[SATURDAY], downtime=[down(5 * DAY, 5 * DAY + 60)]) == 7 * DAY + 60


def test_a_running_job_has_worked_through_past_overtime():
    tables = {"machine": [running(since=-2 * DAY)], "process_time": [job(minutes=300)]}
    assert finish(1, overtime=[down(-2 * DAY, -2 * DAY + 240)], **tables) == 60


def test_any_overtime_and_downtime_give_the_hours_counted_one_by_one():
    rng = random.Random(1)
    for _ in range(20):
        extra, closed = (
            [(start, start + rng.randint(1, 30)) for start in rng.sample(range(-20, 190), count)]
            for count in (6, 2)
        )
        overtime, downtime = ([down(60 * a, 60 * b) for a, b in each] for each in (extra, closed))
        week = week_of(shift=WEEKDAYS, overtime=overtime, downtime=downtime)
        calendar = Calendar(week.calendars.down("M1", 0, 168 * 3600))
        for hour in range(168):
            opened = (hour % 24 < 8 and hour < 120) or any(a <= hour < b for a, b in extra)
            works = opened and not any(a <= hour < b for a, b in closed)
            assert calendar.working_between(3600 * hour, 3600 * hour + 3600) == 3600 * works


@pytest.mark.parametrize(
    ("row", "shift", "severity", "column"),
    [
        (down(60, 0), WEEKDAYS, "error", "ends_at"),
        ({"starts_at": at(0)}, WEEKDAYS, "error", "ends_at"),
        (down(0, 60, "M9"), WEEKDAYS, "warning", "machine_id"),
        (SATURDAY, [], "warning", None),
    ],
)
def test_overtime_that_cannot_count_is_a_finding(row, shift, severity, column):
    (found,) = plan_of(overtime=[row], shift=shift).findings
    assert (found.severity, found.table, found.column) == (severity, "overtime", column)


def test_overtime_typed_as_a_machines_only_shift_is_warned_of():
    plan = plan_of(shift=[*WEEKDAYS, *shifts(8, 12, [6], "M1")])
    assert places(plan) == [("warning", "shift", "M1", "machine_id")]
    assert plan.findings[0].message == (
        "its own shifts replace the plant's, so it works 4 hours a week and not 40; "
        "to add hours on a date, use the overtime table"
    )
    assert not plan_of(shift=[*WEEKDAYS, *shifts(22, 2, range(1, 6), "M1")]).findings
    assert not plan_of(shift=shifts(8, 12, [6], "M1")).findings


def test_learning_counts_overtime_as_work():
    starts = [-2 * DAY - 7 * DAY * weeks for weeks in range(8)]
    log = [job() | {"quantity": 3, "started_at": at(start), "ended_at": at(start + 240)} for start in starts]
    tables = {"machine": [machine()], "process_time": [job()], "shift": WEEKDAYS, "job_log": log}
    snapshot = snapshot_of(NOW, overtime=[down(start, start + 240) for start in starts], **tables)
    assert learn(snapshot, ZoneInfo("UTC")).learned_times[0].logged_minutes == pytest.approx(80)

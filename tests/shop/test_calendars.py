from datetime import UTC, datetime

import pytest

from sassched.problem import timed
from sassched.shop.plan.making import make_plan
from tests.shop.building import down, job, lot, machine, plan_of, reasons, shifts, spans, week_of

HOUR, DAY = 60, 24 * 60  # now is Monday 08:00 UTC unless a test says otherwise


def run(hours, **arguments):
    """Start and end, in hours from now, of one job of this length."""
    due = {"due_at": arguments["now"]} if "now" in arguments else {}
    ((*_, start, end),) = spans(
        plan_of(lot=[lot(**due)], process_time=[job(minutes=hours * HOUR)], **arguments)
    )
    return start / HOUR, end / HOUR


def test_a_job_longer_than_any_shift_pauses_and_resumes():
    assert run(20, shift=shifts(8, 16)) == (0, 52)


def test_shifts_are_in_plant_time():
    assert run(1, shift=shifts(8, 16), zone="Asia/Seoul") == (15, 16)  # it is 17:00 there


def test_nothing_starts_on_either_of_two_closed_days():
    assert run(1, shift=shifts(8, 16, range(1, 6)), now=datetime(2027, 3, 5, 16, tzinfo=UTC)) == (64, 65)


def test_the_night_shift_that_began_yesterday_is_still_on():
    assert run(3, shift=shifts(22, 10, [7])) == (0, 6 * 24 + 15)  # 2 hours now, 1 next Sunday from 22:00


def test_breakdown_maintenance_and_night_that_overlap_count_once():
    stops = [down(7 * HOUR, 12 * HOUR, "M1"), down(10 * HOUR, 25 * HOUR)]
    assert run(9, shift=shifts(8, 16), downtime=stops) == (0, 27)


def test_a_machine_with_shifts_of_its_own_ignores_the_common_ones():
    tables = {"machine": [machine(), machine("M2")], "downtime": [down(0, DAY, "M2")]}
    assert run(1, shift=shifts(8, 16) + shifts(12, 20, machine_id="M1"), **tables) == (4, 5)
    assert run(1, shift=shifts(12, 20, machine_id="M2"), **tables) == (0, 1)


@pytest.mark.parametrize("zone", ["UTC", "Europe/Berlin", "Australia/Lord_Howe"])
@pytest.mark.parametrize(
    "always", [shifts(0, 0), shifts(0, 24), shifts(2.5, 2.5), shifts(2.25, 14) + shifts(13, 2.25)]
)
def test_an_always_open_calendar_is_no_calendar(always, zone):
    week = week_of(shift=always, zone=zone, lot=[lot(quantity=5000)])
    assert week.reach > 365 * DAY * 60
    assert week.problem.machines[0].down == ()


# In Berlin, 02:00 becomes 03:00 on 28 March 2027, and 03:00 becomes 02:00 on 31 October.
SPRING, AUTUMN = datetime(2027, 3, 27, 21, tzinfo=UTC), datetime(2027, 10, 30, 20, tzinfo=UTC)  # both 22:00


@pytest.mark.parametrize(
    ("now", "shift", "hours", "expected"),
    [
        (SPRING, shifts(22, 6), 8, (0, 24)),  # a night of 7 hours; the next begins after 23
        (AUTUMN, shifts(22, 6), 9, (0, 9)),
        (AUTUMN, shifts(22, 6), 10, (0, 26)),
        (SPRING, shifts(22, 2.5), 5, (0, 24)),  # 02:30 never comes: the shift ends at the jump
        (SPRING, shifts(2.5, 10), 1, (4, 5)),
        (AUTUMN, shifts(2.5, 10), 1, (4.5, 5.5)),  # the first 02:30 counts
    ],
)
def test_shifts_on_the_23_and_25_hour_days(now, shift, hours, expected):
    assert run(hours, now=now, zone="Europe/Berlin", shift=shift) == expected


def test_work_far_past_the_horizon_keeps_to_the_shifts():
    assert run(400, shift=shifts(8, 16, range(1, 6))) == (0, (9 * 7 + 4) * 24 + 8)  # the tenth Friday


def test_a_schedule_that_outruns_the_unrolled_shifts_is_timed_with_more():
    week = week_of(
        machine=[machine(), machine("M2")],
        lot=[lot(quantity=50)],
        process_time=[job(minutes=1), job("M2", minutes=8 * HOUR)],
        shift=shifts(8, 16, range(1, 6)),
    )
    assert len(week.problem.machines[1].down) == 10
    plan = make_plan(week, timed(week.problem, {"M2": [("L1", 50)]}))
    assert spans(plan) == [("M2", "L1", 50, 0, (9 * 7 + 4) * DAY + 8 * HOUR)]
    assert plan.assignments[0].run_seconds == 400 * 3600


def test_a_lot_that_would_never_end_is_unplanned_and_frees_its_machine():
    plan = plan_of(lot=[lot(quantity=3), lot("L2")], downtime=[down(2 * HOUR, 10**9)])
    assert spans(plan) == [("M1", "L2", 1, 0, 60)]
    assert "cannot finish within 20 years" in reasons(plan)["L1"]

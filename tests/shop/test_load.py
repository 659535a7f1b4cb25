from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from sassched.shop.plan.load import MOST_DAYS
from tests.shop.building import at, down, job, lot, machine, minutes, plan_of, rule, running, shifts


def pauses(plan, machine_id="M1"):
    own = [pause for pause in plan.pauses if pause.machine_id == machine_id]
    return [(minutes(p.starts_at), minutes(p.ends_at), p.kind, p.reason) for p in own]


def load(plan, machine_id="M1"):
    """Minutes of run, setup, down, off shift and idle, day by day."""
    seconds = [
        (d.run_seconds, d.setup_seconds, d.down_seconds, d.off_shift_seconds, d.idle_seconds)
        for d in plan.load
        if d.machine_id == machine_id
    ]
    return [tuple(part / 60 for part in day) for day in seconds]


def test_down_hides_downtime_which_hides_time_off_shift():
    plan = plan_of(
        machine=[machine(status="down", down_until=at(60)), machine("M2", status="down"), machine("M3")],
        downtime=[
            down(-30, 90, "M1") | {"reason": "Blade"},
            down(80, 100, "M1") | {"reason": "Water"},
            down(85, 95, "M1"),
            down(500, 540),
            down(5000, 6000),
        ],
        shift=shifts(9, 16),  # from 60 to 480
    )
    assert plan.machines == ["M1", "M2", "M3"]
    evening = [(480, 500, "off_shift", None), (500, 540, "downtime", None), (540, 960, "off_shift", None)]
    morning = [(0, 60, "down", "M1 is down"), (60, 90, "downtime", "Blade"), (90, 100, "downtime", "Water")]
    assert pauses(plan) == morning + evening
    assert pauses(plan, "M2") == [(0, 960, "down", "M2 is down with no return time")]
    assert pauses(plan, "M3") == [(0, 60, "off_shift", None), *evening]
    assert load(plan) == [(60, 0, 140, 440, 320)]
    assert load(plan, "M2") == [(0, 0, 960, 0, 0)]
    assert load(plan, "M3") == [(0, 0, 40, 500, 420)]


def test_a_setup_pauses_overnight_and_the_wait_for_a_release_is_idle():
    plan = plan_of(
        machine=[machine(current_product="B")],
        lot=[lot(release_at=at(1440 + 45))],
        setup_time=[rule(None, None, None, 150)],
        shift=shifts(8, 10),
    )
    assert load(plan) == [(0, 120, 0, 840, 0), (60, 30, 0, 1320, 30)]


@pytest.mark.parametrize(("saturday", "hours"), [(date(2027, 3, 27), 23), (date(2027, 10, 30), 25)])
def test_days_on_which_the_clocks_change(saturday, hours):
    now = datetime(saturday.year, saturday.month, saturday.day, 22, tzinfo=ZoneInfo("Europe/Berlin"))
    plan = plan_of(
        now=now.astimezone(UTC), zone="Europe/Berlin", process_time=[job(minutes=480)], shift=shifts(22, 6)
    )
    # Sunday works until 06:00 and from 22:00, and is off shift for 16 hours. The job needs 6 of its hours.
    assert [(d.day - saturday).days for d in plan.load] == [0, 1]
    assert load(plan) == [(120, 0, 0, 0, 0), (360, 0, 0, 960, (hours - 16 - 6) * 60)]


def test_only_the_rest_of_a_running_job_counts_and_midnight_opens_no_new_day():
    plan = plan_of(machine=[running(since=-40)], process_time=[job(minutes=1000)])
    assert load(plan) == [(960, 0, 0, 0, 0)]


def test_an_empty_plan_has_one_idle_day():
    assert load(plan_of(lot=[])) == [(0, 0, 0, 0, 960)]


def test_a_plan_that_runs_for_years_is_cut_short():
    plan = plan_of(lot=[lot(quantity=1000)], shift=shifts(8, 9))
    assert load(plan) == [(60, 0, 0, 900, 0)] + [(60, 0, 0, 1380, 0)] * (MOST_DAYS - 1)
    assert plan.pauses[-1].ends_at == plan.load[-1].ends_at < plan.assignments[-1].ends_at

from dataclasses import replace
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest

from sassched._errors import InputError, SasschedError
from sassched.problem import InvalidScheduleError, limits, timed
from sassched.shop.build.week import build_week
from sassched.shop.plan.making import make_plan
from tests.hand_shop import BEST_ASSIGNMENTS, BEST_FORECASTS, BEST_SEQUENCES, hand_shop
from tests.shop.building import at, down, job, lot, machine, minutes, plan_of, reasons, spans, week_of

DAY = 24 * 60


def test_the_hand_worked_shop():
    week = build_week(hand_shop(), timezone=ZoneInfo("UTC"))
    plan = make_plan(week, timed(week.problem, BEST_SEQUENCES))
    assert [
        (
            a.machine_id,
            a.position,
            a.lot_id,
            a.quantity,
            *map(minutes, (a.setup_starts_at, a.starts_at, a.ends_at)),
        )
        for a in plan.assignments
    ] == BEST_ASSIGNMENTS
    assert [(a.running, a.setup_seconds, a.run_seconds) for a in plan.assignments] == [
        (True, 0, 1800),
        (False, 0, 3600),
        (False, 900, 4800),
    ]
    assert {
        f.lot_id: (f.state, minutes(f.finishes_at), f.tardiness_seconds and f.tardiness_seconds / 60)
        for f in plan.forecasts
    } == BEST_FORECASTS
    assert (plan.weighted_tardiness_seconds, plan.lots_later, plan.lots_on_hold) == (3000, 1, 1)


def test_a_schedule_that_breaks_a_rule_makes_no_plan():
    week = week_of()
    schedule = timed(week.problem, {"M1": [("L1", 1)]})
    with pytest.raises(InvalidScheduleError):
        make_plan(week, replace(schedule, batches=(replace(schedule.batches[0], end=1),)))


def test_the_week_is_the_open_lots_with_jobs_left_up_to_the_horizon():
    lots = [
        lot("edge", due=7 * DAY),
        lot("beyond", product="B", due=7 * DAY + 1),
        lot("held", status="hold"),
        lot("made", quantity_done=1),
        lot("done", status="done"),
        lot("cancelled", status=" Cancelled"),
    ]
    pins = [{"lot_id": name, "machine_id": "M1"} for name in ("done", "cancelled")]
    plan = plan_of(lot=lots, pin=pins)
    assert spans(plan) == [("M1", "edge", 1, 0, 60)]
    assert ([f.lot_id for f in plan.forecasts], plan.lots_later, plan.lots_on_hold) == (["edge"], 1, 1)
    assert [(found.severity, found.row, found.column) for found in plan.findings] == [
        ("warning", "beyond", "product")
    ]
    assert week_of(lot=lots).problem.products == ("A",)
    assert len(plan_of(lot=lots, horizon_days=7.5).forecasts) == 2


def test_an_overdue_lot_is_late_from_its_due_date():
    assert plan_of(lot=[lot(due=-100)]).tardiness_seconds == 160 * 60


def test_a_lot_that_ends_at_its_due_date_is_on_time_and_a_microsecond_later_is_late():
    assert plan_of(lot=[lot(due=60)]).forecasts[0].state == "on_time"
    due = at(60) - timedelta(microseconds=1)
    (forecast,) = plan_of(lot=[lot(due_at=due)]).forecasts
    assert (forecast.state, forecast.due_at, forecast.tardiness_seconds) == ("late", due, 1)


def test_jobs_done_are_left_out_every_time():
    snapshot = replace(hand_shop(), machine=hand_shop().machine.assign(current_lot_id=None))
    snapshot.lot.loc[0, ["quantity", "quantity_done"]] = 20, 8
    for _ in range(2):
        assert build_week(snapshot, timezone=ZoneInfo("UTC")).problem.lots[0].quantity == 12


def test_a_lot_waits_for_its_release():
    assert spans(plan_of(lot=[lot(release_at=at(45))])) == [("M1", "L1", 1, 45, 105)]


def test_each_part_of_a_split_lot_is_timed_by_its_own_quantity():
    week = week_of(
        machine=[machine(), machine("M2")], lot=[lot(quantity=5)], process_time=[job(), job("M2", "A", 100)]
    )
    plan = make_plan(week, timed(week.problem, {"M1": [("L1", 3)], "M2": [("L1", 2)]}))
    assert spans(plan) == [("M1", "L1", 3, 0, 180), ("M2", "L1", 2, 0, 200)]
    assert plan.forecasts[0].finishes_at == at(200)


@pytest.mark.parametrize(
    ("given", "seconds"), [(42.5, 2550), (42.499999999, 2550), (0.01, 0.6), (1.025, 61.5)]
)
def test_a_job_time_keeps_a_real_fraction_of_a_second(given, seconds):
    plan = plan_of(lot=[lot(quantity=100)], process_time=[job(minutes=given)])
    assert plan.assignments[0].run_seconds == round(100 * seconds)


def test_a_machine_that_is_down_returns_at_down_until():
    assert spans(plan_of(machine=[machine(status="down", down_until=at(90))])) == [("M1", "L1", 1, 90, 150)]
    assert spans(plan_of(machine=[machine(status="up", down_until=at(90))])) == [("M1", "L1", 1, 0, 60)]


@pytest.mark.parametrize(
    ("tables", "why"),
    [
        ({"machine": [machine(status="down")]}, "is down with no return time"),
        ({"machine": [machine(status="down", down_until=at(0))]}, "is still down after its return time"),
        ({"downtime": [down(-5, 10**9)]}, "has downtime for the next 20 years or more"),
    ],
)
def test_a_machine_with_no_return_gets_no_work(tables, why):
    plan = plan_of(**tables)
    assert (spans(plan), reasons(plan)) == ([], {"L1": f"no machine that can make A is working: M1 {why}"})


def pinned_plan(*names):
    return plan_of(
        machine=[machine(), machine("M2"), machine("M3", status="down"), machine("M4")],
        process_time=[job(), job("M2"), job("M3")],
        pin=[{"lot_id": "L1", "machine_id": name} for name in names],
    )


def test_a_pinned_lot_runs_on_whichever_of_its_machines_can():
    assert spans(pinned_plan("M2", "M3", "M4", "M9")) == [("M2", "L1", 1, 0, 60)]


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("M3", "is down with no return time"),
        ("M4", "is not qualified for A"),
        ("M9", "is not a known machine"),
    ],
)
def test_a_pin_that_cannot_be_kept_is_named(name, why):
    assert reasons(pinned_plan(name)) == {"L1": f"it is pinned to {name}, but {name} {why}"}


@pytest.mark.parametrize("tables", [{"lot": []}, {"lot": [lot(status="done")]}, {"lot": [], "machine": []}])
def test_no_lots_make_an_empty_plan(tables):
    plan = plan_of(**tables)
    assert (plan.assignments, plan.forecasts) == ((), ())


def test_open_lots_without_any_machine_fail_the_run():
    with pytest.raises(SasschedError, match="machine table is empty") as raised:
        week_of(machine=[])
    assert not isinstance(raised.value, InputError)


def test_counts_past_the_limits_are_refused(monkeypatch):
    with pytest.raises(InputError, match="1,001 machines"):
        week_of(machine=[machine(f"M{number}") for number in range(limits.MACHINES + 1)])
    monkeypatch.setattr(limits, "LOTS", 1)
    with pytest.raises(InputError, match="2 lots"):
        week_of(lot=[lot(), lot("L2")])


@pytest.mark.parametrize("days", [-1, float("nan")])
def test_a_senseless_horizon_is_refused(days):
    with pytest.raises(InputError, match="horizon_days"):
        week_of(horizon_days=days)

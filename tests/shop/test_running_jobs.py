import pytest

from tests.shop.building import (
    at,
    down,
    job,
    lot,
    machine,
    places,
    plan_of,
    reasons,
    rule,
    running,
    shifts,
    simple_plan,
    spans,
    week_of,
)


def test_a_running_job_keeps_its_machine_and_counts_towards_its_lot():
    plan = plan_of(machine=[running()], lot=[lot(quantity=3)])
    assert spans(plan) == [("M1", "L1", 1, -10, 50), ("M1", "L1", 2, 50, 170)]
    assert (plan.forecasts[0].quantity, plan.findings) == (3, ())


def test_a_job_that_should_have_ended_keeps_its_machine_until_now():
    plan = plan_of(machine=[running(since=-500)], lot=[lot(quantity=2)])
    assert spans(plan) == [("M1", "L1", 1, -500, 0), ("M1", "L1", 1, 0, 60)]


def test_a_lot_whose_last_job_is_running_is_not_searched_but_is_forecast():
    week = week_of(machine=[running()], lot=[lot(due=20)])
    (forecast,) = simple_plan(week).forecasts
    assert week.problem.lots == ()
    assert (forecast.state, forecast.finishes_at, forecast.tardiness_seconds) == ("late", at(50), 1800)


def test_a_lot_cannot_finish_before_its_running_job():
    week = week_of(
        machine=[machine(), running("M2")],
        lot=[lot(quantity=2, due=30)],
        process_time=[job(), job("M2", "A", 200)],
    )
    assert week.problem.lots[0].due == 190 * 60
    (forecast,) = simple_plan(week).forecasts
    assert (forecast.finishes_at, forecast.tardiness_seconds) == (at(190), 160 * 60)


def test_the_expected_end_allows_for_the_weekend_and_for_downtime():
    friday_15_40 = -(64 * 60 + 20)
    plan = plan_of(
        machine=[running(since=friday_15_40)], shift=shifts(8, 16, range(1, 6)), downtime=[down(10, 25)]
    )
    assert spans(plan) == [("M1", "L1", 1, friday_15_40, 55)]


def test_the_job_of_a_machine_that_is_down_is_planned_again():
    plan = plan_of(machine=[running(status="down", down_until=at(100))])
    assert (spans(plan), plan.assignments[0].running) == ([("M1", "L1", 1, 100, 160)], False)


def test_a_job_that_downtime_stops_for_good_is_planned_again():
    plan = plan_of(
        machine=[machine(), running("M2")], process_time=[job(), job("M2")], downtime=[down(5, 10**9, "M2")]
    )
    assert spans(plan) == [("M1", "L1", 1, 0, 60)]


@pytest.mark.parametrize(
    "gone",
    [
        lot("L0", status="done"),
        lot("L0", status="cancelled"),
        lot("L0", quantity_done=1),
        lot("X", due=10**6),
    ],
)
def test_a_job_of_a_finished_or_unknown_lot_takes_no_time(gone):
    plan = plan_of(machine=[running(lot_id="L0")], lot=[gone, lot()])
    assert spans(plan) == [("M1", "L1", 1, 0, 60)]
    assert places(plan) == [("warning", "machine", "M1", "current_lot_id")]


def test_a_job_of_a_lot_on_hold_still_takes_its_time():
    plan = plan_of(machine=[running(lot_id="L0")], lot=[lot("L0", quantity=5, status="hold"), lot()])
    assert spans(plan) == [("M1", "L0", 1, -10, 50), ("M1", "L1", 1, 50, 110)]
    assert [forecast.lot_id for forecast in plan.forecasts] == ["L1"]


def test_with_more_claims_than_jobs_the_latest_start_counts():
    plan = plan_of(machine=[running(since=-30), running("M2")], process_time=[job(), job("M2")])
    assert spans(plan) == [("M2", "L1", 1, -10, 50)]
    assert places(plan) == [("warning", "machine", "M1", "current_lot_id")]


@pytest.mark.parametrize("start", [None, at(500), at(-(10**8))])
def test_a_job_with_no_believable_start_starts_now(start):
    plan = plan_of(machine=[running(job_started_at=start)])
    assert (spans(plan), plan.assignments[0].running) == ([("M1", "L1", 1, 0, 60)], True)
    assert places(plan) == [("warning", "machine", "M1", "job_started_at")]


def test_the_running_lots_product_overrules_current_product():
    plan = plan_of(
        machine=[running(current_product="B")], lot=[lot(quantity=2)], setup_time=[rule("", "", "", 9)]
    )
    assert (plan.setup_seconds, places(plan)) == (0, [("warning", "machine", "M1", "current_product")])


def test_a_job_on_a_machine_without_a_job_time_takes_the_slowest_known():
    plan = plan_of(
        machine=[machine(), machine("M2"), running("M3")], process_time=[job(), job("M2", "A", 90)]
    )
    assert spans(plan) == [("M3", "L1", 1, -10, 80)]


def test_a_job_stays_even_if_the_rest_of_its_lot_cannot_be_planned():
    tables = {"machine": [running(), machine("M2")], "pin": [{"lot_id": "L1", "machine_id": "M2"}]}
    plan = plan_of(lot=[lot(quantity=2)], **tables)
    assert (spans(plan), list(reasons(plan))) == ([("M1", "L1", 1, -10, 50)], ["L1"])
    assert plan_of(**tables).forecasts[0].state == "on_time"

"""Short jobs and the products' rules, from a snapshot to the published plan and on through reruns."""

from dataclasses import replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pytest

from sassched.analysis.appraisal import appraised
from sassched.analysis.earliest_finish import earliest_finish
from sassched.analysis.lanes import lanes_of
from sassched.analysis.risk import risks
from sassched.analysis.split import split
from sassched.shop.build.week import build_week
from sassched.shop.inputs.cell_rules import CellRule, job_seconds
from sassched.shop.inputs.history import LearnedTime
from tests.shop.building import (
    at,
    job,
    lot,
    machine,
    places,
    plan_of,
    running,
    shifts,
    simple_plan,
    spans,
    week_of,
)
from tests.shop.rerunning import SETTINGS, finishes, frozen, laid_out, rerun, shop

MONDAY = datetime(2027, 3, 1, 8, tzinfo=UTC)


def rules(**cells):
    return [{"product": "A"} | cells]


def sizes(plan):
    return [(batch.machine_id, batch.quantity) for batch in plan.assignments if not batch.running]


@pytest.mark.parametrize("minutes", [1.4 / 60, 0.023333])
@pytest.mark.parametrize("importing", [False, True])
def test_50000_pieces_of_a_short_job_end_on_the_second(minutes, importing):
    stored = CellRule("process_time", "minutes", importing=importing).number(minutes)
    plan = plan_of(now=MONDAY, lot=[lot(quantity=50_000, due_at=MONDAY)], process_time=[job(minutes=stored)])
    assert plan.forecasts[0].finishes_at == datetime(2027, 3, 2, 3, 26, 40, tzinfo=UTC)


@pytest.mark.parametrize(("minutes", "seconds"), [(0.3333, 20), (42.499999999, 2550), (0.0001, 0.006)])
def test_only_the_residue_of_a_job_time_is_dropped(minutes, seconds):
    assert (job_seconds(minutes), type(job_seconds(minutes))) == (seconds, type(seconds))


def test_a_job_time_of_0_is_an_error():
    assert ("error", "process_time", "M1, A", "minutes") in places(plan_of(process_time=[job(minutes=0)]))


@pytest.mark.parametrize(
    ("change", "seconds"),
    [
        ({"first_release": True}, 1000),
        ({"learned_times": (LearnedTime("M1", "A", 0, 0.005, None, 0, 0, 0),)}, 300),
    ],
)
def test_the_first_release_rounds_and_a_learned_time_does_not(change, seconds):
    snapshot = replace(shop(lot=[lot(quantity=1000)], process_time=[job(minutes=1.4 / 60)]), **change)
    assert simple_plan(build_week(snapshot, timezone=ZoneInfo("UTC"))).assignments[0].run_seconds == seconds


def test_a_rerun_of_short_jobs_keeps_the_finish():
    times = [job(minutes=0.25 / 60)]
    first = laid_out(shop(lot=[lot(quantity=48_000)], process_time=times), M1=[("L1", 48_000)])
    later = shop(100, lot=[lot(quantity=48_000, quantity_done=24_000)], process_time=times)
    assert finishes(rerun(first, later))["L1"] == pytest.approx(200, abs=1.001 / 60)
    assert frozen(first, later)[0][3:] == pytest.approx((0, 30), abs=1 / 60)


@pytest.mark.parametrize(
    ("rule", "quantity", "jobs"),
    [({}, 26, 2), ({"batch_multiple": 8}, 26, 8), ({"min_batch": 10}, 26, 10), ({"min_batch": 10}, 19, 19)],
)
def test_frozen_jobs_are_cut_only_at_valid_sizes(rule, quantity, jobs):
    snapshot = shop(lot=[lot(quantity=quantity)], product=rules(**rule))
    assert [batch[2] for batch in frozen(laid_out(snapshot, M1=[("L1", quantity)]), snapshot)] == [jobs]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [({"batch_multiple": 8}, [8, 14]), ({"min_batch": 10}, [10, 12]), ({"max_machines": 1}, [22])],
)
def test_a_rerun_splits_a_late_lot_within_its_limits(rule, expected):
    first = laid_out(shop(lot=[lot(quantity=26)], product=rules(**rule)), M1=[("L1", 26)])
    late = [lot(quantity=26, quantity_done=3, due=0)]
    later = shop(60, machine=[running(since=40), machine("M2")], lot=late, product=rules(**rule))
    assert sorted(jobs for _, jobs in sizes(rerun(first, later))) == expected


@pytest.mark.parametrize(
    ("m1", "pins", "stays"),
    [
        (running(since=50), [], True),
        (machine(), [], True),
        (machine(status="down", down_until=at(900)), [], False),
        (running(since=50), [{"lot_id": "L1", "machine_id": "M2"}], False),
    ],
)
def test_a_started_lot_stays_on_its_one_machine_while_it_can(m1, pins, stays):
    tables = {"product": rules(max_machines=1), "process_time": [job(minutes=20), job("M2", minutes=1)]}
    first = laid_out(shop(**tables), M1=[("L1", 10)])
    later = shop(
        60, machine=[m1, machine("M2")], lot=[lot(quantity=10, quantity_done=3, due=0)], pin=pins, **tables
    )
    for _ in range(2):
        first = later, rerun(first, later, freeze_minutes=0)
        assert [name for name, _ in sizes(first[1])] == ["M1" if stays else "M2"]


@pytest.mark.parametrize("m1", [running(since=60), machine(current_product="A")])
def test_a_lot_under_way_has_no_second_lot_setup(m1):
    tables = {"product": rules(lot_setup_minutes=10), "process_time": [job(minutes=20)]}
    first = laid_out(shop(**tables), M1=[("L1", 10)])
    later = shop(70, machine=[m1], lot=[lot(quantity=10, quantity_done=3)], **tables)
    assert (first[1].setup_seconds, rerun(first, later).setup_seconds) == (600, 0)


def unbroken_week():
    return week_of(
        lot=[lot(quantity=2, due=1600)],
        process_time=[job(minutes=300)],
        shift=shifts(8, 16),
        product=rules(unbroken=True),
    )


def test_the_time_before_a_pause_is_idle_and_explained():
    plan = simple_plan(week := unbroken_week())
    assert (spans(plan), plan.assignments[0].run_seconds) == ([("M1", "L1", 2, 0, 1740)], 36_000)
    assert [(day.run_seconds, day.idle_seconds) for day in plan.load] == [(18_000, 10_800)] * 2
    parts = split(next(lanes_of(week, plan)), week.lots[0], plan.assignments[0]).parts
    assert (parts.own_run, parts.unbroken, parts.off_shift) == (36_000, 10_800, 57_600)
    assert earliest_finish(week, "L1", 10**6) == 1740 * 60
    cause = appraised(week, plan, SETTINGS).forecasts[0].cause
    assert cause == "M1 is idle for 3 h 00 min, as its jobs may not pause"


def test_a_delay_of_an_unbroken_job_is_lost_in_the_idle_time():
    plan = simple_plan(week := unbroken_week())
    risk = risks(week, plan, SETTINGS.changed(job_time_spread=0.1))["L1"]
    assert risk.finish(0.9) == pytest.approx(1740 * 60 + 1.28 * 0.1 / 2**0.5 * 18_000, abs=900)


def test_the_earliest_finish_claims_no_forbidden_split():
    for rule, minutes in [
        ({}, 260),
        ({"batch_multiple": 8}, 320),
        ({"min_batch": 14}, 520),
        ({"max_machines": 1}, 520),
    ]:
        week = build_week(shop(lot=[lot(quantity=26)], product=rules(**rule)), timezone=ZoneInfo("UTC"))
        assert earliest_finish(week, "L1", 10**6) == 60 * minutes


def test_a_later_lot_that_may_not_be_split_cannot_wait():
    names = [f"M{number}" for number in range(4)]
    tables = {
        "machine": [*map(machine, names)],
        "process_time": [*map(job, names)],
        "lot": [lot(quantity=200, due=14_400)],
    }
    assert [len(week_of(product=rules(**rule), **tables).lots) for rule in ({}, {"max_machines": 1})] == [
        0,
        1,
    ]

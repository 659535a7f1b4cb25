import pytest

from sassched.service.drift import drift
from sassched.shop.plan.making import rank_plan
from tests.shop.building import (
    at,
    down,
    job,
    lot,
    machine,
    minutes,
    places,
    plan_of,
    rule,
    running,
    simple_plan,
    spans,
    week_of,
)
from tests.shop.rerunning import frozen, laid_out, rerun, shop

RULES = {"setup_time": [rule(None, None, None, 120)], "process_time": [job(), job(product="B")]}


def setting_up(since=-45, product="A", held="B", **cells):
    return machine(current_product=held, next_product=product, setup_started_at=at(since)) | cells


@pytest.mark.parametrize("held", ["B", None])
def test_only_the_rest_is_planned_and_it_is_the_first_batchs_setup(held):
    week = week_of(machine=[setting_up(held=held)], **RULES)
    plan = simple_plan(week)
    (batch,) = plan.assignments
    assert (minutes(batch.setup_starts_at), minutes(batch.starts_at), batch.setup_seconds) == (0, 75, 75 * 60)
    assert week.setups_under_way["M1"].end == plan.load[0].setup_seconds == 75 * 60
    assert not plan.findings
    assert not plan.pauses
    ready = week_of(machine=[machine(current_product="A")], **RULES)
    assert rank_plan(week, plan) == rank_plan(ready, simple_plan(ready))


def test_pauses_are_no_work():
    (batch,) = plan_of(machine=[setting_up()], downtime=[down(-30, 10)], **RULES).assignments
    assert (minutes(batch.setup_starts_at), minutes(batch.starts_at)) == (10, 115)
    assert batch.setup_seconds == 105 * 60


def test_a_setup_that_should_be_over_takes_no_more_time():
    assert spans(plan_of(machine=[setting_up(-200)], **RULES)) == [("M1", "L1", 1, 0, 60)]


def test_another_product_waits_for_the_setup_and_pays_its_own():
    (batch,) = plan_of(machine=[setting_up()], lot=[lot(product="B")], **RULES).assignments
    assert (minutes(batch.setup_starts_at), minutes(batch.starts_at)) == (75, 195)


@pytest.mark.parametrize(
    ("row", "column", "start"),
    [
        (setting_up(setup_started_at=None), "setup_started_at", 120),
        (setting_up(30), "setup_started_at", 120),
        (setting_up(product=None), "next_product", 120),
        (setting_up(product="Z"), "next_product", 195),
        (setting_up(status="down", down_until=at(10)), "next_product", 130),
        (setting_up(product="B", held="A") | running(), "next_product", -10),
    ],
)
def test_a_contradiction_is_a_warning(row, column, start):
    plan = plan_of(machine=[row], **RULES)
    assert places(plan) == [("warning", "machine", "M1", column)]
    assert spans(plan)[0][3] == start


def changing(now, row):
    lots = [lot("LA", "A", 2, due=900), lot("LB", "B", 2, due=900)]
    return shop(now, machine=[row], lot=lots, **RULES)


def test_a_rerun_keeps_the_setup_and_freezes_the_jobs_behind_it():
    first = laid_out(changing(0, machine(current_product="C")), M1=[("LA", 2), ("LB", 2)])
    later = changing(100, setting_up(0, held="C"))
    assert frozen(first, later) == [("M1", "LA", 1, 20, 80)]
    batch = rerun(first, later).assignments[0]
    assert (batch.lot_id, batch.quantity, batch.setup_seconds) == ("LA", 2, 20 * 60)
    assert minutes(batch.starts_at) == 120
    assert drift(*first, later) == []


def test_a_setup_out_of_plan_is_drift_and_the_rerun_uses_it():
    first = laid_out(changing(0, machine(current_product="C")), M1=[("LA", 2), ("LB", 2)])
    later = changing(100, setting_up(0, "B", held="C"))
    assert drift(*first, later) == ["M1 is being set up for B out of plan"]
    assert frozen(first, later) == []
    assert rerun(first, later).assignments[0].lot_id == "LB"


def test_a_lot_setup_under_way_is_not_paid_twice():
    tables = {"product": [{"product": "A", "lot_setup_minutes": 60}], "lot": [lot("L1"), lot("L2", due=700)]}
    now = shop(machine=[setting_up(held="A")], **tables)
    assert spans(laid_out(now, M1=[("L1", 1), ("L2", 1)])[1]) == [
        ("M1", "L1", 1, 15, 35),
        ("M1", "L2", 1, 95, 115),
    ]
    first = laid_out(shop(-45, machine=[machine(current_product="A")], **tables), M1=[("L2", 1), ("L1", 1)])
    assert frozen(first, now) == [("M1", "L2", 1, 15, 35)]

"""Lots that are due after the horizon of 7 days. Unless told otherwise, M1 makes a job of A in an hour."""

from dataclasses import replace
from zoneinfo import ZoneInfo

import pytest

from sassched.problem import limits
from sassched.shop.build.week import build_week, lots_to_plan
from sassched.shop.inputs.snapshot import snapshot_of
from tests.shop.building import at, down, job, lot, machine, minutes, plan_of, rule, running, shifts, spans

DAY = 24 * 60
UTC = ZoneInfo("UTC")
TWO = {"machine": [machine("M1"), machine("M2")], "process_time": [job("M1"), job("M2")]}


def shop(**tables):
    return snapshot_of(at(0), **{"machine": [machine()], "process_time": [job()]} | tables)


def taken(planned_early=None, **tables):
    return list(lots_to_plan(shop(**tables), timezone=UTC, planned_early=planned_early))


def later(quantity, days=9, lot_id="L1", **cells):
    return lot(lot_id, quantity=quantity, due=days * DAY, **cells)


def test_a_lot_that_cannot_wait_starts_now_and_is_on_time():
    plan = plan_of(lot=[later(200)])
    assert spans(plan) == [("M1", "L1", 200, 0, 200 * 60)]
    assert ([f.state for f in plan.forecasts], plan.lots_later) == (["on_time"], 0)


def test_lots_that_only_together_cannot_wait_are_all_planned():
    lots = [later(20, lot_id=f"L{number}") for number in range(10)]
    plan = plan_of(lot=[*lots, later(20, 40, "far")])
    assert ([f.state for f in plan.forecasts], plan.lots_later) == (["on_time"] * 10, 1)
    assert (spans(plan)[0][3], spans(plan)[-1][4]) == (0, 200 * 60)
    assert taken(lot=lots[:5]) == []


def test_the_rest_of_a_running_lot_is_planned():
    plan = plan_of(machine=[running()], lot=[later(5, 60)])
    assert spans(plan) == [("M1", "L1", 1, -10, 50), ("M1", "L1", 4, 50, 290)]
    assert ([minutes(f.finishes_at) for f in plan.forecasts], plan.lots_later) == ([290], 0)


@pytest.mark.parametrize(("quantity", "days"), [(1, 7.01), (30, 8), (100, 9), (200, 30), (5000, 365)])
def test_a_lot_that_can_wait_stays_later(quantity, days):
    assert taken(lot=[later(quantity, days)]) == []


@pytest.mark.parametrize(
    "tables",
    [
        {"shift": shifts(8, 16)},
        {"downtime": [down(4 * DAY, 8 * DAY)]},
        {"machine": [machine(status="down", down_until=at(6 * DAY))]},
        {"setup_time": [rule(None, None, None, 50 * 60)]},
        {"lot": [later(80, release_at=at(6 * DAY))]},
        {"lot": [later(80), lot("W", quantity=130, due=6 * DAY)]},
        {"lot": [later(80), lot("W", quantity=130, due=-DAY)]},
    ],
)
def test_whatever_takes_a_lots_hours_counts(tables):
    assert taken(lot=[later(80)]) == []
    assert "L1" in taken(**{"lot": [later(80)]} | tables)


def test_only_the_machines_that_may_run_a_lot_count():
    assert taken(lot=[later(200)], **TWO) == []
    assert taken(lot=[later(200)], pin=[{"lot_id": "L1", "machine_id": "M2"}], **TWO) == ["L1"]
    assert taken(lot=[later(200)], **TWO | {"machine": [machine(), machine("M2", status="down")]}) == ["L1"]
    apart = TWO | {"process_time": [job("M1"), job("M2", "B")]}
    assert taken(lot=[later(200), later(20, 8, "L2", product="B")], **apart) == ["L1"]


def test_one_long_job_cannot_be_shared():
    assert taken(lot=[later(1)], **TWO | {"process_time": [job(m, "A", 200 * 60) for m in ("M1", "M2")]}) == [
        "L1"
    ]


@pytest.mark.parametrize(
    "cells", [{"status": "hold"}, {"product": "unknown"}, {"weight": -1}, {"release_at": at(8 * DAY)}]
)
def test_a_lot_that_could_not_start_is_left(cells):
    assert taken(lot=[later(200, **cells)]) == []


def test_a_lot_that_was_planned_early_stays_unless_it_is_postponed():
    assert taken({"L1": at(9 * DAY), "gone": at(9 * DAY)}, lot=[later(5)]) == ["L1"]
    assert taken({"L1": at(9 * DAY)}, lot=[later(5, 10)]) == []


def test_the_limits_hold_and_the_earliest_lots_are_taken(monkeypatch):
    lots = [lot("W"), *(later(100, 11 - number, f"L{number}", product=f"P{number}") for number in range(4))]
    tables = {"lot": lots, "process_time": [job("M1", each["product"]) for each in lots]}
    monkeypatch.setattr(limits, "LOTS", 3)
    assert taken(**tables) == ["L2", "L3", "W"]
    monkeypatch.setattr(limits, "PRODUCTS", 2)
    assert taken(**tables) == ["L3", "W"]


def test_of_a_years_overload_only_three_weeks_are_taken():
    lots = [later(24, 8 + number / 2, f"L{number:03}") for number in range(700)]
    assert taken(lot=lots)[:21] == [f"L{number:03}" for number in range(21)]
    assert len(taken(lot=lots)) <= 22


def test_a_snapshot_of_the_first_release_keeps_its_rule():
    snapshot = replace(shop(machine=[running()], lot=[later(200)]), first_release=True)
    week = build_week(snapshot, timezone=UTC)
    assert (week.lots, week.lots_later, len(week.fixed)) == ((), 1, 1)

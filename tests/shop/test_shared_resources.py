"""Tools, the setup crew and firm starts in small shops. Times are minutes from Monday 08:00."""

import pytest

from sassched.report.gantt import chart
from sassched.runs import searching
from sassched.service.drift import drift
from tests.shop.building import (
    at,
    down,
    job,
    lot,
    machine,
    minutes,
    places,
    reasons,
    rule,
    running,
    shifts,
    spans,
)
from tests.shop.rerunning import SETTINGS, finishes, frozen, laid_out, rerun, shop

DAY = 1440
MOULD = {
    "product": [{"product": name, "tool_id": "T"} for name in "AB"],
    "tool": [{"tool_id": "T", "count": 1}],
}
SETUPS = {"setup_time": [rule(None, None, None, 10)]}
TWO = {"lot": [lot("L1", "A", 3), lot("L2", "B", 3)]}


def firm(lot_id, machine_id, start):
    return {"lot_id": lot_id, "machine_id": machine_id, "starts_at": at(start)}


def planned(snapshot, **settings):
    settings = SETTINGS.changed(**{"iterations": 500} | settings)
    week, request = searching.prepare(snapshot, settings, None, "manual")
    return searching.plan_to_publish(week, request.run().schedule, settings)


@pytest.mark.parametrize(
    ("start", "tables", "cause"),
    [
        (-15, {}, "that time has passed, and no job of it is running or done"),
        (-6, SETUPS, "that time has passed"),
        (
            5,
            {"machine": [machine(status="down", down_until=at(60)), machine("M2")]},
            "M1 is down until 2027-03-01 09:00",
        ),
        (5, {"downtime": [down(0, 30, "M1")]}, "M1 has downtime until 2027-03-01 08:30"),
        (600, {"shift": shifts(8, 16)}, "M1 is off shift until 2027-03-02 08:00"),
        (5, {"lot": [lot(release_at=at(9)), lot("L2")]}, "it is not released until 2027-03-01 08:09"),
        (5, {"machine": [running("M1", "L2")]}, "M1 runs a job of lot L2 until 2027-03-01 08:10"),
        (5, SETUPS, "its setup on machine M1 cannot be done by then"),
        (5, MOULD | {"machine": [machine(), running("M2", "L2")]}, "tool T is not free in time"),
        (
            50,
            {"pin": [firm("L2", "M1", 0)]},
            "machine M1 is not free by then (lot L2 is firm on M1 from 2027-03-01 08:00)",
        ),
        (50, MOULD | {"pin": [firm("L2", "M2", 0)]}, "tool T is not free in time (lot L2 is firm on M2 from"),
        (15, SETUPS | {"pin": [firm("L2", "M2", 10)]}, "no setter is free in time for its setup (lot L2 is"),
    ],
)
def test_a_firm_start_that_cannot_be_kept_says_why_and_the_rest_is_planned(start, tables, cause):
    pins = [firm("L1", "M1", start), *tables.get("pin", ())]
    plan = planned(shop(**TWO | tables | {"pin": pins}), setup_crew=1)
    assert [*reasons(plan)] == ["L1"]
    assert reasons(plan)["L1"].startswith(f"it cannot start on M1 at {at(start):%Y-%m-%d %H:%M}: {cause}")
    assert ("warning", "pin", "L1, M1", "starts_at") in places(plan)


def test_a_firm_lot_that_has_begun_runs_through_ahead_of_an_urgent_one():
    lots = [lot("L1", "A", 4, quantity_done=1), lot("L2", "A", 1, due=0, weight=9)]
    plan = planned(shop(machine=[running()], lot=lots, pin=[firm("L1", "M1", -30)]))
    assert finishes(plan) == {"L1": 50, "L2": 70}


@pytest.mark.parametrize(("start", "tables", "begins"), [(-1, {}, 0), (-14, {}, 0), (-4, SETUPS, 10)])
def test_a_firm_start_that_has_just_passed_keeps_its_machine(start, tables, begins):
    lots = [lot("L1", "A", 2), lot("L2", "A", 1, due=0, weight=9)]
    plan = planned(shop(machine=[machine()], lot=lots, pin=[firm("L1", "M1", start)], **tables))
    assert finishes(plan) == {"L1": begins + 40, "L2": begins + 60}
    assert ("warning", "pin", "L1, M1", "starts_at") in places(plan)


def test_a_firm_start_is_the_cause_of_its_lots_lateness():
    (forecast,) = planned(shop(lot=[lot(due=60)], pin=[firm("L1", "M1", 120)])).forecasts
    assert (minutes(forecast.finishes_at), forecast.cause) == (140, "has a firm start at 2027-03-01 10:00")


@pytest.mark.parametrize(
    ("tools", "words"),
    [([{"tool_id": "T", "count": 0}], "has a count of 0"), ([], "is not in the tool table")],
)
def test_a_missing_tool_costs_only_the_lots_that_need_it(tools, words):
    plan = planned(shop(**TWO, product=MOULD["product"][:1], tool=tools))
    assert [*reasons(plan)] == ["L1"]
    assert f"tool T {words}" in reasons(plan)["L1"]
    assert plan.findings


def test_a_tool_in_more_places_than_its_count_is_a_warning_and_the_rest_keeps_to_it():
    plan = planned(shop(**TWO, **MOULD, machine=[running("M1", "L1"), running("M2", "L2")]))
    assert ("warning", "tool", "T", "count") in places(plan)
    assert sorted(finishes(plan).values()) == [50, 90]


def test_a_delay_passes_to_the_machine_that_waits_for_the_tool():
    def chance(due, **tables):
        lots = [lot("L1", "A", due=0, weight=900), lot("L2", "B", due=due)]
        snapshot = shop(lot=lots, process_time=[job("M1", "A", 600), job("M2", "B", 10)], **tables)
        forecast = planned(snapshot, job_time_spread=0.3, objective="plain").forecasts[1]
        assert minutes(forecast.finishes_at) == due - 30
        return forecast.late_chance

    assert chance(640, **MOULD) > 0.3
    assert chance(40) < 0.01


def test_later_lots_that_share_a_tool_cannot_wait():
    lots = [lot("L1", "A", 300, due=9 * DAY), lot("L2", "B", 300, due=9 * DAY)]
    assert not planned(shop(lot=lots)).forecasts
    assert [each.state for each in planned(shop(lot=lots, **MOULD)).forecasts] == ["on_time"] * 2


def test_later_lots_that_share_a_setter_cannot_wait():
    tables = {
        "machine": [machine(f"M{n}") for n in range(8)],
        "lot": [lot(f"L{n}", f"P{n}", due=9 * DAY) for n in range(8)],
        "process_time": [job(f"M{n}", f"P{n}") for n in range(8)],
        "setup_time": [rule(None, None, None, DAY)],
    }
    assert not planned(shop(**tables)).forecasts
    assert len(planned(shop(**tables), setup_crew=1).lots("on_time")) == 8


def test_frozen_jobs_keep_their_tool_from_a_rush_lot():
    first = laid_out(shop(lot=[lot(quantity=2)], **MOULD), M1=[("L1", 2)])
    rush = {
        "lot": [lot(quantity=2), lot("L2", "B", due=0, weight=9)],
        "pin": [{"lot_id": "L2", "machine_id": "M2"}],
    }
    assert spans(rerun(first, shop(**rush, **MOULD))) == [("M1", "L1", 2, 0, 40), ("M2", "L2", 1, 40, 60)]


def test_only_the_frozen_jobs_in_the_way_of_a_new_firm_start_give_way():
    tables = {
        "machine": [machine(name) for name in ("M1", "M2", "M3")],
        "process_time": [job("M1", "A", 20), job("M2", "B", 20), job("M3", "C", 20)],
        **MOULD,
    }
    lots = [lot("L1", "A"), lot("L3", "C")]
    first = laid_out(shop(lot=lots, **tables), M1=[("L1", 1)], M3=[("L3", 1)])
    now = shop(lot=[*lots, lot("L2", "B")], pin=[firm("L2", "M2", 10)], **tables)
    assert frozen(first, now) == [("M3", "L3", 1, 0, 20)]
    assert finishes(rerun(first, now)) == {"L1": 50, "L2": 30, "L3": 20}


def test_a_frozen_setup_does_not_take_the_setter_from_an_earlier_one():
    tables = {
        "lot": [lot("L1", "A", due=60, release_at=at(40)), lot("L2", "B", due=45)],
        "process_time": [job("M1", "A", 20), job("M2", "B", 20)],
        "setup_time": [rule("M1", None, None, 18), rule("M2", None, None, 7)],
        "downtime": [down(0, 18, "M2")],
    }
    snapshot = shop(**tables)
    first = snapshot, planned(snapshot, setup_crew=1)
    assert finishes(first[1]) == finishes(rerun(first, snapshot, setup_crew=1)) == {"L1": 60, "L2": 45}


def test_a_machine_that_is_through_early_is_no_drift_if_the_work_left_waits_for_its_tool():
    def reasons_at_an_hour(count):
        tables = {
            "machine": [machine(name) for name in ("M1", "M2", "M3")],
            "process_time": [job("M1", "A", 200), job("M2", "B"), job("M3", "B"), job("M3", "C", 85)],
            "product": MOULD["product"],
            "tool": [{"tool_id": "T", "count": count}],
        }
        lots = [lot("L1", "A"), lot("L2", "B", release_at=at(200)), lot("L3", "C")]
        old, plan = laid_out(shop(lot=lots, **tables), M1=[("L1", 1)], M2=[("L2", 1)], M3=[("L3", 1)])
        return drift(old, plan, shop(60, lot=[*lots[:2], lots[2] | {"status": "done"}], **tables))

    assert reasons_at_an_hour(2)
    assert not reasons_at_an_hour(1)


def test_the_chart_shows_a_setup_only_for_as_long_as_it_takes():
    snapshot = shop(pin=[firm("L1", "M1", 120)], downtime=[down(5, 25)], **SETUPS, **MOULD)
    (batch,) = chart(laid_out(snapshot, M1=[("L1", 10)])[1], SETTINGS.zone)["machines"][0]["batches"]
    assert (batch["setupEnd"] - batch["setupStart"], batch["tool"]) == (30 * 60, "T")

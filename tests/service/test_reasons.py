from dataclasses import replace
from datetime import timedelta

import pandas as pd
import pytest

from sassched._settings import Settings
from sassched.problem import timed
from sassched.service.reasons import reasons_to_rerun
from sassched.shop.build.week import build_week
from sassched.shop.inputs.snapshot import snapshot_of, table
from sassched.shop.plan.making import make_plan
from tests.hand_shop import NOW

SETTINGS = Settings(timezone="UTC")


def at(hours):
    return NOW + timedelta(hours=hours)


def lot(lot_id, quantity, due, product="A"):
    return {"lot_id": lot_id, "product": product, "quantity": quantity, "due_at": at(due)}


def planned(**tables):
    """Jobs take an hour. M1 runs L1 from 0 to 10 and L2 until 20; M2 runs L3 until 4. L4 is for later."""
    old = snapshot_of(
        NOW,
        machine=[{"machine_id": "M1"}, {"machine_id": "M2"}],
        process_time=[{"machine_id": m, "product": p, "minutes": 60} for m in ("M1", "M2") for p in "AB"],
        **{"lot": [lot("L1", 10, 30), lot("L2", 10, 40), lot("L3", 4, 30), lot("L4", 1, 2000, "B")]} | tables,
    )
    week = build_week(old, timezone=SETTINGS.zone)
    return old, make_plan(week, timed(week.problem, {"M1": [("L1", 10), ("L2", 10)], "M2": [("L3", 4)]}))


def edited(old, hours=0, add=(), **cells):
    """`old` after so many hours, with rows added as (table, row), and new cells by lot or machine."""
    frames = {"lot": old.lot.copy(), "machine": old.machine.copy()}
    for key, values in cells.items():
        name = "lot" if key[0] == "L" else "machine"
        for column, value in values.items():
            frames[name].loc[frames[name][f"{name}_id"] == key, column] = value
    for name, row in add:
        frames[name] = pd.concat(
            [frames.get(name, getattr(old, name)), table(name, [row])], ignore_index=True
        )
    return replace(old, now=at(hours), **frames)


def said(old, plan, new, **more):
    return [": ".join(reason) for reason in reasons_to_rerun(old, plan, new, SETTINGS, **more)]


def done(jobs):
    return {"quantity_done": jobs}


DONE = {"status": "done"}


@pytest.mark.parametrize(
    ("edit", "reasons"),
    [
        ({}, []),
        ({"add": [("lot", lot("L9", 1, 5))]}, ["change: lot L9 was added"]),
        ({"add": [("lot", lot("L9", 1, 3000))]}, []),
        ({"add": [("lot", lot("L9", 1, 5) | {"status": "hold"})]}, []),
        ({"L2": {"status": "hold"}}, ["change: lot L2 is on hold"]),
        ({"L2": {"weight": 3, "due_at": at(9)}}, ["change: lot L2 has a new due_at, weight"]),
        ({"L2": {"release_at": at(12)}}, ["change: lot L2 has a new release_at"]),
        ({"L2": {"release_at": at(-1)}}, []),
        ({"L4": {"due_at": at(50)}}, ["change: lot L4 has a new due_at"]),
        ({"L4": {"status": "cancelled"}}, []),
        ({"add": [("pin", {"lot_id": "L2", "machine_id": "M2"})]}, ["change: pin has changed"]),
        ({"add": [("pin", {"lot_id": "L4", "machine_id": "M2"})]}, []),
        ({"add": [("setup_time", {"to_product": "A", "minutes": 5})]}, ["change: setup_time has changed"]),
        ({"add": [("setup_time", {"to_product": "B", "minutes": 5})]}, []),
        (
            {"add": [("shift", {"weekday": 1, "start_time": 0, "end_time": 80_000})]},
            ["change: shift has changed"],
        ),
        ({"add": [("downtime", {"starts_at": at(1500), "ends_at": at(1501)})]}, []),
        ({"M2": {"status": "down"}}, ["breakdown: M2 is down"]),
        ({"hours": 5.5, "L1": done(5), "L3": DONE, "M1": {"current_lot_id": "L1"}}, []),
        ({"hours": 5.5, "L1": done(3), "L3": DONE}, ["drift: lot L1 is behind the plan"]),
        ({"hours": 5.5, "L1": done(7), "L3": DONE}, ["drift: lot L1 is ahead of the plan"]),
        ({"hours": 8, "L3": DONE}, []),  # a floor that reports only finished lots
        ({"hours": 11.5, "L3": DONE}, ["drift: lot L1 is behind the plan"]),
        ({"hours": 23}, []),  # one that reports nothing
        ({"M2": {"current_lot_id": "L2"}}, ["drift: M2 runs lot L2 out of plan"]),
        ({"hours": 3.2, "L1": done(3), "L3": DONE}, ["drift: M2 is out of planned work"]),
    ],
)
def test_what_calls_for_a_rerun(edit, reasons):
    old, plan = planned()
    assert said(old, plan, edited(old, **edit)) == reasons


def test_a_lot_that_is_no_longer_listed_is_done_only_if_it_was_about_to_be():
    old, plan = planned()
    new = replace(old, lot=old.lot[old.lot["lot_id"] != "L3"])
    assert said(old, plan, new)[0] == "change: lot L3 was removed"
    assert said(old, plan, replace(new, now=at(4))) == []


def test_a_pause_is_no_delay():
    old, plan = planned(downtime=[{"starts_at": at(2), "ends_at": at(14)}])
    assert said(old, plan, edited(old, 13, L1=done(1), L3=done(2))) == []


def test_less_delay_is_tolerated_where_it_makes_a_lot_late():
    old, plan = planned(lot=[lot("L1", 10, 30), lot("L2", 10, 20.1), lot("L3", 4, 30)])
    assert said(old, plan, edited(old, 2.5, L1=done(1), L3=done(1))) == ["drift: lot L1 is behind the plan"]


def test_reruns_for_drift_are_limited():
    old, plan = planned(lot=[lot("L1", 11, 30) | done(1), lot("L2", 10, 40), lot("L3", 4, 30)])
    stalled, slow = edited(old, 5), edited(old, 5, L1=done(2))
    assert said(old, plan, stalled)
    assert not said(old, plan, stalled, last_drift=NOW)
    assert said(old, plan, slow, last_drift=NOW)
    assert not said(old, plan, slow, last_drift=at(4.9))


def test_a_sources_due_date_that_moves_with_the_clock_is_no_change():
    old, plan = planned()
    new = edited(old, 0.5, L2={"due_at": at(40.5)})
    mapped = SETTINGS.model_copy(update={"sources": {"lot": None}})
    assert said(old, plan, new)
    assert not reasons_to_rerun(old, plan, new, mapped)

import random
from collections import Counter
from dataclasses import replace
from datetime import UTC, datetime
from math import inf, nan
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from sassched.shop.build.week import build_week
from sassched.shop.inputs.snapshot import COLUMNS, snapshot_of
from tests.hand_shop import NOW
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
)

FIRST_DAY, LAST_DAY = datetime(1, 1, 1, tzinfo=UTC), datetime(9999, 12, 31, tzinfo=UTC)
UNHARMED = [("M1", "L1", 1, 0, 60)]


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("product", None, "it has no product"),
        ("product", "Z", "no machine is qualified for Z"),
        ("product", "0-a", "process_time has no usable row for it, but has for 'A'"),
        ("quantity", None, "it has no quantity"),
        ("quantity", -3, "its quantity is -3"),
        ("quantity", 10**6 + 1, "its quantity is 1,000,001"),
        ("quantity", 10**6, "cannot finish within 20 years"),
        ("quantity_done", -1, "its quantity_done is -1"),
        ("weight", -1, "its weight is -1"),
        ("weight", inf, "its weight is inf"),
        ("due_at", None, "it has no due date"),
        ("due_at", FIRST_DAY, "its due date, 0001-01-01T00:00:00Z, is over 20 years ago"),
        ("release_at", LAST_DAY, "its release, 9999-12-31"),
        ("status", "opne", "its status is 'opne'"),
    ],
)
def test_a_bad_lot_is_unplanned_and_the_rest_is_planned(column, cell, words):
    plan = plan_of(lot=[lot("L0") | {column: cell}, lot()])
    assert (spans(plan), places(plan)) == (UNHARMED, [("error", "lot", "L0", column)])
    assert words in reasons(plan)["L0"]


@pytest.mark.parametrize(
    ("table", "row", "place"),
    [
        ("lot", lot(None), ("error", None, "lot_id")),
        ("lot", lot(), ("warning", "L1", "lot_id")),
        ("lot", lot("L0", quantity=0), ("warning", "L0", "quantity")),
        ("lot", lot("L0", quantity_done=2), ("warning", "L0", "quantity_done")),
        ("machine", machine(" "), ("error", None, "machine_id")),
        ("machine", machine(), ("warning", "M1", "machine_id")),
        ("machine", machine("M0", status="idle"), ("error", "M0", "status")),
        ("process_time", job("M9"), ("warning", "M9, A", "machine_id")),
        ("process_time", job(product=None), ("error", "M1, (empty)", "product")),
        ("process_time", job(minutes=30), ("error", "M1, A", "minutes")),
        ("setup_time", rule("M9", None, None, 5), ("warning", "M9, *, *", "machine_id")),
        ("setup_time", rule(None, None, "A", -5), ("error", "*, *, A", "minutes")),
        ("downtime", down(30, 10), ("error", "*, 2027-03-01T08:30:00Z", "ends_at")),
        ("downtime", down(0, 10) | {"starts_at": None}, ("error", "*, (empty)", "starts_at")),
        ("downtime", down(0, 10, "M9"), ("warning", "M9, 2027-03-01T08:00:00Z", "machine_id")),
        ("shift", *shifts(9.5, 17, [0]), ("error", "*, 0, 09:30", "weekday")),
        ("shift", *shifts(9, 25, [1]), ("error", "*, 1, 09:00", "end_time")),
        ("pin", {"lot_id": "L9", "machine_id": "M1"}, ("warning", "L9, M1", "lot_id")),
        ("pin", {"lot_id": "L1"}, ("error", "L1, (empty)", "machine_id")),
    ],
)
def test_a_bad_row_that_nothing_depends_on_costs_only_a_finding(table, row, place):
    good = {"lot": [lot()], "machine": [machine()], "process_time": [job()]}
    plan = plan_of(**{table: [*good.get(table, ()), row]})
    assert (spans(plan), places(plan)) == (UNHARMED, [(place[0], table, *place[1:])])


@pytest.mark.parametrize("given", [0, 1e-9, -1, nan, inf, -inf, 1e300])
def test_an_impossible_job_time_is_a_named_error_and_other_machines_do_the_work(given):
    plan = plan_of(machine=[machine("M0"), machine()], process_time=[job("M0", "A", given), job()])
    assert (spans(plan), places(plan)) == (UNHARMED, [("error", "process_time", "M0, A", "minutes")])


def test_rows_that_disagree_about_a_lot_or_a_machine_take_it_out():
    plan = plan_of(
        lot=[lot("L0"), lot("L0", status="done"), lot()],
        machine=[machine("M0"), machine("M0", status="down"), machine()],
        process_time=[job("M0"), job()],
    )
    assert spans(plan) == UNHARMED
    assert reasons(plan) == {"L0": "it is listed more than once, with different values"}


def test_a_flood_of_bad_rows_is_counted_not_listed():
    findings = plan_of(setup_time=[rule(None, f"P{number}", None, -1) for number in range(1100)]).findings
    assert len(findings) == 101
    assert findings[0].message.startswith("1,000 more: minutes is negative")


JUNK = {
    "text": [None, "", " ", "*", "A", "L1", "M1", "down", "hold", "done", "?"],
    "whole": [None, 0, -1, 7, 5000, 10**6, 2**62],
    "number": [nan, inf, -inf, -1, 0, 1e-9, 500_000, 1e300],
    "instant": [
        None,
        FIRST_DAY,
        LAST_DAY,
        np.datetime64("20000-01-01", "us"),
        at(-(10**6)),
        at(0),
        at(10**6),
    ],
    "time": [None, -1, 0, 1, 86_400, 10**12],
}


def junk_snapshot(chance):
    sound = {
        "machine": [running(), machine("M2", current_product="B"), running("M3", "L2")],
        "lot": [lot(f"L{number}", "AB"[number % 2], number, release_at=at(5)) for number in range(1, 6)],
        "process_time": [job(name, product) for name in ("M1", "M2", "M3") for product in "AB"],
        "setup_time": [rule(None, "A", "B", 5), rule("M1", None, None, 9)],
        "downtime": [down(30, 90), down(0, 60, "M2")],
        "shift": shifts(6, 22, [1, 2, 3]),
        "pin": [{"lot_id": "L3", "machine_id": "M2"}],
    }
    rate = chance.choice([0.03, 0.1, 0.4])
    tables = {
        name: [
            {
                c: chance.choice(JUNK[kind]) if chance.random() < rate else row.get(c)
                for c, kind in COLUMNS[name].items()
            }
            for row in rows + chance.choices(rows, k=chance.randrange(2))
        ]
        for name, rows in sound.items()
    }
    return snapshot_of(NOW, **tables)


@pytest.mark.parametrize("seed", range(40))
def test_any_junk_gives_one_forecast_for_each_lot_of_the_week_whatever_the_order_of_rows(seed):
    snapshot, zone = junk_snapshot(random.Random(seed)), ZoneInfo("Europe/Berlin")
    plan = simple_plan(build_week(snapshot, timezone=zone))

    rows = snapshot.lot.dropna(subset="lot_id")
    finished = ((rows.quantity >= 0) & (rows.quantity <= rows.quantity_done)).fillna(False)
    started = rows.lot_id.isin([a.lot_id for a in plan.assignments if a.running])
    started |= rows.lot_id.isin(snapshot.pin.lot_id[snapshot.pin.starts_at.notna()])  # or is to, firmly
    started &= rows.lot_id.isin([f.lot_id for f in plan.forecasts])  # a later lot with a fault is left
    aside = rows.status.isin(["done", "cancelled", "hold"]) | ((rows.due_at > at(7 * 24 * 60)) & ~started)
    assert [f.lot_id for f in plan.forecasts] == sorted(set(rows.lot_id[~finished & ~aside]) - {"", " "})
    jobs = Counter()
    for assignment in plan.assignments:
        jobs[assignment.lot_id] += assignment.quantity
    for forecast in plan.forecasts:
        assert (
            forecast.reason if forecast.state == "unplanned" else jobs[forecast.lot_id] == forecast.quantity
        )

    shuffled = {name: getattr(snapshot, name).sample(frac=1, random_state=seed) for name in COLUMNS}
    assert simple_plan(build_week(replace(snapshot, **shuffled), timezone=zone)) == plan

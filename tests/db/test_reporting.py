"""The views' figures for the hand-worked shop, read as the reporter."""

import re
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan
from sassched.problem import timed
from sassched.shop.build.week import build_week
from sassched.shop.inputs.snapshot import table
from sassched.shop.plan.making import make_plan
from sassched.shop.plan.model import Plan
from sassched.shop.rerun.changes import change_from
from tests.db.samples import at, published, sql
from tests.deploy.plant import CHECKOUT, plant_with_roles
from tests.hand_shop import BEST_SEQUENCES, NOW, hand_shop
from tests.shop.building import job, lot, machine, plan_of, rule, running

MONDAY = date(2027, 3, 1)
LOAD = "day_minutes, run_minutes, setup_minutes, down_minutes, off_shift_minutes, idle_minutes"
ALERTS = """
    INSERT INTO sassched.alert (alert_id, plan_id, kind, title, body, created_at, logged_at) VALUES
        (md5('a')::uuid, 1, 'digest', 'A', '', '2027-03-01 08:00Z', NULL),
        (md5('b')::uuid, 2, 'changes', 'B', '', '2027-03-01 09:00Z', '2027-03-01 09:00Z'),
        (md5('c')::uuid, NULL, 'failure', 'C', '', '2027-03-01 10:00Z', NULL);
    INSERT INTO sassched.alert_delivery VALUES
        (md5('a')::uuid, '1', 'mail', 2, '2027-03-01 08:01:30Z', NULL, '2027-03-01 08:01:30Z'),
        (md5('a')::uuid, '2', 'webhook', 3, '2027-03-01 08:05Z', 'refused', NULL)"""


@pytest.fixture
def plant(empty_database_url):
    return plant_with_roles(empty_database_url)


@pytest.fixture
def owner(plant):
    with plant.engine("owner") as engine:
        yield engine


@pytest.fixture
def select(plant):
    """Rows as the reporter gets them, with instants in minutes from now. Its time zone must not matter."""

    def plain(cell):
        if isinstance(cell, datetime):
            return (cell - NOW) / timedelta(minutes=1)
        return float(cell) if isinstance(cell, Decimal) else cell

    with plant.connect("reporter") as reporter:
        reporter.execute("SET search_path = sassched; SET timezone = -11")
        yield lambda query: [tuple(map(plain, row)) for row in reporter.execute(f"SELECT {query}")]


def hand_plan(snapshot):
    """The best plan, with L1 at risk and a cause for L2."""
    week = build_week(snapshot, timezone=ZoneInfo("UTC"))
    plan = make_plan(week, timed(week.problem, BEST_SEQUENCES))
    first, second, third = plan.forecasts
    first = replace(first, late_chance=0.3, finishes_p90_at=at(99), at_risk=True)
    return week, replace(plan, forecasts=(first, replace(second, cause="M2 is down"), third))


def publish_two(engine):
    """In the second plan M2 is down until 30: setup until 45, work until 60 and from 90 to 155."""
    _, first = hand_plan(hand_shop())
    machines = [running(current_product="A"), machine("M2", current_product="A", status="down")]
    machines[1]["down_until"] = at(30)
    week, second = hand_plan(replace(hand_shop(), machine=table("machine", machines)))
    second = replace(second, change=change_from(published(engine, first), first, week, second))
    published(engine, second, trigger="breakdown")
    assert load_plan(engine).plan == second


def test_the_current_plan(owner, select):
    published(owner, plan_of())
    published(owner, hand_plan(hand_shop())[1])
    assert select("* FROM current_late_lot") == [(2, "L2", "B", 2, 2, 100, 125, 25, "M2 is down")]
    assert select("* FROM current_at_risk_lot") == [(2, "L1", "A", 3, 1, 90, 80, 10, 0.3, 99)]
    assert select(
        "lot_id, cause, late_chance, finishes_p90_at, at_risk FROM current_forecast ORDER BY 1"
    ) == [
        ("L1", None, 0.3, 99, True),
        ("L2", "M2 is down", None, None, False),
        ("L3", None, None, None, False),
    ]
    assert select("* FROM current_dispatch") == [
        (2, "M1", 1, "L1", "A", 1, True, -10, -10, 20, 0, 30, 3, 90, 80, "on_time", 0, True, None),
        (2, "M1", 2, "L1", "A", 2, False, 20, 20, 80, 0, 60, 3, 90, 80, "on_time", 0, True, None),
        (2, "M2", 1, "L2", "B", 2, False, 0, 15, 125, 15, 80, 2, 100, 125, "late", 25, False, None),
    ]
    assert select("* FROM current_load ORDER BY machine_id") == [
        (2, "M1", MONDAY, 0, 960, 960, 80, 0, 0, 0, 880, round(80 / 960, 4)),
        (2, "M2", MONDAY, 0, 960, 960, 80, 15, 30, 0, 835, round(95 / 930, 4)),
    ]
    assert select("* FROM pause") == [(2, "M2", 60, 90, "downtime", "Blade check", 1)]


def test_plans_over_time(owner, select):
    publish_two(owner)
    lots = "lots, on_time_lots, late_lots, unplanned_lots, at_risk_lots, split_lots, on_time_share"
    assert select(f"{lots} FROM plan_kpi") == [(3, 1, 1, 1, 1, 0, 0.3333)] * 2
    tardiness = "total_tardiness_minutes, weighted_tardiness_minutes, max_tardiness_minutes"
    work = "run_minutes, setup_minutes, busy_share, jobs_moved"
    assert select(f"trigger, finishes_at, {tardiness}, {work} FROM plan_kpi ORDER BY plan_id") == [
        ("manual", 125, 25, 50, 25, 170, 15, round(175 / 1890, 4), None),
        ("breakdown", 155, 55, 110, 55, 170, 15, round(175 / 1860, 4), 0),
    ]
    sides = "finish_before, finish_after, tardiness_minutes_before, tardiness_minutes_after"
    assert select(f"plan_id, lot_id, change, {sides} FROM plan_change") == [
        (2, "L2", "updated", 125, 155, 25, 55)
    ]
    forecast = "lot_id, plan_id, finishes_at, tardiness_minutes, slip_minutes"
    assert select(f"{forecast} FROM forecast_history ORDER BY 1, 2") == [
        ("L1", 1, 80, 0, None),
        ("L1", 2, 80, 0, 0),
        ("L2", 1, 125, 25, None),
        ("L2", 2, 155, 55, 30),
        ("L3", 1, None, None, None),
        ("L3", 2, None, None, None),
    ]

    assert select("* FROM forecast_accuracy") == []
    lots = [lot(name, completed_at=at(end)) for name, end in [("L1", 95), ("L2", 140), ("L3", 10)]]
    insert_snapshot(owner, replace(hand_shop(), lot=table("lot", lots)))
    published(owner, plan_of(now=at(200)))  # still has L1, though it is complete
    errors = "error_minutes, lead_minutes, forecast_late, completed_late, last_forecast"
    assert select(f"lot_id, plan_id, {errors} FROM forecast_accuracy ORDER BY 1, 2") == [
        ("L1", 1, 15, 95, False, True, False),
        ("L1", 2, 15, 95, False, True, True),
        ("L2", 1, 15, 140, True, True, False),
        ("L2", 2, -15, 140, True, True, True),
    ]

    sql(owner, ALERTS)
    delivery = "destination, state, attempts, last_error, delay_minutes"
    assert select(f"title, plan_id, {delivery} FROM alert_history ORDER BY title, destination") == [
        ("A", 1, "mail", "delivered", 2, None, 1.5),
        ("A", 1, "webhook", "pending", 3, "refused", None),
        ("B", 2, None, "logged", 0, None, None),
        ("C", None, None, "pending", 0, None, None),
    ]


def test_unusual_plans(owner, select):
    published(owner, Plan(NOW, (), ()))
    assert select("lots, finishes_at, on_time_share, run_minutes, busy_share FROM plan_kpi") == [
        (0, None, None, 0, None)
    ]

    both = [job("M1"), job("M2")]
    published(owner, plan_of(machine=[machine(), running("M2")], lot=[lot(quantity=2)], process_time=both))
    assert select("split_lots FROM plan_kpi WHERE plan_id = 2") == [(1,)]

    published(owner, plan_of(machine=[running()], lot=[lot(status="hold")]))
    assert select("lot_id, running, state FROM current_dispatch") == [("L1", True, None)]

    thirds = {"process_time": [job(minutes=1 / 3)], "setup_time": [rule(None, None, None, 1 / 3)]}
    published(owner, plan_of(machine=[machine(), machine("M2", status="down")], **thirds))
    assert select(f"{LOAD}, busy_share FROM current_load ORDER BY machine_id") == [
        (960, 0.3333, 0.3334, 0, 0, 959.3333, 0.0007),
        (960, 0, 0, 960, 0, 0, None),
    ]

    night = [{"weekday": 6, "start_time": 22 * 3600, "end_time": 6 * 3600}]
    saturday = datetime(2027, 10, 30, 22, tzinfo=ZoneInfo("Europe/Berlin"))
    published(
        owner, plan_of(now=saturday, zone="Europe/Berlin", process_time=[job(minutes=480)], shift=night)
    )
    assert select(f"day, {LOAD} FROM current_load ORDER BY day") == [
        (date(2027, 10, 30), 120, 120, 0, 0, 0, 0),
        (date(2027, 10, 31), 25 * 60, 360, 0, 0, 18 * 60, 60),
    ]


def test_the_manual_names_every_view_and_its_queries_find_rows(owner, select):
    publish_two(owner)
    insert_snapshot(owner, replace(hand_shop(), lot=table("lot", [lot("L2", completed_at=at(140))])))
    sql(owner, ALERTS)
    page = (CHECKOUT / "docs" / "reference" / "reporting.md").read_text(encoding="utf-8")
    views = select("viewname FROM pg_views WHERE schemaname = 'sassched'")
    assert set(re.findall(r"^\| `(\w+)` \|", page, re.MULTILINE)) == {name for (name,) in views}
    queries = re.findall(r"```sql\nSELECT(.*?)```", page, re.DOTALL)
    assert len(queries) == page.count("```sql") > 0
    assert [query for query in queries if not select(query)] == []

import hashlib
import math
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from decimal import Decimal
from uuid import uuid4

import numpy as np
import pytest
from sqlalchemy import event

from sassched import __version__
from sassched._errors import InputError, SasschedError
from sassched._settings import Settings
from sassched.alerts.outbox import announce
from sassched.db.faults import is_passing
from sassched.db.lock import LockLost, planning_lock
from sassched.db.plans import load_plan, load_snapshot
from sassched.shop.inputs.snapshot import snapshot_of, table
from sassched.shop.plan.model import Plan
from tests.db.samples import NOW, ODD, PLAN, SNAPSHOT, assert_same, at, publish_under, published, sql

END_LOCK_HOLDER = """SELECT pg_terminate_backend(pid, 5000) FROM pg_locks WHERE locktype = 'advisory'
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())"""


def alert(connection, plan_id):
    about = {"plan_id": plan_id, "run_id": uuid4(), "trigger": "nightly"}
    announce(connection, PLAN, Settings(timezone="UTC"), **about)


def test_a_plan_comes_back_as_it_was_published(engine):
    assert load_plan(engine) is None
    search = {"moves": np.int64(5), "gap": math.inf}
    plan_id = published(engine, trigger="nightly", seed=2**64 - 1, settings={"days": 7}, search=search)
    stored = load_plan(engine)
    assert (stored.id, stored.trigger, stored.seed) == (plan_id, "nightly", 2**64 - 1)
    assert (stored.settings, stored.search) == ({"days": 7}, {"moves": 5, "gap": "Infinity"})
    assert (stored.version, stored.plan) == (__version__, PLAN)
    assert_same(load_snapshot(engine, plan_id), SNAPSHOT)
    assert load_plan(engine, plan_id + 1) is None
    with pytest.raises(InputError, match="no plan 2"):
        load_snapshot(engine, plan_id + 1)


def test_the_views_show_the_plan(engine):
    published(engine)
    batches = "plan_id, machine_id, position, lot_id, quantity, setup_starts_at, starts_at, ends_at"
    assert sql(engine, f"SELECT {batches} FROM sassched.current_assignment ORDER BY position") == [
        (1, "M1", 1, "007", 1, at(-10), at(-10), at(20)),
        (1, "M1", 2, ODD, 2, at(20), at(35), at(95.5)),
    ]
    forecasts = "plan_id, lot_id, due_at, finishes_at, tardiness_minutes, state, reason"
    assert sql(engine, f"SELECT {forecasts} FROM sassched.current_forecast ORDER BY lot_id") == [
        (1, "007", at(100), at(20), 0, "on_time", None),
        (1, ODD, at(5), at(95.5), Decimal("90.5"), "late", None),
        (1, "NA", at(9), None, None, "unplanned", "no machine is qualified"),
    ]
    totals = "trigger, planned_from, total_tardiness_minutes, late_lots, weighted_tardiness_minutes"
    assert sql(engine, f"SELECT {totals}, setup_minutes FROM sassched.plan_history") == [
        ("manual", NOW, Decimal("90.5"), 1, Decimal("226.25"), 15)
    ]


def test_an_empty_plan_becomes_current_and_the_old_one_stays(engine):
    old = published(engine)
    published(engine, Plan(NOW, (), ()), snapshot=snapshot_of(NOW))
    assert sql(engine, "SELECT * FROM sassched.current_assignment") == []
    assert sql(engine, "SELECT * FROM sassched.current_forecast") == []
    assert load_plan(engine, old).plan == PLAN


def test_the_current_views_read_only_the_current_plan(engine):
    for _ in range(2):
        published(engine)
    sql(engine, f"ALTER DATABASE {engine.url.database} SET enable_seqscan = off")  # as with many plans
    engine.dispose()
    for view in ("current_assignment", "current_forecast"):
        steps = str(sql(engine, f"EXPLAIN SELECT * FROM sassched.{view}"))
        assert "Index Cond: (plan_id = " in steps


def test_an_unchanged_table_is_stored_once(engine):
    published(engine)
    [(contents,)] = sql(engine, "SELECT count(*) FROM sassched.snapshot_content")
    later = replace(SNAPSHOT, now=at(60), pin=table("pin"))
    assert_same(load_snapshot(engine, published(engine, snapshot=later)), later)
    assert sql(engine, "SELECT count(*) FROM sassched.snapshot_content") == [(contents + 1,)]


def test_the_stored_format_does_not_drift(engine):
    published(engine)
    stored = "sassched.plan_snapshot JOIN sassched.snapshot_content USING (digest)"
    [(digest, content)] = sql(engine, f"SELECT digest, content FROM {stored} WHERE table_name = 'downtime'")
    expected = (
        rb'{"machine_id":[null],"starts_at":[1803918000000000],"ends_at":[1803924000000000],'
        rb'"reason":["two\nlines"]}'
    )
    assert (zlib.decompress(content), digest) == (expected, hashlib.sha256(expected).digest())


def test_a_failure_at_the_last_row_publishes_nothing(engine):
    first = published(engine)
    sql(engine, "ALTER TABLE sassched.alert ADD CHECK (false)")
    with pytest.raises(SasschedError, match="check constraint"):
        published(engine, announce=alert)
    assert load_plan(engine).id == first
    assert sql(engine, "SELECT DISTINCT plan_id FROM sassched.batch") == [(first,)]


def test_a_run_publishes_once(engine):
    run = {"run_id": uuid4(), "announce": alert}
    assert published(engine, **run) == published(engine, **run)
    assert sql(engine, "SELECT count(*) FROM sassched.plan, sassched.alert") == [(1,)]


def test_a_second_run_waits_for_the_lock(engine):
    waiting = threading.Event()

    def second_run():
        with planning_lock(engine, waiting.set) as lock:
            return publish_under(lock)

    with ThreadPoolExecutor(1) as pool:
        with planning_lock(engine, pytest.fail) as lock:
            second = pool.submit(second_run)
            assert waiting.wait(30)
            assert publish_under(lock) == 1
        assert second.result() == 2


def test_a_run_that_lost_its_lock_cannot_publish(engine):
    with planning_lock(engine) as lock:
        sql(engine, END_LOCK_HOLDER)
        successor = published(engine)
        for _ in range(2):
            with pytest.raises(LockLost) as caught:
                publish_under(lock)
    assert not is_passing(caught.value)
    assert load_plan(engine).id == successor


@pytest.mark.parametrize("step", ["INSERT INTO sassched.plan (", "INSERT INTO sassched.alert ("])
def test_a_connection_lost_while_publishing_leaves_nothing(engine, step):
    with planning_lock(engine) as lock:

        @event.listens_for(lock.connection, "after_cursor_execute")
        def cut(_connection, _cursor, statement, *_):
            if statement.startswith(step):
                sql(engine, END_LOCK_HOLDER)

        with pytest.raises(LockLost):
            publish_under(lock, announce=alert)
    assert load_plan(engine) is None


def test_a_released_lock_cannot_publish(engine):
    with planning_lock(engine) as lock:
        lock.connection.exec_driver_sql("SELECT pg_advisory_unlock_all()")
        lock.connection.commit()
        with pytest.raises(LockLost):
            publish_under(lock)
    with pytest.raises(LockLost):
        publish_under(lock)

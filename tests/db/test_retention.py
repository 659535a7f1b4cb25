from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from uuid import uuid4

from sqlalchemy import event

from sassched.alerts.messages import Alert
from sassched.alerts.outbox import add_alert
from sassched.db.lock import planning_lock
from sassched.db.plans import load_plan, load_snapshot
from sassched.db.retention import prune
from sassched.shop.inputs.snapshot import snapshot_of, table
from sassched.shop.plan.model import Plan
from tests.db.samples import NOW, PLAN, SNAPSHOT, assert_same, publish_under, published, sql
from tests.waiting import eventually


def age(engine, days):
    sql(engine, f"UPDATE sassched.plan SET published_at = published_at - interval '{days} days'")
    sql(engine, f"UPDATE sassched.alert SET created_at = created_at - interval '{days} days'")


def test_old_plans_go_with_the_contents_that_only_they_used(engine):
    assert prune(engine, 30) == 0
    published(engine)
    of_one_plan = sql(engine, "SELECT count(*) FROM sassched.snapshot_content")
    age(engine, 2)
    unpinned = replace(SNAPSHOT, pin=table("pin"))
    second, current = (published(engine, snapshot=unpinned) for _ in range(2))
    age(engine, 29)
    assert prune(engine, 30) == 1
    assert sql(engine, "SELECT DISTINCT plan_id FROM sassched.batch ORDER BY 1") == [(second,), (current,)]
    assert sql(engine, "SELECT count(*) FROM sassched.snapshot_content") == of_one_plan
    age(engine, 1000)
    assert [prune(engine, 30) for _ in range(2)] == [1, 0]
    assert load_plan(engine, current).plan == PLAN
    assert_same(load_snapshot(engine, current), unpinned)


def test_only_old_alerts_that_reached_everyone_go(engine):
    def add(title, urls, delivered=0):
        alert_id = uuid4()
        with engine.begin() as connection:
            add_alert(connection, alert_id, Alert("changes", title, ""), urls, load_plan(engine).id)
        these = f"SELECT ctid FROM sassched.alert_delivery WHERE alert_id = '{alert_id}' LIMIT {delivered}"
        sql(engine, f"UPDATE sassched.alert_delivery SET delivered_at = now() WHERE ctid IN ({these})")

    both = ["json://127.0.0.1/one", "json://127.0.0.1/two"]
    published(engine, Plan(NOW, (), ()))
    add("delivered", both, 2)
    add("logged", [])
    add("logged, but pending", both)
    sql(engine, "UPDATE sassched.alert SET logged_at = now()")
    add("half delivered", both, 1)
    add("not logged yet", [])
    published(engine, Plan(NOW, (), ()))
    add("since the current plan", both, 2)
    prune(engine, 30)
    assert sql(engine, "SELECT count(*) FROM sassched.alert") == [(6,)]
    age(engine, 31)
    assert prune(engine, 30) == 1
    kept = {title for (title,) in sql(engine, "SELECT title FROM sassched.alert")}
    assert kept == {"logged, but pending", "half delivered", "not logged yet", "since the current plan"}


def test_a_run_can_reuse_a_content_that_is_about_to_be_pruned(engine):
    published(engine)
    published(engine, snapshot=snapshot_of(NOW))
    age(engine, 31)
    waiting = """SELECT 1 FROM pg_stat_activity
        WHERE datname = current_database() AND wait_event_type = 'Lock'"""
    pruning = []
    with ThreadPoolExecutor(1) as pool, planning_lock(engine) as lock:

        @event.listens_for(lock.connection, "before_cursor_execute")
        def prune_between_finding_and_linking(_connection, _cursor, statement, *_):
            if statement.startswith("INSERT INTO sassched.plan_snapshot") and not pruning:
                pruning.append(pool.submit(prune, engine, 30))
                eventually(lambda: pruning[0].done() or sql(engine, waiting))

        plan_id = publish_under(lock)
        assert pruning[0].result(60) == 1
    assert_same(load_snapshot(engine, plan_id), SNAPSHOT)

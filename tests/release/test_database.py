"""A release's database upgrades whole, and today's commands work on what it holds."""

import csv
import json
from collections import Counter
from datetime import datetime

import psycopg
from psycopg import sql

from sassched.db.schema import REVISIONS
from tests.release.surface import run

INPUTS = ("machine", "lot", "process_time", "setup_time", "downtime", "shift", "pin")


def select(url, query, *values):
    with psycopg.connect(url) as connection:
        return connection.execute(query, values or None).fetchall()


def contents(url, released, names):
    """The rows of these tables or views, as text and in the columns that the release had."""
    found = {}
    with psycopg.connect(url) as connection:
        for name in names:
            columns = sql.SQL(", ").join(
                sql.Identifier(each.split()[0]) for each in released["columns"][name]
            )
            query = sql.SQL("SELECT ROW({})::text FROM {}").format(columns, sql.Identifier("sassched", name))
            found[name] = Counter(connection.execute(query))
    return found


def plan_ids(url):
    ids = [plan_id for (plan_id,) in select(url, "SELECT plan_id FROM sassched.plan ORDER BY 1")]
    assert len(ids) >= 4
    return ids


def test_the_upgrade_keeps_every_row(old_database, released):
    listed = select(old_database, "SELECT tablename FROM pg_tables WHERE schemaname = 'sassched'")
    tables = {name for (name,) in listed} - {"alembic_version"}
    before = contents(old_database, released, tables)
    assert [name for name in tables if not before[name]] == []
    run("db", "upgrade")
    assert select(old_database, "SELECT version_num FROM sassched.alembic_version") == [REVISIONS[-1:]]
    assert contents(old_database, released, tables) == before
    views = contents(old_database, released, released["columns"].keys() - tables)
    assert views["plan_history"].total() == before["plan"].total()


def test_the_feeders_statements_write_the_same_rows(release, released, old_database):
    feeders = (release / "feeders.sql").read_text(encoding="utf-8")
    unstamped = {
        name: [each for each in released["columns"][name] if not each.startswith("changed_at ")]
        for name in INPUTS
    }

    def fed():
        with psycopg.connect(old_database) as connection:
            connection.execute("".join(f"DELETE FROM sassched.{name};" for name in INPUTS) + feeders)
        return contents(old_database, {"columns": unstamped}, INPUTS)

    before = fed()
    assert all(before.values())
    run("db", "upgrade")
    assert fed() == before


def test_every_stored_plan_matches_its_replay(upgraded_database):
    for plan_id in plan_ids(upgraded_database):
        assert f"Plan {plan_id} matches its replay" in run("replay", plan_id)


def test_a_job_log_can_be_added_and_is_learned_from(upgraded_database):
    with psycopg.connect(upgraded_database) as connection:
        connection.execute(
            """DELETE FROM sassched.shift; DELETE FROM sassched.downtime;
            INSERT INTO sassched.job_log
            SELECT machine_id, product, 1000, start, start + 1500 * minutes * interval '1 minute'
            FROM sassched.process_time, CAST('2026-10-01Z' AS timestamptz) start
            WHERE machine_id = 'Press 1' AND minutes > 0 ORDER BY minutes LIMIT 1"""
        )
    run("replan", "--direct", "--now", "2027-03-01T10:20", "--iterations", 200, "--threads", 1)
    learned = "SELECT machine_id, difference_percent FROM sassched.current_job_times"
    assert select(upgraded_database, learned) == [("Press 1", 50)]


def test_every_stored_plan_is_explained_reported_and_exported(upgraded_database, tmp_path):
    forecasts = "SELECT lot_id, finishes_at FROM sassched.forecast WHERE plan_id = %s"
    batches = (
        "SELECT machine_id, position::text, lot_id, quantity::text FROM sassched.batch WHERE plan_id = %s"
    )
    for plan_id in plan_ids(upgraded_database):
        finishes = dict(select(upgraded_database, forecasts, plan_id))
        explained = json.loads(run("explain", "L03", "--plan", plan_id, "--json"))
        assert datetime.fromisoformat(explained["finishes_at"]) == finishes["L03"]

        run("report", "--plan", plan_id, "--output", tmp_path / "plan.html")
        page = (tmp_path / "plan.html").read_text(encoding="utf-8")
        assert [lot_id for lot_id in finishes if lot_id.split()[0] not in page] == []

        run("export", "--plan", plan_id, "--output", tmp_path / "plan.csv")
        rows = csv.reader((tmp_path / "plan.csv").read_text(encoding="utf-8-sig").splitlines()[1:])
        exported = [(row[1], row[2], row[3], row[5]) for row in rows if row[1]]
        assert sorted(exported) == sorted(select(upgraded_database, batches, plan_id))


def test_status_shows_the_last_plan_and_a_rerun_follows_it(upgraded_database):
    last = plan_ids(upgraded_database)[-1]
    assert f"plan {last}" in run("status").lower()
    printed = run("replan", "--direct", "--now", "2027-03-01T10:20", "--iterations", 2000, "--threads", 1)
    assert f"Published plan {last + 1}." in printed
    previous = "SELECT previous_plan_id FROM sassched.plan WHERE plan_id = %s"
    assert select(upgraded_database, previous, last + 1) == [(last,)]
    first = """SELECT machine_id, lot_id FROM sassched.batch
        WHERE plan_id = %s AND position = 1 AND machine_id IN ('Press 1', 'Press 2') ORDER BY 1"""
    frozen = select(upgraded_database, first, last)  # both start within the freeze window
    assert len(frozen) == 2
    assert select(upgraded_database, first, last + 1) == frozen

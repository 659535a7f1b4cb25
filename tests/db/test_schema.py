from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from uuid import uuid4

import pytest
from alembic.script import ScriptDirectory
from sqlalchemy.exc import IntegrityError

from sassched._errors import SasschedError
from sassched.db import schema
from sassched.db.connect import open_database
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan
from sassched.db.reading import read_snapshot
from sassched.db.schema import REVISIONS, require_current, upgrade
from sassched.shop.inputs.snapshot import COLUMNS
from tests.db.samples import NOW, PLAN, SNAPSHOT, published, sql


@pytest.fixture
def empty(empty_database_url, tmp_path):
    with open_database(empty_database_url, tmp_path) as engine:
        yield engine


@pytest.fixture
def ordinary(empty, empty_database_url, tmp_path):
    """The empty database, as a role with no privilege but to log in."""
    role = f"role_{uuid4().hex}"
    sql(empty, f"CREATE ROLE {role} LOGIN")
    with open_database(empty_database_url.replace("sassched@", f"{role}@"), tmp_path) as engine:
        yield engine


def test_the_listed_revisions_are_the_migrations():
    scripts = ScriptDirectory(str(files("sassched.migrations"))).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == REVISIONS


def test_a_missing_schema_is_refused_until_upgraded(empty):
    with pytest.raises(SasschedError, match=r"schema is missing.*sassched db upgrade"):
        require_current(empty)
    with pytest.raises(SasschedError, match=r"schema is missing.*sassched db upgrade"):
        read_snapshot(empty, None)
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(upgrade, [empty] * 3))
    require_current(empty)
    assert sql(empty, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []


@pytest.mark.parametrize("step", [require_current, upgrade])
def test_a_newer_schema_is_refused(engine, step):
    sql(engine, "UPDATE sassched.alembic_version SET version_num = '9999'")
    with pytest.raises(SasschedError, match="revision 9999, newer than sassched"):
        step(engine)


def test_an_older_schema_is_refused(engine, monkeypatch):
    monkeypatch.setattr(schema, "REVISIONS", (*REVISIONS, "next"))
    with pytest.raises(SasschedError, match=r"out of date.*sassched db upgrade"):
        require_current(engine)


def test_a_failed_upgrade_leaves_nothing(empty):
    sql(empty, "CREATE SCHEMA sassched CREATE TABLE alert ()")
    with pytest.raises(SasschedError, match='"alert" already exists'):
        upgrade(empty)
    assert sql(empty, "SELECT tablename FROM pg_tables WHERE schemaname = 'sassched'") == [("alert",)]


@pytest.mark.parametrize(
    "grant",
    [
        "GRANT CREATE ON DATABASE {database} TO {role}",
        "CREATE SCHEMA sassched AUTHORIZATION {role}",
        "CREATE SCHEMA sassched; GRANT USAGE, CREATE ON SCHEMA sassched TO {role}",
    ],
)
def test_no_superuser_is_needed(empty, ordinary, grant):
    with pytest.raises(SasschedError, match=r"privilege is missing.*permission denied for database"):
        upgrade(ordinary)
    sql(empty, grant.format(database=ordinary.url.database, role=ordinary.url.username))
    upgrade(ordinary)
    insert_snapshot(ordinary, SNAPSHOT)
    published(ordinary, snapshot=read_snapshot(ordinary, NOW))
    assert load_plan(ordinary).plan == PLAN


def test_reading_needs_only_select(empty, ordinary):
    upgrade(empty)
    with pytest.raises(SasschedError, match="permission denied for schema sassched"):
        require_current(ordinary)
    sql(empty, f"GRANT USAGE ON SCHEMA sassched TO {ordinary.url.username}")
    sql(empty, f"GRANT SELECT ON ALL TABLES IN SCHEMA sassched TO {ordinary.url.username}")
    require_current(ordinary)
    assert read_snapshot(ordinary, NOW).lot.empty


def test_every_table_view_and_column_has_a_comment(engine):
    comments = sql(
        engine,
        """SELECT relname, attname, obj_description(c.oid, 'pg_class'), col_description(c.oid, attnum)
        FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
        WHERE relnamespace = 'sassched'::regnamespace AND relkind IN ('r', 'v')""",
    )
    assert {"lot", "current_forecast"} <= {row[0] for row in comments}
    assert [row for row in comments if not all(row)] == []
    for name, columns in COLUMNS.items():
        assert {row[1] for row in comments if row[0] == name} - {"down_reason", "changed_at"} == set(columns)


def test_inputs_come_in_any_order_and_may_name_what_is_unknown(engine):
    sql(
        engine,
        """INSERT INTO sassched.pin VALUES ('L1', 'M9');
        INSERT INTO sassched.process_time VALUES ('M1', 'A', 0);
        INSERT INTO sassched.machine (machine_id, current_lot_id) VALUES ('M1', 'deleted');
        INSERT INTO sassched.lot (lot_id, product, quantity, due_at) VALUES ('L1', 'unmade', 2, now())""",
    )
    assert sql(engine, "SELECT quantity_done, weight, status FROM sassched.lot") == [(0, 1, "open")]
    assert sql(engine, "SELECT status FROM sassched.machine") == [("up",)]


def test_constraints_refuse_senseless_rows(engine):
    for rows in [
        "machine VALUES ('M1', 'broken')",
        "lot VALUES ('L1', 'A', -1, 0, now())",
        "process_time VALUES ('M1', 'A', -1)",
        "setup_time VALUES (NULL, 'A', NULL, 1), (NULL, 'A', NULL, 2)",
        "downtime VALUES (NULL, now(), now() - interval '1 hour')",
        "shift VALUES (NULL, 0, '08:00', '16:00')",
    ]:
        with pytest.raises(IntegrityError):
            sql(engine, f"INSERT INTO sassched.{rows}")
    sql(engine, "INSERT INTO sassched.setup_time VALUES (NULL, 'A', NULL, 1), (NULL, NULL, 'A', 2)")

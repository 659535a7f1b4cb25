import math
from dataclasses import replace
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest
from sqlalchemy import event

from sassched._errors import SasschedError
from sassched.db.connect import open_database
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_plan, load_snapshot
from sassched.db.reading import read_snapshot
from sassched.shop.inputs.snapshot import snapshot_of, table
from tests.db.samples import NOW, PLAN, SNAPSHOT, assert_same, at, published, sql

DAY = 24 * 60


@pytest.mark.parametrize("snapshot", [SNAPSHOT, snapshot_of(NOW)])
def test_what_is_inserted_is_read(engine, snapshot):
    insert_snapshot(engine, snapshot)
    assert_same(
        read_snapshot(engine, NOW.astimezone(ZoneInfo("Asia/Seoul")).replace(microsecond=7)), snapshot
    )


def test_inserting_is_all_or_nothing(engine):
    twice = table("pin", [{"lot_id": "L", "machine_id": "M"}] * 2)
    with pytest.raises(SasschedError, match=r"\(L, M\) already exists"):
        insert_snapshot(engine, replace(SNAPSHOT, pin=twice))
    assert sql(engine, "SELECT * FROM sassched.machine") == []


def test_the_default_moment_is_the_database_s(engine):
    [(before,)] = sql(engine, "SELECT date_trunc('second', now())")
    moment = read_snapshot(engine, None).now
    assert before <= moment <= sql(engine, "SELECT now()")[0][0]
    assert (moment.microsecond, moment.utcoffset()) == (0, timedelta(0))


def test_history_is_left_out_unless_it_bears_on_the_plan(engine):
    statuses = {"open": "open", "held": "hold", "old": "done", "dropped": "cancelled"}
    statuses |= {"loaded": "done", "pinned": "cancelled"}
    lot = {"product": "A", "quantity": 1, "due_at": NOW}
    shop = snapshot_of(
        NOW,
        machine=[{"machine_id": "M1", "current_lot_id": "loaded", "job_started_at": at(-20 * DAY)}],
        lot=[lot | {"lot_id": name, "status": status} for name, status in statuses.items()],
        pin=[{"lot_id": "pinned", "machine_id": "M1"}],
        downtime=[{"starts_at": at(-40 * DAY), "ends_at": at(days * DAY)} for days in (-30, -15, 1)],
    )
    insert_snapshot(engine, shop)
    snapshot = read_snapshot(engine, NOW)
    assert list(snapshot.lot.lot_id) == ["held", "loaded", "open", "pinned"]
    assert list(snapshot.downtime.ends_at) == [at(-15 * DAY), at(DAY)]


def test_extreme_values_are_read_and_kept(engine):
    sql(
        engine,
        """INSERT INTO sassched.lot VALUES ('L1', 'A', 1, 0, 'infinity', '-infinity', 'NaN');
        INSERT INTO sassched.process_time VALUES ('M1', 'A', 1e400), ('M1', 'B', 1e-400);
        INSERT INTO sassched.downtime VALUES (NULL, '0044-03-15 BC', '200000-01-01');
        INSERT INTO sassched.shift VALUES (NULL, 7, '00:00', '24:00')""",
    )
    snapshot = read_snapshot(engine, NOW)
    lot, window = snapshot.lot.iloc[0], snapshot.downtime.iloc[0]
    assert (lot.due_at.year, lot.release_at.year, lot.weight) == (9999, 1, math.inf)
    assert (window.starts_at.year, window.ends_at.year) == (1, 9999)
    assert list(snapshot.process_time.minutes) == [math.inf, 0]
    assert list(snapshot.shift.end_time) == [86400]
    assert_same(load_snapshot(engine, published(engine, snapshot=snapshot)), snapshot)


def test_a_change_during_reading_is_not_half_seen(engine):
    insert_snapshot(engine, SNAPSHOT)

    @event.listens_for(engine, "before_cursor_execute")
    def change_between_tables(_connection, _cursor, statement, *_):
        if statement.startswith("SELECT") and "FROM sassched.process_time" in statement:
            sql(engine, "DELETE FROM sassched.machine; DELETE FROM sassched.process_time")

    assert_same(read_snapshot(engine, NOW), SNAPSHOT)
    assert read_snapshot(engine, NOW).process_time.empty


def test_the_server_s_formats_do_not_matter(engine, database_url, tmp_path):
    for setting in ("DateStyle = 'German'", "TimeZone = 'Asia/Kathmandu'", "client_encoding = 'LATIN1'"):
        sql(engine, f"ALTER DATABASE {engine.url.database} SET {setting}")
    with open_database(database_url, tmp_path) as foreign:
        insert_snapshot(foreign, SNAPSHOT)
        published(foreign)
        assert_same(read_snapshot(foreign, NOW), SNAPSHOT)
        assert load_plan(foreign).plan == PLAN

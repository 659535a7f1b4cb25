"""What a source's cells become. Postgres prints each one, so its real formats are tested."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from sassched._mappings import Source
from sassched._settings import Settings
from sassched.db.inputs import insert_snapshot
from sassched.db.plans import load_snapshot
from sassched.db.reading import read_snapshot, read_tables
from sassched.db.sources.rows import Column, convert_rows
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from sassched.shop.inputs import checks
from tests.db.samples import assert_same, sql
from tests.hand_shop import NOW, hand_shop
from tests.stored_plans import replay_differences

LOT = {"lot_id": "'L'", "product": "'A'", "quantity": "1", "due_at": "now()"}


def here(**queries):
    sources = {name: Source(query) for name, query in queries.items()}
    return Settings(timezone="Europe/Berlin", threads=1, sources=sources).changed(iterations=500)


def select(cells):
    return "SELECT " + ", ".join(f"{cell} AS {column}" for column, cell in cells.items())


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def test_the_types_of_a_production_database(engine):
    sql(engine, "CREATE TYPE state AS ENUM ('HOLD'); CREATE DOMAIN day AS date")
    uuid = "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"
    cases = [
        ("lot_id", "5001", "5001"),
        ("lot_id", f"'{uuid}'::uuid", uuid),
        ("lot_id", "'007'::char(8)", "007"),
        ("product", "'HOLD'::state", "HOLD"),
        ("status", "'HOLD'::state", "hold"),
        ("status", "NULL", "open"),
        ("quantity", "20.0", 20),
        ("quantity", "2e1::float8", 20),
        ("quantity", "' 20 '", 20),
        ("weight", "0.1::float4", 0.1),
        ("weight", "''", 1),
        ("due_at", "timestamp '2027-07-01 08:00:00.25'", utc(2027, 7, 1, 6, 0, 0, 250_000)),
        ("due_at", "timestamp '2027-10-31 02:30'", utc(2027, 10, 31, 0, 30)),  # the first of the two
        ("due_at", "timestamp '2027-03-28 02:30'", utc(2027, 3, 28, 1)),  # the jump
        ("due_at", "timestamptz '2027-10-31 02:30+01'", utc(2027, 10, 31, 1, 30)),
        ("due_at", "date '2027-03-28'", utc(2027, 3, 28, 22)),  # a day of 23 hours
        ("due_at", "'2027-03-01'::day", utc(2027, 3, 1, 23)),
        ("due_at", "'20270301'", utc(2027, 3, 1, 23)),
        ("due_at", "'2027-03-01T08:00Z'", utc(2027, 3, 1, 8)),
        ("due_at", "date '9999-12-31'", utc(9999, 12, 29)),
        ("due_at", "timestamp 'infinity'", utc(9999, 12, 29)),
        ("release_at", "date '2027-03-28'", utc(2027, 3, 27, 23)),
        ("release_at", "date '0001-01-01'", utc(1, 1, 3)),
    ]
    for column, cell, expected in cases:
        _, tables = read_tables(engine, ["lot"], here(lot=select(LOT | {column: cell})))
        assert list(tables["lot"][column]) == [expected], cell


def test_intervals_keep_a_fraction_of_a_second(engine):
    times = """SELECT 'M' AS machine_id, n AS product, span::interval AS minutes FROM
        unnest(ARRAY['0:42:30', '1.4 s', '29.5 s', '1 day 2 hours', '1 day -1 hour'])
        WITH ORDINALITY t(span, n)"""
    shift = "SELECT 1 AS weekday, interval '6 hours' AS start_time, interval '1 day' AS end_time"
    snapshot = read_snapshot(engine, NOW, here(process_time=times, shift=shift))
    assert list(checks.process_times(snapshot, ["M"], []).seconds) == [2550, 1.4, 29.5, 93_600, 82_800]
    assert snapshot.shift[["start_time", "end_time"]].values.tolist() == [[21_600, 86_400]]


def test_the_query_s_clock_is_plant_time_whatever_the_server_s_formats(engine):
    query = select(LOT | {"due_at": "now()::timestamp", "release_at": "current_date"})
    settings = here(lot=query).changed(timezone="Pacific/Kiritimati")
    now, tables = read_tables(engine, ["lot"], settings)
    lot = tables["lot"].iloc[0]
    assert abs(lot.due_at - now) < timedelta(minutes=5)
    assert lot.release_at == lot.due_at.astimezone(ZoneInfo("Pacific/Kiritimati")).normalize()
    assert sql(engine, "SHOW TimeZone") == [("UTC",)]


@pytest.mark.parametrize("direction", ["ASC", "DESC"])
def test_a_cell_that_cannot_be_read_costs_only_its_row_and_replays(engine, direction):
    insert_snapshot(engine, hand_shop())
    settings = here(
        lot=f"""SELECT * FROM (VALUES ('L1', 'A', '4', '2027-03-02', '1', 'open'),
            ('L2', 'A', '-2.5', '2027-03-02', '1', 'open'), ('L3', 'A', '2', 'ASAP', 'high', 'open'),
            ('L4', 'A', 'many', NULL, NULL, 'Done')) t(lot_id, product, quantity, due_at, weight, status)
            ORDER BY 1 {direction}""",
        process_time="""SELECT * FROM (VALUES ('M1', 'A', '30'), ('M2', 'A', '42:30'))
            t(machine_id, product, minutes)""",
    )
    outcome = replan(Run(engine, settings, NOW))
    assert [(lot.lot_id, lot.state) for lot in outcome.plan.forecasts] == [
        ("L1", "on_time"),
        ("L2", "unplanned"),
        ("L3", "unplanned"),
    ]
    assert outcome.plan.forecasts[1].reason == "its quantity, '-2.5', is not a whole number"
    assert sql(
        engine, "SELECT table_name, row_key, column_name FROM sassched.current_finding ORDER BY 1, 2, 3"
    ) == [
        ("lot", "L2", "quantity"),
        ("lot", "L3", "due_at"),
        ("lot", "L3", "weight"),
        ("process_time", "M2, A", "minutes"),
    ]
    assert list(load_snapshot(engine, outcome.plan_id).lot.lot_id) == ["L1", "L2", "L3"]
    assert replay_differences(engine, outcome.plan_id) == []


def test_history_is_left_out_alike_for_tables_and_sources(engine):
    insert_snapshot(engine, hand_shop())
    sql(
        engine,
        """UPDATE sassched.lot SET status = 'done' WHERE lot_id IN ('L1', 'L2', 'L3');
        INSERT INTO sassched.pin VALUES ('L2', 'M1');
        INSERT INTO sassched.downtime VALUES (NULL, '2027-01-01', '2027-01-02')""",
    )
    expected = read_snapshot(engine, NOW)
    assert (list(expected.lot.lot_id), len(expected.downtime)) == (["L1", "L2", "L4", "L5"], 1)
    for mapped in (["machine", "pin"], ["lot", "downtime"]):
        settings = here(**{name: f"TABLE sassched.{name}" for name in mapped})
        assert_same(read_snapshot(engine, NOW, settings), expected)


def test_an_extra_column_like_a_newer_one_is_only_a_warning():
    columns = [Column("machine_id", "text"), Column("next_product_id", "text")]
    frame, (found,) = convert_rows("machine", columns, [["M1", "A"]], ZoneInfo("UTC"))
    assert frame["next_product"].isna().all()
    assert found.severity == "warning"
    assert "Did you mean next_product?" in found.message

"""Units, mapped headings and dates apart from their times, in a source."""

from datetime import UTC, datetime

import pytest

from sassched._errors import InputError
from sassched._mappings import Source
from sassched._settings import Settings
from sassched.db.reading import read_snapshot
from tests.hand_shop import NOW

TIME = "SELECT 'S' AS machine_id, 'A' AS product, "
LOT = "SELECT 'L' AS lot_id, 'A' AS product, 1 AS quantity, "


def read(engine, table, query, mapping=None):
    settings = Settings(
        timezone="Europe/Berlin", sources={table: Source(query)}, headings={table: mapping or {}}
    )
    return read_snapshot(engine, NOW, settings)


def test_units(engine):
    for columns, mapping, minutes in [
        ('42 AS "Cycle time (sec)"', {}, 0.7),
        ("42 AS seconds", {}, 0.7),
        ("240 AS uph", {}, 0.25),
        ("50 AS minutes, 100 AS base_qty", {}, 0.5),
        ("2 AS time, 'H' AS unit, 1000.000 AS n", {"n": "per"}, 0.12),
        ("50 AS t, 100 AS base_qty", {"t": "minutes in min/100"}, 0.5),
        ('1.5 AS "Vorgabe [h]"', {"Vorgabe [h]": "minutes"}, 90),
        ("30 AS vgw01", {"VGW01": "minutes in s"}, 0.5),
        ("1.5 AS minutes, 'H' AS unit", {}, 90),
        ("45 AS time, 'S'::char(3) AS uom", {}, 0.75),
        ("2 AS t, 'STD' AS u", {"t": "minutes", "u": "unit"}, 120),
        ("interval '90 s' AS minutes, 'H' AS unit", {}, 1.5),
        ("2 AS minutes, 'EA' AS unit", {}, 2),
        ("2 AS minutes, 7 AS vgw01", {"VGW01": "minutes in s"}, 2),
    ]:
        snapshot = read(engine, "process_time", TIME + columns, mapping)
        assert list(snapshot.process_time.minutes) == [pytest.approx(minutes)], columns


def test_a_unit_that_cannot_be_used(engine):
    query = (
        TIME + "1 AS minutes, 'h' AS unit UNION SELECT 'S', 'B', 2, 'kg' UNION SELECT 'S', 'C', 0, 'pcs/h'"
    )
    snapshot = read(engine, "process_time", query)
    assert list(snapshot.process_time.minutes) == [60]
    assert [(finding.severity, finding.row) for finding in snapshot.findings] == [
        ("error", "S, B"),
        ("error", "S, C"),
    ]
    with pytest.raises(InputError, match="hours of work"):
        read(engine, "process_time", TIME + "9 AS pcs_per_shift", {"pcs per shift": "minutes"})


def test_a_date_and_its_time(engine):
    for columns, mapping, (hour, minute) in [
        ("date '2027-06-07' AS due_date, time '11:30' AS due_time", {}, (9, 30)),
        ("timestamp '2027-06-07' AS due_at, '11:30' AS due_time", {}, (9, 30)),
        ("'113000' AS uhrzeit, '20270607' AS gltrp", {"Uhrzeit": "due_at", "GLTRP": "due_at"}, (9, 30)),
        ("date '2027-06-07' AS due_date, NULL::time AS due_time", {}, (22, 0)),
        ("date '2027-06-07' AS due_date, time '24:00' AS due_time", {}, (22, 0)),
        ("timestamp '2027-06-07 09:00' AS due_at, time '11:30' AS due_time", {}, (7, 0)),
    ]:
        due = read(engine, "lot", LOT + columns, mapping).lot.due_at[0]
        assert due == datetime(2027, 6, 7, hour, minute, tzinfo=UTC), columns


def test_one_date_for_a_span_over_midnight(engine):
    query = "SELECT date '2027-06-07' AS date, time '22:00' AS start_time, time '06:00' AS end_time"
    (row,) = read(engine, "downtime", query).downtime.itertuples()
    assert (row.starts_at, row.ends_at) == (
        datetime(2027, 6, 7, 20, tzinfo=UTC),
        datetime(2027, 6, 8, 4, tzinfo=UTC),
    )

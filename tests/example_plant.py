"""The worked example of docs/guide/sources.md: its own files, and its data as rows of our tables."""

import os
from datetime import datetime, time
from pathlib import Path
from unittest import mock
from zoneinfo import ZoneInfo

import psycopg

from sassched._settings import load_settings

EXAMPLE = Path(__file__).parents[1] / "docs" / "guide" / "example"
ZONE = ZoneInfo("Europe/Berlin")
NOW = datetime(2027, 3, 1, 8, tzinfo=ZONE)


def example_rows():
    """By table, what the example's mapping should yield as of NOW. Every row has all its table's keys."""

    def march(day, hour=0, minute=0):
        return datetime(2027, 3, day, hour, minute, tzinfo=ZONE)

    def rows(columns, *cells):
        return [dict(zip(columns.split(), row, strict=True)) for row in cells]

    a, b, sic = "MEMS-A", "MEMS-B", "SIC-POWER"
    return {
        "machine": rows(
            "machine_id status down_until current_product current_lot_id job_started_at",
            ("101", "up", None, a, "5002", march(1, 7, 40)),
            ("102", "up", None, b, None, None),
            ("103", "up", None, sic, "5003", march(1, 7, 25)),
            ("104", "down", march(1, 13), None, None, None),
        ),
        "lot": rows(
            "lot_id product quantity quantity_done due_at release_at weight status",
            ("5002", a, 25, 17, march(1), None, 3, "open"),
            ("5003", sic, 20, 4, march(2), None, 1, "open"),
            ("5004", b, 25, 0, march(2), None, 1, "open"),
            ("5005", a, 25, 0, march(3), None, 1, "open"),
            ("5006", sic, 12, 0, march(3), None, 3, "open"),
            ("5007", b, 25, 0, march(3), march(1, 14), 1, "open"),
            ("5008", sic, 25, 0, march(4), None, 1, "open"),
            ("5009", a, 20, 0, march(5), march(2, 8), 1, "open"),
            ("5010", b, 18, 0, march(6), None, 1, "open"),
            ("5011", b, 25, 0, march(4), None, 1, "hold"),
            ("5012", sic, 25, 0, march(14), None, 1, "open"),
        ),
        "process_time": rows(
            "machine_id product minutes",
            *[("101", a, 42.5), ("101", b, 48)],
            *[("102", a, 45), ("102", b, 50), ("102", sic, 90)],
            *[("103", b, 55), ("103", sic, 70)],
            *[("104", a, 60), ("104", sic, 95)],
        ),
        "setup_time": rows(
            "machine_id from_product to_product minutes",
            *[(None, a, b, 10), (None, a, sic, 35)],
            *[(None, b, a, 10), (None, b, sic, 35)],
            *[(None, sic, a, 35), (None, sic, b, 35)],
        ),
        "downtime": rows(
            "machine_id starts_at ends_at reason", ("103", march(2, 10), march(2, 13), "Spindle service")
        ),
        "shift": rows(
            "machine_id weekday start_time end_time",
            *[(None, weekday, time(6), time(22)) for weekday in range(1, 7)],
        ),
        "pin": [],
    }


def example_settings():
    with mock.patch.dict(os.environ, SASSCHED_CONFIG=str(EXAMPLE / "sassched.toml")):
        return load_settings()


def mapped_settings(database_url):
    """Load the example's production schema, as of NOW, into this database, and map it as the docs do."""
    with psycopg.connect(database_url, autocommit=True) as connection:
        connection.execute(f"SET example.now = '{NOW:%Y-%m-%d %H:%M}'")
        connection.execute((EXAMPLE / "production.sql").read_text())
    return example_settings().changed(database_url=database_url)

"""The rules that files and sources share, and where the two differ."""

from decimal import Decimal

import pandas as pd
import pytest

from sassched.shop.inputs.cell_rules import CellRule, whole_seconds, wildcard_columns
from sassched.shop.inputs.snapshot import COLUMNS


def outcome(column, method, cell, importing):
    rule = CellRule("setup_time" if column == "minutes" else "lot", column, importing=importing)
    try:
        return getattr(rule, method)(cell)
    except ValueError as fault:
        return str(fault)


@pytest.mark.parametrize(
    ("column", "method", "cell", "in_a_file", "in_a_source"),
    [
        ("quantity", "number", Decimal("2e1"), 20, 20),
        ("quantity", "number", 7.25, 8, 8),
        ("quantity_done", "number", 7.75, 7, 7),
        ("quantity_done", "number", 6.9999999, 7, 7),
        ("quantity", "number", 11.999999999, 12, 12),
        ("quantity", "number", 1e19, "is more than 2,147,483,647", "is too large"),
        ("weight", "number", -1.5, "is negative", -1.5),
        ("minutes", "number", 42.499999999, 42.5, 42.499999999),
        ("minutes", "duration", 2550, 42.5, 42.5),
        ("status", "word", " Done ", "done", "done"),
        ("status", "word", "On hold", "hold", "hold"),
        ("status", "word", "Scrap", "is not one of open, hold, done, cancelled", "scrap"),
        ("weight", "is_placeholder", "N/A", True, False),
        ("product", "is_placeholder", "N/A", False, False),
    ],
)
def test_a_cell_in_a_file_and_in_a_source(column, method, cell, in_a_file, in_a_source):
    assert outcome(column, method, cell, importing=True) == in_a_file
    assert outcome(column, method, cell, importing=False) == in_a_source


def test_one_time_and_a_column_of_times_round_alike():
    minutes = [0, 29.4999 / 60, 29.5 / 60, 1.025]
    assert list(map(whole_seconds, minutes)) == list(whole_seconds(pd.Series(minutes))) == [0, 29, 30, 62]


def test_only_rules_and_calendars_have_wildcards():
    assert {table: columns for table in COLUMNS if (columns := wildcard_columns(table))} == {
        "setup_time": {"machine_id", "from_product", "to_product"},
        "downtime": {"machine_id"},
        "shift": {"machine_id"},
        "overtime": {"machine_id"},
    }

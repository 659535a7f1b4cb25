"""Forecast against actual, where the lots come from a source."""

from datetime import timedelta

import pytest

from sassched.db.retention import prune
from sassched.runs.replanning import replan
from sassched.runs.run import Run
from tests.db.samples import sql
from tests.hand_shop import NOW

ERRORS = "SELECT lot_id, error_minutes FROM sassched.forecast_accuracy WHERE plan_id = 1 ORDER BY 1"


@pytest.fixture
def plan_after(engine, production, mapping):
    """Changes the orders, then plans a day on. The first plan ends A at 60 and B at 120 minutes."""
    production.execute(
        f"""CREATE TABLE orders AS SELECT lot_id, 'P' AS product, 1 AS quantity, status,
            '{NOW}'::timestamptz + hours * interval '1 hour' AS due_at, completed_at::timestamptz
        FROM (VALUES ('A', 'open', 1, NULL), ('B', 'open', 2, NULL), ('old', 'done', -9, '{NOW}'))
            AS given (lot_id, status, hours, completed_at)"""
    )
    settings = mapping(
        machine="SELECT 'M1' AS machine_id",
        process_time="SELECT 'M1' AS machine_id, 'P' AS product, 60 AS minutes",
        lot="SELECT * FROM orders",
    )
    replan(Run(engine, settings, NOW))

    def plan(statement):
        production.execute(statement)
        replan(Run(engine, settings, NOW + timedelta(days=1)))
        return [tuple(row) for row in sql(engine, ERRORS)]

    return plan


def completing(lot_id, minutes):
    at = NOW + timedelta(minutes=minutes)
    return f"UPDATE orders SET status = 'done', completed_at = '{at}' WHERE lot_id = '{lot_id}'"


def test_a_completion_is_kept_corrected_and_taken_back(engine, plan_after):
    assert plan_after(completing("A", 75)) == [("A", 15)]
    assert plan_after(f"{completing('A', 70)}; {completing('B', 100)}") == [("A", 10), ("B", -20)]
    assert plan_after("DELETE FROM orders WHERE lot_id = 'A'") == [("A", 10), ("B", -20)]
    reopening = "UPDATE orders SET status = 'open', completed_at = NULL WHERE lot_id = 'B'"
    assert plan_after(reopening) == [("A", 10)]
    assert sql(engine, "SELECT lot_id FROM sassched.lot_completion") == [("A",)]


def test_a_completion_goes_with_the_last_forecast_of_its_lot(engine, plan_after):
    assert plan_after(completing("A", 75)) == [("A", 15)]
    assert prune(engine, 0) == 1
    assert sql(engine, "SELECT lot_id FROM sassched.lot_completion") == []

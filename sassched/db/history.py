"""The totals of published plans, as the report compares them."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Engine, text

from sassched.db.faults import explained

MOST_PLANS = 30


class Totals(NamedTuple):
    plan_id: int
    trigger: str
    planned_from: datetime
    on_time_lots: int
    late_lots: int
    unplanned_lots: int
    total_tardiness_minutes: float
    weighted_tardiness_minutes: float
    setup_minutes: float


_HISTORY = text("""SELECT plan_id, trigger, planned_from, on_time_lots, late_lots, unplanned_lots,
        total_tardiness_minutes::float8, weighted_tardiness_minutes::float8, setup_minutes::float8
    FROM sassched.plan_history WHERE plan_id <= :plan_id ORDER BY plan_id DESC LIMIT :most""")


def history_up_to(engine: Engine, plan_id: int) -> list[Totals]:
    """This plan and the last ones before it, the oldest first."""
    with explained(engine), engine.connect() as connection:
        rows = connection.execute(_HISTORY, {"plan_id": plan_id, "most": MOST_PLANS}).all()
    return [Totals(*row) for row in reversed(rows)]


def stored_plan_ids(engine: Engine) -> set[int]:
    with explained(engine), engine.connect() as connection:
        return set(connection.scalars(text("SELECT plan_id FROM sassched.plan_history")))

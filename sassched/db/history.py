"""The totals of published plans, as the report compares them."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Double, Engine, Numeric, cast, select

from sassched.db.faults import explained
from sassched.db.tables import plan_history

MOST_PLANS = 30


class Totals(NamedTuple):
    """One plan's row of the view plan_history."""

    plan_id: int
    trigger: str
    planned_from: datetime
    on_time_lots: int
    late_lots: int
    unplanned_lots: int
    total_tardiness_minutes: float
    weighted_tardiness_minutes: float
    setup_minutes: float


def history_up_to(engine: Engine, plan_id: int) -> list[Totals]:
    """The totals of this plan and of those before it, at most MOST_PLANS in all, the oldest first."""
    columns = [plan_history.c[name] for name in Totals._fields]
    query = (
        select(*(cast(each, Double) if isinstance(each.type, Numeric) else each for each in columns))
        .where(plan_history.c.plan_id <= plan_id)
        .order_by(plan_history.c.plan_id.desc())
        .limit(MOST_PLANS)
    )
    with explained(engine), engine.connect() as connection:
        rows = connection.execute(query).all()
    return [Totals(*row) for row in reversed(rows)]


def stored_plan_ids(engine: Engine) -> set[int]:
    """The ids of all plans that have not been pruned."""
    with explained(engine), engine.connect() as connection:
        return set(connection.scalars(select(plan_history.c.plan_id)))

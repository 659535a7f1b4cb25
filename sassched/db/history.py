"""Published plans over time: their totals, and what each forecast for a lot."""

from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Double, Engine, Numeric, cast, func, select

from sassched.db.faults import explained
from sassched.db.tables import batch, forecast, plan, plan_history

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


class PastForecast(NamedTuple):
    """What one plan forecast for a lot."""

    plan_id: int
    trigger: str
    published_at: datetime
    state: str
    at_risk: bool
    due_at: datetime
    finishes_at: datetime | None
    tardiness_seconds: int | None
    machines: list[str] | None


def forecasts_up_to(engine: Engine, plan_id: int, lot_id: str) -> list[PastForecast]:
    """A lot's forecasts in the last MOST_PLANS plans up to this one, the oldest first."""
    recent = select(plan.c.plan_id, plan.c.trigger, plan.c.published_at).where(plan.c.plan_id <= plan_id)
    plans = recent.order_by(plan.c.plan_id.desc()).limit(MOST_PLANS).subquery()
    machines = select(func.array_agg(batch.c.machine_id.distinct())).where(
        batch.c.plan_id == plans.c.plan_id, batch.c.lot_id == lot_id
    )
    query = (
        select(plans, *(forecast.c[name] for name in PastForecast._fields[3:-1]), machines.scalar_subquery())
        .join_from(plans, forecast, forecast.c.plan_id == plans.c.plan_id)
        .where(forecast.c.lot_id == lot_id)
        .order_by(plans.c.plan_id)
    )
    with explained(engine), engine.connect() as connection:
        return [PastForecast(*row) for row in connection.execute(query)]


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

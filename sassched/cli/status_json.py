"""What `sassched status --json` prints."""

from collections.abc import Sequence

from sassched.db.machines import DownMachine
from sassched.health.result import Health
from sassched.shop.plan.model import StoredPlan


def health_as_json(health: Health) -> dict[str, object]:
    checks = [{"name": check.name, "ok": check.ok, "message": check.message} for check in health.checks]
    return {"ok": health.ok, "message": health.line, "checks": checks}


def plan_as_json(current: StoredPlan | None) -> dict[str, object] | None:
    """The current plan's totals."""
    if current is None:
        return None
    plan = current.plan
    return {
        "plan_id": current.id,
        "trigger": current.trigger,
        "planned_from": plan.planned_from,
        "published_at": current.published_at,
        "on_time_lots": len(plan.lots("on_time")),
        "late_lots": len(plan.lots("late")),
        "unplanned_lots": len(plan.lots("unplanned")),
        "total_tardiness_minutes": round(plan.tardiness_seconds / 60, 3),
        "weighted_tardiness_minutes": round(plan.weighted_tardiness_seconds / 60, 3),
        "setup_minutes": round(plan.setup_seconds / 60, 3),
    }


def status_as_json(current: StoredPlan | None, down: Sequence[DownMachine], behind: str) -> dict[str, object]:
    """All that `status` shows. `behind` are the changes that the plan does not reflect, in words."""
    return {
        "plan": plan_as_json(current),
        "lots": current.plan.forecasts if current else [],
        "batches": current.plan.assignments if current else [],
        "findings": current.plan.findings if current else [],
        "machines_down": [machine._asdict() for machine in down],
        "not_yet_reflected": behind or None,
    }

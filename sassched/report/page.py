"""A plan as one HTML page that needs nothing but itself."""

from collections.abc import Sequence
from pathlib import Path
from zoneinfo import ZoneInfo

from sassched._atomic import replacing
from sassched.db.history import Totals
from sassched.report import figures, rendering
from sassched.shop.plan.model import StoredPlan

_TEMPLATES = rendering.environment()


def write_report(path: Path, stored: StoredPlan, history: Sequence[Totals], zone: ZoneInfo) -> None:
    save(path, render(stored, history, zone))


def save(path: Path, page: str) -> None:
    with replacing(path) as draft:
        draft.write_bytes(page.encode())


def render(stored: StoredPlan, history: Sequence[Totals], zone: ZoneInfo) -> str:
    """Return the plan's HTML page. `history` holds the totals of recent plans, and ends with this plan's."""
    return _TEMPLATES.get_template("report.html").render(
        assets=rendering.assets(_TEMPLATES),
        stored=stored,
        plan=stored.plan,
        zone=zone,
        tiles=figures.tiles(history[-1], plan_before(stored, history)),
        trends=figures.trends(history, zone) if len(history) > 1 else {},
    )


def plan_before(stored: StoredPlan, history: Sequence[Totals]) -> Totals | None:
    """Return the totals of the previous plan, or None if there was none or it has been pruned."""
    change = stored.plan.change
    return next((plan for plan in history if change and plan.plan_id == change.previous_plan_id), None)

"""What is new in a plan, compared with what alerts last reported of each lot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sassched.shop.plan.model import Forecast, Plan

NewsKind = Literal["late", "later", "unplanned", "planned again", "on time again"]

# By lot: the tardiness in seconds that was last reported, or None for unplanned. Other lots count as on time.
Reported = Mapping[str, int | None]


@dataclass(frozen=True)
class News:
    """One lot whose forecast is worth an alert, and its tardiness as last reported."""

    kind: NewsKind
    lot: Forecast
    reported_seconds: int | None = None


def news_in(plan: Plan, reported: Reported, threshold_seconds: float) -> list[News]:
    """The lots whose state is not the reported one, or that are later by more than the threshold."""
    kinds = ((_news_kind(lot, reported, threshold_seconds), lot) for lot in plan.forecasts)
    return [News(kind, lot, reported.get(lot.lot_id)) for kind, lot in kinds if kind]


def _news_kind(lot: Forecast, reported: Reported, threshold_seconds: float) -> NewsKind | None:
    if lot.lot_id not in reported:
        return None if lot.state == "on_time" else lot.state
    before = reported[lot.lot_id]
    if lot.state == "unplanned":
        return None if before is None else "unplanned"
    if before is None:
        return "late" if lot.state == "late" else "planned again"
    if lot.state == "on_time":
        return "on time again"
    return "later" if (lot.tardiness_seconds or 0) - before > threshold_seconds else None


def reported_after(plan: Plan, reported: Reported, mentioned: set[str]) -> Reported:
    """What stands reported once an alert has named the `mentioned` lots. Lots not in the plan drop out."""
    return {
        lot.lot_id: lot.tardiness_seconds if lot.lot_id in mentioned else reported[lot.lot_id]
        for lot in plan.forecasts
        if lot.state != "on_time"
    }

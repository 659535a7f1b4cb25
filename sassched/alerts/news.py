"""What is new in a plan, compared with what alerts last reported of each lot."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from sassched.shop.plan.model import Forecast, Plan

NewsKind = Literal["late", "later", "unplanned", "planned again", "on time again"]

# By lot: the tardiness in seconds that was last reported, or None for unplanned. Other lots count as on time.
Reported = Mapping[str, int | None]

SLIGHT_SECONDS = 15 * 60  # a lot that is late by less is no news, unless the threshold is lower still


@dataclass(frozen=True)
class News:
    """One lot whose forecast is worth an alert, and its tardiness as last reported."""

    kind: NewsKind
    lot: Forecast
    reported_seconds: int | None = None

    @property
    def is_good(self) -> bool:
        return self.kind in ("planned again", "on time again")


def news_in(plan: Plan, reported: Reported, threshold_seconds: float) -> list[News]:
    """The lots whose state is not the reported one, or that are later by more than the threshold."""
    known = _without_slight(reported, threshold_seconds)
    kinds = ((_news_kind(lot, known, threshold_seconds), lot) for lot in plan.forecasts)
    return [News(kind, lot, known.get(lot.lot_id)) for kind, lot in kinds if kind]


def reported_after(plan: Plan, reported: Reported, mentioned: set[str], threshold_seconds: float) -> Reported:
    """What stands reported once an alert has named the `mentioned` lots. Lots not in the plan drop out.

    So do those last called slightly late: they are news once they get later, and not if they recover.
    """
    told = {
        lot.lot_id: lot.tardiness_seconds if lot.lot_id in mentioned else reported[lot.lot_id]
        for lot in plan.forecasts
        if lot.state != "on_time" and (lot.lot_id in mentioned or lot.lot_id in reported)
    }
    return _without_slight(told, threshold_seconds)


def is_slight(tardiness_seconds: int | None, threshold_seconds: float) -> bool:
    """Whether a planned lot's tardiness is too small to be news."""
    return tardiness_seconds is not None and tardiness_seconds < min(SLIGHT_SECONDS, threshold_seconds)


def _without_slight(reported: Reported, threshold_seconds: float) -> Reported:
    return {lot: seconds for lot, seconds in reported.items() if not is_slight(seconds, threshold_seconds)}


def _news_kind(lot: Forecast, reported: Reported, threshold_seconds: float) -> NewsKind | None:
    late = lot.state == "late" and not is_slight(lot.tardiness_seconds, threshold_seconds)
    if lot.lot_id not in reported:
        return "unplanned" if lot.state == "unplanned" else "late" if late else None
    before = reported[lot.lot_id]
    if lot.state == "unplanned":
        return None if before is None else "unplanned"
    if before is None:
        return "late" if late else "planned again"
    if lot.state == "on_time":
        return "on time again"
    return "later" if (lot.tardiness_seconds or 0) - before > threshold_seconds else None

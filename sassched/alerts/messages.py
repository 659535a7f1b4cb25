"""What an alert says. Messages are plain text, and no user's text enters a title."""

import unicodedata
from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

from sassched.shop.plan import Forecast, Plan

_MOST_LINES = 200  # of late lots, and of unplanned ones


@dataclass(frozen=True)
class Alert:
    kind: str
    title: str
    body: str


def late_lot_alerts(plan: Plan, timezone: ZoneInfo) -> list[Alert]:
    """One alert on the plan's late lots, latest first, and its unplanned ones. None if all is well."""
    late = sorted(plan.lots("late"), key=lambda lot: (-(lot.tardiness_seconds or 0), lot.lot_id))
    unplanned = sorted(plan.lots("unplanned"), key=lambda lot: (lot.due_at, lot.lot_id))
    counts = []
    lines = [f"Plan from {_plant_time(plan.planned_from, timezone)}. Times are in {timezone}."]
    for state, lots in (("late", late), ("unplanned", unplanned)):
        if lots:
            counts.append(f"{len(lots)} {state} lot{'' if len(lots) == 1 else 's'}")
            lines += ["", f"{state.capitalize()}:", *(_line(lot, timezone) for lot in lots[:_MOST_LINES])]
        if len(lots) > _MOST_LINES:
            lines.append(f"and {len(lots) - _MOST_LINES} more: see the view sassched.current_forecast.")
    return [Alert("late_lots", f"sassched: {' and '.join(counts)}", "\n".join(lines))] if counts else []


def _line(lot: Forecast, timezone: ZoneInfo) -> str:
    if lot.finishes_at is None:
        outlook = f"not planned: {lot.reason}"
    else:
        outlook = (
            f"finishes {_plant_time(lot.finishes_at, timezone)}, {_span(lot.tardiness_seconds or 0)} late"
        )
    return _one_line(f"- {lot.lot_id} ({lot.product}): due {_plant_time(lot.due_at, timezone)}, {outlook}")


def _plant_time(instant: datetime, timezone: ZoneInfo) -> str:
    return f"{instant.astimezone(timezone):%a %Y-%m-%d %H:%M}"


def _span(seconds: int) -> str:
    if seconds < 60:
        return f"{seconds} s"
    hours, minutes = divmod((seconds + 30) // 60, 60)
    days, hours = divmod(hours, 24)
    return " ".join(
        f"{count} {unit}" for count, unit in ((days, "d"), (hours, "h"), (minutes, "min")) if count
    )


def _one_line(line: str) -> str:
    """Show line breaks and control characters as escapes, so that an id cannot pose as another line."""
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Zl", "Zp") else letter
        for letter in line
    )

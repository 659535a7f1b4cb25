"""A machine's batches as its operator reads them."""

from collections.abc import Callable
from datetime import date, datetime
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sassched.board.shown_plan import ShownPlan
from sassched.shop.plan.wording import duration


class ListRow(NamedTuple):
    turn: str  # past, current or coming
    position: int
    lot_id: str
    state: str  # as `ShownPlan.state_of` gives it
    product: str
    quantity: str
    tool: str
    setup: str
    start: str
    end: str


def list_rows(shown: ShownPlan, machine_id: str, now: datetime) -> list[ListRow]:
    clock, rows = clock_at(now, shown.zone), []
    for batch in shown.machines[machine_id]:
        setup = batch.setup_seconds
        rows.append(
            ListRow(
                "past" if batch.ends_at <= now else "current" if batch.setup_starts_at <= now else "coming",
                batch.position,
                batch.lot_id,
                shown.state_of(batch.lot_id),
                batch.product,
                f"{batch.quantity:,}",
                batch.tool_id or "–",
                f"{duration(setup)}, from {clock(batch.setup_starts_at)}" if setup else "–",
                clock(batch.starts_at),
                clock(batch.ends_at),
            )
        )
    return rows


def clock_at(now: datetime, zone: ZoneInfo) -> Callable[[datetime], str]:
    """Return a function that formats a time, with its day only if that is not the day of `now`."""
    today = now.astimezone(zone).date()

    def clock(instant: datetime) -> str:
        local = instant.astimezone(zone)
        return f"{_day(local.date(), today)}{local.hour:02}:{local.minute:02}"

    return clock


@lru_cache(maxsize=1024)
def _day(day: date, today: date) -> str:
    year = f" {day.year}" if abs((day - today).days) > 180 else ""
    return "" if day == today else f"{day:%a} {day.day} {day:%b}{year} "

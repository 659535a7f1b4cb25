"""What an alert says. Messages are plain text, and no user's text enters a title."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from uuid import UUID
from zoneinfo import ZoneInfo

from sassched.alerts.news import News, NewsKind
from sassched.db.alerts import OpenFault
from sassched.shop.plan.model import Forecast, Plan
from sassched.shop.plan.wording import at_risk, chance, count, duration, moment, summary

_MOST_LINES = 200  # under one heading

_HEADINGS: dict[NewsKind, str] = {
    "late": "newly late",
    "later": "later than last reported",
    "unplanned": "newly unplanned",
    "on time again": "on time again",
    "planned again": "planned again",
}


@dataclass(frozen=True)
class Alert:
    kind: str
    title: str
    body: str


def changes(plan: Plan, news: Sequence[News], *, plan_id: int, trigger: str, zone: ZoneInfo) -> Alert:
    """The alert of a run other than the nightly one: only the lots in `news`, which may not be empty."""
    counts = [(len(items), heading) for heading, items in _grouped(news).items()]
    (number, heading), *others = counts
    title = ", ".join([f"{count(number, 'lot')} {heading}", *(f"{n:,} {words}" for n, words in others)])
    lines = [_opening(plan, plan_id, trigger, zone), summary(plan)[0], *_news_lines(news, zone)]
    return Alert("changes", f"sassched: {title}", _body(lines))


def digest(plan: Plan, news: Sequence[News], *, plan_id: int, trigger: str, zone: ZoneInfo) -> Alert:
    """The nightly alert: the totals, what is new, and every other lot that is late, unplanned or at risk."""
    late, unplanned = plan.lots("late"), plan.lots("unplanned")
    if late or unplanned:
        title = f"{count(len(late), 'lot')} late, {len(unplanned):,} unplanned"
    else:
        title = "every lot is on time" if plan.forecasts else "no lots to plan"
    if risky := at_risk(plan):
        title += f", {len(risky):,} at risk"
    lines = [_opening(plan, plan_id, trigger, zone), *summary(plan), *_news_lines(news, zone)]
    new = {item.lot.lot_id for item in news}
    for heading, lots in (("still late", late), ("still unplanned", unplanned)):
        known = sorted((lot for lot in lots if lot.lot_id not in new), key=_worst_first)
        lines += _section(heading, [_line(lot, zone) for lot in known])
    lines += _section("on time, but at risk", [_line(lot, zone) for lot in risky])
    return Alert("digest", f"sassched nightly: {title}", _body(lines))


def failure(*, run_id: UUID | None, trigger: str, cause: str, at: datetime, zone: ZoneInfo) -> Alert:
    """The alert about a run that failed at `at`. `cause` must be free of secrets."""
    lines = [
        f"A run ({trigger}) failed at {moment(at, zone)}, {zone.key} time:",
        cause,
        "",
        "The last published plan stays current. This alert is not repeated while the same failure goes on.",
    ]
    return Alert("failure", "sassched: a run failed", _body([*lines, f"Run {run_id}"] if run_id else lines))


def stale(*, published_at: datetime | None, seconds: float, zone: ZoneInfo) -> Alert:
    """The alert that no plan has been published for `seconds`."""
    if published_at is None:
        state = "No plan has been published yet."
    else:
        state = f"The current plan was published at {moment(published_at, zone)} ({zone.key})."
    body = f"{state}\nLook for failed runs in sassched's log or in Prefect's UI."
    return Alert("stale", f"sassched: no new plan for {duration(seconds)}", body)


def fault(kind: str, title: str, message: str) -> Alert:
    """The alert about a fault of any other kind. `message` may have several lines."""
    return Alert(kind, f"sassched: {_one_line(title)}", _body(message.split("\n")))


def cleared(faults: Sequence[OpenFault], message: str, *, at: datetime, zone: ZoneInfo) -> Alert:
    """The all-clear for these faults, which ended at `at`. `message` says what is well again."""
    lines = [*message.split("\n"), ""] if message else []
    lines.append(f"Over at {moment(at, zone)}, {zone.key} time:")
    lines += [f"- {fault.title} (reported {moment(fault.since, zone)})" for fault in sorted(faults)]
    return Alert("cleared", f"sassched: all clear (was: {min(faults).title})", _body(lines))


def from_plant(alert: Alert, plant_name: str | None) -> Alert:
    """The alert with the plant's name, if it has one, in front of its title."""
    return replace(alert, title=f"[{plant_name}] {alert.title}") if plant_name else alert


def _opening(plan: Plan, plan_id: int, trigger: str, zone: ZoneInfo) -> str:
    return f"Plan {plan_id} ({trigger}), from {moment(plan.planned_from, zone)}. Times are in {zone.key}."


def _grouped(news: Sequence[News]) -> dict[str, list[News]]:
    ordered = sorted(news, key=lambda item: _worst_first(item.lot))
    groups = {words: [item for item in ordered if item.kind == kind] for kind, words in _HEADINGS.items()}
    return {heading: items for heading, items in groups.items() if items}


def _worst_first(lot: Forecast) -> tuple[int, datetime, str]:
    return -(lot.tardiness_seconds or 0), lot.due_at, lot.lot_id


def _news_lines(news: Sequence[News], zone: ZoneInfo) -> list[str]:
    lines = []
    for heading, items in _grouped(news).items():
        lines += _section(heading, [_line(item.lot, zone, item.reported_seconds) for item in items])
    return lines


def _section(heading: str, lines: list[str]) -> list[str]:
    rest = len(lines) - _MOST_LINES
    more = [f"and {rest:,} more: see the view sassched.current_forecast."] if rest > 0 else []
    return ["", f"{heading.capitalize()}:", *lines[:_MOST_LINES], *more] if lines else []


def _line(lot: Forecast, zone: ZoneInfo, reported_seconds: int | None = None) -> str:
    start = f"- {lot.lot_id} ({lot.product}): due {moment(lot.due_at, zone)}"
    if lot.finishes_at is None:
        return f"{start}, not planned: {lot.reason}"
    lateness = f"{duration(lot.tardiness_seconds)} late" if lot.tardiness_seconds else "on time"
    before = f" (was {duration(reported_seconds)} late)" if reported_seconds else ""
    return f"{start}, finishes {moment(lot.finishes_at, zone)}, {lateness}{before}{_remark(lot, zone)}"


def _remark(lot: Forecast, zone: ZoneInfo) -> str:
    if lot.at_risk and lot.late_chance and lot.finishes_p90_at:
        return f"; chance of being late {chance(lot.late_chance)}, 90% by {moment(lot.finishes_p90_at, zone)}"
    return f"; {lot.cause}" if lot.cause else ""


def _body(lines: list[str]) -> str:
    return "\n".join(map(_one_line, lines))


def _one_line(line: str) -> str:
    """Show line breaks and control characters as escapes, so that an id cannot pose as another line."""
    return "".join(
        ascii(letter)[1:-1] if unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") else letter
        for letter in line
    )

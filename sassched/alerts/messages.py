"""What an alert says. Every message is put together here, as plain text."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from uuid import UUID
from zoneinfo import ZoneInfo

from sassched.alerts.news import News, NewsKind, is_slight
from sassched.alerts.stops import MachineNews
from sassched.db.alerts import OpenFault
from sassched.shop.plan.addresses import lot_address, machine_address
from sassched.shop.plan.model import Change, Forecast, Plan
from sassched.shop.plan.wording import at_risk, chance, count, due, duration, moment, summary

WATCHING_AGAIN = "The watcher can read the machines again."

_MOST_LINES = 200  # under one heading
_MOST_LINKS = 10  # to lots, under one heading
_MOST_MACHINES = 10
_TITLE_LETTERS = 60  # of a machine's id, and of its reason
_REASON_LETTERS = 500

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
    good_news: bool = False


@dataclass(frozen=True)
class Occasion:
    """What an alert about a plan says besides the lots."""

    plan_id: int
    trigger: str
    zone: ZoneInfo
    machines: Sequence[MachineNews] = ()
    board_url: str | None = None


def changes(plan: Plan, news: Sequence[News], about: Occasion) -> Alert:
    """The alert of a run other than the nightly one: only the lots in `news`, which may not be empty."""
    counts = [(len(items), heading) for heading, items in _grouped(news).items()]
    (number, heading), *others = counts
    title = ", ".join([f"{count(number, 'lot')} {heading}", *(f"{n:,} {words}" for n, words in others)])
    if about.machines:
        title = f"{_machines_in_title(about.machines)}: {title}"
    lines = [*_opening(plan, about), summary(plan)[0], *_news_lines(news, about)]
    good = all(item.is_good for item in news) and all(machine.up for machine in about.machines)
    return Alert("changes", f"sassched: {title}", _body(lines), good)


def digest(plan: Plan, news: Sequence[News], about: Occasion, threshold_seconds: float) -> Alert:
    """The nightly alert: the totals, what is new, and every other lot that is late, unplanned or at risk."""
    late, unplanned = plan.lots("late"), plan.lots("unplanned")
    if late or unplanned:
        title = f"{count(len(late), 'lot')} late, {len(unplanned):,} unplanned"
    else:
        title = "every lot is on time" if plan.forecasts else "no lots to plan"
    if risky := at_risk(plan):
        title += f", {len(risky):,} at risk"
    lines = [*_opening(plan, about), *summary(plan), *_news_lines(news, about)]
    new = {item.lot.lot_id for item in news}
    slightly = [lot for lot in late if is_slight(lot.tardiness_seconds, threshold_seconds)]
    clearly = [lot for lot in late if not is_slight(lot.tardiness_seconds, threshold_seconds)]
    for heading, lots in (
        ("still late", clearly),
        ("still unplanned", unplanned),
        ("slightly late", slightly),
    ):
        known = sorted((lot for lot in lots if lot.lot_id not in new), key=_worst_first)
        lines += _section(heading, [(lot, None) for lot in known], about)
    lines += _section("on time, but at risk", [(lot, None) for lot in risky], about)
    return Alert("digest", f"sassched nightly: {title}", _body(lines), not (late or unplanned or risky))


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


def lost(words: str, lot_ids: Sequence[str]) -> Alert:
    """The alert about unfinished lots that have gone from the inputs. `words` say how many."""
    lines = [f"{words}. The next plan leaves them out. If that is not meant, load them again.", ""]
    lines += [f"- {lot_id}" for lot_id in lot_ids[:_MOST_LINES]]
    if (rest := len(lot_ids) - _MOST_LINES) > 0:
        lines.append(f"and {rest:,} more: see the view sassched.plan_change.")
    return Alert("lost", f"sassched: {count(len(lot_ids), 'unfinished lot')} are gone", _body(lines))


def fault(kind: str, title: str, message: str) -> Alert:
    """The alert about a fault of any other kind. `message` may have several lines."""
    return Alert(kind, f"sassched: {_one_line(title)}", _body(message.split("\n")))


def cleared(faults: Sequence[OpenFault], message: str, *, at: datetime, zone: ZoneInfo) -> Alert:
    """The all-clear for these faults, which ended at `at`. `message` says what is well again."""
    lines = [*message.split("\n"), ""] if message else []
    lines.append(f"Over at {moment(at, zone)}, {zone.key} time:")
    lines += dict.fromkeys(f"- {it.title} (reported {moment(it.since, zone)})" for it in sorted(faults))
    return Alert("cleared", f"sassched: all clear (was: {min(faults).title})", _body(lines), good_news=True)


def planning_again(plan_id: int) -> str:
    """What the all-clear says after a failed run or a stale plan."""
    return f"Planning works again: plan {plan_id} is published."


def trial() -> Alert:
    """The message of `sassched alerts test`."""
    body = "This is a test, sent with `sassched alerts test`. Nothing is wrong."
    return Alert("test", "sassched: test alert", body, good_news=True)


def subject(alert: Alert) -> str:
    """A fault's title without the names of the plant and the program, as its all-clear quotes it."""
    return alert.title.partition("sassched: ")[2]


def with_id(alert: Alert, alert_id: UUID) -> Alert:
    """The alert as it is sent, with its id as the last line."""
    return replace(alert, body=f"{alert.body}\n\nAlert {alert_id}")


def from_plant(alert: Alert, plant_name: str | None) -> Alert:
    """The alert with the plant's name, if it has one, in front of its title."""
    return replace(alert, title=f"[{plant_name}] {alert.title}") if plant_name else alert


def with_board(alert: Alert, board_url: str | None) -> Alert:
    """An alert that is about no one plan, with a link to the board if its address is set."""
    return replace(alert, body=f"{alert.body}\n\n{_board_line(board_url)}") if board_url else alert


def _board_line(board_url: str) -> str:
    return f"The board: {board_url}/"


def _opening(plan: Plan, about: Occasion) -> list[str]:
    """The machines that stopped or came back and what that did to the lots, then which plan this is."""
    zone = about.zone
    lines = []
    for machine in about.machines[:_MOST_MACHINES]:
        lines.append(_machine_line(machine, zone))
        if about.board_url and machine.machine_id is not None:
            lines.append(f"  {machine_address(about.board_url, machine.machine_id)}")
    if (rest := len(about.machines) - _MOST_MACHINES) > 0:
        lines.append(f"And {count(rest, 'more change')} to machines.")
    if lines and plan.change:
        lines += [_cost(plan.change), ""]
    start = moment(plan.planned_from, zone)
    lines.append(f"Plan {about.plan_id} ({about.trigger}), from {start}. Times are in {zone.key}.")
    return [*lines, _board_line(about.board_url)] if about.board_url else lines


def _machines_in_title(machines: Sequence[MachineNews]) -> str:
    first, *others = machines
    reason = f" ({_short(first.reason, _TITLE_LETTERS)})" if first.reason else ""
    more = f" and {count(len(others), 'more change')}" if others else ""
    return _one_line(f"{_machine_state(first, _TITLE_LETTERS)}{reason}{more}")


def _machine_line(machine: MachineNews, zone: ZoneInfo) -> str:
    line = _machine_state(machine, _REASON_LETTERS)
    if machine.starts_at:
        line += f" from {moment(machine.starts_at, zone)}"
    if not machine.up:
        line += f" until {moment(machine.until, zone)}" if machine.until else " with no return time"
    return f"{line}: {_short(machine.reason, _REASON_LETTERS)}" if machine.reason else f"{line}."


def _machine_state(machine: MachineNews, letters: int) -> str:
    name = "Every machine" if machine.machine_id is None else _short(machine.machine_id, letters)
    return f"{name} {'is back up' if machine.up else 'will be down' if machine.starts_at else 'is down'}"


def _cost(change: Change) -> str:
    """What became of the lots that are in both plans. Tardiness is of those that both could plan."""
    lots = [lot for lot in change.lots if lot.state_before and lot.state_after]
    parts = []
    for state in ("late", "unplanned"):
        if more := sum((lot.state_after == state) - (lot.state_before == state) for lot in lots):
            parts.append(f"{count(abs(more), 'more lot' if more > 0 else 'fewer lot')} {state}")
    planned = (lot for lot in lots if "unplanned" not in (lot.state_before, lot.state_after))
    if later := sum((it.tardiness_seconds_after or 0) - (it.tardiness_seconds_before or 0) for it in planned):
        parts.append(f"{duration(abs(later))} {'more' if later > 0 else 'less'} tardiness")
    if change.jobs_moved:
        parts.append(f"{count(change.jobs_moved, 'job')} moved to another machine")
    return f"Against plan {change.previous_plan_id}: {', '.join(parts) or 'as many lots late as before'}."


def _short(text: str, letters: int) -> str:
    words = " ".join(text.split())
    return words if len(words) <= letters else f"{words[: letters - 1]}…"


def _grouped(news: Sequence[News]) -> dict[str, list[News]]:
    ordered = sorted(news, key=lambda item: _worst_first(item.lot))
    groups = {words: [item for item in ordered if item.kind == kind] for kind, words in _HEADINGS.items()}
    return {heading: items for heading, items in groups.items() if items}


def _worst_first(lot: Forecast) -> tuple[int, datetime, str]:
    return -(lot.tardiness_seconds or 0), lot.due_at, lot.lot_id


def _news_lines(news: Sequence[News], about: Occasion) -> list[str]:
    lines = []
    for heading, items in _grouped(news).items():
        lines += _section(heading, [(item.lot, item.reported_seconds) for item in items], about)
    return lines


def _section(heading: str, lots: Sequence[tuple[Forecast, int | None]], about: Occasion) -> list[str]:
    """The lines under a heading. Each lot comes with the tardiness that was last reported, if any."""
    lines = []
    for number, (lot, reported_seconds) in enumerate(lots[:_MOST_LINES]):
        lines.append(_line(lot, about.zone, reported_seconds))
        if about.board_url and number < _MOST_LINKS:
            lines.append(f"  {lot_address(about.board_url, lot.lot_id)}")
    if (rest := len(lots) - _MOST_LINES) > 0:
        lines.append(f"and {rest:,} more: see the view sassched.current_forecast.")
    return ["", f"{heading.capitalize()}:", *lines] if lines else []


def _line(lot: Forecast, zone: ZoneInfo, reported_seconds: int | None = None) -> str:
    start = f"- {lot.lot_id} ({lot.product}): due {due(lot.due_at, zone)}"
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

"""A lot's explanation in words, for the terminal and the board alike."""

from dataclasses import asdict
from datetime import timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sassched.analysis.split import Split
from sassched.questions.explanation import Explanation
from sassched.shop.plan.wording import chance, count, due, duration, moment

MOST_AHEAD = 10

_PARTS = {
    "release": "Waiting for release",
    "down": "Machine down",
    "off_shift": "Off shift",
    "other_lots": "Other lots ahead",
    "setups": "Setups",
    "own_run": "Its own run",
    "unbroken": "Idle, as its jobs may not pause",
    "tool": "Waiting for a tool",
    "setter": "Waiting for a setter",
}
_ONLY_IF_ANY = "unbroken", "tool", "setter"


class SplitRow(NamedTuple):
    """One part of a lot's time. A detail is a share of the row above it, and may be that of one lot."""

    label: str
    seconds: int
    time: str
    is_detail: bool
    is_lot: bool


def sentences(found: Explanation, zone: ZoneInfo) -> list[str]:
    """Return what the explanation says of the lot, without its id."""
    if (lot := found.forecast) is None:
        return [f"It has no forecast: {found.reason}."]
    about = f"{count(lot.quantity, 'job')} of {lot.product}, due {due(lot.due_at, zone)}."
    if lot.finishes_at is None or found.earliest_finish_at is None:
        return [about, f"It is not planned: {found.reason}."]
    finish = f"It finishes {moment(lot.finishes_at, zone)}"
    earliest = moment(found.earliest_finish_at, zone)
    subject = "With all its machines to itself, it" if found.shares_machines else "It"
    subject = "With its firm start, it" if found.firm else subject
    alone = f"{subject} could finish {earliest} at best"
    if late := lot.tardiness_seconds:
        lines = [f"{finish}, {duration(late)} late.", *([f"Main cause: {lot.cause}."] if lot.cause else [])]
        if unavoidable := found.unavoidable_seconds:
            share = "any of the lateness" if unavoidable == late else f"{duration(unavoidable)} of it"
            lines.append(f"{alone}: no plan could avoid {share}.")
        elif found.split and (found.split.parts.tool or found.split.parts.setter):
            lines.append(f"{alone}, which is in time. So other lots hold a tool or a setter that it needs.")
        elif found.shares_machines:
            lines.append(f"{alone}, which is in time. So other lots hold machines that it needs.")
        else:
            lines.append(f"{alone}, which is in time. `sassched replan --from-scratch` may do better.")
    else:
        spare = duration((lot.due_at - lot.finishes_at) // timedelta(minutes=1) * 60)
        lines = [f"{finish}, on time with {spare} to spare.", f"{alone}."]
    if lot.late_chance is not None and lot.finishes_p90_at:
        lines.append(
            f"{'At risk: its' if lot.at_risk else 'Its'} chance of being late is {chance(lot.late_chance)}, "
            f"and it is 90% sure to finish by {moment(lot.finishes_p90_at, zone)}."
        )
    return [about, *lines]


def parts(split: Split) -> dict[str, int]:
    """The seconds of each part. Those for unbroken jobs, tools and setters are left out if they are 0."""
    named = asdict(split.parts).items()
    return {name: seconds for name, seconds in named if seconds or name not in _ONLY_IF_ANY}


def split_rows(found: Explanation) -> list[SplitRow]:
    """Return where the lot's time goes, with the total last. A lot without a finish has no rows."""
    if (split := found.split) is None:
        return []
    shown, rows = parts(split), []
    labels = _PARTS | ({"release": "Waiting for its firm start"} if found.firm else {})
    for name, label in labels.items():
        if name in shown and (name != "other_lots" or found.shares_machines):
            rows.append((label, shown[name], False, False))
        if name == "other_lots":
            rows += [(lot_id, seconds, True, True) for lot_id, seconds in split.ahead[:MOST_AHEAD]]
            if rest := split.ahead[MOST_AHEAD:]:
                rows.append((count(len(rest), "more lot"), sum(seconds for _, seconds in rest), True, False))
    rows.append(("Total", sum(shown.values()), False, False))
    to_the_second = any(row[1] % 60 for row in rows)  # rounded parts would not add up
    return [SplitRow(label, seconds, _time(seconds, to_the_second), *kind) for label, seconds, *kind in rows]


def _time(seconds: int, to_the_second: bool) -> str:
    whole_minutes = duration(seconds // 60 * 60)
    return f"{whole_minutes} {seconds % 60:02} s" if to_the_second else whole_minutes

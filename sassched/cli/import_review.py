"""What lets a planner see a misread file: rows as they were understood, and warnings of what looks wrong."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any
from zoneinfo import ZoneInfo

import pandas as pd

from sassched.cli.differences import EXAMPLES, shown, shown_key
from sassched.db.cells import columns_of
from sassched.db.importing import Difference
from sassched.db.stored_values import MEASURED, StoredValues
from sassched.shop.inputs.cell_rules import CellRule
from sassched.shop.inputs.near_ids import RELATED, difference, ids_in, near_ids, near_twins
from sassched.shop.inputs.snapshot import COLUMNS, DEFAULTS, table

_DAY = 86_400
_CHANGED_TIMES, _NEW_TIMES = 5, 10  # as factors: from a row's own value, and beyond all of its column
_CHANGED_DAYS, _NEW_DAYS = 90, 365  # likewise, for a due date
_LISTED = 10
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def understood(name: str, frame: pd.DataFrame, zone: ZoneInfo) -> Iterator[str]:
    """The first, a middle and the last row of the frame in words, with units and the months' names."""
    places = sorted({0, len(frame) // 2, len(frame) - 1}) if len(frame) else []
    cells = columns_of(name, table(name, frame.iloc[places]))
    for index in range(len(places)):
        texts = (_cell(name, column, cells[column][index], zone) for column in frame.columns)
        yield ", ".join(filter(None, texts)).replace("\n", "\\n")


def _cell(name: str, column: str, cell: Any, zone: ZoneInfo) -> str | None:
    rule = CellRule(name, column)
    if cell is None:
        return f"any {column.removesuffix('_id')}" if rule.takes_wildcard else None
    text = shown(name, column, cell, zone)
    if rule.content == "minutes":
        other = f" ({cell * 60:.4g} s)" if 0 < cell < 1 else f" ({cell / 60:.4g} h)" if cell >= 120 else ""
        lead = {"process_time": "job time", "setup_time": "setup"}.get(name, "lot setup")
        return f"{lead} {cell:.6g} min{other}"
    if rule.content == "instant":
        text += f" ({datetime.fromisoformat(text):%a %d %b})"
    elif rule.content == "weekday":
        return _WEEKDAYS[cell - 1]
    elif rule.rounds:
        text += " job" if cell == 1 else " jobs"
    return f"{column.removesuffix('_id')} {text}"


def id_warnings(frames: Mapping[str, pd.DataFrame], stored: StoredValues, *, replace: bool) -> list[str]:
    """Warnings of ids in the frames that differ from others only by case or leading zeros."""
    given = ids_in(frames)
    kept = {place: ids for place, ids in stored.ids.items() if not (replace and place[0] in frames)}
    after = {place: given.get(place, set()) | kept.get(place, set()) for place in given | kept}
    warnings = [
        f"{found.table}, {found.column}: {found.message}"
        for found, other in near_ids(after)
        if found.table in frames or other in frames
    ]
    for (name, column), *_ in RELATED:
        for new, old in near_twins(given.get((name, column), ()), kept.get((name, column), ())):
            warnings.append(f"{name}, {column}: '{new}' is new, beside '{old}': {difference(new, old)}")
    more = [f"{len(warnings) - _LISTED:,} more ids just miss another"] if len(warnings) > _LISTED else []
    return warnings[:_LISTED] + more


def far_values(changes: Difference, stored: StoredValues, zone: ZoneInfo) -> Iterator[str]:
    """For each column, a warning if values are far from their rows' own, or new rows' from all others."""
    name = changes.table
    for column in (column for column in MEASURED.get(name, ()) if column in changes.columns):
        kind, at = COLUMNS[name][column], changes.columns.index(column)
        far = [
            (key, before[at], after[at])
            for key, (before, after) in changes.changed.items()
            if _has_jumped(name, column, before[at], after[at], zone)
        ]
        if span := stored.ranges.get((name, column)):
            least, most = _usual(column, *span)
            far += [
                (key, None, row[at])
                for key, row in changes.added.items()
                if row[at] and not least <= row[at] <= most
            ]
        if not far:
            continue
        scale = 10**6 if kind == "instant" else 1
        others = " to ".join(
            dict.fromkeys(shown(name, column, _plain(scale * end), zone) for end in span or ())
        )
        examples = "; ".join(
            f"{shown_key(name, key, zone)} has {shown(name, column, new, zone)}, and "
            + (f"stored rows have {others}" if old is None else f"had {shown(name, column, old, zone)}")
            for key, old, new in islice(far, EXAMPLES)
        )
        rows = "1 row" if len(far) == 1 else f"{len(far):,} rows"
        cause = (
            "the year, and the order of day and month" if kind == "instant" else "the unit and decimal mark"
        )
        yield f"{name}, {column}: far from what was stored in {rows} ({examples}). Check {cause}"


def _has_jumped(name: str, column: str, old: Any, new: Any, zone: ZoneInfo) -> bool:
    if not old or not new or old == new:
        return False
    if column == "due_at":
        old, new = float(old), float(new)  # a stored one may be infinite
        return abs(new - old) > _CHANGED_DAYS * _DAY * 10**6 or _are_swapped(old, new, zone)
    made_urgent = DEFAULTS.get(name, {}).get(column) in (old, new)  # from a weight of 1, or back to it
    return bool(max(old / new, new / old) >= (5 * _NEW_TIMES if made_urgent else _CHANGED_TIMES))


def _are_swapped(old: Any, new: Any, zone: ZoneInfo) -> bool:
    """Whether two due dates differ in the order of day and month. One at midnight is on the day before."""
    if abs(new - old) < 20 * _DAY * 10**6:
        return False
    epoch = datetime.fromtimestamp(0, UTC)
    before, after = (
        [(epoch + timedelta(microseconds=int(cell) - back)).astimezone(zone) for back in (0, 1)]
        for cell in (old, new)
    )
    return any(
        (first.month, first.day) == (second.day, second.month) and first.day != first.month
        for first, second in zip(before, after, strict=True)
    )


def _usual(column: str, least: float, most: float) -> tuple[float, float]:
    """The values that a new row may have without a warning, in the form of a `Difference`."""
    if column == "due_at":
        return (least - _NEW_DAYS * _DAY) * 10**6, (most + _NEW_DAYS * _DAY) * 10**6
    return least / _NEW_TIMES, most * _NEW_TIMES


def _plain(number: float) -> float:
    return number if number % 1 else int(number)

"""What files and sources share about headings: what one may be mapped to, and dates kept apart from times."""

import re

from sassched.shop.inputs.cell_rules import CellRule, plain
from sassched.shop.inputs.snapshot import COLUMNS
from sassched.shop.inputs.units import Unit, unit_named

# What a heading may be mapped to besides a column. UNDECIDED leaves it unknown.
IGNORE, UNIT, PER, DATE, UNDECIDED = "ignore", "unit", "per", "date", ""
# The tables whose rows may give one date for both their times, with the columns of those times.
SPANS = {
    "downtime": ("starts_at", "ends_at"),
    "overtime": ("starts_at", "ends_at"),
    "job_log": ("started_at", "ended_at"),
}

_DATE = re.compile(r"date|datum|day|tag|fecha|data|jour|дата|日期|日付|날짜|일자|[日일]$|dt$")
_CLOCK = re.compile(
    r"timeofday|time|uhrzeit|zeit|heure|hora|ora|tijd|godzina|время|时间|時間|時刻|시간|시각|tm$"
)


def time_column(table: str) -> str | None:
    """The table's column of minutes, if it has one."""
    return next((column for column in COLUMNS[table] if CellRule(table, column).content == "minutes"), None)


def targets(table: str) -> list[str]:
    """All that a heading of this table may be mapped to."""
    fits = {UNIT: time_column(table), PER: table == "process_time", DATE: table in SPANS, IGNORE: True}
    return [*COLUMNS[table], *(target for target in fits if fits[target])]


def mapped_to(table: str, given: str) -> tuple[str, Unit | None]:
    """The target of a mapping, and the unit that it sets, as "minutes in seconds" does.

    A unit that is not known, or not for this column, stays part of the target, which is then no column.
    """
    column, _, name = given.partition(" in ")
    try:
        unit = unit_named(name) if column == time_column(table) else None
    except ValueError:
        unit = None
    return (column, unit) if unit else (given, None)


def clock_stem(heading: str) -> str | None:
    """What a heading of times of day is about: "due" for "Due time", "" for "Time". None for another."""
    stem, found = _CLOCK.subn("", plain(heading))
    return stem if found else None


def date_stem(heading: str) -> str | None:
    """What a heading of dates is about: "due" for "Due date", "" for "Date". None for another."""
    stem, found = _DATE.subn("", plain(heading))
    return stem if found else None

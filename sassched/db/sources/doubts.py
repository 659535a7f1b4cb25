"""Warnings about a source that can be read, but may not mean what it is read as."""

import re
from collections.abc import Iterable, Mapping
from zoneinfo import ZoneInfo

import pandas as pd

from sassched.shop.inputs.cells import some
from sassched.shop.inputs.findings import Finding
from sassched.shop.inputs.own_values import OwnValues, Values
from sassched.shop.inputs.snapshot import COLUMNS, STATUSES
from sassched.shop.inputs.weights import RANK_WARNING

_RANK_AS_WEIGHT = re.compile(r"(?:select|,)\s*[\w.\"]*(?:prio|rank)[\w\":]*\s+(?:as\s+)?\"?weight\b", re.I)
_TELLING = 3  # so many due dates at midnight are no accident


def doubts(name: str, frame: pd.DataFrame, types: Mapping[str, str], zone: ZoneInfo) -> list[Finding]:
    """Warnings about the source's columns, whose Postgres types are `types`.

    A source's dates are read by their type alone, so that no row changes the meaning of another.
    """
    said = {}
    if name == "lot" and types["due_at"] == "timestamp":
        dues = frame["due_at"].dropna().drop_duplicates()
        clocks = dues[dues.dt.year.between(1970, 2200)].dt.tz_convert(zone).dt.tz_localize(None)
        if len(clocks) >= _TELLING and (clocks == clocks.dt.normalize()).all():
            said["due_at"] = (
                "every lot is due at 00:00, as its day starts. For the end of the day, cast it with ::date"
            )
    if types.get("ends_at") == "date" and len(frame):
        said["ends_at"] = (
            "a date ends the period as that day starts. If it is the last day, add interval '1 day'; "
            "if not, cast it with ::timestamp"
        )
    if name in STATUSES and (unknown := sorted(set(frame["status"]) - set(STATUSES[name]))):
        words = some([repr(word[:40]) for word in unknown])
        said["status"] = (
            f"its own words, {words}, can be mapped under [values.{name}.status] in sassched.toml"
        )
    return [Finding("warning", name, None, column, message) for column, message in said.items()]


def unmapped_numbers(
    name: str, own: Mapping[str, OwnValues], cells: Iterable[tuple[str, str | None]]
) -> list[Finding]:
    """Warn of numbers that stay as they are in a column whose other numbers are mapped."""
    left: dict[str, list[str]] = {}
    for column, text in cells:
        if text and COLUMNS[name][column] != "text" and own[column].get(text) is None:
            left.setdefault(column, []).append(text[:40])
    return [
        Finding(
            "warning", name, None, c, f"{own[c].section} does not map {some(sorted(left[c]))}; read as is"
        )
        for c in sorted(left)
    ]


def ranks_as_weights(name: str, query: str, values: Values) -> list[Finding]:
    """Warn if the query of lots gives a column of priorities as their weight, and no mapping turns it."""
    if name != "lot" or OwnValues(name, "weight", values) or not _RANK_AS_WEIGHT.search(query):
        return []
    return [Finding("warning", name, None, "weight", f"it is read from a priority, and {RANK_WARNING}")]

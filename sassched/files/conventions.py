"""Choosing among the readings of an ambiguous cell such as 1,250 or 03/04/2027.

A convention is a decimal mark or a date order. A cell's readings map each convention that fits it to the
value that it then has.
"""

from collections.abc import Iterable, Mapping
from typing import TypeVar

Value = TypeVar("Value")


MEANINGS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    ".": "with a decimal point",
    ",": "with a decimal comma",
}


def shared(readings: Iterable[Mapping[str, object]]) -> set[str]:
    """The conventions that fit every cell, given each cell's readings. Empty if the cells disagree."""
    distinct = {frozenset(own) for own in readings}
    return set(frozenset.intersection(*distinct)) if distinct else set()


def narrowed(readings: Mapping[str, Value], *evidence: set[str]) -> dict[Value, str]:
    """The values that a cell can still have, each with a convention that gives it.

    Each set of conventions in `evidence` narrows the readings in turn, unless it would leave none.
    """
    left = set(readings)
    for conventions in evidence:
        left = left & conventions or left
    return {value: convention for convention, value in readings.items() if convention in left}

"""Choosing among the readings of a cell such as 1,250 or 03/04/2027."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

Value = TypeVar("Value")


def shared(readings: Iterable[Mapping[str, object]]) -> set[str]:
    """The decimal marks or date orders that make sense of all the cells: none, if they disagree."""
    distinct = {frozenset(own) for own in readings}
    return set(frozenset.intersection(*distinct)) if distinct else set()


def narrowed(readings: Mapping[str, Value], *evidence: set[str]) -> dict[Value, str]:
    """The values that remain, each with a convention that gives it. Earlier evidence counts for more."""
    left = set(readings)
    for conventions in evidence:
        left = left & conventions or left
    return {value: convention for convention, value in readings.items() if convention in left}

"""Checks on single values of a problem. Each names the place of the value that it refuses."""

from collections.abc import Mapping, Sequence
from itertools import chain
from operator import le
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sassched._errors import InputError
from sassched.problem import limits


def shown(value: object) -> str:
    text = "null" if value is None else repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."


def text(value: object, place: str) -> str:
    if not isinstance(value, str) or not value:
        raise InputError(f"{place} must be text that is not empty, not {shown(value)}")
    return value


def number(value: Any, place: str, lowest: int, highest: int) -> Any:
    if type(value) in (int, float) and lowest <= value <= highest:
        return value
    if isinstance(value, bool) or not isinstance(value, int | float | np.number) or value != value:
        raise InputError(f"{place} must be a number, not {shown(value)}")
    if value < lowest:
        raise InputError(f"{place} must be at least {lowest:,}, not {shown(value)}")
    if highest < value:
        raise InputError(f"{place} is {shown(value)}, past the limit of {highest:,}")
    return value.item() if isinstance(value, np.generic) else value


def whole(value: Any, place: str, lowest: int, highest: int) -> int:
    if type(value) is int and lowest <= value <= highest:
        return value
    if number(value, place, lowest, highest) % 1:
        raise InputError(f"{place} must be a whole number, not {shown(value)}")
    return int(value)


def job_times(value: Any, place: str) -> tuple[float | None, ...]:
    """The time of one job of each product: an int if it is whole, and None if there is none."""
    return tuple(
        time
        if time is None or (type(time) is int and 1 <= time <= limits.DURATION)
        else _job_time(time, f"{place}[{i}]")
        for i, time in enumerate(listed(value, place))
    )


def _job_time(value: Any, place: str) -> float:
    time: float = number(value, place, -limits.INSTANT, limits.DURATION)
    if time < limits.SHORTEST_JOB:
        raise InputError(f"{place} must be at least {limits.SHORTEST_JOB:f}, not {shown(value)}")
    return time if time % 1 else int(time)


def switch(value: object, place: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{place} must be true or false, not {shown(value)}")
    return bool(value)


def instant(value: object, place: str) -> int:
    return whole(value, place, -limits.INSTANT, limits.INSTANT)


def instants(value: Any, place: str) -> tuple[int, ...]:
    return tuple(instant(time, f"{place}[{i}]") for i, time in enumerate(listed(value, place)))


def windows(value: Sequence[Any], place: str) -> tuple[tuple[int, int], ...]:
    """Each window as its start and its end. Those with nothing wrong in them are taken the quick way."""
    if set(map(type, value)) <= {list, tuple} and set(map(len, value)) == {2}:
        ends = list(chain.from_iterable(value))
        plain = set(map(type, ends)) == {int} and min(ends) >= -limits.INSTANT and max(ends) <= limits.INSTANT
        if plain and all(map(le, ends[::2], ends[1::2])):
            return tuple(map(tuple, value))
    return tuple(_window(window, f"{place}[{i}]") for i, window in enumerate(value))


def _window(window: object, place: str) -> tuple[int, int]:
    ends = listed(window, place)
    if len(ends) != 2:
        raise InputError(f"{place} must be a start and an end, not {shown(window)}")
    start, end = (instant(time, place) for time in ends)
    if end < start:
        raise InputError(f"{place} ends at {end}, before it starts at {start}")
    return start, end


def listed(value: Any, place: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple) and not (isinstance(value, np.ndarray) and value.ndim):
        raise InputError(f"{place} must be a list, not {shown(value)}")
    return value  # type: ignore[return-value]


def named(value: Any, place: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place} must be an object in braces, not {shown(value)}")
    return {text(name, f"a name in {place}"): entry for name, entry in value.items()}


def at_most(count: int, what: str, limit: int) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are past the limit of {limit:,}")


def setup_matrix(value: Any, place: str) -> NDArray[np.int32]:
    """A square, read-only matrix of setups. One that is already so is kept, so machines can share it."""
    rows = listed(value, place)
    at_most(len(rows) ** 2, f"cells in {place}", limits.SETUP_CELLS)
    matrix = _plain_matrix(value)
    if matrix is None:
        for i, row in enumerate(rows):
            if len(listed(row, f"{place}[{i}]")) != len(rows):
                raise InputError(f"{place} has {len(rows)} rows, but {place}[{i}] has {len(row)} entries")
            for j, cell in enumerate(row):
                whole(cell, f"{place}[{i}][{j}]", 0, limits.DURATION)
        matrix = np.array(rows).reshape(len(rows), len(rows))
    if matrix.diagonal().any():
        i = int(np.flatnonzero(matrix.diagonal())[0])
        raise InputError(f"{place}[{i}][{i}] must be 0: there is no setup between lots of one product")
    if matrix.dtype != np.int32 or matrix.flags.writeable:
        matrix = matrix.astype(np.int32)
        matrix.flags.writeable = False
    return matrix


def _plain_matrix(value: Any) -> NDArray[Any] | None:
    """The quick way for a matrix with nothing wrong in it; None if it needs a look at each cell."""
    try:
        if not isinstance(value, np.ndarray) and set(map(type, chain.from_iterable(value))) != {int}:
            return None
        matrix = np.asarray(value)
    except (TypeError, ValueError):
        return None
    square = matrix.dtype.kind in "iu" and matrix.size and matrix.shape == (len(matrix), len(matrix))
    return matrix if square and matrix.min() >= 0 and matrix.max() <= limits.DURATION else None

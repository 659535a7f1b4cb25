"""Rows and columns of a grid that are computed from the others, where their labels alone don't prove it."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import takewhile

import numpy as np

from sassched.files.part import is_total
from sassched.files.sheet import Cell, Indices, Sheet, text_of
from sassched.files.times import Duration, minute_readings

_STATISTICS: dict[str, Callable[[list[float]], float]] = {
    r"min(imum|\.)?|best|fastest|최소값?|最小[值値]?": min,
    r"max(imum|\.)?|worst|slowest|최대값?|最大[值値]?": max,
    r"median": lambda times: float(np.median(times)),
}
_LAST_ROWS = 8  # among which statistics are looked for
_SAMPLE = 20  # rows or columns in which a computed cell is checked


def statistics(
    sheet: Sheet, rows: Indices, place: int, labels: Mapping[int, str]
) -> tuple[list[int], list[int]]:
    """The last rows, labelled in the column `place`, and the columns that are headed Min, Max or the like.

    They must also hold what they say, since a product may be called Max.
    """
    down = {row: text_of(sheet.cell(row, place)) for row in rows[-_LAST_ROWS:].tolist()}
    foot = takewhile(lambda row: _statistic(down[row]) or is_total(down[row]), reversed(down))
    of_rows = {row: own for row in sorted(foot) if (own := _statistic(down[row]))}
    of_columns = {at: own for at, text in labels.items() if (own := _statistic(text))}
    if not (of_rows or of_columns):
        return [], []
    body = [row for row in rows.tolist() if row not in of_rows and not is_total(down.get(row, ""))]
    columns = [at for at in labels if at not in of_columns]

    def across(row: int, last: int) -> list[Cell]:
        return [sheet.cell(row, at) for at in (*columns, last)]

    def along(at: int, last: int) -> list[Cell]:
        return [sheet.cell(row, at) for row in (*body, last)]

    return (
        [row for row, own in of_rows.items() if _holds(own, [along(at, row) for at in columns[:_SAMPLE]])],
        [at for at, own in of_columns.items() if _holds(own, [across(row, at) for row in body[:_SAMPLE]])],
    )


def margin_word(
    sheet: Sheet, rows: Indices, place: int, labels: Mapping[int, str], products: set[str], table: str
) -> str | None:
    """The word for a total in any language: the only label that ends both the machines and the products."""
    if table != "process_time" or len(labels) < 2 or len(rows) < 2:
        return None
    last = labels[max(labels)]
    shared = products & {*labels.values()} == {last} and sheet.texts(rows[-1]).get(place) == last
    return last if shared and len(last) > 2 and not re.search(r"\d", last) else None


def last_is_computed(sheet: Sheet, labels: Mapping[int, str], rows: Indices) -> bool:
    """Whether the last column has a word as its label, and the sum or the mean of the others in each row."""
    if len(labels) < 3 or len(rows) < 2 or re.search(r"\d", labels[max(labels)]):
        return False
    lines = [[sheet.cell(row, at) for at in labels] for row in rows[:_SAMPLE].tolist()]
    varied = any(len(set(_times(line[:-1]))) > 1 for line in lines)
    return varied and (_holds(sum, lines) or _holds(lambda times: sum(times) / len(times), lines))


def _statistic(label: str) -> Callable[[list[float]], float] | None:
    for words, function in _STATISTICS.items():
        if re.fullmatch(rf"(?i)({words})(:| time| (of|von|de) .+)?", label):
            return function
    return None


def _holds(function: Callable[[list[float]], float], lines: Sequence[Sequence[Cell]]) -> bool:
    """Whether each line that has times ends in their `function`, and some line has several."""
    pairs = [(_times(line[:-1]), _times(line[-1:])) for line in lines if _times(line)]
    return any(len(times) > 1 for times, _ in pairs) and all(
        times and last and abs(function(times) - last[0]) <= 0.06 for times, last in pairs
    )


def _times(cells: Sequence[Cell]) -> list[float]:
    times = []
    for cell in cells:
        try:
            readings = minute_readings(cell).values()
        except ValueError:
            continue
        times.append(min(own.seconds / 60 if isinstance(own, Duration) else own for own in readings))
    return times

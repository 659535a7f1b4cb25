"""Dates whose time of day stands in another column."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta

import numpy as np
from numpy.typing import NDArray

from sassched.files.dates import date_readings, has_span_of_hours
from sassched.files.names import Headings
from sassched.files.part import Part
from sassched.files.remarks import Remarks
from sassched.files.sheet import EMPTY, Cell, Indices, Sheet, quoted, text_of
from sassched.files.times import DOTTED_NOTE, dotted_hour, dotted_time, folded, time_of_day
from sassched.shop.inputs.cell_rules import CellRule, plain
from sassched.shop.inputs.cells import DAY
from sassched.shop.inputs.headings import DATE, SPANS, clock_stem, date_stem
from sassched.shop.inputs.snapshot import COLUMNS

_SAMPLE = 30  # distinct cells that say what a column holds
_NO_TIME, _BAD = -1, -2
_DAY_ZERO = re.compile(
    r"(1899-12-3[01]|1900-01-01|1970-01-01|30\.12\.1899|12/30/1899)[ T]"
)  # as databases pad


@dataclass(frozen=True)
class Split:
    """The places of an instant's date and of its time of day."""

    date: int
    clock: int


def find_splits(
    sheet: Sheet, texts: Mapping[int, str], rows: Indices, headings: Headings, remarks: Remarks
) -> dict[str, Split]:
    """The table's columns of instants that this list keeps in two columns."""
    found = headings.places(texts)
    instants = [own for own, kind in COLUMNS[headings.table].items() if kind == "instant" and own in found]
    unknown = {at: text for at, text in texts.items() if not headings.meaning(text)}
    splits: dict[str, Split] = {}
    for column in instants:
        first, *others = found[column]
        if len(others) == 1:
            clocks = [at for at in found[column] if _holds_clocks(sheet, rows, at, texts[at])]
            clocks = clocks or [at for at in found[column] if _heads_clocks(sheet, rows, at, texts[at])]
            if len(clocks) == 1:
                splits[column] = Split(first + others[0] - clocks[0], clocks[0])
            continue
        same = {at: text for at, text in texts.items() if at != first and headings.column(text) == column}
        if _holds_clocks(sheet, rows, first, texts[first]):
            dates = [*same, *_partners(first, texts[first], unknown, of_clock=True)]
            if dates := [at for at in dates if holds_days(sheet, rows, at)]:
                splits[column] = Split(dates[0], first)
        elif not others and holds_days(sheet, rows, first):
            clocks = [*same, *_partners(first, texts[first], unknown, of_clock=False)]
            if clocks := [at for at in clocks if _holds_clocks(sheet, rows, at, texts[at])]:
                splits[column] = Split(first, clocks[0])
            elif first + 1 in unknown and _shows_clocks(sheet, rows, first + 1):
                advice = f'If it holds the times of {quoted(texts[first])}, map it to "{column}" too'
                remarks.warn(
                    sheet.place(column=first + 1), f"{quoted(texts[first + 1])} is ignored. {advice}"
                )
    if span := SPANS.get(headings.table):
        days = headings.mapped(texts, DATE) or [at for at, text in unknown.items() if date_stem(text) == ""]
        days = [splits[span[0]].date] if span[0] in splits else days
        for column in span:
            alone = column not in splits and len(found.get(column, ())) == 1
            if days and alone and _holds_clocks(sheet, rows, found[column][0], ""):
                splits[column] = Split(days[0], found[column][0])
    return splits


def with_clocks(part: Part, splits: Mapping[str, Split], texts: Mapping[int, str], remarks: Remarks) -> Part:
    """The part with the time of day added to each of these dates. With no time, a date stands alone."""
    start, end = SPANS.get(part.table, ("", ""))
    seconds = {column: _seconds(part, column, splits, remarks) for column in splits}
    for column, split in splits.items():
        sheet, rows, own = part.sheet, part.cells[column][0], seconds[column]
        remarks.note(
            sheet.place(), f"{column} is {quoted(texts[split.date])} at {quoted(texts[split.clock])}"
        )
        if column == "due_at" and not (own > 0).any():
            continue  # a column of 00:00 is how an export says that it has no times
        if column == end and start in splits and splits[start].date == split.date:
            # The end needs cells of its own for the shared date.
            codes = sheet.codes.copy()
            codes[rows, split.clock] = np.where(own >= 0, codes[rows, split.date], EMPTY)
            cells = part.cells | {column: (rows, np.full_like(rows, split.clock))}
            part = replace(part, sheet=replace(sheet, codes=codes), cells=cells)
            overnight = (own >= 0) & (own < seconds[start] + (part.table != "job_log"))
            own = own + DAY * overnight
            if overnight.any():
                remarks.note(
                    sheet.place(int(rows[overnight][0])),
                    "an end that is not after its start is on the next day",
                )
        distinct, which = np.unique(own, return_inverse=True)
        clocks = [timedelta(seconds=each) if each >= 0 else None for each in distinct.tolist()]
        part = part.with_additions(column, clocks, which)
    return part


def _partners(at: int, heading: str, unknown: Mapping[int, str], *, of_clock: bool) -> list[int]:
    """The unknown headings that go with this one: "Ship time" with "Ship date", or a bare "Time" after it."""
    own, other = (clock_stem, date_stem) if of_clock else (date_stem, clock_stem)
    stems = {own(heading) or plain(heading), plain(heading), plain(heading).removesuffix("at")}
    alike = [place for place, text in unknown.items() if other(text) in stems]
    beside = at - 1 if of_clock else at + 1
    return alike + [beside] * (beside in unknown and other(unknown[beside]) == "")


def _sample(sheet: Sheet, rows: Indices, at: int) -> list[Cell]:
    codes = np.unique(sheet.codes[rows[:1000], at])
    cells = (sheet.values[code] for code in codes[codes != EMPTY][:_SAMPLE])
    return [cell for cell in cells if re.search(r"\d", text_of(cell))]


def _holds_clocks(sheet: Sheet, rows: Indices, at: int, heading: str) -> bool:
    """Whether most cells are times of day. Six digits could be a date, and need the heading's word."""
    cells = _sample(sheet, rows, at)
    if clock_stem(heading) == "" and all(re.fullmatch(r"\d\d?", text_of(cell)) for cell in cells):
        return False  # a bare "Time" of 12 may as well be a length of time
    named = clock_stem(heading) is not None and date_stem(heading) is None
    digits = 6 if named and _has_seconds(cells) else 0
    dotted = not heading and any((dotted_hour(cell) or 0) > 1 for cell in cells)  # a start or an end
    clocks = sum(_clock(cell, digits, dotted) >= 0 or has_span_of_hours(folded(cell)) for cell in cells)
    return 2 * clocks > len(cells) if cells else named


def _heads_clocks(sheet: Sheet, rows: Indices, at: int, heading: str) -> bool:
    """Whether the column is headed as times of day, and has no dates that would say otherwise."""
    cells = [text_of(cell) for cell in _sample(sheet, rows, at)]
    return clock_stem(heading) is not None and not any(len(re.findall(r"\d", cell)) > 5 for cell in cells)


def _shows_clocks(sheet: Sheet, rows: Indices, at: int) -> bool:
    """Whether the column holds times of day that are written as such, and not as numbers."""
    return any(":" in text_of(own) for own in _sample(sheet, rows, at)) and _holds_clocks(sheet, rows, at, "")


def holds_days(sheet: Sheet, rows: Indices, at: int) -> bool:
    """Whether the column has dates, and none of them a time of day."""
    clocks = set()
    for cell in _sample(sheet, rows, at):
        try:
            clocks |= {own.clock.time() for own in date_readings(cell, sheet.from_1904).values()}
        except (ValueError, OverflowError):
            continue
    return clocks == {time()}


def _seconds(part: Part, column: str, splits: Mapping[str, Split], remarks: Remarks) -> NDArray[np.int64]:
    """Each row's time of day in seconds, or a negative number. Cells that are no times are faults."""
    sheet, rows, split = part.sheet, part.cells[column][0], splits[column]
    codes, which = np.unique(sheet.codes[rows, split.clock], return_inverse=True)
    cells = [sheet.values[code] for code in codes]
    digits = 6 if _has_seconds(cells) else 0
    others = sheet.codes[rows[:1000]][:, [own.clock for own in splits.values()]]
    dotted = any((dotted_hour(sheet.values[code]) or 0) > 1 for code in np.unique(others))
    seconds = np.array([_clock(cell, digits, dotted) for cell in cells], np.int64)[which]
    for cell in [own for own in cells if dotted and dotted_hour(own) is not None][:1]:
        remarks.note(sheet.place(), f"{column}: {DOTTED_NOTE.format(quoted(cell))}")
    undated = (seconds > 0) & (sheet.codes[rows, split.date] == EMPTY)
    undated &= not CellRule(part.table, column).required  # else the empty date is the fault
    for faulty, why in ((seconds == _BAD, "is not a time of day such as 14:30"), (undated, "has no date")):

        def text(row: int, at: int, why: str = why) -> str:
            if has_span_of_hours(folded(cell := sheet.cell(row, at))):
                why = "is unclear, as it is a span of hours. Give one time"
            return f"{column}: {quoted(cell)} {why}"

        remarks.cell_faults(sheet, rows[faulty], np.full_like(rows[faulty], split.clock), text)
    return seconds


def _has_seconds(cells: list[Cell]) -> bool:
    """Whether the column writes times as HHMMSS, perhaps without their leading zeros."""
    return any(re.fullmatch(r"\d{5,6}", text_of(cell)) for cell in cells)


def _clock(cell: Cell, digits: int, dotted: bool = False) -> int:
    """The cell's seconds. `dotted` says that the list has times such as 6.30, so 0.30 is no part of a day."""
    text = text_of(cell)
    if text.lower() in ("", "-", "null", "n/a"):
        return _NO_TIME
    if digits and re.fullmatch(r"\d{1,6}", text):
        cell = "{}{}:{}{}:{}{}".format(*text.zfill(digits))
    elif (
        isinstance(cell, str | datetime) and not text.startswith("1900-01-01 00:00") and _DAY_ZERO.match(text)
    ):
        cell = _DAY_ZERO.sub("", text)
    elif re.fullmatch(r"\d\d?\.[0-5]\d", text) and isinstance(cell, str) and (dotted or text[:2] != "0."):
        cell = text.replace(".", ":")
    try:
        return dotted_time(cell) if dotted and dotted_hour(cell) is not None else time_of_day(cell)
    except (ValueError, OverflowError):
        return _BAD

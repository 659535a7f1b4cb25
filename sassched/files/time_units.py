"""The unit of a sheet's times, from their heading, a column of units, a title or the sheet's name."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import time, timedelta
from itertools import takewhile

import numpy as np

from sassched.files.heading_lines import HeadingLines
from sassched.files.names import Headings
from sassched.files.part import Part, filled_rows, like_a_number, texts_down, without_totals
from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import EMPTY, Indices, Sheet, quoted, text_of
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.headings import UNIT
from sassched.shop.inputs.units import (
    MINUTES,
    Unit,
    counts_pieces,
    heads_units,
    names_a_rate,
    names_a_time,
    unit_in,
    unit_named,
)

_MOST_UNITS = 20  # distinct cells in a column that is recognised by them
_CLOCK_FORM = re.compile(r"(?i)(?<![:\w])(?:(?P<hours>hh?:mm)|mm?:ss)(?![:\w])")
_UNIT_LABEL = re.compile(r"(?i)^\(?(units?|einheit|unité|단위|单位|単位) ?[:：]")
_ABOUT_VALUES = re.compile(
    r"(?i)\(?in |(all )?(values|figures)|alle werte|(sum|average|min|max) of|rates?\b|output"
)


@dataclass(frozen=True)
class Stated:
    """A unit, and the text that states it."""

    unit: Unit
    text: str


def stated_in(texts: Sequence[str], sheet: Sheet, row: int, remarks: Remarks) -> list[Stated]:
    """The units that these headings or labels state. One that cannot be converted is a fault."""
    found = []
    for text in texts:
        try:
            if unit := unit_in(text):
                found.append(Stated(unit, text))
        except ValueError as fault:
            remarks.fault(sheet, f"{quoted(text)} {fault}. Give a time, or a rate per hour", row)
    return found


def stated_around(sheet: Sheet, top: int, remarks: Remarks) -> list[Stated]:
    """The unit that a title above row `top` or a footnote plainly states: "Cycle times in seconds"."""
    filled = filled_rows(sheet)
    footnotes = takewhile(lambda row: row > top and len(sheet.texts(row)) == 1, filled[:-6:-1].tolist())
    found = []
    for row in [*filled[filled < top].tolist(), *footnotes]:
        for text in sheet.texts(row).values():
            title = _UNIT_LABEL.sub("in ", text)
            with suppress(ValueError):
                about_times = names_a_time(title) or _ABOUT_VALUES.match(title) or unit_named(title)
                if about_times and len(title) > 2 and (unit := unit_in(title, strict=True)):
                    found.append(Stated(unit, text))
                elif (unit := unit_in(title)) and unit != MINUTES and len(title) > 2:
                    doubt = f"{quoted(text)} is not taken to mean times in {unit.name}"
                    remarks.warn(sheet.place(row), doubt)
    return found


def agreed(stated: Sequence[Stated], part: Part, remarks: Remarks) -> Unit | None:
    """The one unit that is stated, with a note if it is not minutes. Two that differ are a fault."""
    if not stated:
        return None
    first = stated[0]
    if other := next((own for own in stated if own.unit != first.unit), None):
        clash = (
            f"the times must be {first.unit.name}, not {quoted(other.text)}, if {quoted(first.text)} is right"
        )
        remarks.fault(part.sheet, f"{clash}. Correct one of the two")
    elif first.unit.rate and part.table != "process_time":
        remarks.fault(part.sheet, f"{quoted(first.text)} is a rate, which a setup does not have")
    elif first.unit != MINUTES:
        text = f"the times are read as {first.unit.name}, by {quoted(first.text)}, and converted to minutes"
        remarks.note(part.sheet.place(), text)
    return first.unit


def unit_place(
    sheet: Sheet, times_at: int, rows: Indices, lines: HeadingLines, headings: Headings
) -> int | None:
    """The place of the units of the times in `times_at`: as mapped, by its heading, or by its cells.

    A column of units that follows another unknown column of numbers belongs to that.
    """
    if mapped := headings.mapped(lines.texts, UNIT):
        return mapped[0]
    unknown = [at for at, text in lines.texts.items() if not headings.meaning(text) and at != times_at]
    says_minutes = re.search(r"(?i)min|분|分", lines.texts[times_at])
    for at in sorted(unknown, key=lambda at: (at != times_at + 1, not heads_units(lines.texts[at]))):
        cells, units = _unit_cells(sheet, rows, at)
        before = texts_down(sheet, rows[:20], at - 1) if at - 1 in unknown and at + 1 != times_at else ()
        if not units or (before and all(map(like_a_number, before))):
            continue
        if heads_units(lines.texts[at]) and (units == cells or {unit.lower() for unit in units} != {"m"}):
            return at
        # Letters may be sizes or grades, and a single word anything.
        sure = len(units) > 1 and max(map(len, units)) > 1
        likely = not says_minutes and at == times_at + 1 and not {unit.lower() for unit in units} <= {*"smd"}
        if units == cells and (sure or likely):
            return at
    return None


def _unit_cells(sheet: Sheet, rows: Indices, at: int) -> tuple[list[str], list[str]]:
    """The column's distinct cells, as far as they are needed to know it, and those that name a unit."""
    codes = np.unique(sheet.codes[rows, at])
    cells = [text_of(sheet.values[code]) for code in codes[codes != EMPTY][:_MOST_UNITS]]
    return cells, [cell for cell in cells if names_a_unit(cell)]


def _warn_of_ignored(
    part: Part, column: str, lines: HeadingLines, units_at: int | None, headings: Headings, remarks: Remarks
) -> None:
    """Warn of an ignored column that may say what the times are in."""
    sheet, rows = part.sheet, part.cells[column][0]
    for at, text in lines.texts.items():
        if headings.meaning(text) or at in (units_at, part.cells[column][1][0]):
            continue
        cells, units = _unit_cells(sheet, rows, at)
        if units and units == cells and not heads_units(text) and at == part.cells[column][1][0] + 1:
            advice = f'If {listed(units, 3)} are the units of the times, map it to "{UNIT}"'
            remarks.warn(sheet.place(lines.top, at), f"{quoted(text)} is ignored. {advice}")


def in_list_units(
    part: Part,
    column: str,
    lines: HeadingLines,
    units_at: int | None,
    of_name: Sequence[Stated],
    headings: Headings,
    remarks: Remarks,
) -> Part:
    """The list with the unit of its `column` of times. A unit set in the mapping comes before all else."""
    sheet, (rows, places) = part.sheet, part.cells[column]
    if not len(rows):
        return part
    at = int(places[0])
    heading, meaning = lines.texts[at], headings.meaning(lines.texts[at])
    if meaning and meaning.unit:
        stated, units_at = [Stated(meaning.unit, f"headings.{part.table}")], None
    else:
        texts = [] if units_at is not None and plain(heading) == plain(column) else [heading]
        texts += (
            [f"({text.strip('()[]')})" for place, text in sheet.texts(lines.units).items() if place == at]
            if lines.units
            else []
        )
        stated = stated_in(texts, sheet, lines.top, remarks)
        if units_at is None and column == "minutes":
            stated += of_name if stated or of_name else stated_around(sheet, lines.top, remarks)
    unit = agreed(stated, part, remarks)
    _warn_of_ignored(part, column, lines, units_at, headings, remarks)
    if units_at is not None:
        return in_row_units(
            part, column, units_at, lines.texts[units_at], stated[0] if stated else None, remarks
        )
    first = [sheet.cell(row, at) for row in rows[:100]]
    if clock := _CLOCK_FORM.search(heading):
        part = _in_full(part, column, 60 if clock["hours"] else 1)
        typed = [cell for cell in first if isinstance(cell, time | timedelta)]
        if typed and not clock["hours"] and all(text_of(cell).endswith(":00") for cell in typed):
            doubt = "its cells are whole minutes. The spreadsheet may have taken mm:ss for hours and minutes"
            remarks.warn(sheet.place(lines.top, at), f"{quoted(heading)}: {doubt}")
    if unit is None and any(like_a_number(cell) and ":" not in text_of(cell) for cell in first if cell != ""):
        _note_minutes(sheet, lines, at, column, remarks)
    return part.with_additions(column, [None if unit == MINUTES else unit], np.zeros_like(rows))


def states_own_units(sheet: Sheet, rows: Indices, at: int) -> bool:
    """Whether the column's first cells are all durations such as 0:42:30 or 40 s, and none a bare number."""
    first = texts_down(sheet, without_totals(sheet, rows[:100], Remarks()), at)
    cells = [cell for cell in first if re.search(r"\d", cell)]  # without repeated headings
    return bool(cells) and all(re.match(r"\d+:\d\d|[\d.,]+ ?(/|[^\W\deE])", cell) for cell in cells)


def _in_full(part: Part, column: str, seconds: int) -> Part:
    """The part with the column's texts such as 1:30 as durations. Their last field counts `seconds`."""
    sheet, cells = part.sheet, part.cells[column]
    codes, values = sheet.codes.copy(), list(sheet.values)
    distinct, which = np.unique(codes[cells], return_inverse=True)
    for n, code in enumerate(distinct.tolist()):
        if isinstance(text := values[code], str) and (match := re.fullmatch(r"(\d{1,6}):([0-5]\d)", text)):
            distinct[n] = len(values)
            values.append(timedelta(seconds=(60 * int(match[1]) + int(match[2])) * seconds))
    codes[cells] = distinct[which]
    return replace(part, sheet=replace(sheet, codes=codes, values=values))


def _note_minutes(sheet: Sheet, lines: HeadingLines, at: int, column: str, remarks: Remarks) -> None:
    """Say that times with no known unit count as minutes. It is a warning if the heading hints at another."""
    heading = lines.texts[at]
    below = sheet.texts(lines.units).get(at, "") if lines.units else ""
    advice = f'If not, map it with its unit, as "{column} in s" or "{column} in pcs/h"'
    if plain(below):
        remarks.fault(sheet, f"{quoted(below)} is not a known unit of time", lines.units, at)
    else:
        say = (
            remarks.warn
            if names_a_rate(heading) or re.search(r"(?i)[(\[/]|\bstd\b", heading)
            else remarks.note
        )
        say(sheet.place(lines.top, at), f"{quoted(heading)} is read as minutes. {advice}")


def in_row_units(
    part: Part, column: str, at: int, heading: str, stated: Stated | None, remarks: Remarks
) -> Part:
    """The part with each time in the unit that its row has in the column `at`."""
    sheet, (rows, places) = part.sheet, part.cells[column]
    codes, which = np.unique(sheet.codes[rows, at], return_inverse=True)
    units: list[Unit | None] = []
    faults = {}
    for code in codes.tolist():
        text = text_of(sheet.values[code])
        try:
            units.append(_of_cell(text, stated, part.table))
        except ValueError as fault:
            units.append(None)
            faults[code] = f"{heading}: {quoted(text) if text else 'the cell'} {fault}"
    faulty = np.isin(sheet.codes[rows, at], list(faults)) & (sheet.codes[rows, places] != EMPTY)
    for n in np.flatnonzero(faulty & (sheet.codes[rows, at] == EMPTY)):
        faulty[n] = not re.search(r"[^\d\s.,]", text_of(sheet.cell(rows[n], places[n])))  # or it has its own
    remarks.cell_faults(
        sheet, rows[faulty], np.full_like(rows[faulty], at), lambda row, _: faults[int(sheet.codes[row, at])]
    )
    names = listed(dict.fromkeys(unit.name for unit in units if unit))
    remarks.note(sheet.place(column=at), f"the times are in the units of {quoted(heading)}: {names}")
    return part.with_additions(column, [None if unit == MINUTES else unit for unit in units], which)


def _of_cell(text: str, stated: Stated | None, table: str) -> Unit:
    if stated and (not text or counts_pieces(text)):
        return stated.unit
    if not text:
        raise ValueError("is empty, so the time has no unit")
    if not (unit := unit_named(text)):
        raise ValueError("is not a unit of time such as s, min, h or pcs/h")
    if stated and unit != stated.unit:
        raise ValueError(f"is not the unit of {quoted(stated.text)}")
    if unit.rate and table != "process_time":
        raise ValueError("is a rate, which a setup does not have")
    return unit


def names_a_unit(text: str) -> bool:
    """Whether the text is a unit, even one that cannot be converted."""
    try:
        return unit_named(text) is not None
    except ValueError:
        return True

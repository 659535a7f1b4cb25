"""Tables kept as lists: headings, then one row for each record."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from sassched.files.all_machines import check_unknown_columns
from sassched.files.base_quantities import base_place, for_one_job, warn_of_cavities
from sassched.files.closed_days import day_of_closure, without_days_off
from sassched.files.conventions import shared
from sassched.files.group_titles import without_group_titles
from sassched.files.heading_lines import HeadingLines, as_two_lines
from sassched.files.ignored_columns import warn_of_ignored
from sassched.files.names import Headings
from sassched.files.numbers import number_readings
from sassched.files.part import Part, filled_rows, texts_down, without_totals
from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import Indices, Sheet, letters, quoted
from sassched.files.split_times import find_splits, with_clocks
from sassched.files.tables import NEEDED
from sassched.files.time_units import Stated, in_list_units, stated_around, states_own_units, unit_place
from sassched.files.vocabulary import likely_column
from sassched.shop.inputs.cell_rules import wildcard_columns
from sassched.shop.inputs.headings import IGNORE, UNDECIDED, time_column
from sassched.shop.inputs.snapshot import COLUMNS, KEYS
from sassched.shop.inputs.units import heads_times, names_a_rate

_PROSE = re.compile(
    r"\W+$|[#*]+ |※|//|--|\(.*\)$|.*: |end of |\d+ (records?|rows?|items?|lines)\b|"
    r"(generated|printed|exported|page) ",
    re.IGNORECASE,
)
_MAPPING = "the plant's own headings can be mapped in sassched.toml"
_GRID = ". If it is a grid, write Product \\ Machine in its corner"
_HINTS = {  # by the table and the columns that it lacks, where a mapping may not help
    ("process_time", "machine_id", "minutes"): _GRID,
    ("process_time", "machine_id", "product", "minutes"): _GRID,
    ("downtime", "ends_at"): ". A duration cannot stand for the end",
    ("shift", "start_time", "end_time"): ". A span such as 06:00-14:00 needs a column for each end",
    ("shift", "weekday", "start_time", "end_time"): ". Each shift needs a row, with its weekdays in one cell",
}


class ListLayout:
    """Where a list's columns stand. `of_name` is the unit in the name of its sheet or file."""

    def __init__(
        self, sheet: Sheet, lines: HeadingLines, headings: Headings, of_name: Sequence[Stated]
    ) -> None:
        self.sheet, self.lines, self.headings, self.of_name = sheet, lines, headings, of_name
        table, filled = headings.table, filled_rows(sheet)
        self.rows = filled[filled > (lines.units or lines.bottom)]
        self.found = headings.places(lines.texts)
        self.units_at, self.base_at = None, base_place(sheet, self.rows, lines, headings)
        unknown = {at: text for at, text in lines.texts.items() if not headings.meaning(text)}
        if times := time_column(table):
            bare = [at for at, text in unknown.items() if heads_times(text, table)]
            if table == "process_time" and not bare:
                bare = [
                    at
                    for at, text in unknown.items()
                    if names_a_rate(text) and states_own_units(sheet, self.rows, at)
                ]
            if times in self.found or len(bare) == 1:
                self.units_at = unit_place(sheet, self.found.get(times, bare)[0], self.rows, lines, headings)
            if len(bare) == 1 and (  # "Time" will do once its unit is known
                self.units_at is not None
                or of_name
                or stated_around(sheet, lines.top, Remarks())
                or states_own_units(sheet, self.rows, bare[0])
            ):
                self.found.setdefault(times, bare)

        if (
            table == "downtime"
            and (day := day_of_closure(sheet, lines.texts, self.rows, headings)) is not None
        ):
            self.found |= {"starts_at": [day], "ends_at": [day]}

    def unused(self) -> dict[int, str]:
        """The headings that stand for no column, and that the user has not mapped to be ignored."""
        used = {self.units_at, self.base_at, *self.headings.mapped(self.lines.texts, IGNORE)}
        used.update(*self.found.values())
        return {at: text for at, text in self.lines.texts.items() if at not in used}

    def missing(self) -> list[str]:
        """The columns that the table needs and that have no heading."""
        needed = NEEDED[self.headings.table]
        if self.headings.table == "setup_time" and (self.unused() or len(self.found) < 2):
            needed = ("from_product", "to_product", *needed)  # an unknown heading may be one of them
        return [column for column in needed if column not in self.found]


def list_part(layout: ListLayout, named_machine: bool, remarks: Remarks) -> Part | None:
    """The data rows under the headings, or None, with a fault, if a needed heading is missing.

    Rows of units, repeated headings, totals and footnotes are left out, each with a note.
    `named_machine` says that the name of the sheet or file gives the machine.
    """
    sheet, lines, headings = layout.sheet, layout.lines, layout.headings
    table, texts, top, unknown = headings.table, lines.texts, lines.top, layout.unused()
    if missing := layout.missing():
        lack = f"no heading for {', '.join(missing)} of {table} among {listed(texts.values())}"
        hint = _HINTS.get((table, *missing), "")
        remarks.fault(sheet, f"{lack}; {_MAPPING}{hint}", top)
        two_lines = as_two_lines(sheet, lines)
        known = texts.keys() - unknown.keys()
        _propose(layout, {at: text for at, text in two_lines.items() if at not in known}, remarks)
        return None
    places = {column: layout.found[column][0] for column in COLUMNS[table] if column in layout.found}
    rows = _data_rows(layout, places, remarks)
    splits = find_splits(sheet, texts, rows, headings, remarks)
    for column, (first, *others) in layout.found.items():
        for place in () if column in splits else others:
            remarks.fault(sheet, f"{column} is already in column {letters(first)}", top, place)
    for column, split in splits.items():
        places[column] = split.date
        unknown = {at: text for at, text in unknown.items() if at not in (split.date, split.clock)}

    unheaded = _check_unheaded(sheet, lines, rows, remarks)
    suspects = []
    if "machine_id" in wildcard_columns(table) - places.keys() and not named_machine:
        suspects = check_unknown_columns(
            sheet, top, unknown | dict.fromkeys(unheaded, ""), rows, table, remarks
        )
    if unknown:
        remarks.note(sheet.place(top), f"ignored the unknown columns {listed(unknown.values())}; {_MAPPING}")
        warn_of_ignored(sheet, top, unknown, rows, table, places, remarks)
        _propose(layout, unknown, remarks, machine=suspects[0] if len(suspects) == 1 else None)
        if table == "lot" and len(places) == 1:
            remarks.fault(
                sheet, f"only {KEYS[table][0]} is known among {listed(texts.values())}; {_MAPPING}", top
            )

    cells = {column: (rows, np.full_like(rows, place)) for column, place in places.items()}
    headed = {column: texts[place] for column, place in places.items()}
    headed |= {column: f"{texts[split.date]} {texts[split.clock]}" for column, split in splits.items()}
    part = Part(table, sheet, cells, headings=headed)
    if (times := time_column(table)) and times in places:
        part = in_list_units(part, times, lines, layout.units_at, layout.of_name, headings, remarks)
    if layout.base_at is not None:
        part = for_one_job(part, layout.base_at, lines, headings, remarks)
    elif table == "process_time":
        warn_of_cavities(part, lines, headings, remarks)
    return with_clocks(part, splits, texts, remarks)


def _data_rows(layout: ListLayout, places: Mapping[str, int], remarks: Remarks) -> Indices:
    sheet, lines, table, rows = layout.sheet, layout.lines, layout.headings.table, layout.rows
    filled = filled_rows(sheet)
    remarks.skipped(sheet, filled[filled < lines.top], "above the headings")
    if lines.top < lines.bottom:
        remarks.note(sheet.place(lines.top), f"the headings take two rows: {listed(lines.texts.values())}")
    if lines.units:
        remarks.skipped(sheet, [lines.units], "as units or a ruled line")
    known = sheet.codes[:, list(places.values())]
    again = np.zeros(len(known), bool)
    for row in range(lines.top, lines.bottom + 1):
        again |= (known == known[row]).all(axis=1) & known[row].any()
    remarks.skipped(sheet, rows[again[rows]], "as the headings again")
    rows, filled_in = rows[~again[rows]], np.asarray(known.any(axis=1))
    labels = [places[key] for key in KEYS[table] if key in places] if "minutes" in places else []
    kept = ~filled_in  # for now, since a title may stand outside the table's columns
    kept[without_totals(sheet, rows[filled_in[rows]], remarks, labels)] = True
    rows = without_group_titles(sheet, rows[kept[rows]], table, places, remarks)
    remarks.skipped(sheet, rows[~filled_in[rows]], f"with nothing in the columns of {table}")
    rows = _without_bare_sum(sheet, rows[filled_in[rows]], places, remarks)
    if table == "shift":
        rows = without_days_off(sheet, rows, places, remarks)
    return _without_footnotes(sheet, rows, table, remarks)


def _without_bare_sum(sheet: Sheet, rows: Indices, places: Mapping[str, int], remarks: Remarks) -> Indices:
    """The rows without a last one that has no label and only sums up the quantities."""
    sums = {at for column, at in places.items() if column in ("quantity", "quantity_done")}
    if len(rows) < 3 or not (filled := sheet.texts(rows[-1]).keys() & places.values()) or filled - sums:
        return rows
    try:
        numbers = [number_readings(sheet.cell(row, min(filled)) or "0") for row in rows.tolist()]
    except ValueError:
        return rows
    for mark in shared(numbers):
        if np.isclose(sum(own[mark] for own in numbers[:-1]), numbers[-1][mark]):
            remarks.skipped(sheet, rows[-1:], "as a total")
            return rows[:-1]
    return rows


def _propose(
    layout: ListLayout, unknown: Mapping[int, str], remarks: Remarks, machine: str | None = None
) -> None:
    """Propose a mapping for the unknown headings, each with its likely column and some of its cells."""
    sheet, headings, table = layout.sheet, layout.headings, layout.headings.table
    taken, lines = set(layout.found), {}
    for at, heading in unknown.items():
        likely = "machine_id" if heading == machine else likely_column(heading, table)
        likely = time_column(table) if heads_times(heading, table) else likely
        cells = sorted(texts_down(sheet, layout.rows[:3], at))
        lines[heading] = (likely if likely and likely not in taken else UNDECIDED, listed(cells))
        taken.add(lines[heading][0])
    remarks.proposal.add(table, headings.own, lines)


def _without_footnotes(sheet: Sheet, rows: Indices, table: str, remarks: Remarks) -> Indices:
    """The rows without footnotes: single cells of prose under the table. A single id is kept as a row."""
    lone = np.count_nonzero(sheet.codes[rows], axis=1) == 1
    full = np.flatnonzero(~lone)
    end = int(full[-1]) + 1 if len(full) else 1
    most_words: dict[int, int] = {}
    footnotes, apart = [], False
    for row, before in zip(rows[end:].tolist(), rows[end - 1 :].tolist(), strict=False):
        ((column, text),) = sheet.texts(row).items()
        if column not in most_words:
            above = texts_down(sheet, rows[:end], column)
            most_words[column] = max((len(own.split()) for own in above), default=1)
        gap = row > before + 1
        apart |= gap
        if _PROSE.match(text) or len(text.split()) > most_words[column] + (0 if apart else 1):
            footnotes.append(row)
        elif gap and table in ("machine", "lot"):
            remarks.note(sheet.place(row), f"{quoted(text)} stands apart, but is read as a {table}")
    remarks.skipped(sheet, footnotes, "as a note")
    return rows[~np.isin(rows, footnotes)]


def _check_unheaded(sheet: Sheet, lines: HeadingLines, rows: Indices, remarks: Remarks) -> list[int]:
    """Note and return the columns that have no heading. In a text file, one past the last is a fault."""
    last = max(lines.texts)
    if sheet.delimiter:
        beyond = sheet.codes[rows, last + 1 :] != 0
        slipped = np.flatnonzero(beyond.any(axis=1))
        if len(slipped):
            text = f"the row has more cells than headings. Quote any value that holds {sheet.delimiter!r}"
            remarks.cell_faults(
                sheet, rows[slipped], last + 1 + beyond[slipped].argmax(axis=1), lambda *_: text
            )
    unheaded = [at for at in np.flatnonzero(sheet.codes[rows].any(axis=0)).tolist() if at not in lines.texts]
    for column in unheaded:
        remarks.note(sheet.place(column=column), "ignored, since it has no heading")
    return [at for at in unheaded if at < last or not sheet.delimiter]

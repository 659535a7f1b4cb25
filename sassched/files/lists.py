"""Tables kept as lists: a row of headings, then one row for each record."""

import re

import numpy as np

from sassched.files.names import Headings
from sassched.files.part import HEADING_ROWS, Part, filled_rows, texts_down, without_totals
from sassched.files.remarks import Remarks, listed
from sassched.files.sheet import Indices, Sheet, letters, quoted
from sassched.files.tables import NEEDED
from sassched.shop.inputs.cell_rules import plain
from sassched.shop.inputs.snapshot import COLUMNS, KEYS

_UNIT = re.compile(r"[-=+_: ]+|\(.*\)|\[.*]|min(ute)?s?|pcs|ea")
_PROSE = re.compile(
    r"\W+$|[#*]+ |※|//|--|\(.*\)$|.*: |end of |(generated|printed|exported|page) ", re.IGNORECASE
)


def heading_row(sheet: Sheet, headings: Headings) -> int:
    """The first row with most of the table's headings, or else the first of the widest."""
    rows = {int(row): sheet.texts(row) for row in filled_rows(sheet)[:HEADING_ROWS]}
    found = {row: len(headings.places(texts)) for row, texts in rows.items()}
    return max(rows, key=lambda row: (found[row], len(rows[row]) > 1 if found[row] else len(rows[row])))


def missing_columns(sheet: Sheet, top: int, headings: Headings) -> list[str]:
    """The columns that the table needs and that have no heading in row `top`."""
    texts = sheet.texts(top)
    places = headings.places(texts)
    needed = NEEDED[headings.table]
    if headings.table == "setup_time" and (len(texts) > len(places) or len(places) < 2):
        needed = ("from_product", "to_product", *needed)  # an unknown heading may be one of them
    return [column for column in needed if column not in places]


def list_part(sheet: Sheet, top: int, headings: Headings, remarks: Remarks) -> Part | None:
    """The data rows under the headings in row `top`, or None, with a fault, if a needed heading is missing.

    Rows of units, repeated headings, totals and footnotes are left out, each with a note.
    """
    table, texts = headings.table, sheet.texts(top)
    found = headings.places(texts)
    mapping = f"the plant's own headings can be mapped under [headings.{table}] in sassched.toml"
    if missing := missing_columns(sheet, top, headings):
        lack = f"no heading for {', '.join(missing)} of {table} among {listed(texts.values())}"
        remarks.fault(sheet, f"{lack}; {mapping}", top)
        return None
    for column, (first, *others) in found.items():
        for place in others:
            remarks.fault(sheet, f"{column} is already in column {letters(first)}", top, place)
    places = {column: found[column][0] for column in COLUMNS[table] if column in found}
    if unknown := [text for place, text in texts.items() if place not in places.values()]:
        remarks.note(sheet.place(top), f"ignored the unknown columns {listed(unknown)}; {mapping}")

    filled = filled_rows(sheet)
    remarks.skipped(sheet, filled[filled < top], "above the headings")
    rows = filled[filled > top]
    if len(rows) and all(map(_UNIT.fullmatch, sheet.texts(rows[0]).values())):
        _check_units(sheet, int(rows[0]), places.get("minutes"), remarks)
        rows = rows[1:]
    known = sheet.codes[:, list(places.values())]
    for unwanted, why in (
        (np.asarray((known == known[top]).all(axis=1)), "as the headings again"),
        (np.asarray(~known.any(axis=1)), f"with nothing in the columns of {table}"),
    ):
        remarks.skipped(sheet, rows[unwanted[rows]], why)
        rows = rows[~unwanted[rows]]
    rows = _without_footnotes(sheet, without_totals(sheet, rows, remarks), table, remarks)
    _check_unheaded(sheet, top, rows, remarks)
    if table == "lot" and len(places) == 1 and unknown:
        remarks.fault(sheet, f"only {KEYS[table][0]} is known among {listed(texts.values())}; {mapping}", top)
    return Part(table, sheet, {column: (rows, np.full_like(rows, place)) for column, place in places.items()})


def _check_units(sheet: Sheet, row: int, minutes: int | None, remarks: Remarks) -> None:
    """Note that a row of units or dashes is skipped, and report a unit of time other than minutes."""
    remarks.skipped(sheet, [row], "as units or a ruled line")
    for column, unit in sheet.texts(row).items():
        if column == minutes and plain(unit) not in ("", "m", "min", "mins", "minutes", "분"):
            remarks.fault(sheet, f"the times must be minutes, not {quoted(unit)}", row, column)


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


def _check_unheaded(sheet: Sheet, top: int, rows: Indices, remarks: Remarks) -> None:
    """Note columns that have no heading. In a text file, a cell past the last heading is a fault."""
    last = max(sheet.texts(top))
    if sheet.delimiter:
        beyond = sheet.codes[rows, last + 1 :] != 0
        slipped = np.flatnonzero(beyond.any(axis=1))
        if len(slipped):
            text = f"the row has more cells than headings. Quote any value that holds {sheet.delimiter!r}"
            remarks.cell_faults(
                sheet, rows[slipped], last + 1 + beyond[slipped].argmax(axis=1), lambda *_: text
            )
    for column in np.flatnonzero((sheet.codes[top] == 0) & sheet.codes[rows].any(axis=0)):
        remarks.note(sheet.place(column=int(column)), "ignored, since it has no heading")

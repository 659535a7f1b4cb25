"""Turning the parts found in the files into one frame for each table, with valid rows and unique keys."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from sassched.files.all_machines import warn_of_cells_written_once, warn_of_words_for_all
from sassched.files.columns import Column
from sassched.files.conventions import shared
from sassched.files.dates import date_readings
from sassched.files.options import FileOptions
from sassched.files.part import Part
from sassched.files.remarks import LISTED, Remarks
from sassched.shop.inputs.cell_rules import all_done
from sassched.shop.inputs.snapshot import COLUMNS, KEYS


def frames_of_file(parts: Sequence[Part], options: FileOptions, remarks: Remarks) -> dict[Part, pd.DataFrame]:
    """A frame for each part of one file, without the rows that have faults. Those go to `remarks`.

    The parts are read together, since one file is assumed to use one decimal mark and one date order.
    """
    columns = [Column(part, name, options) for part in parts for name in part.cells]
    conventions = {
        setting: shared(
            own for column in columns if column.setting == setting for own in column.readings.values()
        )
        for setting in {column.setting for column in columns}
    }
    frames = {}
    for part in parts:
        own = [column for column in columns if column.part is part]
        frame = pd.DataFrame(
            {column.name: column.series(conventions[column.setting], remarks) for column in own}
        )
        for key in KEYS[part.table]:
            if key not in frame:
                value = part.machine if key == "machine_id" else None
                frame[key] = pd.Series(value, index=frame.index, dtype="str")
                meaning = f"are for machine {value!r}, by the name" if value else f"hold for any {key}"
                remarks.note(part.sheet.place(), f"there is no column {key}, so the rows {meaning}")
        _keep_finished(frame, {column.name: column for column in own})
        _check_rows(part, frame, remarks)
        warn_of_cells_written_once(part, remarks)
        warn_of_words_for_all(part, options.values, remarks)
        faulty = np.logical_or.reduce([column.faulty for column in own])
        frames[part] = frame.loc[~faulty, [name for name in COLUMNS[part.table] if name in frame]]
        if "weekday" in frame:  # a row for each day that a cell names
            frames[part] = frames[part].explode("weekday").astype({"weekday": "Int64"})
    return frames


def combined(table: str, frames: dict[Part, pd.DataFrame], remarks: Remarks) -> pd.DataFrame:
    """The frames of one table joined into one.

    An exact repeat of a row is dropped with a note. Rows with the same key and other values are faults.
    """
    parts = [part for part, frame in frames.items() if len(frame)] or list(frames)[:1]
    first = frames[parts[0]]
    for part in parts[1:]:
        if odd := set(first.columns) ^ set(frames[part].columns):
            remarks.fault(
                part.sheet,
                f"only one of this and {parts[0].sheet.place()} has {', '.join(sorted(odd))}, so stored "
                f"values would be emptied. Give both the same columns of {table}, or import them one by one",
            )
            return first
    rows = pd.concat([frames[part] for part in parts], keys=range(len(parts)))
    keys = list(KEYS[table])
    sharing = rows[rows.duplicated(keys, keep=False)]
    if sharing.empty:
        return rows.reset_index(drop=True)

    def cell(position: int) -> tuple[Part, int, int]:
        number, record = sharing.index[position]
        anchor_rows, anchor_columns = parts[number].anchors()
        return parts[number], int(anchor_rows[record]), int(anchor_columns[record])

    groups = sharing.groupby(keys, dropna=False, sort=False).ngroup().to_numpy()
    repeats = sharing.duplicated().to_numpy()
    clashes = np.flatnonzero(sharing.duplicated(keys).to_numpy() & ~repeats)
    for position in clashes[:LISTED].tolist():
        part, row, column = cell(position)
        other, other_row, _ = cell(int((groups == groups[position]).argmax()))
        same = f"the same {', '.join(keys)} as {other.sheet.place(other_row)}, with other values"
        remarks.fault(part.sheet, same, row, column)
    remarks.fault_count += len(clashes[LISTED:])
    if repeats.any():
        part, row, _ = cell(int(repeats.argmax()))
        more = f", as do {repeats.sum() - 1:,} more" if repeats.sum() > 1 else ""
        remarks.note(part.sheet.place(row), f"repeats an earlier row of {table}{more}; each is read once")
    return rows[~rows.duplicated(keys)].reset_index(drop=True)


def _keep_finished(frame: pd.DataFrame, columns: dict[str, Column]) -> None:
    """Raise `quantity_done`, in place, where only the rounding of fractions has left a lot a job."""
    if "quantity" in columns and "quantity_done" in columns:
        finished = all_done(columns["quantity"].as_written(), columns["quantity_done"].as_written())
        frame.loc[finished, "quantity_done"] = frame.loc[finished, ["quantity", "quantity_done"]].max(axis=1)


def _is_a_day(part: Part, row: int, column: int) -> bool:
    """Whether a cell of instants is a date alone, with no time in it or in another column."""
    with suppress(ValueError):
        readings = date_readings(part.sheet.cell(row, column), part.sheet.from_1904)
        return part.sheet.codes[row, column] not in part.additions and all(
            own.kind == "day" for own in readings.values()
        )
    return False


def _check_rows(part: Part, frame: pd.DataFrame, remarks: Remarks) -> None:
    """Report faults that involve several cells: a span that ends before it starts, or a row of sums."""
    if part.table in ("downtime", "overtime"):
        rows, columns = part.cells["ends_at"]
        empty = (frame["ends_at"] == frame["starts_at"]).to_numpy()
        early = (frame["ends_at"] < frame["starts_at"]).to_numpy(copy=True)
        # A last day counts to its end, so the day before the start ends just as the span starts.
        early[empty] = [_is_a_day(part, rows[n], columns[n]) for n in np.flatnonzero(empty)]
        remarks.cell_faults(part.sheet, rows[early], columns[early], lambda *_: "ends_at is before starts_at")
        if empty.any():
            text = f"the {part.table} ends as it starts"
            remarks.note(part.sheet.place(int(rows[empty][0])), text)
    elif part.table == "job_log":
        rows, columns = part.cells["ended_at"]
        early = (frame["ended_at"] < frame["started_at"]).to_numpy()
        remarks.cell_faults(
            part.sheet, rows[early], columns[early], lambda *_: "ended_at is before started_at"
        )
    elif part.table == "shift":
        whole = ((frame["start_time"] == 0) & (frame["end_time"] == 0)).fillna(False).to_numpy(bool)
        zeros = whole & (
            part.sheet.codes[part.cells["start_time"]] == part.sheet.codes[part.cells["end_time"]]
        )
        if zeros.any() and not whole.all():
            text = "00:00 to 00:00 is read as 24 hours of work. Delete the row if it is a day off"
            remarks.warn(part.sheet.place(int(part.anchors()[0][zeros][0])), text)
        start, end = (
            frame[column].to_numpy(float, na_value=np.nan) / 3600 for column in ("start_time", "end_time")
        )
        long = (start <= 12) & (end >= 1) & (end < start) & (start - end < 8)
        if long.any():
            first = int(long.argmax())
            text = f"the shift is read as {24 - start[first] + end[first]:.3g} hours, to the next morning"
            advice = "If it ends in the afternoon, write 17:00 or 5:00 PM"
            remarks.warn(part.sheet.place(int(part.anchors()[0][first])), f"{text}. {advice}")
    elif part.table == "setup_time" and len(frame) > 3:
        rows, columns = part.anchors()
        minutes = frame["minutes"].to_numpy()
        alone = np.count_nonzero(part.sheet.codes[rows[-1]]) == 1
        if alone and minutes[-1] > 0 and np.isclose(minutes[-1], minutes[:-1].sum()):
            text = "this is the sum of the rows above. Delete it, or write * as its products if it is a rule"
            remarks.fault(part.sheet, text, int(rows[-1]), int(columns[-1]))
